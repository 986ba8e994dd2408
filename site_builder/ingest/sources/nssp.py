"""CDC's emergency visits by health service area. Each county's row repeats its area's value."""

from pathlib import Path

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources import declared
from site_builder.ingest.sources.grid import CountGrid, long_grid
from site_builder.ingest.sources.publisher import FileContent, Parts
from site_builder.ingest.tables import Table, read_table
from site_builder.ingest.tables.cells import combined
from site_builder.model.series import Flags

_AREA, _WEEK = "hsa_nci_id", "week_end"
# The rows of states and of the nation have this for an area.
_NO_AREA = ("All", "")
# A row that CDC's own trend or level describes so may hold 0, and is no report.
_NO_REPORT = {"limited data", "data unavailable", "no data"}


def area_code(number: str) -> str:
    return f"US-HSA{number}"


def read(path: Path, parts: Parts) -> FileContent:
    columns = [part.column or "" for part in parts.values()]
    marks = [mark for column in columns for mark in _marks(column)]
    table = read_table(path, [_AREA, _WEEK, *columns], optional=marks)
    table = table.only(~table.cells(_AREA).where(_NO_AREA.__contains__))
    table = table.only(_is_first_county(table))
    grids = {role: _shares(declared.rows_of(table, part), part) for role, part in parts.items()}
    return declared.content_of(path, grids)


def _is_first_county(table: Table) -> Flags:
    first = np.zeros(len(table), dtype=bool)
    if len(table):
        cells = combined(*(table.cells(each).codes.astype(np.int64) for each in (_AREA, _WEEK)))
        first[np.unique(cells, return_index=True)[1]] = True
    return first


def _marks(column: str) -> list[str]:
    """The columns of CDC's own trend and level. They only tell which rows are reports."""
    disease = column.rpartition("_")[2]
    return [f"ed_trends_{disease}", f"{disease}_threshold_classification"]


def _shares(table: Table, part: Part) -> CountGrid | None:
    column = part.column or ""
    marks, reported = _marks(column), ~np.isnan(table.numbers(column))
    # CDC promises no stable layout. One will do, but without both a gap would pass for a zero.
    for mark in [each for each in marks if each in table.header] or marks:
        reported &= ~table.cells(mark).where(lambda text: text.casefold() in _NO_REPORT)
    if not reported.any():
        return None
    table = table.only(reported)
    codes, weeks = table.cells(_AREA).mapped(area_code), declared.last_days(table, part)
    return long_grid(table, codes, weeks, table.numbers(column), part.cadence)
