"""Does the district model recover a known R? The ITWW branching process on a torus.

The simulation is not the model: infections cross only into neighbouring districts, and it is the
infector's district whose R counts.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from site_builder.methods.rt import districts
from site_builder.methods.rt.core import MethodParameters, Panel
from site_builder.model.disease import COVID_GENERATION_INTERVAL
from site_builder.model.series import DAILY, WEEKLY, Floats, Integers

SIDE = 20
DISTRICTS = SIDE**2

SEED = 2021
RUNS = 16
WEEKLY_R = np.array([1.4, 1.4, 1.1, 0.7, 0.7, 1.0, 1.0, 1.3])
# Each week, each district draws its R from a gamma distribution of this shape around the country's.
PRIOR_SHAPE = 10
FIRST_CASES = 600
# About 15% of the infections then cross a border.
STEP_SD = 0.1


def simulate(rng: Generator, r: Floats, first_cases: int, step_sd: float) -> Floats:
    """Cases by district and day, for the true `r` by district and day.

    On each day a case of age τ in district c infects Poisson(R_c w(τ)) others, at Gaussian
    distances with `step_sd`. The result opens with one more day for each weight of the profile;
    on those, `first_cases` a day fall anywhere.
    """
    recent = [rng.uniform(0, SIDE, (first_cases, 2)) for _ in COVID_GENERATION_INTERVAL]
    homes = [_district(positions) for positions in recent]
    for today in r.T:
        ages = np.repeat(COVID_GENERATION_INTERVAL[::-1], [len(positions) for positions in recent])
        offspring = rng.poisson(ages * today[np.concatenate(homes[-len(recent) :])])
        parents = np.repeat(np.concatenate(recent), offspring, axis=0)
        recent = [*recent[1:], rng.normal(parents, step_sd)]
        homes.append(_district(recent[-1]))
    return np.array([np.bincount(day, minlength=DISTRICTS) for day in homes], dtype=float).T


def _district(positions: Floats) -> Integers:
    row, column = (np.floor(positions).astype(np.int64) % SIDE).T
    return np.asarray(row * SIDE + column)


@dataclass(frozen=True)
class Coverage:
    """The shares of 95% intervals that hold the truth, and mean absolute errors."""

    window: int
    country: float
    country_error: float
    districts: float
    district_error: float


@dataclass(frozen=True, eq=False)
class TorusStudy:
    """The country's R by day in the first run with window 1, and the coverage over all runs."""

    true_r: Floats
    r: Floats
    lower: Floats
    upper: Floats
    coverage: tuple[Coverage, ...]
    runs: int
    districts: int


def study() -> TorusStudy:
    rng = np.random.default_rng(SEED)
    truths, counts = zip(*(_run(rng) for _ in range(RUNS)), strict=True)
    truth = np.array(truths)
    found = {
        window: np.array([_estimated(each, window) for each in counts]).swapaxes(0, 1)
        for window in (DAILY, WEEKLY)
    }
    r, lower, upper = found[DAILY][:, 0, -1]
    coverage = tuple(_coverage(window, truth, values) for window, values in found.items())
    return TorusStudy(truth[0, -1], r, lower, upper, coverage, RUNS, DISTRICTS)


def _run(rng: Generator) -> tuple[Floats, Floats]:
    """The true R, with the country's in the last row, and the cases."""
    weekly = rng.gamma(PRIOR_SHAPE, WEEKLY_R / PRIOR_SHAPE, (DISTRICTS, len(WEEKLY_R)))
    truth = np.repeat(np.vstack([weekly, WEEKLY_R]), WEEKLY, axis=1)
    return truth, simulate(rng, truth[:-1], FIRST_CASES, STEP_SD)


def _estimated(counts: Floats, window: int) -> Floats:
    """R and its bounds in the windows that do not overlap. Each lies within a week."""
    wanted = slice(len(COVID_GENERATION_INTERVAL) + window - 1, None, window)
    found = districts.estimate(Panel(counts), MethodParameters(window=window), wanted)
    return np.array([found.r, found.lower, found.upper])


def _coverage(window: int, truth: Floats, found: Floats) -> Coverage:
    truth = truth[..., window - 1 :: window]
    r, lower, upper = found
    held, error = (lower <= truth) & (truth <= upper), np.abs(r - truth)
    return Coverage(
        window,
        country=float(held[:, -1].mean()),
        country_error=float(error[:, -1].mean()),
        districts=float(held[:, :-1].mean()),
        district_error=float(error[:, :-1].mean()),
    )
