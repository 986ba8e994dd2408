"""The store of revisions that a site records, night by night, for sources which publish none."""

import gzip
import os
import zlib
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import numpy as np
import pyarrow as pa
from pyarrow import csv

from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.model.dataset import Dataset
from site_builder.model.series import Dates, Flags, Floats, Revisions, Series


class LogKey(NamedTuple):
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
    [*((each, _NAME) for each in LogKey._fields), ("date", pa.date32()), ("value", pa.float64())]
)


def packed(changes: Mapping[LogKey, Changes]) -> bytes:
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


FOLDER = "revisions"
NAME = f"{FOLDER}/%Y/%Y-%m-%dT%H%M%SZ.csv.gz"


@dataclass(frozen=True)
class RevisionStore:
    """A file is never changed, so either folder can make good what the other has lost."""

    data: Path
    archive: Path | None = None

    def times(self, year: int) -> list[datetime]:
        """Of the builds that left a file in this year or the one before, oldest first."""
        patterns = str(year - 1), str(year)
        return sorted({t for top in self._tops for each in patterns for t in _times(top, each)})

    def read(self, time: datetime) -> pa.Table | None:
        """None if no copy is sound."""
        copies = (rows_in(top / f"{time:{NAME}}") for top in self._tops)
        return next((rows for rows in copies if rows is not None), None)

    def add(self, time: datetime, content: bytes) -> None:
        _write_whole(self.data / f"{time:{NAME}}", content)

    def restock_cache(self, today: date) -> None:
        """So that the cache is whole even if the next build has no archive."""
        if self.archive:
            for year in (today.year - 1, today.year):
                _copy_lacking(self.archive, self.data, str(year))

    def restock_archive(self) -> None:
        """Also with the files of nights whose build failed later on."""
        if self.archive:
            _copy_lacking(self.data, self.archive, "*")

    @property
    def _tops(self) -> list[Path]:
        return [top for top in (self.data, self.archive) if top]


def _times(top: Path, years: str) -> set[datetime]:
    found = set()
    for path in top.glob(f"{FOLDER}/{years}/*.csv.gz"):
        with suppress(ValueError):
            time = datetime.fromisoformat(path.name.removesuffix("Z.csv.gz"))
            if path == top / f"{time:{NAME}}":
                found.add(time)
    return found


def _copy_lacking(origin: Path, target: Path, years: str) -> None:
    for time in sorted(_times(origin, years) - _times(target, years)):
        name = f"{time:{NAME}}"
        if rows_in(origin / name) is not None:
            _write_whole(target / name, (origin / name).read_bytes())


def _write_whole(path: Path, content: bytes) -> None:
    """The file appears whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid4().hex}")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


NO_DATES = np.array([], "datetime64[D]")
EMPTY = Revisions(NO_DATES, NO_DATES, np.array([]), NO_DATES)


@dataclass
class Vintages:
    """The rows as written. Each year's first rows of a series repeat all of its values."""

    written: dict[LogKey, Revisions] = field(default_factory=dict)

    def changes(self, key: LogKey, now: Changes) -> Changes:
        """What would bring the log to `now`, whose dates are in order."""
        before = Changes(*self.written.get(key, EMPTY).latest())
        dates = np.union1d(before.dates, now.dates)
        old, new = _on(before, dates), _on(now, dates)
        changed = _differ(old, new) | ~np.isin(dates, before.dates)
        return Changes(dates[changed], new[changed])

    def with_the_rest(self, key: LogKey, changes: Changes, now: Changes, day: date) -> Changes:
        """A year's files need no earlier ones, so that no build has to read more than two years."""
        if (self.written.get(key, EMPTY).published >= np.datetime64(date(day.year, 1, 1))).any():
            return changes
        dates = np.union1d(changes.dates, now.dates)
        return Changes(dates, _on(now, dates))

    def add(self, key: LogKey, changes: Changes, day: date) -> None:
        log = self.written.get(key, EMPTY)
        self.written[key] = Revisions(
            np.append(log.published, np.full(len(changes.dates), np.datetime64(day))),
            np.append(log.dates, changes.dates),
            np.append(log.values, changes.values),
            NO_DATES,
        )

    def logs(self) -> dict[LogKey, Revisions]:
        """A source released on each day on which any of its values changed."""
        logs = {key: _without_repeats(rows) for key, rows in self.written.items()}
        days = defaultdict(list)
        for key, log in logs.items():
            days[key.source].append(log.releases)
        releases = {source: np.unique(np.concatenate(own)) for source, own in days.items()}
        return {key: replace(log, releases=releases[key.source]) for key, log in logs.items()}


def _vintages_of(nights: Mapping[datetime, pa.Table]) -> Vintages:
    """The nights are in order."""
    if not nights:
        return Vintages()
    rows = pa.concat_tables(nights.values())
    days = np.array([time.date() for time in nights], "datetime64[D]")
    published = np.repeat(days, [len(each) for each in nights.values()])
    dates, values = rows["date"].to_numpy(), rows["value"].to_numpy()
    names = rows.select(LogKey._fields).to_pandas()
    owners = names.groupby(list(LogKey._fields), observed=True).indices
    return Vintages(
        {
            LogKey(*key): Revisions(published[own], dates[own], values[own], NO_DATES)
            for key, own in owners.items()
        }
    )


