"""The store of revisions: what each night's download changed, in the cache and in the archive.

It gives a log to the series whose publishers keep none, and their old history back to those
whose publishers have dropped it.
"""

import gzip
import os
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import MAXYEAR, date, datetime
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import numpy as np
import pyarrow as pa
from pyarrow import csv

from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.config.source_section import SourceSection
from site_builder.ingest.history import DatedReports, reports_of, with_history
from site_builder.ingest.vetting import AGREEING_RELEASES, without_absurd
from site_builder.model.dataset import Dataset
from site_builder.model.series import DAY, TOTAL, Flags, Floats, Revisions, Series

FOLDER = "revisions"
NAME = f"{FOLDER}/%Y/%Y-%m-%dT%H%M%SZ.csv.gz"
# They are never nowcast, and would be most of the store. Like deaths, they enter it only once
# their publisher has dropped old history.
NOT_LOGGED = ("district", "area", "world")
# After a longer silence, the site may not have been watching the source.
WATCHED = np.timedelta64(14, "D")
NO_DATES = np.array([], "datetime64[D]")
EMPTY = Revisions(NO_DATES, NO_DATES, np.array([]), NO_DATES)


class LogKey(NamedTuple):
    """A change of `stream` begins a new log, since it is no revision."""

    source: str
    disease: str
    signal: str
    stream: str
    region: str
    group: str = TOTAL

    @property
    def of_tests(self) -> "LogKey":
        return self._replace(signal=f"tests for {self.signal}")


_TEXT = pa.dictionary(pa.int32(), pa.string())
SCHEMA = pa.schema(
    [*((each, _TEXT) for each in LogKey._fields), ("date", pa.date32()), ("value", pa.float64())]
)


@dataclass(frozen=True)
class RevisionStore:
    """A file is never changed, so either folder can make good what the other has lost."""

    data: Path
    archive: Path | None = None

    def times(self, year: int) -> list[datetime]:
        """Of the builds that left a file in the last two years that have any, oldest first."""
        years = self._last_years(year)
        return sorted({t for top in self._tops for each in years for t in _times(top, each)})

    def read(self, time: datetime) -> pa.Table | None:
        """None if no copy is sound."""
        copies = (rows_in(top / f"{time:{NAME}}") for top in self._tops)
        return next((rows for rows in copies if rows is not None), None)

    def add(self, time: datetime, content: bytes) -> None:
        _write_whole(self.data / f"{time:{NAME}}", content)

    def restock_cache(self, today: date) -> None:
        """So that the cache is whole even if the next build has no archive."""
        if self.archive:
            for year in self._last_years(today.year):
                _copy_lacking(self.archive, self.data, year)

    def restock_archive(self) -> None:
        """Also with the files of nights whose build failed later on."""
        if self.archive:
            _copy_lacking(self.data, self.archive, "*")

    def _last_years(self, year: int) -> list[str]:
        found = {path.name for top in self._tops for path in top.glob(f"{FOLDER}/{'[0-9]' * 4}")}
        return sorted(each for each in found if int(each) <= year)[-2:]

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


@dataclass
class Vintages:
    """The rows as written. Each year's first rows of a series repeat all of its values."""

    written: dict[LogKey, Revisions] = field(default_factory=dict)

    def changes(self, key: LogKey, now: DatedReports) -> DatedReports:
        """What would bring the log to `now`, whose dates are in order."""
        before = DatedReports(*self.written.get(key, EMPTY).latest())
        dates = np.union1d(before.dates, now.dates)
        old, new = before.on(dates), now.on(dates)
        changed = _differ(old, new) | ~np.isin(dates, before.dates)
        return DatedReports(dates[changed], new[changed])

    def settled(self, key: LogKey) -> DatedReports:
        """The newest values, without any that the last releases have added at the old end."""
        log = self.written.get(key, EMPTY)
        newest = DatedReports(*log.latest())
        if not len(releases := np.unique(log.published)):
            return newest
        before = log.dates[log.published <= releases[-AGREEING_RELEASES:][0]]
        return newest.only(newest.dates >= before.min())

    def with_the_rest(
        self, key: LogKey, changes: DatedReports, now: DatedReports, day: date
    ) -> DatedReports:
        """A year's files need no earlier ones, so that no build has to read more than two years."""
        if (self.written.get(key, EMPTY).published >= np.datetime64(date(day.year, 1, 1))).any():
            return changes
        dates = np.union1d(changes.dates, now.dates)
        return DatedReports(dates, now.on(dates))

    def add(self, key: LogKey, changes: DatedReports, day: date) -> None:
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


def record_revisions(
    dataset: Dataset,
    store: RevisionStore,
    now: datetime,
    downloaded: bool,
    sources: Mapping[str, SourceSection] | None = None,
) -> Dataset:
    """Without a download nothing is written, and a series gets its log only if the two agree."""
    now = now.replace(tzinfo=None, microsecond=0)
    times = store.times(now.year)
    vintages, notices = _read(store, [time for time in times if time <= now])
    dataset, extended = _with_history(dataset, vintages, sources or {})
    dataset = without_absurd(dataset)
    # A file from a clock that was set back would come between others, and falsify them.
    may_write = downloaded and all(time < now for time in times)
    tonight, agreeing = {}, set()
    for key, series, values in _to_record(dataset, extended):
        changes = _datable(vintages.changes(key, values), series, now.date())
        if may_write and not _is_older_copy(changes, series, dataset):
            whole = vintages.with_the_rest(key, changes, values, now.date())
            tonight[key] = _datable(whole, series, now.date())
        if key in tonight or not len(changes.dates):
            agreeing.add(key)
    if may_write:
        notices += _write(store, vintages, tonight, now)
    logs = vintages.logs()
    wanted = agreeing & _unlogged(dataset).keys() & logs.keys()
    return _with_logs(dataset, {key: logs[key] for key in wanted}, notices)


