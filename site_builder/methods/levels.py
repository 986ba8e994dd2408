"""How much is going round, and where the season stands: each series against its own past."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from site_builder.methods.screening import daily_counts
from site_builder.methods.screening.positivity import positivity
from site_builder.model.day_arrays import bridged, sum_reported
from site_builder.model.level import Activity, LevelScale, NoLevel, NoSeason, Season, SeasonSoFar
from site_builder.model.series import DAY, WEEKLY, Dates, Flags, Floats, Series

YEAR = 52
# A disease that is not seasonal changes from year to year, so fewer seasons speak for it.
MOST_SEASONS, MOST_IF_NOT_SEASONAL = 10, 3
# The measures against the pandemic suppressed or shifted every seasonal wave. A season whose middle
# lies here is 2020/21 or 2021/22 in the north, and 2020 or 2021 in the south.
DISRUPTED = np.array(["2020-05-01", "2022-05-01"], "datetime64[D]")
# Of the mean resultant length: 0 for a year without a wave, 1 for one whose cases share one week.
LEAST_CONCENTRATION = 0.35
# A season counts if this share of its middle half was reported. One of the last few must count.
LEAST_SHARE_REPORTED, RECENT_SEASONS = 0.6, 3
# So many broken weeks spoil a season.
SPOILING_WEEKS = 8

# The levels begin at these shares of the way from the baseline to an ordinary peak.
CUTS = np.array([0.1, 0.35, 0.65, 1])
BASELINE_QUANTILE = 0.1
# An ordinary peak must reach this many cases, or this many steps of a rate's last digit.
LEAST_CASES, LEAST_DIGIT_STEPS = 20, 6
# These signals rise and fall with the number of tests.
TESTED = ("cases", "detections")
# Factors beyond which testing is the likelier cause: for a step that has lasted two seasons, and
# between the last year and all earlier seasons.
LASTING_STEP, SUDDEN_STEP = 2, 10
# In fewer tests, one more positive moves the positivity by a level.
FEWEST_TESTS = 20
# So many days of a week stand for the whole of it.
FEWEST_DAYS = 4

# The defaults of the R package `mem`: the values behind a threshold, its one-sided 95%, and the
# share of a season below which one more week no longer belongs to the epidemic.
VALUES_IN_ALL, Z_EPIDEMIC, LEAST_WEEKLY_SHARE = 30, 1.645, 0.028
# A season has peaked once the newest week lies this share below its highest, and one of the last
# few does so beyond doubt.
CLEAR_FALL, DECLINING_WEEKS = 0.15, 3
# Two totals are compared only if the weeks that either lacks hold less than this share.
MOST_SHARE_MISSING = 0.1


def activity_of(screened: Series, seasonal: bool, broken: Collection[date] = ()) -> Activity:
    """The level and the season of a screened series, without the weeks that end on `broken` days.

    They go by the positivity where that has a past and a present, since more tests alone are no
    higher level.
    """
    believed = _believed_weeks(screened)
    broken = _with_spoilt_seasons(believed, broken)
    graded = _without(believed, broken)
    scale = level_scale(graded, seasonal)
    if (shares := _positivity(screened, graded)) is not None:
        shares = _without(shares, broken)
        by_tests = level_scale(shares, seasonal)
        if isinstance(by_tests, LevelScale) and scale != "too-few-cases":
            graded, scale = shares, replace(by_tests, of_positivity=True)
    if broken and (screened.last_report or date.min) < max(broken) + WEEKLY * DAY:
        return Activity(graded, "broken", None)
    reported = replace(screened, counts=screened.reported, screening=None)
    season = _season_so_far(_without(reported, broken), graded, scale, _doubts(screened))
    return Activity(graded, scale, season)


def _doubts(screened: Series) -> Floats:
    """The sd of the log of each of the last weeks, from a nowcast or a holiday."""
    days = DECLINING_WEEKS * WEEKLY
    if screened.log_sd is None or len(screened.counts) < days:
        return np.zeros(DECLINING_WEEKS)
    counts = np.fmax(screened.counts[-days:], 0).reshape(-1, WEEKLY)
    unsure = np.nansum(counts * screened.log_sd[-days:].reshape(-1, WEEKLY), axis=1)
    return np.asarray(unsure / (counts.sum(axis=1) + np.finfo(float).tiny))


def _believed_weeks(screened: Series) -> Series:
    """Weekly totals, or a rate's means, with the holidays lifted and without what was set aside."""
    assert screened.screening is not None
    daily, weekday = daily_counts(screened), screened.screening.weekday
    known = ~np.isnan(daily)
    stop = len(known) - int(known[::-1].argmax()) if len(known) else 0
    first = stop % WEEKLY
    total, days, seen, whole = (
        each[first:stop].reshape(-1, WEEKLY).sum(axis=1)
        for each in (np.fmax(daily, 0), known, known * weekday, weekday)
    )
    is_rate = screened.signal.is_rate
    values = total * whole / np.where(days >= (1 if is_rate else FEWEST_DAYS), seen, np.nan)
    counts = np.full(stop - first, np.nan)
    counts[WEEKLY - 1 :: WEEKLY] = values * (screened.cadence / WEEKLY if is_rate else 1)
    start = screened.start + first * DAY
    return Series(screened.region, start, counts, WEEKLY, signal=screened.signal)


