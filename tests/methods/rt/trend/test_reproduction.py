import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from site_builder.methods.rt import trend
from site_builder.methods.rt.core import MethodParameters
from site_builder.model.disease import COVID_GENERATION_INTERVAL, discretise
from site_builder.model.results import Reason

PROFILES = {
    "covid": COVID_GENERATION_INTERVAL,
    "influenza": discretise(3.6, 1.6),
    "rsv": discretise(7.5, 2.1),
}
ANY_COUNT = st.sampled_from([0, 0, np.nan, -7, 1, 3, 40, 900, 10**12]) | st.integers(0, 300)
# Runs of one value make silences, steps and level stretches.
ANY_COUNTS = st.lists(st.tuples(ANY_COUNT, st.integers(1, 20)), min_size=1, max_size=15).map(
    lambda runs: [count for count, days in runs for _ in range(days)]
)


def waves(seed, days=250, level=1000):
    """Noisy counts of an epidemic whose growth rate wanders, and their expected values."""
    rng = np.random.default_rng(seed)
    growth = gaussian_filter1d(np.repeat(rng.normal(0, 0.03, days), 25)[:days], 4)
    expected = level * np.exp(np.cumsum(growth - growth.mean()))
    weekday = np.resize([0.8, 1.3, 1.3, 1.3, 1.1, 0.8, 0.4], days)
    return rng.poisson(expected * weekday * rng.gamma(50, 1 / 50, days)), expected


@pytest.mark.parametrize("disease", PROFILES)
@pytest.mark.parametrize("growth", [-0.06, 0.04, 0.12])
@pytest.mark.parametrize("weekly", [False, True])
def test_exponential_growth_gives_the_renewal_equations_r(curve, disease, growth, weekly):
    generation_interval, counts = PROFILES[disease], 1e6 * np.exp(growth * np.arange(-49, 49))
    counts = counts.reshape(-1, 7).sum(axis=1) if weekly else counts
    found = curve(counts.round(), weekly, generation_interval=generation_interval)
    expected = 1 / (
        generation_interval @ np.exp(-growth * np.arange(1, len(generation_interval) + 1))
    )
    assert found.r[25:80] == pytest.approx(expected, rel=0.005)
    assert found.lower[-1] < expected < found.upper[-1]
    assert found.extras["growth_rate"][50] == pytest.approx(growth, rel=0.01)
    assert found.extras["doubling_days"][50] == pytest.approx(np.log(2) / growth, rel=0.01)
    assert found.extras["p_growing"][50] == pytest.approx(float(growth > 0), abs=0.001)


def test_the_interval_holds_the_true_r_on_about_95_percent_of_days(panel):
    counts, expected = zip(*(waves(seed) for seed in range(40)), strict=True)
    found = trend.estimate(panel(*counts), MethodParameters())
    truth = np.array(
        [one[10:] / np.convolve(one, COVID_GENERATION_INTERVAL, "valid")[:-1] for one in expected]
    )
    inside = (found.lower[:, 10:] < truth) & (truth < found.upper[:, 10:])
    assert 0.92 < inside.mean() < 0.995
    assert np.abs(found.r[:, 10:] - truth).mean() < 0.03


def test_one_more_day_barely_moves_the_estimates_of_a_month_ago(panel):
    counts, _ = waves(1)
    r = trend.estimate(panel(*(counts[:days] for days in range(200, 215))), MethodParameters()).r
    assert np.abs(np.diff(r[:, :170], axis=0)).max() < 0.01


def test_the_interval_widens_towards_the_newest_day(curve):
    found = curve([500] * 100)
    assert (found.upper - found.lower)[-1] > 1.5 * (found.upper - found.lower)[50]


def test_under_two_weeks_are_too_short(curve):
    assert (curve([500] * 13).reasons == Reason.TOO_SHORT).all()
    assert (curve([500] * 14).reasons == Reason.NONE).all()


def test_the_last_two_weeks_must_hold_the_minimum(curve):
    assert curve([5] * 8, weekly=True).reasons[-1] == Reason.NONE
    assert curve([5] * 8, weekly=True, min_cases=11).reasons[-1] == Reason.TOO_FEW_CASES


@given(count=st.integers(10, 10**12), days=st.integers(14, 200))
def test_constant_counts_give_one(curve, count, days):
    found = curve([count] * days)
    assert found.r == pytest.approx(1, abs=1e-4)
    assert found.extras["p_growing"] == pytest.approx(0.5, abs=1e-3)


@given(seed=st.integers(0, 1000), factor=st.integers(2, 10_000))
def test_scaling_large_counts_leaves_r_alone(curve, seed, factor):
    counts, _ = waves(seed, days=100, level=1e6)
    assert curve(counts * factor).r == pytest.approx(curve(counts).r, rel=0.002)


@settings(max_examples=150)
@given(counts=ANY_COUNTS, weekly=st.booleans())
def test_any_counts_give_an_ordered_interval_or_a_reason(panel, counts, weekly):
    found = trend.estimate(panel(counts, weekly=weekly), MethodParameters(min_cases=10))
    has_number = found.reasons == Reason.NONE
    ordered = (found.lower > 0) & (found.lower <= found.r) & (found.r <= found.upper)
    assert (ordered == has_number).all()
    assert (np.isfinite(found.extras["p_growing"]) == has_number).all()


@given(counts=ANY_COUNTS, other=ANY_COUNTS)
def test_regions_do_not_affect_each_other(panel, counts, other):
    alone = trend.estimate(panel(counts), MethodParameters())
    together = trend.estimate(panel(other, counts, [50] * 400), MethodParameters())
    np.testing.assert_allclose(together.r[1, : len(counts)], alone.r[0], rtol=1e-9)
    np.testing.assert_allclose(together.upper[1, : len(counts)], alone.upper[0], rtol=1e-9)


@pytest.mark.parametrize("weekly", [False, True])
def test_a_flat_series_has_no_doubling_time(curve, weekly):
    found = curve([700] * 70, weekly=weekly)
    assert found.r == pytest.approx(1)
    assert np.isnan(found.extras["doubling_days"]).all()
