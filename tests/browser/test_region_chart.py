from datetime import date, timedelta
from xml.etree import ElementTree

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.chart_files import DAYS, labels, region, serve, serve_joint, weekly
from tests.support.sites import read_csv

FRANCE = "en/region/fr/"
CASES = f"{FRANCE}?series=jhu.cases"
FILE = "data/covid-19/fr.json"
# The made-up region starts on Monday 1 January 2024. The 15th is the middle of this period.
JANUARY = "?from=2024-01-05&to=2024-01-25"


@pytest.fixture
def made_up(open_chart):
    def opened(page, query="", address=FRANCE, joint=(), **changes):
        serve_joint(page, list(joint))
        serve(page, FILE, region(**changes))
        return open_chart(page, address + query)

    return opened


def test_the_last_twelve_weeks_replace_the_fallback(phone, open_chart, site_json):
    data = site_json(FILE)
    last = date.fromisoformat(data["start"]) + timedelta(len(data["cases"]) - 1)
    chart = open_chart(phone, CASES)
    assert chart.period() == (str(last - timedelta(83)), str(last))
    expect(chart.plot).to_contain_text("Simulated data")
    expect(phone.locator(".chart-fallback")).to_be_hidden()


def test_without_a_recent_estimate_everything_shows_and_garbage_is_ignored(desktop, made_up):
    chart = made_up(desktop, "?from=2024-02-30&to=<b>&daily=x&series=none", r=[1.2] * 50)
    assert chart.period() == ("2024-01-01", "2024-07-18")


def test_hovering_reads_out_a_day(desktop, made_up):
    chart = made_up(desktop, JANUARY)
    chart.hover(0.5)
    expect(chart.readout).to_contain_text("15 Jan 2024")
    assert chart.rows() == {
        "Trend of R": ("1.25", "1.10–1.40"),
        "Chance that R is above 1": ("> 99%", ""),
        "Daily estimate": ("0.90", "−0.10–1.90"),
        "Reported cases": ("1,014", ""),
    }
    chart.element.get_by_label("Daily estimate").uncheck()
    chart.expect_in_address("daily=0")
    expect(chart.plot.locator(".chart-daily")).to_have_count(0)


def test_a_finger_reads_in_german_and_still_scrolls(phone, made_up):
    chart = made_up(phone, JANUARY, "de/region/fr/")
    phone.touchscreen.tap(*chart.spot(0.5))
    expect(chart.readout).to_contain_text("15. Jan. 2024")
    assert {("1,25", "1,10–1,40"), ("1.014", "")} <= set(chart.rows().values())
    x, y = chart.spot(0.5)
    before = phone.evaluate("scrollY")
    screen = phone.context.new_cdp_session(phone)
    for kind, rise in ("touchStart", 0), ("touchMove", 40), ("touchMove", 120):
        touch = {"type": kind, "touchPoints": [{"x": x, "y": y - rise}]}
        screen.send("Input.dispatchTouchEvent", touch)
    phone.wait_for_function(f"() => scrollY > {before}")


def test_keys_move_beyond_the_edge_and_zoom(desktop, made_up):
    chart = made_up(desktop, JANUARY)
    chart.plot.press("ArrowRight")
    assert "26 Jan 2024; Trend of R: 1.25" in chart.plot.get_attribute("aria-valuetext")
    assert chart.period() == ("2024-01-06", "2024-01-26")
    chart.plot.press("+")
    assert chart.period() == ("2024-01-21", "2024-01-31")
    chart.plot.press("Escape")
    expect(chart.readout).to_be_hidden()


def test_dragging_zooms_and_the_address_brings_the_view_back(desktop, made_up, open_chart):
    chart = made_up(desktop, JANUARY)
    chart.hover(0.5)
    desktop.mouse.down()
    chart.hover(0.01)
    desktop.mouse.up()
    chart.expect_in_address("from=2024-01-05&to=2024-01-15")
    assert open_chart(desktop, desktop.url).period() == ("2024-01-05", "2024-01-15")


