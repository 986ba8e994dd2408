"""Weighs the evidence for a sudden change of R, which weekly sums would draw as a slope.

Seven weeks of daily log counts are a smooth curve, a weekday pattern and noise, and perhaps the
mark that a step in R leaves. All is Gaussian, and every window has the same days, so each model is
a set of fixed matrices. What the windows find is mixed into the weekly model's growth rate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from site_builder.methods.rt.core import mixture, normal_cdf
from site_builder.methods.rt.trend.weeks import DailyReports
from site_builder.model.disease import moments
from site_builder.model.series import WEEK, Floats, Integers

# A window's days, and those after it that it also speaks for.
DAYS, AHEAD = 7 * WEEK, WEEK
# The curve's length scale and amplitude as in `state_space`, and how much of a day's noise lingers.
CURVES = ((22, 0.03, 0.0), (30, 0.008, 0.0), (16, 0.05, 0.75))
NOISES = 0.01 * 1.5 ** np.arange(12)
# What stays the same throughout a window: the weekdays' factors, a level and a growth rate.
WEEKDAY_SD, LEVEL_SD, STEADY_SD = 0.5, 10, 0.04
# The chance of a turn on any one day, and the sd of its step in log R.
DAILY_CHANCE, STEP_SD = 1 / 70, 0.4
# The sd of the delay, over which the counts spread it.
BLUR = 2.8
TURN_DAYS = np.arange(WEEK, DAYS + 2)

# As the chance of a turn rises from the first to the second, a window replaces the weekly model.
TAKEOVER = (0.3, 0.55)
# Days that scatter more than this, in logs, hide any turn.
MOST_NOISE = 0.3
# So many windows at a time stay in the processor's cache.
PASS_WINDOWS = 600

STRIDE, MIDDLE = 14, DAYS // 2
NO_NEIGHBOUR = 10**9
# A window needs this many reports in each week, and may have that many unknown days in all.
FEWEST_REPORTS, MOST_UNKNOWN = 3, 3
# Counting those that are too unsure: Easter is bridged, but Christmas hides any turn.
MOST_UNSURE = 9
# With fewer cases on an average day, chance hides any turn.
FEWEST_CASES = 10
# A nowcast or a holiday that is less sure than this could make a turn of its own.
SURE_ENOUGH = 0.03


@dataclass(frozen=True, eq=False)
class WindowModel:
    """One of CURVES, in the `basis` that makes the days independent. Axis 0 of the last seven
    fields runs over NOISES.

    `marks` is what each turn of size 1 adds to the log counts, and `missed` the part of its growth
    that the curve would not follow. `with_growth` is the counts' covariance with each day's growth.
    """

    basis: Floats
    marks: Floats
    with_growth: Floats
    precisions: Floats
    log_scale: Floats
    size_variance: Floats
    prior_odds: Floats
    missed: Floats
    missed_squares: Floats
    growth_variance: Floats


def window_models(generation_interval: Floats) -> list[WindowModel]:
    return _window_models(tuple(generation_interval / generation_interval.sum()))


@lru_cache(maxsize=4)
def _window_models(weights: tuple[float, ...]) -> list[WindowModel]:
    generation_interval = np.array(weights)
    return [
        _model(*_covariances(generation_interval, *curve), *_turns(generation_interval))
        for curve in CURVES
    ]


def _covariances(
    generation_interval: Floats, length_scale: float, amplitude: float, lingering: float
) -> tuple[Floats, Floats, Floats, float]:
    """Of the log counts' signal, their noise, them with the growth over a generation, and that."""
    # The growth from day to day, which begins a profile's length before the window.
    days = np.arange(1 - len(generation_interval), DAYS + AHEAD)
    ago, apart = np.arange(DAYS + AHEAD)[:, None] - days, np.abs(days[:, None] - days)
    survival = np.r_[np.cumsum(generation_interval[::-1])[::-1], 0]
    to_growth = (
        survival[np.where((ago >= 0) & (ago < len(generation_interval)), ago, -1)] / survival.sum()
    )
    to_counts, within = ((ago >= 0) & (days > 0))[:DAYS], apart[:DAYS, :DAYS]
    distance = np.sqrt(3) * apart / length_scale
    kernel = amplitude**2 * (1 + distance) * np.exp(-distance) + STEADY_SD**2
    steady = LEVEL_SD**2 + WEEKDAY_SD**2 * (within % WEEK == 0)
    return (
        to_counts @ kernel @ to_counts.T + steady,
        (lingering**within + (within == 0)) / 2,
        to_counts @ kernel @ to_growth.T,
        to_growth[0] @ kernel @ to_growth[0],
    )


