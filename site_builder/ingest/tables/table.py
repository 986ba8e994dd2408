"""A table whose columns can be had as text, dates or numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import CellColumn, CellGrid, tidy
from site_builder.ingest.tables.dates import (
    SYSTEMS,
    WeekSystem,
    is_date,
    looks_like_date,
    parse_dates,
)
from site_builder.ingest.tables.declaration import TableOptions
from site_builder.ingest.tables.facts import ReadingLog, TableNote
from site_builder.ingest.tables.faults import LONGEST_CHOICE, CellError, listed, quoted
from site_builder.ingest.tables.numbers import (
    is_no_report,
    is_number,
    is_value,
    parse_numbers,
    upper_bounds,
)
from site_builder.model.errors import MonitorError
from site_builder.model.series import Dates, Flags, Floats
from site_builder.model.table_choices import DateOrder
from site_builder.model.text import N_

# A column's name in any case, or its position.
ColumnKey = str | int
Parsed = TypeVar("Parsed", bound=np.generic)
# Damage to more of the rows that are read together is a change of format.
FEW_ROWS, DAMAGED_SHARE_OF_PART = 2, 0.02
MOST_KINDS_OF_DAMAGE = 10
TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[-+:.\dZ]*")
SAMPLE = 50
UNKNOWN = re.compile(
    r"unknown|unk|nk|\?+|nat|not (known|available|reported|stated)|unbekannt|nicht ermittelbar|"
    r"(ohne|keine) angabe|不明|調査中",
    re.IGNORECASE,
)
CENSORED_CELLS = N_(
    "censored values (%(values)s; %(cells)s in all) are read as unknown, and so is a sum that they "
    "could change by more than a twentieth; where they are many, small values are under-represented"
)
NOT_ASKED_FOR = N_("not asked for")


class Table:
    """Every fault names the file, the row and the value. Of an `exact` table nothing is guessed."""

    def __init__(
        self,
        grid: CellGrid,
        options: TableOptions,
        log: ReadingLog | None = None,
        exact: bool = False,
    ) -> None:
        self.grid, self.options, self.log = grid, options, log or ReadingLog()
        self.name, self.rows, self.exact = grid.name, grid.rows, exact
        self.header = [tidy(name) for name in grid.header]
        self._columns: dict[int, CellColumn] = {}
        self._positions: dict[str, list[int]] = {}
        for position, name in enumerate(self.header):
            self._positions.setdefault(headers.folded(name), []).append(position)

    def __len__(self) -> int:
        return len(self.rows)

    def position(self, column: ColumnKey) -> int:
        if isinstance(column, int):
            return column
        found = self._positions.get(headers.folded(column), [])
        if not found:
            raise self.header_fault(f"the column {quoted(column)} is missing; {self.describe()}")
        if len(found) > 1:
            raise self.header_fault(f"{len(found)} columns are named {quoted(column)}. Rename one")
        return found[0]

    def describe(self) -> str:
        names = [name for name in self.header if name] or [""]
        return f"the columns are {listed(names, LONGEST_CHOICE)}"

    def cells(self, column: ColumnKey) -> CellColumn:
        position = self.position(column)
        if position not in self._columns:
            self._columns[position] = self.grid.column(position).tidied()
        return self._columns[position]

    def text(self, column: ColumnKey) -> NDArray[np.object_]:
        """An array of `str`. An empty cell is "", and `NA` is "NA"."""
        cells = self.cells(column)
        return np.array(cells.values, dtype=object)[cells.codes]

    def date_cells(self, column: ColumnKey) -> CellColumn:
        """Without the usual form of a time, which would make every cell distinct."""
        return self.cells(column).mapped(lambda v: v[:10] if TIMESTAMP.fullmatch(v) else v)

    def may_number_weeks(self, column: ColumnKey) -> bool:
        """Whether 2021-05 and 202105 are weeks in this column."""
        name, chosen = self.header[self.position(column)], self.options.date_column
        is_date = headers.folded(name) == headers.folded(chosen or "date")
        if self.options.dates_are in SYSTEMS and (is_date or headers.means(headers.DATE, name)):
            return True
        return headers.means(headers.WEEK, name) or headers.key(name) == "issue"

    def dates(
        self, column: ColumnKey, order: DateOrder | None = None, system: WeekSystem = "iso-week"
    ) -> Dates:
        """A numbered week gives its last day. `order` is used where the column leaves it open."""
        weeks, chosen = self.may_number_weeks(column), self.options.date_order
        if self.exact:  # A publisher that changes its order is followed, as far as that is clear.
            chosen, order = None, order or chosen
        parse = partial(parse_dates, chosen=chosen, fallback=order, weeks=weeks, system=system)
        return self._parsed(self.date_cells(column), [column], parse, partial(is_date, weeks=weeks))

    def numbers(self, column: ColumnKey) -> Floats:
        """NaN where a cell is empty."""
        return self.matrix([column])[:, 0]

    def matrix(self, columns: Sequence[ColumnKey]) -> Floats:
        """The numbers of many columns, as rows × columns."""
        cells = CellColumn.joined([self.cells(column) for column in columns])
        are_rates = self.options.rates or headers.says_rate(self.header[self.position(columns[0])])

        def parse(values: list[str]) -> Floats:
            english_counts = not are_rates and headers.are_english(self.header)
            return parse_numbers(
                values, self.options.thousands, self.grid.delimiter, english_counts
            )

        return self._parsed(cells, columns, parse, is_value).reshape(len(columns), len(self)).T

    def upper_bounds(self, columns: Sequence[ColumnKey]) -> Floats | None:
        """As rows × columns, with 0 for a cell that is not censored. None if none is."""
        cells = CellColumn.joined([self.cells(column) for column in columns])
        if not (found := upper_bounds(cells.values)):
            return None
        bounds = np.array([found.get(value, 0.0) for value in cells.values])[cells.codes]
        self.note(CENSORED_CELLS, cells=np.count_nonzero(bounds), values=listed([*found], 3))
        return bounds.reshape(len(columns), len(self)).T

    def header_dates(
        self,
        columns: Sequence[ColumnKey],
        order: DateOrder | None = None,
        system: WeekSystem = "iso-week",
    ) -> Dates:
        """The names of these columns, read as dates."""
        names = [self.header[key] if isinstance(key, int) else key for key in columns]
        try:
            return parse_dates(names, self.options.date_order, order, system=system)
        except CellError as error:
            raise self.header_fault(str(error)) from None

    def only(self, keep: Flags) -> "Table":
        """The table of these rows, which keep their numbers."""
        if keep.all():
            return self
        grid = replace(
            self.grid,
            rows=self.rows[keep],
            column=lambda at: self.cells(at).only(keep),
            variety=lambda at: 0,
        )
        return Table(grid, self.options, self.log, self.exact)

    def read_as(self, options: TableOptions) -> "Table":
        table = Table(self.grid, options, self.log, self.exact)
        table._columns = self._columns
        return table

    def without(self, unwanted: Flags, reason: str) -> "Table":
        self.set_aside(np.count_nonzero(unwanted), reason)
        return self.only(~unwanted)

    def with_column(self, name: str, cells: CellColumn, parts: Sequence[int]) -> "Table":
        """A last column that takes the place of those that it was made from."""
        width = len(self.header)
        grid = replace(
            self.grid,
            header=[*("" if at in parts else each for at, each in enumerate(self.header)), name],
            column=lambda at: cells if at == width else self.cells(at),
            variety=lambda at: 0,
            made_from={width: tuple(self.header[at] for at in parts)},
        )
        return Table(grid, self.options, self.log, self.exact)

    def written_as(self, column: int) -> tuple[str, ...]:
        """The names in the file of what this column was made from."""
        return self.grid.made_from.get(column, (self.header[column],))

    def set_aside(self, rows: int | np.integer, reason: str) -> None:
        if rows:
            self.log.set_aside[reason] += int(rows)

    def note(self, message: str, **values: object) -> None:
        """For a reading that is likely but not sure: it goes ahead, and the user is told."""
        self.log.notes.append(TableNote(message, values))

    def without_empty_rows(self) -> "Table":
        filled = np.zeros(len(self), dtype=bool)
        for position in range(len(self.header)):
            if filled.all():
                break
            filled |= self.cells(position).where(bool)
        return self.only(filled)

    def fault(self, index: int, complaint: str) -> MonitorError:
        """A fault in the row at this index of the columns' arrays."""
        return MonitorError(f"{self.name}, row {self.rows[index]}: {complaint}.")

    def header_fault(self, complaint: str) -> MonitorError:
        place = f", row {self.grid.header_row}" if self.grid.header_row > 0 else ""
        return MonitorError(f"{self.name}{place}: {complaint}.")

    def reject(self, rows: Flags, fault: MonitorError) -> None:
        """Raises the fault, unless this is a publisher's file and these are a few of its rows."""
        numbers = self.rows[rows].tolist()
        is_rare = len(numbers) <= max(FEW_ROWS, DAMAGED_SHARE_OF_PART * len(self))
        if not is_rare or len({*self.log.damaged, *numbers}) > self.log.tolerated:
            raise fault from None
        self.log.damaged = dict.fromkeys(numbers, str(fault)) | self.log.damaged

    def is_intact(self) -> Flags:
        """False for the rows that have been rejected so far."""
        return ~np.isin(self.rows, list(self.log.damaged))

    def _parsed(
        self,
        cells: CellColumn,
        columns: Sequence[ColumnKey],
        parse: Callable[[list[str]], NDArray[Parsed]],
        is_sound: Callable[[str], bool],
    ) -> NDArray[Parsed]:
        """NaN, or NaT, in a cell for which its row is rejected."""
        faults: list[MonitorError] = []
        kept = np.ones(len(cells.values), dtype=bool)
        while len(faults) < MOST_KINDS_OF_DAMAGE:
            try:
                parsed = parse(list(compress(cells.values, kept)))
            except CellError as error:
                column, index = divmod(cells.first(error.value), len(self))
                position = self.position(columns[column])
                name = listed(self.written_as(position)) if self.header[position] else position + 1
                place = f"{self.name}, row {self.rows[index]}, column {name}"
                faults.append(MonitorError(f"{place}: {error}."))
                kept &= np.array([each != error.value and is_sound(each) for each in cells.values])
                self.reject(
                    (~kept[cells.codes]).reshape(len(columns), -1).sum(axis=0) > 0, faults[-1]
                )
            else:
                values = np.full(len(kept), None, dtype=parsed.dtype)
                values[kept] = parsed
                return values[cells.codes]
        raise faults[0]


