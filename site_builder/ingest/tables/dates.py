"""Dates and numbered weeks as people write them."""

import re
import unicodedata
from calendar import SATURDAY, SUNDAY
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from epiweeks import Week

from site_builder.ingest.tables.faults import CellError, quoted
from site_builder.model import limits
from site_builder.model.series import Dates, Integers
from site_builder.model.table_choices import DateOrder

WeekSystem = Literal["iso-week", "mmwr-week"]
# Year and week.
WeekNumber = tuple[int, int]

SYSTEMS: tuple[WeekSystem, ...] = ("iso-week", "mmwr-week")
LAST_WEEK = 53
USUAL_SHARE = 0.9
YEAR = re.compile(r"(?:(?:[xy]|cases|fälle|year|jahr)[ _.]?)?((?:18|19|20|21)\d\d)(?:\.0)?[年*]?")
SEASON = re.compile(r"(?:season |saison )?((?:19|20)\d\d) ?[-/–_] ?((?:19|20)?\d\d)\*?")
WEEK = re.compile(r"(?:[kcem]?w|wk|se?|week|woche|semana|第)?[._ ]?(\d\d?)(?:\.0|\.? ?kw|[週周])?")
# A step from week 52 to week 1, or over a summer that the table leaves out.
NEW_YEAR_DROP, SUMMER_GAP = 26, 8
MONTH_NAMES = (
    "january januar jänner", "february februar", "march märz maerz mrz", "april", "may mai",
    "june juni", "july juli", "august", "september", "october oktober", "november",
    "december dezember",
)  # fmt: skip
MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
WEEKDAY = re.compile(
    r"^(mo|di|mi|do|fr|sa|so|tu|we|th|su|mon|tues?|wed|thu|thurs|fri|sat|sun|[a-z]+(day|tag)|"
    r"mittwoch|sonnabend)\b[.,\s]+(den )?"
)
TIME = re.compile(
    r"(t|,? |(?<=[a-z]\d{4}):)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?|uhr)? ?"
    r"(z|utc|gmt|[cm]es?[tz])? ?([+-]\d\d(:?\d\d)?)?$"
)
_YEAR, _SHORT_YEAR = r"(?P<year>\d{4})", r"'?(?P<year>\d{4}|\d\d)"
_DAY, _NAME = r"(?P<day>\d\d?)(st|nd|rd|th)?", r"(?P<month>[a-zä]{3,9})"
_GAP, _WEEK = r"[-./, ]{0,2}", r"(w|wk|[kcem]w|se?|week|woche)\.? ?(?P<week>\d\d?)"
# Compiled on first use, and most tables need only the first.
UNAMBIGUOUS = [
    rf"{_YEAR}[-/. ] ?(?P<month>\d\d?)[-/. ] ?{_DAY}\.?",
    r"(?P<year>(18|19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(t\d{4,6}z?)?",
    rf"{_DAY}{_GAP}(of )?{_NAME}{_GAP}{_SHORT_YEAR}",
    rf"{_NAME}{_GAP}{_DAY}[-./, ]{{1,2}}{_SHORT_YEAR}",
    rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}",
    rf"{_YEAR}[-/_, ]{{0,3}}{_WEEK}(-?(?P<weekday>[1-7]))?",
    rf"{_WEEK}[-./, ]{{1,3}}{_YEAR}",
    rf"(?P<week>\d\d?)\.? ?(kw|woche) {_YEAR}",
    rf"{_YEAR}[年년] ?(?P<month>\d\d?)[月월] ?{_DAY}[日일]",
    rf"{_YEAR}年 ?第? ?(?P<week>\d\d?)[週周]",
]
DAY_AND_MONTH = re.compile(rf"(\d\d?)([-/. ]) ?(\d\d?)\2 ?{_SHORT_YEAR}")
# Under a header that says "week", 2021-05 is no month.
BARE_WEEKS = [
    rf"{_YEAR}[-/._ ]?(?P<week>\d\d?)",
    rf"(?P<week>\d\d?)[-/. ]{_YEAR}",
]
# A spreadsheet's day numbers, for the years 1954 to 2091.
SERIAL = re.compile(r"([2-6]\d{4})([.,]\d+(e0)?)?")
SERIAL_ORIGIN = date(1899, 12, 30)
# Milliseconds since 1970, as ArcGIS exports them, for the years 2001 to 2033.
MILLISECONDS = re.compile(r"1\d{9}000")
ERA = re.compile(r"^(令和|平成)(\d\d?|元)(?=年)")
YEAR_BEFORE_ERA = {"令和": 2018, "平成": 1988}
RANGE = re.compile(r" (?:-|to|bis) ")
FIRST_YEAR, LAST_YEAR = 1500, 2199
NOT_A_DATE = "is not a date. Write it like 2021-03-31, 31.03.2021 or 2021-W13"
STRAY_DAYS = 3 * 365


