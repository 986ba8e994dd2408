"""RKI: daily COVID-19 cases for Germany, its states and its districts."""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from site_builder.ingest.sources.gazetteer import built_in_places, head_count
from site_builder.ingest.sources.grid import CountGrid, long_grid
from site_builder.ingest.sources.publisher import Delivery, FileContent, Parts
from site_builder.ingest.tables import Table, read_table
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.faults import listed
from site_builder.model.dataset import Dataset, Outline, PublishedR
from site_builder.model.day_arrays import sum_reported
from site_builder.model.errors import MonitorError
from site_builder.model.place import Place
from site_builder.model.series import Floats
from site_builder.model.text import Localised

OUTLINES = "outlines"
# RKI counts Berlin by borough, and Eisenach with the district that it joined in 2021.
BERLIN, EISENACH, _WARTBURGKREIS = "11000", "16056", "16063"
_MAX_BYTES = 20_000_000
_CITY_TITLES = ("Kreisfreie Stadt", "Stadtkreis")


@dataclass(frozen=True, eq=False)
class District:
    """`title` is the official kind, such as `Landkreis` or `Kreisfreie Stadt`."""

    name: str
    title: str
    outline: Outline

    @property
    def is_city(self) -> bool:
        return self.title in _CITY_TITLES


def read_districts(path: Path, parts: Parts) -> FileContent:
    if path.stat().st_size > _MAX_BYTES:
        raise MonitorError(f"{path}: the file is larger than {_MAX_BYTES / 1e6:g} MB")
    try:
        features = json.loads(path.read_bytes())["features"]
        districts = {str(each["properties"]["ARS"]): _district(each) for each in features}
    except (ValueError, KeyError, TypeError, IndexError, RecursionError):
        districts = {}
    if not districts:
        raise MonitorError(f"{path}: this is not GeoJSON with the properties ARS, GEN and BEZ")
    return FileContent(extra=districts)


def _district(feature: Any) -> District:
    geometry, properties = feature["geometry"], feature["properties"]
    single = geometry["type"] == "Polygon"
    polygons = [geometry["coordinates"]] if single else geometry["coordinates"]
    rings = tuple(np.array(ring, float)[:, :2] for polygon in polygons for ring in polygon)
    return District(str(properties["GEN"]), str(properties["BEZ"]), rings)


def add_districts(dataset: Dataset, delivery: Delivery) -> None:
    districts = delivery.extra(OUTLINES) or {}
    outlines = {code: district.outline for code, district in districts.items()}
    if {EISENACH, _WARTBURGKREIS} <= outlines.keys() and EISENACH not in dataset.places:
        outlines[_WARTBURGKREIS] += outlines.pop(EISENACH)
    dataset.outlines = outlines


_BERLIN_BOROUGHS = (
    "Mitte",
    "Friedrichshain-Kreuzberg",
    "Pankow",
    "Charlottenburg-Wilmersdorf",
    "Spandau",
    "Steglitz-Zehlendorf",
    "Tempelhof-Schöneberg",
    "Neukölln",
    "Treptow-Köpenick",
    "Marzahn-Hellersdorf",
    "Lichtenberg",
    "Reinickendorf",
)
# These do not depend on BKG's list, which lacks the boroughs.
_FIXED_NAMES = {
    **{f"11{number:03}": f"Berlin-{name}" for number, name in enumerate(_BERLIN_BOROUGHS, 1)},
    EISENACH: "Eisenach",
}


def is_district(code: str, states: Collection[str], listed: Mapping[str, District]) -> bool:
    """Without BKG's list, an id is judged by its form and its state."""
    if not re.fullmatch(r"[0-9]{5}", code) or code[:2] not in states:
        return False
    return not listed or code in listed or code in _FIXED_NAMES


def absent_districts(codes: Collection[str], listed: Mapping[str, District]) -> list[str]:
    return sorted(listed.keys() - {*codes, BERLIN, EISENACH})


def district(code: str, state: Place, listed: Mapping[str, District]) -> Place:
    return Place(code, "district", _names(code, state, listed), parent=state.code)


def _names(code: str, state: Place, listed: Mapping[str, District]) -> Localised:
    if code in _FIXED_NAMES:
        return dict.fromkeys(("en", "de"), _FIXED_NAMES[code])
    if code not in listed:
        return {"en": f"District {code}", "de": f"Kreis {code}"}
    own = listed[code]
    others = [each for each in listed.values() if each.is_city != own.is_city]
    taken = {state.names["de"], *(each.name for each in others)}
    if own.is_city and own.name in taken:
        return {"en": f"{own.name} (city)", "de": f"{own.name} (Stadt)"}
    # The rural district of Offenbach is not Offenbach am Main either.
    if not own.is_city and any(f"{each.name} ".startswith(f"{own.name} ") for each in others):
        return {"en": f"{own.name} (rural district)", "de": f"{own.name} ({own.title})"}
    return dict.fromkeys(("en", "de"), own.name)


