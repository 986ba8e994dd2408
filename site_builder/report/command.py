"""The command, or the Python call, that makes the same report again."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from site_builder.analysis.table import OwnTable
from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.ingest.tables.declaration import as_day
from site_builder.model.dataset import Intervention

# The one option for which False is not the default.
_NEW_CASES = "cumulative", False
_PLAIN_WORD = re.compile(r"[\w.,:=/+-]+")
# Within double quotes, some shell gives each of these a meaning.
_SPECIAL = re.compile(r'["$`\\!]')


def repeating_command(
    table: OwnTable, flags: Mapping[str, Any], measures: Sequence[Intervention]
) -> list[str]:
    """Its parts, a flag each. Folders are left out, since a report is passed on."""
    if isinstance(table.content, Path):
        name = table.content.name
        file = f"./{name}" if name.startswith("-") and name != "-" else name
        parts = [_flag(name, value) for name, value in _as_flags(table, flags, measures)]
        return [f"rt-monitor report {_quoted(file)}", *parts]
    keywords = [f"{name}={value!r}" for name, value in _given(table, flags, measures).items()]
    return [
        *(f"{each}," for each in ["site_builder.report(frame", *keywords[:-1]]),
        f"{keywords[-1]})",
    ]


def _given(
    table: OwnTable, flags: Mapping[str, Any], measures: Sequence[Intervention]
) -> dict[str, object]:
    """What differs from the defaults, in plain types."""
    options = table.options
    given = {each.name: getattr(options, each.name) for each in fields(options)}
    given |= {name: value for name, value in flags.items() if name not in ("frame", "table")}
    given |= {
        "where": {column: list(values) for column, values in options.conditions.items()},
        "incomplete": int(options.incomplete),
        "as_of": options.last_day and str(options.last_day),
        "language": flags["language"] != SOURCE_LANGUAGE and flags["language"],
        "serial_interval": _numbers(flags["serial_interval"]),
        "profile": _numbers(flags["profile"]),
        "since": flags["since"] and str(as_day("--since", flags["since"])),
        "measure": [(str(each.start), each.labels["en"]) for each in measures],
        "output": Path(given.pop("output")).name,
    }
    names = sorted(given, key=lambda name: (name == "output", name))
    return {name: given[name] for name in names if given[name] or (name, given[name]) == _NEW_CASES}


def _numbers(values: Sequence[float] | None) -> tuple[float, ...]:
    return () if values is None else tuple(map(float, values))


def _as_flags(
    table: OwnTable, flags: Mapping[str, Any], measures: Sequence[Intervention]
) -> Iterator[tuple[str, object]]:
    for name, value in _given(table, flags, measures).items():
        if isinstance(value, dict):
            yield from ((name, f"{column}={each}") for column in value for each in value[column])
        elif isinstance(value, list):
            yield from ((name, "=".join(pair)) for pair in value)
        elif isinstance(value, tuple):
            yield name, ",".join(repr(number).removesuffix(".0") for number in value)
        else:
            yield name, value


def _flag(name: str, value: object) -> str:
    flag = f"--{name.replace('_', '-')}"
    if value is True:
        return flag
    if value is False:
        return f"--no-{flag[2:]}"
    return f"{flag}{'=' if str(value).startswith('-') else ' '}{_quoted(str(value))}"


def _quoted(word: str) -> str:
    """Double quotes where they do, because Windows knows no others."""
    if _PLAIN_WORD.fullmatch(word):
        return word
    return shlex.quote(word) if _SPECIAL.search(word) else f'"{word}"'
