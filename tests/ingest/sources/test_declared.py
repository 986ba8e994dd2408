"""Sources and diseases that take a few lines of TOML."""

import shutil
from datetime import date, timedelta

import numpy as np
import pytest

from site_builder.config import owner as layers
from site_builder.ingest.download.cache import run_now
from site_builder.ingest.sources.public import load_public
from site_builder.ingest.tables import TableOptions
from site_builder.model.errors import MonitorError
from tests.ingest.sources.conftest import TODAY
from tests.support.sources import cases_of, edit_lines, plus, without
from tests.support.surveillance import FLUNET

MUMPS = '[diseases.mumps]\nname = "Mumps"\nserial_interval = [18, 4]\ndelay = 20\n'
CLINICS = """
[sources.clinics]
name = "Clinics"
url = "https://example.org/weekly.csv?key=1"
disease = "rsv"
"""
ONLY_CLINICS = f"""disease = "rsv"
diseases.covid-19.sources = []
diseases.influenza.sources = []
diseases.rsv.sources = ["clinics"]
{CLINICS}"""


@pytest.fixture
def table(files):
    def write(*regions, folder=files):
        rows = [
            f"2020-W{week},{region},{ages},{(week if week % 2 == 0 else 20) * size}"
            for week in range(30, 39)
            for region in regions
            for ages, size in [("all", 10), ("old", 3)]
        ]
        (folder / "weekly.csv").write_text("\n".join(["week,region,age,cases", *rows]), "utf-8")

    return write


@pytest.fixture
def declared(gathered):
    return lambda text="", **more: gathered(f'{ONLY_CLINICS}where.age = "all"\n{text}', **more)[0]


def test_an_owners_source_joins_its_disease_with_all_that_is_declared(gathered, table):
    table("Bayern", "Tirol", "Sonstige")
    dataset, _ = gathered(f"""{CLINICS}
        signal = "consultations"
        where = {{ age = "all" }}
        rates = true
        incomplete = 1
        licence = "CC BY-NC 4.0"
        regions = {{ Bayern = "DE-BY", Tirol = "AT-7" }}
    """)
    series = cases_of(dataset, "clinics", "AT-7", "rsv", "consultations")
    assert series.counts[6::7].tolist() == [300, 200, 320, 200, 340, 200, 360, 200, 380]
    assert (series.signal.is_rate, series.incomplete_days) == (True, 7)
    assert {each.region for each in dataset.series if each.source == "clinics"} == {"AT-7", "DE-BY"}
    assert (dataset.places["AT-7"].names["de"], dataset.places["AT-7"].parent) == ("Tirol", "AT")
    assert dataset.sources["clinics"].share_alike
    assert cases_of(dataset, "rki-rsv", "DE")


@pytest.mark.parametrize("text", [CLINICS, MUMPS + CLINICS.replace("rsv", "mumps")])
def test_a_built_in_source_or_disease_takes_one_file(text, gathered, table, tmp_path, monkeypatch):
    table("France")
    shutil.copytree(layers.BUILT_IN, tmp_path / "config", ignore=shutil.ignore_patterns("*.p[oy]*"))
    (tmp_path / "config/sources/new.toml").write_text(f'{text}where.age = "all"', "utf-8")
    monkeypatch.setattr(layers, "BUILT_IN", tmp_path / "config")
    disease = "mumps" if MUMPS in text else "rsv"
    assert cases_of(gathered()[0], "clinics", "FR", disease).counts[-1] == 380


@pytest.mark.parametrize(
    ("regions", "text", "codes", "notice"),
    [
        (["France", "DEU", "Bavaria", "Georgia"], "", {"FR", "DE", "DE-BY", "GE"}, ""),
        (["Georgia", "CA", "DE", "US"], 'within = "US"', {"US-GA", "US-CA", "US-DE", "US"}, ""),
        (["North", "South"], "", {"North", "South"}, ""),
        (["BY", "HH"], "", {"BY (clinics)", "HH (clinics)"}, "give within or regions"),
        (["BY", "9x"], 'within = "DE"', {"DE-BY"}, "left out: '9x'"),
        (["A", "B"], 'regions = { A = "FR", B = "FR" }', {"FR"}, "only one is used: 'A', 'B'"),
        (["A", "B"], 'regions = { A = "FR", C = "IT" }', {"FR"}, "the file has no 'C'"),
    ],
)
def test_regions_become_places_only_where_that_is_sure(
    regions, text, codes, notice, declared, table
):
    table(*regions)
    dataset = declared(text)
    assert {each.region for each in dataset.series} == codes
    assert [notice in each for each in dataset.notices] == [True] * bool(notice)


def test_a_column_that_splits_the_rows_is_not_summed_silently(gathered, table):
    table("France")
    found = gathered(CLINICS)[0].sources["clinics"]
    assert (found.state, found.fault) == ("missing", "unreadable")
    assert "age" in found.problem


def test_an_owners_source_is_vetted_like_ours(declared, table, newer):
    table("France", "Italy")
    table("France", "Italy", folder=newer.folder)
    edit_lines(newer.folder / "weekly.csv", without("2020-W38"))
    assert "ends on 2020-09-13" in declared(mirror=newer.url).sources["clinics"].problem
    table("France", "Italy", folder=newer.folder)
    edit_lines(newer.folder / "weekly.csv", plus("2020-W39,France,all,5"))
    dataset = declared(mirror=newer.url, today=date(2020, 9, 24))
    assert cases_of(dataset, "clinics", "FR").complete().end == date(2020, 9, 20)
    assert cases_of(dataset, "clinics", "IT").incomplete_days == 0


