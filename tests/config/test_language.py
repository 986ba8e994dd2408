import re
from datetime import date

import pytest
from babel.messages.frontend import CommandLineInterface
from babel.messages.pofile import read_po

from site_builder.config import CATALOGUES, PACKAGE, TEMPLATES
from site_builder.config.language import Language
from site_builder.config.owner import load_config


def forms(text):
    return (text,) if isinstance(text, str) else text


def catalogue(path):
    with path.open("rb") as file:
        return {forms(each.id): each for each in read_po(file) if each.id}


@pytest.fixture(scope="module")
def in_the_source(tmp_path_factory):
    found = tmp_path_factory.mktemp("messages") / "messages.pot"
    words = ["-q", "extract", "-F", PACKAGE.parent / "pyproject.toml", "-o", found]
    CommandLineInterface().run(["pybabel", *map(str, [*words, PACKAGE, TEMPLATES])])
    return catalogue(found)


@pytest.fixture(params=sorted(CATALOGUES.glob("*.po")), ids=lambda path: path.stem)
def translated(request):
    return catalogue(request.param)


def test_every_string_has_its_translation(in_the_source, translated):
    done = {key for key, each in translated.items() if all(forms(each.string)) and not each.fuzzy}
    assert {("Growing",), ("How to read this",)} <= set(in_the_source)
    assert set(in_the_source) - done == set()


def test_no_translation_outlives_its_string(in_the_source, translated):
    assert set(translated) - set(in_the_source) == set()


def test_a_translation_keeps_the_placeholders_and_links(translated):
    def marks(text):
        return sorted(re.findall(r"%\(\w+\)s|%%|</?\w+", text))

    for key, each in translated.items():
        assert [marks(text) for text in forms(each.string)] == [marks(text) for text in key], key


def test_german_has_german_dates_and_numbers():
    german = Language("de")
    assert german.date(date(2023, 3, 9)) == "9. März 2023"
    assert (german.number(-1234.5, 1), german.percent(0.95)) == ("−1.234,5", "95\u00a0%")


def test_accents_do_not_move_a_name_to_the_end():
    names = [{"de": name} for name in ("Zypern", "Österreich", "Ägypten", "Albanien")]
    ordered = [each["de"] for each in sorted(names, key=Language("de").sort_key)]
    assert ordered == ["Ägypten", "Albanien", "Österreich", "Zypern"]


def test_numbers_in_names_sort_by_value():
    assert Language("en").sort_key({"en": "Ward 2"}) < Language("en").sort_key({"en": "Ward 10"})


def test_a_new_catalogue_is_all_that_a_language_takes(tmp_path, monkeypatch):
    (tmp_path / "de.po").write_text("")
    (tmp_path / "fr.po").write_text('msgid "Growing"\nmsgstr "En hausse"\n')
    monkeypatch.setattr("site_builder.config.language.CATALOGUES", tmp_path)
    (tmp_path / "own.toml").write_text("")
    assert load_config(tmp_path / "own.toml").languages == ["en", "de", "fr"]
    assert Language("fr").gettext("Growing") == "En hausse"
    assert Language("fr").date(date(2025, 2, 2)) == "2 février 2025"
