"""What a date or a week's number stands for: a day, or the week that ends on which day."""

import re
from calendar import MONDAY, SUNDAY
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from site_builder.ingest.tables import headers, weeks
from site_builder.ingest.tables.columns import named
from site_builder.ingest.tables.dates import is_range, week_number
from site_builder.ingest.tables.faults import listed
from site_builder.ingest.tables.table import Table
from site_builder.ingest.tables.week_parts import week_in
from site_builder.ingest.tables.weeks import WeekNumber, WeekSystem
from site_builder.model.series import WEEKLY, Dates
from site_builder.model.table_choices import DatesAre
from site_builder.model.text import N_

START = r"start(ing)?|begin(n|ning)?|commencing|from|von|ab|ini(cio|zio)?|debut"
END = r"\w*end(e|ing|ed)?|to|bis|fi[nm]"
ISO_FORM = re.compile(r"\d{4}-?W\d\d|.*(kw|woche).*", re.IGNORECASE)
# A few cases may fall on the same weekday by chance.
FEWEST_WEEKS_OF_CASES = 5
COMPARED_ROWS = 200
USUAL_SHARE = 0.9

TAKEN_AS_ISO = N_(
    "the week numbers are read as ISO weeks, which end on Sunday; for CDC's weeks, "
    "pass --dates-are mmwr-week"
)
TAKEN_AS_MMWR = N_(
    "the week numbers are read as CDC's MMWR weeks, which end on Saturday; for ISO weeks, "
    "pass --dates-are iso-week"
)
TAKEN_AS_START = N_(
    "each date is read as the first day of its week; if it is the last, pass --dates-are week-end"
)
TAKEN_AS_END = N_(
    "each date is read as the last day of its week; if it is the first, pass --dates-are week-start"
)
MOVED = N_("dates on another weekday than the rest are read as the nearest free week: %(dates)s")


class Periods(NamedTuple):
    """The last day that each value covers. Without `dates_are`, the spacing tells the cadence."""

    ends: Dates
    dates_are: DatesAre | None


def column_periods(table: Table, column: int) -> Periods:
    values, bare = table.date_cells(column).values, table.may_number_weeks(column)
    numbers = [week_number(value, bare) for value in values]
    if all(numbers):
        written = table.written_as(column)
        is_iso = len(written) == 1 and all(map(ISO_FORM.fullmatch, values))
        system = week_system(table, written, list(filter(None, numbers)), is_iso)
        return Periods(table.dates(column, system=system), system)
    dates = table.dates(column)
    if all(map(is_range, values)):
        return Periods(dates, "week-end")
    return _moved(table, dates, table.options.dates_are or _implied(table, column, dates))


def header_periods(table: Table, columns: Sequence[int]) -> Periods:
    values = [table.header[at] for at in columns]
    numbers = [week_number(value) for value in values]
    if all(numbers):
        is_iso = all(map(ISO_FORM.fullmatch, values))
        system = week_system(table, (), list(filter(None, numbers)), is_iso)
        return Periods(table.header_dates(columns, system=system), system)
    dates = table.header_dates(columns)
    if not table.options.dates_are and _weekday(dates) == MONDAY:
        table.note(TAKEN_AS_END)
    return _moved(table, dates, table.options.dates_are)


def week_system(
    table: Table, names: Sequence[str], numbers: Sequence[WeekNumber], written_as_iso: bool = False
) -> WeekSystem:
    """By the option, by the columns' names, or by the years that have a week 53."""
    said, text = table.options.dates_are, " ".join(map(headers.key, names))
    if said == "iso-week" or said == "mmwr-week":
        return said
    if said == "day":
        raise table.header_fault(
            "the dates are numbered weeks. Pass --dates-are iso-week or --dates-are mmwr-week"
        )
    if re.search("mmwr|cdc", text):
        return "mmwr-week"
    if re.search(r"\biso|woche|jahr|[km]w\b|週", text):
        return "iso-week"
    possible, is_epi = weeks.systems_with(numbers), bool(re.search("epi|semana", text))
    if possible == ["mmwr-week"] or (is_epi and possible != ["iso-week"]):
        table.note(TAKEN_AS_MMWR)
        return "mmwr-week"
    if possible != ["iso-week"] and not written_as_iso:
        table.note(TAKEN_AS_ISO)
    return "iso-week"


