"""Reads a table just as its source declares it, and guesses nothing."""

from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources.gazetteer import head_count
from site_builder.ingest.sources.grid import CountGrid
from site_builder.ingest.sources.gridding import long_grid
from site_builder.ingest.sources.logged import logged_grid
from site_builder.ingest.tables import Table, TableOptions, Where, read_table
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.headers import folded
from site_builder.ingest.tables.weeks import WeekSystem
from site_builder.model.day_arrays import carried_forward
from site_builder.model.series import DAY, WEEKLY, Dates, Floats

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
