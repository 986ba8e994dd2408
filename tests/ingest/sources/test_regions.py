import holidays
import pytest

from site_builder.config.owner import built_in_config
from site_builder.ingest.sources.gazetteer import built_in_places
from site_builder.ingest.sources.outlines import country_outlines, subdivision_outlines

country, STATES = built_in_places().place, built_in_places().states("DE")


def test_regions_are_named_in_english_and_german():
    assert {"en": "World", "de": "Welt"}.items() <= country("world").names.items()
    assert {"en": "Namibia", "de": "Namibia"}.items() <= country("NA").names.items()
    assert (STATES["09"].code, STATES["09"].names["en"]) == ("DE-BY", "Bavaria")


def test_awkward_names_are_mended():
    assert country("HK").names["en"] == "Hong Kong"
    assert country("TT").names["en"] == "Trinidad and Tobago"


def test_an_unassigned_code_is_its_own_name():
    assert country("QQ").names == {"en": "QQ"}


def test_every_place_has_a_calendar_that_is_known():
    known = holidays.list_supported_countries(include_aliases=False)
    for code in [*built_in_config().places, *country_outlines(), "US-HSA287"]:
        nation, _, state = country(code).holidays.partition("-")
        assert state in ("", *known[nation]), code


@pytest.mark.parametrize(
    ("code", "address"),
    [
        ("DE-BY", "https://www.rki.de/"),
        ("US-HSA287", "https://www.cdc.gov/"),
        ("GB-SCT", "https://publichealthscotland.scot/"),
        ("RE", "https://www.santepubliquefrance.fr/"),
        ("AO", "https://www.who.int/countries/ago"),
        ("CD", "https://www.who.int/countries/cod"),
        ("GL", "https://www.who.int/countries"),
    ],
)
def test_a_place_links_to_its_own_agency_or_the_nearest(code, address):
    assert country(code).agency.url == address


def test_the_areas_have_names_of_their_own_and_add_up_to_their_states():
    areas = [country(code) for code in subdivision_outlines() if "HSA" in code]
    assert len({each.names["en"] for each in areas}) == len(areas) == 949
    for state in {each.parent for each in areas}:
        people = sum(each.population for each in areas if each.parent == state)
        # The counties' populations are five years older.
        assert people == pytest.approx(country(state).population, rel=0.12)
