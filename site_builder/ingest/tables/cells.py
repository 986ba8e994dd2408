"""Cells as text. A column holds each distinct value once, so each is parsed once."""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import islice, zip_longest
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from site_builder.ingest.tables.faults import check_limit, quoted
from site_builder.model import limits
from site_builder.model.errors import MonitorError
from site_builder.model.series import Flags, Integers

MAX_COLUMNS = max(limits.MAX_REGIONS, limits.MAX_SPAN_DAYS) + 100
MAX_CELLS = 3 * limits.MAX_REGION_DAYS
MOST_MISFITS = 10_000
CELLS_AT_ONCE = 100_000
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|#NV|#{5,}")

TextRow = list[str]


@dataclass(frozen=True, eq=False)
class CellColumn:
    """Cell i is `values[codes[i]]`."""

    values: list[str]
    codes: NDArray[np.int32]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "CellColumn":
        seen: dict[str, int] = {}
        codes = np.array([seen.setdefault(cell, len(seen)) for cell in cells], dtype=np.int32)
        return cls(list(seen), codes)

    @classmethod
    def joined(cls, columns: Sequence["CellColumn"]) -> "CellColumn":
        """The columns one below the other."""
        if len(columns) == 1:
            return columns[0]
        merged = cls.of(value for column in columns for value in column.values)
        starts = np.cumsum([0, *(len(column.values) for column in columns)])
        codes = [merged.codes[at:][part.codes] for at, part in zip(starts, columns, strict=False)]
        return cls(merged.values, np.concatenate([merged.codes[:0], *codes]))

    @classmethod
    def zipped(cls, columns: Sequence["CellColumn"], join: Callable[..., str]) -> "CellColumn":
        """`join` is called once for each distinct row of these columns."""
        rows, codes = distinct_rows(columns)
        merged = cls.of(join(*row) for row in rows)
        return cls(merged.values, merged.codes[codes])

    def __getitem__(self, position: int) -> str:
        return self.values[int(self.codes[position])]

    def tidied(self) -> "CellColumn":
        return self.mapped(tidy)

    def mapped(self, change: Callable[[str], str]) -> "CellColumn":
        changed = list(map(change, self.values))
        if len(set(changed)) == len(changed):
            return CellColumn(changed, self.codes)
        merged = CellColumn.of(changed)
        return CellColumn(merged.values, merged.codes[self.codes])

    def where(self, test: Callable[[str], object]) -> Flags:
        return np.array([bool(test(value)) for value in self.values], dtype=bool)[self.codes]

    def only(self, keep: Flags) -> "CellColumn":
        codes = self.codes[keep]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [self.values[code] for code in np.flatnonzero(used).tolist()]
        return CellColumn(values, (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def first(self, value: str) -> int:
        return int(np.argmax(self.codes == self.values.index(value)))


@dataclass(frozen=True, eq=False)
class CellGrid:
    """A header and the rows below it, numbered as a spreadsheet shows them.

    `column` makes a column on demand, since most columns of a large file are never read.
    `variety` is a lower bound of its number of distinct values, known without making it.
    `is_pivot` says that the header has two rows, of which the upper names what the columns are.
    `made_from` has the names in the file behind a column that the reader put together.
    `misfits` has the fault of each row that was left out for its number of cells.
    """

    name: str
    header: TextRow
    header_row: int
    rows: Integers
    column: Callable[[int], CellColumn]
    delimiter: str = ""
    variety: Callable[[int], int] = lambda index: 0
    made_from: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    is_pivot: bool = False
    misfits: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Sheet:
    title: str
    visible: bool
    rows: Callable[[], Iterator[TextRow]]


def grid_from_rows(
    name: str,
    header: TextRow,
    header_row: int,
    rows: Iterable[TextRow],
    delimiter: str = "",
    ragged: bool = True,
) -> CellGrid:
    """Empty rows are left out. `ragged` allows rows that lack their last cells."""
    width = len(header)
    check_limit(name, width, MAX_COLUMNS, "columns")
    seen: list[dict[str, int]] = [{} for _ in header]
    codes = [array("i") for _ in header]
    numbers, misfits = array("q"), dict[int, str]()
    filled = _fitting(name, enumerate(rows, header_row + 1), width, ragged, misfits)
    while batch := list(islice(filled, max(CELLS_AT_ONCE // width, 1))):
        numbers.extend(number for number, _ in batch)
        check_size(name, len(numbers), width)
        by_column = zip_longest(header, *(row for _, row in batch), fillvalue="")
        for known, coded, (_, *cells) in zip(seen, codes, by_column, strict=False):
            coded.extend([known.setdefault(cell, len(known)) for cell in cells])

    def column(index: int) -> CellColumn:
        return CellColumn(list(seen[index]), np.array(codes[index], dtype=np.int32))

    kept = np.array(numbers, dtype=np.int64)
    return CellGrid(name, header, header_row, kept, column, delimiter, misfits=misfits)


def check_size(name: str, rows: int, columns: int) -> None:
    check_limit(name, rows, limits.MAX_ROWS, "rows")
    check_limit(name, columns, MAX_COLUMNS, "columns")
    check_limit(name, rows * columns, MAX_CELLS, "cells")


def _fitting(
    name: str, rows: Iterable[tuple[int, TextRow]], width: int, ragged: bool, faults: dict[int, str]
) -> Iterator[tuple[int, TextRow]]:
    """A surplus cell may be the rest of an unquoted 1,234, so it is never just dropped."""
    short = ""
    for number, row in rows:
        if not any(row):
            continue
        short, surplus = "", len(row) > width and [cell for cell in row[width:] if cell.strip()]
        if surplus and not is_remark(row[0]):
            faults[number] = (
                f"{name}, row {number}: {quoted(surplus[0])} stands beyond the header's {width} "
                "columns. Name its column, or put quotes around a cell that holds the separator."
            )
        elif not ragged and len(row) < width and "".join(row).strip():
            short = faults[number] = (
                f"{name}, row {number}: {quoted(','.join(row))} has {len(row)} of {width} cells. "
                "The file seems to be cut short."
            )
        else:
            yield number, row
        if len(faults) > MOST_MISFITS:
            raise MonitorError(faults[min(faults)])
    if short:
        raise MonitorError(short)


def is_remark(cell: str) -> bool:
    if SPREADSHEET_ERROR.fullmatch(cell):
        return False
    return cell.lstrip().lower().startswith(("#", "*", "source:", "quelle:", "note:", "hinweis:"))


def cell_text(value: object) -> str:
    """A typed cell of a workbook or a data frame, as text that has only one reading."""
    if value is None:
        return ""
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if isinstance(value, Real) and not isinstance(value, bool | int | np.integer):
        number = float(value)
        if number.is_integer():
            return str(int(number))
        # The exponent keeps 1.234 from being taken for a thousand.
        return f"{number!r}e0" if repr(number).strip("-0123456789") == "." else repr(number)
    return str(value)


def tidy(cell: str) -> str:
    """A cell without padding or invisible characters, and with its accents composed."""
    if cell.isascii():
        return cell.strip()
    visible = re.sub("[\ufeff\u200b\u200e\u200f\xad]", "", cell)
    return unicodedata.normalize("NFC", visible.replace("\xa0", " ")).strip()


def distinct_rows(columns: Sequence[CellColumn]) -> tuple[list[tuple[str, ...]], Integers]:
    """The rows that these columns have, each once, and which of them each row is."""
    keys = combined(*(column.codes.astype(np.int64) for column in columns))
    if keys.max() >= len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    rows = np.full(keys.max() + 1, -1)
    rows[keys] = np.arange(len(keys))
    found = [tuple(column[row] for column in columns) for row in rows[rows >= 0].tolist()]
    return found, (np.cumsum(rows >= 0) - 1)[keys]


def combined(*parts: Integers) -> Integers:
    """One number that sorts as the parts do, the first part first."""
    keys = np.zeros(len(parts[0]), dtype=np.int64)
    for part in parts:
        lowest = int(part.min())
        size = int(part.max()) - lowest + 1
        if size > 1:
            if (int(keys.max()) + 1) * size >= 2**62:
                keys = np.unique(keys, return_inverse=True)[1]
            keys = keys * size + (part - lowest)
    return keys


def is_first(keys: Integers) -> Flags:
    """True where a run of equal keys begins."""
    first = np.ones(len(keys), dtype=bool)
    first[1:] = keys[1:] != keys[:-1]
    return first


def is_last(keys: Integers) -> Flags:
    return np.roll(is_first(keys), -1)
