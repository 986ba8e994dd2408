from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from site_builder.methods.nowcast import nowcast
from site_builder.model.results import Reason
from site_builder.model.series import DAILY
from tests.support.logs import logged

# Day 0 is a Monday.
MONDAY, TUESDAY, THURSDAY, FRIDAY = 70, 71, 73, 74


def office(today, holidays=(), outages=(), skipped=()):
    """It passes on 60%, 90% and all of a day's cases after one, two and three working days."""

    def is_off(day):
        return day % 7 > 4 or day in holidays

    def value(day, release):
        passed_on = range(day, release - (release - 1 in outages))[:9]
        worked = sum(not is_off(each) for each in passed_on)
        return (100 if is_off(day) else 1000) * (0, 0.6, 0.9, 1)[min(worked, 3)]

    releases = [day for day in range(1, today + 1) if day not in skipped]
    return logged(value, range(today), releases, DAILY)


def last_days(series, days):
    return nowcast([series])[0].median[-days:]


def test_two_weeks_are_nowcast():
    assert len(nowcast([office(THURSDAY)])[0].dates) == 14


def test_a_weekend_of_which_nothing_is_reported_yet_is_filled_in():
    series = office(MONDAY)
    assert series.counts[-4:].tolist() == [900, 600, 0, 0]
    assert last_days(series, 4) == pytest.approx([1000, 1000, 100, 100], rel=0.01)


@pytest.mark.parametrize(("calendar", "day"), [("US", date(2024, 6, 19)), (None, date(2024, 5, 1))])
def test_reports_do_not_age_over_a_holiday_of_the_calendar_or_a_widely_kept_one(calendar, day):
    holiday = (day - date(2024, 1, 1)).days
    [found] = nowcast([replace(office(holiday + 1, holidays=[holiday]), holidays=calendar)])
    assert found.median[-3:] == pytest.approx([1000, 1000, 100], rel=0.05)
    assert found.upper[-1] < 200


def test_a_holiday_is_no_precedent_for_a_working_day():
    series = office(FRIDAY, holidays=[THURSDAY - 7, THURSDAY - 14])
    assert last_days(series, 3) == pytest.approx([1000] * 3, rel=0.02)


@pytest.mark.parametrize(("calendar", "lowest"), [(None, 100), ("DE", 900)])
def test_a_release_that_adds_nothing_is_an_outage_unless_it_may_be_a_holiday(calendar, lowest):
    [found] = nowcast([replace(office(FRIDAY, outages=[THURSDAY]), holidays=calendar)])
    assert found.median[-3:] == pytest.approx([1000] * 3, rel=0.05)
    assert found.lower[-1] == pytest.approx(lowest, rel=0.12)


def test_a_newest_day_that_arrives_empty_for_once_follows_the_week_before():
    def log(region, empty):
        def value(day, release):
            return 0 if day == empty else 1000 * (0.5, 0.85, 1)[min(release - day, 3) - 1]

        return logged(value, range(70), range(1, 71), DAILY, region)

    empty, usual = nowcast([log("A", 69), log("B", None)])
    assert empty.reported[-1] == 0
    assert [empty.median[-1], usual.median[-1]] == pytest.approx([1000, 1000], rel=0.02)


def test_an_outage_that_has_been_caught_up_is_no_holiday():
    series = office(FRIDAY, outages=[TUESDAY])
    assert last_days(series, 3)[0] == pytest.approx(1000, rel=0.02)


def test_skipped_releases_change_nothing():
    series = office(FRIDAY, skipped=[THURSDAY, FRIDAY - 7, FRIDAY - 8])
    assert last_days(series, 4) == pytest.approx([1000] * 4, rel=0.01)


def test_daily_counts_that_are_released_once_a_week():
    series = logged(lambda d, r: min(r - d, 5) * 20, range(70), range(7, 71, 7), DAILY)
    assert last_days(series, 7) == pytest.approx([100] * 7, rel=0.01)


def test_three_weeks_of_releases_are_too_few():
    assert nowcast([office(22)]) == [Reason.FEW_RELEASES]


def test_a_region_without_cases_gets_none():
    [found] = nowcast([logged(lambda d, r: 0, range(50), range(1, 51), DAILY)])
    assert not np.any([found.median, found.upper])


def test_a_negative_correction_is_kept():
    series = logged(lambda d, r: -5 if d == 48 else 20, range(50), range(1, 51), DAILY)
    assert last_days(series, 2).tolist() == [-5, 20]
