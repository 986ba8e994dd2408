import json
from collections import Counter

import numpy as np
import pytest
from matplotlib.path import Path

from site_builder.ingest.sources.gazetteer import built_in_places
from site_builder.ingest.sources.outlines import country_outlines, subdivision_outlines


@pytest.fixture(scope="module")
def countries():
    return country_outlines()


def holders(places, point):
    return [
        code
        for code, rings in places.items()
        if sum(Path(ring).contains_point(point) for ring in rings) % 2
    ]


@pytest.mark.parametrize(
    ("code", "point"),
    [
        ("NA", (17.1, -22.6)),
        ("XK", (21.1, 42.6)),
        ("LS", (28.3, -29.6)),
        ("GF", (-53, 4)),
        ("SO", (44.1, 9.6)),
        ("RU", (183, 67)),
    ],
)
def test_a_place_lies_in_its_country_alone(countries, code, point):
    assert holders(countries, point) == [code]


@pytest.mark.parametrize(
    ("code", "point"),
    [
        ("DE-BE", (13.4, 52.5)),
        ("DE-BB", (14.3, 51.8)),
        ("US-HSA61 US-DC", (-77.02, 38.92)),
        ("US-HSA819 US-AK", (-150, 65)),
        ("US-HSA287 US-IL", (-87.65, 41.85)),
        ("GB-ENG", (-0.13, 51.51)),
        ("GB-WLS", (-3.18, 51.5)),
        ("GB-SCT", (-4.25, 55.86)),
        ("GB-NIR", (-5.95, 54.58)),
    ],
)
def test_a_place_lies_in_its_state_and_area_alone(code, point):
    assert holders(subdivision_outlines(), point) == code.split()


def test_every_state_has_an_outline():
    states = (code[:2] for code in subdivision_outlines() if "HSA" not in code)
    assert Counter(states) == {"DE": 16, "GB": 4, "US": 56}


def test_a_map_has_every_declared_state_even_without_data(read):
    dataset = read("cdc-influenza")
    assert list(dataset.maps) == [("US", "state")]
    assert len(dataset.outlines) == 51 > len(dataset.places)


SQUARE = [[1, 1], [2, 1], [2, 2], [1, 2], [1, 1]]
OWN_MAP = """
[sources.cdc-influenza]
companions = ["borders"]
[sources.borders]
name = "Survey"
url = "https://example.org/borders.geojson"
reader = "outlines"
role = "outlines"
closed = true
within = "US"
region_column = "fips"
where = { level = 1 }
map_credit = "© Survey"
"""


def feature(geometry, coordinates, **properties):
    return {"geometry": {"type": geometry, "coordinates": coordinates}, "properties": properties}


def test_a_geojson_file_named_in_toml_takes_the_place_of_the_shipped_map(read, files, configured):
    features = [
        feature("Polygon", [[[*point, 99] for point in SQUARE[:-1]]], fips=6.0, level=1),
        feature("MultiPolygon", [[SQUARE], [SQUARE]], fips="06", level=1),
        feature("Polygon", [SQUARE], fips="99", level=1),
        feature("Polygon", [SQUARE], fips="13", level=2),
        {"geometry": None, "properties": None},
    ]
    (files / "borders.geojson").write_text(json.dumps({"features": features}))
    [found] = read("cdc-influenza", config=configured(OWN_MAP)).maps.values()
    assert {code: [ring.tolist() for ring in rings] for code, rings in found.outlines.items()} == {
        "US-CA": [SQUARE] * 3,
        "99": [SQUARE],
    }
    assert found.credit.name == {"en": "© Survey"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([], "not GeoJSON with a collection of polygons"),
        ([feature("Point", [1, 1], fips=6, level=1)], "not GeoJSON with a collection of polygons"),
        ([feature("Polygon", [[[1, 1], [2]]], fips=6, level=1)], "not GeoJSON"),
        ([feature("Polygon", [[[691e3, 5334e3]] * 4], fips=6, level=1)], "export it in WGS 84"),
        ([feature("Polygon", [SQUARE], name="A", level=1)], "region_column one of level, name"),
        ([feature("Polygon", [SQUARE], fips=6, level=2)], "that `where` asks for"),
    ],
)
def test_a_faulty_geojson_file_is_named_and_costs_no_map(content, message, read, files, configured):
    (files / "borders.geojson").write_text(json.dumps({"features": content}))
    dataset = read("cdc-influenza", config=configured(OWN_MAP))
    assert message in dataset.sources["borders"].problem
    assert "US-CA" in dataset.outlines


def test_every_code_names_a_country(countries):
    assert len(countries) > 240
    assert [code for code in countries if built_in_places().place(code).names["en"] == code] == []


def test_rings_are_closed_and_do_not_jump_at_the_date_line(countries):
    for ring in (ring for rings in countries.values() for ring in rings):
        assert (ring[0] == ring[-1]).all()
        assert np.abs(np.diff(ring[:, 0])).max(initial=0) < 90
