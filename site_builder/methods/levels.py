"""How much is going round, and where the season stands: each series against its own past."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from itertools import pairwise

import numpy as np

from site_builder.model.day_arrays import bridged, sum_reported
from site_builder.model.level import LevelScale, NoLevel, NoSeason, Season, SeasonSoFar
from site_builder.model.series import WEEKLY, Dates, Flags, Floats, Series

YEAR = 52
MOST_SEASONS = 10
# The measures against the pandemic suppressed or shifted every seasonal wave. A season whose middle
# lies here is 2020/21 or 2021/22 in the north, and 2020 or 2021 in the south.
DISRUPTED = np.array(["2020-05-01", "2022-05-01"], "datetime64[D]")
# Of the mean resultant length: 0 for a year without a wave, 1 for one whose cases share one week.
LEAST_CONCENTRATION = 0.35
# A season has peaked once the newest week lies this share below its highest.
CLEAR_FALL = 0.15
# Two totals are compared only if the weeks that either lacks hold less than this share.
MOST_SHARE_MISSING = 0.1


def weekly_values(series: Series) -> tuple[Dates, Floats]:
    """Each week's last day, counted back from the series' end, and its total or a rate's mean."""
    weeks = len(series.counts) // WEEKLY
    days = series.counts[len(series.counts) - weeks * WEEKLY :].reshape(weeks, WEEKLY)
    values = np.maximum(sum_reported(days, axis=1), 0)
    if series.signal.is_rate:
        values /= np.maximum(np.isfinite(days).sum(axis=1), 1)
    return np.datetime64(series.end) - WEEKLY * np.arange(weeks)[::-1], values


def seasons_of(series: Series) -> list[Season]:
    """Oldest first. The first and the last may be partial."""
    ends, values = weekly_values(series)
    return cut_into_seasons(ends, values) if len(ends) else []


