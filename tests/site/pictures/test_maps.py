import gzip
import json
import re
from collections import Counter

import numpy as np
import pytest

from site_builder.config.features import FEATURES
from site_builder.ingest.sources.outlines import country_outlines, subdivision_outlines
from site_builder.site.pictures.maps import area_shapes, subdivision_shapes, world_shapes


@pytest.fixture(scope="module")
def world():
    return world_shapes(country_outlines())


def box(west, south, size):
    return np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * size + [west, south]


def rings_of(path):
    numbers = (re.findall(r"-?\d+", ring) for ring in path.split("z")[:-1])
    return [np.array(each, dtype=int).reshape(-1, 2).cumsum(axis=0) for each in numbers]


def area(path):
    x, y = max(rings_of(path), key=len).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def edges(path):
    return {
        frozenset([tuple(first), tuple(second)])
        for ring in rings_of(path)
        for first, second in zip(ring, np.roll(ring, 1, axis=0), strict=True)
        if (first != second).any()
    }


def compressed_size(shapes):
    return len(gzip.compress("".join(shapes.paths.values()).encode()))


def test_paths_are_whole_number_steps_inside_the_view(world):
    for path in world.paths.values():
        assert re.fullmatch(r"(M\d+ \d+l[-\d ]+z)+", path)
        points = np.concatenate(rings_of(path))
        assert ((points > 0) & (points < [world.width, world.height])).all()


def test_every_country_has_a_path_or_a_dot(world):
    assert {*world.paths, *world.dots} == set(country_outlines())


def test_only_small_places_have_dots(world):
    assert {"SG", "MT", "VA", "MV"} <= set(world.dots)
    assert not {"BE", "CH", "ID"} & set(world.dots)


def test_north_is_up_and_east_is_right(world):
    (iceland_x, iceland_y), (x, y) = rings_of(world.paths["IS"])[0][0], world.dots["SG"]
    assert iceland_x < x
    assert iceland_y < y


def test_the_world_map_keeps_areas(world):
    # Mongolia has 1.56 million km², and Kenya 0.58.
    assert area(world.paths["MN"]) / area(world.paths["KE"]) == pytest.approx(2.69, rel=0.03)


def test_antarctica_is_left_out():
    assert list(world_shapes({"AQ": (box(0, -85, 15),), "X": (box(0, 0, 15),)}).paths) == ["X"]


@pytest.mark.parametrize("inland", ["DE-HE", "DE-TH", "DE-BE", "DE-ST"])
def test_no_sliver_opens_along_a_border(inland):
    paths = subdivision_shapes(states_of("DE")).paths
    uses = Counter(edge for path in paths.values() for edge in edges(path))
    assert {uses[edge] for edge in edges(paths[inland])} == {2}


def test_a_place_that_simplifies_to_nothing_becomes_a_dot():
    shapes = subdivision_shapes({"large": (box(8, 48, 5),), "tiny": (box(14, 50, 0.001),)})
    assert (list(shapes.paths), list(shapes.dots)) == (["large"], ["tiny"])


def test_no_outlines_make_an_empty_map():
    assert subdivision_shapes({}).paths == {}


def test_the_world_fits_into_a_page(world):
    assert compressed_size(world) < 16_000


def test_the_real_districts_fit_into_a_page(reference_data):
    features = json.loads((reference_data / "sources/Ebene_Kreise.geojson").read_bytes())
    outlines = {}
    for feature in features["features"]:
        kind, parts = feature["geometry"]["type"], feature["geometry"]["coordinates"]
        rings = parts if kind == "Polygon" else [ring for part in parts for ring in part]
        outlines[feature["properties"]["ARS"]] = tuple(map(np.array, rings))
    shapes = subdivision_shapes(outlines)
    assert set(shapes.paths) == set(outlines)
    assert compressed_size(shapes) < 30_000


def states_of(country):
    return {
        code: rings
        for code, rings in subdivision_outlines().items()
        if code.startswith(country) and "HSA" not in code
    }


def test_europe_holds_its_far_islands_and_nothing_from_afar():
    europe = area_shapes(country_outlines(), FEATURES.areas["europe"])
    assert {"IS", "CY", "PT", "NO", "UA"} <= set(europe.paths)
    assert {"MT", "LI"} <= set(europe.dots)
    assert not {"US", "NZ", "CN"} & {*europe.paths, *europe.dots}
    assert compressed_size(europe) < 8_000


def test_far_states_are_insets_that_leave_the_mainland_its_size():
    states = states_of("US")
    shapes = subdivision_shapes(states)
    mainland = subdivision_shapes({code: states[code] for code in ("US-CA", "US-ME", "US-WA")})
    assert area(shapes.paths["US-CA"]) == pytest.approx(area(mainland.paths["US-CA"]), rel=0.05)
    assert {*shapes.paths, *shapes.dots} == set(states)
    points = np.concatenate(rings_of(shapes.paths["US-AK"] + shapes.paths["US-HI"]))
    assert ((points > 0) & (points < [shapes.width, shapes.height])).all()
    assert "US-DC" in shapes.dots
    assert compressed_size(shapes) < 6_000
