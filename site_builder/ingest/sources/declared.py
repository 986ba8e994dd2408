"""The reader of every source that needs no Python."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources import exact, jhu, understood
from site_builder.ingest.sources.gazetteer import places_of
from site_builder.ingest.sources.grid import CountGrid
from site_builder.ingest.sources.publisher import Delivery, FileContent, Parts
from site_builder.ingest.sources.streams import chosen_stream
from site_builder.model.dataset import Dataset
from site_builder.model.day_arrays import sum_reported
from site_builder.model.errors import MonitorError
from site_builder.model.place import WORLD, Place
from site_builder.model.series import DAY, Revisions, Series

# Multiplying 0.0102 by 100 must not show in the last digits.
_DECIMALS = 10


def read(path: Path, parts: Parts) -> FileContent:
    """`extra` holds the notes on what was not sure."""
    grids, notes, table = {}, [], None
    for role, part in parts.items():
        if part.exact:
            table = exact.open_table(path, part) if table is None else table
            grids[role] = exact.read_part(table, part)
        else:
            grids[role], own = understood.read_part(path, part)
            notes += own
    return content_of(path, grids, notes)


def content_of(path: Path, grids: dict[str, CountGrid | None], notes: list[str]) -> FileContent:
    if not any(grids.values()):
        raise MonitorError(f"{path.name}: the table has no rows of the expected kind.")
    return FileContent({role: grid for role, grid in grids.items() if grid}, notes)


def add(dataset: Dataset, delivery: Delivery) -> date | None:
    """Parts that measure the same in one place are streams, of which one is chosen."""
    streams: dict[tuple[str, str, str], list[Series]] = defaultdict(list)
    places: dict[str, Place] = {}
    for role in delivery.grids:
        for place, series in _of_part(dataset, delivery, role):
            streams[series.disease, series.signal.kind, place.code].append(series)
            places[place.code] = place if place.population else places.get(place.code, place)
    for place in places.values():
        delivery.gazetteer.enter(dataset, place)
    for (_, kind, _), own in streams.items():
        found = dataset.deaths if kind == "deaths" else dataset.series
        found.append(chosen_stream(own, delivery.now))
    dataset.notices += _empty_parts(delivery)
    return delivery.last_date if streams else None


def _of_part(dataset: Dataset, delivery: Delivery, role: str) -> list[tuple[Place, Series]]:
    grid, part = delivery.grids[role], delivery.section.roles[role]
    known = delivery.extra(jhu.LOOKUP) or jhu.Lookup({}, {})
    places, notices = places_of(grid.keys, part, delivery.gazetteer, delivery.key)
    dataset.notices += [f"{delivery.key}: {each}" for each in [*delivery.extra(role), *notices]]
    found = [
        (place, grid.populations.get(key) or known.populations.get(place.code), grid.series_of(key))
        for key, place in sorted(places.items())
    ]
    if part.world_total:
        people = known.total_population([place.code for place in places.values()])
        total = sum_reported(grid.values[[grid.rows[key] for key in places]])
        found.insert(0, (delivery.gazetteer.place(WORLD), people, grid.series(total)))
    return [
        (
            replace(place, population=place.population or people),
            delivery.labelled(kept, role, place.code),
        )
        for place, people, series in found
        if (kept := _as_declared(series, part))
    ]


def _as_declared(series: Series, part: Part) -> Series | None:
    """In a regular file every region has every date. Others begin with their first report."""
    counts = (
        series.counts.copy() if part.scale == 1 else (series.counts * part.scale).round(_DECIMALS)
    )
    for first, last in part.left_out:
        # A week goes if any of its days does.
        since, until = (first - series.start).days, (last - series.start).days + series.cadence
        counts[max(since, 0) : max(until, 0)] = np.nan
    log = series.revisions and _declared_log(series.revisions, part, series.cadence)
    series = replace(series, counts=counts, revisions=log)
    if part.regular:
        return series
    reported = np.flatnonzero(~np.isnan(counts))
    if not len(reported):
        return None
    return series.since(series.start + (int(reported[0]) - series.cadence + 1) * DAY)


def _declared_log(log: Revisions, part: Part, cadence: int) -> Revisions:
    kept = np.ones(len(log.dates), dtype=bool)
    for first, last in part.left_out:
        kept &= (log.dates < np.datetime64(first)) | (
            log.dates >= np.datetime64(last + cadence * DAY)
        )
    values = (log.values[kept] * part.scale).round(_DECIMALS)
    return Revisions(log.published[kept], log.dates[kept], values, log.releases)


def _empty_parts(delivery: Delivery) -> list[str]:
    roles = delivery.section.roles
    found = {(roles[role].disease, roles[role].signal) for role in delivery.grids}
    return [
        f"{delivery.key}: no rows hold the {part.signal} of {part.disease}"
        for role, part in roles.items()
        if delivery.copies[role].content and (part.disease, part.signal) not in found
    ]
