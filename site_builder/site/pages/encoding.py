"""Numbers and records as the site's CSV and JSON files hold them."""

from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np
import orjson

from site_builder.analysis.job_cache import Content
from site_builder.analysis.jobs import Job
from site_builder.ingest.csv_text import csv_bytes
from site_builder.model.series import Floats

SIMULATED_NOTE = "simulated"
Files = dict[str, bytes]
FileJob = Job[Mapping[str, Content]]


def json_bytes(content: object, indented: bool = False) -> bytes:
    options = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY
    return orjson.dumps(content, option=options | (orjson.OPT_INDENT_2 if indented else 0))


def json_numbers(values: Floats, decimals: int) -> list[float | None]:
    """Null for a gap, and nothing for the gap at the end. Whole numbers have no decimal point."""
    known = np.flatnonzero(np.isfinite(values))
    rounded = values[: known[-1] + 1 if known.size else 0].round(decimals)
    gaps = ~np.isfinite(rounded)
    whole = (rounded == np.trunc(rounded)) & (np.abs(rounded) < 2**53)
    # Most columns are of one kind, and making each entry twice is the cost here.
    if (whole | gaps).all():
        numbers = np.where(gaps, 0, rounded).astype(np.int64).astype(object)
    else:
        numbers = rounded.astype(object)
        numbers[whole] = rounded[whole].astype(np.int64)
    numbers[gaps] = None
    return list(numbers.tolist())


def significant(values: Floats, digits: int) -> Floats:
    sizes = np.abs(np.where(np.isfinite(values) & (values != 0), values, 1))
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(sizes))).clip(0, 15)
    return np.asarray(np.round(values * scale) / scale)


def days_from(start: date, count: int) -> np.ndarray:
    return np.datetime64(start) + np.arange(count)


def site_csv(columns: Mapping[str, Iterable[object]], simulated: bool, missing: str = "") -> bytes:
    """A file travels alone, so each row of the example says what it is."""
    rows = len(list(next(iter(columns.values())))) if simulated else 0
    note = {"note": [SIMULATED_NOTE] * rows} if simulated else {}
    return csv_bytes({**columns, **note}, missing)