def with_revisions_until(
    dataset: Dataset,
    store: RevisionStore,
    day: date,
    sources: Mapping[str, SourceSection] | None = None,
) -> Dataset:
    """For a look back: the series have their logs up to `day`, where these tell what was known."""
    dataset, _ = _with_history(dataset, _read(store, store.times(MAXYEAR))[0], sources or {})
    vintages, notices = _read(store, [time for time in store.times(day.year) if time.date() <= day])
    logs = {} if notices else vintages.logs()
    since = np.datetime64(day) - WATCHED
    # A log holds no imported cases.
    local = {key for key, series in _unlogged(dataset).items() if series.imported is None}
    watched = {key: log for key, log in logs.items() if key in local and log.releases[-1] >= since}
    return _with_logs(dataset, watched, notices)


def _with_history(
    dataset: Dataset, vintages: Vintages, sources: Mapping[str, SourceSection]
) -> tuple[Dataset, set[LogKey]]:
    """Also the keys of the series that are longer now than their publishers have them."""
    superseded = {_key_of(each): each for each in dataset.superseded}
    longer: dict[LogKey, date] = {}

    def extended(series: Series) -> Series:
        key, section = _key_of(series), sources.get(series.source)
        status = dataset.sources[series.source]
        # What owners take out of their own files is meant to go.
        if not status.live or status.state == "own" or not len(series.counts):
            return series
        if key in vintages.written:
            earlier, tests = vintages.settled(key), vintages.settled(key.of_tests)
        elif last := superseded.get(key):
            earlier = reports_of(last, last.counts)
            tests = reports_of(last, last.counts * np.nan if last.tests is None else last.tests)
        else:
            return series
        parts = section.roles.values() if section else ()
        own = (p for p in parts if (p.disease, p.signal) == (series.disease, series.signal.kind))
        found = with_history(series, earlier, tests, [span for p in own for span in p.left_out])
        if found is not series:
            longer[key] = series.start + int(np.isfinite(series.counts).argmax()) * DAY
        return found

    series, deaths = (list(map(extended, each)) for each in (dataset.series, dataset.deaths))
    notices = [
        f"{source}: the publisher has dropped old reports, from before "
        f"{min(day for key, day in longer.items() if key.source == source)}; the site keeps them"
        for source in dict.fromkeys(key.source for key in longer)
    ]
    whole = replace(dataset, series=series, deaths=deaths, superseded=[])
    return replace(whole, notices=dataset.notices + notices), set(longer)


def _key_of(series: Series) -> LogKey:
    stream = series.stream.get(SOURCE_LANGUAGE) or min(series.stream.values(), default="")
    subject = series.source, series.disease, series.signal.kind
    return LogKey(*subject, stream, series.region, series.group)


def _is_logged(series: Series, dataset: Dataset) -> bool:
    is_live = dataset.sources[series.source].live and len(series.counts) > 0
    kind = dataset.places[series.region].kind
    return is_live and kind not in NOT_LOGGED and series.signal.kind != "deaths"


def _unlogged(dataset: Dataset) -> dict[LogKey, Series]:
    """Those that get their log from the store."""
    lacking = (each for each in dataset.series if each.revisions is None)
    return {_key_of(each): each for each in lacking if _is_logged(each, dataset)}


def _to_record(
    dataset: Dataset, extended: set[LogKey]
) -> Iterator[tuple[LogKey, Series, DatedReports]]:
    for series in dataset.series + dataset.deaths:
        if (key := _key_of(series)) in extended or _is_logged(series, dataset):
            yield key, series, reports_of(series, series.counts)
            if series.tests is not None:
                yield key.of_tests, series, reports_of(series, series.tests)


def _datable(changes: DatedReports, series: Series, today: date) -> DatedReports:
    """Dated after its end, an unfinished week would pass for a finished one."""
    if not (series.ends_unfinished and series.end <= today):
        return changes
    return changes.only(changes.dates != np.datetime64(series.end))


def _is_older_copy(changes: DatedReports, series: Series, dataset: Dataset) -> bool:
    """An old cache with the publisher out of reach is no release that withdraws the newest data."""
    fresh = dataset.sources[series.source].state in ("fresh", "own")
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
    store: RevisionStore, vintages: Vintages, tonight: Mapping[LogKey, DatedReports], now: datetime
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


def _differ(old: Floats, new: Floats) -> Flags:
    return np.asarray((old != new) & ~(np.isnan(old) & np.isnan(new)))


def _without_repeats(log: Revisions) -> Revisions:
    order = np.argsort(log.dates, kind="stable")
    dates, values = log.dates[order], log.values[order]
    news = order[np.append(True, (dates[1:] != dates[:-1]) | _differ(values[1:], values[:-1]))]
    news = news[np.argsort(log.published[news], kind="stable")]
    published = log.published[news]
    return Revisions(published, log.dates[news], log.values[news], np.unique(published))


def packed(changes: Mapping[LogKey, DatedReports]) -> bytes:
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
    if "group" not in rows.column_names and rows.num_columns == len(SCHEMA) - 1:
        # As an earlier release wrote it.
        everyone = pa.repeat(TOTAL, len(rows)).dictionary_encode()
        rows = rows.add_column(SCHEMA.get_field_index("group"), "group", everyone)
    return rows if rows.schema == SCHEMA and not rows["date"].null_count else None
