import subprocess
import sys
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from site_builder.methods.forecast import run
from site_builder.methods.forecast.registry import DEFAULT_MODEL, ITWW, MODELS
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.errors import MonitorError
from site_builder.model.results import Reason
from site_builder.model.series import DAILY, WEEKLY, Signal
from tests.methods.forecast.counts import LOWER, MEDIAN, UPPER, daily, waves, weekly

ALONE = [model for model in MODELS if model != ITWW]


def forecast(series, model=DEFAULT_MODEL, weeks=4):
    (found,) = run.forecast_cases([series], MethodChoices(), weeks, model)
    return found


@pytest.mark.parametrize("model", ALONE)
@pytest.mark.parametrize("series", [daily([100] * 70), weekly([700] * 10)])
def test_a_steady_series_stays_steady(series, model):
    found = forecast(series, model)
    used = {DAILY: "mix", WEEKLY: "learned"}[series.cadence] if model == "auto" else model
    assert (found.region, found.reference_date, found.model) == ("A", series.end, used)
    assert found.quantiles[:, MEDIAN] == pytest.approx([700] * 4, rel=0.02)


@pytest.mark.parametrize("model", ["mix", "trend", "growth"])
@pytest.mark.parametrize("rate", [-0.03, 0.03])
def test_growth_and_decline_go_on(rate, model):
    counts = 5000 * np.exp(rate * np.arange(77))
    quantiles = forecast(daily(counts[:70]), model).quantiles
    assert quantiles[0, MEDIAN] == pytest.approx(counts[70:].sum(), rel=0.1)
    assert np.sign(quantiles[1, MEDIAN] - quantiles[0, MEDIAN]) == np.sign(rate)


def test_the_fan_widens_with_the_horizon():
    quantiles = forecast(daily(waves(100))).quantiles
    assert (np.diff(quantiles[:, UPPER] / quantiles[:, LOWER]) > 0).all()


def test_a_noisy_series_gets_a_wider_interval():
    calm, noisy = (
        forecast(weekly(totals * 8)).quantiles[0] for totals in ([990, 1010], [600, 1400])
    )
    assert noisy[UPPER] - noisy[LOWER] > 2 * (calm[UPPER] - calm[LOWER])


def test_a_weekday_pattern_is_no_trend():
    counts = np.tile([2000, 1800, 1500, 1000, 700, 0, 0], 15)
    medians = [forecast(daily(counts[: 91 + day])).quantiles[0, MEDIAN] for day in range(7)]
    assert medians == pytest.approx([7000] * 7, rel=0.03)


@pytest.mark.parametrize("ending", [[20_000], [20_000, 100, 100], [-20_000, 100], [0, 0, 0]])
def test_a_dump_a_correction_or_a_short_silence_leaves_the_median(ending):
    quantiles = forecast(daily([100] * 98 + ending)).quantiles
    assert quantiles[0, MEDIAN] == pytest.approx(700, rel=0.1)


def test_a_publisher_who_misses_weeks_may_miss_the_next():
    reliable = forecast(weekly([1000] * 20)).quantiles[0]
    erratic = forecast(weekly([1000, 1000, 0, 1000, 1000] * 4)).quantiles[0]
    assert erratic[LOWER] == 0 < reliable[LOWER]


@pytest.mark.parametrize("model", ALONE)
def test_a_fast_rise_does_not_explode(model):
    counts = np.r_[np.full(60, 10), 10 * 1.3 ** np.arange(21)]
    quantiles, last_week = forecast(daily(counts), model).quantiles, counts[-7:].sum()
    assert last_week - 1 < quantiles[0, MEDIAN] < 7 * last_week
    assert quantiles.max() < 81 * last_week


@pytest.mark.parametrize("series", [daily([0] * 100), weekly([0] * 30)])
def test_zeros_forecast_zero_without_ruling_out_a_case(series):
    quantiles = forecast(series).quantiles
    assert (quantiles[:, MEDIAN] == 0).all()
    assert 1 <= quantiles[0, UPPER] <= quantiles[3, UPPER] <= 8


def test_a_wave_that_dies_out_is_not_taken_for_silence():
    found = forecast(weekly([200, 120, 60, 30, 12, 7, 0, 0, 0, 0, 0]))
    assert found.quantiles[0, MEDIAN] == 0


def test_small_counts_are_covered():
    counts = np.random.default_rng(1).poisson(3, (200, 21))
    found = run.forecast_cases([weekly(row[:20]) for row in counts], MethodChoices(), 1)
    lower, upper = np.array([each.quantiles[0, [LOWER, UPPER]] for each in found]).T
    assert np.mean((lower <= counts[:, 20]) & (counts[:, 20] <= upper)) >= 0.95
    assert np.median(upper) < 20


@pytest.mark.parametrize("silence", [[0] * 40, [np.nan] * 40, [0] * 400, [np.nan] * 400])
def test_a_series_that_stopped_has_no_forecast(silence):
    assert forecast(daily([500] * 100 + silence)) == Reason.NO_REPORT