def _positivity(screened: Series, graded: Series) -> Series | None:
    shares = positivity(screened)
    if shares is None or screened.tests is None or not shares.last_report:
        return None
    tests = weekly_values(replace(screened, counts=screened.tests).until(shares.last_report))[1]
    is_current = ((graded.last_report or date.min) - shares.last_report).days <= WEEKLY
    return shares if is_current and np.nanmean(tests[-4:]) >= FEWEST_TESTS else None


def _with_spoilt_seasons(series: Series, broken: Collection[date]) -> set[date]:
    """Where a signal was broken for long, the other weeks of that season were no better."""
    found = set(broken)
    for season in seasons_of(series)[:-1] if broken else ():
        first, last = season.week_ends[[0, -1]].tolist()
        if sum(first <= day <= last for day in broken) >= SPOILING_WEEKS:
            found.update(season.week_ends.tolist())
    return found


def _without(series: Series, week_ends: Collection[date]) -> Series:
    if not week_ends:
        return series
    counts = series.counts.copy()
    for stop in (max((day - series.start).days + 1, 0) for day in week_ends):
        counts[max(stop - WEEKLY, 0) : stop] = np.nan
    return replace(series, counts=counts)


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


def _reported_weeks(series: Series) -> tuple[Dates, Floats]:
    """From the first week with a report to the last."""
    ends, values = weekly_values(series.until(series.last_report or series.start))
    kept = np.logical_or.accumulate(np.isfinite(values))
    return ends[kept], values[kept]


def level_scale(series: Series, seasonal: bool) -> LevelScale | NoLevel:
    """The thresholds for the series' newest season, from the seasons before it."""
    ends, values = _reported_weeks(series)
    if len(ends) <= YEAR:
        return "short-history"
    tested = series.signal.kind in TESTED and not series.signal.whole
    past = _sound_seasons(cut_into_seasons(ends, values), seasonal, tested, values[-YEAR:])
    if isinstance(past, str):
        return past
    weeks = np.concatenate([each.values[np.isfinite(each.values)] for each in past])
    baseline, peak = np.quantile(weeks, BASELINE_QUANTILE), np.exp(np.log(_peaks(past)).mean())
    if peak < _least_peak(series, values):
        return "too-few-cases"
    # A series without waves keeps room above its baseline, so that its noise is no wave.
    low, moderate, high, very_high = (baseline + CUTS * max(peak - baseline, baseline)).tolist()
    return LevelScale((low, moderate, high, very_high), tuple(e.start for e in past), len(weeks))


def _sound_seasons(
    seasons: list[Season], seasonal: bool, tested: bool, last_year: Floats
) -> list[Season] | NoLevel:
    """The earlier seasons that were reported, undisturbed, and counted as the present one is."""
    earlier = seasons[:-1] if seasonal else seasons[:-1][-MOST_IF_NOT_SEASONAL:]
    usual = [each for each in earlier if not each.disrupted]
    if not (seasonal or any(map(_covers_its_wave, usual))):
        # The pandemic's seasons were that disease's own.
        usual = earlier
    usable = [each for each in usual if _covers_its_wave(each)][-MOST_SEASONS:]
    if not usable or usable[-1] not in usual[-RECENT_SEASONS:]:
        return "short-history"
    if not (past := [each for each in usable if np.nansum(each.values) > 0]):
        return "too-few-cases"
    if tested:
        past = past[-_seasons_since_a_step(_peaks(past)) :]
        suppressed = seasonal and (seasons[-1].disrupted or seasons[-2].disrupted)
        if _is_out_of_range(last_year, _peaks(past), suppressed):
            return "changed-testing"
    return past


