from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from site_builder.methods.screening.plausibility import held_back_note, hold_back
from site_builder.model.series import Revisions, Series, Signal

START = date(2025, 1, 6)
USUAL = [300, 340, 310, 280, 330, 320]
SHARE = Signal("emergency-visits", is_rate=True, whole=100)


def weekly(values, region="A", **fields):
    counts = np.full(7 * len(values), np.nan)
    counts[6::7] = values
    return Series(region, START, counts, 7, **fields)


def held(*every):
    """The numbers of the first series' weeks that are held back, with the reasons."""
    return {(each.day - START).days // 7: each.reason for each in hold_back(every)[0].held_back}


@pytest.mark.parametrize(
    ("newest", "expected"),
    [
        ([3_000], {}),
        ([300_000], {6: "rise"}),
        ([300_000, 310_000], {6: "rise", 7: "rise"}),
        ([300_000, 310_000, 290_000], {}),
        ([300_000, 300], {6: "rise"}),
        ([300_000, 300, 310, 320], {6: "rise"}),
        ([3, 2, 300], {}),
        ([80, 100, 4000], {}),
        ([0, 0, 0, 0, 0, 0, 30_000], {}),
        ([1], {}),
    ],
)
def test_a_leap_is_held_back_until_later_reports_bear_it_out(newest, expected):
    assert held(weekly(USUAL + newest)) == expected


def test_a_backlog_below_the_record_is_left_to_the_later_screening():
    past = [9000, *USUAL, *USUAL, 20_000]
    assert held(weekly([*past, 300])) == {13: "rise"}
    assert held(weekly([*past, 300, 300])) == {}


def test_a_first_wave_may_come_at_once_but_not_thousandfold():
    assert held(weekly([3, 8, 5, 900])) == {}
    assert held(weekly([3, 8, 5, 5000])) == {3: "rise"}
    assert held(weekly([0, 0, 0.002, 0.009, 0.5], signal=SHARE)) == {}


@pytest.mark.parametrize(
    ("newest", "reason", "words"),
    [(45, "rise", "90 times"), (0.004, "fall", "1/100"), (101, "whole", "than the whole")],
)
def test_a_share_in_another_unit(newest, reason, words):
    series = weekly([0.4, 0.5, 0.45, newest], signal=SHARE)
    assert held(series) == {3: reason}
    assert words in held_back_note(*hold_back([series]))


def test_more_than_the_population_is_never_believed_unless_the_population_is_wrong():
    values = [*USUAL, 3000, 6000, 6000, 6000]
    assert held(weekly(values, population=5000)) == dict.fromkeys([7, 8, 9], "population")
    assert held(weekly(values, population=200)) == {}
    assert 6 in held(weekly(values, population=100_000, signal=Signal("admissions")))


def test_a_slip_in_a_whole_file_is_caught_in_its_small_places_too():
    small, large = weekly([2, 3, 2, 2, 3, 2, 200]), [weekly([*USUAL, 32_000], x) for x in "BCD"]
    assert held(small) == held(small, *(replace(x, source="other") for x in large)) == {}
    assert held(small, *large) == {6: "rise"}


def test_the_value_is_gone_with_its_reason_and_a_second_pass_changes_nothing():
    [series] = hold_back([weekly([*USUAL, 320_000])])
    assert series.last_report == START + timedelta(41)
    assert held_back_note(series) == (
        "A: held back as implausible: 2025-02-23 (about 1,000 times the reports before it); "
        "a leap counts once 2 more reports bear it out"
    )
    assert hold_back([series]) == [series]
    assert series.until(series.last_report).held_back == ()


def test_a_slip_that_was_corrected_leaves_the_log():
    series = weekly(USUAL)
    days = np.datetime64(series.end) + np.array([4, 11])
    log = Revisions(days, np.repeat(np.datetime64(series.end), 2), np.array([3e5, 320]), days)
    assert hold_back([replace(series, revisions=log)])[0].revisions.values.tolist() == [320]


@pytest.mark.parametrize("period", [("2020-01", "2020-03-25"), ("2021-11", "2022-03")])
def test_the_first_wave_and_omicron_get_through_in_every_country(reference_data, period):
    file = reference_data / "sources/WHO-COVID-19-global-data.csv"
    rows = pd.read_csv(file, keep_default_na=False, na_values=[""])
    weeks = rows.pivot_table("New_cases", "Date_reported", "Country_code", dropna=False)
    for last in weeks.loc[slice(*period)].index:
        every = [weekly(own, code) for code, own in weeks.loc[:last].items()]
        newest = [
            x.region for x in hold_back(every) if x.held_back and x.held_back[-1].day == x.end
        ]
        assert not newest, last
