from dataclasses import replace

import numpy as np
import pytest

from site_builder.methods.nowcast import best_known, nowcast
from site_builder.model.results import Reason
from site_builder.model.series import Signal
from tests.support.logs import weekly_log

RATE = Signal("wastewater", is_rate=True)


def short_by_a_fifth(week, age):
    return 1000 if age else 800


def newest(*series):
    found = nowcast(series)[0]
    return found.lower[-1], found.median[-1], found.upper[-1]


def noisy_regions(seed, size, regions=30, weeks=20):
    rng = np.random.default_rng(seed)
    final = rng.poisson(size, (regions, weeks))
    first = rng.binomial(final, rng.beta(40, 10, final.shape))
    logs = [
        weekly_log(lambda w, age, r=r: (final if age else first)[r, w], weeks, region=str(r))
        for r in range(regions)
    ]
    return logs, final[:, -1]


def test_the_newest_week_gains_what_earlier_ones_gained():
    [found] = nowcast([weekly_log(short_by_a_fifth)])
    assert found.reported.tolist() == [1000, 1000, 1000, 800]
    assert found.median == pytest.approx(1000, rel=0.002)


def test_counts_that_are_never_revised_stay_as_they_are():
    assert newest(weekly_log(lambda week, age: 50 + week**2)) == (275, 275, 275)


def test_counts_that_are_revised_downwards_fall():
    assert newest(weekly_log(lambda week, age: 900 if age else 1000))[1] == pytest.approx(900)


def test_a_skipped_release_is_no_precedent():
    releases = [day for day in range(9, 115, 7) if day not in (86, 100)]
    assert newest(weekly_log(short_by_a_fifth, releases=releases)) == pytest.approx(
        [1000] * 3, rel=0.005
    )


def test_releases_that_are_a_day_late_are_precedents():
    releases = [9, 17, 24, 31, 38, 44]
    assert newest(weekly_log(short_by_a_fifth, 6, releases))[1] == pytest.approx(1000, rel=0.002)


def test_the_releases_before_a_summer_pause_are_precedents():
    releases = [*range(9, 60, 7), 254]
    assert newest(weekly_log(short_by_a_fifth, 36, releases))[1] == pytest.approx(1000, rel=0.002)


def test_a_holiday_among_the_precedents_hardly_moves_the_median():
    def value(week, age):
        return 300 if (week, age) == (14, 0) else short_by_a_fifth(week, age)

    assert newest(weekly_log(value))[1] == pytest.approx(1000, rel=0.02)


def test_a_slow_source_is_nowcast_further_back():
    [found] = nowcast([weekly_log(lambda week, age: min(age + 2, 10) * 100, 30)])
    assert found.reported.tolist() == list(range(900, 100, -100))
    assert found.median == pytest.approx(1000, rel=0.002)


def test_each_region_keeps_its_own_delay():
    logs = [
        weekly_log(lambda week, age, first=first: 1000 if age else first, region=str(first))
        for first in (500, 700, 900, 950, 1000)
    ]
    assert [each.median[-1] for each in nowcast(logs)] == pytest.approx([1000] * 5, rel=0.01)


def test_sources_do_not_inform_each_other():
    slow = weekly_log(short_by_a_fifth, source="slow")
    assert newest(weekly_log(lambda week, age: 3), slow) == (3, 3, 3)


@pytest.mark.parametrize("size", [8, 2000])
def test_the_interval_holds_for_small_and_large_regions(size):
    inside, errors = [], []
    for seed in range(5):
        logs, finals = noisy_regions(seed, size)
        for found, final in zip(nowcast(logs), finals, strict=True):
            inside.append(found.lower[-1] <= final <= found.upper[-1])
            errors.append([found.median[-1] - final, found.reported[-1] - final])
    assert np.mean(inside) >= 0.92
    ours, as_reported = np.abs(errors).mean(axis=0)
    assert ours < 0.9 * as_reported


def test_a_sum_of_regions_agrees_with_its_parts_and_is_surer():
    parts, _ = noisy_regions(0, 100)
    log = replace(parts[0].revisions, values=sum(each.revisions.values for each in parts))
    whole = replace(parts[0], counts=sum(each.counts for each in parts), revisions=log)
    total, *found = nowcast([whole, *parts])
    assert total.median[-1] == pytest.approx(sum(each.median[-1] for each in found), rel=0.02)
    assert total.log_sd[-1] < 0.7 * np.mean([each.log_sd[-1] for each in found])


def test_a_fragment_of_a_report_is_told_by_the_other_regions():
    others, _ = noisy_regions(0, 1000)
    fragment = weekly_log(lambda w, age: 90 if w == 19 else short_by_a_fifth(w, age), 20)
    lower, median, upper = newest(fragment, *others)
    assert lower < median and 800 < median < upper


def test_a_fall_in_all_regions_is_believed():
    logs, _ = noisy_regions(0, 1000)
    for each in logs:
        each.counts[-1] //= 4
    assert np.mean([each.median[-1] for each in nowcast(logs)]) == pytest.approx(250, rel=0.05)


def test_the_scale_of_a_rate_changes_nothing():
    def rate(factor):
        values = np.random.default_rng(0).uniform(0.7, 0.9, 17)
        return weekly_log(lambda w, age: factor * (w + 9) * (1 if age else values[w]), signal=RATE)

    assert np.multiply(newest(rate(1e-4)), 1e8) == pytest.approx(newest(rate(1e4)))


def test_a_publisher_rescaling_the_past_is_no_delay():
    series = weekly_log(lambda week, age: (20 + week) * 1.1 ** (week + age), 24, signal=RATE)
    assert newest(series)[1] == pytest.approx(series.counts[-1], rel=0.002)


def test_an_unfinished_week_is_nowcast_from_earlier_unfinished_weeks():
    series = weekly_log(lambda week, age: 300 if age < 0 else 1000, ahead=4)
    assert series.ends_unfinished
    assert newest(series)[1] == pytest.approx(1000, rel=0.002)


def test_an_unfinished_week_without_precedent_is_left_out():
    def value(week, age):
        return 1000 if age >= 0 else 300 if week == 16 else np.nan

    series = weekly_log(value, ahead=4)
    [known] = best_known([series])
    assert (series.end - known.end).days == 7
    assert known.counts[-1] == 1000


@pytest.mark.parametrize("weeks", [1, 2, 4])
def test_too_few_releases_give_no_nowcast_and_the_incomplete_week_is_left_out(weeks):
    series = weekly_log(short_by_a_fifth, weeks)
    assert nowcast([series]) == [Reason.FEW_RELEASES]
    assert np.nansum(best_known([series])[0].counts) == 1000 * (weeks - 1)


def test_a_series_without_a_log_has_no_nowcast():
    assert nowcast([replace(weekly_log(short_by_a_fifth), revisions=None)]) == [Reason.FEW_RELEASES]


def test_a_region_that_stopped_reporting_has_no_nowcast():
    stopped = weekly_log(short_by_a_fifth, 5, range(9, 115, 7))
    assert nowcast([stopped, weekly_log(short_by_a_fifth)])[0] == Reason.NO_REPORT


def test_the_best_known_series_carries_the_uncertainty():
    logs, _ = noisy_regions(0, 100, regions=1)
    [found], [known] = nowcast(logs), best_known(logs)
    assert (known.counts[-1], known.incomplete_days) == (found.median[-1], 0)
    assert known.log_sd[-1] > 0.03 > known.log_sd[:-1].max()
