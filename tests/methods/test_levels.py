from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from site_builder.methods.levels import activity_of, epidemic_threshold, seasons_of, weekly_values
from site_builder.methods.screening import screen
from site_builder.model.level import Level, LevelScale
from site_builder.model.series import WEEKLY, Series, Signal

ADMISSIONS, DETECTIONS = Signal("admissions"), Signal("detections")
RATE = Signal("wastewater", is_rate=True)
NORTH, SOUTH = 2, 7


def series_of(value, first=2015, last=date(2026, 12, 27), signal=DETECTIONS):
    """`value(day)` is the total of the week that ends on that day."""
    weeks = (last - date(first, 1, 1)).days // WEEKLY
    counts = np.full(weeks * WEEKLY, np.nan)
    counts[::-WEEKLY] = [value(last - timedelta(weeks=back)) for back in range(weeks)]
    return Series("A", last - timedelta(len(counts) - 1), counts, WEEKLY, signal=signal)


def wave(day, month=NORTH, height=lambda year: 1000):
    """A wave a year that peaks on the first of `month`, over a floor of a hundredth."""
    peak = min((date(day.year + k, month, 1) for k in (-1, 0, 1)), key=lambda p: abs(p - day))
    return round(height(peak.year) * (0.01 + np.exp(-(((day - peak).days / 40) ** 2))))


def activity(series, day=None, seasonal=True, **options):
    return activity_of(screen([series.until(day or series.end)])[0], seasonal, **options)


def level(series, day, seasonal=True):
    found = activity(series, day, seasonal)
    return found.level_on(day) if isinstance(found.scale, LevelScale) else found.scale


def test_the_levels_cut_the_way_from_the_baseline_to_an_ordinary_peak():
    series = series_of(lambda d: max(wave(d, height=lambda year: (500, 2000)[year % 2]), 100), 2022)
    scale = activity(series, date(2025, 2, 2)).scale
    peak = np.sqrt(505 * 2020)
    assert scale.thresholds == pytest.approx(
        100 + np.array([0.1, 0.35, 0.65, 1]) * (peak - 100), 0.01
    )
    assert (scale.seasons, scale.months) == (2, 24)


def test_the_epidemic_threshold_comes_from_the_weeks_before_each_epidemic():
    autumn = np.arange(1.0, 21)
    seasons = [np.array([*autumn, *[5000] * 10, *[spring] * 22]) for spring in (0, 30, 60)]
    # Three seasons give ten weeks each. Smoothing adds one week to an epidemic with sharp edges,
    # and that is the highest beside it.
    highest = np.concatenate([autumn[9:19], autumn[10:], autumn[10:]])
    assert epidemic_threshold(seasons) == pytest.approx(
        highest.mean() + 1.645 * highest.std(ddof=1)
    )


@pytest.mark.parametrize(("month", "trough"), [(NORTH, 8), (SOUTH, 1)])
def test_a_season_starts_in_the_places_own_trough(month, trough):
    seasons = seasons_of(series_of(lambda day: wave(day, month)))
    assert {each.start.month for each in seasons} == {trough}
    assert all(20 < each.values.argmax() < 32 for each in seasons[1:-1])


@pytest.mark.parametrize("month", [NORTH, SOUTH])
@pytest.mark.parametrize("seasonal", [True, False])
@pytest.mark.parametrize(
    ("height", "expected"),
    [(250, Level.LOW), (500, Level.MODERATE), (900, Level.HIGH), (1500, Level.VERY_HIGH)],
)
def test_every_disease_is_measured_against_its_earlier_peaks(month, seasonal, height, expected):
    def heights(year):
        return height if year == 2026 else (800, 1300)[year % 2]

    series = series_of(lambda day: wave(day, month, heights))
    assert level(series, date(2026, month, 4), seasonal) == expected
    assert level(series, date(2026, month + 5, 4)) == Level.VERY_LOW


@pytest.mark.parametrize(("month", "years"), [(NORTH, (2021, 2022)), (SOUTH, (2020, 2021))])
def test_the_pandemics_two_seasons_are_left_out(month, years):
    day = date(2024, month, 1)
    suppressed = series_of(lambda d: wave(d, month, lambda year: 20 if year in years else 1000))
    usual = series_of(lambda d: wave(d, month))
    assert activity(suppressed, day).scale == activity(usual, day).scale
    assert sum(each.disrupted for each in seasons_of(suppressed)) == 2


