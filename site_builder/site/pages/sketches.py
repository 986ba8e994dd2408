"""The small charts that stand inside a place's page: their lines, as SVG path data."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from site_builder.analysis.estimates import EstimatedSeries
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.language import Language
from site_builder.methods.levels import seasons_of, weekly_values
from site_builder.model.day_arrays import placed
from site_builder.model.level import Level, LevelScale, Season
from site_builder.model.results import MEDIAN_AND_95, Forecast
from site_builder.model.series import DAY, WEEKLY, Floats

WIDTH, HEIGHT = 330, 150
LEFT, RIGHT, TOP, BOTTOM = 4, 326, 16, 130
RECENT_WEEKS = 26
# The forecast's band is cut off here, so that it cannot flatten the reports.
HEADROOM = 1.6
EARLIER_SEASONS = 6
LABEL_HEIGHT = 12
# The axis of R runs from 1 / limit to the first of these limits that has room for the answer.
R_LIMITS = (1.25, 1.5, 2, 3, 5)


@dataclass(frozen=True)
class Scale:
    """From days after `first`, and values, to the sketch's units."""

    first: date
    days: int
    top: float

    def x(self, days: Floats) -> Floats:
        return LEFT + (RIGHT - LEFT) * days / self.days

    def y(self, values: Floats) -> Floats:
        return BOTTOM - (BOTTOM - TOP) * np.clip(values / self.top, 0, 1)

    def axis(self, language: Language) -> Markup:
        return _months(self.first, self.days, language)


# Most sketches of a site show the same weeks.
@lru_cache(maxsize=256)
def _months(first: date, length: int, language: Language) -> Markup:
    """A mark and a name for the first of each month, or of every second one, that has room."""
    days = (first + day * DAY for day in range(round(length * 0.92)))
    firsts = [day for day in days if day.day == 1][:: 1 if length < 300 else 2]
    at = {day: round(LEFT + (RIGHT - LEFT) * (day - first).days / length) for day in firsts}
    marks = "".join(f"M{x} {BOTTOM}v4" for x in at.values())
    name = Markup('<text x="{}" y="{}">{}</text>')
    names = (name.format(x + 2, BOTTOM + 15, language.date(day, "MMM")) for day, x in at.items())
    line = Markup('<path class="axis" d="M{} {}H{}{}"/>').format(LEFT, BOTTOM, RIGHT, marks)
    return line + Markup().join(names)


@dataclass(frozen=True)
class Sketch:
    """`paths` are by their style's name, back to front. `lines` run across, each with its label."""

    scale: Scale
    paths: dict[str, str]
    lines: list[tuple[int, float]]
    levels: list[tuple[int, Level]] = field(default_factory=list)
    seasons: list[Season] = field(default_factory=list)
    # How many of the last `lines` have their value written on them.
    labelled: int = 1


class GroupRow(NamedTuple):
    """`amount` is the newest week's, per head if that is known, and `share` is of the largest."""

    group: str
    signal: SignalSummary
    amount: float | None
    share: float
    is_comparable: bool


@dataclass(frozen=True)
class Figures:
    """All that is drawn of one disease, in any language. `recent` has the lead first."""

    recent: dict[SignalSummary, Sketch]
    seasons: tuple[SignalSummary, Sketch] | None
    r: Sketch | None
    ages: list[GroupRow]


def figures_of(summary: DiseaseSummary, seasonal: bool) -> Figures:
    shown = (each for each in summary.signals if each.is_living and each not in summary.duplicates)
    signal = seasonal_signal(summary)
    seasons = signal and seasons_sketch(signal, seasonal)
    return Figures(
        {each: sketch for each in shown if (sketch := recent_sketch(each))},
        (signal, seasons) if signal and seasons else None,
        # The many areas say in words how far they lean on others.
        r_sketch(summary) if summary.place.kind != "area" else None,
        group_rows(summary),
    )


def group_rows(summary: DiseaseSummary) -> list[GroupRow]:
    """Sources cut their age bands differently, so all are of the one that has the most to say."""
    by_signal: dict[str, dict[str, SignalSummary]] = {}
    for group, own in summary.groups.items():
        for each in own.signals:
            if each.is_current:
                by_signal.setdefault(each.key, {})[group] = each
    groups = max(
        by_signal.values(),
        key=lambda own: sum(bool(s.headline.estimate) + bool(s.level) for s in own.values()),
        default={},
    )
    if len(groups) < 2 or not any(each.headline.estimate for each in groups.values()):
        return []
    # One date stands under the figure, so a band that has fallen behind is left out.
    newest = max(each.headline.last_report or date.min for each in groups.values())
    groups = {group: s for group, s in groups.items() if s.headline.last_report == newest}
    per_head = all(each.headline.incidence is not None for each in groups.values())
    amounts = [
        s.headline.incidence if per_head else s.headline.weekly_value for s in groups.values()
    ]
    largest = max(filter(None, amounts), default=1)
    return [
        GroupRow(group, each, amount, (amount or 0) / largest, per_head or each.signal.is_rate)
        for (group, each), amount in zip(groups.items(), amounts, strict=True)
    ]


