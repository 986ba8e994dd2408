"""Sums cleaned reports into blocks of about a week, which the smoother observes."""

from dataclasses import dataclass
from itertools import pairwise, starmap

import numpy as np

from site_builder.methods.screening.noise import around
from site_builder.methods.screening.reports import CleanedReports
from site_builder.model.series import WEEK, Flags, Floats, Integers

# This many unknown days in a row are a silence, across which nothing is carried.
LONG_SILENCE = 14
RECENT_BLOCKS = 52
UNEVEN_SD = 0.05
# An overnight step by this factor, between days of this many cases, changes what is counted.
STEP_FACTOR, STEP_CASES = 3, 100
# How far, in logs, a real trough or peak can lie beyond both weeks beside it.
DEEPEST_TROUGH, HIGHEST_PEAK = 0.15, 0.5


@dataclass(frozen=True, eq=False)
class Weeks:
    """The log of the daily mean at each `time`, and its variance apart from φ².

    The first and last entries stand for the ends of the stretch: their variance is infinite.
    """

    time: Floats
    log_mean: Floats
    variance: Floats

    @property
    def show_growth(self) -> bool:
        return bool(np.isfinite(self.variance).sum() >= 2)


def stretches(reports: CleanedReports) -> list[range]:
    """The runs of days between long silences and overnight steps, each estimated on its own."""
    known = np.flatnonzero(~np.isnan(reports.daily))
    if not known.size:
        return []
    found: list[range] = []
    cuts = np.flatnonzero(known[1:] - known[:-1] > LONG_SILENCE) + 1
    for run in (known[first:stop] for first, stop in pairwise([0, *cuts, len(known)])):
        # A last report that was set aside still extends its stretch.
        last = run[-1] + np.flatnonzero(reports.closes[run[-1] :][:LONG_SILENCE])[-1]
        found += starmap(range, pairwise([run[0], *_steps(reports, run), last + 1]))
    return found


def _steps(reports: CleanedReports, known: Integers) -> Integers:
    """The days on which daily counts jump from one steady week to another at a different level."""
    near = around(reports.daily[known], range(-WEEK, WEEK))
    earlier, later = near[:WEEK], near[WEEK:]
    lowest = earlier.min(axis=0)
    rises = later.min(axis=0) > STEP_FACTOR * earlier.max(axis=0)
    steps = rises | (lowest > STEP_FACTOR * later.max(axis=0))
    steps &= lowest >= STEP_CASES * max(reports.unit, reports.step)
    if steps.any():
        steps &= around(reports.closes[known].astype(float), range(-WEEK, WEEK)).mean(axis=0) > 0.7
    return np.asarray(known[steps])


def counted_forward(reports: CleanedReports, days: range) -> list[int]:
    """The edges of blocks from the first day on. They stay as they are when reports are added."""
    closes = reports.closes[: days.stop].tobytes()
    whole_weeks = (closes[days.start + WEEK - 1 :: WEEK] + b"\0").find(False)
    edges = list(range(days.start, days.start + WEEK * whole_weeks + 1, WEEK))
    while (last := closes.find(True, edges[-1] + WEEK - 1)) >= 0:
        edges.append(last + 1)
    return edges


def counted_back(reports: CleanedReports, days: range) -> list[int]:
    """The edges of the last year's blocks, of which the newest ends on the last report."""
    closes = reports.closes[: days.stop].tobytes()
    edges = [closes.rfind(True, days.start) + 1 or days.start]
    while len(edges) <= RECENT_BLOCKS and edges[-1] - WEEK >= days.start:
        edges.append(closes.rfind(True, days.start, edges[-1] - WEEK) + 1 or days.start)
    return edges[::-1]


def weeks_between(reports: CleanedReports, edges: list[int], last_day: int) -> Weeks:
    """Edges are the days on which blocks start. They cut no report in two."""
    span, bounds = slice(edges[0], edges[-1]), np.array(edges)
    daily, weekday = np.fmax(reports.daily[span], 0), reports.weekday[span]
    known = ~np.isnan(reports.daily[span])
    unsure = daily * (0 if reports.log_sd is None else reports.log_sd[span])
    days = np.arange(edges[0], edges[-1])
    columns = np.array([known, daily, unsure, known * days, known * weekday, weekday])
    sums = np.add.reduceat(columns, bounds[:-1] - edges[0], axis=1)
    count, total, unsure, day_sum, seen, whole = sums[:, sums[0] > 0]
    lengths = (bounds[1:] - bounds[:-1])[sums[0] > 0]
    # Whole weeks need no weekday factors, so their errors stay out.
    exposure = seen * np.where(lengths % WEEK == 0, lengths / whole, 1)
    uneven = (count != WEEK) * (UNEVEN_SD * np.maximum(WEEK / count, 1)) ** 2
    total, chance = _with_chance(reports, total, bounds, sums[0] > 0)
    log_mean = np.log(total / exposure)
    # The nowcasts of one block's days err together.
    variance = chance + uneven + _stray(log_mean, chance) ** 2 + (unsure / total) ** 2
    return Weeks(
        np.concatenate([edges[:1], np.rint(2 * day_sum / count) / 2, [last_day]]),
        np.concatenate([[0], log_mean, [0]]),
        np.concatenate([[np.inf], variance, [np.inf]]),
    )


def _with_chance(
    reports: CleanedReports, total: Floats, edges: Integers, observed: Flags
) -> tuple[Floats, Floats]:
    """Each total, raised off zero, and the variance of its log from counting and rounding."""
    if not reports.step:
        return total + 0.5, 1 / (total + 0.5)
    # Slowly changing values are all rounded the same way, so their errors add up.
    steps = (
        reports.step * np.diff(np.concatenate([[0], np.cumsum(reports.closes)])[edges])[observed]
    )
    total = np.maximum(total, steps / 4) + reports.unit / 2
    return total, reports.unit / total + (steps / total) ** 2 / 12


def _stray(log_mean: Floats, chance: Floats) -> Floats:
    """How far a week lies below or above both neighbours, beyond what waves and chance do."""
    earlier, later = around(log_mean, range(-1, 2, 2))
    dip = np.minimum(earlier, later) - log_mean - DEEPEST_TROUGH
    spike = log_mean - np.maximum(earlier, later) - HIGHEST_PEAK
    return np.asarray(np.fmax(np.maximum(dip, spike) - 2 * np.sqrt(chance), 0))
