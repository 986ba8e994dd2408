from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from site_builder.methods.forecast.backtest import backtest_cases, backtest_deaths, cutoffs_of
from site_builder.methods.forecast.run import forecast_cases
from site_builder.methods.forecast.scores import ForecastRecord, PastForecasts, combined, record_of
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.series import DAY, Signal
from tests.methods.forecast.counts import daily, waves, weekly, weekly_waves

WAVES = daily(waves(200))


def backtest(series, model="auto"):
    cutoffs = {one: cutoffs_of(one, date.min, every=1) for one in series}
    return backtest_cases(cutoffs, series, model, None)


def record(series, model="auto"):
    return combined(map(record_of, backtest(series, model)))


def point_forecasts(series, value, weeks):
    days = [series.start + (7 * week - 1) * DAY for week in weeks]
    return PastForecasts(series, days, np.full((len(days), 4, 23), float(value)))


def test_scores_are_those_of_the_logarithm_against_no_change():
    def quadrupling(region):
        return weekly([24] * 10 + [99], region)

    half, whole = (point_forecasts(quadrupling(r), n, [10]) for r, n in (("A", 49), ("B", 99)))
    found = combined(map(record_of, [half, whole] * 5))
    week = found.by_week[0]
    assert week.score == pytest.approx(5 * np.log(2))
    assert week.ratio == pytest.approx(0.25)
    assert (found.regions, week.forecasts, week.coverage_95) == ({"A", "B"}, 10, 0.5)


def test_a_few_forecasts_give_no_figures():
    week = record_of(point_forecasts(weekly_waves(20), 500, range(5, 14))).by_week[0]
    assert (week.forecasts, week.ratio, week.coverage_95) == (9, None, None)


def test_a_forecast_of_next_to_nothing_is_not_scored():
    assert not record_of(point_forecasts(weekly([9] * 20), 9, range(5, 14)))


@pytest.mark.parametrize("series", [WAVES, weekly_waves(40)])
def test_the_default_beats_no_change_on_smooth_waves(series):
    assert record([series]).by_week[0].ratio < (0.7 if series is WAVES else 0.9)


def test_the_baseline_scores_one_against_itself():
    assert [week.ratio for week in record([WAVES], "baseline").by_week] == pytest.approx([1] * 4)


def test_a_rates_record_does_not_depend_on_its_unit():
    rates = [
        replace(weekly(weekly_waves(30).counts[6::7] * unit), signal=Signal(is_rate=True))
        for unit in (0.1, 1e-4)
    ]
    first, second = (record([one]).by_week[0] for one in rates)
    assert first.forecasts == second.forecasts == 26
    assert first.ratio == pytest.approx(second.ratio)


@pytest.mark.parametrize("series", [[WAVES], [weekly_waves(20), weekly([3, 8] * 10, "B")]])
def test_a_past_forecast_is_the_one_made_on_its_day(series):
    (past,) = backtest(series)
    known = [one.until(past.cutoffs[5]) for one in series]
    assert np.array_equal(past.quantiles[5], forecast_cases(known, MethodChoices())[0].quantiles)


def test_later_counts_do_not_reach_a_past_forecast():
    other = daily([*WAVES.counts[:140], *[9000] * 60])
    first, second = (backtest([one])[0].quantiles for one in (WAVES, other))
    assert np.array_equal(first[:17], second[:17])
    assert not np.array_equal(first[17], second[17])


def test_cutoffs_are_the_same_sundays_however_the_series_ends():
    shorter, longer = (cutoffs_of(daily(waves(days)), date.min, 2) for days in (100, 116))
    assert {day.isoweekday() for day in longer} == {7}
    assert set(np.diff(longer)) == {14 * DAY}
    assert longer[:-1] == shorter


@pytest.mark.parametrize(
    "series",
    [
        daily([100] * 62),
        replace(daily([100] * 64), incomplete_days=3),
        weekly([700] * 8 + [np.nan]),
    ],
)
def test_a_partial_incomplete_or_missing_week_is_not_scored(series):
    assert [week.forecasts for week in record([series]).by_week] == [4, 3, 2, 1]


@pytest.mark.parametrize("series", [[], [daily([])], [daily([50] * 30)], [daily([0] * 200)]])
def test_short_or_empty_series_give_an_empty_record(series):
    assert record(series) == ForecastRecord()


def test_known_cases_improve_the_record_of_deaths():
    deaths = daily(waves(200, height=10, phase=-18))
    cutoffs = {deaths: cutoffs_of(deaths, date.min, 1)}
    (led,), (alone,) = (backtest_deaths(cutoffs, [(one, deaths)], "mix") for one in (WAVES, None))
    assert record_of(led).by_week[2].score < record_of(alone).by_week[2].score
