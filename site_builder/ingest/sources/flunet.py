"""WHO's FluNet: weekly influenza detections, in which an empty cell may be a zero."""

import re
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
_POSITIVE, _TYPES, _TESTS = "INF_ALL", ["INF_A", "INF_B"], ["SPEC_PROCESSED_NB", "INF_NEGATIVE"]
# WHO's own, for places that have no ISO code.
_MADE_UP_CODE = re.compile(r"X\d\d|")


def read(path: Path, parts: Parts) -> FileContent:
    table = read_table(path, [_CODE, _NAME, _WEEK, _POSITIVE, *_TYPES, *_TESTS])
    dated = table.only(table.cells(_WEEK).where(bool))
    grids = {role: _stream(declared.rows_of(dated, part), part) for role, part in parts.items()}
    return declared.content_of(path, grids)


def _stream(table: Table, part: Part) -> CountGrid | None:
    detections = _detections(table) if len(table) else np.array([])
    reported = ~np.isnan(detections)
    if not reported.any():
        return None
    table = table.only(reported)
    weeks = declared.last_days(table, part)
    return long_grid(table, _places(table), weeks, detections[reported], part.cadence, "last")


def _detections(table: Table) -> Floats:
    """No tests and no positives is no report."""
    stated = table.numbers(_POSITIVE)
    positive = np.where(np.isnan(stated), sum_reported(table.matrix(_TYPES), axis=1), stated)
    was_tested = (table.matrix(_TESTS) > 0).any(axis=1)
    return np.where(positive > 0, positive, np.where(was_tested, 0, np.nan))


def _places(table: Table) -> CellColumn:
    """By ISO code, or by the end of a name such as `United Kingdom, Wales`."""
    return CellColumn.of(
        name.rpartition(", ")[2] if _MADE_UP_CODE.fullmatch(code) else code
        for code, name in zip(table.text(_CODE), table.text(_NAME), strict=True)
    )
