"""Writes down what tonight's download changed, and gives each series its log."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime

import numpy as np

from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.ingest.revisions.logbook import Logbook, logbook_of
from site_builder.ingest.revisions.night_file import Changes, SeriesKey, packed
from site_builder.ingest.revisions.shelf import NAME, Shelf
from site_builder.model.dataset import Dataset
from site_builder.model.series import Revisions, Series

# They are never nowcast, and the districts would be most of the log.
NOT_KEPT = ("district", "world")
# After a longer silence, the site may not have been watching the source.
WATCHED = np.timedelta64(14, "D")


def keep_revisions(dataset: Dataset, shelf: Shelf, now: datetime, downloaded: bool) -> Dataset:
    """Without a download nothing is written, and a series gets its log only if the two agree."""
    now = now.replace(tzinfo=None, microsecond=0)
    times = shelf.times(now.year)
    book, notices = _read(shelf, [time for time in times if time <= now])
    # A file from a clock that was set back would come between others, and falsify them.
    may_write = downloaded and all(time < now for time in times)
    tonight, agreeing = {}, []
    for key, series in _unlogged(dataset).items():
        values = _values_of(series)
        changes = _datable(book.changes(key, values), series, now.date())
        if may_write and not _is_older_copy(changes, series, dataset):
            whole = book.with_the_rest(key, changes, values, now.date())
            tonight[key] = _datable(whole, series, now.date())
        if key in tonight or not len(changes.dates):
            agreeing.append(key)
    if may_write:
        notices += _write(shelf, book, tonight, now)
    logs = book.logs()
    return _with_logs(dataset, {key: logs[key] for key in agreeing if key in logs}, notices)


def as_kept_until(dataset: Dataset, shelf: Shelf, day: date) -> Dataset:
    """For a look back: the series have their logs up to `day`, where these tell what was known."""
    book, notices = _read(shelf, [time for time in shelf.times(day.year) if time.date() <= day])
    logs = {} if notices else book.logs()
    since = np.datetime64(day) - WATCHED
    # A log holds no imported cases.
    local = {key for key, series in _unlogged(dataset).items() if series.imported is None}
    watched = {key: log for key, log in logs.items() if key in local and log.releases[-1] >= since}
    return _with_logs(dataset, watched, notices)


def _key_of(series: Series) -> SeriesKey:
    stream = series.stream.get(SOURCE_LANGUAGE) or min(series.stream.values(), default="")
    return SeriesKey(series.source, series.disease, series.signal.kind, stream, series.region)


def _unlogged(dataset: Dataset) -> dict[SeriesKey, Series]:
    return {
        _key_of(each): each
        for each in dataset.series
        if each.revisions is None
        and len(each.counts)
        and dataset.sources[each.source].live
        and dataset.places[each.region].kind not in NOT_KEPT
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


def _read(shelf: Shelf, times: list[datetime]) -> tuple[Logbook, list[str]]:
    nights = {time: shelf.read(time) for time in times}
    notices = [
        f"{time:{NAME}} is damaged, so that night's revisions are not used; restore or delete it"
        for time, rows in nights.items()
        if rows is None
    ]
    return logbook_of({time: rows for time, rows in nights.items() if rows}), notices


def _write(
    shelf: Shelf, book: Logbook, tonight: Mapping[SeriesKey, Changes], now: datetime
) -> list[str]:
    news = {key: changes for key, changes in tonight.items() if len(changes.dates)}
    for key, changes in news.items():
        book.add(key, changes, now.date())
    try:
        shelf.restock_cache(now.date())
        if news:
            shelf.add(now, packed(news))
    except OSError as error:
        return [f"tonight's revisions could not be kept in the download cache ({error.strerror})"]
    return []


def _with_logs(dataset: Dataset, logs: Mapping[SeriesKey, Revisions], said: list[str]) -> Dataset:
    series = [
        replace(each, revisions=each.revisions or logs.get(_key_of(each)))
        for each in dataset.series
    ]
    return replace(dataset, series=series, notices=dataset.notices + said)
