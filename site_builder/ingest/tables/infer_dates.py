"""Infers which columns hold the dates, and whether a date stands for a day or a week."""

import re
from calendar import MONDAY, SUNDAY
from collections.abc import Callable, Sequence

import numpy as np

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.dates import (
    MONTHS,
    SYSTEMS,
    WeekNumber,
    WeekSystem,
    first_week_of_season,
    is_date,
    is_range,
    season_in,
    systems_with,
    usual_weekday,
    week_in,
    week_number,
    week_of,
    weekdays,
    year_in,
)
from site_builder.ingest.tables.faults import quoted
from site_builder.ingest.tables.table import Table, holds, holds_dates, named, names
from site_builder.model.errors import MonitorError
from site_builder.model.series import WEEKLY, Dates
from site_builder.model.table_choices import DatesAre
from site_builder.model.text import N_

LINE_LIST_HINT = ". If a row is a case, pass --line-list"
START = r"start(ing)?|begin(n|ning)?|commencing|from|von|ab|ini(cio|zio)?|debut"
END = r"\w*end(e|ing|ed)?|to|bis|fi[nm]"
ISO_FORM = re.compile(r"\d{4}-?W\d\d|.*(kw|woche).*", re.IGNORECASE)
# A few cases may fall on the same weekday by chance.
FEWEST_WEEKS_OF_CASES = 5
COMPARED_ROWS = 200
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


def with_date_column(table: Table) -> tuple[Table, int]:
    """Where year and week, or year, month and day, stand apart, the column is a new one."""
    if table.options.date_column:
        chosen = table.position(table.options.date_column)
        joined = None if holds_dates(table, chosen) else _joined(table, [chosen])
    else:
        chosen, joined = -1, None
        if not any(holds_dates(table, at) for at in _named_as_dates(table) + _weeks(table)):
            joined = _joined(table, _weeks(table) + named(table, headers.DAY))
    if joined is not None:
        return joined, len(joined.header) - 1
    return table, chosen if chosen >= 0 else _date_column(table)


def published_column(table: Table, date: int) -> int | None:
    """Of several, the one named `published`, or else the first."""
    if table.options.published_column:
        return table.position(table.options.published_column)
    found = [at for at in named(table, headers.PUBLISHED) if at != date and holds_dates(table, at)]
    return min(found, key=lambda at: headers.key(table.header[at]) != "published", default=None)


def _named_as_dates(table: Table) -> list[int]:
    found = {*named(table, headers.DATE), *named(table, headers.WEEK_START)}
    return sorted(found - {*_releases(table)})


def _releases(table: Table) -> list[int]:
    chosen = table.options.published_column
    return [table.position(chosen)] if chosen else named(table, headers.PUBLISHED)


def _weeks(table: Table) -> list[int]:
    return named(table, headers.WEEK)


def _date_column(table: Table) -> int:
    days, weeks, logs = _named_as_dates(table), _weeks(table), _releases(table)
    plain = [at for at in days if headers.key(table.header[at]) in ("date", "datum")]
    if len(plain) == 1 and not _are_months(table, plain):
        return plain[0]
    rest = [at for at in range(len(table.header)) if at not in weeks and at not in logs]
    # A line list has dates of onset, report and death, whatever they are called.
    ranks = (rest, weeks, logs) if table.options.line_list else (days, weeks, rest, logs)
    for candidates in ranks:
        if found := [at for at in candidates if holds_dates(table, at)]:
            return _only_one(table, found)
    raise _no_dates(table, days, weeks)


def _only_one(table: Table, found: list[int]) -> int:
    if len(found) == 1:
        return found[0]
    if len(found) == 2 and (end := _end_of_pair(table, *found)) is not None:
        return end
    counted = table.options.line_list or table.options.column or named(table, headers.COUNT)
    raise table.header_fault(
        f"the columns {names(table, found)} all hold dates. Choose with --date-column"
        + ("" if counted else LINE_LIST_HINT)
    )


