"""What must hold for every file of a site, on the example."""

import gzip
import json
import os
import re
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import frictionless
import pandas as pd
import pytest

from tests.support.sites import Html, read_csv, read_json


@pytest.fixture(scope="module")
def pages(example_site):
    return {path: Html(path) for path in example_site.rglob("*.html")}


def test_both_languages_have_the_same_pages(example_site):
    english, german = (
        {path.relative_to(example_site / code) for path in (example_site / code).rglob("*.html")}
        for code in ("en", "de")
    )
    assert english == german and len(english) > 100


def test_every_link_is_relative_and_leads_to_a_file(pages):
    for path, page in pages.items():
        for link in {*page.values("href"), *page.values("src")} if path.name != "404.html" else ():
            url = urlsplit(link)
            if url.path and not url.scheme:
                target = os.path.normpath(path.parent / unquote(url.path))
                assert not link.startswith("/") and os.path.exists(target), (path, link)  # noqa: PTH110


def test_nothing_is_loaded_from_another_host(pages):
    for path, page in pages.items():
        loaded = page.values("src") + page.values("href", "link")
        assert not [link for link in loaded if urlsplit(link).netloc], path


def test_the_language_switch_stays_on_the_page(pages, example_site):
    page = pages[example_site / "en/influenza/region/de-by/index.html"]
    (switch,) = [tag["href"] for _, tag in page.tags if "data-language" in tag]
    assert switch == "../../../../de/influenza/region/de-by/index.html"


def test_every_page_says_that_it_is_simulated(pages):
    assert [path for path, page in pages.items() if "simul" not in page.text.lower()] == []


def test_every_plot_and_data_file_says_that_it_is_simulated(example_site):
    files = [
        path for path in example_site.rglob("*") if path.suffix in (".svg", ".csv", ".json", ".xml")
    ]
    # These hold no figure: the towns of the search are real ones.
    plain = {"static", "search", "model.json"}
    files = [path for path in files if not plain & {path.parent.name, path.name}]
    assert len(files) > 500
    assert [path for path in files if "simul" not in path.read_text("utf-8").lower()] == []
    assert set(pd.read_parquet(example_site / "data/all.parquet").note) == {"simulated"}


def test_no_page_shows_a_missing_number_as_text(pages):
    for path, page in pages.items():
        assert not re.search(r"\b(nan|inf)\b|\bNone\b(?! chosen| has)", page.text), path


def test_a_page_and_its_download_agree_with_the_sites_tables(pages, example_site):
    headlines = read_csv(example_site / "data/headlines.csv").set_index(["disease", "region"])
    path = example_site / "en/germany/index.html"
    download = next(link for link in pages[path].values("href") if link.endswith(".csv"))
    table = read_csv(path.parent / download)
    last = headlines.loc["covid-19", "DE"]
    signals = read_csv(example_site / "data/signals.csv")
    (own,) = signals.query("lead and disease == 'covid-19' and region == 'DE'").r
    assert table[table.source == last.source].r.dropna().iloc[-1] == own
    estimate = f"R was {last.r:.2f} (95% interval {last.lower:.2f} to {last.upper:.2f})"
    day = pd.Timestamp(last.date)
    assert (
        f"{day.day} {day:%B %Y}: {estimate}" in pages[example_site / "en/germany/index.html"].text
    )
    assert (
        f"R lag bei {last.r:.2f}".replace(".", ",")
        in pages[example_site / "de/germany/index.html"].text
    )


def test_the_imprint_invents_nothing(pages, example_site):
    assert "has not given a name" in pages[example_site / "en/imprint/index.html"].text


def test_the_parquet_file_holds_what_the_csv_files_hold(example_site):
    everything = pd.read_parquet(example_site / "data/all.parquet")
    assert len(everything.groupby(["disease", "region"])) == len(
        read_csv(example_site / "data/headlines.csv")
    )
    france = everything.query("disease == 'covid-19' and region == 'FR'").reset_index()
    columns = ["cases", "r", "lower", "upper"]
    pd.testing.assert_frame_equal(
        france[columns], read_csv(example_site / "data/covid-19/fr.csv")[columns]
    )


def test_the_data_package_validates(example_site):
    descriptor = read_json(example_site / "datapackage.json")
    assert frictionless.Package.validate_descriptor(descriptor).valid
    # The regions' files share one schema, so one of each kind stands for the rest.
    kinds = ("headlines", "forecasts", "covid-19.fr", "covid-19.de", "influenza.de-by")
    district = next(each for each in descriptor["resources"] if each["name"][-5:].isdigit())
    descriptor["resources"] = [
        district,
        *(r for r in descriptor["resources"] if r["name"] in kinds),
    ]
    summary = frictionless.Package(descriptor, basepath=str(example_site)).validate()
    assert (len(summary.tasks), summary.flatten(["message"])) == (6, [])


def is_listed(path):
    """Not one of the further addresses that lead to a page, or repeat it."""
    return "/covid-19/region/" not in path.as_posix() and "/region/de/" not in path.as_posix()


def test_the_sitemap_gives_each_page_its_languages(example_site, pages):
    urls = ElementTree.parse(example_site / "sitemap.xml").getroot()
    canonical = [path for path in pages if path.parent != example_site and is_listed(path)]
    assert len(urls) == len(canonical)
    assert {tuple(link.get("hreflang") for link in url[1:]) for url in urls} == {("en", "de")}


def test_the_feed_has_distinct_entries_that_lead_to_pages(example_site):
    entries = ElementTree.parse(example_site / "de/feed.xml").findall("{*}entry")
    assert len({entry.findtext("{*}id") for entry in entries}) == len(entries) > 5
    assert all((example_site / "de" / e.find("{*}link").get("href")).exists() for e in entries)


def test_a_region_has_dataset_markup_and_a_preview_that_exist(pages, example_site):
    path = example_site / "en/region/fr/index.html"
    (markup,) = [
        json.loads(text) for kind, text in pages[path].scripts if kind == "application/ld+json"
    ]
    (image,) = [tag["content"] for _, tag in pages[path].tags if tag.get("property") == "og:image"]
    assert markup["@type"] == "Dataset"
    files = [image, *(each["contentUrl"] for each in markup["distribution"])]
    assert all((path.parent / name).exists() for name in files)


def test_no_page_weighs_more_than_100_kb_with_all_styles_and_scripts(pages, example_site):
    def weight(paths):
        return sum(len(gzip.compress(path.read_bytes())) for path in paths)

    static = weight(path for path in (example_site / "static").rglob("*") if path.is_file())
    charts = weight((example_site / "static/js/charts").iterdir())
    for path, page in pages.items():
        unused = 0 if page.values("data-chart") else charts
        assert static - unused + weight([path]) < 100_000, path
