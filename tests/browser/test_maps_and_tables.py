import re
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.sites import read_csv


def opened(page, address):
    page.goto(address)
    page.locator(".board.ready .sort").first.wait_for(state="attached")
    return page


def test_the_slider_moves_map_and_table_to_a_past_week_and_back(phone, site_json):
    weeks, brazil = site_json("data/maps/covid-19-country.json"), site_json("data/covid-19/br.json")
    opened(phone, "de/countries/")
    row, shape = phone.locator("tr[data-code=BR]"), phone.locator(".map [data-code=BR]").first
    newest, slider = row.locator("> *").all_text_contents(), phone.locator(".slider input")
    infected = date.fromisoformat(weeks["ends"][20]) - timedelta(7)
    day = (infected - date.fromisoformat(brazil["start"])).days
    slider.fill("20")
    expect(row.locator(".when")).to_have_text(f"{infected:%d.%m.%Y}")
    shown = float(row.locator(".r").text_content().replace(",", "."))
    assert shown == pytest.approx(brazil["r"][day], abs=0.0056)
    assert (
        shape.get_attribute("class").split()[0]
        == row.locator(".badge").get_attribute("class").split()[1]
    )
    expect(phone).to_have_url(re.compile(f"week={weeks['ends'][20]}"))
    slider.fill(slider.get_attribute("max"))
    expect(phone.locator(".board output")).to_have_text("Neueste Daten")
    assert row.locator("> *").all_text_contents() == newest


def test_a_shared_address_opens_its_week_and_colours(desktop, site_json):
    week = site_json("data/maps/covid-19-state.json")["ends"][10]
    opened(desktop, f"en/germany/?week={week}&colour=incidence")
    expect(desktop.locator(".slider input")).to_have_value("10")
    expect(desktop.locator(".legend.by-incidence")).to_be_visible()
    expect(desktop.locator(".board-note")).to_be_empty()


def test_no_estimate_looks_like_no_other_and_the_colours_can_be_switched(desktop):
    def fills(selector):
        script = "shapes => shapes.map(shape => getComputedStyle(shape).fill)"
        return set(desktop.locator(".map").first.locator(selector).evaluate_all(script))

    opened(desktop, "en/countries/")
    classes = (".stopped", ".too-few-cases", ".growing", ".declining", ".no-clear-change")
    by_trend = [fills(each) for each in classes]
    assert len(set.union(*by_trend)) == len(classes)
    desktop.get_by_role("button", name="Incidence", exact=True).first.click()
    assert fills(".growing").isdisjoint(by_trend[2]) and fills(".stopped") == by_trend[0]


def test_a_click_on_the_map_opens_the_region(phone):
    opened(phone, "en/covid-19/").locator(".map [data-code=BR] path").tap()
    expect(phone.locator("h1")).to_contain_text("Brazil")


def test_pointing_at_the_map_gives_the_rows_numbers(desktop):
    opened(desktop, "en/countries/").locator(".map [data-code=BR] path").hover()
    expect(desktop.locator(".map-tip")).to_contain_text(
        desktop.locator("tr[data-code=BR] .r").text_content()
    )


def test_a_table_sorts_by_number_with_the_gaps_last(phone):
    opened(phone, "en/countries/")
    for descending in (True, False):
        phone.locator("thead button").nth(2).click()
        cells = phone.locator("tbody .r").all_text_contents()
        numbers = [float(cell) for cell in cells if cell != "–"]
        assert numbers == sorted(numbers, reverse=descending) and cells[-1] == "–"


def test_a_table_filters_by_name_in_either_language(phone):
    opened(phone, "en/countries/").locator("[data-filter]").fill("osterreich")
    expect(phone.locator("tbody tr:visible th a")).to_have_text(["Austria"])


def test_levels_colour_the_newest_week_only(desktop):
    opened(desktop, "en/influenza/germany/?colour=level")
    expect(desktop.locator(".legend.by-level")).to_be_visible()
    desktop.locator(".slider input").fill("10")
    expect(desktop.locator(".legend.by-trend")).to_be_visible()
    expect(desktop.locator("button[data-colour=level]")).to_be_disabled()
    expect(desktop.get_by_text("“Level” is off")).to_be_visible()
    expect(desktop.locator(".board td .level").first).to_be_hidden()


