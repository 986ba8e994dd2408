from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from site_builder.config.diseases import disease_named
from site_builder.methods.forecast import learned, run
from site_builder.methods.forecast.parameters import FITTED_SEASONS, fitted_file, season_left_out
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.results import Forecast
from site_builder.model.series import DAY, Signal
from tests.methods.forecast.counts import LOWER, MEDIAN, UPPER, weekly, weekly_waves

INFLUENZA = disease_named("influenza")
WANDERING = [200, 230, 190, 220, 260, 210, 240, 200, 230, 220]


def forecast(*series, disease=None):
    return run.forecast_cases(series, MethodChoices(), disease=disease)[0]


def ending_on(day, series):
    return replace(series, start=series.start + (day - series.end))


def test_a_single_short_series_is_enough():
    found = forecast(weekly([40, 55, 80]))
    assert found.model == "learned"
    assert 70 < found.quantiles[0, MEDIAN] < 130


@pytest.mark.parametrize(
    ("disease", "asked", "used"),
    [("ebola", "auto", "mix"), ("rsv", "auto", "learned"), ("ebola", "learned", "learned")],
)
def test_only_the_diseases_that_it_learned_get_it_by_default(disease, asked, used):
    (found,) = run.forecast_cases(
        [weekly(WANDERING)], MethodChoices(), 4, asked, disease_named(disease)
    )
    assert found.model == used


def test_a_region_follows_its_peers():
    def among(factor):
        course = np.r_[WANDERING[:7], WANDERING[7:] * factor ** np.arange(1, 4)]
        return forecast(weekly(WANDERING), *(weekly(3 * course, name) for name in "BCDE"))

    assert among(1.4).quantiles[1, MEDIAN] > 1.2 * among(0.7).quantiles[1, MEDIAN]


def test_the_order_of_the_regions_changes_nothing():
    first, *others = (weekly_waves(30, str(n), phase=9 * n, seed=n) for n in range(4))
    last = run.forecast_cases([*others, first], MethodChoices())[-1]
    assert np.array_equal(last.quantiles, forecast(first, *others).quantiles)


@pytest.mark.parametrize(
    ("peak", "rising", "falling"),
    [(20, date(2026, 11, 21), date(2027, 3, 20)), (200, date(2027, 5, 22), date(2026, 9, 19))],
    ids=["north", "south"],
)
def test_a_wave_is_expected_in_the_places_own_winter(peak, rising, falling):
    def four_weeks_on(last):
        days = last.timetuple().tm_yday - 7 * np.arange(140)[::-1]
        totals = (100 * np.exp(2 * np.cos(2 * np.pi * (days - peak) / 365))).round()
        totals[-len(WANDERING) :] = WANDERING
        return forecast(ending_on(last, weekly(totals)), disease=INFLUENZA).quantiles[3, MEDIAN]

    assert four_weeks_on(rising) > 1.3 * four_weeks_on(falling)


@pytest.mark.parametrize("model", ["learned", "mix"])
def test_an_uncertain_nowcast_widens_the_forecast(model):
    def width(log_sd):
        series = replace(weekly(WANDERING), log_sd=np.r_[np.zeros(69), log_sd])
        quantiles = run.forecast_cases([series], MethodChoices(), 1, model)[0].quantiles[0]
        return quantiles[UPPER] / max(quantiles[LOWER], 1)

    assert width(0.4) > 1.25 * width(0)
    assert width(1) > 3 * width(0.4)


def test_a_rate_is_forecast_alike_in_any_unit():
    small, large = (
        forecast(replace(weekly(np.multiply(WANDERING, unit)), signal=Signal(is_rate=True)))
        for unit in (1e-4, 10)
    )
    assert small.quantiles * 1e5 == pytest.approx(large.quantiles)
    assert small.quantiles[0, MEDIAN] == pytest.approx(0.022, rel=0.2)


@pytest.mark.parametrize("ending", [[np.nan, np.nan], [9000], [1150]])
def test_a_silence_or_what_screening_calls_a_backlog_is_left_to_the_mix(ending):
    assert forecast(weekly(WANDERING + ending)).model == "mix"


@pytest.mark.parametrize("last", [np.nan, 0, -30])
def test_one_missed_week_is_guessed_and_widens_the_forecast_only_a_little(last):
    usual, missed = (forecast(weekly([*WANDERING, each])).quantiles for each in (225, last))
    assert missed[:, MEDIAN] == pytest.approx(usual[:, MEDIAN], rel=0.25)
    assert usual[0, UPPER] < missed[0, UPPER] < 2 * usual[0, UPPER]


def test_a_signal_that_has_always_swung_little_gets_a_narrower_interval():
    def width(swing):
        totals = 5000 * np.exp(swing * np.cos(2 * np.pi * np.arange(140) / 52))
        totals[-6:] = totals[-7] * np.array([1.02, 0.99, 1.03, 1, 1.02, 1.01])
        series = ending_on(date(2026, 9, 12), weekly(totals.round()))
        quantiles = forecast(series, disease=INFLUENZA).quantiles[3]
        return np.log(quantiles[UPPER] / quantiles[LOWER])

    assert width(0.3) < 0.85 * width(3)


@pytest.mark.parametrize(
    ("day", "season"),
    [
        (date(2015, 8, 31), 2019),
        (date(2024, 8, 31), 2023),
        (date(2024, 9, 1), 2024),
        (date(2025, 8, 31), 2024),
        (date(2025, 9, 1), None),
    ],
)
def test_a_forecast_uses_the_fit_that_left_its_season_out(day, season, monkeypatch):
    asked = []

    def watch(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: asked.append(given[-1]) or real(*given))

    watch(learned, "parameters_for")
    watch(run, "tuning_for")
    for model in ("learned", "mix"):
        run.forecast_cases([ending_on(day, weekly(WANDERING))], MethodChoices(), model=model)
    assert season_left_out(day) == season
    assert asked == [season, season]


def test_series_of_different_seasons_keep_their_order_and_their_own_fit():
    series = [ending_on(date(2021, 1, 3) + 364 * n * DAY, weekly(WANDERING)) for n in (0, 1, 0, 5)]
    together = run.forecast_cases(series, MethodChoices(), model="mix")
    for one, found in zip(series, together, strict=True):
        (alone,) = run.forecast_cases([one], MethodChoices(), model="mix")
        assert np.array_equal(found.quantiles, alone.quantiles)


@pytest.mark.parametrize("model", ["learned", "mix"])
def test_each_season_left_out_has_a_fit_of_its_own(model):
    assert len({fitted_file(model, season).read_bytes() for season in (None, *FITTED_SEASONS)}) == 7


RUNS = st.tuples(st.sampled_from([0, 1, 3, 50, 1000, -40, 10**12, np.nan]), st.integers(1, 40))


@given(st.lists(st.lists(RUNS, max_size=6), max_size=3))
def test_any_weeks_give_ordered_whole_quantiles_or_a_reason(regions):
    series = [weekly([count for count, length in runs for _ in range(length)]) for runs in regions]
    found = run.forecast_cases(
        [ending_on(date(2026, 1, 4), one) for one in series], MethodChoices()
    )
    assert len(found) == len(series)
    for quantiles in (each.quantiles for each in found if isinstance(each, Forecast)):
        assert (np.diff(quantiles, prepend=0) >= 0).all()
        assert (quantiles % 1 == 0).all()
