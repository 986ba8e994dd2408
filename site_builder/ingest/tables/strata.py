"""Columns that split the rows of a region and date, such as age groups: never summed unasked."""

from dataclasses import replace

import numpy as np

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import combined, is_first, is_last
from site_builder.ingest.tables.faults import LONGEST_CHOICE, listed, quoted
from site_builder.ingest.tables.headers import measure_words
from site_builder.ingest.tables.rows import Entries, ReportRows
from site_builder.ingest.tables.table import holds, holds_dates, is_text
from site_builder.model.errors import MonitorError
from site_builder.model.series import Integers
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


def one_for_each_key(reports: ReportRows, entries: Entries) -> Entries:
    """Sorted, with one entry for each region, day and publication."""
    table, layout = reports.table, reports.layout
    if layout.marks_imported and layout.imported is not None:
        # Each mark is a region of its own until its rows are checked.
        marks = len(table.cells(layout.imported).values)
        apart = replace(entries, regions=entries.regions * marks + _codes(reports, layout.imported))
        return _joined(reports, _one_for_each_key(reports, apart), marks)
    return _one_for_each_key(reports, entries)


def _joined(reports: ReportRows, entries: Entries, marks: int) -> Entries:
    """Local and imported rows as one."""
    groups, entries = entries.regions, replace(entries, regions=entries.regions // marks)
    if reports.published is not None or reports.table.options.cumulative:
        return _standing_sums(entries, groups, along_days=reports.published is None)
    return entries.summed()


def _one_for_each_key(reports: ReportRows, entries: Entries) -> Entries:
    table, keys = reports.table, entries.keys()
    order = np.argsort(keys, kind="stable")
    last = is_last(keys[order])
    if last.all():
        _note_mixed(reports, entries)
        return entries[order]
    strata = _splitting_columns(reports, keys)
    if table.options.duplicates == "sum":
        return _summed(reports, entries, strata)
    if table.options.duplicates == "last" and not strata:
        table.set_aside(np.count_nonzero(~last), REPLACED)
        return entries[order[last]]
    repeat = int(last.argmin())
    raise _repeated(reports, int(order[repeat]), int(order[repeat + 1]), strata)


def _labels(reports: ReportRows) -> list[int]:
    """The unused columns that may name a group, the likeliest first. Measurements do not."""
    table, used = reports.table, reports.layout.used
    unused = [at for at, name in enumerate(table.header) if name and at not in used]
    unused = [at for at in unused if not headers.means(headers.REMARK, table.header[at])]
    named = [at for at in unused if headers.names_a_group(table.header[at])]
    others = [at for at in unused[:MOST_CANDIDATES] if at not in named]
    texts = [at for at in others if holds(table, at, is_text)]
    return [at for at in named + texts if len(table.cells(at).values) > 1]


def _codes(reports: ReportRows, column: int) -> Integers:
    return reports.table.cells(column).codes[reports.origins].astype(np.int64)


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
    return found or _numbered_groups(reports, keys)


def _numbered_groups(reports: ReportRows, keys: Integers) -> list[int]:
    """Such as clinics 1, 2 and 3: it has as many values as a date has rows, and parts them all."""
    table, rows_of_key = reports.table, np.unique(keys, return_counts=True)[1]
    for at, name in enumerate(table.header[:MOST_CANDIDATES] if np.median(rows_of_key) > 1 else []):
        is_measure = measure_words(name) or headers.means(headers.OTHER, name)
        if not name or at in reports.layout.used or is_measure:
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
        regions, codes = entries.regions[named], _codes(reports, column)[named]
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
        if headers.means(headers.DESCRIPTION, table.header[column]):
            values = listed(sorted(table.cells(column).values), 5)
            table.note(MEASURES_SUMMED, column=quoted(table.header[column]), values=values)
    if reports.layout.rates:
        table.note(RATES_SUMMED)
    if strata and (reports.published is not None or table.options.cumulative):
        groups = combined(entries.regions, *(_codes(reports, at) for at in strata))
        return _standing_sums(entries, groups, along_days=reports.published is None)
    return entries.summed()


def _standing_sums(entries: Entries, groups: Integers, along_days: bool) -> Entries:
    """A group's running total, or its published value, stands until its next row."""
    region_of = np.zeros(len(entries), dtype=np.int64)
    groups = np.unique(groups, return_inverse=True)[1]
    region_of[groups] = entries.regions
    each = replace(entries, regions=groups).summed()
    known = ~np.isnan(each.values[:, 0])
    each = each[known] if known.any() else each

    def runs(of: Entries) -> Integers:
        return of.regions if along_days else combined(of.regions, of.days)

    before = np.where(is_first(runs(each))[:, None], 0, np.roll(each.values, 1, axis=0))
    steps = each.values - np.nan_to_num(before)
    sums = replace(each, regions=region_of[each.regions], values=steps).summed()
    return sums.accumulated(runs(sums))


def _check_no_total(reports: ReportRows, entries: Entries, column: int) -> None:
    """A group that is named as the total, or that always equals the rest, would count twice."""
    table, codes = reports.table, _codes(reports, column)
    name, values = table.header[column], table.cells(column).values
    counts = np.nan_to_num(entries.values[:, 0])
    sizes = np.bincount(codes, counts, len(values))
    totals = [code for code, value in enumerate(values) if headers.means_everyone(value)]
    totals = [code for code in totals if 2 * sizes[code] >= sizes.max()]
    if not totals and len(values) > 2:
        slots = np.unique(entries.keys(), return_inverse=True)[1]
        largest = np.bincount(slots, counts * (codes == sizes.argmax()))
        agrees = (2 * largest == np.bincount(slots, counts))[largest > 0]
        totals = [int(sizes.argmax())] * bool(len(agrees) >= FEWEST_EQUAL_SUMS and agrees.all())
    if totals:
        total = values[totals[0]]
        raise MonitorError(
            f"{table.name}: {quoted(total)} in the column {quoted(name)} is the total of other "
            f"rows, so their sum would count cases twice. Pass --where {quoted(f'{name}={total}')}."
        )


def _repeated(reports: ReportRows, first: int, second: int, strata: list[int]) -> MonitorError:
    table = reports.table
    region = f" for {quoted(reports.regions[second])}" if len(reports.regions.values) > 1 else ""
    mend = _choices(reports, strata) if strata else _without_strata(reports)
    if reports.layout.name == "wide" or _may_list_cases(reports):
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
    mend = (
        f"The rows are split by {split}. Keep some, as with --where {quoted(f'{name}={example}')}, "
        f"add them up with --duplicates sum, or part them with --region-column {quoted(name)}"
    )
    if dated := [table.header[at] for at in strata if holds_dates(table, at)]:
        mend += f". If {quoted(dated[0])} is the day of publication, pass --published-column"
    return mend


def _without_strata(reports: ReportRows) -> str:
    hint = "" if reports.layout.region is not None else ", name the regions with --region-column"
    return f"Remove one{hint}, or pass --duplicates sum to add them up or last to keep the later"


def _may_list_cases(reports: ReportRows) -> bool:
    """Its counts are then all 1, or the numbers of the cases."""
    counts = reports.values[:, 0]
    return bool((counts == 1).all() or (np.diff(np.sort(counts)) == 1).all())
