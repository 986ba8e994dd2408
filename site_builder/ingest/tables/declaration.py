"""What is said about a table: its options, and the declaration that they are completed to."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from numbers import Integral, Real
from typing import get_args

from site_builder.ingest.tables.cells import cell_text
from site_builder.ingest.tables.facts import LayoutName
from site_builder.model import limits
from site_builder.model.errors import MonitorError
from site_builder.model.table_choices import DateOrder, DatesAre, Duplicates, SignalKind, Thousands

# By column, the value that a row must have, or several of which it must have one.
Where = Mapping[str, object]
# As `--column`, it says that each column is a region.
EVERY_COLUMN = "*"
ONLY_REGION = "all"


@dataclass(frozen=True)
class TableOptions:
    """Each field has a command-line flag, a Python keyword and a TOML key of the same name."""

    # None leaves it to the values; False says that they are new cases, however they look.
    cumulative: bool | None = None
    date_order: DateOrder | None = None
    thousands: str | None = None
    column: str | None = None
    duplicates: Duplicates | None = None
    encoding: str | None = None
    sheet: str | None = None
    date_column: str | None = None
    region_column: str | None = None
    where: Where | None = field(default_factory=dict)
    dates_are: DatesAre | None = None
    line_list: bool = False
    imported: str | None = None
    rates: bool = False
    incomplete: int = 0
    as_of: date | str | None = None
    published_column: str | None = None
    signal: SignalKind | None = None
    signal_column: str | None = None
    group_column: str | None = None
    tests: str | None = None
    disease_column: str | None = None
    # The people of the one region, or the name of a column that has them.
    population: int | str | None = None

    def __post_init__(self) -> None:
        _check_choice("--date-order", self.date_order, get_args(DateOrder))
        _check_choice("--thousands", self.thousands, get_args(Thousands))
        _check_choice("--duplicates", self.duplicates, get_args(Duplicates))
        _check_choice("--dates-are", self.dates_are, get_args(DatesAre))
        _check_choice("--signal", self.signal, get_args(SignalKind))
        if not isinstance(self.incomplete, Integral) or self.incomplete < 0:
            raise MonitorError(f"--incomplete is {self.incomplete!r}; use a whole number from 0.")
        if not isinstance(self.where or {}, Mapping):
            raise MonitorError(f"where is {self.where!r}; use a mapping such as {{'age': 'all'}}.")
        if self.people is not None and not 1 <= self.people <= limits.MAX_COUNT:
            raise MonitorError(
                f"--population is {self.population!r}; use a number from 1, or a column."
            )
        self._check_conflicts()
        as_day("--as-of", self.as_of)

    @property
    def conditions(self) -> dict[str, tuple[str, ...]]:
        """`where`, with every value as the text of a cell."""
        return {str(column): _as_texts(wanted) for column, wanted in (self.where or {}).items()}

    @property
    def last_day(self) -> date | None:
        """`as_of`, however it was given."""
        return as_day("--as-of", self.as_of)

    @property
    def people(self) -> float | None:
        """`population`, if it is a number."""
        if isinstance(self.population, Real):
            return float(self.population)
        text = re.sub(r"[,._' ](?=\d{3}(\D|$))", "", str(self.population))
        return float(text) if re.fullmatch(r"-?\d+(\.\d+)?(e\d\d?)?", text) else None

    @property
    def population_column(self) -> str | None:
        return None if self.population is None or self.people else str(self.population)

    @property
    def named_columns(self) -> list[str]:
        named = [self.date_column, self.region_column, self.column, self.imported]
        named += [self.published_column, self.signal_column, self.group_column, self.tests]
        named += [self.disease_column, self.population_column]
        return [*(str(name) for name in named if name is not None), *self.conditions]

    def _check_conflicts(self) -> None:
        if self.column == EVERY_COLUMN and self.region_column:
            raise MonitorError(
                "--column '*' makes each column a region, so leave out --region-column."
            )
        of_counts = {"--cumulative": self.cumulative, "--rates": self.rates, "--tests": self.tests}
        of_counts["--column '*'"] = self.column == EVERY_COLUMN
        for flag, given in of_counts.items():
            if self.line_list and given:
                raise MonitorError(f"--line-list counts the rows, so it does not go with {flag}.")
        if self.line_list and self.duplicates == "last" and self.column is None:
            raise MonitorError(
                "--line-list counts every row as a case, so --duplicates last would leave one a "
                "day. Leave out one of them, or name the counts with --column."
            )


@dataclass(frozen=True)
class Declaration:
    """Which columns hold what, by position. It is all that the reader needs to know of a table.

    Several `counts` are added up in a long table, and are otherwise regions, dates or years.
    `imported` holds counts, or with `marks_imported` says of each row whether it is imported.
    `dates_are` is None where only the spacing can tell days from weeks.
    """

    layout: LayoutName
    date: int | None
    counts: tuple[int, ...]
    region: int | None = None
    imported: int | None = None
    published: int | None = None
    dates_are: DatesAre | None = None
    rates: bool = False
    marks_imported: bool = False
    tests: int | None = None
    signal: int | None = None
    disease: int | None = None
    population: int | None = None
    group: int | None = None
    # The group that is everyone. Without one it is looked for, and else the groups are added up.
    group_total: str | None = None
    # The columns of a wide table are age bands.
    counts_are_groups: bool = False
    # No name said which columns hold the counts.
    counts_are_guessed: bool = False

    @property
    def used(self) -> set[int]:
        labels = (self.date, self.region, self.published, self.disease, self.signal, self.group)
        numbers = (*self.counts, self.imported, self.tests, self.population)
        return {at for at in (*labels, *numbers) if at is not None}


def _check_choice(flag: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise MonitorError(f"{flag} is {value!r}; use {' or '.join(map(repr, choices))}.")


def _as_texts(wanted: object) -> tuple[str, ...]:
    values = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    return tuple(map(cell_text, values))


def as_day(what: str, given: date | str | None) -> date | None:
    if given is None or isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    try:
        return date.fromisoformat(given)
    except (TypeError, ValueError):
        raise MonitorError(f"{what} is {given!r}; write a date such as 2021-11-30.") from None
