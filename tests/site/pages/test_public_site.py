"""A site from the publishers' files, with invented counts."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import site_builder
from tests.support import publishers
from tests.support.builds import SMALL_CONFIG, epoch
from tests.support.sites import Html, build, read_csv, read_json

CONFIG = """
forecast_model = "itww"
[[interventions]]
date = 2020-09-01
label = { en = "Masks at school", de = "Masken im Unterricht" }
regions = ["DE-NW"]
"""


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    publishers.write_sources(folder)
    return folder


@pytest.fixture(scope="module")
def site(tmp_path_factory, sources):
    flags = "--offline", "--data", sources, "--base-url", "https://example.org/rt"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOURCE_DATE_EPOCH", epoch(publishers.DAYS))
        return build(tmp_path_factory.mktemp("public"), *flags, config=CONFIG)


def text(site, page):
    return Html(site / page / "index.html").text


def test_an_ilmenau_file_holds_the_daily_estimate_with_na_for_none(site):
    path = site / "data/estimates/France_JHU_R.csv"
    assert path.read_text().endswith(",NA,NA,NA,NA\n")
    found = pd.read_csv(path, parse_dates=["date"])
    counts = found[["date", "new.cases"]].set_axis(["date", "cases"], axis=1)
    expected = site_builder.estimate(counts, "fraser").merge(found, on="date")
    assert len(expected) == found.repronum.count() > 100
    assert_allclose(expected[["repronum", "ci.lower"]], expected[["r", "lower"]], rtol=1e-6)


def test_a_country_has_one_page_for_both_sources(site):
    assert "Johns Hopkins, then WHO from" in text(site, "en/region/fr")
    assert set(read_csv(site / "data/covid-19/fr.csv").source) == {"jhu", "who"}


def test_germany_uses_rki(site):
    assert read_json(site / "data/covid-19/de.json")["sources"] == ["RKI"]


def test_a_territory_that_only_who_has_gets_a_page(site):
    assert "Puerto Rico" in text(site, "de/region/pr")


def test_a_country_that_stopped_says_since_when_and_gets_no_forecast(site):
    page = text(site, "en/region/us")
    assert (
        "Not estimated. Reporting to WHO has stopped. The last case was reported on 26 July 2020"
        in page
    )
    assert "US" not in set(read_csv(site / "data/forecasts.csv").location)


def test_the_countries_that_still_report_come_first(site):
    page = Html(site / "en/countries/index.html")
    assert page.values("data-code", "tr")[-1] == "US"


def test_the_worlds_incidence_is_per_person_of_the_countries_that_report(site):
    found = read_csv(site / "data/headlines.csv").query("disease == 'covid-19'").set_index("region")
    people = {code: found.weekly_cases[code] / found.incidence[code] * 1e5 for code in found.index}
    assert people["CN"] < people["world"] < people["CN"] + 3e8


def test_old_data_are_not_shown_as_the_present(tmp_path, sources):
    site = build(tmp_path, "--offline", "--data", sources, config=SMALL_CONFIG)
    assert "so they do not describe the present" in text(site, "en/germany")
    assert "We do not know what is going round here" in text(site, "en/place/de")
    assert set(read_csv(site / "data/headlines.csv").trend) == {"stopped"}


def test_a_district_inherits_the_measures_of_its_state_and_country(site):
    page = text(site, "de/region/05754")
    assert "Masken im Unterricht (01.09.2020)" in page and "13.03.2020 – 18.03.2020" in page
    assert "Masken im Unterricht" not in text(site, "de/region/de-by")


def test_the_district_map_credits_bkg(site):
    assert "© GeoBasis-DE / BKG 2021 (Daten verändert)" in text(site, "en/districts")


def test_the_owner_can_choose_the_itww_forecast_for_germany(site):
    assert "Model: ITWW district model" in text(site, "en/region/de-nw")
    assert "Model: Learned" in text(site, "en/region/fr")


def test_previews_and_the_404_page_use_the_public_address(site):
    tags = Html(site / "de/region/fr/index.html").tags
    (image,) = [tag["content"] for _, tag in tags if tag.get("property") == "og:image"]
    assert image == "https://example.org/rt/plots/covid-19/fr/recent.de.png"
    assert "https://example.org/rt/de/index.html" in Html(site / "404.html").values("href")


def test_as_of_shows_nothing_later_and_without_outlines_the_districts_are_a_table(tmp_path):
    publishers.write_sources(tmp_path / "data")
    (tmp_path / "data" / publishers.OUTLINES).unlink()
    flags = "--offline", "--data", tmp_path / "data", "--as-of", "2020-04-05"
    site = build(tmp_path, *flags, config='languages = ["en"]')
    assert str(pd.read_parquet(site / "data/all.parquet").date.max()) == "2020-04-05"
    assert "uses only the data up to 5 April 2020" in text(site, "en")
    assert "has stopped" not in text(site, "en/region/us")
    districts = Html(site / "en/districts/index.html")
    assert "05754" in districts.values("data-code", "tr") and not districts.values("data-board")
