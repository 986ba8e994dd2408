from datetime import date, timedelta

import numpy as np
import pytest

from tests.support.publishers import LAST_DAY, weekly
from tests.support.sources import cases_of, edit_lines, plus
from tests.support.surveillance import ECDC_HOSPITALS, ECDC_LABORATORIES, ECDC_PRACTICES


def test_a_count_is_one_streams_total_without_ages_types_or_the_union(read):
    dataset = read("ecdc")
    assert {each.region for each in dataset.series} == {"CZ", "DE", "FR"}
    assert sum(not each.group for each in dataset.series) == 9
    assert not dataset.notices
    series = cases_of(dataset, "ecdc", "FR", "covid-19", "detections")
    np.testing.assert_array_equal(series.counts[6::7], weekly("FranceSARS-CoV-2", size=50))
    assert (series.end, series.incomplete_days) == (LAST_DAY, 7)
    np.testing.assert_array_equal(series.tests, 5 * series.counts + 9)


def test_the_largest_stream_speaks_for_a_country(read):
    series = cases_of(read("ecdc"), "ecdc", "DE", "rsv")
    np.testing.assert_array_equal(series.counts[6::7], weekly("GermanyRSV", size=20))
    assert series.stream["en"] == "sentinel hospitals"


@pytest.mark.parametrize(
    ("last_week", "as_of", "stream"),
    [
        (35, None, "laboratories outside the sentinels"),
        (34, None, "sentinel practices"),
        (34, date(2020, 9, 1), "laboratories outside the sentinels"),
    ],
)
def test_a_stream_that_is_four_weeks_behind_gives_way(last_week, as_of, stream, read, files):
    def stopped(lines):
        return [x for x in lines if not x.startswith("France") or x[7:15] <= f"2020-W{last_week}"]

    edit_lines(files / ECDC_LABORATORIES, stopped)
    assert cases_of(read("ecdc", as_of=as_of), "ecdc", "FR", "rsv").stream["en"] == stream


def test_a_stream_that_overtakes_another_waits_for_the_next_month(read, files):
    edit_lines(files / ECDC_PRACTICES, plus("France,2020-W37,RSV,RSV,detections,total,99999"))
    assert "laboratories" in cases_of(read("ecdc"), "ecdc", "FR", "rsv").stream["en"]
    edit_lines(files / ECDC_PRACTICES, plus("France,2020-W34,RSV,RSV,detections,total,99999"))
    assert "practices" in cases_of(read("ecdc"), "ecdc", "FR", "rsv").stream["en"]


@pytest.mark.parametrize(
    ("detections", "tests", "expected"),
    [
        ([3, None, 1], [9, None, 9], [3, np.nan, 1]),
        ([3, 0, 1], [9, 0, 9], [3, np.nan, 1]),
        ([3, 0, 1], [9, None, 9], [3, 0, 1]),
        ([3, None, 1], [9, 9, 9], [3, 0, 1]),
        ([700, None, 600], [999, 999, 999], [700, np.nan, 600]),
        ([3, 1, None], [9, 9, 9], [3, 1, np.nan]),
    ],
)
def test_a_week_is_zero_only_if_tests_found_nothing(detections, tests, expected, read, files):
    rows = [
        f"Malta,2020-W{week},RSV,RSV,{indicator},total,{value}"
        for indicator, values in [("detections", detections), ("tests", tests)]
        for week, value in enumerate(values, 36)
        if value is not None
    ]
    edit_lines(files / ECDC_HOSPITALS, plus(*rows))
    series = cases_of(read("ecdc"), "ecdc", "MT")
    np.testing.assert_array_equal(series.counts[6::7], expected)
    assert series.start == LAST_DAY - timedelta(20)


def test_repeated_rows_count_once(read, files):
    edit_lines(files / ECDC_LABORATORIES, lambda lines: lines + lines[1:])
    counts = cases_of(read("ecdc"), "ecdc", "FR", "rsv").counts[6::7]
    np.testing.assert_array_equal(counts, weekly("FranceRSV", size=50))


def test_an_unknown_country_is_named_and_costs_only_itself(read, files):
    edit_lines(files / ECDC_HOSPITALS, plus("Atlantis,2020-W30,RSV,RSV,detections,total,1"))
    dataset = read("ecdc")
    assert dataset.notices == ["ecdc: unknown region ids are left out: 'Atlantis'"]
    assert sum(not each.group for each in dataset.series) == 9