def _end_of_pair(table: Table, one: int, other: int) -> int | None:
    """Two columns with the first and the last day of each week, or with the same days."""
    try:
        apart = np.unique((table.dates(other) - table.dates(one)).astype(np.int64)).tolist()
    except MonitorError:
        return None
    if table.options.dates_are == "week-start":
        one, other = other, one
    return {(0,): one, (WEEKLY - 1,): other, (1 - WEEKLY,): one}.get(tuple(apart))


def _no_dates(table: Table, days: list[int], weeks: list[int]) -> MonitorError:
    if numbered := [at for at in weeks if holds(table, at, _finds(week_in))]:
        complaint = f"{names(table, numbered)} has weeks without a year. Add a column 'year'"
    elif counted := named(table, headers.SEASON_WEEK):
        complaint = f"{names(table, counted)} counts from the season's start. Give calendar weeks"
    elif sum(week_in(name) is not None for name in table.header) > 1:
        complaint = "the columns are weeks without a year. Add a column 'year'"
    elif _are_months(table, days):
        complaint = "the rows are months. R changes faster than that; give daily or weekly counts"
    elif numbered := [at for at in days if holds(table, at, str.isdigit)]:
        complaint = (
            f"{names(table, numbered)} numbers the days. Give dates such as 2021-03-31; "
            "R is the same whichever day is taken as the first"
        )
    elif days or weeks:
        table.dates((days + weeks)[0])  # This names the first value that is no date.
        complaint = f"{names(table, days + weeks)} holds too few dates. Choose with --date-column"
    else:
        complaint = f"no column holds dates; {table.describe()}. Choose with --date-column"
    return table.header_fault(complaint)


def _are_months(table: Table, days: list[int]) -> bool:
    if not days:
        return bool(named(table, headers.MONTH))
    return holds(table, days[0], lambda value: bool(re.fullmatch(r"\d{4}-(0\d|1[012])", value)))


def _finds(parse: Callable[[str], int | None]) -> Callable[[str], bool]:
    return lambda value: parse(value) is not None


def _joined(table: Table, finest: list[int]) -> Table | None:
    """`finest` are the columns that may hold a week's number or a day of the month."""
    years = [at for at in named(table, headers.YEAR) if holds(table, at, _finds(year_in))]
    months, days = named(table, headers.MONTH), named(table, headers.DAY)
    if years and months and (day := next((at for at in finest if at in days), None)) is not None:
        parts = [years[0], months[0], day]
        cells = [_filled_down(table.cells(at)) for at in parts[:2]] + [table.cells(day)]
        return table.with_column("date", CellColumn.zipped(cells, _day), parts)
    weeks = [at for at in finest if at not in days and holds(table, at, _finds(week_in))]
    if not weeks or headers.means(headers.SEASON_WEEK, table.header[weeks[0]]):
        return None
    if not years:
        return _joined_to_season(table, weeks[0])
    # ISO_WEEK goes with ISO_YEAR, and MMWR_WEEK with MMWR_YEAR.
    system = set(headers.words(table.header[weeks[0]]))
    year = max(years, key=lambda at: len(system.intersection(headers.words(table.header[at]))))
    cells = [_filled_down(table.cells(year)), table.cells(weeks[0])]
    return table.with_column("date", CellColumn.zipped(cells, _week), [year, weeks[0]])


def _joined_to_season(table: Table, week: int) -> Table | None:
    candidates = named(table, headers.SEASON) + named(table, headers.YEAR)
    season = next((at for at in candidates if holds(table, at, _finds(season_in))), None)
    if season is None:
        return None
    cells = [_filled_down(table.cells(season)), table.cells(week)]
    pairs = CellColumn.zipped(cells, lambda *row: "\n".join(row))
    orders: dict[str, list[int]] = {}
    for row in np.sort(np.unique(pairs.codes, return_index=True)[1]).tolist():
        if number := week_in(cells[1][row]):
            orders.setdefault(cells[0][row], []).append(number)
    if (first := first_week_of_season(orders.values())) is None:
        raise table.header_fault(
            f"the week in which a {quoted(table.header[season])} starts is not clear. "
            "Add a column 'year'"
        )

    def dated(label: str, number: str) -> str:
        year, found = season_in(label), week_in(number)
        return _week(str(year + (found < first)) if year and found else label, number)

    return table.with_column("date", CellColumn.zipped(cells, dated), [season, week])


