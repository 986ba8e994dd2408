"""The outlines of places: those of a GeoJSON file, and those that travel with the package.

outlines_data/README.md says where the latter are from.
"""

import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources.gazetteer import Gazetteer
from site_builder.ingest.sources.publisher import Delivery, FileContent, Parts
from site_builder.model.dataset import Dataset, Outline, PlaceMap
from site_builder.model.errors import MonitorError
from site_builder.model.place import WORLD, PlaceKind
from site_builder.model.series import Floats

FOLDER = Path(__file__).with_name("outlines_data")
ROLE = "outlines"
_MAX_BYTES = 20_000_000
# A ring across the date line may run on beyond 180°.
_FARTHEST = (360, 90)


@dataclass(frozen=True, eq=False)
class Feature:
    """One shape of a GeoJSON file, with its properties as text. One that is null is left out."""

    properties: Mapping[str, str]
    outline: Outline


def read_features(path: Path) -> list[Feature]:
    """A feature that is no polygon has an empty outline."""
    if path.stat().st_size > _MAX_BYTES:
        raise MonitorError(f"{path}: the file is larger than {_MAX_BYTES / 1e6:g} MB; simplify it")
    try:
        features = [_feature(each) for each in json.loads(path.read_bytes())["features"]]
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError):
        features = []
    rings = [ring for each in features for ring in each.outline]
    if not rings:
        raise MonitorError(f"{path}: this is not GeoJSON with a collection of polygons")
    if not (np.abs(np.concatenate(rings)) <= _FARTHEST).all():
        raise MonitorError(
            f"{path}: its points are not longitudes and latitudes; export it in WGS 84 (EPSG:4326)"
        )
    return features


def _feature(stated: Any) -> Feature:
    properties = ({"id": stated["id"]} if "id" in stated else {}) | (stated["properties"] or {})
    texts = {name: _text(value) for name, value in properties.items() if value is not None}
    return Feature(texts, tuple(_ring(each) for each in _rings(stated["geometry"])))


def _text(value: object) -> str:
    """Some programs write the id 7 as 7.0."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _rings(geometry: Any) -> list[Any]:
    match geometry and geometry["type"]:
        case "Polygon":
            return list(geometry["coordinates"])
        case "MultiPolygon":
            return [ring for polygon in geometry["coordinates"] for ring in polygon]
        case "GeometryCollection":
            return [ring for each in geometry["geometries"] for ring in _rings(each)]
    return []


def _ring(points: Any) -> Floats:
    ring = np.array(points, float)[:, [0, 1]]
    return ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])


def read(path: Path, parts: Parts) -> FileContent:
    """`extra` has the features that the source asks for, by their ids."""
    part = parts[ROLE]
    features = [each for each in read_features(path) if _is_wanted(each, part)]
    found: dict[str, Feature] = {}
    for each in features:
        if (name := each.properties.get(part.region_column or "id")) is not None:
            earlier = found[name].outline if name in found else ()
            found[name] = Feature(each.properties, earlier + each.outline)
    if not found:
        known = ", ".join(sorted({name for each in features for name in each.properties})[:20])
        raise MonitorError(
            f"{path}: no feature has the property {part.region_column or 'id'!r}; "
            f"give region_column one of {known}"
            if features
            else f"{path}: no feature has the properties that `where` asks for"
        )
    return FileContent(extra=found)


def _is_wanted(feature: Feature, part: Part) -> bool:
    return all(
        feature.properties.get(name) in [*map(_text, each if isinstance(each, list) else [each])]
        for name, each in part.where.items()
    )


def add(dataset: Dataset, delivery: Delivery) -> None:
    """An id that is no place of the site keeps its outline, so that the map has no holes."""
    section, outlines = delivery.section, dict[str, Outline]()
    within = section.within or WORLD
    for name, feature in sorted((delivery.extra(ROLE) or {}).items()):
        listed = None if name in dataset.places else section.regions.get(name)
        code = listed or delivery.gazetteer.find(name, within) or name
        outlines[code] = outlines.get(code, ()) + feature.outline
    kinds: list[PlaceKind] = [dataset.places[c].kind for c in outlines if c in dataset.places]
    if kinds:
        kind = max(kinds, key=kinds.count)
        dataset.maps[within, kind] = PlaceMap(outlines, section.as_map_credit())


def add_shipped_maps(dataset: Dataset, gazetteer: Gazetteer) -> None:
    """For the places that no GeoJSON file has mapped. A map shows all of their declared fellows."""
    wanted = {(each.parent, each.kind) for each in dataset.places.values()} - dataset.maps.keys()
    for code, outline in subdivision_outlines().items():
        place = dataset.places.get(code) or gazetteer.declared(code)
        if place and place.parent and (place.parent, place.kind) in wanted:
            dataset.maps.setdefault((place.parent, place.kind), PlaceMap()).outlines[code] = outline


def country_outlines() -> dict[str, Outline]:
    return dict(_shipped(FOLDER / "countries.json"))


def subdivision_outlines() -> dict[str, Outline]:
    """All that are shipped of places within a country, by code: `DE-BY`, `US-CA`."""
    files = sorted(FOLDER.glob("*-??.json"))
    return {code: outline for file in files for code, outline in _shipped(file).items()}


def outline_notices() -> bytes:
    """Their licences, which must go wherever the outlines go."""
    return b"\n\n".join(path.read_bytes() for path in sorted(FOLDER.glob("LICENSE-*.txt")))


@functools.cache
def _shipped(file: Path) -> dict[str, Outline]:
    stored = json.loads(file.read_text(encoding="utf-8"))
    unit = stored["units_per_degree"]
    return {
        code: tuple(np.reshape(steps, (-1, 2)).cumsum(axis=0) / unit for steps in rings)
        for code, rings in stored["outlines"].items()
    }
