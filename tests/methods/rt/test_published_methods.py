"""The closed forms, worked examples and special cases of the methods of the literature."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

from site_builder.methods.rt.core import without_negatives
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.methods.rt.wallinga import fit_growth
from site_builder.model.disease import COVID_GENERATION_INTERVAL, discretise
from site_builder.model.results import Reason
from site_builder.model.series import Series

START = date(2021, 1, 4)


def curve_of(method, counts, **options):
    return run_method(
        method, [Series("a", START, np.array(counts, float))], MethodChoices(**options)
    )[0]


def renewal(g):
    return 1 / (COVID_GENERATION_INTERVAL @ np.exp(-g * np.arange(1, 11)))


def bandt(g):
    return 7 / np.exp(-g * np.arange(3, 10)).sum()


CLOSED_FORMS = {
    **dict.fromkeys(("fraser", "cori", "cori-uncertain"), renewal),
    **dict.fromkeys(("wallinga-lipsitch", "wallinga-teunis"), renewal),
    **dict.fromkeys(("jrc", "systrom"), lambda g: 1 + 7 * g),
    **dict.fromkeys(("rki-4", "rki-7"), lambda g: np.exp(4 * g)),
    "cislaghi": lambda g: np.exp(5 * g),
    "week-ratio": lambda g: np.exp(7 * g),
    "bandt": bandt,
    "bandt-smooth": lambda g: bandt(g) * 3 * (1 + np.exp(-g)) / (2 * (np.exp(g) + 1 + np.exp(-g))),
}


@pytest.mark.parametrize("method", CLOSED_FORMS)
@pytest.mark.parametrize("growth", [-0.06, 0.08])
def test_exponential_growth_gives_the_closed_form(method, growth):
    curve = curve_of(method, 1e6 * np.exp(growth * np.arange(-40, 40)))
    assert curve.r[40] == pytest.approx(CLOSED_FORMS[method](growth), rel=0.003)


@pytest.mark.parametrize(
    ("method", "window", "days"),
    [
        ("bandt", None, 17),
        ("cori", None, 10),
        ("cori", 13, 13),
        ("cislaghi", 4, 9),
        ("rki-4", None, 8),
    ],
)
def test_backdating_is_the_delay_and_the_windows_lag(method, window, days):
    assert (START - curve_of(method, [100] * 30, window=window).start).days == days


@pytest.mark.parametrize(
    ("method", "days"),
    [("bandt", 16), ("bandt-smooth", 17), ("rki-7", 11), ("cori", 8), ("systrom", 8), ("jrc", 8)],
)
def test_the_first_estimate_comes_as_soon_as_the_formula_has_its_days(method, days):
    reasons = curve_of(method, [100] * days).reasons
    assert list(reasons) == [Reason.TOO_SHORT] * (days - 1) + [Reason.NONE]


def test_rki_4_gives_the_jrc_reports_example():
    assert curve_of("rki-4", [63, 28, 41, 64, 138, 239, 156, 107]).r[-1] == 640 / 196


def test_cislaghis_window_is_the_distance_between_the_means():
    assert curve_of("cislaghi", 100 * 2 ** np.arange(12), window=6).r[-1] == 2**6


def test_jrc_stops_at_zero_when_counts_collapse():
    assert curve_of("jrc", [1000] * 10 + [0] * 7).r[-1] == 0


def test_a_negative_count_moves_onto_the_days_before():
    mended = without_negatives(np.array([[9, 4, np.nan, 3, -8, 2], [1, -5, 6, 1, 1, 1]]))
    assert_array_equal(mended, [[8, 0, np.nan, 0, 0, 2], [0, 0, 2, 1, 1, 1]])


def test_cori_needs_twelve_cases_in_the_window():
    assert curve_of("cori", [2] * 20 + [0]).reasons[-1] == Reason.NONE
    assert curve_of("cori", [2] * 19 + [1, 0]).reasons[-1] == Reason.TOO_FEW_CASES


def test_cori_gives_no_number_for_cases_out_of_nowhere():
    assert curve_of("cori", [0] * 20 + [50]).reasons[-1] == Reason.TOO_FEW_CASES


def test_growth_regression_maximises_the_poisson_likelihood():
    counts, days = np.array([30, 80, 41, 120, 95, 60, 210.0]), np.arange(7)
    design = np.c_[np.ones(7), days]
    best = optimize.root(lambda b: design.T @ (counts - np.exp(design @ b)), [4, 0.1]).x
    fitted = np.exp(design @ best)
    dispersion = ((counts - fitted) ** 2 / fitted).sum() / 5
    variance = dispersion * np.linalg.inv(design.T * fitted @ design)[1, 1]
    expected = [best[1], stats.t.ppf(0.975, 5) * np.sqrt(variance)]
    assert_allclose(np.ravel(fit_growth(counts[None])), expected, rtol=1e-6)


def test_wallinga_lipsitch_keeps_an_interval_when_few_counts_line_up():
    curve = curve_of("wallinga-lipsitch", [3] * 7)
    assert curve.lower[-1] < 0.5 < 2 < curve.upper[-1]


def test_wallinga_lipsitch_fits_no_slope_to_a_single_batch():
    assert curve_of("wallinga-lipsitch", [0] * 6 + [900]).reasons[-1] == Reason.TOO_FEW_CASES


def test_wallinga_teunis_marks_the_stretch_where_it_sinks():
    curve = curve_of("wallinga-teunis", [500] * 50, window=1)
    assert_array_equal(curve.extras["unfinished"][20:] == 1, curve.r[20:] < 0.99)
    assert curve.r[-1] == 0


def test_wallinga_teunis_gives_no_number_before_a_gap():
    curve = curve_of("wallinga-teunis", [500] * 40 + [np.nan] + [500] * 40)
    assert curve.r[29] == pytest.approx(1)
    assert curve.reasons[30] == Reason.NO_REPORT


def test_rki_7_equals_rkis_published_value(reference_data):
    nowcast = pd.read_csv(reference_data / "sources/Nowcast_R_aktuell.csv")
    ours = curve_of("rki-7", nowcast.PS_COVID_Faelle).r
    assert_allclose(ours[15:], nowcast.PS_7_Tage_R_Wert[14:-1], atol=0.006)


@pytest.mark.parametrize("window", [7, 13])
def test_cori_uncertain_equals_austrias_published_values(reference_data, window):
    cases = pd.read_csv(reference_data / "reference/austria_cases.csv", index_col="date").cases
    theirs = pd.read_csv(reference_data / "reference/austria_published.csv")
    theirs, interval = theirs[theirs.window == window], (4.46, 2.63)
    options = {
        "generation_interval": discretise(*interval),
        "serial_interval": interval,
        "window": window,
    }
    curve, days = curve_of("cori-uncertain", cases, **options), cases.index.get_indexer(theirs.date)
    ours = np.c_[curve.r, curve.lower, curve.upper][days]
    assert_allclose(ours, theirs[["median", "lower", "upper"]], rtol=0.01)
