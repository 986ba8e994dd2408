"""One odd value is not believed, and a real jump is with the next report."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.methods.screening import daily_counts, screen
from site_builder.model.series import CASES, Series, Signal

WASTEWATER, ADMISSIONS = Signal("wastewater", is_rate=True), Signal("admissions")


def weekly(values, signal, **fields):
    days = np.full(7 * len(values), np.nan)
    days[6::7] = values
    return Series("A", date(2024, 2, 5), days, 7, signal=signal, **fields)


def samples(*last_factors, noise=0.2):
    """Twenty weeks of a level viral load, sampled on Mondays and Thursdays."""
    values = (5e4 * np.random.default_rng(3).lognormal(0, noise, 40)).round(1)
    values[40 - len(last_factors) :] *= last_factors
    days = np.full((20, 7), np.nan)
    days[:, [0, 3]] = values.reshape(20, 2)
    return Series("A", date(2024, 2, 5), days.ravel()[:-3], signal=WASTEWATER)


def kinds(series):
    return [((series.end - one.day).days, one.kind) for one in screen([series])[0].adjustments]


def newest(series):
    found = run_method("trend", [series], MethodChoices())[0]
    return found.lower[-1], found.upper[-1]


@pytest.mark.parametrize(("factors", "ago"), [((10,), 0), ((10, 1), 3), ((0.1,), 0), ((0.1, 1), 3)])
def test_one_odd_sample_is_set_aside(factors, ago):
    lower, upper = newest(samples(*factors))
    assert kinds(samples(*factors)) == [(ago, "outlier")]
    assert lower < 1 < upper


@pytest.mark.parametrize("factors", [(10, 10), (6, 30)])
def test_a_jump_that_the_next_sample_bears_out_is_growth(factors):
    assert kinds(samples(*factors)) == []
    assert newest(samples(*factors))[0] > 1


def test_among_wild_samples_a_high_one_is_not_odd():
    assert kinds(samples(4, noise=0.9)) == []


def test_a_steep_wave_is_not_odd():
    assert kinds(weekly([0.1] * 8 + [0.2, 0.6, 2.4, 11], WASTEWATER)) == []


@pytest.mark.parametrize("signal", [CASES, ADMISSIONS, WASTEWATER])
@pytest.mark.parametrize("last", [0, 90])
def test_one_empty_or_thin_week_is_noted_and_no_collapse(signal, last):
    series = weekly([1003, 990, 1011, 1002] * 3 + [last], signal)
    assert kinds(series) == [(0, "outlier")]
    assert np.nanmin(run_method("trend", [series], MethodChoices())[0].r) > 0.97


def test_a_second_thin_week_is_a_decline():
    series = weekly([1000] * 12 + [90, 60], ADMISSIONS)
    assert kinds(series) == []
    assert newest(series)[1] < 1


def test_small_counts_may_fall_by_chance():
    assert kinds(weekly([5, 8, 3, 7, 4, 6, 9, 8, 1], ADMISSIONS)) == []


VALUES = st.one_of(st.sampled_from([np.nan, 0, -5, 1, 1e9]), st.integers(0, 500))


@given(
    st.lists(st.tuples(VALUES, VALUES), max_size=60),
    st.sampled_from([CASES, ADMISSIONS, WASTEWATER]),
    st.sampled_from([1, 7]),
    st.booleans(),
)
def test_any_series_is_screened_into_counts_that_can_be_used(rows, signal, cadence, tested):
    counts, tests = days = np.full((2, cadence * len(rows)), np.nan)
    days[:, cadence - 1 :: cadence] = np.reshape(rows, (-1, 2)).T
    tests = tests if tested else None
    series = Series(
        "A", date(2024, 12, 2), counts, cadence, signal=signal, tests=tests, holidays="DE"
    )
    (screened,) = screen([series])
    kept = ~np.isnan(screened.counts)
    assert (screened.counts[kept] >= 0).all()
    assert np.isfinite(screened.counts[kept]).all()
    assert screened.log_sd is None or np.isfinite(screened.log_sd).all()
    assert len(daily_counts(screened)) == len(counts)
    np.testing.assert_array_equal(screened.reported, counts)


def test_a_failure_costs_only_that_series(monkeypatch, caplog):
    def failing(series):
        return series if series.counts[-1] == 700 else [][0]

    monkeypatch.setattr("site_builder.methods.screening.without_outliers", failing)
    good, bad = screen([weekly([700] * 9, CASES), weekly([5] * 9, CASES)])
    assert good.counts[-1] == 700
    assert np.isnan(bad.counts).all() and bad.reported[-1] == 5
    assert "screening failed" in caplog.text
