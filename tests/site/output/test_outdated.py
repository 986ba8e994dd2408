"""No published page is lost on a night when sources have no usable copy."""

import gzip
import json
import shutil

import pytest

from site_builder.site.archive import past_builds, regions_led_by
from tests.support import publishers
from tests.support.builds import epoch, files_of, status_of
from tests.support.sites import Html, build

CONFIG = """
diseases.covid-19.sources = ["who", "rki"]
diseases.influenza.sources = []
diseases.rsv.sources = ["rki-rsv"]
"""
COVID_FILES = publishers.WHO, publishers.RKI_NATIONAL, publishers.RKI_DISTRICTS
FRANCE = "en/region/fr/index.html"


def night(folder, number, config=CONFIG):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOURCE_DATE_EPOCH", epoch(publishers.DAYS + number))
        flags = "--offline", "--strict", "--data", folder / "data", "--archive", folder / "archive"
        return build(folder, *flags, config=config)


def write_sources(folder):
    """With RSV in Germany and Bavaria alone, the nights without COVID-19 are short."""
    rsv = publishers.write_sources(folder) / publishers.RSV
    header, *lines = rsv.read_bytes().splitlines(keepends=True)
    few = [line for line in lines if line.split(b"\t")[2] in (b"00", b"09")]
    rsv.write_bytes(b"".join([header, *few]))


def pages_of(site):
    return {path.relative_to(site).as_posix() for path in site.rglob("*.html")}


@pytest.fixture(scope="module")
def published(made_once):
    """A machine after a good night, on which all COVID-19 files have since been lost."""

    def fill(folder):
        write_sources(folder / "data")
        night(folder, 0)
        for name in COVID_FILES:
            (folder / "data" / name).unlink()

    return made_once("kept-published", fill)


@pytest.fixture(scope="module")
def carried(made_once, published):
    def fill(folder):
        night(shutil.copytree(published, folder, dirs_exist_ok=True), 1)

    return made_once("kept-carried", fill) / "site"


@pytest.fixture(scope="module")
def stood_in(made_once, published):
    """After the second night of the failure, each on a runner that has only the archive."""

    def fill(folder):
        for name in ("data", "archive"):
            shutil.copytree(published / name, folder / name)
        shutil.rmtree(night(folder, 1))
        night(folder, 2)

    return made_once("kept-stood-in", fill) / "site"


@pytest.fixture
def machine(carried, tmp_path):
    return shutil.copytree(carried.parent, tmp_path / "machine")


def test_the_last_sites_files_all_stay(published, carried):
    before, after = files_of(published / "site"), files_of(carried)
    assert after.keys() >= before.keys()
    assert after["data/covid-19/fr.csv"] == before["data/covid-19/fr.csv"]
    assert status_of(carried)["sources"]["who"]["state"] == "missing"


def test_a_page_that_stays_does_not_pass_for_current(published, carried):
    page = Html(carried / FRANCE)
    assert page.text.startswith("Out of date: France")
    assert "stays as it was on 22 September 2020" in page.text
    assert "Diese Seite ist veraltet" in Html(carried / "de/place/fr/index.html").text
    assert "noindex" in page.values("content", "meta")
    assert "og:description" in Html(published / "site" / FRANCE).values("property")
    assert not page.values("property", "meta")
    assert "No current data" in (carried / "en/place/fr/badge.svg").read_text("utf-8")
    assert "Out of date" not in Html(carried / "en/rsv/region/de-by/index.html").text


def test_only_living_figures_are_listed(carried):
    assert b"covid-19" not in (carried / "data/headlines.csv").read_bytes()
    assert b"region/fr/" not in (carried / "sitemap.xml").read_bytes()


def test_a_page_stays_as_it_is_until_the_source_is_back(published, carried, machine):
    assert (night(machine, 2) / FRANCE).read_bytes() == (carried / FRANCE).read_bytes()
    write_sources(machine / "data")
    assert files_of(night(machine, 0)) == files_of(published / "site")


def test_a_source_that_the_owner_takes_out_leaves_nothing(machine):
    site = night(machine, 2, CONFIG.replace('"who", ', ""))
    assert not list(site.rglob("fr*"))
    assert "en/region/05754/index.html" in pages_of(site)


def test_without_the_last_site_the_archive_tells_which_pages_there_were(published, stood_in):
    assert pages_of(stood_in) == pages_of(published / "site")
    assert {"de/districts/index.html", "en/sensitivity/index.html"} < pages_of(stood_in)


def test_a_stand_in_names_the_place_and_the_source(stood_in):
    page = Html(stood_in / FRANCE)
    assert "France · COVID-19 This page has no figures at present" in page.text
    assert "../../../en/sources/index.html#who" in page.values("href", "a")
    assert "Frankreich Diese Seite zeigt zurzeit" in Html(stood_in / "de/place/fr/index.html").text
    assert "No current data" in (stood_in / "en/place/de-by/covid-19.svg").read_text("utf-8")


def test_a_stand_in_leads_on(stood_in):
    path = stood_in / "de/region/de-by/index.html"
    inner = [link for link in Html(path).values("href") if link.startswith("..")]
    assert "../../../de/place/de-by/index.html" in inner
    assert all((path.parent / link.partition("#")[0]).is_file() for link in inner)


def test_a_damaged_entry_and_one_without_the_source_are_passed_over(tmp_path):
    table = b"disease,region,name,source\ncovid-19,NA,Namibia,who\nrsv,DE,Germany,rki-rsv\n"
    for day, whole, headlines in [(1, True, table), (2, True, b"no,table\n,"), (3, False, b"")]:
        status = {"built": f"2025-01-0{day}", "as_of": None, "simulated": False}
        said = json.dumps(status | {"sources": {"who": {"whole": whole}}}).encode()
        (entry := tmp_path / f"2025/2025-01-0{day}T081700Z").mkdir(parents=True)
        (entry / "status.json.gz").write_bytes(gzip.compress(said))
        (entry / "headlines.csv.gz").write_bytes(gzip.compress(headlines))
    found = regions_led_by({"who"}, past_builds(tmp_path / "no-site", tmp_path, None))
    assert found == [("covid-19", "NA", "Namibia", "who")]
