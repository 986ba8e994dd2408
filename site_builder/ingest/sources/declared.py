"""The reader of every source that needs no Python."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources import jhu
from site_builder.ingest.sources.gazetteer import head_count, places_of
from site_builder.ingest.sources.grid import CountGrid, logged_grid, long_grid
from site_builder.ingest.sources.publisher import Delivery, FileContent, Parts
from site_builder.ingest.tables import Table, TableOptions, Where, read_table, understand_file
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.dates import WeekSystem
from site_builder.ingest.tables.headers import folded
from site_builder.model.dataset import Dataset
from site_builder.model.day_arrays import carried_forward, placed, sum_reported
from site_builder.model.errors import MonitorError
from site_builder.model.place import WORLD, Place
from site_builder.model.series import DAILY, DAY, WEEKLY, Dates, Floats, Revisions, Series

# Incidence has two decimals, so from this value on it gives the population to within 0.5%.
_PRECISE_INCIDENCE = 1
_FEW_POSITIVES = 5


def open_table(path: Path, part: Part) -> Table:
    named = [part.column, part.region_column, part.incidence_column, part.published_column]
    return read_table(path, [*filter(None, named), *part.where, *part.at_least])


def read_part(table: Table, part: Part) -> CountGrid | None:
    """None if the table has no row of this part."""
    every = rows_where(table, part.where)
    if not len(rows := _of_places(every, part)):
        return None
    grid = _values(rows, part, part.column)
    if part.tests_where:
        grid = _where_tested(grid, table, part)
    if part.missing_rows:
        grid = _with_zeros(grid)
    if part.incidence_column:
        grid = _with_populations(grid, _values(rows, part, part.incidence_column))
    if part.total_region:
        grid = replace(grid, flaw=_short_of_total(every, part, max(grid.keys)))
    return _rises(grid) if part.cumulative else grid


def rows_where(table: Table, where: Where) -> Table:
    keep = np.ones(len(table), dtype=bool)
    for column, wanted in TableOptions(where=where).conditions.items():
        keep &= table.cells(column).where(wanted.__contains__)
    return table.only(keep)


def last_days(table: Table, part: Part) -> Dates:
    """Of a day, or of a week. The first of the part's date columns that the table has is read."""
    names = part.date_column if isinstance(part.date_column, list) else [part.date_column or ""]
    header = set(map(folded, table.header))
    column = next((name for name in names if folded(name) in header), names[0])
    shift = WEEKLY - 1 if part.dates_are == "week-start" else 0
    system: WeekSystem = "mmwr-week" if part.dates_are == "mmwr-week" else "iso-week"
    return table.dates(column, part.date_order, system) + np.timedelta64(shift, "D")


def is_ignored(region: str, part: Part) -> bool:
    return any(fnmatchcase(region, pattern) for pattern in part.ignored_regions)


def _regions(table: Table, part: Part) -> CellColumn | None:
    return table.cells(part.region_column) if part.region_column else None


def _of_places(table: Table, part: Part) -> Table:
    regions = _regions(table, part)
    return table.only(~regions.where(lambda name: is_ignored(name, part))) if regions else table


def _values(table: Table, part: Part, column: str | None) -> CountGrid:
    values = table.numbers(column or "")
    for other, least in part.at_least.items():
        values = np.where(table.numbers(other) >= least, values, np.nan)
    rows = table, _regions(table, part), last_days(table, part), values
    if part.published_column:
        return logged_grid(*rows, part.cadence, table.dates(part.published_column))
    return long_grid(*rows, part.cadence, part.duplicates)


def _where_tested(positive: CountGrid, table: Table, part: Part) -> CountGrid:
    """Without a test there is no report. Tests without a row of positives may mean none."""
    if not len(rows := _of_places(rows_where(table, part.where | part.tests_where), part)):
        return positive
    tests = _values(rows, part, part.column).like(positive).values
    values = np.where((positive.values == 0) & (tests == 0), np.nan, positive.values)
    # In a wave the same gap is a missing report, and so is one that has not closed yet.
    few = np.where(np.isnan(values), np.nan, values <= _FEW_POSITIVES)
    between_few = (carried_forward(few) > 0) & (carried_forward(few[:, ::-1])[:, ::-1] > 0)
    return replace(
        positive, values=np.where(np.isnan(values) & (tests > 0) & between_few, 0, values)
    )


