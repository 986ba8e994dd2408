"""The validation of the daily estimate on a stochastic SEIR model (Hotz et al. 2020, section 4)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from site_builder.methods.rt.run import MethodChoices
from site_builder.model.series import Floats
from site_builder.studies.bands import Band, by_infection_day, curves_of
from site_builder.studies.simulation import stepped_r

POPULATION = 1_000_000
FIRST_LATENT = 100
P_INFECTIOUS, P_RECOVERY = 1 / 3, 1 / 4
BASIC_R = 2.5
INTERVENTIONS = {30: 0.7, 50: 1.3}

SEED, RUNS, DAYS = 2020, 100, 80
# The paper moves the newly infectious back by the mode of the latent period.
INFECTIOUS_LAG = 1


@dataclass(frozen=True, eq=False)
class SeirRuns:
    """Arrays of runs × days. `r` is the day's basic number times the susceptible share."""

    r: Floats
    infected: Floats
    infectious: Floats
    susceptible_share: Floats


def seir_profile(days: int = 60) -> Floats:
    """w(τ) ∝ (1 − p_R)^(τ−1) − (1 − p_I)^(τ−1): the chance of being infectious at age τ."""
    age = np.arange(days)
    weights = (1 - P_RECOVERY) ** age - (1 - P_INFECTIOUS) ** age
    return np.asarray(weights / weights.sum())


def simulate(rng: Generator, runs: int, days: int) -> SeirRuns:
    """The newly infected and the newly infectious of each day. Day 0 holds the first latent."""
    basic = stepped_r(days, BASIC_R, INTERVENTIONS)
    infected, turned, share = np.zeros((runs, days)), np.zeros((runs, days)), np.ones((runs, days))
    infected[:, 0] = FIRST_LATENT
    latent, infectious = np.full(runs, FIRST_LATENT), np.zeros(runs, dtype=np.int64)
    susceptible = POPULATION - latent
    for day in range(1, days):
        share[:, day] = susceptible / POPULATION
        p_contact = basic[day] * P_RECOVERY / POPULATION
        new_latent = rng.binomial(susceptible, 1 - (1 - p_contact) ** infectious)
        new_infectious = rng.binomial(latent, P_INFECTIOUS)
        susceptible = susceptible - new_latent
        latent = latent + new_latent - new_infectious
        infectious = infectious + new_infectious - rng.binomial(infectious, P_RECOVERY)
        infected[:, day], turned[:, day] = new_latent, new_infectious
    return SeirRuns(basic * share, infected, turned, share)


@dataclass(frozen=True, eq=False)
class SeirStudy:
    """Arrays by day. All but `coverage` are of the first run.

    `coverage` is the share of the runs with an estimate whose interval holds the truth, and NaN on
    a day without any. The means are over all runs and days.
    """

    runs: int
    change_days: tuple[int, ...]
    infected: Floats
    infectious: Floats
    susceptible_share: Floats
    truth: Floats
    estimate: Band
    from_infectious: Band
    coverage: Floats
    mean_coverage: float
    mean_coverage_from_infectious: float


def study() -> SeirStudy:
    runs = simulate(np.random.default_rng(SEED), RUNS, DAYS)
    infected, infectious = _estimates(runs.infected, 0), _estimates(runs.infectious, INFECTIOUS_LAG)
    hits, given = infected.covers(runs.r).sum(axis=0), np.isfinite(infected.r).sum(axis=0)
    return SeirStudy(
        runs=RUNS,
        change_days=tuple(INTERVENTIONS),
        infected=runs.infected[0],
        infectious=runs.infectious[0],
        susceptible_share=runs.susceptible_share[0],
        truth=runs.r[0],
        estimate=_first_run(infected),
        from_infectious=_first_run(infectious),
        coverage=hits / np.where(given > 0, given, np.nan),
        mean_coverage=float(hits.sum() / given.sum()),
        mean_coverage_from_infectious=float(
            infectious.covers(runs.r)[np.isfinite(infectious.r)].mean()
        ),
    )


def _estimates(counts: Floats, delay: int) -> Band:
    curves = curves_of("fraser", list(counts), MethodChoices(seir_profile(), delay=delay))
    return Band(*np.stack([by_infection_day(curve) for curve in curves], axis=1))


def _first_run(band: Band) -> Band:
    return Band(band.r[0], band.lower[0], band.upper[0])
