"""Holidays lower the reports, and must not be read as a decline."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.methods.screening import as_reported, reporting_ahead, screen
from site_builder.methods.screening.holidays import (
    checked_calendar,
    closure,
    days_off,
    ends_in_new_year_dip,
    nearest_calendar,
)
from site_builder.model.errors import MonitorError
from site_builder.model.series import DAY, WEEKLY, Series, Signal

CHRISTMAS_WEEK = date(2024, 12, 29)


def weeks(count, depth, last=CHRISTMAS_WEEK, growth=0.0, code="DE", region="A", **fields):
    """Weekly totals of 7,000 on the last day, lowered by holidays of this depth."""
    first = last - (7 * count - 1) * DAY
    due = 1000 * np.exp(
        growth * np.arange(1 - 7 * count, 1) - depth * closure(code, first, 7 * count)
    )
    counts = np.full(7 * count, np.nan)
    counts[6::7] = due.reshape(-1, 7).sum(axis=1).round()
    return Series(region, first, counts, WEEKLY, holidays=code, **fields)


def newest(series):
    found = run_method("trend", [series], MethodChoices())[0]
    return found.lower[-1], found.upper[-1], found.extras["p_growing"][-1]


def error(screened):
    return abs(np.log(screened.counts[-1] / 7000))


def lift(screened):
    return screened.counts[-1] / screened.reported[-1]


@pytest.mark.parametrize(
    ("code", "day", "off"),
    [
        ("DE", date(2025, 4, 21), True),
        ("DE", date(2025, 1, 6), False),
        ("DE-BY", date(2025, 1, 6), True),
        ("US", date(2024, 11, 28), True),
        ("US", date(2025, 4, 21), False),
        ("GR", date(2024, 5, 6), True),
        ("CN", date(2025, 1, 29), True),
        ("DE", date(2022, 12, 25), False),
    ],
)
def test_each_calendar_has_its_own_days_off(code, day, off):
    assert days_off(code, day - DAY, 3)[1] == off


def test_the_days_between_the_years_are_half_closed_only_where_christmas_is_kept():
    assert closure("DE", date(2024, 12, 27), 5).min() >= 0.5
    assert not closure("IL", date(2024, 12, 27), 5).any()


def test_a_calendar_that_lists_every_sunday_has_ordinary_weeks():
    assert not closure("SE", date(2025, 2, 1), 28).any()


@pytest.mark.parametrize(
    ("code", "words"), [("XX", "two-letter"), ("Germany", "such as DE"), ("DE-XY", "DE-BY")]
)
def test_an_unknown_code_says_which_there_are(code, words):
    with pytest.raises(MonitorError, match=words):
        checked_calendar(code)


def test_a_place_takes_the_nearest_calendar():
    assert checked_calendar(" de-by") == "DE-BY"
    assert [nearest_calendar(code) for code in ("US-HSA287", "world")] == ["US", None]
    assert not screen([replace(weeks(20, 0.8), holidays="world")])[0].adjustments


def test_christmas_does_not_end_a_growing_wave():
    wave = weeks(12, depth=0.9, growth=0.03)
    assert newest(replace(wave, holidays=None))[2] < 0.5
    assert newest(wave)[2] > 0.75


def test_a_real_decline_over_christmas_is_still_one():
    assert newest(weeks(12, depth=0.7, growth=-0.04))[2] < 0.1


def test_a_holiday_is_recorded_and_widens_the_interval():
    (screened,) = screen([weeks(10, depth=0.7)])
    last = screened.adjustments[-1]
    assert (last.day, last.kind, last.days) == (CHRISTMAS_WEEK, "holiday", 7)
    assert last.reported == screened.reported[-1] < 5000
    assert screened.counts[-1] == pytest.approx(7000, rel=0.05)
    (low, high, _), ordinary = newest(screened), newest(weeks(10, 0.7, date(2024, 12, 15)))
    assert low < 1 < high
    assert high - low > ordinary[1] - ordinary[0]


def test_easter_in_daily_reports_is_no_decline():
    counts = np.r_[np.full(109, 1000.0), np.full(4, 500)]
    series = Series("A", date(2024, 12, 30), counts)
    assert newest(series)[1] < 1 < newest(replace(series, holidays="DE"))[1]


@pytest.mark.parametrize("depth", [0.3, 1.3])
def test_the_dip_is_learned_from_earlier_years(depth):
    (learned,), (assumed,) = (screen([weeks(count, depth)]) for count in (260, 10))
    assert error(learned) < 0.6 * error(assumed)


def test_a_new_place_learns_from_those_with_the_same_signal():
    new, old = weeks(6, 1.4, region="new"), [weeks(260, 1.4, region=name) for name in "ABC"]
    others = [replace(one, source="another") for one in old]
    assert error(screen([new, *old])[0]) < 0.6 * error(screen([new])[0])
    assert lift(screen([new, *others])[0]) == lift(screen([new])[0])


def test_a_signal_that_has_never_dipped_is_left_alone():
    admissions = weeks(10, 0, signal=Signal("admissions"))
    shares = weeks(10, 0, signal=Signal("consultations", is_rate=True, whole=100_000))
    cases = [weeks(520, 0, region=name) for name in "ABC"]
    assert not any(one.adjustments for one in screen([admissions, shares, *cases]))


def test_the_holiday_under_way_teaches_nothing():
    assert lift(*screen([weeks(30, 0.7)])) == pytest.approx(
        lift(*screen([replace(weeks(30, 0.7), counts=np.r_[weeks(30, 0.7).counts[:-1], 2500])]))
    )


def test_a_forecast_is_told_of_the_holidays_to_come():
    factors, sd = reporting_ahead(*screen([weeks(10, 0.7, date(2024, 12, 15))]), 5)
    assert factors[[0, 4]].tolist() == [1, 1]
    assert factors[1] == pytest.approx(weeks(1, 0.7).counts[-1] / 7000, rel=0.1)
    assert sd[1] > sd[2] > sd[4] == 0
    assert reporting_ahead(*screen([replace(weeks(10, 0.7), holidays=None)]), 2)[0].tolist() == [
        1,
        1,
    ]


def test_the_published_methods_keep_the_counts_as_reported():
    series = Series("A", date(2024, 11, 1), np.full(70, 500.0), holidays="DE")
    (screened,) = screen([series])
    plain, found = run_method("cori", [series, screened], MethodChoices())
    np.testing.assert_array_equal([found.r, found.upper], [plain.r, plain.upper])
    assert screen([screened]) == [screened]
    assert as_reported(screened).log_sd is None


@pytest.mark.parametrize(
    ("depth", "last", "noted"),
    [
        (0.7, CHRISTMAS_WEEK, True),
        (0.7, date(2025, 1, 5), True),
        (0.0, CHRISTMAS_WEEK, False),
        (0.7, date(2025, 1, 26), False),
    ],
)
def test_a_table_without_a_calendar_is_seen_to_end_in_the_dip(depth, last, noted):
    series = weeks(8, depth, last)
    assert ends_in_new_year_dip([replace(series, holidays=None)]) == noted
    assert not ends_in_new_year_dip([series])
