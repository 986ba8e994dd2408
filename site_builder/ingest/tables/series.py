"""From reports in any order to series, with an entry for every day."""

from dataclasses import replace
from datetime import date
from functools import partial
from itertools import compress

import numpy as np

from site_builder.ingest.tables import running_totals
from site_builder.ingest.tables.cells import combined, is_first, is_last
from site_builder.ingest.tables.faults import check_limit
from site_builder.ingest.tables.labels import Label, Labelled, populations
from site_builder.ingest.tables.notes import note_suspect_values
from site_builder.ingest.tables.numbers import UNBOUNDED
from site_builder.ingest.tables.rows import BOUND, COUNT, IMPORTED, TESTS, ReportRows
from site_builder.ingest.tables.strata import Entries, one_for_each_key, sum_over
from site_builder.ingest.tables.table import Table
from site_builder.model import limits
from site_builder.model.clock import now
from site_builder.model.errors import MonitorError
from site_builder.model.series import (
    DAILY,
    DAY,
    WEEKLY,
    Floats,
    Integers,
    Revisions,
    Series,
    Signal,
)
from site_builder.model.text import N_

EPOCH = date(1970, 1, 1)
CENSORED_SHARE = 0.05
SHORTEST_MONTH = 28
UNEVEN_WEEKS = N_(
    "the dates are not all whole weeks apart, so each count covers the days since the one before"
)
GONE_QUIET = N_("the list ends on %(last)s, and the days up to %(day)s are read as without a case")
SHORT_TOTALS = N_(
    "where a group's cell is empty, the total is that of the other groups and may be too low "
    "(dates: %(dates)s, the last being %(last)s)"
)
LATER = N_("after the day asked for")
IN_HINDSIGHT = N_(
    "the table does not say when its values were published, so those up to %(day)s "
    "include later revisions"
)


def series_from_reports(reports: ReportRows, found: Labelled) -> list[Series]:
    """In the order of their labels."""
    table = reports.table
    _check_counts(reports, found)
    days = reports.dates.view(np.int64)
    published = np.zeros_like(days) if reports.published is None else reports.published
    entries = Entries(found.codes, days, published.view(np.int64), reports.values)
    if reports.declared.layout == "line-list":
        entries = _tallied(reports, entries)
    else:
        _check_spacing(table, entries.days)
        entries = one_for_each_key(reports, entries)
    entries = _known_by(reports, _with_totals(reports, entries, found.sums))
    _drop_censored(entries, bool(table.options.cumulative))
    logs = {found.labels[each.series[0]]: _reported(each) for each in entries.by_series()}
    newest = {label: log[is_last(log.days)] for label, log in logs.items()}
    total = sum(int(each.days[-1] - each.days[0]) + 1 for each in newest.values())
    check_limit(table.name, total, limits.MAX_REGION_DAYS, "days over all regions")
    cadences = _cadences(reports, [each.days for each in newest.values()])
    people = populations(reports, found)
    series = [
        _series(reports, label, own, cadence, label.measure in found.rates, people.get(label))
        for (label, own), cadence in zip(newest.items(), cadences, strict=True)
    ]
    if not table.exact:
        if reports.declared.layout != "line-list":
            courses = [(label.name, own.values[:, COUNT]) for label, own in newest.items()]
            running_totals.check(reports, courses)
        note_suspect_values(reports, series)
    if reports.published is not None:
        series = _with_revisions(table, series, logs, entries, found)
    return [_with_incomplete(each, table.options.incomplete) for each in series]


def _drop_censored(entries: Entries, cumulative: bool) -> None:
    """What a running total hides may be all of its rise."""
    if entries.values.shape[1] > BOUND:
        counts, bounds = entries.values[:, COUNT], entries.values[:, BOUND]
        slight = 0 if cumulative else np.minimum(CENSORED_SHARE * np.abs(counts), UNBOUNDED / 2)
        counts[bounds > slight + 1e-6] = np.nan


def _check_counts(reports: ReportRows, found: Labelled) -> None:
    counts, table = reports.values[:, COUNT], reports.table
    is_count = np.array([label.measure not in found.rates for label in found.labels])
    if (absurd := (np.abs(counts) > limits.MAX_COUNT) & is_count[found.codes]).any():
        complaint = (
            f"'{counts[absurd][0]:.0f}' exceeds the limit of {limits.MAX_COUNT:,}. "
            "Correct it, or pass --rates for concentrations"
        )
        rows = reports.origins[absurd]
        table.reject(np.isin(np.arange(len(table)), rows), table.fault(rows[0], complaint))
        counts[absurd] = np.nan


