"""Which series each report belongs to: its region, its signal and its group."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, cast, get_args

import numpy as np

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import CellColumn, combined
from site_builder.ingest.tables.declaration import ONLY_REGION, Declaration
from site_builder.ingest.tables.faults import check_limit, listed, quoted
from site_builder.ingest.tables.infer_columns import descriptions
from site_builder.ingest.tables.rows import COUNT, ReportRows
from site_builder.ingest.tables.strata import total_among
from site_builder.ingest.tables.table import Table, is_unknown
from site_builder.model import limits
from site_builder.model.series import TOTAL, Integers
from site_builder.model.table_choices import SignalKind
from site_builder.model.text import N_

UNKNOWN_GROUP = "unknown"
RATES_APART = N_("no group is the total, and rates cannot be added up to one")
OVERLAPPING = N_("no group is the total, and the ages overlap; --where keeps those that add up")
OTHER_SIGNALS = N_("another signal")


class Label(NamedTuple):
    region: str
    signal: SignalKind
    group: str = TOTAL

    @property
    def name(self) -> str:
        return f"{self.region} ({self.group})" if self.group else self.region

    def order(self) -> tuple[object, ...]:
        """The total first, and ages by their number."""
        ages = headers.ages_in(self.group) or (np.inf,)
        return (
            self.region,
            get_args(SignalKind).index(self.signal),
            bool(self.group),
            ages,
            self.group,
        )


@dataclass(frozen=True, eq=False)
class Labelled:
    """Report i belongs to `labels[codes[i]]`. `sums` gives, by code, the total that it adds to."""

    labels: list[Label]
    codes: Integers
    rates: set[SignalKind]
    sums: dict[int, int]


def of_chosen_signal(table: Table, declared: Declaration) -> Table:
    """`--signal`, where a column names several."""
    if declared.signal is None or (chosen := table.options.signal) is None:
        return table
    cells = table.cells(declared.signal)
    if not (kept := cells.where(lambda value: _signal_named(value) == chosen)).any():
        raise table.header_fault(
            f"no row holds {chosen}; {quoted(table.header[declared.signal])} has "
            f"{listed(sorted(cells.values))}. Change --signal"
        )
    return table.without(~kept, OTHER_SIGNALS)


def labelled(reports: ReportRows) -> Labelled:
    table, regions, signals = reports.table, reports.regions, _signals(reports)
    check_limit(table.name, len(regions.values), limits.MAX_REGIONS, "regions")
    groups = _constant(reports, TOTAL)
    if reports.declared.counts_are_groups:
        regions, groups = _constant(reports, ONLY_REGION), _groups(reports, regions, [signals])
    elif reports.declared.group is not None:
        groups = _groups(reports, reports.cells(reports.declared.group), [regions, signals])
    parts = (regions, signals, groups)
    keys = combined(*(part.codes.astype(np.int64) for part in parts))
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    check_limit(table.name, len(firsts), limits.MAX_SERIES, "series")
    found = [
        Label(regions[at], cast(SignalKind, signals[at]), groups[at]) for at in firsts.tolist()
    ]
    rates = _rate_signals(reports, signals)
    totals = _missing_totals(reports, found, rates)
    labels = sorted({*found, *totals.values()}, key=Label.order)
    rank = {label: at for at, label in enumerate(labels)}
    sums = {rank[part]: rank[total] for part, total in totals.items()}
    return Labelled(labels, np.array([rank[label] for label in found])[codes], rates, sums)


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
    cells, name = table.cells(declared.signal), table.header[declared.signal]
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
    return reports.cells(declared.signal).mapped(lambda value: _signal_named(value) or "")


def _rate_signals(reports: ReportRows, signals: CellColumn) -> set[SignalKind]:
    """In a column of signals, one with fractions is a rate."""
    kinds = cast(list[SignalKind], signals.values)
    if reports.declared.rates:
        return set(kinds)
    fractions = (
        reports.values[:, COUNT] % 1 > 0 if reports.declared.signal is not None else slice(0)
    )
    return {kinds[code] for code in np.unique(signals.codes[fractions])} | {*kinds} & {"wastewater"}


def _groups(reports: ReportRows, cells: CellColumn, others: list[CellColumn]) -> CellColumn:
    total = reports.declared.group_total
    if total is None:
        days = [
            each.view(np.int64) for each in (reports.dates, reports.published) if each is not None
        ]
        slots = combined(*(each.codes.astype(np.int64) for each in others), *days)
        total = total_among(cells, slots, reports.values[:, COUNT])
    return cells.mapped(
        lambda value: TOTAL if value == total else UNKNOWN_GROUP if is_unknown(value) else value
    )


def _missing_totals(
    reports: ReportRows, labels: list[Label], rates: set[SignalKind]
) -> dict[Label, Label]:
    """For each group whose region has no row of the total, that total."""
    own = set(labels)
    totals = {each: total for each in labels if (total := each._replace(group=TOTAL)) not in own}
    if not totals or reports.declared.group_total is not None:
        return {}
    ages = sorted(filter(None, map(headers.ages_in, {each.group for each in totals})))
    # Bands such as 0-5 and 5-10 only touch.
    overlap = any(low < high for (_, high), (low, _) in pairwise(ages))
    kept = {each: total for each, total in totals.items() if not (overlap or each.signal in rates)}
    if len(kept) < len(totals):
        reports.table.note(OVERLAPPING if overlap else RATES_APART)
    return kept
