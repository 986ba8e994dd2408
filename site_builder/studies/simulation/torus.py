"""The ITWW branching process on a torus, whose unit squares are the districts."""

import numpy as np
from numpy.random import Generator

from site_builder.model.disease import COVID_GENERATION_INTERVAL
from site_builder.model.series import Floats, Integers

SIDE = 20
DISTRICTS = SIDE**2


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
