import re
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.chart_files import labels, region, serve, weekly


def address(*slugs):
    return "en/compare/?regions=" + ",".join(f"covid-19/{slug}" for slug in slugs)


def add(page, name):
    search = page.get_by_role("combobox", name="Add a region")
    search.fill(name)
    search.press("Enter")


def chips(chart):
    return chart.element.locator(".chart-chips a")


def test_regions_are_added_by_search_and_removed_by_chip(phone, open_chart):
    chart = open_chart(phone, address("de", "nowhere", "fr", "de"))
    expect(chips(chart)).to_have_text(["Germany", "France"])
    add(phone, "italien")
    expect(chips(chart)).to_have_text(["Germany", "France", "Italy"])
    phone.get_by_role("button", name="Remove Germany").click()
    expect(phone).to_have_url(re.compile(r"regions=covid-19/fr/[\w.]+,covid-19/it/[\w.]+$"))
    expect(phone.get_by_role("button", name="Remove France")).to_be_focused()
    expect(chips(chart).first).to_have_attribute("href", "../../en/region/fr/index.html")
    # The others keep their colours.
    expect(chart.plot.locator(".chart-line.chart-series-0")).to_have_count(0)
    expect(chart.plot.locator(".chart-line")).to_have_count(2)


def test_six_regions_are_the_most(phone, open_chart):
    chart = open_chart(phone, address("de", "fr", "it", "es", "pl", "gb", "us"))
    add(phone, "Austria")
    expect(chart.note).to_contain_text("six regions")
    expect(chips(chart)).to_have_count(6)


def test_incidence_is_a_week_of_cases_per_100000(desktop, open_chart, site_json):
    data = site_json("data/covid-19/de.json")
    first, last = (date.fromisoformat(data["start"]) + timedelta(days) for days in (100, 120))
    chart = open_chart(desktop, address("de") + f"&from={first}&to={last}")
    desktop.get_by_role("button", name="Weekly incidence").click()
    chart.expect_in_address("show=incidence")
    chart.hover(0.5)
    expected = sum(data["cases"][104:111]) / data["population"] * 1e5
    assert float(chart.rows()["Germany"][0].replace(",", "")) == pytest.approx(expected, abs=0.051)


def test_a_region_without_a_population_has_no_incidence(desktop, open_chart, site_json):
    serve(desktop, "covid-19/fr", site_json("data/covid-19/fr.recent.json") | {"population": None})
    chart = open_chart(desktop, address("de", "fr") + "&show=incidence")
    expect(chart.note).to_contain_text("France has no incidence")
    expect(chart.plot.locator(".chart-line")).to_have_count(1)


def test_a_region_that_does_not_load_leaves_the_others(desktop, open_chart, problems):
    desktop.route("**/covid-19/fr*.recent.json", lambda route: route.fulfill(status=503), times=1)
    chart = open_chart(desktop, address("de"))
    add(desktop, "France")
    expect(chart.note).to_contain_text("could not be loaded")
    expect(chips(chart)).to_have_text(["Germany"])
    add(desktop, "France")
    expect(chips(chart)).to_have_text(["Germany", "France"])
    expect(chart.note).to_be_empty()
    assert problems
    assert all("503" in problem for problem in problems)
    problems.clear()


def test_signals_share_no_scale_and_no_ranking(phone, open_chart):
    admissions = labels("admissions", "Hospital admissions", "Admissions per week")
    detections = labels("detections", "Detections", "Detections per week", credit="Lab, NC terms")
    files = {
        "fr": region(**weekly([100] * 4)),
        "it": region(**weekly([900] * 4), **admissions),
        "es": region(**weekly([300] * 4)),
        "pl": region(**weekly([5] * 4), **detections),
        "gb": region(**weekly([7] * 4), **detections),
    }
    for slug, file in files.items():
        serve(phone, f"covid-19/{slug}", file)
    chart = open_chart(phone, address(*files) + "&show=incidence&from=2024-01-01")
    expect(chart.plot.locator("svg svg")).to_have_count(3)
    chart.plot.press("End")
    assert [(name, value) for name, (value, _) in chart.rows().items()] == [
        ("Spain", "30.0"),
        ("France", "10.0"),
        ("Italy", "90.0"),
        ("Poland", "5"),
        ("United Kingdom", "7"),
    ]
    expect(chart.readout.locator(".chart-readout-rows > p")).to_have_text(
        [
            "Reported cases in 7 days per 100,000 people",
            "Hospital admissions in 7 days per 100,000 people",
            "Detections per week",
        ]
    )
    credit = chart.element.locator(".chart-credit")
    expect(credit).to_contain_text("Lab, NC terms (Poland; United Kingdom)")


def test_a_place_is_compared_by_any_of_its_signals(desktop, open_chart):
    chart = open_chart(desktop, address("de") + "&show=incidence")
    signals = desktop.get_by_label("Signal for Germany")
    key = signals.locator("option").last.get_attribute("value")
    lead = chart.plot.locator(".chart-line").get_attribute("d")
    signals.select_option(key)
    chart.expect_in_address(f"regions=covid-19/de/{key}")
    expect(signals).to_be_focused()
    chart = open_chart(desktop, desktop.url)
    expect(signals).to_have_value(key)
    assert chart.plot.locator(".chart-line").get_attribute("d") != lead


def test_an_incomplete_week_counts_only_as_its_nowcast(desktop, open_chart):
    short = region(**weekly([100, 100, 40]), incomplete_from="2024-01-15")
    nowcast = [{"date": "2024-01-21", "median": 110, "lower": 90, "upper": 130}]
    serve(desktop, "covid-19/fr", short)
    serve(desktop, "covid-19/it", short | {"nowcast": nowcast})
    chart = open_chart(desktop, address("fr", "it") + "&show=incidence")
    chart.plot.press("End")
    assert chart.rows() == {"Italy": ("11.0", "expected"), "France": ("–", "")}
