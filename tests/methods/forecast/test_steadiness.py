import numpy as np
import pytest

from site_builder.config.diseases import disease_named
from site_builder.methods.forecast.run import forecast_cases
from site_builder.methods.rt.run import MethodChoices
from tests.methods.forecast.counts import MEDIAN, daily, weekly


def epidemic(disease, r, days):
    generation_interval, counts = disease_named(disease).generation_interval, [10.0] * 5
    while len(counts) < days:
        counts.append(
            r * np.dot(counts[::-1][: len(generation_interval)], generation_interval[: len(counts)])
        )
    return np.round(counts)


def medians(series, model="auto"):
    return forecast_cases([series], MethodChoices(), model=model)[0].quantiles[:, MEDIAN]


@pytest.mark.parametrize("model", ["learned", "mix", "trend", "growth"])
@pytest.mark.parametrize("disease", ["covid-19", "influenza"])
def test_a_clean_epidemic_with_r_of_three_is_not_damped(disease, model):
    counts = epidemic(disease, 3, 63)
    totals = counts.reshape(-1, 7).sum(axis=1)
    assert medians(daily(counts[:35]), model) == pytest.approx(totals[5:], rel=0.1)
    assert medians(weekly(totals[:5]), model) == pytest.approx(totals[5:], rel=0.1)


@pytest.mark.parametrize("model", ["learned", "mix"])
def test_the_same_last_week_of_growth_fades_after_an_unsteady_past(model):
    steady = medians(weekly(100 * 2.0 ** np.arange(8)), model)
    unsteady = medians(weekly([100, 400, 350, 1500, 1400, 5000, 6400, 12800]), model)
    assert steady[3] == pytest.approx(16 * 12800, rel=0.05)
    assert unsteady[3] < 6 * 12800