def cut_into_seasons(ends: Dates, values: Floats) -> list[Season]:
    month = _trough_month(*_usual_year(ends, values))
    first, last = (day.year - (day.month < month) for day in ends[[0, -1]].tolist())
    starts = [date(year, month, 1) for year in range(first, last + 2)]
    days = np.array(starts, "datetime64[D]")
    spans = pairwise(np.searchsorted(ends, days))
    disrupted = is_disrupted(days + YEAR // 2 * WEEKLY)
    return [
        Season(starts[at], ends[begin:end], values[begin:end], bool(disrupted[at]))
        for at, (begin, end) in enumerate(spans)
    ]


def has_one_wave_a_year(ends: Dates, values: Floats) -> bool:
    """False in much of the tropics, where waves come twice a year or at any time."""
    angles, shares = _usual_year(ends, values)
    return bool(abs(shares @ np.exp(1j * angles)) >= LEAST_CONCENTRATION)


def is_disrupted(days: Dates) -> Flags:
    return np.asarray((days >= DISRUPTED[0]) & (days < DISRUPTED[1]))


def _usual_year(ends: Dates, values: Floats) -> tuple[Floats, Floats]:
    """Each week's angle in the year, and shares that sum to 1 and give large years equal weight."""
    # Whole years from the first week, so that the result holds for a year at a time.
    years = max(len(ends) // YEAR, 1)
    days = ends[: years * YEAR].reshape(years, -1)
    known = np.nan_to_num(values[: years * YEAR]).reshape(years, -1)
    usual = known.any(axis=1) & ~is_disrupted(days[:, days.shape[1] // 2])
    kept = np.flatnonzero(usual | ~usual.any())[-MOST_SEASONS:]
    totals = known[kept].sum(axis=1, keepdims=True)
    shares = known[kept] / (np.maximum(totals, totals.mean() / 4) + np.finfo(float).tiny)
    angles = 2 * np.pi * days[kept].astype(float) / 365.2425
    return angles.ravel(), shares.ravel() / (shares.sum() or 1)


def _trough_month(angles: Floats, shares: Floats) -> int:
    """The month on whose first day the surrounding months are quietest."""
    months = 2 * np.pi * np.arange(12)[:, None] / 12
    return int(np.argmin(np.exp(3 * np.cos(angles - months)) @ shares)) + 1


VALUES_IN_ALL = 30
# The epidemic ends where one more week would add less than this share of the season.
LEAST_WEEKLY_SHARE = 0.028
Z_EPIDEMIC = 1.645
# One-sided 40%, 90% and 97.5%.
Z_INTENSITY = np.array([-0.253, 1.282, 1.960])


def thresholds(seasons: Sequence[Floats]) -> Floats:
    """The epidemic threshold and the three of intensity. No season may be empty or all zero."""
    each = round(VALUES_IN_ALL / len(seasons))
    inside, outside = zip(*map(_split, seasons), strict=True)
    peaks = np.log(_highest([weeks[weeks > 0] for weeks in inside], each))
    quiet = _highest(outside, each)
    epidemic = quiet.mean() + Z_EPIDEMIC * quiet.std() if len(quiet) else np.exp(peaks.min())
    return np.array([epidemic, *np.exp(peaks.mean() + Z_INTENSITY * peaks.std())])


def _split(season: Floats) -> tuple[Floats, Floats]:
    """The weeks of the epidemic, which is the run that holds the most cases, and the others."""
    total = np.concatenate([[0], np.cumsum(season)]) / season.sum()
    begins = np.arange(len(season))
    # Row k holds the share of the k + 1 weeks from each week on.
    shares = total[np.minimum(begins + begins[:, None] + 1, len(season))] - total[begins]
    gains = np.diff(shares.max(axis=1), append=1)
    # One weak week between two strong ones does not end the epidemic.
    last = int(np.argmax((gains + np.append(gains[1:], 0)) / 2 < LEAST_WEEKLY_SHARE))
    begin = int(shares[last].argmax())
    inside = (begins >= begin) & (begins <= begin + last)
    return season[inside], season[~inside]


def _highest(seasons: Sequence[Floats], each: int) -> Floats:
    return np.concatenate([np.sort(weeks)[-each:] for weeks in seasons])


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
    return LevelScale(_spread(thresholds(past)), len(past))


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


def season_so_far(series: Series, seasonal: bool) -> SeasonSoFar | None:
    """Where the season of the series' newest week stands. None without a reported week."""
    ends, values = _reported_weeks(series, series.last_report or series.start)
    if not len(ends):
        return None
    seasons = cut_into_seasons(ends, values)
    now, threshold = seasons[-1], _threshold_of(series, seasons, seasonal)
    weeks = len(now.values)
    year_before = np.concatenate([np.full(YEAR, np.nan), values])[-YEAR - weeks : -YEAR]
    start, end = _epidemic_so_far(now, threshold)
    total, total_before = _totals(series, now.values, year_before)
    peak = "not-begun" if start == "not-begun" else _peak(series, now)
    found = {
        "threshold": threshold,
        "start": start,
        "end": end,
        "peak": peak,
        "total": total,
        "total_year_before": total_before,
        "value_year_before": _or_else(year_before[-1], "not-reported"),
    }
    return SeasonSoFar(
        now.start,
        ends[-1].item(),
        float(values[-1]),
        float(np.nanmax(now.values)),
        {name: why for name, why in found.items() if isinstance(why, str)},  # type: ignore[misc]
        **{name: each for name, each in found.items() if not isinstance(each, str)},  # type: ignore[arg-type]
    )


def epidemic_threshold(seasons: Sequence[Floats]) -> float:
    """As the R package `mem` has it by default (Vega et al. 2013): the one-sided 95% limit of the
    highest weeks before each season's epidemic. NaN if there are under two such weeks."""
    each = max(round(VALUES_IN_ALL / len(seasons)), 1)
    before = np.concatenate([np.sort(one[: _epidemic(one).start])[-each:] for one in seasons])
    return float(before.mean() + Z_EPIDEMIC * before.std(ddof=1)) if len(before) > 1 else np.nan


def _epidemic(season: Floats) -> range:
    """The heaviest run of weeks, up to the length at which one more would add too little."""
    total = np.concatenate([[0], np.cumsum(season)]) / season.sum()
    weeks = np.arange(len(total))
    # Row k holds the share of the k weeks from each week on.
    shares = total[np.minimum(weeks + weeks[:, None], len(season))] - total
    gains = np.diff(_local_line(len(weeks)) @ shares.max(axis=1), append=0)
    length = max(int(np.argmax(gains < LEAST_WEEKLY_SHARE)), 1)
    first = int(shares[length].argmax())
    return range(first, first + length)


@cache
def _local_line(points: int) -> Floats:
    """The weights of a local linear regression with a normal kernel of sd 1."""
    apart = np.arange(points) - np.arange(points)[:, None]
    kernel = np.exp(-(apart**2) / 2)
    first, second = ((kernel * apart**power).sum(axis=1, keepdims=True) for power in (1, 2))
    weights = kernel * (second - apart * first)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _threshold_of(series: Series, seasons: list[Season], seasonal: bool) -> float | NoSeason:
    ends = np.concatenate([each.week_ends for each in seasons])
    values = np.concatenate([each.values for each in seasons])
    if len(ends) > YEAR and not has_one_wave_a_year(ends, values):
        return "no-yearly-wave"
    scale = level_scale(series, True, series.end)
    if isinstance(scale, str):
        return scale
    usable = [each for each in seasons[:-1] if not each.disrupted and _covers_its_wave(each)]
    past = [bridged(each.values[None])[0] for each in usable[-(scale.seasons or 1) :]]
    past = [weeks[np.isfinite(weeks)] for weeks in past if np.nansum(weeks) > 0]
    threshold = epidemic_threshold(past) if past else np.nan
    return _or_else(np.maximum(threshold, _least_moderate(series, values) / 2), "short-history")


def _epidemic_so_far(
    season: Season, threshold: float | NoSeason
) -> tuple[date | NoSeason, date | NoSeason]:
    """Its first and last week above the threshold. One week alone neither begins nor ends it."""
    if isinstance(threshold, str):
        return threshold, threshold
    reported = np.isfinite(season.values)
    ends, above = season.week_ends[reported], season.values[reported] > threshold
    lasting = np.flatnonzero(above & np.append(above[1:], True))
    if not lasting.size:
        return "not-begun", "not-begun"
    last = lasting[-1] + 1
    return ends[lasting[0]].item(), ends[last].item() if last < len(ends) - 2 else "not-over"


def _peak(series: Series, season: Season) -> date | NoSeason:
    """The highest week, if the newest two lie below it, and the newest clearly."""
    reported = np.isfinite(season.values)
    ends, values = season.week_ends[reported], season.values[reported]
    top = int(values.argmax())
    if values[top] < _least_moderate(series, values):
        return "too-few-cases"
    if top == 0:
        return "not-begun"
    chance = 0 if series.signal.is_rate else np.sqrt(values[top] + values[-1])
    fallen = values[top] - values[-1] > max(CLEAR_FALL * values[top], 2 * chance)
    return ends[top].item() if fallen and top < len(values) - 2 else "no-decline-yet"


def _totals(
    series: Series, now: Floats, year_before: Floats
) -> tuple[float | NoSeason, float | NoSeason]:
    """A season may lack the reports of quiet weeks, but not those of its wave."""
    if series.signal.is_rate:
        return "rate", "rate"
    usual = np.fmax(*(weeks / (np.nansum(weeks) or 1) for weeks in (now, year_before)))
    lacking = np.nansum(usual[np.isnan(year_before)]) > MOST_SHARE_MISSING
    uneven = np.nansum(usual[np.isnan(now)]) > MOST_SHARE_MISSING
    if lacking or uneven or np.isnan(year_before).all():
        return float(np.nansum(now)), "not-reported"
    return float(np.nansum(now)), float(np.nansum(year_before))


def _or_else(value: float, reason: NoSeason) -> float | NoSeason:
    return reason if np.isnan(value) else float(value)