def _with_totals(reports: ReportRows, entries: Entries, sums: dict[int, int]) -> Entries:
    if not sums:
        return entries
    totals = np.full(int(entries.series.max()) + 1, -1)
    totals[list(sums)] = list(sums.values())
    parts = entries[totals[entries.series] >= 0]
    summed = replace(parts, series=totals[parts.series])
    _note_short_totals(reports, summed)
    entries += sum_over(reports, summed, parts.series)
    return entries[np.argsort(entries.series, kind="stable")]


def _note_short_totals(reports: ReportRows, parts: Entries) -> None:
    """An empty cell often stands for none, so the sum is kept. A running total or a log carries
    the group's last value on, and censored cells have a rule of their own."""
    if reports.table.options.cumulative or reports.published is not None:
        return
    keys, empty = parts.keys(), np.isnan(parts.values[:, COUNT])
    if len(days := np.unique(parts.days[empty & np.isin(keys, keys[~empty])])):
        reports.table.note(SHORT_TOTALS, dates=len(days), last=EPOCH + int(days[-1]) * DAY)


def _check_spacing(table: Table, days: Integers) -> None:
    """A month's total would pass for the count of one day or week."""
    distinct = np.flatnonzero(np.bincount(days - days.min())) + days.min()
    if not table.exact and len(distinct) > 3 and np.diff(distinct).min() >= SHORTEST_MONTH:
        first, second = distinct[:2].astype("datetime64[D]")
        raise MonitorError(
            f"{table.name}: the dates are a month or more apart, as {first} and {second} "
            "are. R changes faster than that; give daily or weekly counts."
        )


def _reported(entries: Entries) -> Entries:
    """An empty cell is the same as no row. A region without any report stays, to be named."""
    known = ~np.isnan(entries.values[:, COUNT])
    return entries[known] if known.any() and not known.all() else entries


def _cadences(reports: ReportRows, days: list[Integers]) -> list[int]:
    if reports.declared.dates_are == "day":
        return [DAILY] * len(days)
    if reports.declared.dates_are is not None:
        return _weekly_cadences(reports.table, days)
    weekly = [len(each) > 1 and not (np.diff(each) % WEEKLY).any() for each in days]
    # A region with a single report has no rhythm of its own, so it takes the table's.
    rhythms = [found for found, each in zip(weekly, days, strict=True) if len(each) > 1]
    all_weekly = bool(rhythms) and all(rhythms)
    return [WEEKLY if all_weekly or found else DAILY for found in weekly]


def _weekly_cadences(table: Table, days: list[Integers]) -> list[int]:
    """Weeks that are counted afresh from each New Year's Day are reports at uneven intervals."""
    uneven = [bool((np.diff(each) % WEEKLY).any()) for each in days]
    for each in compress(days, uneven):
        if np.median(np.diff(each)) < WEEKLY - 1:
            raise table.header_fault(
                "the dates stand for weeks, but most are less than a week apart. Pass --dates-are "
                "day, or add them up with --dates-are iso-week --duplicates sum"
            )
    if any(uneven):
        table.note(UNEVEN_WEEKS)
    return [DAILY if found else WEEKLY for found in uneven]


def _series(
    reports: ReportRows, label: Label, own: Entries, cadence: int, is_rate: bool, people: int | None
) -> Series:
    table, declared, start = reports.table, reports.declared, int(own.days[0]) - (cadence - 1)

    def by_day(column: int) -> Floats:
        values, calendar = own.values[:, column], np.full(own.days[-1] - start + 1, np.nan)
        if table.options.cumulative:
            values = running_totals.rises(values, table.exact)
        calendar[own.days - start] = values
        return calendar

    return Series(
        label.region,
        EPOCH + start * DAY,
        by_day(COUNT),
        cadence,
        signal=Signal(label.signal, is_rate),
        imported=None if declared.imported is None else np.nan_to_num(by_day(IMPORTED)),
        in_hindsight=table.options.as_of is not None and reports.published is None,
        disease=label.disease,
        group=label.group,
        population=people,
        tests=None if declared.tests is None else by_day(TESTS),
    )


def _with_incomplete(series: Series, reports: int) -> Series:
    """A report covers the days since the one before it."""
    reports = max(reports, series.ends_unfinished)
    if not reports:
        return series
    settled = np.flatnonzero(~np.isnan(series.counts))[:-reports]
    complete = int(settled[-1]) + 1 if len(settled) else 0
    return replace(series, incomplete_days=len(series.counts) - complete)


def _tallied(reports: ReportRows, cases: Entries) -> Entries:
    """Every series runs over the whole list. A case counts from the day that it was published."""
    if reports.table.options.duplicates == "last":
        cases = one_for_each_key(reports, cases)
    both = (_zeros(reports, cases) + cases).summed()
    if reports.published is None:
        return both
    both = replace(both, values=np.nan_to_num(both.values))
    return both.accumulated(combined(both.series, both.days))


