"""Rates, nowcasts and imported cases, in every method."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from site_builder.methods.rt.registry import METHODS, SINGLE_REGION_METHODS
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.methods.screening.noise import case_size, rounding_step
from site_builder.model.disease import COVID_GENERATION_INTERVAL
from site_builder.model.results import Reason
from site_builder.model.series import WEEKLY, Series, Signal

RATE = Signal(is_rate=True)
WAVE = np.random.default_rng(0).poisson(300 * np.exp(np.sin(np.arange(90) / 14))).astype(float)


def series(counts, **fields):
    return Series("here", date(2021, 1, 4), np.array(counts, float), **fields)


def weekly(values, **fields):
    days = np.full(WEEKLY * len(values), np.nan)
    days[WEEKLY - 1 :: WEEKLY] = values
    return series(days, cadence=WEEKLY, **fields)


def estimate(one, method="trend"):
    return run_method(method, [one], MethodChoices(backdate=0))[0]


def methods_where(holds):
    return [name for name in SINGLE_REGION_METHODS if holds(METHODS[name])]


@pytest.mark.parametrize("method", methods_where(lambda each: each.for_rates != "nothing"))
def test_the_scale_of_a_rate_changes_nothing(method):
    small, large = (estimate(series(WAVE * scale, signal=RATE), method) for scale in (1e-5, 37))
    assert np.isfinite(small.r[50])
    np.testing.assert_allclose([small.r, small.upper], [large.r, large.upper], rtol=1e-6)
    assert np.isfinite(small.upper[50]) == (METHODS[method].for_rates == "interval")


@pytest.mark.parametrize("method", methods_where(lambda each: each.for_rates == "nothing"))
def test_a_method_for_counts_refuses_rates(method):
    assert estimate(series(WAVE, signal=RATE), method).main_reason == Reason.NEEDS_COUNTS


def test_a_noisy_rate_gets_a_wider_interval():
    noise = np.random.default_rng(1).standard_normal(60)
    calm, wild = (estimate(weekly(np.exp(sd * noise), signal=RATE)) for sd in (0.02, 0.3))
    assert (wild.upper - wild.lower)[200] > 2 * (calm.upper - calm.lower)[200]


def test_a_doubling_from_one_rounding_step_to_two_is_no_verdict():
    found = estimate(weekly([0.1] * 20 + [0.2] * 2, signal=RATE))
    assert found.reasons[-1] == Reason.RATE_TOO_SMALL


@pytest.mark.parametrize("step", [0.1, 0.0001, 25])
def test_the_rounding_step_is_found(step):
    assert rounding_step(step * np.array([0, 3, 7, 12, np.nan, 40])) == pytest.approx(step)


def test_the_noise_of_a_rate_shows_what_one_case_adds():
    cases = np.random.default_rng(2).poisson(20 * np.exp(2 * np.sin(np.arange(400) / 8)))
    assert case_size(0.037 * cases, WEEKLY) == pytest.approx(0.037, rel=0.3)


@pytest.mark.parametrize("method", methods_where(lambda each: each.nowcast_doubt != "no interval"))
def test_a_nowcast_widens_the_newest_interval_and_not_the_old_ones(method):
    known = series([3000] * 70)
    unsure = replace(known, log_sd=np.r_[np.zeros(65), np.full(5, 0.3)])
    narrow, wide = (c.upper - c.lower for c in (estimate(each, method) for each in (known, unsure)))
    day = -7 if method == "wallinga-teunis" else -1
    assert wide[day] > 1.1 * narrow[day]
    assert wide[30] == pytest.approx(narrow[30], rel=0.1)


@pytest.mark.parametrize("method", methods_where(lambda each: each.takes_imported))
def test_imported_cases_infect_but_were_not_infected_here(method):
    found = estimate(series([100] * 70, imported=np.full(70, 300.0)), method)
    assert found.r[40] == pytest.approx(0.25, abs=0.005)
    assert found.lower[40] < 0.25 < found.upper[40]


def test_weekly_imported_cases_count_too():
    imported = weekly([2100] * 12).counts
    found = estimate(weekly([700] * 12, imported=imported))
    assert found.r[20:] == pytest.approx(0.25, abs=0.005)
    assert found.extras["p_growing"][-1] < 0.01


def test_imports_that_infect_nobody_give_an_r_near_zero():
    assert estimate(series([0] * 60, imported=np.full(60, 10.0))).upper[-1] < 0.2


def test_a_growing_epidemic_with_imports_gives_its_r():
    local = [10.0] * 10
    for _ in range(80):
        local.append(1.2 * COVID_GENERATION_INTERVAL @ (np.array(local[:-11:-1]) + 50))
    found = estimate(series(np.round(local[10:]), imported=np.full(80, 50.0)))
    assert found.r[25:] == pytest.approx(1.2, rel=0.04)


@pytest.mark.parametrize("method", methods_where(lambda each: not each.takes_imported))
def test_a_method_without_infectiousness_refuses_imported_cases(method):
    assert estimate(series(WAVE, imported=WAVE), method).main_reason == Reason.NO_IMPORTED
