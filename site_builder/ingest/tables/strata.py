"""Columns that split the rows of a region and date, such as age groups: never summed unasked."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import CellColumn, combined, is_first, is_last
from site_builder.ingest.tables.faults import LONGEST_CHOICE, listed, quoted
from site_builder.ingest.tables.headers import measure_words
from site_builder.ingest.tables.rows import COUNT, ReportRows
from site_builder.ingest.tables.table import holds, holds_dates, is_text
from site_builder.model.errors import MonitorError
from site_builder.model.series import Flags, Floats, Integers
from site_builder.model.text import N_

MOST_STRATA_COLUMNS = 8
MOST_CANDIDATES = 200
FEWEST_EQUAL_SUMS = 5
REPLACED = N_("replaced by a later row")
MIXED = N_(
    "rows that differ in %(column)s (%(values)s) are read as one series; --where keeps some, "
    "and --region-column parts them"
)
MEASURES_SUMMED = N_(
    "different measures in %(column)s are added up (%(values)s); --where keeps one"
)
RATES_SUMMED = N_("rates are added up, which is right only if they are of the same population")


@dataclass(frozen=True, eq=False)
class Entries:
    """Reports by the number of their series.

    Days count from 1970. `published` is 0 throughout where the table is no log.
    """

    series: Integers
    days: Integers
    published: Integers
    values: Floats

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, which: Integers | Flags | slice) -> "Entries":
        return Entries(
            self.series[which], self.days[which], self.published[which], self.values[which]
        )

    def __add__(self, other: "Entries") -> "Entries":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Entries(*map(np.concatenate, pairs))

    def keys(self) -> Integers:
        """Ordered by series, day and publication."""
        return combined(self.series, self.days, self.published)

    def by_series(self) -> list["Entries"]:
        """Of sorted entries."""
        edges = [*np.flatnonzero(is_first(self.series)).tolist(), len(self)]
        return [self[start:end] for start, end in pairwise(edges)]

    def summed(self) -> "Entries":
        """Sorted, with one entry for each key. NaN stays only where all of its entries are NaN."""
        keys = self.keys()
        order = np.lexsort((self.values[:, 0], keys))  # Sums of fractions depend on their order.
        values, starts = self.values[order], np.flatnonzero(is_first(keys[order]))
        sums = np.add.reduceat(np.nan_to_num(values), starts)
        sums[np.logical_and.reduceat(np.isnan(values), starts)] = np.nan
        return replace(self[order[starts]], values=sums)

    def accumulated(self, groups: Integers) -> "Entries":
        """Running totals that start afresh with each group of neighbours."""
        steps, first = np.nan_to_num(self.values), is_first(groups)
        totals = np.cumsum(steps, axis=0)
        totals -= (totals - steps)[first][np.cumsum(first) - 1]
        return replace(self, values=np.where(np.isnan(self.values), np.nan, totals))


def one_for_each_key(reports: ReportRows, entries: Entries) -> Entries:
    """Sorted, with one entry for each series, day and publication."""
    table, declared = reports.table, reports.declared
    if declared.marks_imported and declared.imported is not None:
        # Each mark is a series of its own until its rows are checked.
        marks = len(table.cells(declared.imported).values)
        apart = replace(entries, series=entries.series * marks + _codes(reports, declared.imported))
        apart = _one_for_each_key(reports, apart)
        return sum_over(reports, replace(apart, series=apart.series // marks), apart.series)
    return _one_for_each_key(reports, entries)


def _one_for_each_key(reports: ReportRows, entries: Entries) -> Entries:
    table, keys, rule = reports.table, entries.keys(), reports.table.options.duplicates
    order = np.argsort(keys, kind="stable")
    last = is_last(keys[order])
    if last.all():
        _note_mixed(reports, entries)
        return entries[order]
    strata = _splitting_columns(reports, keys)
    if rule == "sum":
        return _summed(reports, entries, strata)
    if not strata and (rule == "last" or (table.exact and reports.published is not None)):
        table.set_aside(np.count_nonzero(~last), REPLACED)
        # An empty cell replaces nothing.
        return entries[np.lexsort((~np.isnan(entries.values[:, COUNT]), keys))[last]]
    repeat = int(last.argmin())
    fault = _repeated(reports, int(order[repeat]), int(order[repeat + 1]), strata)
    if strata:
        raise fault
    counts = entries.values[order, COUNT]
    differing = keys[order][~last & (counts != np.roll(counts, -1))]
    kept = order[last & ~np.isin(keys[order], differing)]
    table.reject(~np.isin(np.arange(len(table)), reports.origins[kept]), fault)
    return entries[kept]


def _labels(reports: ReportRows) -> list[int]:
    """The unused columns that may name a group, the likeliest first. Measurements do not."""
    table, used = reports.table, reports.declared.used
    if table.exact:
        return []
    unused = [at for at, name in enumerate(table.header) if name and at not in used]
    unused = [at for at in unused if not headers.means(headers.REMARK, table.header[at])]
    named = [at for at in unused if headers.names_a_group(table.header[at])]
    others = [at for at in unused[:MOST_CANDIDATES] if at not in named]
    texts = [at for at in others if holds(table, at, is_text)]
    return [at for at in named + texts if len(table.cells(at).values) > 1]


def _codes(reports: ReportRows, column: int) -> Integers:
    return reports.cells(column).codes.astype(np.int64)


def _distinct(keys: Integers) -> int:
    return int(np.count_nonzero(is_first(np.sort(keys))))


def _splitting_columns(reports: ReportRows, keys: Integers) -> list[int]:
    """Each tells apart rows that the columns before it did not."""
    found: list[int] = []
    parts = _distinct(keys)
    for column in _labels(reports):
        if parts == len(keys) or len(found) == MOST_STRATA_COLUMNS:
            break
        finer = combined(keys, _codes(reports, column))
        if (finer_parts := _distinct(finer)) > parts:
            found.append(column)
            keys, parts = finer, finer_parts
    return found if found or reports.table.exact else _numbered_groups(reports, keys)


def _numbered_groups(reports: ReportRows, keys: Integers) -> list[int]:
    """Such as clinics 1, 2 and 3: it has as many values as a date has rows, and parts them all."""
    table, rows_of_key = reports.table, np.unique(keys, return_counts=True)[1]
    for at, name in enumerate(table.header[:MOST_CANDIDATES] if np.median(rows_of_key) > 1 else []):
        is_measure = measure_words(name) or headers.means(headers.OTHER, name)
        if not name or at in reports.declared.used or is_measure:
            continue
        fits = len(table.cells(at).values) == rows_of_key.max()
        if fits and _distinct(combined(keys, _codes(reports, at))) == len(keys):
            return [at]
    return []


def _note_mixed(reports: ReportRows, entries: Entries) -> None:
    """Groups that never share a date leave no other trace."""
    table = reports.table
    asked_for = set(map(table.position, table.options.conditions))
    for column in _labels(reports):
        cells = table.cells(column)
        name, values, filled = table.header[column], cells.values, cells.where(bool)
        # A column that is mostly empty holds remarks.
        is_label = 2 * len(values) <= len(table) < 2 * np.count_nonzero(filled)
        is_group = is_label or headers.names_a_group(name)
        if column in asked_for or not is_group or headers.is_calendar(name):
            continue
        named = filled[reports.origins]
        regions, codes = entries.series[named], _codes(reports, column)[named]
        if (
            len(codes)
            and _distinct(combined(regions, codes)) > _distinct(regions)
            and not holds_dates(table, column)
        ):
            table.note(MIXED, column=quoted(name), values=listed(sorted(values), 5))


def _summed(reports: ReportRows, entries: Entries, strata: list[int]) -> Entries:
    table = reports.table
    table.log.summed_over += [table.header[at] for at in strata]
    for column in strata:
        _check_no_total(reports, entries, column)
        if any(
            headers.means(kind, table.header[column])
            for kind in (headers.DESCRIPTION, headers.DISEASE)
        ):
            values = listed(sorted(table.cells(column).values), 5)
            table.note(MEASURES_SUMMED, column=quoted(table.header[column]), values=values)
    if reports.declared.rates:
        table.note(RATES_SUMMED)
    groups = combined(entries.series, *(_codes(reports, at) for at in strata))
    return sum_over(reports, entries, groups) if strata else entries.summed()


def sum_over(reports: ReportRows, entries: Entries, groups: Integers) -> Entries:
    """A group's running total, or its published value, stands until its next row."""
    along_days = reports.published is None
    if along_days and not reports.table.options.cumulative:
        return entries.summed()
    series_of = np.zeros(len(entries), dtype=np.int64)
    groups = np.unique(groups, return_inverse=True)[1]
    series_of[groups] = entries.series
    each = replace(entries, series=groups).summed()
    known = ~np.isnan(each.values[:, 0])
    each = each[known] if known.any() else each

    def runs(of: Entries) -> Integers:
        return of.series if along_days else combined(of.series, of.days)

    before = np.where(is_first(runs(each))[:, None], 0, np.roll(each.values, 1, axis=0))
    steps = each.values - np.nan_to_num(before)
    sums = replace(each, series=series_of[each.series], values=steps).summed()
    return sums.accumulated(runs(sums))


