"""Which series each report belongs to: its region, disease, signal and group."""

from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, get_args

import numpy as np

from site_builder.config.diseases import disease_in
from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import CellColumn, combined, distinct_rows
from site_builder.ingest.tables.declaration import ONLY_REGION, Declaration
from site_builder.ingest.tables.faults import check_limit, listed, quoted
from site_builder.ingest.tables.infer_columns import descriptions
from site_builder.ingest.tables.numbers import is_number, parse_numbers
from site_builder.ingest.tables.rows import COUNT, ReportRows
from site_builder.ingest.tables.strata import total_among
from site_builder.ingest.tables.table import Table, is_unknown
from site_builder.model import limits
from site_builder.model.errors import MonitorError
from site_builder.model.series import TOTAL, Integers
from site_builder.model.table_choices import SignalKind
from site_builder.model.text import N_

# The first years of the bands into which a line list's ages are put, as RKI has them.
AGE_BANDS = (0, 5, 15, 35, 60, 80)
BANDED = N_("the ages in %(column)s are put into bands; for other bands, give a column with those")
UNKNOWN_GROUP = "unknown"
RATES_APART = N_("no group is the total, and rates cannot be added up to one")
OVERLAPPING = N_("no group is the total, and the ages overlap; --where keeps those that add up")
OTHER_SIGNALS = N_("another signal")


# A disease and a signal.
Measure = tuple[str, SignalKind]


class Label(NamedTuple):
    region: str
    disease: str
    signal: SignalKind
    group: str = TOTAL

    @property
    def name(self) -> str:
        more = ", ".join(filter(None, [self.disease, self.group]))
        return f"{self.region} ({more})" if more else self.region

    @property
    def measure(self) -> Measure:
        return self.disease, self.signal

    def order(self) -> tuple[object, ...]:
        """The total first, and ages by their number."""
        signal, ages = get_args(SignalKind).index(self.signal), headers.ages_in(self.group)
        return self.region, self.disease, signal, bool(self.group), ages or (np.inf,), self.group


@dataclass(frozen=True, eq=False)
class Labelled:
    """Report i belongs to `labels[codes[i]]`. `sums` gives, by code, the total that it adds to."""

    labels: list[Label]
    codes: Integers
    rates: set[Measure]
    sums: dict[int, int]


def of_chosen_signal(table: Table, declared: Declaration) -> Table:
    """`--signal`, where a column names several."""
    if declared.signal is None or (chosen := table.options.signal) is None:
        return table
    cells = _filled(table.cells(declared.signal))
    if not (kept := cells.where(lambda value: _signal_named(value) == chosen)).any():
        raise table.header_fault(
            f"no row holds {chosen}; {quoted(table.header[declared.signal])} has "
            f"{listed(sorted(cells.values))}. Change --signal"
        )
    return table.without(~kept, OTHER_SIGNALS)


def with_sums_asked_for(reports: ReportRows, found: Labelled) -> Declaration | None:
    """Where only diseases or signals part the rows, it is they that `--duplicates sum` means."""
    declared, options = reports.declared, reports.table.options
    if options.duplicates != "sum" or declared.layout == "line-list":
        return None
    keys = combined(found.codes, *_days(reports))
    diseases, signals = map(set, zip(*(each.measure for each in found.labels), strict=True))
    summed = replace(
        declared,
        disease=declared.disease if options.disease_column or len(diseases) == 1 else None,
        signal=declared.signal if options.signal_column or len(signals) == 1 else None,
    )
    return summed if summed != declared and len(np.unique(keys)) == len(keys) else None


def labelled(reports: ReportRows) -> Labelled:
    table, regions = reports.table, reports.regions
    check_limit(table.name, len(regions.values), limits.MAX_REGIONS, "regions")
    measures, groups = [_diseases(reports), _signals(reports)], _constant(reports, TOTAL)
    if reports.declared.counts_are_groups:
        regions, groups = _constant(reports, ONLY_REGION), _groups(reports, regions, measures)
    elif (column := reports.declared.group) is not None:
        groups = _groups(reports, _banded(reports, column), [regions, *measures])
    rows, codes = distinct_rows([regions, *measures, groups])
    check_limit(table.name, len(rows), limits.MAX_SERIES, "series")
    found = list(map(Label._make, rows))
    rates = _rates(reports, found, codes)
    totals = _missing_totals(reports, found, rates)
    labels = sorted({*found, *totals.values()}, key=Label.order)
    rank = {label: at for at, label in enumerate(labels)}
    sums = {rank[part]: rank[total] for part, total in totals.items()}
    return Labelled(labels, np.array([rank[label] for label in found])[codes], rates, sums)


def populations(reports: ReportRows, found: Labelled) -> dict[Label, int]:
    """From each series' newest rows. Rows that are added up may each repeat the whole."""
    table, column = reports.table, reports.declared.population
    if people := table.options.people:
        if len(regions := sorted({label.region for label in found.labels})) > 1:
            raise MonitorError(
                f"{table.name}: --population is one number, for {len(regions)} regions. "
                "Give it a column's name, or keep one region with --where."
            )
        return {label: round(people) for label in found.labels if not label.group}
    if column is None:
        return {}
    numbers = table.numbers(column)[reports.origins]
    if not (known := np.flatnonzero(numbers >= 1)).size:
        raise table.header_fault(
            f"{quoted(table.header[column])} holds no population. Change --population"
        )
    times = combined(*_days(reports))
    newest = np.zeros(len(found.labels), dtype=np.int64)
    np.maximum.at(newest, found.codes[known], times[known])
    known = known[times[known] == newest[found.codes[known]]]
    own: dict[int, set[float]] = defaultdict(set)
    for code, number in zip(found.codes[known].tolist(), numbers[known].tolist(), strict=True):
        own[code].add(number)
    sizes = {found.labels[code]: round(sum(each)) for code, each in own.items()}
    parts: dict[Label, list[int]] = defaultdict(list)
    for part, total in found.sums.items():
        if (label := found.labels[part]) in sizes or label.group != UNKNOWN_GROUP:
            parts[found.labels[total]].append(sizes.get(label, 0))
    # A group without its people would leave the total too few, and its incidence too high.
    for total_label, each in parts.items():
        if all(each):
            sizes[total_label] = each[0] if len(set(each)) == 1 else sum(each)
    # A group with the population of its whole region has none of its own.
    return {
        label: size
        for label, size in sizes.items()
        if not label.group or size != sizes.get(label._replace(group=TOTAL))
    }


