"""Which part of a series' past can carry a level, and the thresholds that it gives."""

from datetime import date

import numpy as np

from site_builder.methods.level import moving_epidemic
from site_builder.methods.level.seasons import (
    MOST_SEASONS,
    YEAR,
    cut_into_seasons,
    has_one_wave_a_year,
    is_disrupted,
    weekly_values,
)
from site_builder.model.level import LevelScale, NoLevel, Season
from site_builder.model.series import WEEKLY, Dates, Floats, Series

PERCENTILES = (25, 50, 75, 90)
# Thresholds lie at least this factor apart, so that a flat series' noise is no wave.
LEAST_STEP = 1.2
# `moderate` must begin at this many cases, or at this many steps of a rate's last digit.
LEAST_CASES, LEAST_DIGIT_STEPS = 10, 3
LEAST_SHARE_REPORTED = 0.6
# One of the last so many seasons must have been reported.
RECENT_SEASONS = 3
# These signals rise and fall with the number of tests.
TESTED = ("cases", "detections")
# Factors beyond which testing is the likelier cause: for a step that has lasted two seasons,
# between the last two years, and between the last year and all earlier seasons.
LASTING_STEP, YEARLY_STEP, SUDDEN_STEP = 2, 5, 10


def level_scale(series: Series, seasonal: bool, on: date) -> LevelScale | NoLevel:
    """The thresholds for the week that ends `on`, from nothing later than that."""
    ends, values = _reported_weeks(series, on)
    if len(ends) <= YEAR:
        return "short-history"
    tested = series.signal.kind in TESTED
    if seasonal and has_one_wave_a_year(ends, values):
        scale = _from_seasons(cut_into_seasons(ends, values), values[-YEAR:], tested)
    else:
        usual = np.where(seasonal & is_disrupted(ends), np.nan, values)
        scale = _from_two_years(usual[:-1][-2 * YEAR :], tested)
    if isinstance(scale, LevelScale) and scale.thresholds[1] < _least_moderate(series, values):
        return "too-few-cases"
    return scale


def _reported_weeks(series: Series, on: date) -> tuple[Dates, Floats]:
    """From the first week with a report to the last that ends by `on`."""
    ends, values = weekly_values(series)
    kept = np.logical_or.accumulate(np.isfinite(values)) & (ends <= np.datetime64(on))
    return ends[kept], values[kept]


def _least_moderate(series: Series, values: Floats) -> float:
    if not series.signal.is_rate:
        return LEAST_CASES
    steps = np.diff(np.unique(values[np.isfinite(values)]))
    return LEAST_DIGIT_STEPS * float(steps.min()) if len(steps) else np.inf


def _from_seasons(seasons: list[Season], last_year: Floats, tested: bool) -> LevelScale | NoLevel:
    usual = [each for each in seasons[:-1] if not each.disrupted]
    usable = [each for each in usual if _covers_its_wave(each)]
    if not usable or usable[-1] not in usual[-RECENT_SEASONS:]:
        return "short-history"
    past = [each.values[np.isfinite(each.values)] for each in usable[-MOST_SEASONS:]]
    if not (past := [weeks for weeks in past if weeks.any()]):
        return "too-few-cases"
    if tested:
        peaks = np.array([weeks.max() for weeks in past])
        alike = _seasons_since_a_step(peaks)
        past = past[-alike:]
        calm = seasons[-1].disrupted or seasons[-2].disrupted
        if _is_out_of_range(last_year, peaks[-alike:], calm):
            return "changed-testing"
    return LevelScale(_spread(moving_epidemic.thresholds(past)), len(past))


def _covers_its_wave(season: Season) -> bool:
    """Many places report nothing in the off-season, so only the middle half counts."""
    week = (season.week_ends - np.datetime64(season.start)).astype(int) // WEEKLY
    middle = (week >= YEAR // 4) & (week < 3 * YEAR // 4)
    return bool(np.isfinite(season.values[middle]).sum() >= LEAST_SHARE_REPORTED * YEAR / 2)


def _seasons_since_a_step(peaks: Floats) -> int:
    """How many of the newest seasons follow the last lasting step in the height of the peaks."""
    heights = np.log(peaks)
    for count in range(1, len(heights)):
        newer, older = heights[-count:], heights[:-count]
        apart = newer.min() > older.max() or newer.max() < older.min()
        step = LASTING_STEP if count > 1 else SUDDEN_STEP
        if apart and abs(newer.mean() - older.mean()) > np.log(step):
            return count
    return len(heights)


def _is_out_of_range(last_year: Floats, peaks: Floats, suppressed: bool) -> bool:
    peak = np.nan_to_num(last_year).max()
    collapsed = peak < peaks.min() / SUDDEN_STEP and not suppressed
    return bool(collapsed or peak > SUDDEN_STEP * peaks.max())


def _from_two_years(values: Floats, tested: bool) -> LevelScale | NoLevel:
    earlier, later = (year[np.isfinite(year)] for year in (values[:-YEAR], values[-YEAR:]))
    if len(later) < LEAST_SHARE_REPORTED * YEAR:
        return "short-history"
    limits = np.percentile(np.concatenate([earlier, later]), PERCENTILES)
    comparable = len(earlier) >= YEAR / 2 and limits[1] >= LEAST_CASES
    if tested and comparable and (_dwarfs(earlier, later) or _dwarfs(later, earlier)):
        return "changed-testing"
    return LevelScale(_spread(limits))


def _dwarfs(year: Floats, other: Floats) -> bool:
    """One great wave moves only the mean, whereas testing moves the ordinary weeks too."""
    in_all = year.mean() > YEARLY_STEP * other.mean()
    return bool(in_all and np.median(year) > LASTING_STEP * np.median(other))


def _spread(limits: Floats) -> tuple[float, float, float, float]:
    """In order around `moderate`, and with room for a week without cases to be very low."""
    low, moderate, high, very_high = limits.tolist()
    high = max(high, LEAST_STEP * moderate)
    low = min(max(low, moderate / 20), moderate / LEAST_STEP)
    return low, moderate, high, max(very_high, LEAST_STEP * high)