def total_among(
    cells: CellColumn, slots: Integers, counts: Floats, rates: bool = False
) -> str | None:
    """The value that is named as the total, or whose counts equal the rest in every slot."""
    values, codes, counts = cells.values, cells.codes, np.nan_to_num(counts)
    sizes = np.bincount(codes, counts, len(values))
    for value, size in sorted(zip(values, sizes, strict=True), key=lambda pair: -pair[1]):
        if headers.means_everyone(value) and (rates or 2 * size >= sizes.max()):
            return value
    slots = np.unique(slots, return_inverse=True)[1]
    largest = np.bincount(slots, counts * (codes == sizes.argmax()))
    agrees = (2 * largest == np.bincount(slots, counts))[largest > 0]
    is_total = len(values) > 2 and len(agrees) >= FEWEST_EQUAL_SUMS and agrees.all()
    return values[sizes.argmax()] if is_total else None


def _check_no_total(reports: ReportRows, entries: Entries, column: int) -> None:
    table, name = reports.table, reports.table.header[column]
    total = total_among(reports.cells(column), entries.keys(), entries.values[:, COUNT])
    if total is not None:
        raise MonitorError(
            f"{table.name}: {quoted(total)} in the column {quoted(name)} is the total of other "
            f"rows, so their sum would count cases twice. Pass --where {quoted(f'{name}={total}')}."
        )


