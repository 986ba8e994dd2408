"""Numbered weeks. ISO weeks run from Monday to Sunday, and MMWR weeks from Sunday to Saturday."""

from calendar import SATURDAY, SUNDAY
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Literal

import numpy as np
from epiweeks import Week

from site_builder.model.series import Dates, Integers

WeekSystem = Literal["iso-week", "mmwr-week"]
# Year and week.
WeekNumber = tuple[int, int]

SYSTEMS: tuple[WeekSystem, ...] = ("iso-week", "mmwr-week")
LAST_WEEK = 53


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