def test_presets_dates_and_handles_choose_the_period(phone, made_up):
    chart = made_up(phone)
    chart.element.get_by_role("button", name="All time").click()
    assert chart.period() == ("2024-01-01", "2024-07-18")
    chart.type_date("Last day shown", "2024-03-31")
    phone.get_by_label("Start of the period").press("ArrowRight")
    chart.expect_in_address("from=2024-01-02&to=2024-03-31")
    chart.type_date("Last day shown", "2030-01-01")
    assert chart.period() == ("2024-01-02", "2024-07-18")


def test_a_gap_stays_a_gap(desktop, made_up):
    chart = made_up(
        desktop, JANUARY, r=[1.2] * 14 + [None] + [1.2] * 30, cases=[9] * 14 + [None] * 30
    )
    assert chart.plot.locator(".chart-line.chart-trend").get_attribute("d").count("M") == 2
    chart.hover(0.5)
    assert chart.rows()["Trend of R"][0] == chart.rows()["Reported cases"][0] == "–"


def test_a_backlog_does_not_flatten_the_bars(desktop, made_up):
    backlog = {"date": "2024-01-15", "kind": "backlog", "days": 1}
    chart = made_up(desktop, JANUARY, cases=[100] * 14 + [390] + [100] * 30, adjustments=[backlog])
    assert chart.plot.locator(".chart-value").all_text_contents()[-1] == "100"
    expect(chart.element.get_by_text("Bar beyond the scale")).to_be_visible()
    chart.hover(0.5)
    assert chart.rows()["Reported cases"][0] == "390"
    expect(chart.readout).to_contain_text("backlog")


def test_a_weekly_source_is_read_out_by_the_week(desktop, made_up):
    chart = made_up(
        desktop,
        JANUARY,
        cases=[10] * 14 + [None] * 6 + [77] + [None] * 6 + [30],
        sources=["First", "Second"],
        second_source="2024-01-15",
        weekly_from="2024-01-21",
        incomplete_from="2024-01-22",
    )
    expect(chart.plot).to_contain_text("First → Second")
    chart.hover(0.5)
    assert chart.rows()["Reported cases, week to 21 Jan"][0] == "77"
    expect(chart.readout).not_to_contain_text("incomplete")
    chart.hover(0.99)
    expect(chart.readout).to_contain_text("incomplete")


def test_interventions_of_the_period_are_listed_as_text(desktop, made_up):
    markup = "<img src=x> closes"
    interventions = [
        {"start": day, "end": None, "labels": {"en": markup}}
        for day in ("2024-01-15", "2024-01-16", "2024-05-01")
    ]
    chart = made_up(desktop, JANUARY, interventions=interventions)
    expect(chart.element.locator(".chart-interventions li")).to_have_count(2)
    chart.hover(0.5)
    expect(chart.readout).to_contain_text(f"{markup} (15 Jan 2024)")
    chart.element.get_by_role("button", name="All time").click()
    expect(chart.plot.locator(".chart-flag")).to_have_text(["1+", "3"])


def test_the_fallback_stays_if_the_data_does_not_load(phone, open_chart):
    phone.route(
        "**/fr.recent.json", lambda route: route.fulfill(body="<html>Sign in to this network")
    )
    chart = open_chart(phone, CASES)
    expect(chart.note).to_contain_text("could not be loaded")
    expect(phone.locator(".chart-fallback img:visible").first).to_be_visible()
    expect(chart.plot).to_be_hidden()


def test_dates_are_written_and_read_in_the_pages_language(open_page, made_up):
    with open_page("phone", locale="en-US") as page:
        chart = made_up(page, JANUARY, "de/region/fr/")
        first = chart.element.locator("[name=from]")
        expect(first).to_have_value("05.01.2024")
        label = first.get_attribute("aria-label")
        for typed, day in {
            "2.1.24": 2,
            "3. Jan. 2024": 3,
            "04/01/2024": 4,
            "2024-01-06": 6,
        }.items():
            expect(chart.type_date(label, typed)).to_have_value(f"0{day}.01.2024")
        for typed in "30.02.2024", "1 Ju 2024", "soon", "":
            expect(chart.type_date(label, typed)).to_have_value("06.01.2024")
            expect(chart.note).to_contain_text("06.01.2024")
        chart.element.locator("[name=from] + input").fill("2024-01-09")
        expect(first).to_have_value("09.01.2024")
        expect(chart.note).to_be_empty()


