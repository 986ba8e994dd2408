import shutil
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from site_builder.ingest.as_of import until
from site_builder.ingest.sources.public import load_public
from tests.support.mirror import Mirror
from tests.support.publishers import RSV, WHO
from tests.support.sources import SOURCES, cases_of


@pytest.fixture(scope="module")
def real(reference_data, remembering):
    folder = reference_data / "sources"
    return load_public(
        SOURCES, folder, today=date.today(), offline=True, mirror=None, run=remembering
    )


def test_the_real_files_pass_every_check_of_a_download(
    reference_data, tmp_path, patience, remembering
):
    with Mirror(reference_data / "sources") as mirror:
        dataset = load_public(
            SOURCES, tmp_path, today=date.today(), offline=False, mirror=mirror.url, run=remembering
        )
    assert {source.state for source in dataset.sources.values()} == {"fresh", "closed"}
    # The stored copies lack FluNet's RSV and Canada's newest seasons.
    assert [
        each for each in dataset.notices if not each.startswith(("flunet: no", "rvdss: a"))
    ] == []


def test_every_real_file_is_read(real):
    assert [each.problem for each in real.sources.values() if each.problem] == []


def test_counts_equal_those_that_ilmenau_published(real, reference_data):
    published = pd.read_csv(reference_data / "reference/ilmenau_published.csv.gz")
    ours = {f"{name}_R.csv": cases_of(real, *key) for key, name in real.ilmenau_names.items()}
    assert set(published.file) - set(ours) == {"Western Sahara_JHU_R.csv"}
    for name, rows in published.groupby("file"):
        # That site tripled New Zealand's dates and left countries out of the world.
        if name.startswith(("Western Sahara", "New Zealand", "World")):
            continue
        theirs = rows["new.cases"].to_numpy()
        assert str(ours[name].start) == rows.date.iloc[0]
        if "_JHU" in name:
            np.testing.assert_array_equal(ours[name].counts, theirs, err_msg=name)
        else:  # RKI has revised its counts since.
            assert np.abs(ours[name].counts[: len(theirs)] - theirs).sum() < 0.01 * theirs.sum()


def test_all_411_districts_have_a_name_of_their_own(real):
    districts = [region for region in real.places.values() if region.kind == "district"]
    assert len({region.names["en"] for region in districts}) == 411
    assert all(region.population for region in districts)


def test_whos_release_with_semicolons_is_read(real, reference_data, tmp_path):
    shutil.copy(reference_data / "variants/who_semicolon_dmy.csv", tmp_path / WHO)
    variant = load_public(["who"], tmp_path, today=date.today(), offline=True, mirror=None)
    ours, usual = cases_of(variant, "who", "IT"), cases_of(real, "who", "IT")
    assert ours.start == usual.start
    np.testing.assert_array_equal(ours.counts[:700], usual.counts[:700])


def reports(series):
    values = pd.Series(series.counts, pd.date_range(series.start, series.end))
    return values.dropna().to_dict()


def published(rows, dates, column):
    return dict(zip(dates, rows[column], strict=True))


def sundays(weeks):
    return pd.to_datetime(weeks + "-7", format="%G-W%V-%u")


@pytest.mark.parametrize(("region", "code"), [("US", "US"), ("US-CA", "06")])
def test_cdcs_values_are_those_of_its_files(region, code, real, reference_data):
    rows = pd.read_csv(reference_data / "sources/target-hospital-admissions.csv", dtype={1: str})
    rows = rows[(rows.location == code) & ~rows.date.between("2024-05-01", "2024-11-06")].dropna()
    found = reports(cases_of(real, "cdc-influenza", region))
    assert found == published(rows, pd.to_datetime(rows.date), "value")
    log = pd.read_parquet(reference_data / "sources/rsv-forecast-hub_time-series.parquet")
    log = log[(log.location == code) & (log.target == "wk inc rsv hosp")]
    for day in (date(2025, 2, 2), date(2025, 7, 20), date(2025, 10, 30)):
        rows = log[log.as_of == log.as_of[log.as_of <= day].max()]
        found = reports(cases_of(until(real, day), "cdc-rsv", region, signal="admissions"))
        assert found == published(rows, pd.to_datetime(rows.target_end_date), "observation")


@pytest.mark.parametrize(
    ("region", "name", "file"),
    [
        ("FR", "France", "nonSentinelTestsDetections.csv"),
        ("DE", "Germany", "SARITestsDetectionsPositivity.csv"),
    ],
)
def test_ecdcs_values_are_those_of_one_file(region, name, file, real, reference_data):
    rows = pd.read_csv(reference_data / "sources" / file).query(
        f"countryname == '{name}' and pathogentype == 'Influenza' and age == 'total' "
        "and indicator == 'detections' and value > 0"
    )
    found = reports(cases_of(real, "ecdc", region, "influenza"))
    positive = {day: value for day, value in found.items() if value}
    assert positive == published(rows, sundays(rows.yearweek), "value")