def test_an_owners_log_gives_an_exact_look_back(gathered, files):
    days = [date(2020, 9, 1) + timedelta(day) for day in range(9)]
    rows = [f"{day},{day + timedelta(lag)},{10 * lag}" for day in days for lag in (1, 2)]
    (files / "weekly.csv").write_text("\n".join(["date,published,cases", *rows]), "utf-8")
    dataset, _ = gathered(f'{ONLY_CLINICS}within = "FR"', as_of=date(2020, 9, 4))
    series = cases_of(dataset, "clinics", "FR")
    assert (series.counts.tolist(), series.in_hindsight) == ([20, 20, 10], False)


def test_two_sources_may_read_one_file(gathered, table, newer):
    table("France", folder=newer.folder)
    other = CLINICS.replace("clinics", "elderly")
    dataset, _ = gathered(f'{CLINICS}where.age = "all"{other}where.age = "old"', mirror=newer.url)
    assert [cases_of(dataset, key, "FR").counts[-1] for key in ("clinics", "elderly")] == [380, 114]


def test_one_line_leaves_flunet_out(gathered, newer):
    dataset, _ = gathered("sources.flunet.enabled = false", mirror=newer.url)
    assert "flunet" not in {*dataset.sources, *(each.source for each in dataset.series)}
    assert not newer.statuses(FLUNET)


def test_a_source_gives_only_the_diseases_that_list_it(gathered):
    dataset, _ = gathered('diseases.rsv.sources = ["rki-rsv"]')
    ecdc = {each.disease for each in dataset.series if each.source == "ecdc"}
    assert ecdc == {"covid-19", "influenza"}


def test_a_configuration_of_the_first_release_keeps_its_meaning(gathered):
    dataset, _ = gathered(f"""version = 1
        diseases.covid-19.sources = ["rki", "jhu"]
        diseases.influenza.sources = []
        diseases.rsv.sources = ["rki-rsv"]
        {MUMPS}sources = ["rki-rsv"]
    """)
    assert {each.source for each in dataset.series} == {"jhu", "rki", "rki-deaths", "rki-rsv"}
    borrowed, own = (cases_of(dataset, "rki-rsv", "DE", key) for key in ("mumps", "rsv"))
    np.testing.assert_array_equal(borrowed.counts, own.counts)


def test_what_is_remembered_of_a_file_depends_on_its_content_and_its_keys(files, table, configured):
    def fingerprint(text):
        def run(function, reading):
            found.append(reading.fingerprint)
            return run_now(function, reading)

        found, options = [], {"config": configured(CLINICS + text), "run": run}
        load_public(["clinics"], files, today=TODAY, offline=True, mirror=None, **options)
        return found[0]

    table("France")
    first = fingerprint('where.age = "all"')
    assert first == fingerprint('where.age = "all"') != fingerprint('where.age = "old"')
    table("Greece")
    assert first != fingerprint('where.age = "all"')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{CLINICS}colum = 'x'", "sources.clinics: unknown key 'colum'; did you mean 'column'"),
        (CLINICS.replace("rsv", "rvs"), "unknown disease 'rvs'; did you mean 'rsv'"),
        (CLINICS.replace('disease = "rsv"', ""), "disease is missing"),
        (CLINICS.replace("https", "file"), "is no address"),
        (CLINICS.replace("clinics", "own"), "stands for --cases"),
        (f"{CLINICS}file = '../x.csv'", "cannot name its copy"),
        (f"{CLINICS}file = 'manifest.json'", "cannot name its copy"),
        (f"{CLINICS}file = 'viw_fnt.csv'", "would both keep a copy"),
        (f"{CLINICS}signal = 'rumours'", "sources.clinics.signal"),
        (f"{CLINICS}unit = '%'", "only rates have a unit"),
        (f"{CLINICS}continues = 'clinics'", "would continue itself"),
        (f"{CLINICS}pauses = [['12-18', 'spring']]", "write [2026-05-22"),
        (f"{CLINICS}exact = true", "needs date_column and column"),
        (f"{CLINICS}reader = 'flunit'", "did you mean 'flunet'"),
        (f"{CLINICS}reader = 'rki'", "need the roles national, districts"),
        ("diseases.rsv.sources = ['ecdx']", "unknown source 'ecdx'; did you mean 'ecdc'"),
        (f"{MUMPS}sources = ['ecdc']", "'ecdc' has covid-19, influenza, rsv only"),
    ],
)
def test_a_fault_in_a_declaration_is_named(text, message, gathered):
    with pytest.raises(MonitorError) as raised:
        gathered(text)
    assert message in str(raised.value)


def test_an_own_table_is_labelled_and_its_reading_is_told(gathered, tmp_path):
    (tmp_path / "t.csv").write_text("date,cases\n2020-09-01,3\n2020-09-02,4\n", "utf-8")
    dataset, said = gathered(f'cases = "t.csv"\n{MUMPS}', as_of=date(2020, 9, 2))
    assert cases_of(dataset, "own", "all", "mumps", "cases").in_hindsight
    assert "read counts from 'cases'" in said[0]


def test_an_own_table_brings_its_diseases_and_its_population(gathered, tmp_path):
    rows = [f"2020-09-0{day},{name},3,900" for day in (1, 2) for name in ("Masern", "Mumps")]
    (tmp_path / "t.csv").write_text("\n".join(["date,what,cases,people", *rows]), "utf-8")
    options = TableOptions(disease_column="what", population="people")
    dataset, _ = gathered(f'cases = "t.csv"\n{MUMPS}', table_options=options)
    assert {each.disease for each in dataset.series} == {"measles", "mumps"}
    assert dataset.places["all"].population == 900
