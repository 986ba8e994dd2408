"""The page of a place, what passes it on, and the signals behind it, on the example."""

import re
from xml.etree import ElementTree

import pytest
from PIL import Image

from tests.support.sites import Html, read_csv

NAMES = {"covid-19": "COVID-19", "influenza": "Influenza", "rsv": "RSV"}


@pytest.fixture(scope="module")
def signals(example_site):
    return read_csv(example_site / "data/signals.csv")


@pytest.fixture(scope="module")
def headlines(example_site):
    return read_csv(example_site / "data/headlines.csv").set_index(["disease", "region"])


def text(site, page):
    return Html(site / page / "index.html").text


def words(row):
    return [each.replace("-", " ").capitalize() for each in (row.level, row.trend)]


def test_one_series_leads_and_stands_beside_the_headline(signals, headlines):
    leading = signals[signals.lead].set_index(["disease", "region"])
    assert sorted(leading.index) == sorted(headlines.index)
    shared = ["source", "signal", "last_report"]
    assert leading.loc[headlines.index, shared].equals(headlines[shared])


def test_the_example_has_every_kind_of_signal(signals):
    kinds = {"cases", "admissions", "emergency-visits", "detections", "wastewater"}
    assert kinds <= set(signals.signal)


def test_every_place_has_a_page_in_both_languages(example_site, headlines):
    codes = {code for _, code in headlines.index if code != "world"}
    for language in ("en", "de"):
        found = {path.parent.name for path in example_site.glob(f"{language}/place/*/index.html")}
        assert found == {code.lower() for code in codes}


@pytest.mark.parametrize("disease", NAMES)
def test_page_badge_and_chart_say_what_the_headlines_say(example_site, headlines, disease):
    level, trend = words(headlines.loc[disease, "US-CA"])
    assert f"{NAMES[disease]} Level: {level} Trend: {trend}" in text(example_site, "en/place/us-ca")
    for name in ("badge", disease):
        title = ElementTree.parse(example_site / f"en/place/us-ca/{name}.svg").findtext("{*}title")
        assert f"{NAMES[disease]}: {level} · {trend}" in title


@pytest.mark.parametrize("language", ["en", "de"])
def test_page_badge_chart_and_feed_agree_in_every_place(example_site, language):
    badges = list(example_site.glob(f"{language}/place/*/badge.svg"))
    assert len(badges) > 20
    for path in badges:
        page = Html(path.with_name("index.html"))
        badge = ElementTree.parse(path).findtext("{*}title")
        (told,) = [tag["content"] for _, tag in page.tags if tag.get("name") == "description"]
        entries = ElementTree.parse(path.with_name("feed.xml")).findall("{*}entry")
        present = {e.findtext("{*}id").split(":")[-2]: e.findtext("{*}title") for e in entries[:3]}
        assert set(present) == set(NAMES), path
        for key, title in present.items():
            state = title.partition(f"{NAMES[key]}: ")[2]
            assert f"{NAMES[key]}: {state}." in told
            if (chart := path.with_name(f"{key}.svg")).exists():
                assert ElementTree.parse(chart).findtext("{*}title") == title.partition(": ")[2]
                assert all(each in badge for each in state.split("; "))
            for words, dated in re.findall(r"([^:;]+) \((.*?)\)", state):
                assert all(
                    each.strip() in page.text for each in (*words.split("·"), *dated.split(", "))
                )


def test_a_badge_carries_its_sources_terms(example_site, signals):
    row = signals.query("lead and licence.notna() and trend != 'stopped'").iloc[-1]
    badge = ElementTree.parse(example_site / f"en/place/{row.region.lower()}/badge.svg")
    assert row.licence in " ".join(each.text for each in badge.iterfind(".//{*}text"))


def test_a_place_shows_its_signals_its_parent_and_its_states(example_site):
    germany, bavaria = text(example_site, "en/place/de"), text(example_site, "en/place/de-by")
    assert all(each in germany for each in ("Wastewater", "Hospital admissions", "Bavaria"))
    assert "This season and earlier ones" in bavaria and "The whole country" in bavaria


def test_a_nowcast_is_not_passed_off_as_a_report(example_site):
    page = text(example_site, "en/place/us")
    assert "Still expected" in page and "once all is reported" in page


def test_a_place_without_living_data_says_so(example_site, headlines):
    silent = headlines.trend.eq("stopped").groupby("region").all()
    code = next(code for code in silent.index[silent] if len(code) == 2)
    page = Html(example_site / f"en/place/{code.lower()}/index.html")
    assert "We do not know what is going round here" in page.text
    assert re.search("Reporting to .* (has|seems to have) stopped", page.text)


def test_a_stopped_page_has_no_empty_tiles(example_site, headlines):
    code = next(c for (d, c), t in headlines.trend.items() if (d, t) == ("covid-19", "stopped"))
    page = Html(example_site / f"en/region/{code.lower()}/index.html")
    assert "tile" not in page.values("class") and page.text.count("Not estimated") == 1


def test_the_front_page_counts_the_levels_of_the_headlines(example_site, headlines):
    countries = headlines.query("region.str.len() == 2 and trend != 'stopped' and level.notna()")
    page = Html(example_site / "en/index.html")
    assert sorted(page.values("data-disease")) == sorted(NAMES)
    for disease, own in countries.groupby("disease"):
        high = own.level.isin(["high", "very-high"]).sum()
        said = f"High or very high in {high} of" if high else "Not high in any of the"
        assert f"{NAMES[disease]} {said} {len(own)} " in page.text


def test_a_places_feed_holds_its_own_changes(example_site):
    feeds = {path: ElementTree.parse(path) for path in example_site.glob("en/place/*/feed.xml")}
    assert len({feed.findtext("{*}id") for feed in feeds.values()}) == len(feeds)
    entries = [(path, each) for path, feed in feeds.items() for each in feed.findall("{*}entry")]
    assert len(entries) > 20
    for path, entry in entries:
        target = path.parent / entry.find("{*}link").get("href")
        assert target.resolve() == path.with_name("index.html").resolve()


def test_a_shared_link_has_a_picture_of_its_own(example_site):
    path = example_site / "de/place/fr/index.html"
    (image,) = [tag["content"] for _, tag in Html(path).tags if tag.get("property") == "og:image"]
    assert Image.open(path.parent / image).size == (840, 440)
    assert (path.parent / image).read_bytes() != (path.parent / "../de/preview.png").read_bytes()


def test_germany_answers_where_every_other_country_does(example_site):
    assert text(example_site, "en/region/de") == text(example_site, "en/germany")


def test_a_decline_comes_with_its_chance(example_site, headlines):
    row = headlines.query("trend == 'likely-declining'").loc["covid-19"].iloc[0]
    page = text(example_site, f"en/region/{row.name.lower()}")
    assert f"The chance of a decline is {1 - row.p_growing:.0%}." in page
