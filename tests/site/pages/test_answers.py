"""What a place's page, and all that passes it on, say in each situation. No site is built."""

import csv
import io
import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from site_builder.analysis.assumptions import Assumptions
from site_builder.analysis.pipeline import analyse
from site_builder.analysis.site_analysis import Analysis, _by_place
from site_builder.config.language import Language
from site_builder.config.owner import load_config
from site_builder.model.dataset import Dataset, SourceStatus
from site_builder.model.level import Level
from site_builder.model.place import Link, Place
from site_builder.model.series import Series, Signal
from site_builder.site.pages import downloads, sharing
from site_builder.site.pages.answers import silence_of
from site_builder.site.pages.place_pages import place_files, place_pages
from site_builder.site.pages.rows import place_rows
from site_builder.site.pages.site import Site
from site_builder.site.pages.situation import situation_from
from site_builder.site.pictures import fonts

END = date(2025, 2, 2)
AGENCY = Link({"en": "Department of Health"}, "https://health.example/")
PLACES = [
    Place("US", "country", {"en": "United States"}, 330_000_000),
    Place("US-IL", "state", {"en": "Illinois"}, 12_000_000, "US"),
    Place(
        "US-HSA287",
        "area",
        {"en": "Chicago area"},
        9_000_000,
        "US-IL",
        includes=("Cook County", "Lake County"),
    ),
    Place("17031", "district", {"en": "Cook"}, 5_000_000, "US-IL"),
    Place("GB", "country", {"en": "United Kingdom", "de": "Vereinigtes Königreich"}),
    Place("GB-ENG", "state", {"en": "England"}, None, "GB"),
    Place("GB-SCT", "state", {"en": "Scotland", "de": "Schottland"}, None, "GB"),
    Place("AU", "country", {"en": "Australia"}, agency=AGENCY),
    Place("TH", "country", {"en": "Thailand"}, agency=AGENCY),
    Place("FR", "country", {"en": "France"}),
]


def waves(
    place, disease="influenza", source="live", past_peak=-4, ago=0, last=1.0, years=4, **more
):
    """A wave a year, the newest `last` times as high. The data end `ago` weeks before END."""
    weeks = np.arange(-52 * years, 1) + past_peak
    heights = np.where(weeks > -26, 4000 * last, 4000)
    totals = 40 + heights * np.exp(-((((weeks + 26) % 52 - 26) / 6) ** 2))
    counts = np.full(7 * len(weeks), np.nan)
    counts[6::7] = totals.round()
    start = END - timedelta(weeks=ago, days=len(counts) - 1)
    return Series(place, start, counts, 7, source=source, disease=disease, **more)


@pytest.fixture(scope="module")
def site():
    late = END - timedelta(weeks=9)
    sources = [
        SourceStatus("live", "A Public Health Agency With A Long Name", "fresh", END, live=True),
        SourceStatus("other", "Hospitals", "fresh", END, live=True),
        SourceStatus("copy", "Mirror", "fresh", END, live=True),
        SourceStatus("late", "WHO", "fresh", late, live=True, overdue=True),
    ]
    series = [
        waves("US", "rsv", ago=1),
        waves("US-IL", last=3),
        waves("US-IL", group="0-4", population=1_000_000, last=3),
        waves("US-IL", group="65+", population=4_000_000, past_peak=5),
        waves("US-HSA287", past_peak=5, years=6),
        waves("17031", "covid-19", ago=60),
        waves("GB", "covid-19"),
        waves("GB-ENG"),
        waves("GB-SCT", past_peak=5, ago=2),
        waves("AU", source="late", ago=40),
        waves("TH", source="late", ago=9),
        waves("FR"),
        waves("FR", source="other", last=1.3, signal=Signal("admissions")),
        waves("FR", source="copy"),
    ]
    return site_of(PLACES, sources, series, END)


def site_of(places, sources, series, today):
    dataset = Dataset({p.code: p for p in places}, {s.key: s for s in sources}, series)
    config = load_config()
    assumed = {key: Assumptions(each.as_disease(key)) for key, each in config.diseases.items()}
    summaries = analyse(dataset, assumed, today).summaries
    analysis = Analysis(summaries, _by_place(summaries), {}, None, None, None, None, notes=())
    return Site(config, dataset, analysis, datetime(2025, 2, 3, tzinfo=UTC))


@pytest.fixture(scope="module")
def pages(site):
    found = place_pages(site, place_rows(site.places, site.addresses))
    return {here.slug: (here, page) for here, page in found}


@pytest.fixture(scope="module")
def files(site, pages):
    parquet = downloads.ParquetFiles()
    made = (parquet.taken_from(place_files(site.frame, *each)) for each in pages.values())
    return {name: content for each in made for name, content in each} | dict(parquet.files())


def text(files, slug, name="index.html", language="en"):
    content = files[f"{language}/place/{slug}/{name}"].decode()
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", content)).split())


