"""The two fast methods against their definitions, computed the slow way."""

from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special

from site_builder.methods.rt import cori, systrom
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.model.disease import COVID_GENERATION_INTERVAL, moments
from site_builder.model.series import Series
from site_builder.studies.simulation import KINDS


def curve_of(method, counts, **options):
    return run_method(method, [Series("a", date(2021, 1, 4), counts)], MethodChoices(**options))[0]


def reported(kind, level, days=40):
    return KINDS[kind](np.random.default_rng(1), level * np.exp(np.sin(np.arange(days) / 6)))


def exact_mixture(counts, day, profiles, window=7):
    padded = np.r_[np.zeros(profiles.shape[1]), counts]
    days = range(day - window + 1, day + 1)
    rates = 0.2 + sum(profiles @ padded[t : t + profiles.shape[1]][::-1] for t in days)
    shape = 1 + counts[days].sum()

    def excess(r, level):
        return special.gammainc(shape, r * rates).mean() - level

    return [optimize.brentq(excess, 0, 1e9, args=level) for level in (0.5, 0.025, 0.975)]


@pytest.mark.parametrize("kind", ["clean", "noisy", "goes-weekly"])
@pytest.mark.parametrize("level", [8, 500, 1e6])
def test_cori_uncertain_is_within_one_percent_of_the_exact_mixture(kind, level):
    counts = reported(kind, level)
    curve = curve_of("cori-uncertain", counts, min_cases=0)
    profiles = cori.sampled_profiles(*moments(COVID_GENERATION_INTERVAL))
    exact = [exact_mixture(counts, day, profiles) for day in range(7, len(counts))]
    assert_allclose(np.c_[curve.r, curve.lower, curve.upper][7:], exact, rtol=0.01)


def test_a_lopsided_mixture_is_solved_by_search():
    rates = np.r_[np.full(450, 1000.0), np.full(50, 100.0)]
    found = cori.mixture_quantiles(np.array([1000.0]), rates[None])
    levels = special.gammainc(1000, found * rates).mean(axis=1)
    assert_allclose(levels, [0.5, 0.025, 0.975], atol=0.002)


def test_sampled_serial_intervals_vary_as_the_paper_says():
    means = [
        moments(generation_interval)[0] for generation_interval in cori.sampled_profiles(4.46, 2.63)
    ]
    assert_allclose([min(means), np.mean(means), max(means)], [4.16, 4.46, 4.76], atol=0.005)


def test_sampled_serial_intervals_are_seeded():
    draw = cori.sampled_profiles.__wrapped__
    assert_array_equal(draw(3.6, 1.6), draw(3.6, 1.6))


def full_grid_filter(counts):
    """Mode and bounds from day 7 on, in logs throughout, on a grid in steps of 0.02."""
    grid, smooth = np.linspace(0, 12, 601), systrom.smoothed(counts[None])[0]
    steps = special.log_softmax(-(((grid[:, None] - grid) / 0.25) ** 2) / 2, axis=1)
    belief = np.zeros(len(grid))
    for day in range(7, len(counts)):
        mean = smooth[day - 1] * np.exp((grid - 1) / 7)
        belief = special.log_softmax(belief + smooth[day] * np.log(mean) - mean)
        order = np.argsort(-belief)
        densest = grid[order[: np.searchsorted(np.exp(belief[order]).cumsum(), 0.95) + 1]]
        yield densest[0], densest.min(), densest.max()
        belief = special.logsumexp(belief[:, None] + steps, axis=0)


@pytest.mark.parametrize(
    ("kind", "level"), [("clean", 15), ("noisy", 500), ("goes-weekly", 3000), ("weekday", 1e6)]
)
def test_systrom_is_within_two_grid_steps_of_the_full_filter(kind, level):
    counts = reported(kind, level, days=25)
    curve = curve_of("systrom", counts)
    ours = np.c_[curve.r, curve.lower, curve.upper][7:]
    assert_allclose(ours, list(full_grid_filter(counts)), atol=0.04)


def test_systrom_follows_a_leap_across_the_whole_grid():
    curve = curve_of("systrom", np.r_[1e8 * 0.5 ** np.arange(12), 1e9])
    assert_allclose(curve.r[-2:], [0, 12])


def test_interpolated_gamma_quantiles_are_the_exact_ones():
    shapes = np.geomspace(1, 1e10, 500)
    exact = special.gammaincinv(shapes, cori.LEVELS[:, None])
    assert_allclose(cori.gamma_quantiles(shapes), exact, rtol=1e-11)