def test_at_most_ten_seasons_count():
    assert activity(series_of(wave, 2000)).scale.seasons == 10
    assert activity(series_of(wave, 2000), seasonal=False).scale.seasons == 3


def test_a_disease_that_is_not_seasonal_forgets_the_seasons_before_the_pandemic():
    scale = activity(series_of(wave), date(2025, 2, 2), seasonal=False).scale
    assert [each.year for each in scale.season_starts] == [2022, 2023]


def test_the_scale_stands_still_through_a_season():
    series = series_of(lambda day: wave(day, height=lambda year: 1000 + 4000 * (year == 2026)))
    assert activity(series, date(2025, 10, 5)).scale == activity(series, date(2026, 5, 3)).scale


def test_two_waves_a_year_have_levels_but_no_start():
    series = series_of(lambda day: wave(day, 1) + wave(day, 7))
    assert level(series, date(2026, 7, 4)) in (Level.HIGH, Level.VERY_HIGH)
    assert level(series, date(2026, 10, 4)) == Level.VERY_LOW
    assert activity(series).season.reasons["start"] == "no-yearly-wave"


def test_the_noise_of_a_flat_series_is_no_wave():
    rng = np.random.default_rng(0)
    series = series_of(lambda day: rng.poisson(2000))
    scale = activity(series, seasonal=False).scale
    assert set(map(scale.level_of, weekly_values(series)[1])) <= {Level.VERY_LOW, Level.LOW}


def test_the_basis_is_what_was_reported():
    series = series_of(lambda day: wave(day) if day >= date(2024, 11, 1) else np.nan)
    scale = activity(series, date(2026, 1, 18)).scale
    assert (scale.seasons, scale.months) == (1, 9)


def test_more_tests_at_the_same_positivity_are_no_higher_level():
    def tests(day):
        return 4000 * (4 if day >= date(2025, 8, 1) else 1)

    series = series_of(lambda day: round(wave(day) * tests(day) / 4000))
    day = date(2025, 12, 21)
    found = activity(replace(series, tests=series_of(tests).counts), day)
    assert found.scale.of_positivity
    assert (found.level_on(day), level(series, day)) == (Level.LOW, Level.VERY_HIGH)


def test_tests_that_are_no_longer_reported_leave_the_level_to_the_counts():
    tests = series_of(lambda day: 4000 if day.year < 2026 else np.nan).counts
    found = activity(replace(series_of(wave), tests=tests), date(2026, 3, 1))
    assert not found.scale.of_positivity
    assert found.level_on(date(2026, 3, 1)) == Level.MODERATE


def test_broken_weeks_carry_no_level_then_or_later():
    series = series_of(wave, 2023)
    winter = [date(2024, 10, 6) + timedelta(weeks=week) for week in range(9)]
    assert activity(series, winter[-1], broken=winter).scale == "broken"
    later = activity(series, date(2026, 2, 1), broken=winter).scale
    assert date(2024, 8, 1) not in later.season_starts
    assert date(2024, 8, 1) in activity(series, date(2026, 2, 1)).scale.season_starts


def test_christmas_is_no_peak():
    def reported(day):
        dip = 0.4 if date(2025, 12, 25) <= day <= date(2026, 1, 4) else 1
        return round(wave(day) * dip)

    series = series_of(reported, 2025, date(2026, 1, 4))
    assert activity(replace(series, holidays="DE")).season.peak is None


def test_after_a_lasting_rise_in_testing_only_the_later_seasons_count():
    series = series_of(lambda day: wave(day, height=lambda year: 1000 if year > 2022 else 200))
    assert activity(series, date(2026, 2, 1)).scale.seasons == 3
    assert activity(replace(series, signal=ADMISSIONS), date(2026, 2, 1)).scale.seasons > 3


@pytest.mark.parametrize("factor", [1 / 30, 30])
def test_a_season_out_of_all_proportion_has_no_level(factor):
    series = series_of(lambda d: wave(d, height=lambda year: 1000 * factor ** (year == 2026)))
    assert level(series, date(2026, 5, 3)) == "changed-testing"


def test_fewer_admissions_are_no_change_in_testing():
    def shrunk(day):
        return wave(day, height=lambda year: 50 if year == 2026 else 1000)

    assert level(series_of(shrunk), date(2026, 6, 7)) == "changed-testing"
    assert level(series_of(shrunk, signal=ADMISSIONS), date(2026, 6, 7)) == Level.VERY_LOW