@lru_cache(maxsize=2**13)
def week_end(number: WeekNumber, system: WeekSystem) -> date | None:
    """None if that year has no such week."""
    try:
        return Week(*number, system="iso" if system == "iso-week" else "cdc").enddate()
    except (ValueError, OverflowError):
        return None


def systems_with(numbers: Iterable[WeekNumber]) -> list[WeekSystem]:
    """Those that have every week 53 which either has. They give it to different years."""
    last = {each for each in numbers if each[1] == LAST_WEEK}
    real = [each for each in last if any(week_end(each, system) for system in SYSTEMS)]
    return [system for system in SYSTEMS if all(week_end(each, system) for each in real)]


def weekdays(dates: Dates) -> Integers:
    return (dates.view(np.int64) + 3) % 7


def ends_of_weeks(dates: Dates, system: WeekSystem) -> Dates:
    """Of the weeks that these days lie in."""
    last = SUNDAY if system == "iso-week" else SATURDAY
    return (dates.view(np.int64) + (last - weekdays(dates)) % 7).view("datetime64[D]")


def week_of(day: date, system: WeekSystem) -> int:
    return Week.fromdate(day, "iso" if system == "iso-week" else "cdc").week


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell[:30]).lower()


def year_in(cell: str) -> int | None:
    return int(match[1]) if (match := YEAR.fullmatch(_plain(cell))) else None


def season_in(cell: str) -> int | None:
    """The first year of 2023/24."""
    match = SEASON.fullmatch(_plain(cell))
    return int(match[1]) if match and (int(match[2]) - int(match[1])) % 100 == 1 else None


def year_or_season_in(cell: str) -> int | None:
    return year_in(cell) or season_in(cell)


def week_in(cell: str) -> int | None:
    match = WEEK.fullmatch(_plain(cell))
    return int(match[1]) if match and 1 <= int(match[1]) <= LAST_WEEK else None


def first_week_of_season(seasons: Iterable[Sequence[int]]) -> int | None:
    """From each season's weeks in the table's order. Lower weeks lie in its second year."""
    orders = [list(weeks) for weeks in seasons]
    turning = [weeks[0] for weeks in orders if _turns_the_year(weeks)]
    if turning:
        return min(turning)
    weeks = sorted({week for each in orders for week in each})
    after_gaps = [later for week, later in pairwise(weeks) if later - week > SUMMER_GAP]
    return after_gaps[0] if len(after_gaps) == 1 else None


def _turns_the_year(weeks: list[int]) -> bool:
    drops = [week - later for week, later in pairwise(weeks) if later < week]
    return len(drops) == 1 and drops[0] > NEW_YEAR_DROP


class DateReadings(NamedTuple):
    """What a value means in either order. None is no date in that order."""

    day_first: date | None
    month_first: date | None
    week: WeekNumber | None = None


def looks_like_date(value: str) -> bool:
    """True for a date in form, even an impossible one, but never for what could be a count."""
    if not 6 <= len(value) <= 50 or SERIAL.fullmatch(value) or MILLISECONDS.fullmatch(value):
        return False
    text = _bare(value)
    return bool(DAY_AND_MONTH.fullmatch(text)) or is_date(value)


def is_date(value: str, weeks: bool = False) -> bool:
    return any(_readings(value, weeks)[:2])


