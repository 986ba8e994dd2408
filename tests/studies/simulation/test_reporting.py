import numpy as np
import pytest
from numpy.testing import assert_array_equal

from site_builder.model.series import DAILY, WEEKLY
from site_builder.studies.simulation import KINDS, as_series, batched


def weeks_of(kind):
    return KINDS[kind](np.random.default_rng(0), np.full(280, 1000.0)).reshape(-1, 7)


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"dumps", "small"}))
def test_reporting_keeps_the_total(kind):
    assert np.nansum(weeks_of(kind)) == pytest.approx(280_000, rel=0.04)


@pytest.mark.parametrize("kind", KINDS)
def test_only_weekly_reporting_makes_a_weekly_series(kind):
    cadence = as_series("a", weeks_of(kind).ravel()).cadence
    assert cadence == (WEEKLY if kind == "weekly" else DAILY)


def test_a_batch_holds_the_closed_days_before_it():
    open_days = np.array([True, False, False, True, False])
    assert_array_equal(batched(np.array([1, 2, 3, 4, 5.0]), open_days), [1, 0, 0, 9, 0])


def test_sundays_report_least():
    assert weeks_of("weekday").mean(axis=0).argmin() == 6


def test_noisy_days_scatter_by_a_quarter():
    weeks = weeks_of("noisy")
    assert (weeks / weeks.mean(axis=0)).std() == pytest.approx(0.25, abs=0.04)


def test_weekends_off_are_zero():
    assert (weeks_of("weekends-off")[:, 5:] == 0).all()


def test_going_weekly_leaves_one_report_a_week():
    assert list((weeks_of("goes-weekly")[[0, -1]] > 0).sum(axis=1)) == [7, 1]


def test_dumps_hold_backlogs_and_corrections():
    counts = weeks_of("dumps")
    assert ((counts > 4000).sum(), (counts < 0).sum()) == (4, 2)


def test_small_counts_are_about_eight_a_day():
    assert weeks_of("small").mean() == pytest.approx(8, abs=0.6)
