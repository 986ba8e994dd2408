"""More tests alone are no growth."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from numpy import nan

from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.methods.screening import screen
from site_builder.methods.screening.positivity import positivity
from site_builder.model.results import Nowcast
from site_builder.model.series import Series, Signal

DOUBLING = np.round(10_000 * 2 ** (np.clip(np.arange(84) - 55, 0, None) / 28))


def with_tests(positives, tests, cadence=1):
    days = np.full((2, len(tests) * cadence), nan)
    days[:, cadence - 1 :: cadence] = positives, tests
    return Series("A", date(2024, 2, 5), days[0], cadence, tests=days[1])


def estimate(series):
    return run_method("trend", [series], MethodChoices())[0]


def test_twice_the_tests_at_one_positivity_are_no_growth():
    series = with_tests(DOUBLING // 20, DOUBLING)
    assert estimate(series).r == pytest.approx(1, abs=0.005)
    assert estimate(replace(series, tests=None)).r[-1] > 1.1
    assert estimate(replace(series, signal=Signal(given_tests=False))).r[-1] > 1.1


def test_a_rising_positivity_is_growth_though_the_tests_fall():
    expected = estimate(replace(with_tests(DOUBLING // 20, DOUBLING), tests=None)).r[-1]
    found = estimate(with_tests(np.full(84, 500), (1e8 / DOUBLING).round()))
    assert found.r[-1] == pytest.approx(expected, abs=0.01)


def test_few_tests_leave_the_interval_as_wide_as_their_few_positives():
    few = with_tests([20] * 20 + [2000] * 3, [200] * 20 + [20_000] * 3, 7)
    scaled, plain = estimate(few), estimate(with_tests([20] * 20, [200] * 20, 7))
    assert scaled.upper[60] - scaled.lower[60] == pytest.approx(
        plain.upper[60] - plain.lower[60], rel=0.1
    )


def test_a_backlog_of_tests_is_no_backlog_of_cases():
    (screened,) = screen([with_tests([100] * 8 + [1000], [1000] * 8 + [10_000], 7)])
    assert screened.counts[-1] == pytest.approx(100)
    assert not screened.adjustments


@pytest.mark.parametrize("unusable", [nan, 0, 100, 40])
def test_a_report_without_usable_tests_is_trusted_less(unusable):
    (screened,) = screen([with_tests([100] * 9, [1000] * 8 + [unusable], 7)])
    assert screened.counts[-1] == pytest.approx(100)
    assert np.flatnonzero(screened.log_sd).tolist() == [62]


def test_tests_that_are_mostly_missing_are_not_used():
    (screened,) = screen([with_tests([100] * 9, [1000, 9000] + [nan] * 7, 7)])
    np.testing.assert_array_equal(screened.counts, screened.reported)


def test_a_nowcast_keeps_the_positivity_of_an_incomplete_week():
    series = with_tests([100] * 8 + [50], [1000] * 8 + [500], 7)
    full = np.array([100.0])
    nowcast = Nowcast("A", (series.end,), full / 2, full, full, full, np.array([0.1]))
    assert screen([nowcast.completed(series)])[0].counts[-1] == pytest.approx(100)


def test_positivity_is_in_per_cent_of_whole_weeks_with_enough_tests():
    daily = positivity(with_tests([9] * 3 + [1] * 7 + [3] * 7, [10] * 17))
    assert (daily.cadence, daily.start, daily.signal.whole) == (7, date(2024, 2, 8), 100)
    assert daily.counts[6::7] == pytest.approx([10, 30])
    weekly = positivity(with_tests([5, 1, 0], [50, 4, 20], 7))
    assert weekly.counts[6::7] == pytest.approx([10, nan, 0], nan_ok=True)
    assert positivity(with_tests([5, 1], [nan, nan], 7)) is None


def test_imported_cases_are_scaled_with_the_local_ones():
    series = with_tests(DOUBLING // 20, DOUBLING)
    assert estimate(replace(series, imported=series.counts)).r[20:] == pytest.approx(0.5, abs=0.01)
