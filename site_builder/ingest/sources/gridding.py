"""From a long or a wide table to a grid."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from site_builder.ingest.sources.grid import CountGrid
from site_builder.ingest.tables import ONLY_REGION, Table
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.faults import check_limit, quoted
from site_builder.model import limits
from site_builder.model.errors import MonitorError
from site_builder.model.series import DAILY, Dates, Floats, Integers
from site_builder.model.table_choices import Duplicates


def long_grid(
    table: Table,
    regions: CellColumn | None,
    dates: Dates,
    values: Floats,
    cadence: int = DAILY,
    duplicates: Duplicates | None = None,
) -> CountGrid:
    """From one row for each region and date. Without `regions`, the only key is ONLY_REGION."""
    _require_rows(table)
    keys = regions.values if regions else [ONLY_REGION]
    rows = regions.codes.astype(np.int64) if regions else np.zeros(len(table), dtype=np.int64)
    grid = _empty_grid(table, keys, dates, cadence)
    cells = rows * grid.values.shape[1] + _columns(table, dates, cadence)
    grid.present.flat[cells], grid.values.flat[cells] = True, values
    if grid.present.sum() == len(table):
        return grid
    if duplicates is None:
        twice = _first_repeat(cells)
        region = f" for {quoted(keys[rows[twice]])}" if regions else ""
        raise table.fault(twice, f"the date {dates[twice]} appears twice{region}")
    given = ~np.isnan(values)
    _settle_repeats(grid, cells[given], values[given], duplicates)
    return grid


def _settle_repeats(grid: CountGrid, cells: Integers, values: Floats, rule: Duplicates) -> None:
    filled, last = np.unique(cells[::-1], return_index=True)
    settled = values[::-1][last] if rule == "last" else np.bincount(cells, values)[filled]
    grid.values.flat[filled] = settled


def wide_grid(table: Table, keys: Sequence[str], columns: Sequence[int], dates: Dates) -> CountGrid:
    """From one row for each region, whose `columns` stand for the `dates`."""
    _require_rows(table)
    if not columns:
        raise table.header_fault(f"no column is named by a date; {table.describe()}")
    if len(set(keys)) < len(keys):
        twice = _first_repeat(np.unique(keys, return_inverse=True)[1])
        raise table.fault(twice, f"{quoted(keys[twice])} appears twice")
    days = (dates - dates.min()).astype(np.int64)
    if len(set(days)) < len(days):
        raise table.header_fault(f"the date {dates[_first_repeat(days)]} appears twice")
    grid = _empty_grid(table, list(keys), dates, DAILY)
    grid.values[:, days], grid.present[:, days] = table.matrix(columns), True
    return grid


def _require_rows(table: Table) -> None:
    if not len(table):
        raise MonitorError(f"{table.name}: the table has no rows of the expected kind.")


def _columns(table: Table, dates: Dates, cadence: int) -> Integers:
    columns, rest = np.divmod((dates - dates.min()).astype(np.int64), cadence)
    if rest.any():
        odd = int(np.argmax(rest > 0))
        raise table.fault(odd, f"{dates[odd]} is not a whole number of weeks after {dates.min()}")
    return np.asarray(columns)


def _empty_grid(table: Table, keys: list[str], dates: Dates, cadence: int) -> CountGrid:
    days = int((dates.max() - dates.min()).astype(np.int64)) + 1
    check_limit(table.name, len(keys), limits.MAX_REGIONS, "regions")
    check_limit(table.name, days, limits.MAX_SPAN_DAYS, "days")
    check_limit(table.name, len(keys) * days, limits.MAX_REGION_DAYS, "days over all regions")
    shape = (len(keys), (days - 1) // cadence + 1)
    first = date.fromisoformat(str(dates.min()))
    return CountGrid(keys, first, cadence, np.full(shape, np.nan), np.zeros(shape, dtype=bool))


def _first_repeat(numbers: Integers) -> int:
    repeated = np.ones(len(numbers), dtype=bool)
    repeated[np.unique(numbers, return_index=True)[1]] = False
    return int(repeated.argmax())
