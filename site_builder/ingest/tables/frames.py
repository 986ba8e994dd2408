"""Tables with typed columns: data frames and Parquet files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
import pyarrow
import pyarrow.parquet
from numpy.typing import NDArray

from site_builder.ingest.tables.cells import (
    CellColumn,
    CellGrid,
    cell_text,
    check_size,
    combined,
    distinct_rows,
    is_first,
)
from site_builder.ingest.tables.declaration import TableOptions
from site_builder.ingest.tables.faults import check_limit
from site_builder.ingest.tables.headers import folded
from site_builder.model import limits
from site_builder.model.errors import MonitorError

if TYPE_CHECKING:
    import pandas as pd

ROWS_AT_ONCE = 500_000
NAME = "the data frame"


def grid_from_frame(frame: "pd.DataFrame | pd.Series") -> CellGrid:
    """Rows are numbered by position, from 0."""
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame("cases" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        raise MonitorError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    check_size(NAME, *frame.shape)
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    labels = [level for level in levels if _holds_data(level) and level.name not in frame.columns]
    names = [*(level.name for level in labels), *frame.columns]
    # A pivot without `values` has columns such as ("cases", "Berlin").
    header = [_text(name[-1] if isinstance(name, tuple) else name) for name in names]

    def column(index: int) -> CellColumn:
        cells = labels[index] if index < len(labels) else frame.iloc[:, index - len(labels)]
        try:
            codes, values = pd.factorize(cells)
        except TypeError:  # Lists and the like cannot be hashed.
            return CellColumn.of(map(str, cells))
        texts = [_text(value) for value in values.tolist()]
        if (codes < 0).any():
            texts.append("")
        return CellColumn(texts, (codes % max(len(texts), 1)).astype(np.int32))

    return CellGrid(NAME, header, -1, np.arange(len(frame)), column)


def _holds_data(level: "pd.Index") -> bool:
    return level.name is not None or level.dtype.kind not in "biufc"


def _text(value: object) -> str:
    import pandas as pd

    if isinstance(value, pd.Period) and value.freqstr.startswith(("D", "W")):
        value = value.end_time
    return cell_text(value)


def read_parquet(
    name: str, content: bytes, options: TableOptions, needed: list[str] | None
) -> CellGrid:
    """Rows are numbered from 1. A column is unpacked only when it is read."""
    with _naming_damage(name):
        file = _open(content)
        header = [each.name for each in file.schema_arrow if not pyarrow.types.is_nested(each.type)]
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        sizes, rows = [group.total_byte_size for group in groups], file.metadata.num_rows
        check_limit(name, max(sizes, default=0), limits.MAX_FILE_BYTES, "bytes when unpacked")
        logged = [each for each in header if not needed or folded(each) in map(folded, needed)]
        if rows and (log := _changes_only(name, file, logged, options)):
            return log
    check_size(name, rows, file.metadata.num_columns)
    check_limit(name, sum(sizes), limits.MAX_FILE_BYTES, "bytes when unpacked")

    def column(index: int) -> CellColumn:
        with _naming_damage(name):
            cells = CellColumn.joined([batch[0] for batch in _batches(file, [header[index]])])
            if len(cells.codes) != rows:
                raise ValueError("a column is shorter than the table")
        return cells

    return CellGrid(name, header, 0, np.arange(rows) + 1, column)


def _open(content: bytes) -> pyarrow.parquet.ParquetFile:
    """Text stays coded, or one long value that is repeated would fill the memory."""
    schema = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content)).schema
    texts = [each.path for each in schema if each.physical_type == "BYTE_ARRAY"]
    return pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content), read_dictionary=texts)


def _batches(file: pyarrow.parquet.ParquetFile, columns: list[str]) -> Iterator[list[CellColumn]]:
    for batch in file.iter_batches(ROWS_AT_ONCE, columns=columns, use_threads=False):
        yield [_cells(batch.column(name)) for name in columns]


def _cells(cells: pyarrow.Array) -> CellColumn:
    coded = cells.dictionary_encode()
    values = [*map(cell_text, coded.dictionary.to_pylist()), ""]
    codes = coded.indices.cast(pyarrow.int32()).fill_null(len(values) - 1).to_numpy()
    return CellColumn(values, codes).only(np.ones(len(codes), dtype=bool))


def _changes_only(
    name: str, file: pyarrow.parquet.ParquetFile, header: list[str], options: TableOptions
) -> CellGrid | None:
    """A log without the rows that only repeat the release before. None if it is no such log.

    One that repeats its history in each release grows with the square of its age.
    """
    at = {folded(each): index for index, each in enumerate(header)}
    named = [options.published_column, options.column, *options.conditions]
    positions = [at.get(folded(each or "\0"), -1) for each in named]
    if -1 in positions or len(at) < len(header) or options.line_list or options.duplicates == "sum":
        return None
    check_limit(name, file.metadata.num_rows, limits.MAX_LOG_ROWS, "rows of a log")
    check_size(name, 0, len(header))
    published, value, *kinds = positions
    release = [*kinds, published]  # Each kind of row that `where` tells apart has its own days.
    batches = _batches(file, [header[index] for index in dict.fromkeys(release)])
    order = sorted({each for batch in batches for each in distinct_rows(batch)[0]})
    if not all(re.match(r"\d{4}-\d\d-\d\d", each[-1]) for each in order):
        return None
    ranks, seen = (
        {each: rank for rank, each in enumerate(order)},
        [dict[str, int]() for _ in header],
    )
    # A run is a row's cells, its first and its last release, and its number.
    runs, samples, start = (
        np.zeros((0, len(header) + 3), dtype=np.int32),
        dict[int, NDArray[np.int32]](),
        1,
    )
    for batch in _batches(file, header):
        found, codes = distinct_rows([batch[index] for index in dict.fromkeys(release)])
        rank = np.array([ranks[each] for each in found])[codes]
        cells = [
            np.array([known.setdefault(text, len(known)) for text in own.values])[own.codes]
            for known, own in zip(seen, batch, strict=True)
        ]
        rows = np.array([*cells, rank, rank, start + np.arange(len(rank))], dtype=np.int32).T
        # One row of each release stays, since a release that changes nothing confirms all.
        samples |= {int(row[-2]): row for row in rows[np.unique(rank, return_index=True)[1]]}
        runs, start = _joined_runs(np.vstack([runs, rows]), published, value), start + len(rank)
        check_size(name, len(runs), len(header))
    kept = np.vstack([runs, *samples.values()])
    kept = kept[np.unique(kept[:, -1], return_index=True)[1]]

    def column(index: int) -> CellColumn:
        return CellColumn(list(seen[index]), kept[:, index]).only(np.ones(len(kept), dtype=bool))

    return CellGrid(name, header, 0, kept[:, -1].astype(np.int64), column)


def _joined_runs(runs: NDArray[np.int32], published: int, value: int) -> NDArray[np.int32]:
    """Runs with the same cells in releases that follow each other become one."""
    labels = [at for at in range(runs.shape[1] - 3) if at not in (published, value)]
    keys = combined(*(runs[:, at].astype(np.int64) for at in labels or [value]))
    order = np.argsort(combined(keys, runs[:, -3].astype(np.int64)), kind="stable")
    runs, starts = runs[order], is_first(keys[order])
    starts[1:] |= (runs[1:, value] != runs[:-1, value]) | (runs[1:, -3] != runs[:-1, -2] + 1)
    joined = runs[starts]
    joined[:, -2] = runs[np.roll(starts, -1), -2]
    return joined


@contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except MonitorError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise MonitorError(
            f"{name}: the Parquet file is damaged or cut short. Fetch or save it again."
        ) from error
