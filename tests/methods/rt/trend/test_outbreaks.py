from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from site_builder.methods.rt import trend
from site_builder.methods.rt.core import MethodParameters
from site_builder.methods.rt.run import panel_of
from site_builder.methods.rt.trend import outbreaks
from site_builder.model.disease import discretise
from site_builder.model.results import Reason
from site_builder.studies.simulation import WEEKDAY_FACTORS, outbreak, renew, stepped_r

FAST = discretise(2.6, 1.5)
TRUE_R = stepped_r(35, 2.0, {14: 0.6})
CASES = np.r_[20, renew(TRUE_R[1:], np.array([20.0]), FAST)].round()
WAVE = [2, 4, 7, 12, 20, 30, 35, 30, 25, 20, 15, 12, 9, 8, 7, 6]
QUIET_WEEKS = {
    "only zeros": [0] * 40,
    "a wave that ended abruptly": WAVE + [0] * 40,
    "a wave that faded": [*WAVE, 3, 2, 1, 0, 1] + [0] * 400,
    "sporadic cases": [0, 1, 0, 0, 0, 2, 0, 0] * 20,
}


@pytest.mark.parametrize("interval", [(2.6, 1.5), (12, 6)])
def test_simulated_outbreaks_are_followed_with_an_interval_that_holds(panel, interval):
    rng, generation_interval = np.random.default_rng(5), discretise(*interval)
    runs = [outbreak(rng, generation_interval) for _ in range(20)]
    found = trend.estimate(
        panel(*(run.cases for run in runs)), MethodParameters(generation_interval)
    )
    truth = panel_of(panel(*(run.r for run in runs))).counts
    scored = np.isfinite(truth + found.r)
    assert scored.sum() > 0.97 * np.isfinite(truth).sum()
    assert np.abs(np.log(found.r / truth))[scored].mean() < 0.15
    assert ((found.lower < truth) & (truth < found.upper))[scored].mean() > 0.9


@pytest.mark.parametrize("first", [0, 6])
def test_both_phases_of_a_fast_outbreak_are_found_wherever_the_table_starts(curve, first):
    r = np.r_[np.zeros(first), curve(CASES[first:], generation_interval=FAST).r]
    assert r[8:12] == pytest.approx(2.0, rel=0.15)
    assert r[17:28] == pytest.approx(0.6, abs=0.1)


def test_a_weekday_pattern_in_an_outbreak_is_not_taken_for_changes_in_r(curve):
    cases = 4 * np.exp(0.12 * np.arange(42)) * np.resize(WEEKDAY_FACTORS, 42)
    r = curve(cases.round(), generation_interval=FAST).r[14:]
    assert r.max() / r.min() < 1.1


def test_imported_cases_in_an_outbreak_infect_but_are_not_infected(panel):
    imported, local = np.r_[np.full(12, 30.0), np.zeros(13)], np.zeros(25)
    for day in range(1, 25):
        local[day] = 0.7 * (local + imported)[:day][::-1][: len(FAST)] @ FAST[:day]
    cases = [replace(*panel(local.round()), imported=imported)]
    assert trend.estimate(cases, MethodParameters(FAST)).r[0, 4:20] == pytest.approx(0.7, rel=0.1)


@pytest.mark.parametrize("before", QUIET_WEEKS)
@pytest.mark.parametrize("cluster", [[2, 5, 9, 14, 22, 30], [8, 12, 20, 25, 31, 44, 50, 61]])
def test_a_new_cluster_is_seen_in_its_first_week(curve, before, cluster):
    found = curve(QUIET_WEEKS[before] + cluster)
    assert found.lower[-1] > 1.5
    assert found.extras["growth_rate"][-1] > 0.1


@pytest.mark.parametrize("before", QUIET_WEEKS)
def test_a_cluster_under_a_generation_old_is_never_called_declining(curve, before):
    assert not curve(QUIET_WEEKS[before] + [12, 15, 9]).extras["p_growing"][-1] < 0.5


def test_reports_that_resume_at_a_steady_level_are_no_cluster(curve):
    assert curve([25] * 40 + [0] * 30 + [25] * 20).r[72:] == pytest.approx(1, abs=0.08)


def test_three_generations_are_long_enough_but_the_minimum_of_cases_stays(curve):
    assert curve(CASES[:7], generation_interval=FAST).main_reason == Reason.TOO_SHORT
    assert curve(CASES[:8], generation_interval=FAST).lower[-1] > 1
    assert (
        curve([1, 0, 1, 1, 0, 2, 1, 1, 2], generation_interval=FAST).reasons[-1]
        == Reason.TOO_FEW_CASES
    )


def test_the_weekly_model_takes_over_without_a_jump(curve):
    r = curve((3 * np.exp(0.04 * np.arange(150))).round()).r
    assert np.abs(np.diff(r[30:130])).max() < 0.005


def test_a_cluster_joins_the_estimate_before_it_without_a_jump(curve):
    cases = np.r_[np.ones(120), np.exp(0.12 * np.arange(30))].round()
    assert np.abs(np.diff(np.log(curve(cases).r[20:]))).max() < 0.08


def test_the_smoother_equals_gaussian_process_regression():
    days, generation, (step, slope) = 9, 3.0, (0.3, 0.4)
    observed, noise = np.sin(np.arange(days)), np.linspace(0.05, 0.3, days)
    mean, variance, evidence = outbreaks._smoothed(
        observed[:, None],
        noise[:, None, None],
        np.ones((days, 1), bool),
        np.array([[step, slope]]),
        generation,
    )
    t = np.arange(days)
    slopes = np.exp(-np.abs(t[:, None] - t) / (outbreaks.SLOPE_MEMORY * generation))
    changes = (slope / generation) ** 2 * slopes + step**2 / generation * np.eye(days)
    summed = np.tri(days, k=-1)
    prior = outbreaks.FIRST_SD**2 + summed @ changes @ summed.T
    total, centred = prior + np.diag(noise), observed - outbreaks.FIRST_LOG_R
    gain = prior @ np.linalg.inv(total)
    assert mean.ravel() == pytest.approx(outbreaks.FIRST_LOG_R + gain @ centred)
    assert variance.ravel() == pytest.approx(np.diag(prior - gain @ prior))
    density = multivariate_normal(cov=total).logpdf(centred) + days / 2 * np.log(2 * np.pi)
    assert evidence.item() == pytest.approx(density)
