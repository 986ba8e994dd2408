import json

import numpy as np
import pytest

from site_builder.ingest.sources.outlines import subdivision_outlines
from site_builder.model.dataset import PlaceMap
from site_builder.model.place import Place
from site_builder.site.pages.towns import fold, places_of, town_files


def square(west, south, side):
    return np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * side + (west, south)


def town(east, north, division="", country="XX"):
    return {"longitude": east, "latitude": north, "admin1code": division, "countrycode": country}


def named(*triples):
    return {code: Place(code, kind, {"en": code}, parent=above) for code, kind, above in triples}


PLACES = named(
    ("XX", "country", None),
    ("XX-A", "state", "XX"),
    ("XX-B", "state", "XX"),
    ("XX-1", "area", "XX-A"),
)
MAPS = {
    ("XX-A", "area"): PlaceMap({"XX-1": (square(0, 0, 5), square(1, 1, 2))}),
    ("XX", "state"): PlaceMap(
        {"XX-A": (square(0, 0, 10),), "XX-B": (square(10, 0, 10),), "XX-C": (square(20, 0, 10),)}
    ),
}


@pytest.mark.parametrize(
    ("where", "code"),
    [
        ((4, 4), "XX-1"),
        pytest.param((2, 2), "XX-A", id="in a hole"),
        pytest.param((15, -0.2), "XX-B", id="off the coast"),
        pytest.param((15, -3), "XX", id="on a far island"),
        pytest.param((20.1, 5), "XX", id="in a state without data"),
        pytest.param((4, 4, "", "YY"), "", id="abroad"),
    ],
)
def test_a_town_lies_in_the_smallest_place_around_it(where, code):
    assert places_of([town(*where)], PLACES, MAPS) == [code]


def test_a_town_beyond_a_simplified_border_goes_with_its_division():
    towns = [town(east, 8, "07") for east in (7, 8, 9, 10.01)]
    assert places_of(towns, PLACES, MAPS) == ["XX-A"] * 4


def test_an_owners_map_takes_the_towns_inside_it_and_no_others():
    maps = {
        ("North", "own"): PlaceMap({"Ward": (square(0, 0, 0.4),)}),
        ("", "own"): PlaceMap({"North": (square(0, 0, 1),)}),
    }
    places = named(("North", "own", None), ("Ward", "own", "North"))
    towns = [town(east, 0.2) for east in (0.2, 0.5, 1.01)]
    assert places_of(towns, places, maps) == ["Ward", "North", ""]


def test_a_site_without_any_map_has_an_empty_index():
    files = town_files(named(("North", "own", None)), {})
    assert [json.loads(each) for each in files.values()] == [[], {"": "towns-"}]


def test_each_real_town_is_in_the_piece_of_its_name_and_in_its_state():
    outlines = {code: one for code, one in subdivision_outlines().items() if code[:2] == "DE"}
    places = named(("DE", "country", None), *((code, "state", "DE") for code in outlines))
    files = town_files(places, {("DE", "state"): PlaceMap(outlines)})
    index = json.loads(files["search/index.json"])
    pieces = {start: json.loads(files[f"search/{name}.json"]) for start, name in index.items()}
    entries = [entry for piece in pieces.values() for entry in piece]
    for entry in entries:
        assert entry in pieces[max(filter(fold(entry[0]).startswith, index), key=len)]
    states = {name: code for name, code, *_ in entries}
    assert len(index) > 5 and "DE" not in states.values()
    expected = {"München": "DE-BY", "Hamburg": "DE-HH", "Ulm": "DE-BW", "Neu-Ulm": "DE-BY"}
    assert {name: states[name] for name in expected} == expected