def test_estimates_beyond_the_axis_leave_arrows(desktop, made_up):
    daily = [1.2] * DAYS
    daily[8], daily[12], daily[16] = 0, 0.01, 40
    chart = made_up(desktop, JANUARY, daily_r=daily)
    assert chart.pieces(".chart-beyond") == 3
    key = chart.element.get_by_text("Estimate beyond the axis")
    expect(key).to_be_visible()
    chart.element.get_by_label("Daily estimate").uncheck()
    expect(key).to_be_hidden()


def test_a_week_without_a_report_is_no_week_of_zero(desktop, made_up):
    chart = made_up(desktop, "?from=2024-01-01", **weekly([50, None, 0, 50, 50]))
    assert (chart.pieces(".chart-missing"), chart.pieces(".chart-baseline")) == (1, 2)
    expect(chart.element.locator("[data-legend=missing]")).to_be_visible()
    chart.hover(0.3)
    assert chart.rows()["Reported cases"] == ("–", "no report")
    chart.hover(0.5)
    assert chart.rows()["Reported cases, week to 21 Jan"] == ("0", "")


def test_a_zero_that_a_later_report_makes_up_for_is_no_report(desktop, made_up):
    spread = {"date": "2024-01-21", "kind": "spread", "days": 14}
    chart = made_up(desktop, "?from=2024-01-01", **weekly([50, 0, 100, 0]), adjustments=[spread])
    assert chart.pieces(".chart-missing") == 1


def test_the_expected_rest_stands_above_the_reported_bar(desktop, made_up):
    nowcast = [{"date": "2024-01-21", "median": 120, "lower": 100, "upper": 160}]
    admissions = labels("admissions", "Hospital admissions", "Admissions per week")
    chart = made_up(
        desktop, "?from=2024-01-01", **weekly([9, 9, 80]), **admissions, nowcast=nowcast
    )
    reported, expected, interval = (
        chart.plot.locator(name).evaluate("(path) => path.getBBox().height")
        for name in (".chart-bars:not(.chart-expected)", ".chart-expected", ".chart-whisker")
    )
    assert (expected / reported, interval / reported) == pytest.approx((1.5, 0.75), abs=0.01)
    chart.hover(0.9)
    assert chart.rows()["Hospital admissions, week to 21 Jan"] == ("80", "")
    assert chart.rows()["Expected once all reports are in"] == ("120", "100–160")
    assert "case" not in chart.element.inner_text().lower()


def test_a_small_rate_keeps_its_unit_digits_and_height(phone, made_up):
    share = labels("emergency-visits", "Emergency visits", "Emergency visits (%)", is_rate=True)
    chart = made_up(phone, "?from=2024-01-01", **weekly([0.012, 0.0345, 0.02]), **share)
    assert chart.plot.locator(".chart-value").all_text_contents()[-1] == "0.03"
    chart.hover(0.5)
    assert chart.rows()["Emergency visits (%), week to 14 Jan"][0] == "0.0345"
    expect(chart.element.locator(".chart-credit")).to_contain_text("Source: Office")


def test_the_past_is_fetched_when_it_comes_into_view(desktop, open_chart, site_json, problems):
    desktop.route(f"**/{FILE}", lambda route: route.fulfill(status=503), times=1)
    chart = open_chart(desktop, CASES)
    chart.element.get_by_role("button", name="1 year").click()
    last_year = chart.period()
    assert not problems
    everything = chart.element.get_by_role("button", name="All time")
    everything.click()
    expect(chart.note).to_contain_text("could not be loaded")
    assert chart.period() == last_year
    everything.click()
    expect(chart.note).to_be_empty()
    chart.plot.press("Home")
    first = f"Reported cases: {site_json(FILE)['cases'][0]:,}"
    assert first in chart.plot.get_attribute("aria-valuetext")
    assert all("503" in problem for problem in problems)
    problems.clear()


def test_a_places_signals_are_switched_and_kept_in_the_address(desktop, open_chart, site_json):
    chart = open_chart(desktop, "en/germany/")
    link = desktop.locator("[data-signals] a").last
    file = site_json(link.get_attribute("data-path"))
    link.click()
    chart.expect_in_address(f"series={link.get_attribute('data-series')}")
    for _ in "switched", "reloaded":
        assert chart.plot.get_attribute("aria-label").startswith(file["labels"]["signal"]["en"])
        expect(link).to_have_attribute("aria-current", "true")
        expect(chart.element.locator(".chart-credit")).to_contain_text(file["credit"])
        chart = open_chart(desktop, desktop.url)


