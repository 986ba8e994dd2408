"""JSON as APIs give it: a list of records, bare or wrapped, or a record on each line."""

import json
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from site_builder.ingest.tables.cells import CellColumn, CellGrid, cell_text, check_size
from site_builder.ingest.tables.dates import looks_like_date
from site_builder.model.errors import MonitorError

# How deep the records may be wrapped, and how deep their fields may lie.
DEEPEST = 4
# Under these, a record holds its own fields.
WRAPPERS = ("attributes", "properties", "fields", "record", "_source")


def read_json(name: str, text: bytes) -> CellGrid:
    """Rows are numbered from 1."""
    try:
        document = _parsed(text)
    except json.JSONDecodeError as error:
        raise MonitorError(
            f"{name}, line {error.lineno}: the JSON is damaged or cut short. Mend that line."
        ) from error
    except RecursionError:
        document = None
    records = max(_tables_in(document, DEEPEST), key=len, default=None)
    if not records or not any(records):
        raise MonitorError(f"{name}: the file is JSON without a list of records, not a table.")
    check_size(name, len(records), 1)
    fields = [dict(_fields(record, ())) for record in records]
    paths = list(dict.fromkeys(path for record in fields for path in record))
    check_size(name, len(records), len(paths))
    header = [
        ".".join([*(each for each in path[:-1] if each not in WRAPPERS), path[-1]])
        for path in paths
    ]

    def column(index: int) -> CellColumn:
        return CellColumn.of(cell_text(record.get(paths[index])) for record in fields)

    return CellGrid(name, header, 0, np.arange(len(records)) + 1, column)


def _parsed(text: bytes) -> object:
    parse = json.JSONDecoder(parse_int=str).decode
    try:
        return parse(text.decode())
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return parse("[" + re.sub(r"\n\s*(?=\{)", ",\n", text.decode().strip()) + "]")


def _tables_in(value: object, depth: int) -> Iterator[list[dict[str, object]]]:
    """Lists of records, and rows or columns that amount to one."""
    if isinstance(value, list) and value:
        if all(isinstance(each, dict) for each in value):
            yield value
        elif isinstance(value[0], list) and all(isinstance(each, str) for each in value[0]):
            yield from _under(value[0], value[1:])
        if depth and len(value) <= DEEPEST:  # Such as [about, records].
            yield from (found for each in value for found in _tables_in(each, depth - 1))
    elif isinstance(value, dict):
        if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
            yield from _under(value["columns"], value["data"])
        elif len(value) > 1 and all(map(_is_column, value.values())):
            yield from _under(list(value), list(map(list, zip_longest(*value.values()))))
        elif len(value) > 1 and all(map(looks_like_date, value)):
            own = [each if isinstance(each, dict) else {"value": each} for each in value.values()]
            yield [{"date": day} | each for day, each in zip(value, own, strict=True)]
        elif value and all(isinstance(each, dict) and "0" in each for each in value.values()):
            rows = next(iter(value.values()))  # As pandas writes it: by column, then by row.
            yield [{column: each.get(row) for column, each in value.items()} for row in rows]
        for key, each in value.items() if depth else ():
            # A description of the columns may be the longer list.
            if key not in ("fields", "columns", "schema", "meta"):
                yield from _tables_in(each, depth - 1)


def _is_column(value: object) -> bool:
    return isinstance(value, list) and not any(isinstance(each, list | dict) for each in value)


def _under(header: list[object], rows: list[Any]) -> Iterator[list[dict[str, object]]]:
    if all(isinstance(row, list) and len(row) == len(header) for row in rows):
        yield [dict(zip(map(str, header), row, strict=True)) for row in rows]


def _fields(
    record: dict[str, object], path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], object]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, (*path, key)) if len(path) < DEEPEST else ()
        elif not isinstance(value, list):
            yield (*path, key), value
