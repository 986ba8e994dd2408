"""What each signal says of a disease in a place, and which of them leads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from site_builder.analysis.estimates import EstimatedSeries
from site_builder.analysis.headline import (
    SILENT_DAYS,
    Headline,
    TrendCategory,
    has_incidence,
    headline_of,
)
from site_builder.analysis.timeline import succession, timeline_of
from site_builder.model.dataset import SourceStatus
from site_builder.model.level import Level, LevelScale
from site_builder.model.place import Place
from site_builder.model.results import Forecast, Reason, Timeline, unconfirmed_backlogs
from site_builder.model.series import WEEKLY, Adjustment, Signal
from site_builder.model.source import terms_of


@dataclass(frozen=True, eq=False)
class SignalSummary:
    """`estimates` holds a source's series and those that continue it, oldest first.

    Of these, `shown` make up the timeline, and the last of them gives the headline. Data that
    end more than four weeks before now are not current, even if their source only pauses.
    """

    place: Place
    estimates: Sequence[EstimatedSeries]
    shown: Sequence[EstimatedSeries]
    sources: Mapping[str, SourceStatus]
    headline: Headline
    is_current: bool
    # Its position among the disease's sources.
    order: int = 0
    forecast: Forecast | Reason | None = None

    @property
    def newest(self) -> EstimatedSeries:
        return self.shown[-1]

    @property
    def signal(self) -> Signal:
        return self.newest.series.signal

    @property
    def source(self) -> SourceStatus:
        return self.sources[self.newest.series.source]

    @property
    def key(self) -> str:
        """Tells it from the place's other signals, and stays when a new source continues it."""
        return f"{self.estimates[0].series.source}.{self.signal.kind}"

    @property
    def is_living(self) -> bool:
        return self.headline.verdict != TrendCategory.STOPPED

    @property
    def level(self) -> Level | None:
        return self.newest.level_on(self.newest.known.last_report) if self.is_living else None

    @property
    def is_broken(self) -> bool:
        return self.newest.scale == "broken"

    @property
    def is_nowcast(self) -> bool:
        """Whether the headline's weekly value is more, or less, than was reported so far."""
        found, end = self.newest.nowcast, self.headline.week_end
        if found is None or end is None:
            return False
        weeks = zip(found.dates, found.reported, found.median, strict=True)
        return any(0 <= (end - day).days < WEEKLY and was != will for day, was, will in weeks)

    @property
    def terms(self) -> str:
        """The licence that passes on to all that is derived from it, if there is one."""
        return terms_of(self.sources.values()).text

    @property
    def credit(self) -> str:
        names = dict.fromkeys(self.sources[each.series.source].name for each in self.shown)
        return ", ".join(filter(None, [*names, self.terms]))

    @property
    def unconfirmed_backlogs(self) -> list[Adjustment]:
        return unconfirmed_backlogs(self.newest.r_series.adjustments, self.newest.known.end)

    def only(self, estimated: EstimatedSeries, today: date) -> "SignalSummary":
        """What one of its series says by itself."""
        return _summary(self.place, [estimated], self.sources, today)

    @cached_property
    def timeline(self) -> Timeline:
        names = {key: each.name for key, each in self.sources.items()}
        return timeline_of(self.shown, names, self.credit)


def signals_of(
    place: Place,
    estimates: Sequence[EstimatedSeries],
    sources: Mapping[str, SourceStatus],
    today: date,
) -> list[SignalSummary]:
    """From a place's series of one disease, in the order of its sources."""
    found = (_summary(place, line, sources, today) for line in _lines(estimates, sources))
    return [replace(each, order=order) for order, each in enumerate(found)]


def headline_by_source(
    place: Place, estimates: Sequence[EstimatedSeries], source: SourceStatus, today: date
) -> Headline:
    """A place is measured against its source's newest data, and the source against today."""
    if source.overdue:
        return headline_of(place, estimates, date.max)
    goes_on = source.live or source.state == "own"
    return headline_of(place, estimates, (goes_on and source.last_date) or today)


def _lines(
    estimates: Sequence[EstimatedSeries], sources: Mapping[str, SourceStatus]
) -> list[list[EstimatedSeries]]:
    lines: dict[tuple[str | None, str], list[EstimatedSeries]] = {}
    for each in estimates:
        source, kind = each.series.source, each.series.signal.kind
        line = lines.get((sources[source].continues, kind), [])
        line.append(each)
        lines[source, kind] = line
    return list({id(line): line for line in lines.values()}.values())