def is_range(value: str) -> bool:
    return RANGE.search(_bare(value)) is not None


def week_number(value: str, weeks: bool = False) -> WeekNumber | None:
    return _readings(value, weeks).week


def parse_dates(
    values: Sequence[str],
    chosen: DateOrder | None = None,
    fallback: DateOrder | None = None,
    weeks: bool = False,
    system: WeekSystem = "iso-week",
) -> Dates:
    """`chosen` is binding; `fallback` counts only where the values leave the order open.

    A numbered week gives its last day. `weeks` allows one without a letter, such as 202109.
    """
    if not chosen and _are_short_iso(values):
        values = [f"20{value}" for value in values]
    readings = []
    for value in values:
        readings.append(_in_system(value, _readings(value, weeks), system))
        _check_date(value, readings[-1])
    order = chosen or _settle_order(values, readings, fallback)
    days = [each.day_first if order == "day-first" else each.month_first for each in readings]
    if None in days:
        raise CellError(values[days.index(None)], f"is not a {order} date. Check --date-order")
    return np.array(days, dtype="datetime64[D]")


def _in_system(value: str, readings: DateReadings, system: WeekSystem) -> DateReadings:
    if readings.week is None:
        return readings
    if day := week_end(readings.week, system):
        return DateReadings(day, day)
    name, other = ("ISO", "mmwr-week") if system == "iso-week" else ("MMWR", "iso-week")
    if readings.day_first:
        raise CellError(value, f"is no {name} week. Correct it, or pass --dates-are {other}")
    raise CellError(value, f"is no week of {readings.week[0]}, by ISO or by MMWR. Correct it")


def _are_short_iso(values: Sequence[str]) -> bool:
    """21-03-01, 21-03-02, 21-03-03 are days in a row, not the 21st of March in three years."""
    if not all(re.fullmatch(r"\d\d[-/.]\d\d[-/.]\d\d", value) for value in values):
        return False
    days = [_date(value[:2], value[3:5], value[6:]) for value in values]
    if None in days:
        return False
    years_if_last = {value[6:] for value in values}
    years_if_first = {value[:2] for value in values}
    return _is_regular(days) or len(years_if_last) > max(20, 5 * len(years_if_first))


def _check_date(value: str, readings: DateReadings) -> None:
    day = readings.day_first or readings.month_first
    if day is None:
        raise CellError(value, NOT_A_DATE)
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise CellError(value, f"lies in the year {day.year}. Correct the year")


def _settle_order(
    values: Sequence[str], readings: list[DateReadings], fallback: DateOrder | None
) -> DateOrder:
    pairs = list(zip(values, readings, strict=True))
    day_first = [value for value, each in pairs if each.month_first is None]
    month_first = [value for value, each in pairs if each.day_first is None]
    if day_first and month_first:
        rare, usual = sorted((day_first, month_first), key=len)
        raise CellError(
            rare[0], f"has day and month in another order than {quoted(usual[0])}. Use one order"
        )
    if month_first:
        return "month-first"
    undecided = [value for value, each in pairs if each.day_first != each.month_first]
    # Dots are the German form, and no country writes the month first with them.
    if day_first or all(re.search(r"\d\. ?\d\d?\.", value) for value in undecided):
        return "day-first"
    by_day = _is_regular([each.day_first for each in readings])
    if by_day != _is_regular([each.month_first for each in readings]):
        return "day-first" if by_day else "month-first"
    if fallback:
        return fallback
    raise CellError(
        undecided[0],
        "may have the day or the month first. "
        "Pass --date-order day-first or --date-order month-first",
    )


def _is_regular(days: list[date | None]) -> bool:
    """Three or more consecutive days or weeks."""
    steps = np.diff(sorted({day.toordinal() for day in days if day}))
    return len(steps) >= 2 and set(steps.tolist()) in ({1}, {7})


