"""What seven weeks of daily log counts look like, with and without a sudden change of R.

They are a smooth curve, a weekday pattern and noise, and perhaps the mark that a step in R leaves.
All is Gaussian, and every window has the same days, so each model is a set of fixed matrices.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from site_builder.methods.rt.normal import chance_below
from site_builder.model.disease import moments
from site_builder.model.series import WEEK, Floats

# A window's days, and those after it that it also speaks for.
DAYS, AHEAD = 7 * WEEK, WEEK
# The curve's length scale and amplitude as in `model`, and how much of a day's noise lingers.
CURVES = ((22, 0.03, 0.0), (30, 0.008, 0.0), (16, 0.05, 0.75))
NOISES = 0.01 * 1.5 ** np.arange(12)
# What stays the same throughout a window: the weekdays' factors, a level and a growth rate.
WEEKDAY_SD, LEVEL_SD, STEADY_SD = 0.5, 10, 0.04
# The chance of a turn on any one day, and the sd of its step in log R.
DAILY_CHANCE, STEP_SD = 1 / 70, 0.4
# The sd of the delay, over which the counts spread it.
BLUR = 2.8
TURN_DAYS = np.arange(WEEK, DAYS + 2)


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
    gradual, generation = chance_below(since / BLUR), moments(generation_interval)[0]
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