def _repeated(reports: ReportRows, first: int, second: int, strata: list[int]) -> MonitorError:
    table = reports.table
    region = f" for {quoted(reports.regions[second])}" if len(reports.regions.values) > 1 else ""
    mend = _choices(reports, strata) if strata else _without_strata(reports)
    if reports.declared.layout == "wide" or _may_list_cases(reports):
        mend += ". If a row is a case, pass --line-list"
    return table.fault(
        reports.origins[second],
        f"the date {reports.dates[second]} appears twice{region}, "
        f"first in row {table.rows[reports.origins[first]]}. {mend}",
    )


def _choices(reports: ReportRows, strata: list[int]) -> str:
    table, longest = reports.table, LONGEST_CHOICE // len(strata)
    columns = [(table.header[at], sorted(table.cells(at).values)) for at in strata]
    split = " and ".join(f"{quoted(name)} ({listed(values, longest)})" for name, values in columns)
    name, values = columns[0]
    example = next(filter(headers.means_everyone, values), values[0])
    is_group = headers.means(headers.GROUP, name) or holds(table, strata[0], headers.is_age_band)
    part = "--group-column" if is_group else "--region-column"
    if headers.means(headers.DESCRIPTION, name) and any(map(headers.signal_in, values)):
        part = "--signal-column"
    if headers.means(headers.DISEASE, name):
        part = "--disease-column"
    mend = (
        f"The rows are split by {split}. Keep some, as with --where {quoted(f'{name}={example}')}, "
        f"add them up with --duplicates sum, or part them with {part} {quoted(name)}"
    )
    if dated := [table.header[at] for at in strata if holds_dates(table, at)]:
        mend += f". If {quoted(dated[0])} is the day of publication, pass --published-column"
    return mend


def _without_strata(reports: ReportRows) -> str:
    hint = "" if reports.declared.region is not None else ", name the regions with --region-column"
    return f"Remove one{hint}, or pass --duplicates sum to add them up or last to keep the later"


def _may_list_cases(reports: ReportRows) -> bool:
    """Its counts are then all 1, or the numbers of the cases."""
    counts = reports.values[:, 0]
    return bool((counts == 1).all() or (np.diff(np.sort(counts)) == 1).all())