def _on(known: Changes, dates: Dates) -> Floats:
    values = np.full(len(dates), np.nan)
    values[np.searchsorted(dates, known.dates)] = known.values
    return values


def _differ(old: Floats, new: Floats) -> Flags:
    return np.asarray((old != new) & ~(np.isnan(old) & np.isnan(new)))


def _without_repeats(log: Revisions) -> Revisions:
    order = np.argsort(log.dates, kind="stable")
    dates, values = log.dates[order], log.values[order]
    news = order[np.append(True, (dates[1:] != dates[:-1]) | _differ(values[1:], values[:-1]))]
    news = news[np.argsort(log.published[news], kind="stable")]
    published = log.published[news]
    return Revisions(published, log.dates[news], log.values[news], np.unique(published))


# They are never nowcast, and the districts would be most of the log.
NOT_RECORDED = ("district", "world")
# After a longer silence, the site may not have been watching the source.
WATCHED = np.timedelta64(14, "D")


def record_revisions(
    dataset: Dataset, store: RevisionStore, now: datetime, downloaded: bool
) -> Dataset:
    """Without a download nothing is written, and a series gets its log only if the two agree."""
    now = now.replace(tzinfo=None, microsecond=0)
    times = store.times(now.year)
    vintages, notices = _read(store, [time for time in times if time <= now])
    # A file from a clock that was set back would come between others, and falsify them.
    may_write = downloaded and all(time < now for time in times)
    tonight, agreeing = {}, []
    for key, series in _unlogged(dataset).items():
        values = _values_of(series)
        changes = _datable(vintages.changes(key, values), series, now.date())
        if may_write and not _is_older_copy(changes, series, dataset):
            whole = vintages.with_the_rest(key, changes, values, now.date())
            tonight[key] = _datable(whole, series, now.date())
        if key in tonight or not len(changes.dates):
            agreeing.append(key)
    if may_write:
        notices += _write(store, vintages, tonight, now)
    logs = vintages.logs()
    return _with_logs(dataset, {key: logs[key] for key in agreeing if key in logs}, notices)


def with_revisions_until(dataset: Dataset, store: RevisionStore, day: date) -> Dataset:
    """For a look back: the series have their logs up to `day`, where these tell what was known."""
    vintages, notices = _read(store, [time for time in store.times(day.year) if time.date() <= day])
    logs = {} if notices else vintages.logs()
    since = np.datetime64(day) - WATCHED
    # A log holds no imported cases.
    local = {key for key, series in _unlogged(dataset).items() if series.imported is None}
    watched = {key: log for key, log in logs.items() if key in local and log.releases[-1] >= since}
    return _with_logs(dataset, watched, notices)


def _key_of(series: Series) -> LogKey:
    stream = series.stream.get(SOURCE_LANGUAGE) or min(series.stream.values(), default="")
    return LogKey(series.source, series.disease, series.signal.kind, stream, series.region)


def _unlogged(dataset: Dataset) -> dict[LogKey, Series]:
    return {
        _key_of(each): each
        for each in dataset.series
        if each.revisions is None
        and len(each.counts)
        and dataset.sources[each.source].live
        and dataset.places[each.region].kind not in NOT_RECORDED
    }


def _values_of(series: Series) -> Changes:
    """With the last day even if it has no report, since the incomplete days count back from it."""
    days = np.append(np.flatnonzero(np.isfinite(series.counts[:-1])), len(series.counts) - 1)
    return Changes(np.datetime64(series.start) + days, series.counts[days])


def _datable(changes: Changes, series: Series, today: date) -> Changes:
    """Dated after its end, an unfinished week would pass for a finished one."""
    if not (series.ends_unfinished and series.end <= today):
        return changes
    kept = changes.dates != np.datetime64(series.end)
    return Changes(changes.dates[kept], changes.values[kept])


def _is_older_copy(changes: Changes, series: Series, dataset: Dataset) -> bool:
    """An old cache with the publisher out of reach is no release that withdraws the newest data."""
    fresh = dataset.sources[series.source].state == "fresh"
    return not fresh and bool((changes.dates > np.datetime64(series.end)).any())


def _read(store: RevisionStore, times: list[datetime]) -> tuple[Vintages, list[str]]:
    nights = {time: store.read(time) for time in times}
    notices = [
        f"{time:{NAME}} is damaged, so that night's revisions are not used; restore or delete it"
        for time, rows in nights.items()
        if rows is None
    ]
    return _vintages_of({time: rows for time, rows in nights.items() if rows}), notices


def _write(
    store: RevisionStore, vintages: Vintages, tonight: Mapping[LogKey, Changes], now: datetime
) -> list[str]:
    news = {key: changes for key, changes in tonight.items() if len(changes.dates)}
    for key, changes in news.items():
        vintages.add(key, changes, now.date())
    try:
        store.restock_cache(now.date())
        if news:
            store.add(now, packed(news))
    except OSError as error:
        return [f"tonight's revisions could not be kept in the download cache ({error.strerror})"]
    return []


def _with_logs(dataset: Dataset, logs: Mapping[LogKey, Revisions], said: list[str]) -> Dataset:
    series = [
        replace(each, revisions=each.revisions or logs.get(_key_of(each)))
        for each in dataset.series
    ]
    return replace(dataset, series=series, notices=dataset.notices + said)