def _summary(
    place: Place, line: list[EstimatedSeries], sources: Mapping[str, SourceStatus], today: date
) -> SignalSummary:
    shown = succession(line)
    # Beside a living daily source, a weekly one waits until it adds a whole week.
    ends = [each.series.last_report or date.min for each in (shown[-1], line[-1])]
    if sources[shown[-1].series.source].overdue and ends[1] > ends[0]:
        shown = [shown[-1], line[-1]]
    own = {each.series.source: sources[each.series.source] for each in line}
    headline = headline_by_source(place, shown, own[shown[-1].series.source], today)
    age = (today - (headline.last_report or date.min)).days
    current = headline.verdict != TrendCategory.STOPPED and age <= SILENT_DAYS
    forecast = None if headline.verdict == TrendCategory.STOPPED else shown[-1].forecast
    return SignalSummary(place, line, shown, own, headline, current, forecast=forecast)


# A place that trails the rest of its source by more than this is late.
LATE_DAYS = 14
STEADY_DAYS = 4 * WEEKLY
# How much better a series must be for each fault that its interval does not show.
HANDICAP = 2
# Beyond so many earlier seasons, the steadier measure gives the level rather than the longer one.
ENOUGH_SEASONS = 3
IN_CARE = ("admissions", "emergency-visits", "consultations")


def ranked(signals: Sequence[SignalSummary]) -> list[SignalSummary]:
    """The lead first. Among equals, the order of the disease's sources holds."""
    if len(signals) == 1:
        return list(signals)
    return sorted(signals, key=_rank)


def _rank(signal: SignalSummary) -> tuple[float, ...]:
    headline = signal.headline
    if not signal.is_living:
        return 1, -(headline.last_case or date.min).toordinal()
    return (
        0,
        signal.is_broken,
        signal.signal.kind == "deaths",
        not signal.is_current or _is_late(signal),
        headline.estimate is None,
        not _is_steady(signal.newest),
        _vagueness(signal.newest),
    )


def level_giver(signals: Sequence[SignalSummary]) -> SignalSummary:
    """Of ranked signals, the current one with the longest sound past. Without a level, the lead."""
    others = [each for each in signals[1:] if each.is_current and each.signal.kind != "deaths"]
    having = [each for each in (signals[0], *others) if each.level]
    return max(having, key=_soundness, default=signals[0])


def _soundness(signal: SignalSummary) -> tuple[int, ...]:
    """A share does not move with the number of hospitals or tests, and admissions hardly do."""
    scale, measure = signal.newest.scale, signal.signal
    assert isinstance(scale, LevelScale)
    in_care = measure.kind in IN_CARE
    steadiness = 2 * in_care + (measure.is_rate if in_care else scale.of_positivity)
    return not _is_late(signal), min(scale.seasons, ENOUGH_SEASONS), steadiness, scale.seasons


def _is_late(signal: SignalSummary) -> bool:
    """Against its own source, so that the days on which the sources release do not matter."""
    own, newest = signal.headline.last_report, signal.source.last_date
    return bool(own and newest and (newest - own).days > LATE_DAYS)


def _is_steady(estimated: EstimatedSeries) -> bool:
    """A series that hovers around enough cases would take and lose the lead week by week."""
    return bool(
        np.isin(estimated.r_series.reasons[-STEADY_DAYS:], (Reason.NONE, Reason.NO_REPORT)).all()
    )


def _vagueness(estimated: EstimatedSeries) -> float:
    """The usual width of its interval, times the age of its newest R when that is published."""
    series = estimated.series
    # A week that is still running comes and goes with the day of the release.
    running = series.cadence if series.ends_unfinished else 0
    left_out = max((series.end - estimated.known.end).days - running, 0)
    age = (series.start - estimated.r_series.start).days + series.cadence + left_out
    return estimated.usual_width * age * float(HANDICAP ** _faults(estimated))


def _faults(estimated: EstimatedSeries) -> int:
    """No count of the ill behind it, and no past to give it a level."""
    signal = estimated.series.signal
    return (not has_incidence(signal)) + (not isinstance(estimated.scale, LevelScale))