def _moved(table: Table, dates: Dates, dates_are: DatesAre | None) -> Periods:
    if dates_are == "iso-week" or dates_are == "mmwr-week":
        return Periods(weeks.ends_of_weeks(dates, dates_are), dates_are)
    if dates_are in ("week-start", "week-end"):
        dates = _on_the_usual_weekday(table, dates)
    later = WEEKLY - 1 if dates_are == "week-start" else 0
    return Periods(dates + np.timedelta64(later, "D"), dates_are)


def _usual_weekday(dates: Dates) -> int | None:
    """That of nine in ten distinct dates."""
    times = np.bincount(weeks.weekdays(np.unique(dates)))
    return int(times.argmax()) if times.max() >= max(USUAL_SHARE * times.sum(), 2) else None


def _on_the_usual_weekday(table: Table, dates: Dates) -> Dates:
    """A slip, or a holiday, moves to the nearest week that has no date yet."""
    distinct, codes = np.unique(dates, return_inverse=True)
    if (usual := _usual_weekday(distinct)) is None:
        return dates
    moved, since = distinct.copy(), (weeks.weekdays(distinct) - usual) % WEEKLY
    for at in np.flatnonzero(since):
        steps = sorted((-since[at], WEEKLY - since[at]), key=abs)
        weeks_nearby = distinct[at] + np.array(steps, dtype="timedelta64[D]")
        moved[at] = next((day for day in weeks_nearby if day not in moved), distinct[at])
    if len(slips := distinct[moved != distinct]):
        table.note(MOVED, dates=listed(slips.astype(str).tolist(), 3))
    return moved[codes]


def _weekday(dates: Dates, fewest: int = 2) -> int | None:
    """The weekday of all these dates, if there is one."""
    days = weeks.weekdays(dates)
    return int(days[0]) if (days == days[0]).all() and len(np.unique(dates)) >= fewest else None


def _implied(table: Table, column: int, dates: Dates) -> DatesAre | None:
    name, is_list = table.header[column], table.options.line_list
    if headers.means(headers.WEEK_START, name):
        return "week-start"
    says_week = headers.means(headers.WEEK, name)
    if headers.has_word(START, name) and not is_list and _usual_weekday(dates) is not None:
        return "week-start"
    weekday = _weekday(dates, FEWEST_WEEKS_OF_CASES if is_list and not says_week else 2)
    if weekday is None:
        return "day" if is_list else None
    if headers.has_word(END, name):
        return None
    if weekday not in (MONDAY, SUNDAY):
        return None
    if numbered := _shown_by_numbers(table, column, dates, weekday):
        return numbered
    if says_week and weekday == MONDAY:
        table.note(TAKEN_AS_START)
        return "week-start"
    if says_week or weekday == MONDAY:
        table.note(TAKEN_AS_END)
    return None


def _shown_by_numbers(table: Table, column: int, dates: Dates, weekday: int) -> DatesAre | None:
    """Beside its week's number, a Sunday either ends that ISO week or starts that MMWR week."""
    rows = np.unique(np.linspace(0, len(dates) - 1, COMPARED_ROWS).astype(int)).tolist()
    for other in named(table, headers.WEEK):
        cells = table.cells(other)
        written = [
            week_in(cells[row]) or (week_number(cells[row], True) or [0])[-1] for row in rows
        ]
        fitting = [
            system
            for system in weeks.SYSTEMS
            if other != column and written == [weeks.week_of(dates[r].item(), system) for r in rows]
        ]
        if fitting and weekday == MONDAY:
            return "week-start"
        if len(fitting) == 1:
            return "week-end" if fitting == ["iso-week"] else "week-start"
    return None