@pytest.mark.parametrize("seasonal", [True, False])
def test_under_a_year_of_history_gives_no_level(seasonal):
    assert level(series_of(wave, 2026), date(2026, 12, 27), seasonal) == "short-history"


def test_seasons_from_long_ago_alone_give_no_level():
    series = series_of(lambda day: np.nan if 2020 <= day.year <= 2025 else wave(day))
    assert level(series, date(2026, 2, 1)) == "short-history"


def test_a_place_that_reports_only_in_winter_has_a_level():
    series = series_of(lambda day: np.nan if 6 <= day.month <= 9 else wave(day))
    assert level(series, date(2026, 2, 1)) in (Level.HIGH, Level.VERY_HIGH)


@pytest.mark.parametrize("seasonal", [True, False])
@pytest.mark.parametrize("height", [0, 5])
def test_a_handful_of_cases_gives_no_level(seasonal, height):
    series = series_of(lambda day: wave(day, height=lambda year: height))
    assert level(series, date(2026, 2, 1), seasonal) == "too-few-cases"


def test_a_series_without_reports_has_no_level():
    assert level(series_of(lambda day: np.nan), date(2026, 2, 1)) == "short-history"


def test_the_scale_of_a_rate_changes_no_level():
    days = [date(2026, 1, 4) + timedelta(weeks=k) for k in range(0, 30, 4)]
    small, large = (series_of(lambda d, k=k: k * wave(d), signal=RATE) for k in (1e-5, 1e5))
    levels = [level(small, day) for day in days]
    assert levels == [level(large, day) for day in days]
    assert len(set(levels)) >= 3


def test_a_rate_that_is_all_rounding_has_no_level():
    series = series_of(lambda day: round(wave(day) / 5000, 1), signal=RATE)
    assert level(series, date(2026, 2, 1)) == "too-few-cases"


def test_daily_counts_have_the_level_of_their_weekly_totals():
    weekly = series_of(wave)
    daily = replace(weekly, cadence=1, counts=np.repeat(weekly_values(weekly)[1] / WEEKLY, WEEKLY))
    found, expected = (activity(each).scale.thresholds for each in (daily, weekly))
    assert found == pytest.approx(expected)


def season_on(day, value=wave, **options):
    return activity(series_of(value, last=day, **options)).season


def test_a_season_begins_peaks_and_ends():
    autumn, rising, over = (
        season_on(day) for day in (date(2025, 10, 5), date(2026, 1, 18), date(2026, 6, 7))
    )
    assert autumn.reasons["start"] == autumn.reasons["peak"] == "not-begun"
    assert rising.reasons["peak"] == "no-decline-yet"
    assert rising.start == over.start
    assert wave(over.start - timedelta(weeks=1)) <= over.threshold < wave(over.start)
    assert wave(over.end + timedelta(weeks=1)) <= over.threshold < wave(over.end)
    assert (over.peak, over.highest) == (date(2026, 2, 1), 1010)


def test_a_season_is_compared_with_the_same_weeks_a_year_before():
    def doubled(day):
        return wave(day) * (2 if day >= date(2025, 8, 1) else 1)

    found = season_on(date(2026, 2, 1), doubled)
    assert found.total == pytest.approx(2 * found.total_year_before, rel=0.05)
    assert found.value == pytest.approx(2 * found.value_year_before, rel=0.01)


def test_a_first_season_has_a_peak_and_a_total_but_no_start():
    found = season_on(date(2025, 6, 1), first=2025)
    assert (found.first_day, found.peak) == (date(2025, 1, 6), date(2025, 2, 2))
    assert found.reasons["start"] == "short-history"
    assert found.reasons["total_year_before"] == "not-reported"


def test_an_outbreak_has_peaked_although_its_newest_days_are_unsure():
    counts = np.round(100 * np.exp(-(((np.arange(84) - 52) / 22) ** 2)))
    series = Series("A", date(2025, 2, 17), counts, log_sd=np.r_[np.zeros(77), np.full(7, 1.5)])
    assert activity(series).season.peak == date(2025, 4, 13)


def test_rates_are_not_summed():
    assert season_on(date(2026, 2, 1), signal=RATE).reasons["total"] == "rate"
