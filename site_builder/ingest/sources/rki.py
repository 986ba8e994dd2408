"""RKI's daily COVID-19 cases for Germany, its states and its districts, and its official R."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.ingest.sources import outlines
from site_builder.ingest.sources.gazetteer import built_in_places, head_count, part_of
from site_builder.ingest.sources.grid import CountGrid, long_grid
from site_builder.ingest.sources.publisher import Delivery, FileContent, Parts
from site_builder.ingest.tables import Table, read_table
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.faults import listed
from site_builder.model.dataset import Dataset, PublishedR
from site_builder.model.day_arrays import sum_reported
from site_builder.model.place import Place
from site_builder.model.series import Floats
from site_builder.model.text import Localised

_COUNTRY = "DE"
ROLES = _NATIONAL, _DISTRICTS = "national", "districts"
_COLUMNS = ["Meldedatum", "Bevoelkerung", "Faelle_neu"]
_ALL_AGES = "00+"

OFFICIAL_R = "official-r"
# The estimate, and the lower and upper bound of its prediction interval.
_R_COLUMNS = ["PS_7_Tage_R_Wert", "UG_PI_7_Tage_R_Wert", "OG_PI_7_Tage_R_Wert"]

# RKI counts Berlin by borough, and Eisenach with the district that it joined in 2021.
_BERLIN, _EISENACH = "11000", "16056"
_CITY_TITLES = ("Kreisfreie Stadt", "Stadtkreis")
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
    _EISENACH: "Eisenach",
}

# BKG's districts by id: each one's name, and its official kind such as `Landkreis`.
Listed = Mapping[str, tuple[str, str]]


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
    states, known = delivery.gazetteer.states(_COUNTRY), _listed(delivery)
    by_state: dict[str, list[str]] = defaultdict(list)
    unknown: list[str] = []
    for code in sorted(ids):
        (by_state[code[:2]] if _is_district(code, states, known) else unknown).append(code)
    for state_id, codes in by_state.items():
        state = states[state_id]
        _add_sum(dataset, delivery, _DISTRICTS, state, codes)
        dataset.ilmenau_names[delivery.key, state.code] = f"Germany_{state.names['de']}_RKI"
        for code in codes:
            district = part_of(state, code, "district", _names(code, state, known))
            _add_sum(dataset, delivery, _DISTRICTS, district, [code])
    oddities = {
        "unknown district ids are left out of every state": unknown,
        "these districts have no rows, so their states fall short": sorted(
            known.keys() - {*ids, _BERLIN, _EISENACH}
        ),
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


def name_districts(dataset: Dataset, features: Delivery | None) -> dict[str, list[str]]:
    """For other sources' districts. Returns the parts of each state, and of the country."""
    known, states = _listed(features) if features else {}, built_in_places().states(_COUNTRY)
    for code, place in dataset.places.items():
        if place.kind == "district":
            dataset.places[code] = replace(place, names=_names(code, states[code[:2]], known))
    parts = {
        state.code: [code for code in known if code[:2] == number and code != _EISENACH]
        for number, state in states.items()
    }
    return parts | {_COUNTRY: list(parts)} if known else {}


def _listed(delivery: Delivery) -> Listed:
    features: Mapping[str, outlines.Feature] = delivery.extra(outlines.ROLE) or {}
    return {
        code: (each.properties.get("GEN", code), each.properties.get("BEZ", ""))
        for code, each in features.items()
    }


def _is_district(code: str, states: Collection[str], known: Listed) -> bool:
    """Without BKG's list, an id is judged by its form and its state."""
    if not re.fullmatch(r"[0-9]{5}", code) or code[:2] not in states:
        return False
    return not known or code in known or code in _FIXED_NAMES


def _names(code: str, state: Place, known: Listed) -> Localised:
    if code in _FIXED_NAMES:
        return dict.fromkeys(("en", "de"), _FIXED_NAMES[code])
    if code not in known:
        return {"en": f"District {code}", "de": f"Kreis {code}"}
    name, title = known[code]
    is_city = title in _CITY_TITLES
    others = [each for each, kind in known.values() if (kind in _CITY_TITLES) != is_city]
    if is_city and name in (state.names["de"], *others):
        return {"en": f"{name} (city)", "de": f"{name} (Stadt)"}
    # The rural district of Offenbach is not Offenbach am Main either.
    if not is_city and any(f"{each} ".startswith(f"{name} ") for each in others):
        return {"en": f"{name} (rural district)", "de": f"{name} ({title})"}
    return dict.fromkeys(("en", "de"), name)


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
