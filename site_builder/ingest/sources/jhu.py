"""Johns Hopkins CSSE: cumulative daily cases by country, closed in March 2023."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.ingest.sources.gazetteer import head_count, is_country_code
from site_builder.ingest.sources.grid import wide_grid
from site_builder.ingest.sources.publisher import Delivery, FileContent, Parts
from site_builder.ingest.tables import read_table
from site_builder.model.dataset import Dataset
from site_builder.model.day_arrays import carried_forward
from site_builder.model.errors import MonitorError
from site_builder.model.place import WORLD

LOOKUP = "lookup"
_TOTALS = "totals"
ROLES = _TOTALS, LOOKUP
# In the lookup table, but counted with Morocco.
_WESTERN_SAHARA = "EH"
# Two ships, two Olympic Games and Antarctica.
_PLACES_WITHOUT_CODE = 5

# The country and the province of each row.
Rows = list[tuple[str, str]]


@dataclass(frozen=True)
class Lookup:
    """`codes` is keyed by (country, province), and leaves out ships and Olympic Games."""

    codes: dict[tuple[str, str], str]
    populations: dict[str, int | None]

    def total_population(self, codes: list[str]) -> int | None:
        return head_count(sum(self.populations.get(code) or 0 for code in codes))


def read(path: Path, parts: Parts) -> FileContent:
    if LOOKUP in parts:
        return FileContent(extra=_read_lookup(path))
    table = read_table(path, ["Province/State", "Country/Region"])
    places = list(zip(table.text("Country/Region"), table.text("Province/State"), strict=True))
    columns = [at for at, name in enumerate(table.header) if name[:1].isdigit()]
    dates = table.header_dates(columns, "month-first")
    keys = [f"{country} / {province}" if province else country for country, province in places]
    return FileContent({_TOTALS: wide_grid(table, keys, columns, dates)}, places)


def add(dataset: Dataset, delivery: Delivery) -> date | None:
    grid, known = delivery.grid(_TOTALS), delivery.extra(LOOKUP)
    if grid is None or known is None:
        return None
    cases = np.diff(carried_forward(grid.values), axis=1, prepend=0)
    countries = _rows_by_code(delivery.extra(_TOTALS), known)
    populations = {**known.populations, WORLD: known.total_population(list(countries))}
    for code, rows in {WORLD: list(range(len(cases))), **countries}.items():
        dataset.places[code] = delivery.gazetteer.place(code, populations.get(code))
        dataset.series.append(
            delivery.labelled(grid.series(cases[rows].sum(axis=0)), _TOTALS, code)
        )
    names = {WORLD: "World"} | _ilmenau_names(known, set(countries))
    dataset.ilmenau_names |= {(delivery.key, code): f"{name}_JHU" for code, name in names.items()}
    dataset.notices += _mismatches(delivery, known, set(countries))
    return grid.end


def _read_lookup(path: Path) -> Lookup:
    table = read_table(path, ["iso2", "Admin2", "Province_State", "Country_Region", "Population"])
    table = table.only((table.text("Admin2") == "") & table.cells("iso2").where(is_country_code))
    if not len(table):
        raise MonitorError(f"{path}: the table lists no country.")
    places = list(zip(table.text("Country_Region"), table.text("Province_State"), strict=True))
    codes = dict(zip(places, table.text("iso2"), strict=True))
    populations = {
        codes[country, province]: head_count(people)
        for (country, province), people in zip(places, table.numbers("Population"), strict=True)
        # A province has its country's code, a territory its own.
        if not province or codes[country, province] != codes.get((country, ""))
    }
    return Lookup(codes, populations)


def _rows_by_code(places: Rows, known: Lookup) -> dict[str, list[int]]:
    """Hong Kong and Macao count twice: as China's provinces, and under their own codes."""
    has_own_row = {country for country, province in places if not province}
    rows = defaultdict(list)
    for row, (country, province) in enumerate(places):
        code, own_code = known.codes.get((country, "")), known.codes.get((country, province))
        if code and (not province or country not in has_own_row):
            rows[code].append(row)
        if own_code and own_code != code:
            rows[own_code].append(row)
    return dict(sorted(rows.items()))


def _ilmenau_names(known: Lookup, counted: set[str]) -> dict[str, str]:
    countries = {code: name for (name, province), code in known.codes.items() if not province}
    return {
        code: re.sub(r"[^\w ,'()-]", "", countries[code], flags=re.ASCII)[:80].strip(" -") or code
        for code in sorted(countries.keys() & counted)
    }


def _mismatches(delivery: Delivery, known: Lookup, counted: set[str]) -> list[str]:
    """The archive is fetched only once, so no later copy would show that a file was cut."""
    listed = {name: code for (name, province), code in known.codes.items() if not province}
    lacking = {_TOTALS: set(listed.values()) - counted - {_WESTERN_SAHARA}}
    unlisted = {country for country, _ in delivery.extra(_TOTALS)} - listed.keys()
    if len(unlisted) > _PLACES_WITHOUT_CODE:
        lacking[LOOKUP] = unlisted
    return [
        f"{delivery.section.roles[role].file_name} lacks {len(absent)} of the other file's "
        f"countries, such as {min(absent)[:40]}; delete it from the cache to fetch it again"
        for role, absent in lacking.items()
        if absent
    ]
