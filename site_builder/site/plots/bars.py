"""Turns reports into the bars of a plot, and finds a height that a dump cannot stretch."""

import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.model.day_arrays import placed
from site_builder.model.results import Nowcast, Timeline
from site_builder.model.series import WEEKLY, Flags, Floats, Integers
from site_builder.site.plots.marks import bin_means, runs

_MOST_BARS = 400
# A bar of some size that is so many times its seven neighbours on each side is a dump.
_SPIKE_RATIO, _SMALLEST_SPIKE, _NEIGHBOURS = 4, 30, 7


@dataclass(frozen=True, eq=False)
class Bars:
    """Bar n spans the days from `starts[n]` up to `stops[n]`, counted from the period's first.

    Heights are per day, or per week if `weekly`. Each is a mean over `averaged` days.
    The rows of `expected` are what each height will become and its 95% bounds, or NaN.
    `imported` is a part of each height.
    """

    starts: Integers
    stops: Integers
    heights: Floats
    expected: Floats
    incomplete: Flags
    weekly: bool
    imported: Floats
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


def _gaps(bars: Bars, shown: Timeline) -> tuple[slice, ...]:
    """The days that lack a report. Weekly reports may shift by some days and miss nothing."""
    opened, closed = (
        np.bincount(v, minlength=len(shown.cases) + 1) for v in (bars.starts, bars.stops)
    )
    lacking = ((opened - closed).cumsum()[:-1] == 0) & (shown.covers > 0)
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
    imported = (
        np.nan_to_num(placed(shown.imported, shown.start, shown.start, days)[reports]) * share
    )
    return Bars(
        starts, stops, heights, expected + imported, stops > complete_days, weekly, imported
    )


def _expected_by_day(nowcast: Nowcast | None, first: date, days: int) -> Floats:
    expected = np.full((3, days), np.nan)
    if nowcast is not None:
        at = np.array([(day - first).days for day in nowcast.dates], dtype=int)
        shown = (at >= 0) & (at < days)
        expected[:, at[shown]] = np.array([nowcast.median, nowcast.lower, nowcast.upper])[:, shown]
    return expected


def _averaged(bars: Bars, days: int, size: int) -> Bars:
    heights, imported = (
        bin_means(_by_day(bars, v, days), size) for v in (bars.heights, bars.imported)
    )
    known = np.isfinite(heights)
    stops = np.arange(days, 0, -size)[::-1][known]
    incomplete = stops > bars.starts[bars.incomplete].min(initial=days)
    starts, nothing = np.maximum(stops - size, 0), np.full((3, len(stops)), np.nan)
    return Bars(
        starts, stops, heights[known], nothing, incomplete, bars.weekly, imported[known], size
    )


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
    dumps = _backlogs(bars, shown) | (_spikes(heights) & (not shown.signal.is_rate))
    ordinary = heights[~dumps].max(initial=0) or heights.max()
    highest = float(heights[heights <= 1.5 * ordinary].max())
    interval = min(float(bars.expected[2, bars.nowcast].max(initial=0)), 2 * highest)
    # Cut-off bars need room to rise above all the others.
    ceiling = max(highest, interval) * (1.05 if highest == heights.max() else 1.25)
    return ceiling if shown.signal.is_rate else max(ceiling, 1.0)


def _backlogs(bars: Bars, shown: Timeline) -> Flags:
    days = np.sort([(a.day - shown.start).days for a in shown.adjustments if a.kind == "backlog"])
    return days.searchsorted(bars.starts) < days.searchsorted(bars.stops)


def _spikes(heights: Floats) -> Flags:
    padded = np.concatenate([np.zeros(_NEIGHBOURS), heights, np.zeros(_NEIGHBOURS)])
    shifts = [shift for shift in range(2 * _NEIGHBOURS + 1) if shift != _NEIGHBOURS]
    around = padded[np.add.outer(shifts, np.arange(len(heights)))].max(axis=0)
    return np.asarray((heights > _SPIKE_RATIO * around) & (heights >= _SMALLEST_SPIKE))
