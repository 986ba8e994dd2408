from datetime import date

import numpy as np
import pytest

from site_builder.analysis.headline import TrendCategory, headline_of, verdict_of
from site_builder.model.place import Place

FRANCE = Place("FR", "country", {"en": "France"}, 1_000_000)
STATE = Place("DE-HB", "state", {"en": "Bremen"}, 1_000_000)


def headline(estimated, region=FRANCE):
    return headline_of(region, [estimated], estimated.series.end)


@pytest.mark.parametrize(
    ("chance", "verdict"),
    [
        (0.91, "growing"),
        (0.89, "likely-growing"),
        (0.76, "likely-growing"),
        (0.74, "no-clear-change"),
        (0.26, "no-clear-change"),
        (0.24, "likely-declining"),
        (0.11, "likely-declining"),
        (0.09, "declining"),
    ],
)
def test_the_words_follow_the_chance_of_growth(chance, verdict):
    assert verdict_of(chance, borrowed=False) == verdict


def test_a_borrowed_value_names_no_trend():
    assert verdict_of(0.99, borrowed=True) == TrendCategory.TOO_FEW


def test_a_growing_epidemic_has_its_doubling_time(daily):
    found = headline(daily(1000 * 2 ** (np.arange(70) / 14)))
    assert found.verdict == TrendCategory.GROWING
    assert found.estimate.doubling_days == pytest.approx(14, rel=0.1)


def test_incomplete_days_stay_out(daily):
    found = headline(daily([1000] * 67 + [500, 200, 50], incomplete_days=3))
    assert (found.last_report, found.week_end) == (date(2021, 3, 14), date(2021, 3, 11))
    assert found.estimate.day == date(2021, 3, 4)
    assert (found.verdict, found.weekly_value, found.incidence) == ("no-clear-change", 7000, 700)


def test_an_incomplete_week_stays_out(weekly):
    found = headline(weekly([7000] * 10 + [2000], incomplete_days=7))
    assert (found.verdict, found.weekly_value) == ("no-clear-change", 7000)


@pytest.mark.parametrize("silence", [np.nan, 0])
def test_a_country_that_stops_is_not_declining(weekly, silence):
    found = headline(weekly([7000] * 10 + [silence] * 8))
    assert (found.verdict, found.estimate, found.incidence) == (TrendCategory.STOPPED, None, None)
    assert found.last_case == date(2021, 3, 14)


def test_a_late_report_keeps_the_last_estimate_with_its_date(weekly):
    found = headline(weekly([7000] * 10 + [np.nan] * 2))
    assert (found.verdict, found.estimate.day) == ("no-clear-change", date(2021, 3, 7))


def test_stray_cases_are_too_few(weekly):
    found = headline(weekly([2, 0, 1, 0, 0, 3, 1, 0]))
    assert (found.verdict, found.estimate, found.incidence) == (TrendCategory.TOO_FEW, None, 0)


def test_half_a_year_of_zeros_stops_a_country_but_not_a_state(weekly):
    estimated = weekly([2, 1] + [0] * 30)
    assert headline(estimated).verdict == TrendCategory.STOPPED
    assert headline(estimated, STATE).verdict == TrendCategory.TOO_FEW


def test_a_week_with_a_missing_day_has_no_incidence(daily):
    assert headline(daily([100] * 66 + [np.nan] + [100] * 3)).incidence is None