def test_the_front_maps_show_the_chosen_diseases_level_or_trend(phone, example_site):
    headlines = read_csv(example_site / "data/headlines.csv").set_index(["disease", "region"])
    phone.goto("en/")
    california = phone.locator(".atlas.ready .map a[href$='place/us-ca/index.html']")
    for disease in ("rsv", "covid-19", "influenza"):
        phone.locator(f"button[data-disease={disease}]").click()
        row = headlines.loc[disease, "US-CA"]
        expect(california).to_have_class(f"{row.trend} level-{row.level}")
    by_trend = california.evaluate("shape => getComputedStyle(shape).fill")
    phone.locator("button[data-colour=level]").click()
    expect(california).not_to_have_css("fill", by_trend)
    california.click()
    expect(phone.locator("h1")).to_have_text("California")


def test_a_place_without_an_incidence_keeps_its_trends_colour(desktop):
    opened(desktop, "en/influenza/countries/")
    shape = desktop.locator(".map .no-incidence:is(.growing, .declining)").first
    expect(shape).not_to_have_css("fill", "rgb(255, 255, 255)")


def test_a_week_that_the_map_lacks_is_never_silent(phone, site_json):
    ends = site_json("data/maps/influenza-state-us.json")["ends"]
    assert {date.fromisoformat(end).strftime("%a") for end in ends} == {"Sat"}
    sunday = date.fromisoformat(ends[10]) + timedelta(1)
    slider, note = phone.locator(".slider input"), phone.locator(".board-note")
    for week, position, said in [
        (sunday, 10, f"no week that ends on {sunday.day} {sunday:%B %Y}"),
        ("1999-01-02", 0, "shows the nearest"),
        ("soon", len(ends), "no date"),
    ]:
        opened(phone, f"en/influenza/region/us/?week={week}")
        expect(note).to_contain_text(said)
        expect(slider).to_have_value(str(position))
        expect(phone.locator(".board-maps")).to_be_in_viewport()


def test_steps_move_by_a_week_and_the_filter_and_the_links_follow(phone, site_json):
    weeks = site_json("data/maps/covid-19-country.json")
    opened(phone, "en/countries/").locator("[data-filter]").fill("growing")
    phone.get_by_label("A week later").dispatch_event("click")
    expect(phone.locator(".board-note")).to_have_text("There is no later week.")
    phone.locator(".slider input").fill("21")
    phone.get_by_label("A week earlier").tap()
    week = weeks["ends"][20]
    expect(phone).to_have_url(re.compile(f"week={week}#map$"))
    growing = {
        code
        for code, own in weeks["regions"].items()
        if weeks["verdicts"][int(own["verdict"][20])].endswith("growing")
    }
    rows = phone.locator("tbody tr:not([hidden])")
    assert set(rows.evaluate_all("rows => rows.map(row => row.dataset.code)")) == growing != set()
    rows.first.locator("a").tap()
    expect(phone).to_have_url(re.compile(f"week={week}#chart$"))
    expect(phone.locator(".chart-note")).to_contain_text("as chosen on the map")
    first, last = (phone.locator(f"[name={end}] + input").input_value() for end in ("from", "to"))
    assert first < week < last


def test_belgium_can_be_tapped_on_a_phone(phone):
    belgium = opened(phone, "en/countries/").locator(".map").last.locator("[data-code=BE] path")
    assert belgium.bounding_box()["width"] > 12


def test_a_page_without_past_weeks_says_so(phone):
    phone.goto("en/place/fr/?week=2024-12-22")
    expect(phone.get_by_text("not the week that you chose")).to_be_visible()


def test_a_countrys_parts_stand_in_for_it_only_where_it_does_not_report(phone):
    opened(phone, "en/influenza/countries/")
    expect(phone.locator("tr[data-code=GB-ENG] th a")).to_have_text("England")
    expect(phone.locator(".map [data-code=GB-ENG] path")).to_have_count(2)
    expect(phone.locator("[data-code=DE-BY]")).to_have_count(0)
    phone.goto("en/?disease=influenza")
    england = phone.locator(".atlas.ready .whole a[href$='place/gb-eng/index.html']").first
    expect(england).to_be_visible()
    phone.locator("button[data-disease=covid-19]").tap()
    expect(england).to_be_hidden()


def test_a_states_areas_are_on_a_map_that_leads_to_their_pages(phone):
    opened(phone, "en/influenza/region/us-tx/").get_by_label("A week earlier").tap()
    houston = phone.locator(".map [data-code=US-HSA408]").first
    expect(houston).to_have_attribute("href", re.compile(r"/place/us-hsa408/index.html\?week="))