def named(table: Table, pattern: str) -> list[int]:
    return [at for at, name in enumerate(table.header) if headers.means(pattern, name)]


def names(table: Table, columns: Sequence[int]) -> str:
    return listed([table.header[at] for at in columns], LONGEST_CHOICE)


def holds(table: Table, column: int, test: Callable[[str], bool]) -> bool:
    sample = [value for value in table.cells(column).values[:SAMPLE] if not is_unknown(value)]
    return bool(sample) and 2 * sum(map(test, sample)) >= len(sample)


def holds_dates(table: Table, column: int) -> bool:
    weeks = table.may_number_weeks(column)
    if weeks or headers.means(headers.DATE, table.header[column]):
        return holds(table, column, lambda value: is_date(value, weeks))
    return holds(table, column, looks_like_date)


def is_unknown(value: str) -> bool:
    return is_no_report(value) or UNKNOWN.fullmatch(value) is not None


def repeats(table: Table, column: int) -> bool:
    """Whether its values stand in two rows each, or more."""
    return len(table) > 1 and 2 * len(table.cells(column).values) <= len(table) + 1


def is_text(value: str) -> bool:
    return not is_number(value)


def filtered(table: Table) -> Table:
    """`--where`. An exact table may have no such rows."""
    for column, wanted in table.options.conditions.items():
        kept = set(wanted) if table.exact else _matches(table, column, wanted)
        table = table.without(~table.cells(column).where(kept.__contains__), NOT_ASKED_FOR)
    return table


def _matches(table: Table, column: str, wanted: tuple[str, ...]) -> set[str]:
    """Case counts only where the column has the value exactly as it was asked for."""
    values = table.cells(column).values
    found = {
        one: {one}.intersection(values)
        or {value for value in values if headers.folded(value) == headers.folded(one)}
        for one in wanted
    }
    missing = [one for one in wanted if not found[one]]
    if len(missing) == len(wanted):
        raise table.header_fault(
            f"no row is left with {listed(missing)} in {quoted(column)}. "
            f"Give --where one of {listed(sorted(values), LONGEST_CHOICE)}"
        )
    if missing:
        message = N_("no row has %(values)s in %(column)s")
        table.note(message, values=listed(missing), column=quoted(column))
    return set().union(*found.values())