def drawn(site, pages, slug, monkeypatch):
    """The texts that are written on the preview."""
    written = []
    monkeypatch.setattr(sharing, "_write", lambda image, text, *_, **__: written.append(text))
    here, _ = pages[slug]
    sharing._preview(site.frame, here.place, here.standings, Language("en"))
    return " | ".join(written)


def test_a_rising_season_has_begun_and_not_peaked(files):
    page = text(files, "us-il")
    assert re.search(r"The season began in the week to \d+ \w+ 202[45]\. It has not clearly", page)
    assert "about 3 times as high as the same week last year" in page


def test_a_falling_season_names_its_peak(files):
    page = text(files, "us-hsa287")
    assert "It peaked in the week to 29 December 2024." in page
    assert "about the same as a year ago" in page


def test_a_country_that_stopped_is_told_from_an_overdue_source(files):
    assert "Reporting to WHO has stopped" in text(files, "au")
    for name in ("index.html", "feed.xml"):
        assert "Our source, WHO, is overdue: its data end on 1 December 2024" in text(
            files, "th", name
        )
        assert "stopped" not in text(files, "th", name)
    assert "Source overdue since 1 Dec 2024" in text(files, "th", "badge.svg")


@pytest.mark.parametrize(
    ("continued", "said"), [(True, "Reporting to WHO has stopped"), (False, "Archive, has closed")]
)
def test_a_closed_source_is_named_only_if_no_other_continues_it(continued, said):
    sources = [
        SourceStatus("old", "Archive", "closed", END - timedelta(weeks=60)),
        SourceStatus("live", "WHO", "fresh", END, live=True, continues="old"),
    ]
    series = [waves("FR", source="old", ago=60), *[waves("FR", ago=61)] * continued]
    site = site_of(PLACES, sources, series, END)
    assert said in silence_of(site.summary("influenza", "FR")).sentence(Language("en"))


def test_a_place_without_data_leads_to_its_agency_and_to_no_far_off_country(files):
    assert AGENCY.url.encode() in files["en/place/au/index.html"]
    assert "France" not in text(files, "au")


def test_a_district_answers_for_every_disease_each_with_its_date(files):
    page = text(files, "17031")
    assert re.search(r"Influenza Very high Growing Illinois · Data up to 2 Feb 2025", page)
    assert re.search(r"RSV [\w ]+ United States · Data up to 26 Jan 2025", page)
    assert "COVID-19 The data from" in page and "end on 10 December 2023" in page


def test_a_country_speaks_of_its_few_parts_everywhere(site, pages, files, monkeypatch):
    said = [text(files, "gb", name) for name in ("badge.svg", "influenza.svg", "feed.xml")]
    for each in (*said, drawn(site, pages, "gb", monkeypatch)):
        assert re.search(r"England: [\w ]+ · Growing \(2 Feb 2025", each)
        assert re.search(r"Scotland: [\w ]+ · Declining \(19 Jan 2025", each)


def test_every_preview_says_what_its_page_says(site, pages, monkeypatch):
    for slug, (here, _) in pages.items():
        picture, english = drawn(site, pages, slug, monkeypatch), Language("en")
        for answer in (answer for each in here.standings for answer in each.answers):
            assert answer.state(english) in picture and answer.dated(english) in picture


def test_a_warning_travels_with_the_answer(site, pages, monkeypatch):
    here, page = pages["fr"]
    first, *others = here.standings
    warned = replace(first, own=replace(first.own, caveats=("not-current",)))
    changed = replace(here, standings=[warned, *others])
    files = place_files(site.frame, changed, page)
    for name in ("index.html", "badge.svg", "influenza.svg", "feed.xml"):
        assert "2 Feb 2025, not current" in text(files, "fr", name)
    assert "2 Feb 2025, not current" in drawn(site, {"fr": (changed, page)}, "fr", monkeypatch)


def test_a_page_names_what_went_into_its_answer_and_what_did_not(site, files):
    page, summary = text(files, "fr"), site.summary("influenza", "FR")
    assert f"R was {summary.headline.estimate.r:.2f}" in page and len(summary.weights) == 2
    for each, weight in summary.weights.items():
        own = f"{each.source.name} Growing R {each.headline.estimate.r:.2f} "
        assert re.search(rf"{own}[^%]* {weight:.0%}", page)
    assert "is left out: it repeats the figures of another signal" in page


def test_the_headlines_are_the_joint_answer_and_the_signals_their_own(site):
    summary, found = site.summary("influenza", "FR"), downloads.open_data_files(site)
    joint, own = (
        [float(row["r"]) for row in table(found[f"data/{name}.csv"]) if row["region"] == "FR"]
        for name in ("headlines", "signals")
    )
    assert joint == [round(summary.headline.estimate.r, 4)] and joint[0] not in own
    assert own == [round(each.headline.estimate.r, 4) for each in summary.signals]


def test_a_level_states_its_real_basis(site, files):
    weeks = site.summary("influenza", "US-IL").level_signal.newest.scale.weeks
    assert f"The level rests on {round(weeks * 12 / 52)} months of reports" in text(files, "us-il")