def _bare(value: str) -> str:
    """Without weekday and time. The day is the one written, whatever the time zone."""
    if not value.isascii():
        value = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", value))
        value = ERA.sub(_western_year, re.sub(r"\([月火水木金土日]\)$", "", value))
    # R writes an X before a column's name that starts with a digit.
    text = re.sub(r"^('|x(?=\d+\.\d+\.\d))", "", " ".join(value.lower().split()))
    return TIME.sub("", WEEKDAY.sub("", text))


def _western_year(era: re.Match[str]) -> str:
    return str(YEAR_BEFORE_ERA[era[1]] + int(era[2].replace("元", "1")))


@lru_cache(maxsize=2**15)
def _readings(value: str, weeks: bool) -> DateReadings:
    if len(value) == len("2021-11-30") and value[4] == value[7] == "-" and value[:2] == "20":
        with suppress(ValueError):
            day = date.fromisoformat(value)
            return DateReadings(day, day)
    if len(value) > 50 or not any(map(str.isdigit, value)):
        return DateReadings(None, None)
    text = _bare(value)
    for pattern in UNAMBIGUOUS + BARE_WEEKS if weeks else UNAMBIGUOUS:
        if match := re.fullmatch(pattern, text):
            return _only_reading(match.groupdict())
    if match := DAY_AND_MONTH.fullmatch(text):
        first, _, second, year = match.groups()
        return DateReadings(_date(year, second, first), _date(year, first, second))
    if match := SERIAL.fullmatch(text):
        day = SERIAL_ORIGIN + timedelta(days=int(match[1]))
        return DateReadings(day, day)
    if MILLISECONDS.fullmatch(text):
        # Midnight in a time zone east of Greenwich is the evening before in UTC.
        day = date(1970, 1, 1) + timedelta(milliseconds=int(text), hours=3)
        return DateReadings(day, day)
    return _end_of_range(text)


def _end_of_range(text: str) -> DateReadings:
    """A week written as its first and its last day."""
    if len(ends := RANGE.split(text)) != 2:
        return DateReadings(None, None)
    first, last = (_readings(end, False)[:2] for end in ends)
    day_first, month_first = (
        end if start and end and (end - start).days == 6 else None
        for start, end in zip(first, last, strict=True)
    )
    return DateReadings(day_first, month_first)


def _only_reading(parts: dict[str, str]) -> DateReadings:
    if "week" not in parts:
        day = _date(parts["year"], parts["month"], parts["day"])
        return DateReadings(day, day)
    number = (int(parts["year"]), int(parts["week"]))
    sunday = week_end(number, "iso-week")
    if weekday := parts.get("weekday"):
        day = sunday and sunday - timedelta(days=7 - int(weekday))
        return DateReadings(day, day)
    day = sunday or week_end(number, "mmwr-week")
    return DateReadings(day, day, number)


def _date(year: str, month: str, day: str) -> date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return date(century + int(year), MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None


def stray_date(dates: Dates, are_cases: bool = False) -> int | None:
    """The index of a date that makes the span too long, or that lies far from all others.

    Cases of a rare disease may lie years apart.
    """
    days = dates.astype(np.int64)
    first = days.min()
    distinct = np.flatnonzero(np.bincount(days - first)) + first
    if distinct[-1] - first >= limits.MAX_SPAN_DAYS:
        return int(np.abs(days - np.median(days)).argmax())
    far = max(STRAY_DAYS, (distinct[-1] - first) / 2 * are_cases)
    if len(distinct) > 2 and distinct[1] - first > far:
        return int(days.argmin())
    if len(distinct) > 2 and distinct[-1] - distinct[-2] > far:
        return int(days.argmax())
    return None


def far_away(value: str, dates: Dates) -> str:
    middle = np.sort(dates)[len(dates) // 2]
    return (
        f"{quoted(value)} lies years from the other dates, which are around {middle}. "
        f"Correct the year; a table may span at most {limits.MAX_SPAN_DAYS:,} days"
    )


def usual_weekday(dates: Dates) -> int | None:
    """That of nine in ten distinct dates."""
    times = np.bincount(weekdays(np.unique(dates)))
    return int(times.argmax()) if times.max() >= max(USUAL_SHARE * times.sum(), 2) else None
