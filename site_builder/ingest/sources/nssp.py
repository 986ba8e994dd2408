"""CDC's emergency visits by health service area. Each county's row repeats its area's value."""

from pathlib import Path

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources import declared
from site_builder.ingest.sources.grid import CountGrid, long_grid
from site_builder.ingest.sources.publisher import FileContent, Parts
from site_builder.ingest.tables import Table, read_table
from site_builder.ingest.tables.cells import CellColumn

_AREA, _WEEK = "hsa_nci_id", "week_end"
# The rows of states and of the nation have this for an area.
_NO_AREA = ("All", "")
# A row that CDC's own trend or level describes so may hold 0, and is no report.
_NO_REPORT = {"limited data", "data unavailable", "no data"}


def area_code(number: str) -> str:
    return f"US-HSA{number}"


def read(path: Path, parts: Parts) -> FileContent:
    table = read_table(path, [_AREA, _WEEK, *(part.column or "" for part in parts.values())])
    areas, weeks = table.cells(_AREA), table.cells(_WEEK)
    cells = areas.codes.astype(np.int64) * len(weeks.values) + weeks.codes
    is_first = np.zeros(len(table), dtype=bool)
    is_first[np.unique(cells, return_index=True)[1]] = True
    table = table.only(is_first & ~areas.where(_NO_AREA.__contains__))
    grids = {role: _shares(declared.rows_of(table, part), part) for role, part in parts.items()}
    return declared.content_of(path, grids)


def _shares(table: Table, part: Part) -> CountGrid | None:
    column = part.column or ""
    disease = column.rpartition("_")[2]
    # CDC promises no stable layout, but without either of these a gap would pass for a zero.
    marks = [f"ed_trends_{disease}", f"{disease}_threshold_classification"]
    reported = ~np.isnan(table.numbers(column))
    for mark in [each for each in marks if each in table.header] or marks:
        reported &= ~table.cells(mark).where(lambda text: text.casefold() in _NO_REPORT)
    if not reported.any():
        return None
    table = table.only(reported)
    areas = table.cells(_AREA)
    codes = CellColumn([area_code(each) for each in areas.values], areas.codes)
    weeks = declared.last_days(table, part)
    return long_grid(table, codes, weeks, table.numbers(column), part.cadence)
