"""Epidemics with a known R(t), and the ways in which health offices report them.

Infections follow the renewal equation, E I(t) = R(t) Σ w(τ) I(t − τ). Each kind of reporting takes
a generator and the expected cases of each day. Day 0 is a Monday.
"""

from calendar import SATURDAY, SUNDAY
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.random import Generator
from scipy.special import expit, gammainc

from site_builder.methods.rt.core import infectiousness
from site_builder.model.disease import COVID_DELAY, COVID_GENERATION_INTERVAL, moments
from site_builder.model.series import DAILY, WEEKLY, Flags, Floats, Series

DELAY_SD = 3.0
# Days simulated before the first one, so that an epidemic is under way when its record starts.
RUN_IN = 60

FEWEST_CASES, MOST_CASES = 100, 5000

Reporting = Callable[[Generator, Floats], Floats]

FIRST_MONDAY = date(2021, 1, 4)
WEEKDAY_FACTORS = np.array([0.9, 1.25, 1.3, 1.2, 1.1, 0.75, 0.5])
SMALL_DAILY_COUNT = 8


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


def outbreak(rng: Generator, generation_interval: Floats, turns_twice: bool = False) -> Epidemic:
    """`r` is NaN in the first generation, and on days when hardly anybody is infectious."""
    while True:
        r = (_twice_stepped_r if turns_twice else _controlled_r)(
            rng, moments(generation_interval)[0]
        )
        cases = _spread(rng, r, generation_interval)
        if FEWEST_CASES <= cases.sum() <= MOST_CASES:
            telling = infectiousness(cases, generation_interval) >= 1
            telling[: round(moments(generation_interval)[0])] = False
            return Epidemic(np.where(telling, r, np.nan), cases, cases)


def _controlled_r(rng: Generator, generation: float) -> Floats:
    """From 1.3–3.5 to 0.3–0.95, overnight or over several generations."""
    before, after = np.exp(rng.uniform(*np.log([[1.3, 0.3], [3.5, 0.95]])))
    turn, width = rng.uniform(2.5, 8), np.exp(rng.uniform(np.log(0.1), np.log(1.2)))
    generations = np.arange((turn + rng.uniform(3, 8)) * generation) / generation
    return np.asarray(after + (before - after) * expit((turn - generations) / width))


def _twice_stepped_r(rng: Generator, generation: float) -> Floats:
    """From 1.5–3 to 0.4–1.2, and some generations later to 0.4–1.5, both overnight."""
    first, wait, days = (generation * rng.uniform([2, 2, 8], [5, 4, 14])).astype(int)
    before, between, after = rng.uniform([1.5, 0.4, 0.4], [3, 1.2, 1.5])
    return stepped_r(days, before, {first: between, first + wait: after})


def _spread(rng: Generator, r: Floats, generation_interval: Floats) -> Floats:
    """Cases come in clusters, so that their variance is up to four times their mean."""
    cases, extra = np.zeros(len(r)), rng.choice([0.01, 0.5, 1, 3])
    cases[0] = rng.integers(1, 11)
    for day in range(1, len(r)):
        earlier = cases[:day][::-1][: len(generation_interval)]
        expected = r[day] * (earlier @ generation_interval[: len(earlier)])
        cases[day] = rng.poisson(rng.gamma(expected / extra, extra))
    return cases


def clean(rng: Generator, cases: Floats) -> Floats:
    """Poisson counts and nothing else."""
    return rng.poisson(cases).astype(float)


def overdispersed(rng: Generator, cases: Floats, noise: float) -> Floats:
    """Negative binomial counts: each day is off by a factor with mean 1 and sd `noise`."""
    return clean(rng, cases * rng.gamma(noise**-2, noise**2, len(cases)))


def weekday(rng: Generator, cases: Floats, noise: float = 0.05) -> Floats:
    """Many reports in midweek and few at the weekend."""
    factors = WEEKDAY_FACTORS ** rng.uniform(0.6, 1.6)
    return overdispersed(rng, cases * np.resize(factors / factors.mean(), len(cases)), noise)


def noisy(rng: Generator, cases: Floats) -> Floats:
    """A weekday pattern, and each day off by about a quarter."""
    return weekday(rng, cases, noise=0.25)


def batched(counts: Floats, open_days: Flags) -> Floats:
    """Each open day reports all since the one before, and the other days show zero."""
    reports = np.zeros_like(counts)
    reports[open_days] = np.diff(np.cumsum(counts)[open_days], prepend=0)
    return reports


def weekends_off(rng: Generator, cases: Floats) -> Floats:
    """Zeros on Saturday and Sunday, whose cases come on Monday."""
    return batched(weekday(rng, cases), np.arange(len(cases)) % 7 < SATURDAY)


def weekly(rng: Generator, cases: Floats) -> Floats:
    """Each week's total on its Sunday, and NaN on the other days."""
    sundays = np.arange(len(cases)) % 7 == SUNDAY
    return np.where(sundays, batched(weekday(rng, cases), sundays), np.nan)


def goes_weekly(rng: Generator, cases: Floats) -> Floats:
    """Daily at first. From about the middle on, one report a week with zeros between."""
    days = np.arange(len(cases))
    switch = rng.uniform(0.4, 0.6) * len(cases)
    return batched(weekday(rng, cases), (days < switch) | (days % 7 == rng.integers(SATURDAY)))


def dumps(rng: Generator, cases: Floats) -> Floats:
    """For every 60 days a backlog of old cases, and half as often a negative correction."""
    counts = weekday(rng, cases)
    backlogs = rng.choice(len(cases), len(cases) // 60, replace=False)
    counts[backlogs] += np.round(cases[backlogs] * rng.uniform(4, 12, len(backlogs)))
    corrections = rng.choice(len(cases), len(cases) // 120, replace=False)
    counts[corrections] = -np.round(cases[corrections] * rng.uniform(0.5, 2, len(corrections)))
    return counts


def small_counts(rng: Generator, cases: Floats) -> Floats:
    """So small a share is found that the median day has about eight cases."""
    return weekday(rng, cases * SMALL_DAILY_COUNT / max(np.median(cases), SMALL_DAILY_COUNT))


KINDS: dict[str, Reporting] = {
    "clean": clean,
    "weekday": weekday,
    "noisy": noisy,
    "weekends-off": weekends_off,
    "weekly": weekly,
    "goes-weekly": goes_weekly,
    "dumps": dumps,
    "small": small_counts,
}


def as_series(region: str, counts: Floats, start: date = FIRST_MONDAY) -> Series:
    """Counts as a series, which is weekly if they come from `weekly`."""
    return Series(region, start, counts, WEEKLY if np.isnan(counts[:SUNDAY]).all() else DAILY)