def test_a_holiday_in_the_newest_weeks_is_said():
    today = date(2024, 12, 29)
    series = waves("DE", ago=5)
    christmas = [
        i
        for i in range(len(series.counts))
        if (series.start + timedelta(i)).strftime("%m%d") >= "1225"
    ]
    series.counts[christmas] = (series.counts[christmas] * 0.6).round()
    place = Place("DE", "country", {"en": "Germany"}, holidays="DE")
    sources = [SourceStatus("live", "RKI", "fresh", today, live=True)]
    site = site_of([place], sources, [series], today)
    ((here, page),) = place_pages(site, place_rows(site.places, site.addresses))
    files = place_files(site.frame, here, page)
    assert "The newest reports include holidays" in text(files, "de")
    assert "29 Dec 2024, holidays" in text(files, "de", "badge.svg")


def test_an_area_has_a_page_and_its_data_and_nothing_else(files):
    own = {name for name in files if "us-hsa287" in name}
    pages = {f"{language}/place/us-hsa287/index.html" for language in ("en", "de")}
    assert own == pages | {"data/influenza/us-hsa287.csv"}
    page = text(files, "us-hsa287")
    assert "is made of Cook County and Lake County" in page and "leans on Illinois" in page


def test_no_line_of_an_embedded_chart_runs_past_its_edge(files):
    charts = [name for name in files if name.endswith(".svg") and "badge" not in name]
    assert len(charts) > 10
    for name in charts:
        for line in ElementTree.fromstring(files[name]).findall("{*}text"):
            style = line.get("class")
            size = sharing.EMBED_SIZES[style]
            font = fonts.standard(size, style == "heading")
            assert float(line.get("x")) + font.getlength(line.text) * size / font.size < 350, (
                name,
                line.text,
            )


def test_age_groups_are_on_the_page_and_in_a_file(site, files):
    assert re.search(r"0–4 Very high Growing .* 65\+ [\w ]+ Declining", text(files, "us-il"))
    rows = table(downloads.open_data_files(site)["data/groups.csv"])
    assert [(row["group"], row["trend"]) for row in rows] == [
        ("0-4", "growing"),
        ("65+", "declining"),
    ]


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


def test_a_regions_downloads_hold_its_forecasts(site):
    own = downloads.table_files(site.summary("influenza", "FR"), False)
    every = table(downloads.open_data_files(site)["data/forecasts.csv"])
    rows = table(own["data/influenza/fr.forecasts.csv"])
    assert rows and rows == [row for row in every if row["location"] == "FR"]


def test_an_old_year_keeps_every_report_but_not_every_day(site):
    rows = table(
        downloads.table_files(site.summary("influenza", "US-IL"), False)["data/influenza/us-il.csv"]
    )
    old, new = ([row for row in rows if row["date"].startswith(year)] for year in ("2022", "2025"))
    assert (len(old), len(new)) == (52, 29)
    assert all(row["cases"] and row["r"] for row in old)


def test_what_an_areas_file_drops_stays_in_the_parquet_file(site, files):
    assert table(files["data/influenza/us-hsa287.csv"])[0]["date"].startswith("2021")
    whole = pd.read_parquet(io.BytesIO(files["data/all.parquet"]))
    assert whole.date.min().year == 2019 and set(whole.region) == {"US-HSA287"}


@pytest.mark.parametrize(
    ("influenza", "rsv", "said"),
    [
        (
            "very-high+ high+ high- low=",
            "low+ low+ low+ very-low+",
            "Influenza is the main thing going round: high or very high in 3 of 4 countries with a "
            "level, and still growing in 2 of them. RSV is on the rise, in 4 of 4 countries.",
        ),
        (
            "low= low-",
            "high- high-",
            "RSV is the main thing going round: high or very high in 2 of 2 countries with a "
            "level, but declining in 2 of them.",
        ),
        (
            "low= very-low-",
            "very-low= very-low=",
            "No disease is at a high level anywhere that we can tell. "
            "Nor is any widely on the rise.",
        ),
        ("", "", "Our sources have too few current data to say what is going round."),
    ],
)
def test_the_front_page_says_the_main_thing(site, influenza, rsv, said):
    model = place_rows(site.places, site.addresses)["FR"].rows["influenza"]
    trend = type(model.verdict)
    ways = {"+": trend.GROWING, "=": trend.NO_CLEAR_CHANGE, "-": trend.DECLINING}
    outdated = replace(model, level=Level.VERY_HIGH, is_current=False)
    rows = {
        key: [
            outdated,
            *(replace(model, level=Level(s[:-1]), verdict=ways[s[-1]]) for s in states.split()),
        ]
        for key, states in (("rsv", rsv), ("influenza", influenza))
    }
    names = {"rsv": {"en": "RSV"}, "influenza": {"en": "Influenza"}}
    assert " ".join(situation_from(rows, names, True).sentences(Language("en"))) == said
