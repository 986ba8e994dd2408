import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect


def test_the_chosen_theme_holds_on_the_next_page(phone):
    def background():
        return phone.evaluate("getComputedStyle(document.body).backgroundColor")

    phone.goto("en/guide/")
    light = background()
    phone.locator("[data-theme-switch][aria-pressed=false]").click()
    phone.goto("en/limits/")
    assert background() != light
    expect(phone.locator("[data-theme-switch]")).to_have_attribute("aria-pressed", "true")


@pytest.mark.parametrize(("days", "warned"), [(2.9, False), (3.1, True)])
def test_a_site_that_is_not_rebuilt_says_so_by_the_visitors_clock(phone, site_json, days, warned):
    status = site_json("status.json") | {"built": (datetime.now(UTC) - timedelta(days)).isoformat()}
    phone.route("**/status.json", lambda route: route.fulfill(json=status))
    phone.goto("en/imprint/")
    phone.evaluate(
        "async () => (await import('../../static/js/stale.js'))"
        ".warnIfStale(document.querySelector('[data-stale]'))"
    )
    expect(phone.get_by_text("has not been updated since")).to_be_visible(visible=warned)


def test_a_page_reads_without_scripts(open_page):
    with open_page("phone", java_script_enabled=False) as page:
        page.goto("de/germany/")
        expect(page.locator(".headline")).to_contain_text("R lag bei")
        expect(page.locator(".chart-fallback img").first).to_be_visible()
        expect(page.locator(".map")).to_be_visible()
        expect(page.locator("[data-search]")).to_be_hidden()


def test_a_page_reads_from_disk(browser, example_site):
    errors = []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("console", lambda message: errors.append(message.text))
        page.goto((example_site / "en/countries/index.html").as_uri())
        page.get_by_role("link", name="France").click()
        page.wait_for_function("document.querySelector('.chart-fallback img')?.naturalWidth > 0")
    assert errors == []


def test_a_page_prints_in_black_on_white_without_its_controls(open_page, open_chart):
    with open_page("desktop") as page:
        page.emulate_media(color_scheme="dark")
        chart = open_chart(page, "en/region/fr/")
        page.emulate_media(media="print")
        expect(page.locator("h1")).to_have_css("color", "rgb(22, 32, 44)")
        expect(page.locator(".masthead nav")).to_be_hidden()
        expect(chart.plot).to_be_visible()


def test_a_chart_whose_data_arrive_while_printing_is_drawn(desktop, open_chart):
    desktop.emulate_media(media="print")
    assert open_chart(desktop, "en/region/fr/").plot.bounding_box()["height"] > 300


def test_the_front_page_offers_the_last_place_in_the_other_language_too(phone):
    phone.goto("en/")
    phone.locator("[data-search][role=combobox]").wait_for()
    expect(phone.locator("[data-last-place]")).to_be_hidden()
    phone.goto("en/place/de-by/")
    phone.locator("[data-search][role=combobox]").wait_for()
    phone.goto("de/")
    phone.locator("[data-last-place] a", has_text="Bayern").click()
    expect(phone).to_have_url(re.compile("/de/place/de-by/"))


@pytest.mark.parametrize("address", ["en/place/us-ca/", "de/place/de/"])
def test_a_phones_first_screen_gives_every_disease_without_scripts(open_page, address):
    with open_page("phone", java_script_enabled=False) as page:
        page.goto(address)
        cards = page.locator(".status").all()
        assert len(cards) == 3
        for card in cards:
            expect(card.locator(".level")).to_be_in_viewport(ratio=1)
            expect(card.locator(".badge")).to_be_in_viewport(ratio=1)
            expect(card.locator(".status-basis")).to_be_in_viewport(ratio=1)


def test_a_snippet_for_another_site_has_whole_addresses(desktop, site_url):
    desktop.goto("en/place/fr/")
    image = re.escape(f'<img src="{site_url}en/place/fr/badge.svg"')
    expect(desktop.locator("[data-snippet]").nth(1)).to_have_value(re.compile(image))


def test_the_language_switch_keeps_view_and_anchor_and_the_root_remembers_it(
    phone, open_chart, site_url
):
    open_chart(phone, "en/compare/index.html?regions=covid-19/jp&show=incidence#content")
    phone.get_by_role("link", name="Deutsch", exact=True).click()
    expect(phone.locator("h1")).to_have_text("Gebiete vergleichen")
    expect(phone.locator(".chart-chips")).to_contain_text("Japan")
    expect(phone).to_have_url(re.compile("/de/compare/.*show=incidence#content$"))
    phone.goto(site_url, wait_until="commit")
    expect(phone).to_have_url(f"{site_url}de/index.html")


def test_the_old_addresses_lead_to_their_pages(open_page, site_url):
    moved = {
        "": "de/index.html",
        "en/covid-19/region/us-ca/?daily=0#chart": "en/region/us-ca/index.html?daily=0#chart",
        "all.html": "en/countries/index.html",
        "germany.html": "de/germany/index.html",
        "impressum.html": "de/imprint/index.html",
    }
    with open_page("phone", locale="de-DE") as page:
        for old, new in moved.items():
            page.goto(site_url + old, wait_until="commit")
            expect(page).to_have_url(site_url + new)
        page.wait_for_load_state()
