"""What must hold for every method in the registry."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.methods.rt.districts import MIN_REGIONS
from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.model.disease import discretise
from site_builder.model.limits import MAX_COUNT
from site_builder.model.results import Reason
from site_builder.model.series import WEEKLY, Series

START = date(2021, 1, 4)
SINGLE = [name for name, method in METHODS.items() if not method.pools_regions]
WITH_INTERVAL = {"trend", "fraser", "districts", "cori", "cori-uncertain", "systrom"}
WITH_INTERVAL |= {"wallinga-lipsitch", "wallinga-teunis"}

odd_count = st.one_of(
    st.integers(-50, 200), st.integers(0, 10**6), st.sampled_from([0, np.nan, MAX_COUNT, -(10**6)])
)
# Runs of one value make the long gaps and plateaus that single draws never would.
odd_counts = st.lists(
    st.tuples(odd_count, st.sampled_from([1, 1, 3, 12])), min_size=1, max_size=25
).map(lambda runs: np.repeat(*zip(*runs, strict=True)))
few_examples = settings(max_examples=8)


def curves(method, *rows, **options):
    series = [Series(str(n), START, np.array(row, dtype=float)) for n, row in enumerate(rows)]
    return run_method(method, series, MethodChoices(**options))


def among_equals(method, counts):
    """One region's curve, from a run that also suits a method that pools regions."""
    return curves(method, *[counts] * (1 if method in SINGLE else MIN_REGIONS))[0]


def wave(seed, days=90):
    level = 1e5 * np.exp(np.sin(np.arange(days) / 15))
    return np.random.default_rng(seed).poisson(level)


def assert_sound(method, curve):
    given = curve.reasons == Reason.NONE
    assert Reason.FAILED not in curve.reasons
    assert_array_equal(np.isfinite(curve.r), given)
    assert not np.isinf([curve.r, curve.lower, curve.upper]).any()
    assert np.isnan([curve.lower[~given], curve.upper[~given]]).all()
    assert (curve.r[given] >= 0).all()
    if method in WITH_INTERVAL:
        assert (curve.lower <= curve.upper)[given].all()
    else:
        assert np.isnan([curve.lower, curve.upper]).all()
    # A district's estimate is a mean, which a very skewed posterior can put outside its interval.
    if method in SINGLE:
        assert not ((curve.r < curve.lower) | (curve.r > curve.upper)).any()


@pytest.mark.parametrize("method", METHODS)
@few_examples
@given(count=st.integers(1000, 10**7))
def test_constant_counts_give_one(method, count):
    assert_allclose(among_equals(method, [count] * 70).r[30:55], 1, atol=0.005)


@pytest.mark.parametrize("method", METHODS)
@few_examples
@given(seed=st.integers(0, 1000), factor=st.integers(2, 1000))
def test_scaling_large_counts_leaves_r_alone(method, seed, factor):
    plain, scaled = among_equals(method, wave(seed)), among_equals(method, wave(seed) * factor)
    assert np.isfinite(plain.r[25:]).all()
    assert_allclose(scaled.r[25:], plain.r[25:], atol=0.01)


@pytest.mark.parametrize("method", METHODS)
@few_examples
@given(rows=st.lists(odd_counts, min_size=MIN_REGIONS, max_size=MIN_REGIONS + 2))
def test_any_counts_give_an_ordered_result_or_a_reason(method, rows):
    for curve in curves(method, *rows):
        assert_sound(method, curve)


@pytest.mark.parametrize("method", SINGLE)
@few_examples
@given(
    counts=odd_counts,
    window=st.sampled_from([1, 2, 3, 20, 365]),
    interval=st.sampled_from([(1.05, 0.05), (2.6, 1.5), (30, 1)]),
)
def test_any_options_give_an_ordered_result_or_a_reason(method, counts, window, interval):
    options = {
        "generation_interval": discretise(*interval),
        "serial_interval": interval,
        "min_cases": 0,
    }
    (curve,) = curves(method, counts, window=METHODS[method].window and window, **options)
    assert_sound(method, curve)


@pytest.mark.parametrize("method", SINGLE)
@few_examples
@given(seed=st.integers(0, 1000), days=st.integers(1, 60), other=odd_counts)
def test_regions_do_not_affect_each_other(method, seed, days, other):
    counts = wave(seed, days) // 1000
    (alone,), (_, among, _) = curves(method, counts), curves(method, other, counts, wave(0))
    assert_array_equal(among.reasons, alone.reasons)
    for name in ("r", "lower", "upper"):
        assert_allclose(getattr(among, name), getattr(alone, name), rtol=1e-7)


@pytest.mark.parametrize("method", [name for name in SINGLE if not METHODS[name].revises])
def test_later_counts_leave_earlier_values_alone(method):
    # A matrix product rounds differently with its size and the processor, so try many lengths.
    lengths = [*range(8, 24), 50]
    whole, *earlier = curves(method, wave(1), *(wave(1)[:days] for days in lengths))
    for days, early in zip(lengths, earlier, strict=True):
        assert_allclose(early.r, whole.r[:days], rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "counts", [[0] * 60, [-5] * 60, [np.nan] * 60, [7]], ids=lambda c: str(c[0])
)
def test_counts_without_information_give_no_number(method, counts):
    curve = among_equals(method, counts)
    assert np.isnan(curve.r).all()
    assert curve.main_reason not in (Reason.NONE, Reason.FAILED)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "fraser"])
def test_three_days_are_too_short(method):
    assert among_equals(method, [100, 120, 150]).main_reason == Reason.TOO_SHORT


@pytest.mark.parametrize("method", [name for name in METHODS if METHODS[name].needs_daily])
def test_weekly_counts_are_refused_where_daily_ones_are_needed(method):
    weekly = Series("a", START, np.tile([np.nan] * 6 + [700], 10), WEEKLY)
    assert run_method(method, [weekly], MethodChoices())[0].main_reason == Reason.NEEDS_DAILY


@pytest.mark.parametrize("method", SINGLE)
def test_the_estimate_returns_after_a_missing_day(method):
    counts = np.where(np.arange(90) == 40, np.nan, 5000)
    (curve,) = curves(method, counts, generation_interval=discretise(4.46, 2.63))
    assert_allclose(curve.r[65:70], 1, atol=0.02)
