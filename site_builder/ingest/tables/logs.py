"""Tables that say when each value was published."""

from dataclasses import replace

import numpy as np

from site_builder.ingest.tables.entries import Entries, combined, is_first
from site_builder.ingest.tables.faults import check_limit
from site_builder.ingest.tables.reports import ReportRows
from site_builder.ingest.tables.running_totals import rises
from site_builder.ingest.tables.table import Table
from site_builder.model import limits
from site_builder.model.errors import MonitorError
from site_builder.model.series import Floats, Integers, Revisions, Series
from site_builder.model.text import N_

LATER = N_("after the day asked for")
IN_HINDSIGHT = N_(
    "the table does not say when its values were published, so those up to %(day)s "
    "include later revisions"
)


def known_by(reports: ReportRows, entries: Entries) -> Entries:
    """`--as-of`. Without days of publication, a value counts as known on its own date."""
    table, is_log = reports.table, reports.published is not None
    if (day := table.options.last_day) is None:
        return entries
    last = np.datetime64(day, "D")
    known_on = (entries.published if is_log else entries.days).view("datetime64[D]")
    if known_on.min() > last:
        what = "was published by" if is_log else "is dated on or before"
        raise MonitorError(
            f"{table.name}: nothing {what} {day}. Give --as-of {known_on.min()} or a later day."
        )
    if not is_log:
        table.note(IN_HINDSIGHT, day=day)
    later = (reports.dates if reports.published is None else reports.published) > last
    table.set_aside(np.count_nonzero(np.bincount(reports.origins[later])), LATER)
    return entries[known_on <= last]


def with_revisions(
    table: Table, series: list[Series], logs: list[Entries], published: Integers
) -> list[Series]:
    """Each log is that of one series, sorted by day and publication."""
    releases = np.flatnonzero(np.bincount(published - published.min())) + published.min()
    if table.options.cumulative:
        work = len(releases) * sum(len(each.counts) // each.cadence for each in series)
        check_limit(table.name, work, limits.MAX_LOGGED_TOTALS, "running totals over all releases")
    return [
        _revised(each, log, releases, bool(table.options.cumulative))
        for each, log in zip(series, logs, strict=True)
    ]


def _revised(series: Series, log: Entries, releases: Integers, cumulative: bool) -> Series:
    log = _changes(log)
    if np.isnan(log.values[:, 0]).all():
        return series
    last_published = log.published[-1]
    log = log[np.argsort(combined(log.published, log.days), kind="stable")]
    published, days, values = (
        _rises_by_release(log) if cumulative else (log.published, log.days, log.values[:, 0])
    )
    as_dates = [each.astype("datetime64[D]") for each in (published, days, releases)]
    revisions = Revisions(as_dates[0], as_dates[1], values, as_dates[2])
    # A later release that left the last value as it was has confirmed it.
    unfinished = log.days.max() > max(last_published, releases[-1])
    return replace(series, revisions=revisions, ends_unfinished=bool(unfinished))


def _changes(log: Entries) -> Entries:
    """A log that repeats every value in every release becomes one that does not."""
    counts = log.values[:, 0]
    return log[is_first(log.days) | (np.diff(counts, prepend=np.nan) != 0)]


def _rises_by_release(log: Entries) -> tuple[Integers, Integers, Floats]:
    """A total that is revised changes the rise of its own day and that of the next report."""
    days, slots = np.unique(log.days, return_inverse=True)
    totals, before = np.full(len(days), np.nan), np.full(len(days), np.nan)
    starts = np.flatnonzero(is_first(log.published))
    found = []
    for release in np.split(np.arange(len(log)), starts[1:]):
        totals[slots[release]] = log.values[release, 0]
        now = rises(totals)
        changed = np.flatnonzero((now != before) & ~(np.isnan(now) & np.isnan(before)))
        found.append(
            (np.full(len(changed), log.published[release[0]]), days[changed], now[changed])
        )
        before = now
    published, changed_days, values = map(np.concatenate, zip(*found, strict=True))
    return published, changed_days, values
