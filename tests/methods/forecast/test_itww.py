from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from site_builder.methods.forecast.itww import Posterior, forecast_areas, simulate
from site_builder.methods.forecast.run import forecast_cases
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.disease import COVID_GENERATION_INTERVAL, discretise
from site_builder.model.results import Reason
from tests.methods.forecast.counts import MEDIAN, MONDAY, daily, districts, weekly

STEADY = districts(np.full(42, 100))


def paths(regions, shape=25.0, share=0.0, cases=(1000, 1000, 1000), parents=None):
    recent = np.repeat(np.array(cases, dtype=float)[:, None], 14, axis=1)
    law = np.full(len(regions), shape)
    return simulate(
        Posterior(MONDAY, regions, law, law, share, recent), COVID_GENERATION_INTERVAL, 1, parents
    ).weekly


def test_all_areas_together_are_appended():
    found = forecast_cases(STEADY, MethodChoices(), 4, "itww")
    assert [each.region for each in found] == [*(one.region for one in STEADY), "all"]
    assert found[-1].quantiles[0, MEDIAN] == pytest.approx(12 * 700, rel=0.05)


def test_the_areas_of_each_parent_are_summed():
    parents = {one.region: "North" if row < 4 else "South" for row, one in enumerate(STEADY[:-1])}
    sums = forecast_areas(STEADY, MethodChoices(), parents=parents).parents
    medians = {parent: own.quantiles[0, MEDIAN] for parent, own in sums.items()}
    assert medians == pytest.approx({"North": 4 * 700, "South": 7 * 700}, rel=0.05)


@pytest.mark.parametrize("generation_interval", [COVID_GENERATION_INTERVAL, discretise(3.6, 1.6)])
def test_exponential_growth_goes_on_undamped(generation_interval):
    means = 100 * np.exp(0.04 * np.arange(84))
    country = forecast_areas(districts(means[:56]), MethodChoices(generation_interval)).country
    expected = 12 * means[56:].reshape(4, 7).sum(axis=1)
    assert country.quantiles[:, MEDIAN] == pytest.approx(expected, rel=0.08)


def test_the_weekday_of_the_last_date_does_not_matter():
    areas = districts(np.tile([400, 300, 200, 100, 50, 0, 0], 8))
    for days in (44, 46, 49):
        cut = [replace(one, counts=one.counts[:days]) for one in areas]
        median = forecast_areas(cut, MethodChoices(), 1).country.quantiles[0, MEDIAN]
        assert median == pytest.approx(12 * 1050, rel=0.05)


def test_areas_of_one_parent_move_together():
    correlation = np.corrcoef(
        paths(["A", "B", "C"], parents={"A": "X", "B": "X", "C": "Y"})[..., 0].T
    )
    assert correlation[0, 1] > 0.95
    assert abs(correlation[0, 2]) < 0.2


def test_areas_without_a_parent_move_alone_whatever_their_names():
    assert abs(np.corrcoef(paths(["05111", "05112", "05"])[..., 0].T)[0, 1]) < 0.2


@pytest.mark.parametrize("share", [0.0, 0.2])
def test_only_imports_reach_an_area_without_cases(share):
    reached = paths(["A", "B", "C"], share=share, cases=(0, 1000, 1000))[:, 0].mean() > 0
    assert reached == (share > 0)


def test_a_local_outbreak_does_not_explode():
    outbreak = daily([5] * 37 + [100, 300, 500, 800, 900], "05754")
    found = forecast_areas([*districts(np.full(42, 5)), outbreak], MethodChoices()).areas[-1]
    assert 2600 < found.quantiles.max() < 85 * 2610


def test_the_draws_are_reproducible():
    first, second = (forecast_areas(STEADY, MethodChoices()).country for _ in range(2))
    assert np.array_equal(first.quantiles, second.quantiles)


def test_an_area_that_ends_early_or_is_weekly_is_left_out():
    found = forecast_areas([*STEADY, daily([90] * 20, "09900"), weekly([700] * 6)], MethodChoices())
    assert found.areas[-2:] == [Reason.NO_REPORT, Reason.NEEDS_DAILY]
    assert found.country.quantiles[0, MEDIAN] == pytest.approx(12 * 700, rel=0.05)


def test_an_area_that_has_not_begun_does_not_move_the_date():
    unborn = replace(daily([], "09900"), start=date(2022, 1, 1))
    assert (
        forecast_areas([*STEADY, unborn], MethodChoices()).country.reference_date == STEADY[0].end
    )


@pytest.mark.parametrize(
    ("areas", "reason"),
    [(STEADY[:1], Reason.NEEDS_REGIONS), (districts(np.zeros(42)), Reason.TOO_FEW_CASES)],
)
def test_without_a_fit_all_get_its_reason(areas, reason):
    assert forecast_cases(areas, MethodChoices(), 4, "itww") == [reason] * (len(areas) + 1)
