"""The Oxford COVID-19 Government Response Tracker: when nationwide measures began and ended."""

from datetime import date
from pathlib import Path

import numpy as np

from site_builder.ingest.sources.grid import CountGrid, wide_grid
from site_builder.ingest.sources.publisher import Delivery, FileContent, Parts
from site_builder.ingest.tables import read_table
from site_builder.model.dataset import Dataset, Intervention, InterventionKind
from site_builder.model.day_arrays import carried_forward
from site_builder.model.place import WORLD
from site_builder.model.series import DAY, Flags

_KINDS: tuple[InterventionKind, ...] = ("schools", "workplaces", "stay-home")
ROLES = (*_KINDS, *(f"{kind} nationwide" for kind in _KINDS))
_REQUIRED_LEVEL = 2
_NATIONWIDE_FLAG = 1
_SHORTEST_DAYS = 14


def read(path: Path, parts: Parts) -> FileContent:
    table = read_table(path, ["country_code"])
    columns = [at for at, name in enumerate(table.header) if name[:1].isdigit()]
    grid = wide_grid(table, list(table.text("country_code")), columns, table.header_dates(columns))
    return FileContent(dict.fromkeys(parts, grid))


def add(dataset: Dataset, delivery: Delivery) -> date | None:
    coded_until = []
    for kind in _KINDS:
        levels, flags = delivery.grid(kind), delivery.grid(f"{kind} nationwide")
        if levels and flags:
            _add_measure(dataset, delivery, kind, levels, flags)
            coded = np.flatnonzero((levels.values >= 0).any(axis=0))
            coded_until += [levels.first + day * DAY for day in coded[-1:].tolist()]
    return max(coded_until, default=None)


def _add_measure(
    dataset: Dataset,
    delivery: Delivery,
    kind: InterventionKind,
    levels: CountGrid,
    flags: CountGrid,
) -> None:
    disease, gazetteer = delivery.section.disease, delivery.gazetteer
    flags = flags.like(levels)
    required = levels.values >= _REQUIRED_LEVEL
    # A day that nobody coded does not end a measure.
    uncoded = np.isnan(levels.values) | (required & np.isnan(flags.values))
    nationwide = required & (flags.values == _NATIONWIDE_FLAG)
    in_force = carried_forward(np.where(uncoded, np.nan, nationwide)) > 0
    for key, days in zip(levels.keys, in_force, strict=True):
        code = gazetteer.find(key, WORLD) or ""
        declared = {each.disease for each in gazetteer.measures(code)}
        if code not in dataset.places or disease in declared:
            continue
        for at, day in enumerate(changes(days)):
            marker = Intervention(
                levels.first + day * DAY, kind=kind, lifted=at % 2 == 1, disease=disease
            )
            dataset.interventions.setdefault(code, []).append(marker)


def changes(in_force: Flags) -> list[int]:
    """The days on which a measure began and ended, in turn, without flickers.

    Short pauses are bridged first, and the spells that are still short are dropped.
    """
    edges = np.flatnonzero(np.diff(in_force, prepend=False, append=False)).tolist()
    spells: list[list[int]] = []
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if spells and start - spells[-1][1] < _SHORTEST_DAYS:
            spells[-1][1] = end
        else:
            spells.append([start, end])
    lasting = [spell for spell in spells if spell[1] - spell[0] >= _SHORTEST_DAYS]
    return [day for spell in lasting for day in spell if day < len(in_force)]
