"""A place week by week: for the maps' slider, and the turns that the feeds tell."""

from calendar import SATURDAY, SUNDAY
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from site_builder.analysis.estimates import EstimatedSeries
from site_builder.analysis.headline import (
    TOO_LITTLE,
    Headline,
    TrendCategory,
    headline_of,
    verdict_of,
    with_estimate,
)
from site_builder.analysis.signals import SignalSummary
from site_builder.methods.rt.joint import JointEstimate
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.day_arrays import placed
from site_builder.model.level import Level
from site_builder.model.place import Place
from site_builder.model.results import Reason
from site_builder.model.series import DAILY, DAY, WEEKLY, Floats, Integers, Series

WEEKS = 6
# Older counts no longer move the newest estimate.
MEMORY_DAYS = 52 * WEEKLY


@dataclass(frozen=True, eq=False)
class Followed:
    """A place with its `headline`, its lead, the series that gives its level, and its joint R as
    known on each of the last days. Without that, the lead is estimated again.

    Another signal may be so many weeks `ahead` of the lead. A turn that it shows belongs to its
    week, or it would be told again when the lead has caught up.
    """

    place: Place
    headline: Headline
    lead: EstimatedSeries
    levels: EstimatedSeries
    as_known: RSeries | None = None
    ahead: int = 0

    @classmethod
    def of(
        cls,
        place: Place,
        headline: Headline,
        lead: EstimatedSeries,
        levels: EstimatedSeries,
        joint: JointEstimate | None,
    ) -> "Followed":
        if not (joint and joint.as_known):
            return cls(place, headline, lead, levels)
        newest = joint.as_known.start + (len(joint.as_known.r) - 1 + joint.delay) * DAY
        ahead = max((newest - lead.known.end).days // WEEKLY, 0)
        return cls(place, headline, lead, levels, joint.as_known, ahead)


@dataclass(frozen=True)
class WeekState:
    """What the data up to `end` say."""

    end: date
    headline: Headline
    level: Level | None


@dataclass(frozen=True)
class Change:
    before: WeekState
    after: WeekState

    @property
    def of_trend(self) -> bool:
        before, after = self.before.headline, self.after.headline
        both = before.estimate is not None and after.estimate is not None
        return both and before.verdict.direction != after.verdict.direction

    @property
    def of_level(self) -> bool:
        before, after = self.before.level, self.after.level
        return before is not None and after is not None and before != after


def changes_of(followed: Sequence[Followed], options: MethodChoices) -> list[list[Change]]:
    """Compares week with week, so that one turn gives one entry and not one each night."""
    cuts = {each: _weekly_cuts(each.lead.known) for each in followed if not each.as_known}
    curves = iter(run_method("trend", [cut for own in cuts.values() for cut in own], options))
    found = []
    for each in followed:
        if each.as_known:
            ends = _last_weeks(each.lead.known, each.ahead)
            headlines = {end: _as_known(each.lead, each.as_known, end) for end in ends}
        else:
            alone = (EstimatedSeries.of(cut, cut, next(curves)) for cut in cuts[each])
            headlines = {e.known.end: headline_of(each.place, [e], e.known.end) for e in alone}
        weeks = [WeekState(end, said, each.levels.level_on(end)) for end, said in headlines.items()]
        if weeks and each.lead.known.cadence == WEEKLY:
            # The newest entry has the page's own figures.
            level = each.levels.level_on(each.levels.known.last_report)
            weeks[-1] = WeekState(weeks[-1].end, each.headline, level)
        changes = (Change(*pair) for pair in pairwise(weeks))
        found.append([each for each in changes if each.of_trend or each.of_level])
    return found


def _as_known(lead: EstimatedSeries, joint: RSeries, end: date) -> Headline:
    (value,) = placed(lead.weekly, lead.known.start, end, 1).tolist()
    weekly_value = None if np.isnan(value) else value
    headline = Headline(
        TrendCategory.NOT_ESTIMATED, end, None, week_end=end, weekly_value=weekly_value
    )
    day = (end - lead.known.start + (lead.r_series.start - joint.start)).days
    return with_estimate(headline, joint, day) if 0 <= day < len(joint.r) else headline


def _last_weeks(series: Series, ahead: int = 0) -> list[date]:
    """Their last days. The weeks of daily counts end on Sundays."""
    last = series.end
    if series.cadence != WEEKLY:
        last -= (last.weekday() + 1) % WEEKLY * DAY
    return [last + (ahead - weeks) * WEEKLY * DAY for weeks in range(WEEKS, -1, -1)]


def _weekly_cuts(series: Series) -> list[Series]:
    cuts = map(series.until, _last_weeks(series))
    return [cut.since(cut.end - (MEMORY_DAYS - 1) * DAY) for cut in cuts if len(cut.counts)]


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
    """From the first whole week of these signals to their last complete one.

    Weeks end on Sunday, or on Saturday if those of most weekly reports do, as CDC's.
    """
    starts, known = zip(*((s.shown[0].series.start, s.newest.known) for s in signals), strict=True)
    weekdays = [each.end.weekday() for each in known if each.cadence == WEEKLY]
    weekday = SATURDAY if 2 * weekdays.count(SATURDAY) > len(weekdays) else SUNDAY
    first, last = min(starts) + 6 * DAY, max(each.end for each in known)
    first += (weekday - first.weekday()) % WEEKLY * DAY
    return [first + week * WEEKLY * DAY for week in range((last - first).days // WEEKLY + 1)]


def history_of(signal: SignalSummary, first: date, weeks: int) -> WeeklyHistory:
    columns = np.full((8, weeks), np.nan)
    # The first source is written last, so that it holds for as long as it ran.
    for estimated in reversed(signal.shown):
        known = estimated.known
        back = None if known.cadence == DAILY else (first - known.end).days % WEEKLY
        rows = _by_week(estimated.r_series, known.start, estimated.weekly, first, weeks, back)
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


def joint_history(joint: JointEstimate, values: Floats, first: date) -> WeeklyHistory:
    """Each week on its last day with a report, beside these weekly `values`."""
    start = joint.r_series.start + joint.delay * DAY
    rows = _by_week(joint.r_series, start, None, first, len(values))
    reasons, growing, r, lower, upper, _, borrowed, age = rows
    verdicts = [*map(_verdict, reasons.tolist(), growing.tolist(), (borrowed == 1).tolist())]
    return WeeklyHistory(verdicts, age.astype(np.int64), r, lower, upper, values, borrowed)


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


def _by_week(
    curve: RSeries,
    start: date,
    values: Floats | None,
    first: date,
    weeks: int,
    back: int | None = None,
) -> Floats:
    """Each week as it stood so many days `back` from its end, or else on its last day with a
    report, since many send none on Sundays. The reports behind the curve begin on `start`."""
    daily = (
        curve.reasons.astype(float),
        curve.extras.get("p_growing"),
        curve.r,
        curve.lower,
        curve.upper,
        values,
        curve.extras.get("borrowed"),
    )
    opening = first - (WEEKLY - 1) * DAY
    days = np.array([placed(each, start, opening, weeks * WEEKLY) for each in daily])
    latest_first = days.reshape(len(daily), weeks, WEEKLY)[..., ::-1]
    reasons = latest_first[0]
    reported = (~np.isnan(reasons) & (reasons != Reason.NO_REPORT)).argmax(axis=1)
    days_back = reported if back is None else np.full(weeks, back)
    age = days_back + (start - curve.start).days
    return np.vstack([latest_first[:, np.arange(weeks), days_back], age])


def _verdict(reason: float, p_growing: float, borrowed: bool) -> TrendCategory:
    if reason == Reason.NONE:
        return verdict_of(p_growing, borrowed)
    if reason in TOO_LITTLE:
        return TrendCategory.TOO_FEW
    silent = np.isnan(reason) or reason == Reason.NO_REPORT
    return TrendCategory.STOPPED if silent else TrendCategory.NOT_ESTIMATED