def recent_sketch(signal: SignalSummary) -> Sketch | None:
    """Half a year of weeks as reported, what is still to come of them, and the forecast."""
    newest = signal.newest
    ends, expected = weekly_values(newest.known)
    ends, expected = ends[-RECENT_WEEKS:], expected[-RECENT_WEEKS:]
    if not np.isfinite(expected).any():
        return None
    reported = weekly_values(newest.series.until(newest.known.end))[1][-RECENT_WEEKS:]
    ahead = (
        signal.forecast.quantiles[:, MEDIAN_AND_95]
        if isinstance(signal.forecast, Forecast)
        else np.empty((0, 3))
    )
    highest = np.nanmax([*expected, *reported, *ahead[:, 0]])
    top = _round_above(max(highest, min(ahead.max(initial=0), HEADROOM * highest)))
    first = ends[-1].item() - (RECENT_WEEKS * WEEKLY - 1) * DAY
    scale = Scale(first, (RECENT_WEEKS + len(ahead)) * WEEKLY, top)
    middles = scale.x((ends - np.datetime64(first)).astype(float) - 2.5)
    before = scale.x(np.arange(3.5, (RECENT_WEEKS - len(ends)) * WEEKLY, WEEKLY, dtype=np.float64))
    unreported = np.concatenate([before, middles[np.isnan(expected)]])
    paths = {
        "gap": _strokes(unreported, np.array(BOTTOM), np.array(TOP)),
        "bars": _strokes(middles, scale.y(0 * reported), scale.y(reported)),
        "rest": _strokes(
            middles, scale.y(reported), scale.y(np.where(expected > reported, expected, np.nan))
        ),
        "whiskers": _whiskers(newest, scale),
        **_fan(ahead, scale),
    }
    return Sketch(scale, {name: path for name, path in paths.items() if path}, _lines(scale))