def _with_zeros(grid: CountGrid) -> CountGrid:
    present = np.broadcast_to(grid.present.any(axis=0), grid.present.shape)
    return replace(grid, values=np.where(grid.present, grid.values, 0), present=present)


def _with_populations(cases: CountGrid, incidence: CountGrid) -> CountGrid:
    people = {key: _population(cases[key], incidence[key]) for key in cases.keys}
    return replace(cases, populations=people)


def _population(cases: Floats, incidence: Floats) -> int | None:
    precise = np.flatnonzero(incidence >= _PRECISE_INCIDENCE)
    if not len(precise):
        return None
    highest = precise[incidence[precise].argmax()]
    return head_count(np.round(cases[highest] / incidence[highest] * 100_000, -3))


def _short_of_total(table: Table, part: Part, last_region: str) -> str:
    """The rows that a cut takes from the last date would otherwise pass for zeros."""
    dates = last_days(table, part)
    rows = table.only(dates == dates.max())
    counts = np.nan_to_num(rows.numbers(part.column or ""))
    newest = dict(zip(rows.text(part.region_column or ""), counts, strict=True))
    total = newest.pop(part.total_region, 0)
    others = sum(newest.values())
    if last_region in newest or others >= total:
        return ""
    return f"it seems cut short: the regions have {others:.0f} of its last {total:.0f} cases"


def _rises(totals: CountGrid) -> CountGrid | None:
    """The first total is no date's count: it holds all cases until then."""
    rises = np.where(
        np.isnan(totals.values[:, 1:]), np.nan, np.diff(carried_forward(totals.values))
    )
    first = totals.first + totals.cadence * DAY
    grid = replace(totals, first=first, values=rises, present=totals.present[:, 1:])
    return grid if rises.size else None


# Reports count as incomplete from the end of the file, which only the whole source knows.
_FLAGS = [
    each.name
    for each in fields(TableOptions)
    if each.name in Part.model_fields and each.name != "incomplete"
]


def _inferred_part(path: Path, part: Part) -> tuple[CountGrid | None, list[str]]:
    """The values, and the notes on what was not sure."""
    reading = understand_file(path, TableOptions(**{name: getattr(part, name) for name in _FLAGS}))
    wanted = [each for each in reading.series if not is_ignored(each.region, part)]
    notes = [note.text() for note in reading.facts.notes]
    return (_as_grid(wanted) if wanted else None), notes


def _as_grid(every: list[Series]) -> CountGrid:
    """Weekly only if all weeks end on one weekday."""
    start, end = min(each.start for each in every), max(each.end for each in every)
    aligned = all(each.cadence == WEEKLY and (end - each.end).days % WEEKLY == 0 for each in every)
    cadence, days = WEEKLY if aligned else DAILY, (end - start).days + 1
    by_day = np.array([placed(each.counts, each.start, start, days) for each in every])
    first = (days - 1) % cadence
    values, detailed = by_day[:, first::cadence], {each.region: each for each in every}
    return CountGrid(
        list(detailed), start + first * DAY, cadence, values, ~np.isnan(values), detailed=detailed
    )


_SILENT_DAYS = 4 * WEEKLY
_COMPARED_DAYS = 52 * WEEKLY


def chosen_stream(streams: Sequence[Series], now: date) -> Series:
    """Of those that still report, the one with the most in the year before this month.

    That year moves only once a month, so two streams of one size do not take turns.
    A higher rate is no better one, so of rates the first is taken.
    """
    if len(streams) == 1:
        return streams[0]
    ends = [each.until(now).last_report or date.min for each in streams]
    newest = max(ends)
    if newest == date.min:
        return streams[0]
    living = [
        each for each, end in zip(streams, ends, strict=True) if (newest - end).days < _SILENT_DAYS
    ]
    if living[0].signal.is_rate:
        return living[0]
    month = newest.replace(day=1)
    return max(living, key=lambda each: (_year_until(each, month - DAY), _year_until(each, newest)))


def _year_until(series: Series, last: date) -> float:
    return float(np.nansum(series.until(last).since(last - (_COMPARED_DAYS - 1) * DAY).counts))


# Multiplying 0.0102 by 100 must not show in the last digits.
_DECIMALS = 10


def read(path: Path, parts: Parts) -> FileContent:
    """`extra` holds the notes on what was not sure."""
    grids, notes, table = {}, [], None
    for role, part in parts.items():
        if part.exact:
            table = open_table(path, part) if table is None else table
            grids[role] = read_part(table, part)
        else:
            grids[role], own = _inferred_part(path, part)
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