def test_a_recent_silence_widens_the_interval():
    fresh, silent = (forecast(weekly([900] * 20 + [np.nan] * n)).quantiles[0] for n in (0, 2))
    assert silent[LOWER] < fresh[LOWER] < fresh[UPPER] < silent[UPPER]


@pytest.mark.parametrize("series", [daily([50] * 13), weekly([50])])
def test_under_two_weeks_are_too_short(series):
    assert forecast(series) == Reason.TOO_SHORT


def test_a_first_outbreak_after_months_of_zeros_is_forecast():
    assert forecast(daily([0] * 100 + [15, 40, 90])).quantiles[0, MEDIAN] > 50


def test_regions_are_independent_and_in_order(monkeypatch):
    monkeypatch.setattr(run, "BATCH_SIZE", 3)
    series = [daily(waves(300)), daily([]), weekly([5, 9, 14], "B"), daily(waves(40), "C")]
    first, empty, *rest = run.forecast_cases(series, MethodChoices())
    assert empty == Reason.NO_REPORT
    for found, one in zip([first, *rest], [series[0], *series[2:]], strict=True):
        assert np.array_equal(found.quantiles, forecast(one).quantiles)


def test_fewer_weeks_are_the_first_of_four():
    series = daily(waves(100))
    assert np.array_equal(forecast(series, weeks=2).quantiles, forecast(series).quantiles[:2])


def test_the_baseline_spreads_past_changes_both_ways():
    quantiles = forecast(weekly([999, 1999] * 10), "baseline").quantiles
    assert quantiles[0, [0, -1]].tolist() == [999, 3999]
    assert (quantiles[1] == 1999).all()


@pytest.mark.parametrize(
    ("weeks", "model", "message"), [(0, "mix", "0 weeks"), (4, "oracle", "'oracle' is unknown")]
)
def test_a_bad_request_is_named(weeks, model, message):
    with pytest.raises(MonitorError, match=message):
        forecast(daily([1] * 30), model, weeks)


def test_the_registry_imports_nothing_heavy():
    code = "import sys, site_builder.methods.forecast.registry; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


COUNTS = st.sampled_from([0, 0, 1, 3, 50, 1000, -40, 10**12, np.nan])


@given(
    st.lists(st.tuples(COUNTS, st.integers(1, 20)), max_size=12), st.sampled_from([daily, weekly])
)
def test_any_counts_give_ordered_whole_quantiles_or_a_reason(runs, cadence):
    series = cadence([count for count, length in runs for _ in range(length)])
    (found,) = run.case_quantiles([series], 4)
    if isinstance(found, Reason):
        assert found in (Reason.NO_REPORT, Reason.TOO_SHORT)
        return
    for quantiles in found.values():
        assert (np.diff(quantiles, prepend=0) >= 0).all()
        assert (quantiles % 1 == 0).all()


@pytest.mark.parametrize("model", ALONE)
@pytest.mark.parametrize(
    ("fields", "bound"),
    [({"population": 100}, 100), ({"signal": Signal(is_rate=True, whole=100)}, 100)],
)
def test_no_quantile_exceeds_the_population_or_a_shares_whole(fields, bound, model):
    rising = weekly([10, 18, 15, 30, 28, 50, 48, 70])
    free, bent = (forecast(one, model).quantiles for one in (rising, replace(rising, **fields)))
    assert bent.max() <= bound < free.max()
    assert (np.diff(bent) >= 0).all() and bent[0, LOWER] < bent[0, MEDIAN] < bent[0, 16] < bound


def test_after_two_years_the_record_bounds_the_tail_but_not_steady_growth():
    erratic = weekly([900, 300, 1000, 200, 800, 400, 1000] * 16)
    recent = erratic.since(erratic.start + timedelta(weeks=42))
    short, long = (forecast(one, "mix").quantiles for one in (recent, erratic))
    assert long.max() <= 3 * max(1020, long[:, MEDIAN].max()) < short.max()
    assert np.array_equal(long[:, : MEDIAN + 1], short[:, : MEDIAN + 1])
    outbreak = forecast(weekly([100] * 110 + [*100 * 2 ** np.arange(1, 9)]), "mix").quantiles
    assert outbreak[3, MEDIAN] == pytest.approx(100 * 2**12, rel=0.1)


def with_christmas_dips(last):
    """Three years of 1,000 a week, of which the weeks of the holidays report less."""
    days = pd.date_range(end=last, periods=156, freq="7D")
    since = [(day.date() - date(day.year - (day.month < 7), 12, 25)).days // 7 for day in days]
    series = weekly([{0: 600, 1: 750}.get(week, 1000) for week in since])
    return replace(series, start=series.start + (last - series.end), holidays="DE")


@pytest.mark.parametrize("model", ["learned", "mix"])
def test_a_holidays_dip_is_expected_and_is_not_carried_on(model):
    before, during = (
        forecast(with_christmas_dips(day), model).quantiles[:, MEDIAN]
        for day in (date(2026, 12, 20), date(2026, 12, 27))
    )
    assert before[0] < 850 < before[3]
    unaware = forecast(replace(with_christmas_dips(date(2026, 12, 27)), holidays=None), model)
    assert during[3] > 1.1 * unaware.quantiles[3, MEDIAN]