def _zeros(reports: ReportRows, cases: Entries) -> Entries:
    """A day's zero is published with the first release from that day on."""
    releases, series = np.unique(cases.published), np.unique(cases.series)
    last = max(cases.days.max(), releases[-1]) if len(releases) > 1 else cases.days.max()
    # The list is whole up to the day asked for, also if it has had no case for a while.
    if (as_of := reports.table.options.last_day) is not None:
        until = (min(as_of, now().date()) - EPOCH).days
        if until - last >= WEEKLY:
            reports.table.note(GONE_QUIET, last=EPOCH + int(last) * DAY, day=EPOCH + until * DAY)
        last = max(last, until)
        if reports.published is not None and until > releases[0]:
            releases = np.union1d(releases, [until])
    span = int(last - cases.days.min()) + 1
    check_limit(
        reports.table.name, len(series) * span, limits.MAX_REGION_DAYS, "days over all regions"
    )
    days = np.arange(
        cases.days.min(), last + 1, DAILY if reports.declared.dates_are == "day" else WEEKLY
    )
    if not np.isin(cases.days, days).all():
        raise reports.table.header_fault(
            "the dates stand for weeks, but are not whole weeks apart. "
            "Pass --dates-are day, or count by week with --dates-are iso-week"
        )
    published = releases[np.minimum(np.searchsorted(releases, days), len(releases) - 1)]
    return Entries(
        np.repeat(series, len(days)),
        np.tile(days, len(series)),
        np.tile(published, len(series)),
        np.zeros((len(series) * len(days), cases.values.shape[1])),
    )


def _known_by(reports: ReportRows, entries: Entries) -> Entries:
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


def _with_revisions(
    table: Table,
    series: list[Series],
    logs: dict[Label, Entries],
    entries: Entries,
    found: Labelled,
) -> list[Series]:
    """Each log is sorted by day and publication. A disease's signal has its own days of release."""
    measures = list(dict.fromkeys(label.measure for label in found.labels))
    codes = np.array([measures.index(label.measure) for label in found.labels])[entries.series]
    days = {each: np.unique(entries.published[codes == at]) for at, each in enumerate(measures)}
    releases = [days[label.measure] for label in logs]
    if table.options.cumulative:
        work = sum(
            len(r) * (len(s.counts) // s.cadence) for s, r in zip(series, releases, strict=True)
        )
        check_limit(table.name, work, limits.MAX_LOGGED_TOTALS, "running totals over all releases")
    return list(map(partial(_revised, table), series, logs.values(), releases))


def _revised(table: Table, series: Series, log: Entries, releases: Integers) -> Series:
    cumulative = table.options.cumulative
    tests = None if series.tests is None or cumulative else _tests_log(log, releases)
    log = _changes(log)
    if np.isnan(log.values[:, COUNT]).all():
        return series
    last_published = log.published[-1]
    log = log[np.argsort(combined(log.published, log.days), kind="stable")]
    published, days, values = (
        _rises_by_release(log, table.exact)
        if cumulative
        else (log.published, log.days, log.values[:, COUNT])
    )
    as_dates = [each.astype("datetime64[D]") for each in (published, days, releases)]
    revisions = Revisions(as_dates[0], as_dates[1], values, as_dates[2], tests)
    # A later release that left the last value as it was has confirmed it.
    unfinished = log.days.max() > max(last_published, releases[-1])
    return replace(series, revisions=revisions, ends_unfinished=bool(unfinished))


def _tests_log(log: Entries, releases: Integers) -> Revisions:
    log = _changes(log, TESTS)
    log = log[np.argsort(combined(log.published, log.days), kind="stable")]
    published, days, every = (
        x.astype("datetime64[D]") for x in (log.published, log.days, releases)
    )
    return Revisions(published, days, log.values[:, TESTS], every)


def _changes(log: Entries, column: int = COUNT) -> Entries:
    """A log that repeats every value in every release becomes one that does not."""
    counts = log.values[:, column]
    return log[is_first(log.days) | (np.diff(counts, prepend=np.nan) != 0)]


def _rises_by_release(log: Entries, exact: bool) -> tuple[Integers, Integers, Floats]:
    """A total that is revised changes the rise of its own day and that of the next report."""
    days, slots = np.unique(log.days, return_inverse=True)
    totals, before = np.full(len(days), np.nan), np.full(len(days), np.nan)
    starts = np.flatnonzero(is_first(log.published))
    found = []
    for release in np.split(np.arange(len(log)), starts[1:]):
        totals[slots[release]] = log.values[release, COUNT]
        rises = running_totals.rises(totals, exact)
        changed = np.flatnonzero((rises != before) & ~(np.isnan(rises) & np.isnan(before)))
        found.append(
            (np.full(len(changed), log.published[release[0]]), days[changed], rises[changed])
        )
        before = rises
    published, changed_days, values = map(np.concatenate, zip(*found, strict=True))
    return published, changed_days, values
