import numpy as np
import pytest

from site_builder.model.results import QUANTILE_LEVELS, Forecast
from site_builder.model.series import WEEKLY, Series
from site_builder.site.pictures import theme
from site_builder.site.pictures.forecast import forecast_pictures, values_by_week
from tests.site.pictures.drawing import ENGLISH, MONDAY, pieces, texts

STEADY = Series("A", MONDAY, np.full(100, 10.0))


def draw(quantiles, target="cases"):
    forecast = Forecast("A", STEADY.end, np.tile(quantiles, (4, 1)), "model", target)
    return forecast_pictures(STEADY, forecast, {ENGLISH: "Utopia"}, False)[ENGLISH]


def test_daily_and_weekly_counts_give_the_same_weeks():
    weekly = Series("A", MONDAY, np.tile([*[np.nan] * 6, 70], 14), WEEKLY)
    assert values_by_week(weekly, weekly.end, 12).tolist() == [70] * 12
    assert values_by_week(STEADY, STEADY.end, 12).tolist() == [70] * 12


def test_a_week_that_the_series_only_begins_in_is_a_gap():
    short = Series("A", MONDAY, np.ones(10))
    np.testing.assert_array_equal(values_by_week(short, short.end, 12), [*[np.nan] * 11, 7])


def test_the_fan_spans_the_central_intervals_on_the_scale_of_the_bars():
    picture = draw(QUANTILE_LEVELS * 100)
    bar = pieces(picture, f"fill:{theme.BARS}")[-1][:, 1]
    outer, inner, *_keys = pieces(picture, f"fill:{theme.TREND}")
    values = [70 * (bar.max() - band[4:6, 1]) / np.ptp(bar) for band in (outer, inner)]
    assert np.ravel(values) == pytest.approx([97.5, 2.5, 75, 25], abs=0.2)


def test_a_far_tail_does_not_flatten_the_reported_weeks():
    picture = draw(np.where(QUANTILE_LEVELS > 0.9, 1e6, 70))
    assert np.ptp(pieces(picture, f"fill:{theme.BARS}")[0][:, 1]) > 50


def test_the_forecast_names_its_target():
    assert {"Deaths per week", "Forecast"} <= set(texts(draw(QUANTILE_LEVELS, "deaths")))
