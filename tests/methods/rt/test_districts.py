import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize, stats

from site_builder.methods.rt import districts
from site_builder.methods.rt.core import MethodParameters, Panel
from site_builder.methods.rt.districts import Days, fit, summarise
from site_builder.model.results import Reason


def estimate(counts, **settings):
    panel = Panel(counts.astype(float))
    return districts.estimate(panel, MethodParameters(**settings))


def steady(level=20, regions=30, days=50):
    rng = np.random.default_rng(1)
    return rng.poisson(level * rng.uniform(0.3, 1.7, (regions, 1)), (regions, days)).astype(float)


def from_the_model(regions=200, level=30, shape=5, share=0.15, days=200):
    """Independent days on which the country's R is 1.2, and the districts' true R."""
    rng = np.random.default_rng(2)
    own = level * rng.lognormal(0, 1, (days, regions))
    others = (own.sum(axis=1, keepdims=True) - own) / (regions - 1)
    r = rng.gamma(shape, 1.2 / shape, own.shape)
    cases = rng.poisson(r * ((1 - share) * own + share * others)).astype(float)
    return Days(cases, own, others, np.ones(own.shape, dtype=bool)), r


def coverage(values, truth):
    return np.mean((values["lower"] <= truth) & (truth <= values["upper"]))


def test_the_fit_recovers_the_parameters():
    fitted = fit(from_the_model()[0])
    found = [np.median(each) for each in (fitted.mean, fitted.shape, fitted.import_share)]
    assert found == pytest.approx([1.2, 5, 0.15], rel=0.05)


@pytest.mark.parametrize(("shape", "share"), [(0.5, 0.15), (5, 0), (5, 1), (1e9, 0.15)])
def test_a_general_optimiser_finds_no_higher_likelihood(shape, share):
    days, _ = from_the_model(regions=60, level=3, shape=shape, share=share, days=3)
    fitted = fit(days)

    def loss(point, day):
        mean, a, p = np.exp(point[0]), np.exp(point[1]), point[2]
        expected = mean * ((1 - p) * days.own[day] + p * days.others[day])
        return -stats.nbinom.logpmf(days.cases[day], a, a / (a + expected)).sum()

    ours = np.hstack([np.log(fitted.mean), np.log(fitted.shape), fitted.import_share])
    for day, point in enumerate(ours):
        best = optimize.minimize(loss, [0, 1, 0.5], (day,), bounds=[(-3, 3), (-3, 13), (0, 1)])
        assert loss(point, day) < best.fun + 1e-4


@pytest.mark.parametrize(("regions", "level"), [(400, 1), (400, 30), (400, 3000), (16, 3000)])
def test_intervals_cover_the_truth_where_the_model_holds(regions, level):
    days, truth = from_the_model(regions, level)
    of_districts, of_country = summarise(days, fit(days))
    assert 0.89 < coverage(of_districts, truth) < 0.97
    assert 0.89 < coverage(of_country, 1.2) < 0.99


def test_intervals_stay_open_when_the_fit_finds_no_spread():
    days, truth = from_the_model(regions=50, level=2, shape=50)
    found, _ = summarise(days, fit(days))
    degenerate = found["prior_shape"][:, 0] > 1e4
    assert degenerate.sum() > 20
    assert (
        coverage({name: values[degenerate] for name, values in found.items()}, truth[degenerate])
        > 0.95
    )


def test_the_interval_is_that_of_the_gamma_in_the_extras():
    found = estimate(steady(), window=7)
    posterior = stats.gamma(found.extras["shape"][:-1, -1], scale=1 / found.extras["rate"][:-1, -1])
    assert found.r[:-1, -1] == pytest.approx(posterior.mean())
    assert found.lower[:-1, -1] == pytest.approx(posterior.ppf(0.025))
    assert found.upper[:-1, -1] == pytest.approx(posterior.ppf(0.975))


def test_a_local_outbreak_is_no_national_wave():
    counts = steady(regions=100)
    counts[0] = counts.mean(axis=0).round() * 10
    counts[0, -1] *= 10
    found = estimate(counts)
    assert counts[:, -1].sum() / counts[:, -2].sum() > 1.7
    assert found.r[0, -1] > 8
    assert found.r[-1, -1] < 1.2
    assert found.extras["borrowed"][0, -1] == 0


def test_a_district_without_cases_gets_a_borrowed_value():
    counts = steady()
    counts[0] = 0
    found = estimate(counts, window=7)
    assert found.r[0, -1] == pytest.approx(found.r[-1, -1], rel=0.05)
    assert found.extras["borrowed"][0, -1] == 1


