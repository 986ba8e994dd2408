"""WHO's FluNet: weekly detections of influenza and RSV, in which an empty cell may be a zero."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources import declared
from site_builder.ingest.sources.grid import CountGrid, long_grid
from site_builder.ingest.sources.publisher import FileContent, Parts
from site_builder.ingest.tables import Table, read_table
from site_builder.ingest.tables.cells import CellColumn
from site_builder.model.day_arrays import sum_reported
from site_builder.model.series import Floats

_CODE, _NAME, _WEEK = "COUNTRY_CODE", "COUNTRY_AREA_TERRITORY", "ISO_WEEKSTARTDATE"
_POSITIVE, _TYPES = "INF_ALL", ["INF_A", "INF_B"]
_PROCESSED, _NEGATIVE = "SPEC_PROCESSED_NB", "INF_NEGATIVE"
# WHO's own, for places that have no ISO code.
_MADE_UP_CODE = re.compile(r"X\d\d|")
# Of so many specimens, all are positive only where a country reports no others.
_MANY_SPECIMENS = 10


def read(path: Path, parts: Parts) -> FileContent:
    """A part that names no column is influenza."""
    table = read_table(path, [_CODE, _NAME, _WEEK, _POSITIVE, *_TYPES, _PROCESSED, _NEGATIVE])
    dated = table.only(table.cells(_WEEK).where(bool))
    grids = {role: _stream(declared.rows_of(dated, part), part) for role, part in parts.items()}
    return declared.content_of(path, grids)


def _stream(table: Table, part: Part) -> CountGrid | None:
    if not len(table):
        return None
    positive, tests = _other_virus(table, part) if part.column else _influenza(table)
    specimens = np.fmax(table.numbers(_PROCESSED), table.numbers(_NEGATIVE))
    # No tests and no positives is no report.
    was_tested = (tests > 0) | ((specimens > 0) & ~np.isnan(positive))
    positive = np.where(positive > 0, positive, np.where(was_tested, 0, np.nan))
    if not (positive >= 0).any():
        return None
    is_denominator = (tests > positive) | ((tests == positive) & (tests < _MANY_SPECIMENS))
    rows = (specimens > 0) | (positive >= 0)
    table = table.only(rows)
    places, weeks = _places(table), declared.last_days(table, part)
    grid, tested, examined = (
        long_grid(table, places, weeks, values[rows], part.cadence, "last")
        for values in (positive, np.where(is_denominator, tests, np.nan), specimens)
    )
    grid = replace(grid, tests=tested)
    return _where_looked_for(grid, examined) if part.column else grid


def _influenza(table: Table) -> tuple[Floats, Floats]:
    """The positives and the tests."""
    stated, processed, negative = map(table.numbers, (_POSITIVE, _PROCESSED, _NEGATIVE))
    positive = np.where(np.isnan(stated), sum_reported(table.matrix(_TYPES), axis=1), stated)
    counted = np.where(negative > 0, np.nan_to_num(positive) + negative, np.nan)
    return positive, np.where(processed > 0, processed, counted)


def _other_virus(table: Table, part: Part) -> tuple[Floats, Floats]:
    """A file without these columns still has its influenza."""
    positive, tests = (
        table.numbers(name) if name and name in table.header else np.full(len(table), np.nan)
        for name in (part.column, part.tests)
    )
    return positive, tests


def _where_looked_for(grid: CountGrid, specimens: CountGrid) -> CountGrid | None:
    """A country that never found the virus may write 0 for a test that it does not make.

    Another leaves 0 blank, which shows as a gap among few positives while specimens come in.
    """
    is_zero = (specimens.like(grid).values > 0) & declared.between_few(grid.values)
    grid = grid.with_values(np.where(np.isnan(grid.values) & is_zero, 0, grid.values))
    found = (grid.values > 0).sum(axis=1) > 0
    return grid.only(found) if found.any() else None


def _places(table: Table) -> CellColumn:
    """By ISO code, or by the end of a name such as `United Kingdom, Wales`."""

    def place(code: str, name: str) -> str:
        return name.rpartition(", ")[2] if _MADE_UP_CODE.fullmatch(code) else code

    return CellColumn.zipped([table.cells(_CODE), table.cells(_NAME)], place)
