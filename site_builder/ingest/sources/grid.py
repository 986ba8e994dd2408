"""A publisher's values as regions × dates, whichever way the file lays them out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from site_builder.ingest.tables import ONLY_REGION, Table
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.dates import far_away, stray_date
from site_builder.ingest.tables.declaration import Declaration, TableOptions
from site_builder.ingest.tables.faults import check_limit, quoted
from site_builder.ingest.tables.labels import labelled
from site_builder.ingest.tables.rows import ReportRows, intact, reject_other_weekdays
from site_builder.ingest.tables.series import series_from_reports
from site_builder.model import limits
from site_builder.model.day_arrays import last_true, placed
from site_builder.model.errors import MonitorError
from site_builder.model.series import (
    DAILY,
    DAY,
    TOTAL,
    WEEKLY,
    Dates,
    Flags,
    Floats,
    Series,
)
from site_builder.model.table_choices import Duplicates

# By region, and then by date.
DatedValues = Mapping[str, Mapping[date, float]]


@dataclass(frozen=True, eq=False)
class CountGrid:
    """A row for each of the publisher's `keys`, and a column every `cadence` days from `first`.

    `present` tells an empty cell from one that the file lacks; both are NaN in `values`.
    `flaw` is a sign of damage that only this file's reader can see. `detailed` has the series
    that hold more than their rows do, such as revisions. `tests` and the `groups` beside this total
    are grids of their own. `notices` is what the site's owner should hear of the reading.
    """

    keys: list[str]
    first: date
    cadence: int
    values: Floats
    present: Flags
    flaw: str = ""
    populations: Mapping[str, int | None] = field(default_factory=dict)
    detailed: Mapping[str, Series] = field(default_factory=dict)
    tests: "CountGrid | None" = None
    groups: Mapping[str, "CountGrid"] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    @property
    def end(self) -> date:
        return self.first + (int(self.values.shape[1]) - 1) * self.cadence * DAY

    @cached_property
    def rows(self) -> dict[str, int]:
        return {key: row for row, key in enumerate(self.keys)}

    def __getitem__(self, key: str) -> Floats:
        return self.values[self.rows[key], :]

    def series_of(self, key: str) -> Series:
        series = self.detailed.get(key) or self.series(self[key])
        if self.tests is None or key not in self.tests.rows:
            return series
        tests = self.tests.series_of(key)
        return replace(
            series, tests=placed(tests.counts, tests.start, series.start, len(series.counts))
        )

    def with_values(self, values: Floats) -> "CountGrid":
        grid, detailed = replace(self, values=values), {}
        for key, each in self.detailed.items():
            own = grid.series(grid[key])
            detailed[key] = replace(
                each, counts=placed(own.counts, own.start, each.start, len(each.counts))
            )
        return replace(grid, detailed=detailed)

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
        groups = {name: each.until(day) for name, each in self.groups.items() if each.first <= day}
        return replace(cut, detailed=detailed, groups=groups)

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


def grid_of(reports: ReportRows) -> CountGrid:
    """The totals, in the file's order. Weekly only if all weeks end on one weekday."""
    table, found = reports.table, labelled(reports)
    series = series_from_reports(reports, found)
    first, last = min(s.start + (s.cadence - 1) * DAY for s in series), max(s.end for s in series)
    aligned = all(s.cadence == WEEKLY and (last - s.end).days % WEEKLY == 0 for s in series)
    cadence = WEEKLY if aligned else DAILY
    if table.exact:  # Its empty cells are part of its history.
        first, last = reports.dates.min().item(), reports.dates.max().item()
    days = (last - first).days + 1
    check_limit(table.name, len(series) * days, limits.MAX_REGION_DAYS, "days over all regions")
    columns, rest = np.divmod((reports.dates - np.datetime64(first)).astype(np.int64), cadence)
    inside = (rest == 0) & (columns >= 0) & (columns * cadence < days)
    has_row = np.zeros((len(series), len(range(0, days, cadence))), dtype=bool)
    has_row[found.codes[inside], columns[inside]] = True

    def grid(rows: list[int], values_of: Callable[[Series], Floats | None]) -> CountGrid:
        own = [series[row] for row in rows]
        values = np.array([placed(values_of(s), s.start, first, days)[::cadence] for s in own])
        values = values.reshape(len(rows), has_row.shape[1])
        keys = [each.region for each in own]
        return CountGrid(keys, first, cadence, values, has_row[rows] | ~np.isnan(values))

    def of_group(rows: list[int]) -> CountGrid:
        counts = grid(rows, lambda each: each.counts)
        detailed = {
            each.region: replace(each, tests=None) for each in map(series.__getitem__, rows)
        }
        if table.exact:
            detailed = {
                key: replace(counts.series(counts[key]), revisions=each.revisions)
                for key, each in detailed.items()
                if each.revisions
            }
        tests = None if reports.declared.tests is None else grid(rows, lambda each: each.tests)
        people = {series[row].region: series[row].population for row in rows}
        return replace(counts, detailed=detailed, tests=tests, populations=people)

    order = {name: at for at, name in enumerate(reports.regions.values)}
    rows: dict[str, list[int]] = {TOTAL: []}
    for row in sorted(range(len(series)), key=lambda row: order.get(series[row].region, 0)):
        rows.setdefault(series[row].group, []).append(row)
    groups = {group: of_group(own) for group, own in rows.items()}
    return replace(groups.pop(TOTAL), groups=groups, notices=tuple(table.log.lines(table.name)))


def long_grid(
    table: Table,
    regions: CellColumn | None,
    dates: Dates,
    values: Floats,
    cadence: int = DAILY,
    duplicates: Duplicates | None = None,
) -> CountGrid:
    """For a reader that works out a row's region or value itself."""
    table, rows = table.read_as(TableOptions(duplicates=duplicates)), np.arange(len(table))
    declared = Declaration("long", None, (), dates_are="day" if cadence == DAILY else "week-end")
    if cadence == WEEKLY:
        reject_other_weekdays(table, dates)
    regions = regions or CellColumn([ONLY_REGION], np.zeros(len(table), dtype=np.int32))
    return grid_of(intact(ReportRows(table, declared, rows, regions, dates, values[:, None])))


def wide_grid(table: Table, keys: Sequence[str], columns: Sequence[int], dates: Dates) -> CountGrid:
    """From one row for each region, whose `columns` stand for the `dates`."""
    if not columns:
        raise table.header_fault(f"no column is named by a date; {table.describe()}")
    if not len(table):
        raise MonitorError(f"{table.name}: the table has no rows of the expected kind.")
    if (twice := _first_repeat(np.array(keys))) is not None:
        raise table.fault(twice, f"{quoted(keys[twice])} appears twice")
    if (twice := _first_repeat(dates)) is not None:
        raise table.header_fault(f"the date {dates[twice]} appears twice")
    rows, values = np.repeat(np.arange(len(table)), len(dates)), table.matrix(columns)
    regions = CellColumn(list(keys), rows.astype(np.int32))
    declared = Declaration("across", None, tuple(columns), dates_are="day")
    if (stray := stray_date(dates, True)) is not None:
        raise table.header_fault(far_away(table.header[columns[stray]], dates))
    dates = np.tile(dates, len(table))
    return grid_of(ReportRows(table, declared, rows, regions, dates, values.reshape(-1, 1)))


def _first_repeat(values: np.ndarray) -> int | None:
    repeated = np.setdiff1d(np.arange(len(values)), np.unique(values, return_index=True)[1])
    return int(repeated[0]) if len(repeated) else None