def test_holidays_and_held_back_reports_are_marked_and_explained(desktop, made_up):
    chart = made_up(
        desktop,
        "?from=2024-01-01",
        **weekly([50, 20, None, 50, 900]),
        adjustments=[
            {"date": "2024-01-14", "kind": "holiday", "days": 7},
            {"date": "2024-02-04", "kind": "outlier", "days": 7},
        ],
        held_back=[{"date": "2024-01-21", "reason": "rise"}],
    )
    marks = (".chart-holiday", ".chart-held-back", ".chart-missing", ".chart-cut-off")
    assert [chart.pieces(each) for each in marks] == [1, 1, 0, 1]
    for key in "holiday", "heldBack":
        expect(chart.element.locator(f"[data-legend={key}]")).to_be_visible()
    for share, said in (
        (0.3, "Holidays"),
        (0.5, "implausibly far above"),
        (0.9, "no other confirms"),
    ):
        chart.hover(share)
        expect(chart.readout).to_contain_text(said)


def test_a_week_outside_the_series_is_said_to_be(phone, made_up):
    chart = made_up(phone, "?week=2019-01-06")
    expect(chart.note).to_contain_text("no data for the week to 6 January 2019")
    assert chart.period()[1] == "2024-07-18"


def test_the_view_is_saved_with_its_key_as_svg_and_png(phone, made_up):
    closing = {"start": "2024-01-15", "end": None, "labels": {"en": "<b>Schools</b> close"}}
    chart = made_up(phone, f"{JANUARY}&daily=0", interventions=[closing], simulated=True)
    saved = {}
    for kind in "svg", "png":
        with phone.expect_download() as download:
            chart.element.get_by_role("button", name=kind.upper()).tap()
        name = f"france-covid-19_2024-01-05_2024-01-25_simulated.{kind}"
        assert download.value.suggested_filename == name
        saved[kind] = download.value.path()
    picture = ElementTree.parse(saved["svg"]).getroot()
    words = " ".join(picture.itertext())
    for said in "France", "Trend of R, with 95% interval", "Source: Office", "Simulated data":
        assert said in words
    assert "1: <b>Schools</b> close (15 Jan 2024)" in words
    assert "Daily estimate" not in words
    assert "var(" not in saved["svg"].read_text("utf-8")
    pixels = Image.open(saved["png"]).convert("RGB")
    assert pixels.width / pixels.height == pytest.approx(
        float(picture.get("width")) / float(picture.get("height")), rel=0.01
    )
    bars = (0x70, 0x93, 0xB8)
    assert bars in {colour for _, colour in pixels.getcolors(2**24)}


def test_the_headlines_r_stands_beside_the_signals_own(desktop, made_up):
    chart = made_up(desktop, JANUARY, joint=[1.05] * DAYS)
    chart.hover(0.5)
    rows = chart.rows()
    assert (rows["Trend of R"][0], rows["R as in the headline"][0]) == ("1.25", "1.05")
    expect(chart.element.locator(".chart-credit")).to_contain_text("Both")
    chart.element.get_by_label("R as in the headline").uncheck()
    chart.expect_in_address("joint=0")
    expect(chart.plot.locator(".chart-joint")).to_have_count(0)


def test_the_joint_curve_ends_at_the_headlines_r(example_site, site_json):
    headlines = read_csv(example_site / "data/headlines.csv").set_index(["disease", "region"])
    joint, row = site_json("data/influenza/de.joint.json"), headlines.loc["influenza", "DE"]
    assert joint["r"][-1] == pytest.approx(row.r, abs=0.001)


def test_every_picture_of_a_region_is_linked_in_both_formats(example_site):
    page = (example_site / "en/germany/index.html").read_text("utf-8")
    pictures = list((example_site / "plots/covid-19/de").glob("*.en.*"))
    assert {each.suffix for each in pictures} == {".png", ".svg"}
    assert [each.name for each in pictures if f'/{each.name}" download' not in page] == []
