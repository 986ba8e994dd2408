"""The growth rate of weekly blocks of reports: smoothed day by day, and run forward."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from site_builder.methods.rt.trend import state_space
from site_builder.methods.rt.trend.state_space import Growth, State, last_states, smooth
from site_builder.methods.rt.trend.weeks import (
    DailyReports,
    Weeks,
    counted_back,
    counted_forward,
    daily_reports,
    weeks_between,
)
from site_builder.methods.screening import screen
from site_builder.methods.screening.reports import LONGEST_BATCH
from site_builder.model.series import WEEK, Floats, Series

# Days before the last report over which the blocks counted back take over, and the steps in them.
HANDOVER, HANDOVER_STEPS = (28, 14), 7
# How far the growth rate may have differed before the first report.
UNSEEN_SD = 0.04
# The days to either side over which changes are compared.
NEAR, FAR = 6, 18
# The sd is this share of the excess change, and at least that share of the smoother's own.
STEP_SHARE, CALM_SHARE = 1.15, 0.8
LARGEST_STEP_SD = 0.025


def weekly_growth(
    places: Sequence[tuple[int, range]],
    regions: Sequence[DailyReports],
    generation_interval: Floats,
    width: int,
) -> tuple[Floats, Floats]:
    """The growth rate over a generation and its standard deviation, by region and day.

    Each place is a row and a stretch of its days. One with under two blocks stays NaN.
    """
    laid = {place: both for place in places if (both := _blocks(regions[place[0]], place[1]))}
    settled = smooth([both[0] for both in laid.values()])
    recent = iter(smooth([both[1] for both in laid.values() if both[1:]], HANDOVER_STEPS))
    growth, sd = np.full((2, len(regions), width), np.nan)
    kernel = generation_kernel(generation_interval)
    for ((row, days), both), smoothed in zip(laid.items(), settled, strict=True):
        mean, spread = values = _interpolated(smoothed, days)
        if both[1:]:
            _hand_over(values, next(recent), days[-HANDOVER[0] :])
        at = row, slice(days.start, days.stop)
        growth[at] = over_a_generation(mean, mean[0], kernel)
        spread = over_a_generation(spread, np.hypot(spread[0], UNSEEN_SD), kernel)
        sd[at] = _allowing_for_steps(growth[at], spread)
    return growth, sd


def _blocks(reports: DailyReports, days: range) -> list[Weeks]:
    """Counted forward, and also counted back if that gives other blocks."""
    forward, back = counted_forward(reports, days), counted_back(reports, days)
    ways = [forward] if forward[-len(back) :] == back else [forward, back]
    found = [weeks_between(reports, edges, days[-1]) for edges in ways]
    return found if all(weeks.show_growth for weeks in found) else []


def _hand_over(values: Floats, recent: Growth, days: range) -> None:
    share = np.minimum((np.arange(-len(days), 0) + 1 + HANDOVER[0]) / np.subtract(*HANDOVER), 1)
    values[:, -len(days) :] += share * (_interpolated(recent, days) - values[:, -len(days) :])


def _interpolated(growth: Growth, days: range) -> Floats:
    """The mean and sd on each day. The mean is the cubic through two steps' values and slopes."""
    time, mean, slope = growth.time, growth.mean, growth.slope
    calendar = np.arange(days.start, days.stop, dtype=float)
    place = np.interp(calendar, time, np.arange(len(time)))
    left = np.minimum(place.astype(int), len(time) - 2)
    u, width, rise = place - left, time[1:] - time[:-1], mean[1:] - mean[:-1]
    leaving, arriving = width * slope[:-1], width * slope[1:]
    cubic, square = leaving + arriving - 2 * rise, 3 * rise - 2 * leaving - arriving
    values = ((cubic[left] * u + square[left]) * u + leaving[left]) * u + mean[left]
    return np.array([values, np.interp(calendar, time, np.sqrt(growth.variance))])


def _allowing_for_steps(growth: Floats, sd: Floats) -> Floats:
    """The smoother spreads the doubt about steps in R evenly. In hindsight it belongs where growth
    changes much faster than in the month around."""
    held = np.concatenate([np.full(FAR, growth[0]), growth, np.full(FAR, growth[-1])])
    near = held[FAR + NEAR : NEAR - FAR] - held[FAR - NEAR : -FAR - NEAR]
    far = held[2 * FAR :] - held[: -2 * FAR]
    excess = np.abs(near) - np.abs(far) * (NEAR / FAR)
    moved = np.maximum(np.minimum(STEP_SHARE * excess, LARGEST_STEP_SD), CALM_SHARE * sd)
    newest = slice(-FAR, None)
    hindsight = np.arange(len(moved[newest]))[::-1] / FAR
    moved[newest] = sd[newest] + hindsight * (moved[newest] - sd[newest])
    return np.asarray(moved)


def generation_kernel(generation_interval: Floats) -> Floats:
    """Weights for the days since the infectors' reports: day t − k counts with P(τ > k)."""
    survival = np.cumsum(generation_interval[::-1])[::-1]
    return np.convolve(survival / survival.sum(), (0.5, 0.5))


def over_a_generation(values: Floats, earlier: float, kernel: Floats) -> Floats:
    padded = np.concatenate([np.full(len(kernel) - 1, earlier), values])
    return np.convolve(padded, kernel, mode="valid")


@dataclass(frozen=True, eq=False)
class Projection:
    """A Gaussian mixture for log(weekly total + ½), reporting noise included.

    `weights` has the shape (regions, models), the others (regions, models, weeks). Week h ends
    7(h + 1) days after the region's last day. A region is NaN throughout if it has under two weeks
    of reports since its last long silence, or no report in its last four weeks.
    """

    weights: Floats
    mean: Floats
    variance: Floats


def project(series: Sequence[Series], weeks: int) -> Projection:
    recent = {}
    for row, reports in enumerate(map(daily_reports, screen(series))):
        for days in reports.stretches[-1:]:
            blocks = weeks_between(reports, counted_back(reports, days), days[-1])
            if blocks.show_growth and len(series[row].counts) - days.stop < LONGEST_BATCH:
                recent[row] = blocks
    weights = np.full((len(series), len(state_space.NOISE)), np.nan)
    mean, variance = np.full((2, *weights.shape, weeks), np.nan)
    for row, state in zip(recent, last_states(list(recent.values())), strict=True):
        silent_days = len(series[row].counts) - 1 - recent[row].time[-1]
        middles = silent_days + (WEEK + 1) / 2 + WEEK * np.arange(weeks)
        weights[row], (mean[row], variance[row]) = state.weights, _log_totals(state, middles)
    return Projection(weights, mean, variance)


def _log_totals(state: State, days_ahead: Floats) -> tuple[Floats, Floats]:
    moves, disturbances = state_space.transitions(days_ahead.max())
    half_days = (2 * days_ahead).astype(int)
    a, b = moves[:2, half_days]
    level = np.array([np.ones_like(a), a, b])
    mean = np.einsum("ihm,im->mh", level, state.mean) + np.log(WEEK)
    variance = np.einsum("ihm,ijm,jhm->mh", level, state.covariance, level)
    counting = np.exp(-np.maximum(mean, 0))
    return mean, variance + disturbances[0, 0, half_days].T + state_space.NOISE[
        :, None
    ] ** 2 + counting
