"""A level epidemic stays level however it is reported."""

import numpy as np
import pytest
from numpy import nan

from site_builder.methods.screening import daily_counts, screen
from site_builder.model.results import Reason

WEEKLY_IN_ZEROS = [0] * 6 + [700]
LEVEL_DAYS = {
    "backlog": [5000] * 50 + [140_000] + [5000] * 20,
    "backlog on the newest day": [5000] * 50 + [140_000],
    "backlog on two days": [500] * 50 + [9000, 7000] + [500] * 20,
    "negative correction": [900] * 45 + [-1300] + [900] * 25,
    "negative correction on the newest day": [900] * 45 + [-1300],
    "turns weekly": [100] * 42 + WEEKLY_IN_ZEROS * 6,
    "first weekly report": [100] * 42 + WEEKLY_IN_ZEROS,
    "turns weekly without rows": [100] * 42 + ([nan] * 6 + [700]) * 6,
    "first weekly report without rows": [100] * 42 + [nan] * 6 + [700],
    "turns daily": WEEKLY_IN_ZEROS * 6 + [100] * 42,
    "weekly from midweek": [0, 0, 700] + WEEKLY_IN_ZEROS * 8,
    "weekly report a day late": WEEKLY_IN_ZEROS * 5 + [0] * 7 + [800] + [0] * 5 + [600],
    "fortnightly": ([0] * 13 + [1400]) * 6,
    "weekends off": [240, 80, 80, 80, 80, 0, 0] * 9 + [240],
    "weekends left out": [240, 80, 80, 80, 80, nan, nan] * 9 + [240],
    "holiday": [200] * 40 + [0] * 4 + [1000] + [200] * 20,
    "rows lost": [200] * 40 + [nan] * 4 + [200] * 20,
    "rows lost before the newest day": [200] * 40 + [nan] * 2 + [200],
    "zeros that are never made up": [200] * 40 + [0] * 6 + [200] * 20,
    "weekday pattern": [60, 150, 140, 130, 120, 70, 30] * 9 + [60, 150, 140],
}
LEVEL_WEEKS = {
    "week missing": [700] * 8 + [nan] + [700] * 4,
    "week missing and made up": [700] * 8 + [nan, 1400] + [700] * 4,
    "week of zero": [700] * 8 + [0] + [700] * 4,
    "token weeks": [700] * 8 + [1, 700, 2, 700, 1, 700, 3, 700, 1],
    "backlog": [700] * 8 + [9000] + [700] * 4,
    "backlog in the newest week": [700] * 8 + [9000],
    "negative correction": [700] * 8 + [-50] + [700] * 4,
}


@pytest.mark.parametrize("fault", LEVEL_DAYS)
def test_a_fault_in_daily_reports_leaves_r_at_one(curve, fault):
    assert curve(LEVEL_DAYS[fault]).r == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("fault", LEVEL_WEEKS)
def test_a_fault_in_weekly_reports_leaves_r_at_one(curve, fault):
    r = curve(LEVEL_WEEKS[fault], weekly=True).r
    assert r[:-7] == pytest.approx(1, abs=0.005)
    assert np.nanmax(np.abs(r - 1)) < 0.005


def adjusted(found):
    return [((a.day - found.start).days, a.kind, a.reported, a.days) for a in found.adjustments]


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        ("backlog", [(50, "backlog", 140_000, 1)]),
        ("negative correction", [(45, "correction", -1300, 1)]),
        ("holiday", [(44, "spread", 1000, 5)]),
        ("rows lost", []),
        ("weekday pattern", []),
    ],
)
def test_what_is_spread_or_set_aside_is_recorded(curve, fault, expected):
    assert adjusted(curve(LEVEL_DAYS[fault])) == expected


def test_ordinary_weekly_totals_are_no_adjustments(curve):
    found = curve(LEVEL_WEEKS["week missing and made up"], weekly=True)
    assert adjusted(found) == [(69, "spread", 1400, 14)]


def test_a_token_week_is_recorded(curve):
    found = curve([700] * 8 + [1] + [700] * 4, weekly=True)
    assert adjusted(found) == [(62, "token", 1, 7)]


def test_the_peak_of_a_steep_wave_is_no_backlog(curve):
    weeks = [150] * 6 + [1100, 11_000, 40_000, 24_000, 8000, 2400, 750, 200]
    assert adjusted(curve(weeks, weekly=True)) == []


def test_screened_counts_are_spread_or_unknown(panel):
    counts = [50] * 20 + [0, 0, 150] + [50] * 10 + [-5] + [50] * 10 + [0]
    expected = [50] * 33 + [nan] + [50] * 10 + [nan]
    np.testing.assert_array_equal(daily_counts(*screen(panel(counts))), expected)


def test_zeros_among_small_counts_are_counts(panel):
    counts = [1, 0, 2, 0, 0, 3, 1, 0] * 5
    assert daily_counts(*screen(panel(counts))).tolist() == counts


@pytest.mark.parametrize("silence", [0, nan])
@pytest.mark.parametrize("days", [1, 60])
def test_silence_at_the_end_is_a_report_not_yet_made(curve, silence, days):
    found = curve([600] * 50 + [silence] * days)
    assert found.r[:50] == pytest.approx(1, abs=0.005)
    assert (found.reasons[50:] == Reason.NO_REPORT).all()


@pytest.mark.parametrize("silence", [0, nan])
def test_nothing_is_carried_across_a_long_silence(curve, silence):
    found = curve([600] * 50 + [silence] * 40 + [60] * 50)
    assert (found.reasons[50:90] == Reason.NO_REPORT).all()
    assert np.r_[found.r[:50], found.r[90:]] == pytest.approx(1, abs=0.005)


def test_a_backlog_after_a_long_silence_is_no_wave(curve):
    found = curve([600] * 50 + [0] * 40 + [24_600] + [600] * 50)
    assert np.nanmax(np.abs(found.r - 1)) < 0.005


@pytest.mark.parametrize("levels", [(6000, 30_000), (900, 200)])
def test_an_overnight_change_in_what_is_counted_is_no_wave(curve, levels):
    assert curve(np.repeat(levels, 45)).r == pytest.approx(1, abs=0.005)


def test_one_thin_week_does_not_turn_the_trend(curve):
    found = curve([5000] * 12 + [1500] + [5000] * 8, weekly=True)
    assert found.r == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("min_cases", [None, 0])
def test_no_cases_give_no_number(curve, min_cases):
    found = curve([0] * 90, min_cases=min_cases)
    assert np.isnan(found.r).all()
    assert found.main_reason == Reason.TOO_FEW_CASES


def test_an_epidemic_that_fades_declines_and_then_has_no_number(curve):
    found = curve([60] * 40 + [30, 14, 8, 3, 1, 0, 1, 0, 0, 1] + [0] * 40)
    assert np.nanmax(found.upper[44:]) < 1
    assert (found.reasons[60:] == Reason.TOO_FEW_CASES).all()


def test_an_overnight_step_is_recorded(curve):
    assert adjusted(curve([1000] * 50 + [5000] * 50)) == [(50, "step", 5000, 1)]
