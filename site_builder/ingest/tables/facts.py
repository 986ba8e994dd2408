"""What was read of a table, as data that can be worded in any language."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from site_builder.ingest.tables.faults import listed, quoted
from site_builder.model.series import DAILY, WEEKLY, Series
from site_builder.model.table_choices import DatesAre

LayoutName = Literal["long", "wide", "across", "weeks-by-years", "line-list"]
SUMMARY_LIST = 3
ADVICE = re.compile(r"(?<=[a-z])\. [A-Z].*|\.$")
WEEK_WORDS: Mapping[DatesAre, str] = {
    "week-start": " (dated by their first day)",
    "iso-week": " (ISO weeks)",
    "mmwr-week": " (MMWR weeks)",
}


@dataclass(frozen=True)
class TableNote:
    """A reading that is likely but not sure. `message` is in the catalogue, with %(fields)s."""

    message: str
    values: Mapping[str, object] = field(default_factory=dict)

    def text(self, translate: Callable[[str], str] = str) -> str:
        return translate(self.message) % self.values


@dataclass(frozen=True)
class TableFacts:
    """`set_aside` counts rows by their reason, a message of the catalogue such as "no date"."""

    name: str
    layout: LayoutName
    rows: int
    date_columns: tuple[str, ...]
    count_columns: tuple[str, ...]
    region_column: str | None
    imported_column: str | None
    published_column: str | None
    regions: tuple[str, ...]
    first: date
    last: date
    cadences: tuple[int, ...]
    dates_are: DatesAre
    cumulative: bool
    rates: bool
    releases: int
    as_of: date | None
    incomplete: int
    where: Mapping[str, tuple[str, ...]]
    summed_over: tuple[str, ...]
    set_aside: Mapping[str, int]
    notes: tuple[TableNote, ...]
    signals: tuple[str, ...] = ("cases",)
    diseases: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    group_column: str | None = None
    tests_column: str | None = None

    def summary(self) -> str:
        """One line of English."""
        parts = [self._values(), self._regions(), self._dates(), *self._choices()]
        return f"{self.name}: read {'; '.join(parts)}."

    def note_lines(self) -> list[str]:
        return [f"{self.name}: {note.text()}." for note in self.notes]

    def _values(self) -> str:
        kind = "rates" if self.rates else "running totals" if self.cumulative else "counts"
        is_sum = self.layout in ("long", "line-list") and len(self.count_columns) > 1
        origin = f"{kind} from {'the sum of ' * is_sum}{listed(self.count_columns, SUMMARY_LIST)}"
        imported = self.imported_column and f", imported cases from {quoted(self.imported_column)}"
        tests = self.tests_column and f", tests from {quoted(self.tests_column)}"
        signals = f" ({', '.join(self.signals)})" * (self.signals != ("cases",))
        origin = origin if self.count_columns else "one case a row"
        diseases = f" of {listed(self.diseases, SUMMARY_LIST)}" * bool(self.diseases)
        return origin + signals + diseases + (imported or "") + (tests or "")

    def _regions(self) -> str:
        amount = "1 region" if len(self.regions) == 1 else f"{len(self.regions):,} regions"
        origin = f" from {quoted(self.region_column)}" if self.region_column else ""
        column = quoted(self.group_column) if self.group_column else "the header"
        groups = f", groups from {column} ({listed(self.groups, SUMMARY_LIST)})" * bool(self.groups)
        return f"{amount}{origin} ({listed(self.regions, SUMMARY_LIST)}){groups}"

    def _dates(self) -> str:
        rhythm = " and ".join({DAILY: "daily", WEEKLY: "weekly"}[each] for each in self.cadences)
        origin = listed(self.date_columns) or "the header"
        weeks = WEEK_WORDS.get(self.dates_are, "")
        return f"dates from {origin}, {rhythm}{weeks}, {self.first} to {self.last}"

    def _choices(self) -> list[str]:
        parts = [f"only {quoted(name)} = {listed(kept)}" for name, kept in self.where.items()]
        if self.published_column:
            releases = "1 release" if self.releases == 1 else f"{self.releases:,} releases"
            parts.append(f"{releases} from {quoted(self.published_column)}")
        if self.as_of:
            parts.append(f"as of {self.as_of}")
        if self.summed_over:
            parts.append(f"summed over {listed(self.summed_over)}")
        if self.set_aside:
            reasons = ", ".join(f"{rows:,} ({why})" for why, rows in self.set_aside.items())
            parts.append(f"rows set aside: {reasons}")
        return parts


@dataclass(frozen=True, eq=False)
class TableReading:
    """The series are sorted by region, disease and signal, and a total comes before its groups."""

    series: list[Series]
    facts: TableFacts


@dataclass
class ReadingLog:
    """What happened to a table on its way to series, kept to be told afterwards.

    `damaged` has the fault of each row that a publisher's file loses; `tolerated` rows may be.
    """

    notes: list[TableNote] = field(default_factory=list)
    set_aside: Counter[str] = field(default_factory=Counter)
    summed_over: list[str] = field(default_factory=list)
    damaged: dict[int, str] = field(default_factory=dict)
    tolerated: int = 0

    def lines(self, name: str) -> list[str]:
        """For the owner of a site, who cannot mend a row and needs no advice on it."""
        rows, folder = dict[str, list[str]](), name.removesuffix(Path(name).name)
        for row, fault in self.damaged.items():
            rows.setdefault(ADVICE.sub("", fault.removeprefix(folder)), []).append(str(row))
        return [note.text() for note in self.notes] + [
            f"{fault}; damaged rows are left out: {listed(own).replace(chr(39), '')}"
            for fault, own in rows.items()
        ]