def _turns(generation_interval: Floats) -> tuple[Floats, Floats, Floats]:
    """What each unit step in log R adds to the log counts, x(t) = step(t) + Σ w(τ) x(t − τ), and
    to the growth: if it was as gradual as it shows, and if it came overnight."""
    since = np.arange(DAYS + AHEAD) - TURN_DAYS[:, None] + 0.5
    gradual, generation = normal_cdf(since / BLUR), moments(generation_interval)[0]
    marks = gradual[:, :DAYS].copy()
    for day in range(1, DAYS):
        lags = min(day, len(generation_interval))
        marks[:, day] += marks[:, day - lags : day] @ generation_interval[:lags][::-1]
    return marks, gradual / generation, (since > 0) / generation


def _model(
    signal: Floats,
    noise: Floats,
    with_growth: Floats,
    growth_variance: float,
    marks: Floats,
    gradual: Floats,
    overnight: Floats,
) -> WindowModel:
    whiten = np.linalg.inv(np.linalg.cholesky(noise))
    spectrum, vectors = np.linalg.eigh(whiten @ signal @ whiten.T)
    basis = whiten.T @ vectors
    marks, with_growth = marks @ basis, basis.T @ with_growth
    precisions = 1 / (np.maximum(spectrum, 0) + NOISES[:, None] ** 2)
    size_variance = 1 / (precisions @ marks.T**2 + STEP_SD**-2)
    missed = (gradual + overnight) / 2 - marks @ (precisions[..., None] * with_growth)
    return WindowModel(
        basis,
        marks,
        with_growth,
        precisions,
        log_scale=np.log(precisions).sum(axis=1) / 2 + np.log(np.diag(whiten)).sum(),
        size_variance=size_variance,
        prior_odds=DAILY_CHANCE * np.sqrt(size_variance) / STEP_SD,
        missed=missed,
        missed_squares=missed**2 + (gradual - overnight) ** 2 / 4,
        growth_variance=growth_variance - precisions @ with_growth**2,
    )


@dataclass(frozen=True, eq=False)
class Turns:
    """The windows that may hold a turn, their weights, and the mean and mean square of each day's
    growth over a generation."""

    windows: Integers
    weight: Floats
    mean: Floats
    square: Floats