def r_sketch(summary: DiseaseSummary) -> Sketch | None:
    """Half a year of the headline's R with its interval, over each signal's own, on a log axis."""
    if not (estimate := summary.headline.estimate):
        return None
    days, curve = RECENT_WEEKS * WEEKLY, summary.r_series
    first, offsets = estimate.day - days * DAY, np.arange(0, days + 1, WEEKLY)

    def logs(values: Floats, start: date) -> Floats:
        return np.log(np.maximum(placed(values, start, first, days + 1)[offsets], 1e-3))

    r, lower, upper = (logs(each, curve.start) for each in (curve.r, curve.lower, curve.upper))
    reach = np.nanmax(np.abs([*r, *lower[-8:], *upper[-8:]]))
    limit = next((each for each in R_LIMITS if math.log(each) >= reach), R_LIMITS[-1])
    scale = Scale(first, days, 2 * math.log(limit))
    x = scale.x(offsets.astype(float))

    def y(values: Floats) -> Floats:
        return scale.y(values + math.log(limit))

    curves = (each.newest.r_series for each in summary.weights)
    own = [logs(each.r, each.start) for each in curves if each is not curve]
    # Cut off at the edge, a signal would seem to run level there.
    inside = (np.where(np.abs(each) <= math.log(limit), each, np.nan) for each in own)
    paths = {
        "interval": _area(x, y(lower), y(upper)),
        "earlier": "".join(_curve(x, y(each)) for each in inside),
        "one": f"M{LEFT} {(TOP + BOTTOM) // 2}H{RIGHT}",
        "this": _curve(x, y(r)),
    }
    lines = [(BOTTOM, round(1 / limit, 2)), ((TOP + BOTTOM) // 2, 1), (TOP, limit)]
    return Sketch(scale, {name: path for name, path in paths.items() if path}, lines, labelled=3)


def seasonal_signal(summary: DiseaseSummary) -> SignalSummary | None:
    """The one that gives the level, or else the first sound one with more than a year."""
    signals = (
        s for s in (summary.level_signal, *summary.signals) if s.is_living and not s.is_broken
    )
    return next((s for s in signals if s.level or len(s.newest.known.counts) > 400), None)


def seasons_sketch(signal: SignalSummary, seasonal: bool) -> Sketch | None:
    """This season over those that its level rests on. Without a level, over the last ordinary ones.

    The weeks are those that the level measures, so that they can be held against its lines.
    """
    activity, basis = signal.newest.activity, signal.newest.scale
    if not (seasons := seasons_of(activity.graded if activity else signal.newest.known)):
        return None
    *past, now = seasons
    if isinstance(basis, LevelScale):
        past = [each for each in past if each.start in basis.season_starts]
    else:
        # A disease without seasons had its largest waves early, which would flatten the others.
        past = [each for each in past if not each.disrupted] if seasonal else past[-2:]
    shown = [*[s for s in past if np.isfinite(s.values).sum() > 4][-EARLIER_SEASONS:], now]
    if len(shown) < 2:
        return None
    scale = Scale(
        now.start, 365, _round_above(np.nanmax(np.concatenate([s.values for s in shown])))
    )
    *earlier, last, this = (
        _curve(scale.x((s.week_ends - np.datetime64(s.start)).astype(float)), scale.y(s.values))
        for s in shown
    )
    paths = {"earlier": "".join(earlier), "last": last, "this": this}
    lines, levels = _lines(scale)[-1:], _levels(signal.newest, signal.level, scale)
    return Sketch(scale, {name: path for name, path in paths.items() if path}, lines, levels, shown)


def _round_above(value: float) -> float:
    """A round number whose half is round too."""
    if not value > 0:
        return 2
    unit = 10.0 ** math.floor(math.log10(value))
    return next(step * unit for step in (1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10) if step * unit >= value)


def _lines(scale: Scale) -> list[tuple[int, float]]:
    return [((TOP + BOTTOM) // 2, scale.top / 2), (TOP, scale.top)]


def _levels(estimated: EstimatedSeries, now: Level | None, scale: Scale) -> list[tuple[int, Level]]:
    """Where each level begins, as far as there is room for its name. The present one first."""
    found: list[tuple[int, Level]] = []
    begins = estimated.scale.thresholds if isinstance(estimated.scale, LevelScale) else ()
    named = zip(list(Level)[1:], begins, strict=False)
    for level, value in sorted(named, key=lambda pair: (pair[0] != now, -pair[1])):
        y = round(float(scale.y(np.array(value))))
        if value < scale.top and all(abs(other - y) >= LABEL_HEIGHT for other, _ in found):
            found.append((y, level))
    return found


def _whiskers(estimated: EstimatedSeries, scale: Scale) -> str:
    """A daily nowcast's intervals do not add up to the week's, so it gets none."""
    found = estimated.nowcast
    if found is None or estimated.series.cadence != WEEKLY:
        return ""
    x = scale.x(np.array([(day - scale.first).days - 2.5 for day in found.dates]))
    low, high = scale.y(found.lower), scale.y(found.upper)
    return _strokes(x, low, np.where(low - high >= 2, high, np.nan))


def _fan(ahead: Floats, scale: Scale) -> dict[str, str]:
    if not len(ahead):
        return {}
    x = scale.x((RECENT_WEEKS + np.arange(len(ahead)) + 0.5) * WEEKLY)
    median, lower, upper = scale.y(ahead).T
    arrows = "".join(f"M{at - 4.25:.1f} {TOP}h8.5l-4.25-6z" for at in x[ahead[:, 2] > scale.top])
    return {"band": _strokes(x, lower, upper), "beyond": arrows, "median": _curve(x, median)}


def _strokes(x: Floats, start: Floats, end: Floats) -> str:
    """Upright lines, which the style widens to bars."""
    lines: Iterable[list[float]] = np.column_stack(np.broadcast_arrays(x, start, end)).tolist()
    return "".join(f"M{at:.1f} {a:.0f}V{b:.1f}" for at, a, b in lines if abs(a - b) > 0.05)


def _area(x: Floats, one: Floats, other: Floats) -> str:
    """Between two lines, wherever both are known."""
    known = np.flatnonzero(~np.isnan(one + other))
    outlines = (
        zip([*x[run], *x[run][::-1]], [*one[run], *other[run][::-1]], strict=True)
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        if len(run) > 1
    )
    return "".join(f"M{' '.join(f'{a:.0f} {b:.0f}' for a, b in each)}z" for each in outlines)


def _curve(x: Floats, y: Floats) -> str:
    """A week without a report leaves a gap."""
    known = np.flatnonzero(~np.isnan(y))
    points = np.column_stack([x[known], y[known]]).round().astype(int)
    moves = np.diff(points, axis=0, prepend=0).ravel().tolist()
    lifted = np.diff(known, prepend=-2) > 1
    # Each piece begins with a step of no length, so that a lone week shows as a dot.
    steps = "".join(["m%d %dl0 0" if each else " %d %d" for each in lifted.tolist()]) % tuple(moves)
    return steps.replace("m", "M", 1).replace(" -", "-")
