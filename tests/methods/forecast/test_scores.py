import numpy as np
import pytest

from site_builder.methods.forecast.scores import (
    PastForecasts,
    combined,
    covered,
    interval_score,
    record_of,
)
from site_builder.model.results import QUANTILE_LEVELS
from site_builder.model.series import DAY
from tests.methods.forecast.counts import weekly, weekly_waves

QUANTILES = 100 * QUANTILE_LEVELS


def test_a_point_forecast_scores_its_absolute_error():
    assert interval_score(np.full((2, 23), 10.0), np.array([3.0, 14.0])) == pytest.approx([7, 4])


@pytest.mark.parametrize("observed", [-5.0, 37.0, 120.0])
def test_the_score_equals_the_weighted_sum_of_interval_scores(observed):
    alpha, lower, upper = 2 * QUANTILE_LEVELS[:11], QUANTILES[:11], QUANTILES[:11:-1]
    outside = (lower - observed).clip(0) + (observed - upper).clip(0)
    intervals = upper - lower + 2 / alpha * outside
    expected = (abs(observed - 50) / 2 + alpha / 2 @ intervals) / 11.5
    assert interval_score(QUANTILES, np.array(observed)) == pytest.approx(expected)


def test_an_interval_includes_its_bounds():
    observed = np.array([2.4, 2.5, 25, 75, 76, 97.6])
    assert covered(QUANTILES, observed, 0.95).tolist() == [0, 1, 1, 1, 1, 0]
    assert covered(QUANTILES, observed, 0.5).tolist() == [0, 0, 1, 1, 0, 0]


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