def test_first_cases_are_marked_because_only_imports_explain_them():
    counts = steady()
    counts[0] = 0
    counts[0, -1] = 300
    assert estimate(counts).extras["borrowed"][0, -1] == 1


def test_a_window_of_seven_removes_the_weekday_pattern():
    counts = (steady(200) * np.resize([1.5, 1.4, 1.2, 1.1, 1, 0.6, 0.2], 50)).round()
    assert np.ptp(estimate(counts).r[-1, -14:]) > 1
    assert estimate(counts, window=7).r[-1, -14:] == pytest.approx(1, abs=0.02)


def test_nearly_all_zeros_give_wide_intervals_around_the_truth():
    found = estimate(steady(level=0.01, regions=400, days=120), window=7)
    r, lower, upper = (values[:, 20:] for values in (found.r, found.lower, found.upper))
    assert np.nanmedian(r[-1]) == pytest.approx(1, abs=0.15)
    assert np.nanmin(upper[:-1] / lower[:-1]) > 5
    assert np.nanmean(found.extras["borrowed"]) > 0.99


def test_too_few_cases_in_the_whole_country_is_a_reason():
    assert (estimate(steady(level=0.05)).reasons == Reason.TOO_FEW_CASES).all()


def test_the_user_can_ask_for_more_cases():
    assert (estimate(steady(), min_cases=5000).reasons == Reason.TOO_FEW_CASES).all()


@pytest.mark.parametrize("regions", [1, 4])
def test_too_few_regions_is_a_reason(regions):
    assert (estimate(steady(regions=regions)).reasons == Reason.NEEDS_REGIONS).all()


def test_one_district_alone_does_not_speak_for_the_country():
    counts = steady(level=500)
    counts[1:] = 0
    assert (estimate(counts).reasons[:, -1] == Reason.NEEDS_REGIONS).all()


def test_a_table_shorter_than_the_window_is_too_short():
    assert (estimate(steady(days=5), window=7).reasons == Reason.TOO_SHORT).all()


def test_a_district_that_stops_reporting_leaves_the_fit():
    counts = steady()
    counts[0, -3:] = np.nan
    found = estimate(counts, window=7)
    assert found.reasons[0, -1] == Reason.NO_REPORT
    assert found.r[1:, -1] == pytest.approx(estimate(counts[1:], window=7).r[:, -1])


def test_a_short_silence_costs_only_its_own_days():
    counts = steady()
    counts[0, 42] += counts[0, 40:42].sum()
    counts[0, 40:42] = np.nan
    found = estimate(counts, window=7)
    assert np.flatnonzero(found.reasons[0, 20:]).tolist() == [20, 21]


def test_a_district_that_starts_late_waits_for_its_history():
    counts = steady()
    counts[0, :25] = np.nan
    found = estimate(counts)
    assert np.flatnonzero(found.reasons[0] == Reason.NONE)[0] == 35


def test_a_correction_cancels_the_cases_before_it():
    corrected, clean = steady(), steady()
    corrected[0, 44] += 500
    corrected[0, 45], clean[0, 45] = -500, 0
    np.testing.assert_allclose(estimate(corrected, window=7).r, estimate(clean, window=7).r)


@given(arrays(float, (7, 25), elements=st.sampled_from([0, 1, 9, 1e3, 1e12, -40, np.nan])))
def test_every_day_has_an_ordered_interval_or_a_reason(counts):
    found = estimate(counts, window=2)
    ordered = (found.lower >= 0) & (found.lower <= found.r) & (found.r <= found.upper)
    assert ((ordered & np.isfinite(found.upper)) == (found.reasons == Reason.NONE)).all()


def test_the_outbreak_of_june_2020_shows_in_guetersloh(reference_data):
    path = reference_data / "sources/COVID-19-Faelle_7-Tage-Inzidenz_Landkreise.csv"
    rows = pd.read_csv(path, dtype={"Landkreis_id": str})
    # RKI dates a count one day late: this ends on 17 June.
    rows = rows[rows.Meldedatum.between("2020-06-01", "2020-06-18")]
    table = rows.pivot(index="Landkreis_id", columns="Meldedatum", values="Faelle_neu")
    found = estimate(table.to_numpy())
    fitted = [found.r, found.extras["prior_shape"], found.extras["import_share"]]
    assert [each[-1, -1] for each in fitted] == pytest.approx([1.98, 0.51, 0.16], abs=0.005)
    assert found.lower[table.index.get_loc("05754"), -1] > 15