def _filled_down(cells: CellColumn) -> CellColumn:
    """A year is often written only in its first row, or in merged cells."""
    filled = cells.where(bool)
    if 2 * np.count_nonzero(filled) > len(filled):
        return cells  # A single gap may be the first week of a new year.
    rows = np.where(filled, np.arange(len(filled)), 0)
    return CellColumn(cells.values, cells.codes[np.maximum.accumulate(rows)])


def _week(year: str, week: str) -> str:
    """What is no week, such as "Total", stays as it is written."""
    number, found = week_in(week), year_in(year)
    if number and found:
        return f"{found}-W{number:02}"
    if number or week.isdigit():
        return f"{year}-W{week}"
    return week or ("" if found else year)


def _day(year: str, month: str, day: str) -> str:
    text = f"{year_in(year) or year}-{MONTHS.get(month.lower().rstrip('.'), month)}-{day}"
    return text if day[:1].isdigit() or is_date(text) else day or ("" if year_in(year) else year)


def column_dates_are(table: Table, column: int) -> DatesAre | None:
    values, bare = table.date_cells(column).values, table.may_number_weeks(column)
    numbers = [week_number(value, bare) for value in values]
    if all(numbers):
        written = table.written_as(column)
        is_iso = len(written) == 1 and all(map(ISO_FORM.fullmatch, values))
        return week_system(table, written, list(filter(None, numbers)), is_iso)
    if all(map(is_range, values)):
        return "week-end"
    if table.options.dates_are:
        return table.options.dates_are
    dated = table.only(~np.isnat(table.dates(column)))
    return _implied(dated, column, dated.dates(column))


def header_dates_are(table: Table, columns: Sequence[int]) -> DatesAre | None:
    values = [table.header[at] for at in columns]
    numbers = [week_number(value) for value in values]
    if all(numbers):
        is_iso = all(map(ISO_FORM.fullmatch, values))
        return week_system(table, (), list(filter(None, numbers)), is_iso)
    if not table.options.dates_are and _weekday(table.header_dates(columns)) == MONDAY:
        table.note(TAKEN_AS_END)
    return table.options.dates_are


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
    possible, is_epi = systems_with(numbers), bool(re.search("epi|semana", text))
    if possible == ["mmwr-week"] or (is_epi and possible != ["iso-week"]):
        table.note(TAKEN_AS_MMWR)
        return "mmwr-week"
    if possible != ["iso-week"] and not written_as_iso:
        table.note(TAKEN_AS_ISO)
    return "iso-week"


def _weekday(dates: Dates, fewest: int = 2) -> int | None:
    """The weekday of all these dates, if there is one."""
    days = weekdays(dates)
    return int(days[0]) if (days == days[0]).all() and len(np.unique(dates)) >= fewest else None


def _implied(table: Table, column: int, dates: Dates) -> DatesAre | None:
    name, is_list = table.header[column], table.options.line_list
    if headers.means(headers.WEEK_START, name):
        return "week-start"
    says_week = headers.means(headers.WEEK, name)
    if headers.has_word(START, name) and not is_list and usual_weekday(dates) is not None:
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
            for system in SYSTEMS
            if other != column and written == [week_of(dates[r].item(), system) for r in rows]
        ]
        if fitting and weekday == MONDAY:
            return "week-start"
        if len(fitting) == 1:
            return "week-end" if fitting == ["iso-week"] else "week-start"
    return None
