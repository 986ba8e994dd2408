"""The panel of reports: their bars, what is still expected, and what was odd about them."""

import math
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from site_builder.analysis.words import quantity
from site_builder.config.language import Language
from site_builder.model.results import Nowcast, Timeline
from site_builder.model.series import WEEKLY, AdjustmentKind, Flags, Floats, Integers, Signal
from site_builder.model.text import N_
from site_builder.site.pictures import axes, marks, text, theme
from site_builder.site.pictures.axes import AxisScale, Calendar
from site_builder.site.pictures.frame import Key
from site_builder.site.pictures.marks import Box, Label, Mark, Polylines, Shape, bin_means, runs

_MOST_BARS = 400
# A bar of some size that is so many times its seven neighbours on each side is a dump.
_SPIKE_RATIO, _SMALLEST_SPIKE, _NEIGHBOURS = 4, 30, 7
# Narrower bars touch each other.
_NARROWEST_SEPARATE_BAR = 3
_CROSS_SPACING = 8


@dataclass(frozen=True, eq=False)
class Bars:
    """Bar n spans the days from `starts[n]` up to `stops[n]`, counted from the period's first.

    Heights are per day, or per week if `weekly`. Each is a mean over `averaged` days.
    The rows of `expected` are what each height will become and its 95% bounds, or NaN.
    """

    starts: Integers
    stops: Integers
    heights: Floats
    expected: Floats
    incomplete: Flags
    weekly: bool
    averaged: int = 1
    ceiling: float = 1.0
    gaps: tuple[slice, ...] = ()

    @property
    def cut_off(self) -> Flags:
        return self.heights > self.ceiling

    @property
    def nowcast(self) -> Flags:
        return np.asarray(np.isfinite(self.expected.sum(axis=0)))


def bars_of(shown: Timeline, averaged: bool) -> Bars:
    """A bar for each report or, if `averaged`, for each whole number of weeks."""
    bars, days = _reports(shown), len(shown.cases)
    size = WEEKLY * math.ceil(days / WEEKLY / _MOST_BARS)
    if averaged and not (bars.weekly and size == WEEKLY):
        bars = _averaged(bars, days, size)
    elif (placeholders := _placeholders(shown)).any():
        bars = _reports(shown, placeholders)
    return replace(bars, ceiling=_ceiling(bars, shown), gaps=_gaps(bars, shown))


def name(signal: Signal, bars: Bars, language: Language) -> str:
    words = quantity(signal, language, bars.weekly)
    if bars.weekly or bars.averaged == 1:
        return words
    means = language.gettext("%(quantity)s, %(days)s-day means")
    return means % {"quantity": words, "days": bars.averaged}


def ticks(signal: Signal, bars: Bars) -> list[float]:
    return axes.linear_ticks(0, bars.ceiling, 5, least_step=0 if signal.is_rate else 1)


def keys(shown: Timeline, bars: Bars) -> list[Key]:
    kinds = {one.kind for one in shown.adjustments}
    candidates = {
        Key(N_("Late report, spread"), "rug", theme.ADJUSTED): "spread" in kinds,
        Key(N_("Backlog"), "diamond", theme.ADJUSTED): "backlog" in kinds,
        Key(N_("Correction"), "down", theme.ADJUSTED): _corrections(shown).size,
        Key(N_("New way of counting"), "dot", theme.ADJUSTED): "step" in kinds,
        Key(N_("Holidays, allowed for"), "up", theme.ADJUSTED): "holiday" in kinds,
        Key(N_("Odd report, set aside"), "square", theme.ADJUSTED): "outlier" in kinds,
        Key(N_("Implausible, held back"), "cross", theme.ADJUSTED): shown.held_back,
    }
    return [*_bar_keys(bars, len(shown.cases)), *(k for k, drawn in candidates.items() if drawn)]


def _bar_keys(bars: Bars, days: int) -> list[Key]:
    # Among years of bars, a few pale days cannot be seen.
    pale_share = (bars.stops - bars.starts)[bars.incomplete & ~bars.nowcast].sum() / days
    candidates = {
        Key(N_("Still expected, 95% interval"), "rest", theme.INCOMPLETE, 1): bars.nowcast.any(),
        Key(N_("Incomplete"), "area", theme.INCOMPLETE, 1): pale_share > 0.005,
        Key(N_("No report"), "cross", theme.MUTED): bars.gaps,
        Key(N_("Bar cut off"), "up", theme.MUTED): bars.cut_off.any(),
    }
    return [key for key, drawn in candidates.items() if drawn]


