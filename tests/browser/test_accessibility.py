import pytest

from tests.browser.chart_files import SETTLED

KINDS_OF_PAGE = """. place place/de place/us-ca place/dz covid-19
    countries germany districts influenza region/fr region/dz region/de-nw
    DISTRICT compare guide method limits methods explorer validation sensitivity track-record
    sources data imprint ../404.html"""
# Between them, these have every colour and every control.
IN_BOTH_THEMES = (".", "place/de", "germany", "compare", "methods", "validation")
# Axe takes seconds over a long table or a map, in which the rows and shapes repeat themselves.
VIOLATIONS = """async (script) => {
    for (const parent of document.querySelectorAll("tbody, .map, select, .adjustments, .markers")) {
        const seen = new Set();
        for (const child of [...parent.children]) {
            const parts = [child, ...child.querySelectorAll("*")];
            const look = parts.map((each) => each.tagName + each.classList[1]).join();
            seen.has(look) ? child.remove() : seen.add(look);
        }
    }
    await import(script);
    const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"];
    const { violations } = await axe.run({ runOnly, resultTypes: ["violations"], preload: false });
    return violations.map(({ help, nodes }) => `${help}: ${nodes[0].html}`);
}"""


@pytest.mark.parametrize(
    ("kind", "language", "device", "theme"),
    [
        *((kind, "de", "phone", "dark") for kind in KINDS_OF_PAGE.split()),
        *((kind, "en", "desktop", "light") for kind in IN_BOTH_THEMES),
    ],
)
def test_axe_finds_no_violation(open_page, site_json, site_url, kind, language, device, theme):
    district = next(each["code"] for each in site_json("en/places.json") if each["code"][0] == "0")
    with open_page(device) as page:
        page.emulate_media(color_scheme=theme)
        path = kind.replace("DISTRICT", f"region/{district}")
        page.goto(f"{language}/{path}" + ("" if path.endswith(".html") else "/"))
        page.wait_for_function(SETTLED)
        # Before its rows are thinned out.
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
        assert page.evaluate(VIOLATIONS, f"{site_url}axe.js") == []


def test_axe_finds_a_missing_label(phone, site_url):
    phone.goto("en/imprint/")
    phone.evaluate("document.querySelector('main').append(document.createElement('input'))")
    assert "label" in phone.evaluate(VIOLATIONS, f"{site_url}axe.js")[0]
