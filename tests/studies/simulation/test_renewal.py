import numpy as np
import pytest
from numpy.random import default_rng
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.studies import simulation
from site_builder.studies.steps import step_epidemic


def test_renewal_weights_the_latest_day_first():
    assert_array_equal(
        simulation.renew(np.array([2, 1]), np.array([4, 8]), np.array([0.75, 0.25])), [14, 12.5]
    )


def test_random_r_swings_around_one_by_its_spread():
    log_r = np.log(simulation.smooth_random_r(default_rng(0), 20_000, spread=0.2))
    assert_allclose([log_r.mean(), log_r.std()], [0, 0.2], atol=0.02)
    assert np.abs(np.diff(log_r)).max() < 0.07


def test_the_delay_has_its_mean_and_sd():
    weights = simulation.delay_weights(7, 3)
    days = np.arange(len(weights))
    assert_allclose([weights @ days, np.sqrt(weights @ (days - 7) ** 2)], [7, 3], atol=0.02)


def test_a_steady_epidemic_is_at_its_level_from_the_first_day():
    assert_allclose(
        simulation.epidemic(default_rng(0), np.ones(50), level=1e6).cases, 1e6, rtol=0.01
    )


def test_cases_trail_infections_by_the_delay():
    found = simulation.epidemic(default_rng(0), simulation.stepped_r(200, 2, {80: 0.4}), level=1e4)
    days = np.arange(200)
    trail = np.average(days, weights=found.cases) - np.average(days, weights=found.infections)
    assert trail == pytest.approx(7, abs=0.05)


def test_the_seed_decides_the_epidemic():
    first, again, other = (
        simulation.epidemic(default_rng(n), np.ones(20)).cases for n in (1, 1, 2)
    )
    assert_array_equal(first, again)
    assert (first != other).any()


def test_the_step_epidemic_grows_steadily_until_its_first_step():
    found = step_epidemic()
    first, _ = np.flatnonzero(np.diff(found.r)) + 1
    assert np.diff(np.log(found.cases[:first])).std() < 1e-3
    assert found.cases[first] < found.cases[first - 1] / 2
