import numpy as np
from numpy.testing import assert_allclose

from site_builder.studies.seir import POPULATION, seir_profile, simulate


def test_the_profile_is_the_convolution_of_two_geometric_periods():
    age = np.arange(59)
    convolved = np.convolve((2 / 3) ** age / 3, (3 / 4) ** age / 4)[:59]
    assert_allclose(seir_profile(), np.r_[0, convolved], atol=1e-6)


def test_r_is_the_basic_number_times_the_susceptible_share():
    runs = simulate(np.random.default_rng(0), 1, 60)
    assert_allclose((runs.r / runs.susceptible_share)[0, [29, 30, 49, 50]], [2.5, 0.7, 0.7, 1.3])


def test_the_infected_leave_the_susceptible():
    runs = simulate(np.random.default_rng(0), 3, 60)
    assert_allclose(runs.susceptible_share[:, 1:], 1 - runs.infected.cumsum(1)[:, :-1] / POPULATION)
