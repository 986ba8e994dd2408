import re

from playwright.sync_api import expect

from site_builder.site.pages.towns import fold

FIND = """async (queries) => {
    const { find } = await import("../../static/js/gazetteer.js");
    const first = async (query) => [query, (await find(query))[0]?.place.code ?? null];
    return Object.fromEntries(await Promise.all(queries.map(first)));
}"""


def first_matches(page, queries, language="en"):
    page.goto(f"{language}/imprint/")
    return page.evaluate(FIND, list(queries))


def field(page):
    return page.locator("[data-search][role=combobox]")


def with_living(page, site_json, is_living):
    places = [each | {"living": is_living(each["code"])} for each in site_json("en/places.json")]
    page.route("**/places.json", lambda route: route.fulfill(json=places))


def test_names_lead_where_a_visitor_expects(phone, site_json):
    with_living(phone, site_json, lambda code: not code.isdigit() and "HSA" not in code)
    expected = {
        **dict.fromkeys(["Houston", "Houston, TX", "houston tx", "housto"], "US-TX"),
        **dict.fromkeys(["München, Bayern", "Muenchen", "munchen", "Munich", "bavaria"], "DE-BY"),
        **{"LA": "US-CA", "NYC": "US-NY", "USA": "US"},
        **{"Hollywood, FL": "US-FL", "Hollywood, California": "US-CA", "Paris Texas": "US-TX"},
        **{"Saint Petersburg, FL": "US-FL", "Smallville, Wyoming": "US-WY", "Neu-Ulm": "DE-BY"},
        **{"Sydney": "AU", "Sydney, NSW": "AU", "Wien": "AT", "Lodz": "PL", "de": "DE"},
        **{"thuringen": "DE-TH", "Frankreich": "FR", "oesterreich": "AT"},
        **dict.fromkeys(["xqzzy", ",", "constructor", "東京"]),
    }
    assert first_matches(phone, expected) == expected
    countries = {"London": "GB", "Paris": "FR", "Toronto": "CA", "London, Canada": "CA"}
    found = phone.evaluate(FIND, list(countries))
    assert {query: code[:2] for query, code in found.items()} == countries


def test_a_town_leads_to_the_smallest_place_that_still_reports(phone, site_json):
    with_living(phone, site_json, lambda code: code != "DE-BY" and not code.isdigit())
    assert first_matches(phone, ["Erding"]) == {"Erding": "DE"}


def test_the_browser_folds_names_as_the_index_does(phone):
    names = ["Łódź", "Sankt Pölten", "St. John’s", "Tromsø", "İzmir", "Gießen", "Saint", "Aeë-a_b"]
    phone.goto("en/imprint/")
    script = "async (names) => names.map((await import('../../static/js/names.js')).fold)"
    assert phone.evaluate(script, names) == list(map(fold, names))


def test_a_town_is_tapped_and_its_page_names_it_in_either_language(phone, fetched, example_site):
    phone.goto("de/imprint/")
    field(phone).fill("xqzzy")
    expect(phone.get_by_text("Kein Gebiet passt")).to_be_visible()
    field(phone).fill("Osaka")
    expect(phone.get_by_role("listbox")).to_have_attribute("data-footer", re.compile("GeoNames"))
    pieces = {each for each in fetched if each.startswith("search/")}
    assert sum((example_site / each).stat().st_size for each in pieces) < 100_000
    phone.get_by_role("option").first.tap()
    expect(phone).to_have_url(re.compile("/de/place/jp/index.html$"))
    expect(phone.locator(".town-note")).to_contain_text("Osaka liegt in diesem Land")
    phone.get_by_role("link", name="English", exact=True).click()
    expect(phone.locator(".town-note")).to_contain_text("Osaka lies in this country")
    phone.goto("en/place/fr/")
    field(phone).wait_for()
    expect(phone.locator(".town-note")).to_be_hidden()


def test_search_works_by_keyboard_alone_and_tries_again_after_a_failure(desktop, problems):
    desktop.route("**/search/index.json", lambda route: route.fulfill(status=503), times=1)
    desktop.goto("en/imprint/")
    field(desktop).wait_for()
    desktop.keyboard.press("Control+k")
    desktop.keyboard.type("s")
    expect(desktop.get_by_text("could not be loaded")).to_be_visible()
    desktop.keyboard.type("axony-")
    expect(desktop.get_by_role("option").nth(2)).to_contain_text("Saxony-Anhalt")
    for key in "ArrowDown", "ArrowDown", "Enter":
        desktop.keyboard.press(key)
    expect(desktop).to_have_url(re.compile("/en/place/de-st/"))
    assert ["503" in each for each in problems] == [True]
    problems.clear()
