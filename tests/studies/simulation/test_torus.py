import numpy as np
import pytest

from site_builder.methods.rt.core import infectiousness
from site_builder.model.disease import COVID_GENERATION_INTERVAL
from site_builder.studies import torus


def test_cases_follow_the_renewal_equation():
    cases = torus.simulate(np.random.default_rng(0), np.full((400, 20), 1.3), 1000, 0.1).sum(axis=0)
    pressure = infectiousness(cases, COVID_GENERATION_INTERVAL)
    assert cases[10:].sum() / pressure[10:].sum() == pytest.approx(1.3, rel=0.02)


def test_infections_reach_the_neighbours_across_the_edges():
    r = np.zeros((400, 2))
    r[0] = 100
    cases = torus.simulate(np.random.default_rng(0), r, 4000, 0.25)
    rows, columns = np.nonzero(cases[:, 10:].sum(axis=1).reshape(20, 20))
    assert set(rows) == set(columns) == {19, 0, 1}
