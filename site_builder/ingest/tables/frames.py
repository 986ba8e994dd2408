"""Tables with typed columns: data frames and Parquet files."""

from typing import TYPE_CHECKING

import numpy as np
import pyarrow
import pyarrow.parquet

from site_builder.ingest.tables.cells import CellColumn, CellGrid, cell_text, check_size
from site_builder.ingest.tables.faults import check_limit
from site_builder.model import limits
from site_builder.model.errors import MonitorError

if TYPE_CHECKING:
    import pandas as pd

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


def read_parquet(name: str, content: bytes) -> CellGrid:
    """Rows are numbered from 1. A column is unpacked only when it is read."""
    try:
        file = _open(content)
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise _damaged(name) from error
    _check_declared_size(name, file.metadata)
    header = [each.name for each in file.schema_arrow if not pyarrow.types.is_nested(each.type)]

    def column(index: int) -> CellColumn:
        try:
            return _cells(name, file, header[index])
        except MonitorError:
            raise
        except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
            raise _damaged(name) from error

    return CellGrid(name, header, 0, np.arange(file.metadata.num_rows) + 1, column)


def _open(content: bytes) -> pyarrow.parquet.ParquetFile:
    """Text stays coded, or one long value that is repeated would fill the memory."""
    schema = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content)).schema
    texts = [each.path for each in schema if each.physical_type == "BYTE_ARRAY"]
    return pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content), read_dictionary=texts)


def _check_declared_size(name: str, metadata: pyarrow.parquet.FileMetaData) -> None:
    check_size(name, metadata.num_rows, metadata.num_columns)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    unpacked = sum(group.total_byte_size for group in groups)
    check_limit(name, unpacked, limits.MAX_FILE_BYTES, "bytes when unpacked")


def _cells(name: str, file: pyarrow.parquet.ParquetFile, column: str) -> CellColumn:
    cells = file.read([column], use_threads=False).column(0)
    if len(cells) != file.metadata.num_rows:
        raise _damaged(name)
    if not len(cells):
        return CellColumn.of([])
    coded = cells.dictionary_encode().unify_dictionaries().combine_chunks()
    values = [cell_text(value) for value in _plain(coded.dictionary).to_pylist()]
    everything = np.ones(len(coded), dtype=bool)
    return CellColumn([*values, ""], _codes(coded.indices, len(values))).only(everything)


def _plain(values: pyarrow.Array) -> pyarrow.Array:
    """Nanoseconds would need pandas."""
    if pyarrow.types.is_timestamp(values.type):
        return values.cast(pyarrow.timestamp("us", values.type.tz), safe=False)
    return values


def _codes(indices: pyarrow.Array, missing: int) -> np.ndarray:
    """From the buffers, since Arrow's own conversions import pandas."""
    indices = indices.cast(pyarrow.int32())
    validity, data = indices.buffers()
    rows = slice(indices.offset, indices.offset + len(indices))
    codes = np.frombuffer(data, np.int32, rows.stop)[rows]
    if not indices.null_count:
        return codes
    valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[rows]
    return np.where(valid, codes, np.int32(missing))


def _damaged(name: str) -> MonitorError:
    return MonitorError(
        f"{name}: the Parquet file is damaged or cut short. Fetch or save it again."
    )