def shapes(shown: Timeline, bars: Bars, calendar: Calendar, y: AxisScale, box: Box) -> list[Shape]:
    drawn = _bar_shapes(bars, calendar, y, box)
    if not (shown.adjustments or shown.held_back or (shown.cases < 0).any()):
        return drawn
    tops = np.append(_tops(bars.heights, y, box), box.bottom)

    def above_bars(days: Floats) -> tuple[Floats, Floats]:
        # One mark stands for all that it would hide.
        days = days[np.unique(calendar(days) // 7, return_index=True)[1]] if days.size else days
        under = bars.stops.searchsorted(days, side="right")
        heights, middles = tops[under], days + 0.5 - 3 * bars.weekly
        return calendar(middles.clip(0.5)), np.where(heights > box.top, heights - 5, box.top + 6)

    x, above = above_bars(_corrections(shown))
    holidays, above_holidays = above_bars(_days_of(shown, "holiday"))
    odd, above_odd = above_bars(_days_of(shown, "outlier"))
    held = _held_back(shown)
    middles = calendar(held + 1 - np.maximum(shown.covers[held], 1) / 2)
    return [
        *drawn,
        _rug(shown, calendar, box),
        Shape(marks.diamonds(*above_bars(_days_of(shown, "backlog"))), theme.ADJUSTED),
        Shape(marks.triangles(x, above + 3, -5), theme.ADJUSTED),
        Shape(marks.dots(*above_bars(_days_of(shown, "step"))), theme.ADJUSTED, 5),
        Shape(marks.triangles(holidays, above_holidays - 3, 5), theme.ADJUSTED),
        Shape(marks.squares(odd, above_odd), theme.ADJUSTED, crisp=True),
        Shape(marks.crosses(middles, box.bottom - 5, 3), theme.ADJUSTED, 1.8),
    ]


def _bar_shapes(bars: Bars, calendar: Calendar, y: AxisScale, box: Box) -> list[Shape]:
    left, right, top = calendar(bars.starts), calendar(bars.stops), _tops(bars.heights, y, box)
    pale = bars.incomplete & ~bars.nowcast
    # The baseline runs only under days with a report, which tells a zero from a gap.
    reported = Shape(_stretches(left, right, box.bottom), theme.BARS, 1.5, crisp=True)
    cut_off = marks.triangles((left + right)[bars.cut_off] / 2, box.top - 6, 6)
    rest, interval = _expected(bars, left, right, y, box)
    return [
        *rest,
        *_filled(left, right, top, box.bottom, ~pale, theme.BARS),
        *_filled(left, right, top, box.bottom, pale, theme.INCOMPLETE),
        _caps(left[pale], right[pale], top[pale]),
        *interval,
        reported,
        Shape(cut_off, theme.MUTED),
        *_crosses(bars, calendar, box.bottom - 4),
    ]


def notes(bars: Bars, calendar: Calendar, box: Box, language: Language) -> list[Mark]:
    """Why the panel is empty, or how high a bar that is cut off would be."""
    if bars.cut_off.any():
        highest = bars.heights.argmax()
        words = axes.rough_text(bars.heights[highest], language)
        x = float(calendar((bars.starts[highest] + bars.stops[highest]) / 2))
        if x + 7 + text.width(words, 11) < box.right:
            return [Label(words, x + 7, box.top + 1, size=11)]
        return [Label(words, x - 7, box.top + 1, "right", size=11)]
    if bars.heights.any() or bars.nowcast.any():
        return []
    _ = language.gettext
    words = _("Every report was zero") if bars.heights.size else _("No report in this period")
    return [Label(words, (box.left + box.right) / 2, (box.top + box.bottom) / 2, "center", size=13)]


def _gaps(bars: Bars, shown: Timeline) -> tuple[slice, ...]:
    """The days that lack a report. Weekly reports may shift by some days and miss nothing."""
    opened, closed = (
        np.bincount(v, minlength=len(shown.cases) + 1) for v in (bars.starts, bars.stops)
    )
    lacking = ((opened - closed).cumsum()[:-1] == 0) & (shown.covers > 0)
    # A report that is held back did come, and has a mark of its own.
    for day in _held_back(shown):
        lacking[max(day + 1 - shown.covers[day], 0) : day + 1] = False
    shortest = WEEKLY if bars.weekly or bars.averaged > 1 else 1
    return tuple(run for run in runs(lacking) if run.stop - run.start >= shortest)


def _placeholders(shown: Timeline) -> Flags:
    """The zeros that only wait for a later report, which the trend spreads over their days."""
    waiting = np.zeros(len(shown.cases), dtype=bool)
    for one in shown.adjustments:
        if one.kind == "spread":
            day = (one.day - shown.start).days
            waiting[max(day - one.days + 1, 0) : day] = True
    return np.asarray(waiting & (shown.cases == 0))


def _reports(shown: Timeline, unreported: Flags | np.bool_ = np.False_) -> Bars:
    days = len(shown.cases)
    reports = np.flatnonzero(np.isfinite(shown.cases) & ~unreported)
    stops, covers = reports + 1, np.maximum(shown.covers[reports], 1)
    weekly = bool(stops.size and (covers == WEEKLY).all())
    # A rate is no sum of its days.
    share = 1 if weekly or shown.signal.is_rate else 1 / covers
    heights = np.maximum(shown.cases[reports], 0) * share
    expected = _expected_by_day(shown.nowcast, shown.start, days)[:, reports] * share
    complete_days = (shown.incomplete_from - shown.start).days if shown.incomplete_from else days
    starts = np.maximum(stops - covers, 0)
    return Bars(starts, stops, heights, expected, stops > complete_days, weekly)


def _expected_by_day(nowcast: Nowcast | None, first: date, days: int) -> Floats:
    expected = np.full((3, days), np.nan)
    if nowcast is not None:
        at = np.array([(day - first).days for day in nowcast.dates], dtype=int)
        shown = (at >= 0) & (at < days)
        expected[:, at[shown]] = np.array([nowcast.median, nowcast.lower, nowcast.upper])[:, shown]
    return expected


def _averaged(bars: Bars, days: int, size: int) -> Bars:
    heights = bin_means(_by_day(bars, bars.heights, days), size)
    known = np.isfinite(heights)
    stops = np.arange(days, 0, -size)[::-1][known]
    incomplete = stops > bars.starts[bars.incomplete].min(initial=days)
    starts, nothing = np.maximum(stops - size, 0), np.full((3, len(stops)), np.nan)
    return Bars(starts, stops, heights[known], nothing, incomplete, bars.weekly, size)


def _by_day(bars: Bars, values: Floats, days: int) -> Floats:
    lengths = bars.stops - bars.starts
    covered = np.repeat(bars.stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
    totals = np.bincount(covered, np.repeat(values, lengths), days)
    return np.where(np.bincount(covered, minlength=days) > 0, totals, np.nan)


def _ceiling(bars: Bars, shown: Timeline) -> float:
    """A little above the highest bar, unless that is a dump which would flatten the others."""
    heights = np.fmax(bars.heights, bars.expected[0])
    if not heights.any():
        return 1.0
    dumps = _set_aside(bars, shown) | (_spikes(heights) & (not shown.signal.is_rate))
    ordinary = heights[~dumps].max(initial=0) or heights.max()
    highest = float(heights[heights <= 1.5 * ordinary].max())
    interval = min(float(bars.expected[2, bars.nowcast].max(initial=0)), 2 * highest)
    # Cut-off bars need room to rise above all the others.
    ceiling = max(highest, interval) * (1.05 if highest == heights.max() else 1.25)
    return ceiling if shown.signal.is_rate else max(ceiling, 1.0)


def _set_aside(bars: Bars, shown: Timeline) -> Flags:
    days = _days_of(shown, "backlog", "outlier")
    return days.searchsorted(bars.starts) < days.searchsorted(bars.stops)


def _spikes(heights: Floats) -> Flags:
    padded = np.concatenate([np.zeros(_NEIGHBOURS), heights, np.zeros(_NEIGHBOURS)])
    shifts = [shift for shift in range(2 * _NEIGHBOURS + 1) if shift != _NEIGHBOURS]
    around = padded[np.add.outer(shifts, np.arange(len(heights)))].max(axis=0)
    return np.asarray((heights > _SPIKE_RATIO * around) & (heights >= _SMALLEST_SPIKE))


def _tops(heights: Floats, y: AxisScale, box: Box) -> Floats:
    """The smallest value still shows."""
    return np.where(heights > 0, y(heights).clip(box.top, box.bottom - 1), box.bottom)


def _filled(
    left: Floats, right: Floats, top: Floats, bottom: float, chosen: Flags, colour: str
) -> list[Shape]:
    if not chosen.any():
        return []
    separate = (right - left).mean() >= _NARROWEST_SEPARATE_BAR
    if not separate:
        return [Shape(_skyline(left[chosen], right[chosen], top[chosen], bottom), colour)]
    chosen = chosen & (top < bottom)
    gap = _gap(left, right)[chosen]
    path = marks.rectangles(left[chosen] + gap, top[chosen], right[chosen] - gap, bottom)
    return [Shape(path, colour, crisp=True)]


def _caps(left: Floats, right: Floats, top: Floats) -> Shape:
    """A pale bar has too little contrast to show its height alone."""
    gap = _gap(left, right)
    return Shape(marks.segments(left + gap, top, right - gap, top), theme.BARS, 1, crisp=True)


def _gap(left: Floats, right: Floats) -> Floats:
    return np.minimum((right - left) * 0.1, 0.9)


def _expected(
    bars: Bars, left: Floats, right: Floats, y: AxisScale, box: Box
) -> tuple[list[Shape], list[Shape]]:
    """A pale bar to lie behind the reported one, and its interval to lie in front."""
    if not (chosen := bars.nowcast).any():
        return [], []
    median, lower, upper = _tops(np.nan_to_num(bars.expected), y, box)
    middles = (left + right)[chosen] / 2
    whiskers = marks.segments(middles, lower[chosen], middles, upper[chosen])
    rest = _filled(left, right, median, box.bottom, chosen, theme.INCOMPLETE)
    rest.append(_caps(left[chosen], right[chosen], median[chosen]))
    return rest, [Shape(whiskers, theme.INK, 1, crisp=True)]


def _crosses(bars: Bars, calendar: Calendar, y: float) -> list[Shape]:
    """One for each missing report, as far as they have room."""
    step = max(WEEKLY if bars.weekly else 1, _CROSS_SPACING / calendar.day_width)
    days = []
    for run in bars.gaps:
        count = max(int((run.stop - run.start) / step), 1)
        days += [run.start + (n + 0.5) * (run.stop - run.start) / count for n in range(count)]
    apart = [day for before, day in pairwise([-step, *days]) if day - before >= step * 0.6]
    return [Shape(marks.crosses(calendar(apart), y), theme.MUTED, 1.2)] if apart else []


def _touching(left: Floats, right: Floats) -> list[slice]:
    """Groups of bars with no gap between them."""
    breaks = (np.flatnonzero(left[1:] > right[:-1] + 1e-6) + 1).tolist()
    return list(map(slice, [0, *breaks], [*breaks, len(left)])) if left.size else []


def _skyline(left: Floats, right: Floats, top: Floats, bottom: float) -> Polylines:
    # A week that overlaps the one before begins where that ends.
    left = np.maximum(left, np.append(0, right[:-1]))
    corners = np.array([left, top, right, top]).T
    return marks.compound(
        np.append(corners[run], (right[run.stop - 1], bottom, left[run.start], bottom)).reshape(
            -1, 2
        )
        for run in _touching(left, right)
    )


def _stretches(left: Floats, right: Floats, y: float) -> Polylines:
    groups = _touching(left, right)
    return marks.segments(
        left[[g.start for g in groups]], y, right[[g.stop - 1 for g in groups]], y
    )


def _days_of(shown: Timeline, *kinds: AdjustmentKind) -> Floats:
    days = [(one.day - shown.start).days for one in shown.adjustments if one.kind in kinds]
    return np.array(sorted(days), dtype=float)


def _held_back(shown: Timeline) -> Integers:
    return np.array([(one.day - shown.start).days for one in shown.held_back], dtype=np.int64)


def _corrections(shown: Timeline) -> Floats:
    aside = _days_of(shown, "correction", "token")
    return np.sort(np.append(aside, np.flatnonzero(shown.cases < 0)))


def _rug(shown: Timeline, calendar: Calendar, box: Box) -> Shape:
    """There may be hundreds of late reports, so they only underline the days that they cover."""
    spread = np.zeros(calendar.days, dtype=bool)
    for one in shown.adjustments:
        if one.kind == "spread":
            stop = (one.day - shown.start).days + 1
            spread[max(stop - one.days, 0) : stop] = True
    edges = calendar([(run.start, run.stop) for run in marks.runs(spread)]).reshape(-1, 2)
    rug = _stretches(edges[:, 0] - 0.4, edges[:, 1] + 0.4, box.bottom + 2.5)
    return Shape(rug, theme.ADJUSTED, 1.2, crisp=True)
