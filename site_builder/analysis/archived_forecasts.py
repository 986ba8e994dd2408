"""The forecasts and verdicts that earlier builds left in the archive: those made in advance."""

import csv
import gzip
import zlib
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from site_builder.analysis.headline import TrendCategory
from site_builder.methods.forecast.registry import MAX_WEEKS
from site_builder.methods.forecast.scores import PastForecasts
from site_builder.model.results import QUANTILE_LEVELS, hub_target
from site_builder.model.series import Floats, Series

FORECASTS, HEADLINES = "forecasts.csv.gz", "headlines.csv.gz"
BUILDS = "*/*Z"
DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, csv.Error, zlib.error)
NAMES = ("disease", "source", "target", "location")


class PastVerdict(NamedTuple):
    """What was said of a place when its leading `series`, as known now, had this last report."""

    series: Series
    last_report: date
    verdict: TrendCategory


class ArchivedBuild(NamedTuple):
    """The size tells restored files from the damaged ones whose result is in the cache."""

    folder: Path
    size: int


def weekly_builds(archive: Path, first: date, last: date) -> list[ArchivedBuild]:
    """The first of each calendar week, or a weekly forecast would count seven times."""
    chosen: dict[tuple[int, int], ArchivedBuild] = {}
    for folder in sorted(archive.glob(BUILDS)):
        try:
            day = date.fromisoformat(folder.name[:10])
            week = day.isocalendar()[:2]
            if first <= day <= last and week not in chosen:
                size = (folder / FORECASTS).stat().st_size
                size += sum(path.stat().st_size for path in folder.glob(HEADLINES))
                chosen[week] = ArchivedBuild(folder, size)
        except (ValueError, OSError):
            # Not a build's folder.
            continue
    return list(chosen.values())


def archived_forecasts(
    builds: Sequence[ArchivedBuild], series: Sequence[Series]
) -> tuple[list[PastForecasts], list[Path]]:
    """Those of these series, each as it was first made; and the builds that cannot be read."""
    named = {
        _names(one.disease, one.source, hub_target(one.signal.kind), one.region): one
        for one in series
    }
    made: dict[Series, dict[date, Floats]] = {}
    damaged = []
    for build in builds:
        try:
            for names, day, quantiles in list(_forecasts_in(build.folder)):
                if one := named.get(names):
                    made.setdefault(one, {}).setdefault(day, quantiles)
        except DAMAGE:
            damaged.append(build.folder)
    found = [PastForecasts(one, list(own), np.array([*own.values()])) for one, own in made.items()]
    return found, damaged


def archived_verdicts(
    builds: Sequence[ArchivedBuild], series: Sequence[Series]
) -> tuple[list[PastVerdict], list[Path]]:
    """Those of the places that these series led, each as it was first given for a report."""
    named = {
        _names(one.disease, one.source, one.signal.kind, one.region): one
        for one in series
        if one.signal.kind != "deaths"
    }
    given: dict[tuple[Series, date], TrendCategory] = {}
    damaged = []
    for build in builds:
        try:
            for row in _headlines_in(build.folder):
                # The first release knew only cases.
                names = row["disease"], row["source"], row.get("signal", "cases"), row["region"]
                if (one := named.get(_names(*names))) and row["last_report"]:
                    day = date.fromisoformat(row["last_report"])
                    given.setdefault((one, day), TrendCategory(row["trend"]))
        except DAMAGE:
            damaged.append(build.folder)
    return [PastVerdict(*key, verdict) for key, verdict in given.items()], damaged


def _names(disease: str, source: str, target: str, region: str) -> tuple[str, ...]:
    """A place's deaths have one source. An apostrophe keeps a cell from being a formula."""
    names = disease, "" if target == hub_target("deaths") else source, target, region
    return tuple(name.lstrip("'") for name in names)


def _forecasts_in(folder: Path) -> Iterator[tuple[tuple[str, ...], date, Floats]]:
    table = _read(folder / FORECASTS)
    quantiles = table["value"].to_numpy().reshape(-1, MAX_WEEKS, len(QUANTILE_LEVELS))
    if not (quantiles >= 0).all():
        raise ValueError("a quantile is missing or negative")
    firsts = table.take(np.arange(0, len(table), MAX_WEEKS * len(QUANTILE_LEVELS)))
    # The first release had one series for each place, and named its source in the headlines.
    headlines = _headlines_in(folder) if firsts["source"].null_count else []
    sources = {(row["disease"], row["region"]): row["source"] for row in headlines}
    for row, own in zip(firsts.to_pylist(), quantiles, strict=True):
        disease, source, target, region = (row[name] for name in NAMES)
        source = source or sources.get((disease, region), "")
        yield (
            _names(disease, source, target, region),
            date.fromisoformat(row["reference_date"]),
            own,
        )


def _read(path: Path) -> pa.Table:
    types = dict.fromkeys([*NAMES, "reference_date"], pa.string()) | {"value": pa.float64()}
    return arrow_csv.read_csv(
        pa.BufferReader(gzip.decompress(path.read_bytes())),
        arrow_csv.ReadOptions(use_threads=False),
        arrow_csv.ParseOptions(newlines_in_values=True),
        arrow_csv.ConvertOptions(
            column_types=types, include_columns=list(types), include_missing_columns=True
        ),
    )


def _headlines_in(folder: Path) -> list[dict[str, str]]:
    with gzip.open(folder / HEADLINES, "rt", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, restval=""))
