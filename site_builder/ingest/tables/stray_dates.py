"""A date far from every other one is a slip in the year, such as 2012 for 2021."""

import numpy as np

from site_builder.ingest.tables.faults import quoted
from site_builder.model import limits
from site_builder.model.series import Dates

STRAY_DAYS = 3 * 365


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