OFFICIAL_R = "official-r"
# The estimate, and the lower and upper bound of its prediction interval.
_R_COLUMNS = ["PS_7_Tage_R_Wert", "UG_PI_7_Tage_R_Wert", "OG_PI_7_Tage_R_Wert"]


def read_official_r(path: Path, parts: Parts) -> FileContent:
    """A row for each of the columns."""
    table = read_table(path, ["Datum", *_R_COLUMNS])
    dates = table.dates("Datum")
    rows = [long_grid(table, None, dates, values) for values in table.matrix(_R_COLUMNS).T]
    values = np.vstack([row.values for row in rows])
    present = np.vstack([row.present for row in rows])
    return FileContent(
        {OFFICIAL_R: replace(rows[0], keys=_R_COLUMNS, values=values, present=present)}
    )


def add_official_r(dataset: Dataset, delivery: Delivery) -> date | None:
    if grid := delivery.grid(OFFICIAL_R):
        r, lower, upper = (grid[column] for column in _R_COLUMNS)
        subject = delivery.section.within or "", delivery.section.disease or ""
        dataset.official_r = PublishedR(grid.first, r, lower, upper, *subject)
    return grid.end if grid else None


_COUNTRY = "DE"
ROLES = _NATIONAL, _DISTRICTS = "national", "districts"
_COLUMNS = ["Meldedatum", "Bevoelkerung", "Faelle_neu"]
_ALL_AGES = "00+"


def read(path: Path, parts: Parts) -> FileContent:
    if _NATIONAL in parts:
        table = read_table(path, [*_COLUMNS, "Altersgruppe"])
        everyone = table.only(table.cells("Altersgruppe").where(_ALL_AGES.__eq__))
        return FileContent({_NATIONAL: _cases(everyone, None)})
    table = read_table(path, [*_COLUMNS, "Landkreis_id"])
    grid = _cases(table, table.cells("Landkreis_id"))
    # The file is sorted by district, so a cut between two of them leaves no other trace.
    absent = sorted(built_in_places().states(_COUNTRY).keys() - {code[:2] for code in grid.keys})
    flaw = f"it has no district in the states {listed(absent)}" if absent else ""
    return FileContent({_DISTRICTS: replace(grid, flaw=flaw)})


def _cases(table: Table, regions: CellColumn | None) -> CountGrid:
    # Meldedatum is the day after the true reporting date.
    dates = table.dates("Meldedatum") - np.timedelta64(1, "D")
    grid = long_grid(table, regions, dates, table.numbers("Faelle_neu"))
    people = long_grid(table, regions, dates, table.numbers("Bevoelkerung"))
    return replace(grid, populations={key: _newest_population(people[key]) for key in people.keys})


def _newest_population(by_day: Floats) -> int | None:
    known = by_day[by_day > 0]
    return head_count(known[-1]) if len(known) else None


def add(dataset: Dataset, delivery: Delivery) -> date | None:
    # The districts add up to the national file, and so stand in for it if it is missing.
    role = _NATIONAL if delivery.grid(_NATIONAL) else _DISTRICTS
    if grid := delivery.grid(role):
        _add_sum(dataset, delivery, role, delivery.gazetteer.place(_COUNTRY), grid.keys)
        dataset.ilmenau_names[delivery.key, _COUNTRY] = "Germany_RKI"
    if districts := delivery.grid(_DISTRICTS):
        _add_states(dataset, delivery, districts.keys)
    return delivery.last_date


def _add_states(dataset: Dataset, delivery: Delivery, ids: list[str]) -> None:
    states, known = delivery.gazetteer.states(_COUNTRY), delivery.extra(OUTLINES) or {}
    by_state: dict[str, list[str]] = defaultdict(list)
    unknown: list[str] = []
    for code in sorted(ids):
        (by_state[code[:2]] if is_district(code, states, known) else unknown).append(code)
    for state_id, codes in by_state.items():
        state = states[state_id]
        _add_sum(dataset, delivery, _DISTRICTS, state, codes)
        dataset.ilmenau_names[delivery.key, state.code] = f"Germany_{state.names['de']}_RKI"
        for code in codes:
            _add_sum(dataset, delivery, _DISTRICTS, district(code, state, known), [code])
    oddities = {
        "unknown district ids are left out of every state": unknown,
        "these districts have no rows, so their states fall short": absent_districts(ids, known),
    }
    name = delivery.section.roles[_DISTRICTS].file_name
    dataset.notices += [f"{name}: {text}: {listed(own)}" for text, own in oddities.items() if own]


def _add_sum(
    dataset: Dataset, delivery: Delivery, role: str, place: Place, keys: list[str]
) -> None:
    grid = delivery.grids[role]
    counts = sum_reported(grid.values[[grid.rows[key] for key in keys]])
    people = [grid.populations.get(key) or 0 for key in keys]
    population = place.population or (sum(people) if all(people) else None)
    dataset.places[place.code] = replace(place, population=population)
    dataset.series.append(delivery.labelled(grid.series(counts), role, place.code))
