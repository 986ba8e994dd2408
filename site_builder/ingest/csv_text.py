"""CSV as this program writes it: UTF-8, commas, and no cell that a spreadsheet would run."""

import io
import re
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.csv

_PART_ROWS, _THREADS = 30_000, 4
_FORMULA_START = tuple("=+-@\t\r")
_NEEDS_QUOTES = re.compile('[",\r\n]')


def csv_bytes(columns: Mapping[str, Iterable[object]], missing: str = "") -> bytes:
    """NaN and None become `missing`. Numbers keep every digit that they have."""
    arrays = [_inert(_arrow(values)) for values in columns.values()]
    quote = any(_NEEDS_QUOTES.search(text) for array in arrays for text in _texts(array))
    if missing:
        arrays = [array.cast(pa.string()).fill_null(missing) for array in arrays]
    table = pa.Table.from_arrays(arrays, list(columns))
    return b"".join([",".join(columns).encode() + b"\n", *_in_parts(table, quote)])


def _in_parts(table: pa.Table, quote: bool) -> list[bytes]:
    """Writing the digits takes the time, and Arrow does that outside the interpreter's lock."""
    if len(table) <= _PART_ROWS:
        return [_rows(table, quote)]
    parts = [table.slice(first, _PART_ROWS) for first in range(0, len(table), _PART_ROWS)]
    with ThreadPoolExecutor(_THREADS) as pool:
        return list(pool.map(lambda part: _rows(part, quote), parts))


def _rows(table: pa.Table, quote: bool) -> bytes:
    output = io.BytesIO()
    style = "needed" if quote else "none"
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style=style)
    pyarrow.csv.write_csv(table, output, options)
    return output.getvalue()


def _arrow(values: Iterable[object]) -> pa.Array:
    """Text becomes a dictionary array, so that each distinct value is looked at once."""
    if isinstance(values, np.ndarray) and (plain := _plain_column(values)) is not None:
        return plain
    array = pa.array(values, from_pandas=True)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_string(array.type) or pa.types.is_large_string(array.type):
        return array.dictionary_encode()
    return array.cast(pa.date32()) if pa.types.is_timestamp(array.type) else array


def _plain_column(values: np.ndarray) -> pa.Array | None:
    """Floats, days and runs of text, from their memory. `pa.array` would go through each text, and
    import pandas, which together take a quarter of the time of `estimate`."""

    def of(kind: pa.DataType, known: np.ndarray | None, *parts: np.ndarray) -> pa.Array:
        valid = None if known is None else pa.py_buffer(np.packbits(known, bitorder="little"))
        buffers = [pa.py_buffer(np.ascontiguousarray(part)) for part in parts]
        return pa.Array.from_buffers(kind, len(parts[0]) + 1 - len(parts), [valid, *buffers])

    if type(values) is not np.ndarray or not len(values):
        return None
    if values.dtype == float:
        return of(pa.float64(), ~np.isnan(values), values)
    if values.dtype == "datetime64[D]":
        return of(pa.date32(), ~np.isnat(values), values.astype(np.int32))
    if values.dtype != object or not isinstance(values[0], str):
        return None
    firsts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    if not all(isinstance(text, str) for text in values[firsts]):
        return None
    texts = [text.encode() for text in values[firsts]]
    offsets = np.cumsum([0, *map(len, texts)], dtype=np.int32)
    runs = of(pa.string(), None, offsets, np.frombuffer(b"".join(texts), np.uint8))
    rows = np.arange(len(firsts), dtype=np.int32).repeat(np.diff(firsts, append=len(values)))
    return pa.DictionaryArray.from_arrays(of(pa.int32(), None, rows), runs)


def _texts(array: pa.Array) -> list[str]:
    values = array.dictionary.to_pylist() if pa.types.is_dictionary(array.type) else []
    return [each for each in values if isinstance(each, str)]


def _inert(array: pa.Array) -> pa.Array:
    texts = _texts(array)
    safe = [f"'{text}" if text.startswith(_FORMULA_START) else text for text in texts]
    return array if safe == texts else pa.DictionaryArray.from_arrays(array.indices, safe)