@pytest.mark.parametrize(("region", "stream"), [("JP", "SENTINEL"), ("BR", "NONSENTINEL")])
def test_flunets_values_are_those_of_one_stream(region, stream, real, reference_data):
    rows = pd.read_csv(reference_data / "sources/VIW_FNT.csv").query(
        f"ISO2 == '{region}' and ORIGIN_SOURCE == '{stream}' and SPEC_PROCESSED_NB + INF_ALL > 0"
    )
    ends = pd.to_datetime(rows.ISO_WEEKSTARTDATE) + timedelta(6)
    assert reports(cases_of(real, "flunet", region)) == published(rows, ends, "INF_ALL")


def test_chicagos_values_are_those_of_cook_county(real, reference_data):
    rows = pd.read_parquet(
        reference_data / "sources/nssp_latest.parquet", filters=[("fips", "=", "17031")]
    )
    found = reports(cases_of(real, "cdc-areas", "US-HSA287", "influenza"))
    assert found == published(rows, pd.to_datetime(rows.week_end), "percent_visits_influenza")


@pytest.mark.parametrize(("ages", "group"), [("Tous âges", ""), ("00-04 ans", "0-4")])
def test_the_values_of_paris_are_those_of_its_region(ages, group, real, reference_data):
    rows = pd.read_csv(reference_data / "sources/odisse_influenza_regions.csv")
    rows = rows[(rows["Région"] == "Île-de-France") & (rows["Classe d'âge"] == ages)]
    ends = pd.to_datetime(rows.iloc[:, 0]) + timedelta(6)
    found = reports(cases_of(real, "odisse-influenza", "FR-IDF", group=group))
    assert found == pytest.approx(
        published(rows, ends, "Taux de passages aux urgences pour grippe")
    )


@pytest.mark.parametrize("day", [date(2025, 2, 2), date(2026, 7, 1)])
def test_ontarios_values_and_tests_are_those_published_by_then(day, real, reference_data):
    rows = pd.concat(map(pd.read_csv, sorted(reference_data.glob("sources/rvdss_*.csv"))))
    rows = rows[(rows.geo_value == "on") & (rows.issue <= str(day))].sort_values("issue")
    found = cases_of(real, "rvdss", "CA-ON", "influenza").as_published(day)
    ends = pd.to_datetime(rows.time_value)
    assert reports(found) == pytest.approx(published(rows, ends, "flu_positive_tests"))
    assert reports(replace(found, counts=found.tests)) == published(rows, ends, "flu_tests")


def test_bavarias_ages_are_those_of_rkis_file(real, reference_data):
    rows = pd.read_csv(reference_data / "sources/IfSG_Influenzafaelle.tsv", sep="\t")
    rows = rows[(rows.Region == "Bayern") & (rows.Altersgruppe == "00-14")]
    children = cases_of(real, "rki-influenza", "DE-BY", group="0-14")
    found = {day: value for day, value in reports(children).items() if value}
    assert found == published(rows, sundays(rows.Meldewoche), "Fallzahl")
    assert 1.8e6 < children.population < 2e6


def test_germanys_rates_are_those_of_rkis_files(real, reference_data):
    rows = pd.read_csv(reference_data / "sources/amelag_aggregierte_kurve.tsv", sep="\t")
    rows = rows[(rows.typ == "SARS-CoV-2") & (rows.n >= 20)]
    found = reports(cases_of(real, "rki-wastewater", "DE", "covid-19"))
    assert found == pytest.approx(published(rows, pd.to_datetime(rows.datum), "viruslast"))
    rows = pd.read_csv(reference_data / "sources/SARI-Hospitalisierungsinzidenz.tsv", sep="\t")
    rows = rows[(rows.SARI == "RSV") & (rows.Altersgruppe == "00+")].dropna()
    expected = published(rows, sundays(rows.Kalenderwoche), "Hospitalisierungsinzidenz")
    assert reports(cases_of(real, "rki-sari", "DE", "rsv")) == expected


def test_rkis_release_with_two_days_of_a_week_ends_unfinished(reference_data, tmp_path, patience):
    (tmp_path / "served").mkdir()
    shutil.copy(reference_data / f"releases/2025-01-30_{RSV}", tmp_path / "served" / RSV)
    with Mirror(tmp_path / "served") as mirror:
        for day in (date(2025, 1, 30), date(2025, 2, 10)):
            found = load_public(["rki-rsv"], tmp_path, today=day, offline=False, mirror=mirror.url)
            series = cases_of(found, "rki-rsv", "DE")
            assert (series.end, series.complete().end) == (date(2025, 2, 2), date(2025, 1, 26))
