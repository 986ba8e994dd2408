import numpy as np
import pytest
from scipy.special import gammainc

from site_builder.methods.forecast.deaths import expected_deaths, forecast_deaths
from site_builder.methods.forecast.registry import MODELS
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.results import Reason
from tests.methods.forecast.counts import MEDIAN, daily, districts, waves, weekly

STEADY_CASES, STEADY_DEATHS = daily([6000] * 140), daily([60] * 140)
SURGE = daily(np.r_[[6000] * 119, 6000 * 1.05 ** np.arange(21)])


def medians(cases, deaths, model="mix", areas=()):
    return forecast_deaths(cases, deaths, MethodChoices(), 4, model, areas).quantiles[:, MEDIAN]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("deaths", [STEADY_DEATHS, weekly([420] * 20)])
def test_steady_cases_give_steady_deaths(deaths, model):
    found = forecast_deaths(STEADY_CASES, deaths, MethodChoices(), 4, model)
    assert (found.target, found.reference_date) == ("deaths", deaths.end)
    assert found.quantiles[:, MEDIAN] == pytest.approx([420] * 4, rel=0.04)


@pytest.mark.parametrize("model", ["mix", "itww"])
def test_rising_cases_raise_deaths_that_have_not_risen_yet(model):
    assert medians(SURGE, STEADY_DEATHS, model)[-1] > 1.3 * 420


@pytest.mark.parametrize("model", ["mix", "itww"])
def test_cases_after_the_last_date_are_not_read(model):
    later = daily([*STEADY_CASES.counts, *[90_000] * 14])
    assert np.array_equal(*(medians(each, STEADY_DEATHS, model) for each in (later, STEADY_CASES)))


@pytest.mark.parametrize("cases", [daily(SURGE.counts[-60:]), daily([0] * 140), daily([])])
def test_cases_that_ended_long_ago_or_are_none_play_no_part(cases):
    assert np.array_equal(medians(cases, STEADY_DEATHS), medians(None, STEADY_DEATHS))


@pytest.mark.parametrize("cases", [None, daily([500] * 60)])
def test_itww_needs_recent_cases(cases):
    assert forecast_deaths(cases, STEADY_DEATHS, MethodChoices(), 4, "itww") == Reason.NO_REPORT


def test_itww_simulates_the_districts_it_is_given():
    growing = districts(100 * np.exp(0.03 * np.arange(138)))
    deaths = daily(10 * np.exp(0.03 * np.arange(168)))
    found = medians(None, deaths.until(STEADY_DEATHS.end), "itww", growing)
    assert found == pytest.approx(deaths.counts[140:].reshape(4, 7).sum(axis=1), rel=0.08)


def test_rare_deaths_get_a_forecast_near_zero():
    quantiles = forecast_deaths(None, weekly([1, 0, 0, 0, 0] * 6), MethodChoices()).quantiles
    assert (quantiles[:, MEDIAN] == 0).all()
    assert 1 <= quantiles[0, -1] <= 10


def test_deaths_that_stopped_being_reported_have_no_forecast():
    deaths = weekly([400] * 14 + [np.nan] * 6)
    assert forecast_deaths(STEADY_CASES, deaths, MethodChoices()) == Reason.NO_REPORT


@pytest.mark.parametrize("mean_delay", [7, 28])
def test_the_delay_and_the_fatality_ratio_are_recovered(mean_delay):
    cases = waves(238, height=50_000).astype(float)
    delay = np.diff(gammainc(2, np.arange(239) * 2 / mean_delay))
    deaths = 0.02 * np.convolve(cases, delay)[:238]
    expected = expected_deaths(cases[None], deaths[None, :210])[0]
    assert expected == pytest.approx(deaths[210:].reshape(4, 7).sum(axis=1), rel=0.05)
