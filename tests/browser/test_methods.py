import json
import zlib

import pandas as pd
import pytest
from playwright.sync_api import expect

METHODS = "en/methods/"


def box(chart, method):
    return chart.element.locator(f"[name=method][value={method}]")


def test_curves_are_switched_on_and_off(phone, open_chart):
    chart = open_chart(phone, METHODS + "?region=nowhere&methods=trend,unknown,cori")
    expect(chart.plot.locator(".chart-line")).to_have_count(2)
    box(chart, "cori").uncheck()
    box(chart, "bandt").check()
    box(chart, "jrc").check()
    chart.expect_in_address("methods=trend,bandt,jrc")
    expect(chart.plot.locator(".chart-line")).to_have_count(3)
    expect(chart.plot.locator(".chart-band")).not_to_have_count(0)
    phone.get_by_label("95% intervals").uncheck()
    expect(chart.plot.locator(".chart-band")).to_have_count(0)


def test_the_official_r_is_for_germany_only(desktop, open_chart, site_json):
    # Nobody publishes an official R for the simulated example.
    block = {"trend": [1.1, 1.1], "rki-official": [1.2, 1.3]}
    index = site_json("data/methods/de/index.json") | {"days": 2, "columns": list(block)}
    desktop.route("**/methods/de/index.json", lambda route: route.fulfill(json=index))
    packed = zlib.compress(json.dumps(block).encode())
    desktop.route("**/methods/de/0.json.zlib", lambda route: route.fulfill(body=packed))
    chart = open_chart(desktop, METHODS + "?region=de")
    expect(chart.plot.locator(".chart-line.chart-official")).to_have_count(1)
    off = chart.element.locator("label", has=desktop.locator("[value=cori]"))
    expect(off.get_by_text("it gives no estimate")).to_be_visible()
    desktop.locator("[name=region]").select_option("fr")
    expect(off.get_by_text("it gives no estimate")).to_be_hidden()
    chart.expect_in_address("region=fr")
    expect(box(chart, "rki-official")).to_be_hidden()
    expect(chart.plot.locator(".chart-official")).to_have_count(0)
    with desktop.expect_download() as download:
        desktop.locator(".chart-download").click()
    assert download.value.suggested_filename == "fr.csv"


def test_the_read_out_is_the_downloadable_table(desktop, open_chart, example_site):
    table = pd.read_csv(example_site / "data/methods/fr.csv")
    first, row, last = (table.iloc[day] for day in (100, 110, 120))
    query = f"?region=fr&methods=cori&from={first.date}&to={last.date}"
    chart = open_chart(desktop, METHODS + query)
    expect(chart.plot).to_contain_text("Simulated data")
    chart.hover(0.5)
    ((value, interval),) = chart.rows().values()
    shown = [float(text) for text in (value, *interval.split("–"))]
    assert shown == pytest.approx([row.cori, row.cori_lower, row.cori_upper], abs=0.0051)
    desktop.locator("[name=paper]").check()
    chart.hover(0.5)
    ((value, interval),) = chart.rows().values()
    assert (float(value), interval) == (pytest.approx(row.cori_paper, abs=0.0051), "")


def test_the_list_goes_back_to_the_region_on_show_if_another_fails(desktop, open_chart):
    desktop.route("**/methods/fr/index.json", lambda route: route.fulfill(body="<html>"))
    chart = open_chart(desktop, METHODS + "?region=de")
    desktop.locator("[name=region]").select_option("fr")
    expect(chart.note).to_contain_text("could not be loaded")
    expect(desktop.locator("[name=region]")).to_have_value("de")


def test_only_the_days_in_view_are_fetched(desktop, open_chart, example_site, fetched):
    chart = open_chart(desktop, METHODS + "?region=de")
    files = {
        f"data/methods/de/{each.name}" for each in (example_site / "data/methods/de").iterdir()
    }
    assert 1 < len(set(fetched) & files) <= 4 < len(files)
    chart.element.get_by_role("button", name="All time").click()
    expect(chart.plot).to_have_attribute("aria-busy", "false")
    assert {each for each in fetched if each.startswith("data/")} == files
