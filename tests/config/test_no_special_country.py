"""What is particular to a place stands in TOML or in data, and never in the code."""

import ast
import re

import pytest

from site_builder.config import PACKAGE, STATIC, TEMPLATES
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.config.owner import built_in_config

# The readers of one publisher's files, and the simulated world.
MAY_NAME_PLACES = re.compile(r"ingest/(example/|sources/(rki|jhu|flunet|nssp|rvdss)\.py)")
TERRITORIES = {
    code: name for code, name in Language("en").locale.territories.items() if code.isalpha()
}
PLACES = built_in_config().places
READERS = {"bkg", *(each.reader for each in built_in_config().sources.values())}
CODES = {
    *TERRITORIES,
    *PLACES,
    *built_in_config().sources.keys() - READERS,
    FEATURES.official_r.key,
}
NAMES = {
    *TERRITORIES.values(),
    *(name for place in PLACES.values() for name in (place.name or {}).values()),
    *FEATURES.folders.values(),
    FEATURES.official_r.key,
    "Deutschland",
}
NAMED = re.compile(rf"(?<![\w-])({'|'.join(map(re.escape, sorted(NAMES)))})(?![\w-])")
# Texts that name a place without treating it differently.
HARMLESS = {
    # The mark for no value, which the data page tells from a country's code.
    *("NA", "Namibia"),
    # The CLDR's codes that are no countries, and two wide letters.
    *("EU", "EZ", "QO", "UN", "XA", "XB", "ZZ", "WF"),
    # The name of a paper's serial interval.
    "Austria (AGES)",
}


def places_named(text):
    is_special = text in CODES or NAMED.search(text) or re.fullmatch(r"\[0-9\]\{5\}|0\d{4}", text)
    return [text] if is_special and text not in HARMLESS else []


def python_texts(source):
    """Without docstrings, which may well give an example."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {id(each.value) for each in nodes if isinstance(each, ast.Expr)}
    texts = (each for each in nodes if isinstance(each, ast.Constant))
    return [one.value for one in texts if isinstance(one.value, str) and id(one) not in docstrings]


def quoted_texts(source):
    """Without comments, for the same reason."""
    source = re.sub(r"(?s:/\*.*?\*/|\{#.*?#\})|(?<!\S)// .*", "", source)
    return [*re.findall(r"""["']([\w-]+)["']""", source), *NAMED.findall(source)]


@pytest.mark.parametrize(
    "source", ['if code == "DE": pass', 'x = {"rki-official": 1}', 'title = f"R in Bavaria: {r}"']
)
def test_the_search_finds_a_special_case(source):
    assert [each for text in python_texts(source) for each in places_named(text)]
    assert [each for text in quoted_texts(source) for each in places_named(text)]


def test_no_module_names_a_place_or_a_source():
    found = [
        (path.name, each)
        for path in PACKAGE.rglob("*.py")
        if not MAY_NAME_PLACES.match(path.relative_to(PACKAGE).as_posix())
        for text in python_texts(path.read_text("utf-8"))
        for each in places_named(text)
    ]
    assert found == []


def test_no_template_script_or_style_names_a_place_or_a_source():
    found = [
        (path.name, each)
        for path in [*TEMPLATES.rglob("*.*"), *STATIC.rglob("*.js"), *STATIC.rglob("*.css")]
        for text in quoted_texts(path.read_text("utf-8"))
        for each in places_named(text)
    ]
    assert found == []
