"""A publisher's values as regions × dates, whichever way the file lays them out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from site_builder.ingest.tables import ONLY_REGION, Table
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.faults import check_limit, quoted
from site_builder.model import limits
from site_builder.model.day_arrays import last_true
from site_builder.model.errors import MonitorError
from site_builder.model.series import DAILY, DAY, Dates, Flags, Floats, Integers, Revisions, Series
from site_builder.model.table_choices import Duplicates

# By region, and then by date.
DatedValues = Mapping[str, Mapping[date, float]]


@dataclass(frozen=True, eq=False)
class CountGrid:
    """A row for each of the publisher's `keys`, and a column every `cadence` days from `first`.

    `present` tells an empty cell from one that the file lacks; both are NaN in `values`.
    `flaw` is a sign of damage that only this file's reader can see. `detailed` has the series
    that hold more than their rows do, such as revisions.
    """

    keys: list[str]
    first: date
    cadence: int
    values: Floats
    present: Flags
    flaw: str = ""
    populations: Mapping[str, int | None] = field(default_factory=dict)
    detailed: Mapping[str, Series] = field(default_factory=dict)

    @property
    def end(self) -> date:
        return self.first + (int(self.values.shape[1]) - 1) * self.cadence * DAY

    @cached_property
    def rows(self) -> dict[str, int]:
        return {key: row for row, key in enumerate(self.keys)}

    def __getitem__(self, key: str) -> Floats:
        return self.values[self.rows[key], :]

    def series_of(self, key: str) -> Series:
        return self.detailed.get(key) or self.series(self[key])

    def series(self, counts: Floats) -> Series:
        """`counts` has an entry for each column."""
        days = np.full(len(counts) * self.cadence, np.nan)
        days[self.cadence - 1 :: self.cadence] = counts
        start = self.first - (self.cadence - 1) * DAY
        return Series("", start, days, self.cadence)

    @property
    def last_report(self) -> date | None:
        last = last_true(np.isfinite(self.values).sum(axis=0) > 0)
        return None if last is None else self.first + last * self.cadence * DAY

    def columns_until(self, day: date) -> int:
        return max((day - self.first).days // self.cadence + 1, 0)

    def until(self, day: date) -> "CountGrid":
        """It ends with the last row up to `day`, which must not lie before the first."""
        width = (last_true(self.present[:, : self.columns_until(day)].sum(axis=0) > 0) or 0) + 1
        cut = replace(self, values=self.values[:, :width], present=self.present[:, :width])
        detailed = {key: each for key, each in self.detailed.items() if each.end <= cut.end}
        return replace(cut, detailed=detailed)

    def filled_with(self, others: DatedValues) -> "CountGrid":
        """With these regions' values on its own dates, unless it has values for them."""
        empty = [key for key in others if key not in self.rows or np.isnan(self[key]).all()]
        if not empty:
            return self
        dates = [self.first + at * self.cadence * DAY for at in range(self.values.shape[1])]
        values = np.array([[others[key].get(day, np.nan) for day in dates] for key in empty])
        rest = self.only(~np.isin(self.keys, empty))
        return replace(
            self,
            keys=rest.keys + empty,
            values=np.vstack([rest.values, values]),
            present=np.vstack([rest.present, ~np.isnan(values)]),
        )

    def only(self, chosen: Flags) -> "CountGrid":
        """The grid of these rows."""
        keys = [self.keys[row] for row in np.flatnonzero(chosen)]
        return replace(self, keys=keys, values=self.values[chosen], present=self.present[chosen])

    def like(self, other: "CountGrid") -> "CountGrid":
        """This grid on the other's keys and dates."""
        shift = (other.first - self.first).days // self.cadence
        columns = np.arange(other.values.shape[1]) + shift
        inside = (columns >= 0) & (columns < self.values.shape[1])
        rows = np.array([self.rows.get(key, -1) for key in other.keys])
        cells = np.ix_(rows, np.where(inside, columns, 0))
        present = self.present[cells] & inside & (rows >= 0)[:, None]
        return replace(other, values=np.where(present, self.values[cells], np.nan), present=present)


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


def logged_grid(
    table: Table,
    regions: CellColumn | None,
    dates: Dates,
    values: Floats,
    cadence: int,
    published: Dates,
) -> CountGrid:
    """The newest values, and for each region a series with its revisions."""
    grid = long_grid(table, regions, dates, values, cadence, "last")
    rows = regions.codes if regions else np.zeros(len(table), dtype=np.int32)
    order = np.lexsort((published, dates, rows))
    order = order[~np.isnan(values[order])]
    rows, dates, values = rows[order], dates[order], values[order]
    releases, published = np.unique(published), published[order]
    is_news = np.ones(len(order), dtype=bool)
    is_news[1:] = (rows[1:] != rows[:-1]) | (dates[1:] != dates[:-1]) | (values[1:] != values[:-1])
    news = np.flatnonzero(is_news)
    detailed = {}
    for own in np.split(news, np.flatnonzero(np.diff(rows[news])) + 1) if len(news) else ():
        own = own[np.argsort(published[own], kind="stable")]
        log = Revisions(published[own], dates[own], values[own], releases)
        key, (days, newest) = grid.keys[rows[own[0]]], log.latest()
        grid[key][(days - np.datetime64(grid.first)).astype(int) // cadence] = newest
        detailed[key] = replace(grid.series(grid[key]), revisions=log)
    return replace(grid, detailed=detailed)
