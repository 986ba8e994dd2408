"""Epidemics that follow the renewal equation, E I(t) = R(t) Σ w(τ) I(t − τ)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import gammainc

from site_builder.model.disease import COVID_DELAY, COVID_GENERATION_INTERVAL
from site_builder.model.series import Floats

DELAY_SD = 3.0
# Days simulated before the first one, so that an epidemic is under way when its record starts.
RUN_IN = 60


@dataclass(frozen=True, eq=False)
class Epidemic:
    """`r` and `infections` are by day of infection, `cases` by the day on which they are due."""

    r: Floats
    infections: Floats
    cases: Floats


def smooth_random_r(rng: Generator, days: int, spread: float = 0.2, scale: float = 18) -> Floats:
    """R(t) that swings around 1. `spread` is the sd of log R; a wave lasts some 9 `scale` days.

    log R is the slope of smoothed noise, so waves end and the counts stay in bounds for years.
    """
    lags = np.arange(-round(4 * scale), round(4 * scale) + 1) / scale
    kernel = lags * np.exp(-(lags**2) / 2)
    noise = rng.standard_normal(days + len(kernel) - 1)
    return np.exp(spread * np.convolve(noise, kernel / np.linalg.norm(kernel), "valid"))


def stepped_r(days: int, first: float, steps: dict[int, float]) -> Floats:
    """R that takes each value of `steps` from that day on."""
    r = np.full(days, first, dtype=float)
    for day, value in sorted(steps.items()):
        r[day:] = value
    return r


def renew(
    r: Floats, past: Floats, generation_interval: Floats, rng: Generator | None = None
) -> Floats:
    """The infections that follow `past`: Poisson draws, or without `rng` their expected values."""
    known = len(generation_interval) + len(past)
    infections = np.concatenate([np.zeros(len(generation_interval)), past, np.zeros(len(r))])
    for day, value in enumerate(r, start=known):
        expected = value * (
            infections[day - len(generation_interval) : day] @ generation_interval[::-1]
        )
        infections[day] = expected if rng is None else rng.poisson(expected)
    return infections[known:]


def delay_weights(mean: float = COVID_DELAY, sd: float = DELAY_SD) -> Floats:
    """The chance that a report comes 0, 1, 2, … days after infection: a rounded gamma."""
    edges = np.maximum(np.arange(round(mean + 8 * sd) + 2) - 0.5, 0)
    weights = np.diff(gammainc((mean / sd) ** 2, edges * mean / sd**2))
    return np.asarray(weights / weights.sum())


def epidemic(
    rng: Generator,
    r: Floats,
    level: float = 1000,
    generation_interval: Floats = COVID_GENERATION_INTERVAL,
    delay: float = COVID_DELAY,
) -> Epidemic:
    """An epidemic with this R(t) whose daily infections have the geometric mean `level`, roughly.

    `cases` are the expected reports given the infections; `reporting` turns them into counts.
    """
    whole = np.concatenate([np.full(RUN_IN, r[0]), r])
    past = np.ones(len(generation_interval))
    expected = renew(whole, past, generation_interval)[RUN_IN:]
    scale = level / np.exp(np.log(expected).mean())
    # The run-in is left to its expected values, so that chance cannot end it.
    before = scale * renew(whole[:RUN_IN], past, generation_interval)
    infections = renew(r, before, generation_interval, rng)
    weights = delay_weights(delay, delay * DELAY_SD / COVID_DELAY)
    cases = np.convolve(np.concatenate([before, infections]), weights)[RUN_IN : len(whole)]
    return Epidemic(r, infections, cases)