def _days(reports: ReportRows) -> list[Integers]:
    return [each.view(np.int64) for each in (reports.dates, reports.published) if each is not None]


def _filled(cells: CellColumn) -> CellColumn:
    """A column with one label may have it in its first row alone."""
    return (
        cells.mapped(lambda value: value or max(cells.values)) if len(cells.values) == 2 else cells
    )


def _diseases(reports: ReportRows) -> CellColumn:
    """Ours go by their keys, and others stay as they are written."""
    table, column = reports.table, reports.declared.disease
    if column is None:
        return _constant(reports, "")
    if "" in (cells := _filled(table.cells(column))).values:
        raise table.fault(
            cells.first(""), "the disease is empty. Name it, or keep other rows with --where"
        )
    return _filled(reports.cells(column)).mapped(lambda value: disease_in(value) or value)


def _banded(reports: ReportRows, column: int) -> CellColumn:
    """A line list has each case's age in years."""
    table, cells = reports.table, reports.cells(column)
    is_age = headers.has_word(headers.AGE, table.header[column])
    if (
        reports.declared.layout != "line-list"
        or not is_age
        or len(cells.values) <= 2 * len(AGE_BANDS)
    ):
        return cells
    if not all(is_number(value) or is_unknown(value) for value in cells.values):
        return cells
    table.note(BANDED, column=quoted(table.header[column]))
    bands = [*(f"{low}-{high - 1}" for low, high in pairwise(AGE_BANDS)), f"{AGE_BANDS[-1]}+"]
    ages = dict(zip(cells.values, parse_numbers(cells.values, "none", ""), strict=True))
    return cells.mapped(lambda v: bands[bisect(AGE_BANDS, ages[v]) - 1] if ages[v] >= 0 else "")


def _constant(reports: ReportRows, value: str) -> CellColumn:
    return CellColumn([value], np.zeros(len(reports.dates), dtype=np.int32))


def _signal_named(value: str) -> str | None:
    if value in get_args(SignalKind):
        return value
    return headers.signal_in(value) or ("cases" if headers.says_cases(value) else None)


def _signals(reports: ReportRows) -> CellColumn:
    table, declared = reports.table, reports.declared
    if declared.signal is None:
        said = set(map(headers.signal_in, descriptions(table, declared.counts)))
        named = said.pop() if len(said) == 1 and declared.layout != "line-list" else None
        return _constant(reports, table.options.signal or named or "cases")
    cells, name = _filled(table.cells(declared.signal)), table.header[declared.signal]
    seen: dict[str, str] = {}
    for value in cells.values:
        if (kind := _signal_named(value)) is None:
            complaint = f"is none of the signals {', '.join(get_args(SignalKind))}"
        elif headers.folded(seen.setdefault(kind, value)) != headers.folded(value):
            complaint = f"and {quoted(seen[kind])} both stand for {kind}"
        else:
            continue
        raise table.fault(
            cells.first(value),
            f"{quoted(value)} in {quoted(name)} {complaint}. Keep other rows with --where",
        )
    return _filled(reports.cells(declared.signal)).mapped(lambda value: _signal_named(value) or "")


def _rates(reports: ReportRows, labels: list[Label], codes: Integers) -> set[Measure]:
    """In a column of signals, one with fractions is a rate."""
    found = {
        each.measure for each in labels if reports.declared.rates or each.signal == "wastewater"
    }
    if reports.declared.signal is not None:
        found |= {
            labels[code].measure for code in np.unique(codes[reports.values[:, COUNT] % 1 > 0])
        }
    return found


def _groups(reports: ReportRows, cells: CellColumn, others: list[CellColumn]) -> CellColumn:
    total = reports.declared.group_total
    if total is None:
        slots = combined(*(each.codes.astype(np.int64) for each in others), *_days(reports))
        values = reports.values[:, COUNT]
        total = total_among(
            cells, slots, values, reports.declared.rates or bool((values % 1 > 0).any())
        )
    return cells.mapped(
        lambda value: TOTAL if value == total else UNKNOWN_GROUP if is_unknown(value) else value
    )


def _missing_totals(
    reports: ReportRows, labels: list[Label], rates: set[Measure]
) -> dict[Label, Label]:
    """For each group whose region has no row of the total, that total."""
    own = set(labels)
    totals = {each: total for each in labels if (total := each._replace(group=TOTAL)) not in own}
    if not totals or reports.declared.group_total is not None:
        return {}
    ages = sorted(filter(None, map(headers.ages_in, {each.group for each in totals})))
    # Bands such as 0-5 and 5-10 only touch.
    overlap = any(low < high for (_, high), (low, _) in pairwise(ages))
    kept = {each: total for each, total in totals.items() if not (overlap or each.measure in rates)}
    if len(kept) < len(totals):
        reports.table.note(OVERLAPPING if overlap else RATES_APART)
    return kept