def _peaks(seasons: Sequence[Season]) -> Floats:
    return np.array([np.nanmax(each.values) for each in seasons])


def _least_peak(series: Series, values: Floats) -> float:
    if not series.signal.is_rate:
        return LEAST_CASES
    steps = np.diff(np.unique(values[np.isfinite(values)]))
    return LEAST_DIGIT_STEPS * float(steps.min()) if len(steps) else np.inf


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


def _season_so_far(
    reported: Series, graded: Series, scale: LevelScale | NoLevel, doubts: Floats
) -> SeasonSoFar | None:
    """The figures are those `reported`, and the dates are judged by the `graded` weeks. The
    newest of those have these `doubts`."""
    (ends, values), (graded_ends, grades) = _reported_weeks(reported), _reported_weeks(graded)
    if not (len(ends) and len(graded_ends)):
        return None
    seasons = cut_into_seasons(graded_ends, grades)
    present, weeks = seasons[-1], int((ends >= np.datetime64(seasons[-1].start)).sum())
    if not weeks:
        return None
    now = Season(present.start, ends[-weeks:], values[-weeks:])
    year_before = np.concatenate([np.full(YEAR, np.nan), values])[-YEAR - weeks : -YEAR]
    threshold: float | NoSeason = scale if isinstance(scale, str) else "no-yearly-wave"
    if isinstance(scale, LevelScale) and has_one_wave_a_year(graded_ends, grades):
        threshold = _threshold_of(seasons, scale, _least_peak(graded, grades))
    start, end = _epidemic_so_far(present, threshold)
    peak = "not-begun" if start == "not-begun" else _peak(reported, now, present, doubts)
    if isinstance(start, date) and isinstance(peak, date):
        # The positivity may cross its threshold only after the counts were highest.
        start = min(start, peak)
    total, total_before = _totals(reported, now.values, year_before)
    found: dict[str, Any] = {
        "threshold": threshold,
        "start": start,
        "end": end,
        "peak": peak,
        "total": total,
        "total_year_before": total_before,
        "value_year_before": _or_else(year_before[-1], "not-reported"),
    }
    given = {name: each for name, each in found.items() if not isinstance(each, str)}
    return SeasonSoFar(
        max(now.start, ends[0].item() - (WEEKLY - 1) * DAY),
        ends[-1].item(),
        float(values[-1]),
        float(np.nanmax(now.values)),
        {name: why for name, why in found.items() if name not in given},
        **given,
    )


def _threshold_of(seasons: list[Season], scale: LevelScale, least_peak: float) -> float | NoSeason:
    """A handful of cases is no epidemic, however quiet the earlier autumns were."""
    past = (bridged(each.values[None])[0] for each in seasons if each.start in scale.season_starts)
    threshold = epidemic_threshold([weeks[np.isfinite(weeks)] for weeks in past])
    return _or_else(np.maximum(threshold, least_peak / 4), "short-history")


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


def _peak(series: Series, reported: Season, graded: Season, doubts: Floats) -> date | NoSeason:
    """The highest week, once two lower ones have followed it, and the newest is clearly lower.

    The fall must also show in the `graded` weeks, and beyond a nowcast's or a holiday's doubt.
    """
    known = np.isfinite(reported.values)
    ends, values = reported.week_ends[known], reported.values[known]
    top, grades = int(values.argmax()), graded.values[np.isfinite(graded.values)]
    if values[top] < _least_peak(series, values):
        return "too-few-cases"
    if top == 0:
        # What falls from the first week on is the end of an earlier wave.
        return "not-begun"
    chance = 0 if series.signal.is_rate else np.sqrt(values[top] + values[-1])
    fallen = values[top] - values[-1] > max(CLEAR_FALL * values[top], 2 * chance)
    lower, last = (1 - CLEAR_FALL) * grades.max(), grades[-DECLINING_WEEKS:]
    since = slice(-min(len(grades) - int(grades.argmax()), len(last)), None)
    fallen &= last[-1] < lower and (last[since] * np.exp(2 * doubts[since]) < lower).any()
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
