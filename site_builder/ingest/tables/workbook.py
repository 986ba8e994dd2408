"""Workbooks (xlsx, xls and ods): which sheet holds the table, and its cells."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from site_builder.ingest.tables.cells import (
    MAX_CELLS,
    CellGrid,
    Sheet,
    TextRow,
    cell_text,
    grid_from_rows,
)
from site_builder.ingest.tables.faults import LONGEST_CHOICE, check_limit, listed, quoted
from site_builder.ingest.tables.files import ZipArchive
from site_builder.ingest.tables.header_row import HEAD_ROWS, HeaderFinder, with_upper_header
from site_builder.model import limits
from site_builder.model.errors import MonitorError

# Room for notes beside the table that have no header.
SPARE_COLUMNS = 20
SHEET_ROWS = 2**20  # The most that Excel allows.
# A format such as 00000, an error value, or a cell that does not say where it is in the usual way.
NOT_PLAIN = re.compile(rb'formatCode="00+"| t="e"|<c(?! r="[A-Z]{1,3}\d{1,7}")[\s/>]|<\w+:c[\s/>]')


def _calamine_sheets(content: bytes) -> list[Sheet]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Sheet(
            each.name,
            each.visible == SheetVisibleEnum.Visible,
            partial(_calamine_rows, book, each.name),
        )
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


def _calamine_rows(book: CalamineWorkbook, title: str) -> Iterator[TextRow]:
    sheet = book.get_sheet_by_name(title)
    if sheet.start is not None:
        for row in sheet.iter_rows():
            yield [cell_text(cell) for cell in row]


def _openpyxl_sheets(content: bytes) -> list[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return [
        Sheet(each.title, each.sheet_state == "visible", partial(_openpyxl_rows, each))
        for each in book.worksheets
    ]


def _openpyxl_rows(sheet: Any) -> Iterator[TextRow]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    for row in sheet.iter_rows():
        yield [_shown(cell) for cell in row]


def _shown(cell: Any) -> str:
    """A district's id 05754 is often the number 5754 in the format 00000."""
    text = cell_text(cell.value)
    if text.isdigit() and re.fullmatch("0+", cell.number_format or ""):
        return text.zfill(len(cell.number_format))
    return text


def check_ods_size(name: str, content: bytes) -> None:
    extent, parser = OdsExtent(name), expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = extent.enter, extent.read
    parser.buffer_text = True
    parser.Parse(ZipArchive(name, content).read("content.xml"), True)


class OdsExtent:
    """Counts each sheet's cells up to its last filled row and column, and their letters."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.earlier_cells = self.cells = self.letters = 0
        self.row = self.column = self.width = 0
        self.row_repeats = self.repeats = 1

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            columns = max(int(attributes.get("table:number-columns-repeated", 1)), 1)
            self.column, self.repeats = self.column + columns, columns * self.row_repeats
            if any(name.endswith(("value", "value-type", "formula")) for name in attributes):
                self._fill()
                self.read(attributes.get("office:string-value", ""))
        elif tag == "table:table-row":
            self.row_repeats = max(int(attributes.get("table:number-rows-repeated", 1)), 1)
            self.row, self.column = self.row + self.row_repeats, 0
        elif tag == "text:s":
            self._add_letters(max(int(attributes.get("text:c", 1)), 1))
        elif tag == "table:table":
            self.earlier_cells, self.row, self.width = self.cells, 0, 0

    def read(self, text: str) -> None:
        if not text.isspace():
            self._add_letters(len(text))

    def _add_letters(self, letters: int) -> None:
        self.letters += letters * self.repeats
        check_limit(self.name, self.letters, limits.MAX_FILE_BYTES, "bytes when unpacked")

    def _fill(self) -> None:
        self.width = max(self.width, self.column)
        self.cells = self.earlier_cells + self.row * self.width
        check_limit(self.name, self.cells, limits.MAX_BLOCK_CELLS, "cells in an ods file")


def read_workbook(
    name: str, content: bytes, kind: str, sheet: str | None, find_header: HeaderFinder
) -> CellGrid:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which do not bear on the values.
            warnings.simplefilter("ignore", UserWarning)
            chosen = _choose_sheet(name, _sheets(name, content, kind), sheet, find_header)
            return _read_sheet(f"{name}, sheet {quoted(chosen.title)}", chosen, find_header)
    except (MonitorError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged file raises whatever its parsers happen to raise, and Rust's panic is no Exception.
    except BaseException as error:
        raise MonitorError(
            f"{name}: the .{kind} workbook is damaged or has a password. "
            "Save the table as xlsx or CSV."
        ) from error


def _sheets(name: str, content: bytes, kind: str) -> list[Sheet]:
    if kind == "xlsx" and not _is_plain(ZipArchive(name, content)):
        return _openpyxl_sheets(content)
    if kind == "ods":
        check_ods_size(name, content)
    return _calamine_sheets(content)


def _is_plain(xlsx: ZipArchive) -> bool:
    """Calamine drops leading zeros and error values, and fills the space up to the last cell."""
    for file in xlsx.files:
        xml = xlsx.read(file)
        if NOT_PLAIN.search(xml):
            return False
        if columns := set(re.findall(rb'<c r="([A-Z]+)', xml)):
            letters = max(columns, key=lambda name: (len(name), name))
            width = sum(26**at * (letter - 64) for at, letter in enumerate(letters[::-1]))
            height = max(map(int, set(re.findall(rb'<c r="[A-Z]+(\d+)', xml))))
            if width * height > limits.MAX_BLOCK_CELLS:
                return False
    return True


def _choose_sheet(name: str, sheets: list[Sheet], title: str | None, finder: HeaderFinder) -> Sheet:
    if title is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == title.strip().casefold():
                return sheet
        titles = listed([sheet.title for sheet in sheets], LONGEST_CHOICE)
        raise MonitorError(
            f"{name}: no sheet is named {quoted(title)}. Give --sheet one of {titles}."
        )
    visible = [sheet for sheet in sheets if sheet.visible] or sheets
    if len(visible) == 1:
        return visible[0]
    tables = [sheet for sheet in visible if finder(_head(_rows(name, sheet)))[0]]
    if len(tables) > 1:
        titles = listed([sheet.title for sheet in tables], LONGEST_CHOICE)
        raise MonitorError(f"{name}: the sheets {titles} each hold a table. Choose with --sheet.")
    return (tables or visible)[0]


def _read_sheet(name: str, sheet: Sheet, find_header: HeaderFinder) -> CellGrid:
    rows = _rows(name, sheet)
    head = _head(rows)
    if not any(map(any, head)):
        raise MonitorError(f"{name}: the sheet is empty.")
    _, position = find_header(head)
    header = head[position] + [""] * SPARE_COLUMNS
    grid = grid_from_rows(name, header, position + 1, chain(head[position + 1 :], rows))
    return with_upper_header(grid, head[:position])


def _head(rows: Iterator[TextRow]) -> list[TextRow]:
    return list(islice(rows, HEAD_ROWS)) or [[]]


def _rows(name: str, sheet: Sheet) -> Iterator[TextRow]:
    cells = 0
    for number, row in enumerate(sheet.rows()):
        cells += len(row)
        check_limit(name, number, min(SHEET_ROWS, limits.MAX_ROWS), "rows")
        check_limit(name, cells, MAX_CELLS, "cells")
        yield row
