"""The sources that go below a country or a state: US areas, France and Canada; and ages."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from site_builder.ingest.as_of import until
from site_builder.model.errors import MonitorError
from tests.support.mirror import body, status
from tests.support.publishers import LAST_DAY, weekly
from tests.support.sources import SOURCES, cases_of, edit_lines, plus
from tests.support.surveillance import (
    CANADA,
    CDC_AREAS,
    ECDC_LABORATORIES,
    FIRST_SHARE,
    write_canada,
)


def test_an_area_is_a_place_in_its_state_with_its_countys_value_once(read):
    dataset = read("cdc-areas")
    area = dataset.places["US-HSA287"]
    assert (area.kind, area.names["en"], area.holidays) == ("area", "Chicago area", "US-IL")
    assert [each.code for each in dataset.ancestors_of(area)] == ["US-IL", "US"]
    assert area.includes[0] == "Cook County"
    assert {each.region for each in dataset.series} == {"US-HSA287", "US-HSA153", "US-HSA143"}
    found = cases_of(dataset, "cdc-areas", "US-HSA287", "rsv")
    np.testing.assert_allclose(found.counts[6::7], weekly("287") / 1000)
    assert len(dataset.maps["US-IL", "area"].outlines) == 35


@pytest.mark.parametrize(
    ("column", "mark", "gone"),
    [
        ("ed_trends_rsv", "Limited Data", None),
        ("rsv_threshold_classification", "Data Unavailable", None),
        ("ed_trends_rsv", "No Data", "rsv_threshold_classification"),
    ],
)
def test_a_zero_that_cdc_marks_is_no_report(column, mark, gone, read, files):
    rows = pd.read_parquet(files / CDC_AREAS)
    weeks = sorted(set(rows.week_end))
    rows.loc[rows.week_end.isin(weeks[3:5]), "percent_visits_rsv"] = 0
    rows.loc[rows.week_end == weeks[3], column] = mark
    rows.drop(columns=gone or []).to_parquet(files / CDC_AREAS)
    found = cases_of(read("cdc-areas"), "cdc-areas", "US-HSA287", "rsv").counts[6::7]
    np.testing.assert_array_equal(found[3:5], [np.nan, 0])


def test_a_file_of_areas_without_any_mark_is_refused(read, files):
    rows = pd.read_parquet(files / CDC_AREAS)
    rows.filter(regex="^(?!ed_trends|.*threshold)").to_parquet(files / CDC_AREAS)
    assert "ed_trends_covid" in read("cdc-areas").sources["cdc-areas"].problem


def test_a_new_area_is_named_and_costs_nothing(read, files):
    rows = pd.read_parquet(files / CDC_AREAS).replace({"hsa_nci_id": {"143": "99999"}})
    rows.to_parquet(files / CDC_AREAS)
    dataset = read("cdc-areas")
    assert dataset.notices == ["cdc-areas: unknown region ids are left out: 'US-HSA99999'"]
    assert len(dataset.series) == 6


def test_the_states_visits_for_influenza_are_per_cent(read):
    found = cases_of(read("cdc-influenza-visits"), "cdc-influenza-visits", "US-CA", "influenza")
    np.testing.assert_allclose(found.counts[6::7], weekly("06") / 1000)


def test_every_share_has_its_whole():
    parts = [part for source in SOURCES.values() for part in source.roles.values() if part.unit]
    wholes = {(part.unit["en"].split()[0], part.whole) for part in parts}
    assert wholes == {("%", 100), ("per", 100_000), ("gene", None)}


def test_frances_regions_have_iso_codes_and_those_overseas_are_countries(read):
    dataset = read("odisse-influenza")
    kinds = {code: each.kind for code, each in dataset.places.items()}
    assert kinds == dict.fromkeys(["FR", "RE"], "country") | dict.fromkeys(
        ["FR-IDF", "FR-BRE", "FR-PAC"], "state"
    )
    paris = cases_of(dataset, "odisse-influenza", "FR-IDF")
    assert (paris.end, paris.signal.whole) == (LAST_DAY, 100_000)
    np.testing.assert_array_equal(paris.counts[6::7], weekly("11") * 1.25)
    assert list(dataset.maps["FR", "state"].outlines) == ["FR-IDF", "FR-BRE", "FR-20R"]


@pytest.mark.parametrize(
    ("source", "region", "disease", "group", "share"),
    [
        ("rki-influenza", "DE-BY", "influenza", "60+", 1 / 3),
        ("ecdc", "FR", "rsv", "65+", 1 / 3),
        ("odisse-covid-19", "FR-IDF", "covid-19", "0-4", 2),
    ],
)
def test_an_age_group_stands_beside_its_total(source, region, disease, group, share, read):
    dataset = read(source)
    total, own = (cases_of(dataset, source, region, disease, group=each) for each in ("", group))
    np.testing.assert_allclose(own.counts[6::7], share * total.counts[6::7], atol=1)


def test_a_week_whose_ages_are_largely_unknown_has_no_groups(read, files):
    unknown = [
        f"France,2020-W{week},RSV,RSV,detections,unk,{n}" for week, n in [(11, 1), (12, 300)]
    ]
    edit_lines(files / ECDC_LABORATORIES, plus(*unknown))
    dataset = read("ecdc")
    assert {each.group for each in dataset.series} == {"", "65+"}
    old = cases_of(dataset, "ecdc", "FR", "rsv", group="65+").counts[6::7]
    assert np.flatnonzero(np.isnan(old)).tolist() == [2]


def test_only_covid_19_is_read_given_its_tests(read):
    tested = [each for each in read("ecdc", "flunet", "rvdss").series if each.tests is not None]
    assert {each.source for each in tested} == {"ecdc", "flunet", "rvdss"}
    assert all(each.signal.given_tests == (each.disease == "covid-19") for each in tested)


def test_canada_has_its_provinces_with_the_tests_of_each_release(read):
    dataset = read("rvdss")
    assert {each.region for each in dataset.series} == {"CA", "CA-ON"}
    assert list(dataset.maps["CA", "state"].outlines) == ["CA-AB", "CA-ON"]
    then = cases_of(until(dataset, LAST_DAY - timedelta(7)), "rvdss", "CA-ON", "rsv")
    assert then.counts[-1] == int(FIRST_SHARE * weekly("Canada")[-3])
    np.testing.assert_array_equal(then.tests, 5 * then.counts)


def season(folder, year, weeks):
    saturday = date.fromisocalendar(year, 35, 6)
    rows = [(saturday + timedelta(weeks=week), year + week) for week in range(weeks)]
    write_canada(folder / f"rvdss_{year}_{year + 1}.csv", rows)


@pytest.fixture
def canada(night, newer, tmp_path):
    """A night on this day, with the first season whole."""
    season(newer.folder, 2022, 52)
    return lambda *day: night("rvdss", cache=tmp_path / "new", today=date(*day))


@pytest.mark.parametrize("reply", [status(404), body(b"time_value,issue,geo_value\n"), body(b"")])
def test_a_new_seasons_file_may_be_late(reply, canada, newer):
    newer.always("rvdss_2023_2024.csv", reply)
    early, late = canada(2023, 9, 10), canada(2023, 11, 1)
    found = early.sources["rvdss"]
    assert (found.state, found.whole, found.overdue, early.notices) == ("fresh", True, False, [])
    assert late.sources["rvdss"].overdue
    assert "rvdss: a season is lacking (rvdss_2023_2024.csv" in late.notices[0]


def test_seasons_are_joined_for_ever_and_old_ones_are_fetched_once(canada, newer):
    season(newer.folder, 2023, 52)
    season(newer.folder, 2031, 3)
    canada(2031, 9, 20)
    dataset = canada(2031, 9, 21)
    found = cases_of(dataset, "rvdss", "CA", "influenza")
    assert found.counts[6::7][[0, 50, 52, -2]].tolist() == [2022, 2072, 2023, 2032]
    assert (found.end, found.incomplete_days) == (date(2031, 9, 13), 7)
    assert found.as_published(date(2023, 9, 8)).end == date(2023, 9, 2)
    assert (dataset.sources["rvdss"].state, len(dataset.notices)) == ("fresh", 7)
    assert (newer.statuses(CANADA), newer.statuses("rvdss_2031_2032.csv")) == ([200], [200, 304])


def test_seasons_need_the_year_in_their_files_name(configured):
    with pytest.raises(MonitorError, match="first_season needs"):
        configured("[sources.rki-rsv]\nfirst_season = 2020-09-01")
