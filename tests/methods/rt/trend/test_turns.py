"""R steps on day 70 of infection, which the reports show around day 77."""

from dataclasses import replace

import numpy as np
import pytest

from site_builder.methods.rt import trend
from site_builder.methods.rt.core import MethodParameters
from site_builder.studies import simulation
from site_builder.studies.simulation import epidemic, stepped_r

STEPS = [(0.85, 1.25), (1.2, 0.75)]


def stepped(step, kind="weekday"):
    rng, r = np.random.default_rng(3), stepped_r(130, step[0], {70: step[1]})
    return simulation.KINDS[kind](rng, epidemic(rng, r, level=5000).cases), np.r_[r[:7], r[:-7]]


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("kind", ["clean", "weekday", "weekends-off"])
def test_a_step_is_seen_within_twelve_days(curve, step, kind):
    counts, _ = stepped(step, kind)
    for days in range(83, 90):
        chances = curve(counts[:days]).extras["p_growing"]
        assert chances[np.isfinite(chances)][-1] == pytest.approx(float(step[1] > 1), abs=0.1)


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("kind", ["weekday", "weekly"])
def test_the_interval_holds_around_a_step_and_is_narrow_elsewhere(curve, step, kind):
    counts, truth = stepped(step, kind)
    found = curve(counts[6::7], weekly=True) if kind == "weekly" else curve(counts)
    near = slice(70, 84)
    assert ((found.lower[near] < truth[near]) & (truth[near] < found.upper[near])).mean() > 0.8
    assert (found.upper - found.lower)[77] > 3 * (found.upper - found.lower)[40]


def test_an_unsure_nowcast_makes_no_turn(panel):
    counts = np.r_[np.full(75, 5000), 5000 * np.exp(0.08 * np.arange(1, 6))]
    sure = panel(counts)
    unsure = [replace(*sure, log_sd=np.r_[np.zeros(75), np.full(5, 0.25)])]
    lower = [trend.estimate(each, MethodParameters()).lower[0, -1] for each in (sure, unsure)]
    assert lower[0] > 1 > lower[1]
