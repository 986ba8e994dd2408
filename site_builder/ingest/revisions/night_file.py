"""The file that holds what one night's download changed."""

import gzip
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv

from site_builder.model.series import Dates, Floats


class SeriesKey(NamedTuple):
    """A change of `stream` begins a new log, since it is no revision."""

    source: str
    disease: str
    signal: str
    stream: str
    region: str


class Changes(NamedTuple):
    """NaN is a value that was withdrawn, or a newest date that has no report."""

    dates: Dates
    values: Floats


_NAME = pa.dictionary(pa.int32(), pa.string())
SCHEMA = pa.schema(
    [*((each, _NAME) for each in SeriesKey._fields), ("date", pa.date32()), ("value", pa.float64())]
)


def packed(changes: Mapping[SeriesKey, Changes]) -> bytes:
    keys = sorted(changes)
    owners = np.repeat(np.arange(len(keys)), [len(changes[key].dates) for key in keys])
    names = [pa.array(column).take(owners) for column in zip(*keys, strict=True)]
    dates, values = (np.concatenate(each) for each in zip(*map(changes.get, keys), strict=True))
    columns = [*names, pa.array(dates), pa.array(values, mask=np.isnan(values))]
    text = pa.BufferOutputStream()
    csv.write_csv(pa.table(columns, names=SCHEMA.names), text)
    return gzip.compress(text.getvalue().to_pybytes(), mtime=0)


def rows_in(path: Path) -> pa.Table | None:
    """None if the file is damaged."""
    try:
        rows = csv.read_csv(
            pa.BufferReader(gzip.decompress(path.read_bytes())),
            convert_options=csv.ConvertOptions(column_types=SCHEMA),
        )
    except (OSError, EOFError, zlib.error, pa.ArrowException):
        return None
    return rows if rows.schema == SCHEMA and not rows["date"].null_count else None
