from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from site_builder.methods.levels import (
    level_scale,
    season_so_far,
    seasons_of,
    thresholds,
    weekly_values,
)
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


def level(series, day, seasonal=True):
    ends, values = weekly_values(series)
    scale = level_scale(series, seasonal, day)
    if not isinstance(scale, LevelScale):
        return scale
    return scale.level_of(values[ends <= np.datetime64(day)][-1])


def test_the_thresholds_are_the_limits_of_a_log_normal():
    # Three seasons give ten weeks each: logs of 5, 6 and 7, and 2 outside the epidemic.
    seasons = [np.array([2] * 21 + [np.exp(k)] * 10 + [2] * 21) for k in (5, 6, 7)]
    limits = np.exp(6 + np.array([-0.253, 1.282, 1.960]) * np.sqrt(2 / 3))
    assert thresholds(seasons)[1:] == pytest.approx(limits)
    assert thresholds(seasons)[0] == pytest.approx(2)


@pytest.mark.parametrize(("month", "trough"), [(NORTH, 8), (SOUTH, 1)])
def test_a_season_starts_in_the_places_own_trough(month, trough):
    seasons = seasons_of(series_of(lambda day: wave(day, month)))
    assert {each.start.month for each in seasons} == {trough}
    assert all(20 < each.values.argmax() < 32 for each in seasons[1:-1])


@pytest.mark.parametrize("month", [NORTH, SOUTH])
@pytest.mark.parametrize(
    ("height", "expected"), [(600, Level.LOW), (1000, Level.MODERATE), (2500, Level.VERY_HIGH)]
)
def test_a_peak_is_measured_against_earlier_peaks(month, height, expected):
    def heights(year):
        return height if year == 2026 else (800, 1300)[year % 2]

    series = series_of(lambda day: wave(day, month, heights))
    assert level(series, date(2026, month, 4)) == expected
    assert level(series, date(2026, month + 5, 4)) == Level.VERY_LOW


@pytest.mark.parametrize(("month", "years"), [(NORTH, (2021, 2022)), (SOUTH, (2020, 2021))])
def test_the_pandemics_two_seasons_are_left_out(month, years):
    day = date(2024, month, 1)
    suppressed = series_of(lambda d: wave(d, month, lambda year: 20 if year in years else 1000))
    usual = series_of(lambda d: wave(d, month))
    assert level_scale(suppressed, True, day) == level_scale(usual, True, day)
    assert sum(each.disrupted for each in seasons_of(suppressed)) == 2


def test_at_most_ten_seasons_count():
    assert level_scale(series_of(wave, 2000), True, date(2026, 2, 1)).seasons == 10


def test_nothing_later_than_the_day_counts():
    day = date(2025, 2, 2)
    series = series_of(lambda d: wave(d) if d <= day else 10**6)
    assert level_scale(series, True, day) == level_scale(series.until(day), True, day)


def test_two_waves_a_year_are_measured_against_the_last_two_years():
    series = series_of(lambda day: wave(day, 1) + wave(day, 7))
    assert level_scale(series, True, series.end).seasons is None
    assert level(series, date(2026, 7, 4)) in (Level.HIGH, Level.VERY_HIGH)
    assert level(series, date(2026, 10, 4)) == Level.VERY_LOW


def test_a_disease_without_seasons_has_the_percentiles_of_two_years():
    last = date(2026, 12, 27)
    series = series_of(lambda day: ((last - day).days / 7) ** 2, signal=ADMISSIONS)
    expected = np.percentile(np.arange(1, 105) ** 2, [25, 50, 75, 90])
    assert level_scale(series, False, last).thresholds == pytest.approx(expected)


def test_the_noise_of_a_flat_series_is_never_high():
    rng = np.random.default_rng(0)
    series = series_of(lambda day: rng.poisson(2000))
    scale = level_scale(series, False, series.end)
    assert set(map(scale.level_of, weekly_values(series)[1])) == {Level.LOW, Level.MODERATE}


def test_after_a_lasting_rise_in_testing_only_the_later_seasons_count():
    series = series_of(lambda day: wave(day, height=lambda year: 1000 if year > 2022 else 200))
    assert level_scale(series, True, date(2026, 2, 1)).seasons == 3
    assert level_scale(replace(series, signal=ADMISSIONS), True, date(2026, 2, 1)).seasons > 3


@pytest.mark.parametrize("factor", [1 / 30, 30])
def test_a_season_out_of_all_proportion_has_no_level(factor):
    series = series_of(lambda d: wave(d, height=lambda year: 1000 * factor ** (year == 2026)))
    assert level(series, date(2026, 5, 3)) == "changed-testing"


def test_testing_that_has_shrunk_gives_no_level_but_fewer_admissions_do():
    series = series_of(lambda day: 100 if day.year == 2026 else 2000)
    assert level(series, series.end, seasonal=False) == "changed-testing"
    admissions = replace(series, signal=ADMISSIONS)
    assert level(admissions, series.end, seasonal=False) in (Level.VERY_LOW, Level.LOW)


def test_one_great_wave_is_no_change_in_testing():
    series = series_of(lambda day: 50_000 if (day.year, day.month) == (2026, 12) else 100)
    assert level(series, series.end, seasonal=False) == Level.VERY_HIGH


@pytest.mark.parametrize("seasonal", [True, False])
def test_under_a_year_of_history_gives_no_level(seasonal):
    assert level(series_of(wave, 2026), date(2026, 12, 27), seasonal) == "short-history"


def test_seasons_from_long_ago_alone_give_no_level():
    series = series_of(lambda day: np.nan if 2020 <= day.year <= 2025 else wave(day))
    assert level(series, date(2026, 2, 1)) == "short-history"


def test_a_place_that_reports_only_in_winter_has_a_level():
    series = series_of(lambda day: np.nan if 6 <= day.month <= 9 else wave(day))
    assert level(series, date(2026, 2, 1)) == Level.MODERATE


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
    assert len(set(levels)) == 3


def test_a_rate_that_is_all_rounding_has_no_level():
    series = series_of(lambda day: round(wave(day) / 5000, 1), signal=RATE)
    assert level(series, date(2026, 2, 1)) == "too-few-cases"


def test_daily_counts_have_the_level_of_their_weekly_totals():
    weekly = series_of(wave)
    daily = replace(weekly, cadence=1, counts=np.repeat(weekly_values(weekly)[1] / WEEKLY, WEEKLY))
    found, expected = (level_scale(each, True, each.end).thresholds for each in (daily, weekly))
    assert found == pytest.approx(expected)


def season_on(day, value=wave, **options):
    return season_so_far(series_of(value, last=day, **options), True)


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
    assert found.peak == date(2025, 2, 2)
    assert found.reasons["start"] == "short-history"
    assert found.reasons["total_year_before"] == "not-reported"


def test_rates_are_not_summed():
    assert season_on(date(2026, 2, 1), signal=RATE).reasons["total"] == "rate"