def turns(log_counts: Floats, generation_interval: Floats) -> Turns:
    """`log_counts` has a row for each window."""
    models, centred = (
        window_models(generation_interval),
        log_counts - log_counts.mean(axis=1, keepdims=True),
    )
    noise = _evidence(models[0], centred @ models[0].basis).argmax(axis=1)
    telling = np.argsort(noise, kind="stable")[: np.count_nonzero(NOISES[noise] <= MOST_NOISE)]
    passes = np.array_split(telling, len(telling) // PASS_WINDOWS + 1)
    found = [_weighed(models, centred[windows], windows) for windows in passes]
    return Turns(*(np.concatenate(each) for each in zip(*found, strict=True)))


def _evidence(model: WindowModel, rotated: Floats) -> Floats:
    """The log-likelihood without a turn, by window and noise."""
    return np.asarray(model.log_scale - rotated**2 @ model.precisions.T / 2)


class _WindowFit:
    """One model in many windows, each with the noise that suits it best."""

    def __init__(self, model: WindowModel, centred: Floats) -> None:
        rotated = centred @ model.basis
        evidence = _evidence(model, rotated)
        self.model, self.noise, self.evidence = model, evidence.argmax(axis=1), evidence.max(axis=1)
        self.pull = rotated * model.precisions[self.noise]
        score = self.pull @ model.marks.T
        self.size = score * model.size_variance[self.noise]
        self.odds = model.prior_odds[self.noise] * np.exp(np.minimum(score * self.size / 2, 600))

    def moments(self, windows: Integers) -> Floats:
        model, noises, odds = self.model, self.noise[windows], self.odds[windows]
        shares, size = odds / (1 + odds.sum(axis=1, keepdims=True)), self.size[windows]
        sizes, squares = shares * size, shares * (size**2 + model.size_variance[noises])
        smooth = self.pull[windows] @ model.with_growth
        shift, spread = np.empty_like(smooth), model.growth_variance[noises]
        for noise in set(noises.tolist()):
            rows = noises == noise
            shift[rows] = sizes[rows] @ model.missed[noise]
            spread[rows] += squares[rows] @ model.missed_squares[noise]
        return np.array([smooth + shift, smooth * (smooth + 2 * shift) + spread])


def _weighed(
    models: list[WindowModel], centred: Floats, windows: Integers
) -> tuple[Integers, Floats, Floats, Floats]:
    fits = [_WindowFit(model, centred) for model in models]
    without = np.array([fit.evidence for fit in fits])
    either = without + np.log1p([fit.odds.sum(axis=1) for fit in fits])
    total = np.logaddexp.reduce(either)
    chance = 1 - np.exp(without - total).sum(axis=0)
    found = np.flatnonzero(chance > TAKEOVER[0])
    weights = np.exp(either - total)[:, None, found, None]
    mean, square = (weights * [fit.moments(found) for fit in fits]).sum(axis=0)
    return windows[found], np.interp(chance[found], TAKEOVER, (0, 1)), mean, square


def with_turns(
    growth: Floats,
    sd: Floats,
    places: Sequence[tuple[int, range]],
    regions: Sequence[DailyReports],
    generation_interval: Floats,
) -> None:
    """Changes the `growth` and `sd` of each place, a row and a stretch of its days."""
    daily = [(row, days) for row, days in places if regions[row].by_day and len(days) >= DAYS]
    if not daily:
        return
    laid = [_windows(regions[row], days) for row, days in daily]
    found = turns(np.concatenate([counts for _, counts in laid]), generation_interval)
    owners = np.repeat(np.arange(len(daily)), [len(counts) for _, counts in laid])[found.windows]
    rows, stops = np.array([(row, days.stop) for row, days in daily])[owners].T[..., None]
    starts, *gaps = np.concatenate([layout for layout, _ in laid])[found.windows].T[..., None]
    days = starts + np.arange(DAYS + AHEAD)
    weights = found.weight[:, None] * _shares(*gaps) * (days < stops)
    used = weights > 0
    cells, cell_of = np.unique((rows * growth.shape[1] + days)[used], return_inverse=True)
    weights, mean = weights[used], found.mean[used]
    share, first, second = (
        np.bincount(cell_of, weights * each) for each in (1, mean, found.square[used])
    )
    weekly = np.array([growth.flat[cells], sd.flat[cells] ** 2])
    turned = np.array([first / share, second / share - (first / share) ** 2])
    growth.flat[cells], sd.flat[cells] = mixture(weekly, turned, share.astype(float))


def _windows(reports: DailyReports, days: range) -> tuple[Integers, Floats]:
    """Each usable window's first day and its distances to its neighbours, and its log counts.

    They are counted from the first day, which keeps the past still. One more ends on the last.
    """
    known = ~np.isnan(reports.daily[: days.stop])
    reported = known.copy()
    if reports.log_sd is not None:
        known &= reports.log_sd[: days.stop] <= SURE_ENOUGH
    last = max(days.stop - int(known[::-1].argmax()) - DAYS, days.start)
    starts = np.array([*range(days.start, last, STRIDE), last])
    layout = np.full((len(starts), 3), NO_NEIGHBOUR)
    layout[:, 0], layout[0, 1] = starts, MIDDLE
    layout[1:, 1] = layout[:-1, 2] = starts[1:] - starts[:-1]
    logs = np.log(reports.daily[: days.stop] / max(reports.unit, 1) + 0.5)
    if not known[days.start :].all() and known.any():
        seen, gaps = np.flatnonzero(known), np.flatnonzero(~known)
        weekday = np.log(reports.weekday)
        logs[gaps] = np.interp(gaps, seen, logs[seen] - weekday[seen]) + weekday[gaps]
    totals = np.zeros((4, days.stop + 1))
    np.cumsum(
        [reports.closes[: days.stop], reported, np.fmax(logs, 0), known], axis=1, out=totals[:, 1:]
    )
    edges = totals[:, starts + np.arange(0, DAYS + 1, WEEK)[:, None]]
    usable = (edges[0, 1:] - edges[0, :-1]).min(axis=0) >= FEWEST_REPORTS
    usable &= edges[1, -1] - edges[1, 0] >= DAYS - MOST_UNKNOWN
    usable &= edges[3, -1] - edges[3, 0] >= DAYS - MOST_UNSURE
    usable &= edges[2, -1] - edges[2, 0] >= DAYS * np.log(FEWEST_CASES)
    return layout[usable], logs[starts[usable, None] + np.arange(DAYS)]


def _shares(before: Integers, after: Integers) -> Floats:
    """A window's say peaks on its middle day, and ends on those of its neighbours."""
    from_middle = np.arange(DAYS + AHEAD) - MIDDLE
    return np.asarray(np.maximum(np.minimum(1 + from_middle / before, 1 - from_middle / after), 0))
