"""A place week by week, for the maps' slider."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.estimates import EstimatedSeries
from site_builder.analysis.headline import TOO_LITTLE, TrendCategory, verdict_of
from site_builder.analysis.signals import SignalSummary
from site_builder.model.day_arrays import placed
from site_builder.model.results import Reason
from site_builder.model.series import DAILY, DAY, WEEKLY, Floats, Integers


@dataclass(frozen=True, eq=False)
class WeeklyHistory:
    """Entry i is the reporting week that ends 7i days after the first, and the R that it gives."""

    verdicts: list[TrendCategory]
    # Days from the date of R to the end of the week.
    age: Integers
    r: Floats
    lower: Floats
    upper: Floats
    values: Floats
    borrowed: Floats


def week_ends(signals: Iterable[SignalSummary]) -> list[date]:
    """The Sundays from the first whole week of these signals to their last complete one."""
    starts, ends = zip(
        *((s.shown[0].series.start, s.newest.known.end) for s in signals), strict=True
    )
    first = min(starts) + 6 * DAY
    first += (6 - first.weekday()) * DAY
    return [first + week * WEEKLY * DAY for week in range((max(ends) - first).days // WEEKLY + 1)]


def history_of(signal: SignalSummary, first: date, weeks: int) -> WeeklyHistory:
    columns = np.full((8, weeks), np.nan)
    # The first source is written last, so that it holds for as long as it ran.
    for estimated in reversed(signal.shown):
        rows = _by_week(estimated, first, weeks)
        columns = np.where(np.isnan(rows[0]), columns, rows)
    reasons, growing, r, lower, upper, values, borrowed, age = columns
    verdicts = [*map(_verdict, reasons.tolist(), growing.tolist(), (borrowed == 1).tolist())]
    if not signal.is_living and signal.place.kind == "country":
        # Its closing zeros were no counts, as the headline says.
        last_case = signal.headline.last_case or date.min
        quiet = min(max((last_case - first).days // WEEKLY + 2, 0), weeks)
        verdicts[quiet:] = [TrendCategory.STOPPED] * (weeks - quiet)
    silent = np.array([verdict == TrendCategory.STOPPED for verdict in verdicts], dtype=bool)
    numbers = (np.where(silent, np.nan, each) for each in (r, lower, upper, values, borrowed))
    return WeeklyHistory(verdicts, np.nan_to_num(age).astype(np.int64), *numbers)


def filled_up(own: WeeklyHistory, other: WeeklyHistory) -> WeeklyHistory:
    """Each week as `own` has it, or where that is silent as `other` has it."""
    silent = np.array([verdict == TrendCategory.STOPPED for verdict in own.verdicts], dtype=bool)
    verdicts = [
        b if quiet else a for a, b, quiet in zip(own.verdicts, other.verdicts, silent, strict=True)
    ]
    numbers = {
        name: np.where(silent, getattr(other, name), getattr(own, name))
        for name in ("age", "r", "lower", "upper", "borrowed")
    }
    # Values of two signals are never spliced.
    return WeeklyHistory(verdicts, values=own.values, **numbers)


def _by_week(estimated: EstimatedSeries, first: date, weeks: int) -> Floats:
    """Each week as it stood on its last day with a report, since many send none on Sundays."""
    curve, known = estimated.curve, estimated.known
    daily = (
        curve.reasons.astype(float),
        curve.extras.get("p_growing"),
        curve.r,
        curve.lower,
        curve.upper,
        estimated.weekly,
        curve.extras.get("borrowed"),
    )
    monday = first - (WEEKLY - 1) * DAY
    days = np.array([placed(each, known.start, monday, weeks * WEEKLY) for each in daily])
    latest_first = days.reshape(len(daily), weeks, WEEKLY)[..., ::-1]
    reasons = latest_first[0]
    back = (~np.isnan(reasons) & (reasons != Reason.NO_REPORT)).argmax(axis=1)
    if known.cadence != DAILY:
        back[:] = (first - known.end).days % WEEKLY
    delay = (known.start - curve.start).days
    return np.vstack([latest_first[:, np.arange(weeks), back], back + delay])


def _verdict(reason: float, p_growing: float, borrowed: bool) -> TrendCategory:
    if reason == Reason.NONE:
        return verdict_of(p_growing, borrowed)
    if reason in TOO_LITTLE:
        return TrendCategory.TOO_FEW
    silent = np.isnan(reason) or reason == Reason.NO_REPORT
    return TrendCategory.STOPPED if silent else TrendCategory.NOT_ESTIMATED
