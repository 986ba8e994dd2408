"""Short outbreaks by day of onset: a few first cases, growth, and then control."""

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from site_builder.methods.rt.core import infectiousness
from site_builder.model.disease import moments
from site_builder.model.series import Floats
from site_builder.studies.simulation.renewal import Epidemic

FEWEST_CASES, MOST_CASES = 100, 5000


def outbreak(rng: Generator, generation_interval: Floats) -> Epidemic:
    """`r` is NaN in the first generation, and on days when hardly anybody is infectious."""
    while True:
        r = _controlled_r(rng, moments(generation_interval)[0])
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


def _spread(rng: Generator, r: Floats, generation_interval: Floats) -> Floats:
    """Cases come in clusters, so that their variance is up to four times their mean."""
    cases, extra = np.zeros(len(r)), rng.choice([0.01, 0.5, 1, 3])
    cases[0] = rng.integers(1, 11)
    for day in range(1, len(r)):
        earlier = cases[:day][::-1][: len(generation_interval)]
        expected = r[day] * (earlier @ generation_interval[: len(earlier)])
        cases[day] = rng.poisson(rng.gamma(expected / extra, extra))
    return cases
