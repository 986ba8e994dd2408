"""Around holidays fewer cases are reported, though no fewer people fall ill.

A calendar gives each day a closure x between 0 and 1, and that day's reports are lowered by the
factor exp(−βx). The depth β belongs to a signal, and is learned from its earlier holidays and from
the other places that report it. docs/screening.md has the reasons and the scores.
"""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from site_builder.methods.screening.noise import around
from site_builder.methods.screening.reports import corrected, daily_counts, recorded, screening_of
from site_builder.model.errors import MonitorError
from site_builder.model.series import DAILY, DAY, WEEK, Flags, Floats, Series, SignalKind

if TYPE_CHECKING:
    from holidays import HolidayBase

# The closure of other days than the holidays themselves: a weekend that joins one, a working day
# between two that are at most a week apart, and a lone one between a holiday and a weekend.
LONG_WEEKEND, BETWEEN, BRIDGE = 0.4, 0.5, 0.3
# Where Christmas Day is a holiday, the least closure of each day from 23 December to 6 January.
CHRISTMAS = np.array([0.3, *[0.6] * 9, *[0.25] * 5])
# The share of a day's loss that shows in the next day's report.
A_DAY_LATE = 0.3
# β and its sd before any holiday has been seen. Hospitals and sewers do not close.
DEPTHS: dict[SignalKind, tuple[float, float]] = {
    "cases": (0.7, 0.35),
    "consultations": (0.7, 0.35),
    "deaths": (0.5, 0.35),
    "detections": (0.3, 0.3),
}
NO_DEPTH = 0.0, 0.2
# How far β differs between years, between places, and for one place in one year.
YEAR_SD, PLACE_SD, CHANCE_SD = 0.3, 0.25, 0.25
# One holiday's depth differs from the usual by this share. Single days also differ in timing.
WEEKS_SPREAD, DAYS_SPREAD = 0.6, 0.9
# A smaller β, and a smaller dip in a week's total, are left alone.
LEAST_DEPTH, LEAST_DIP = 0.15, 0.03
# By how much a wave's weekly growth changes in a week, and the least noise of a week, in logs.
BEND_SD, LEAST_NOISE = 0.12, 0.04
WEEKS_AHEAD = 8


@dataclass(frozen=True)
class Depth:
    """β, and the variance of what is known of it."""

    mean: float
    variance: float


def checked_calendar(code: str) -> str:
    """A user's code as the calendars spell it, such as `DE-BY`."""
    import holidays

    country, _, part = spelled = code.strip().upper().partition("-")
    known = holidays.list_supported_countries()
    if country not in known or len(country) != 2:
        raise MonitorError(
            f"no calendar of holidays is known for {code!r}; give a country's two-letter "
            "ISO 3166 code, such as DE, or a state's, such as DE-BY"
        )
    if spelled[1] and part not in known[country]:
        codes = [f"{country}-{each}" for each in known[country] if each == each.upper()]
        choice = f", or one of {', '.join(codes)}" if codes else ""
        raise MonitorError(f"no calendar of holidays is known for {code!r}; give {country}{choice}")
    return "".join(spelled)


@cache
def nearest_calendar(place: str) -> str | None:
    """The calendar of the place with this code, or else its country's, or none."""
    for code in (place, place.partition("-")[0]):
        try:
            return checked_calendar(code)
        except MonitorError:
            continue
    return None


def days_off(code: str, first: date, days: int) -> Flags:
    """Which of the `days` from `first` are public holidays that fall on a working day."""
    return np.asarray(closure(code, first, days) == 1)


def closure(code: str, first: date, days: int) -> Floats:
    """How far practices and offices are closed on each of the `days` from `first`, from 0 to 1.

    A state without a calendar of its own has its country's, and a country without one has zeros.
    """
    last = first + max(days - 1, 0) * DAY
    years = np.concatenate([_closure_in(code, year) for year in range(first.year, last.year + 1)])
    return years[first.timetuple().tm_yday - 1 :][:days]


def with_holidays(series: Sequence[Series]) -> list[Series]:
    """The series with the reports around holidays lifted by their usual dip, and trusted less."""
    fellows = defaultdict(list)
    for index, one in enumerate(series):
        if one.holidays and len(one.counts) and nearest_calendar(one.holidays):
            fellows[one.key._replace(place=""), _prior(one)].append(index)
    result = list(series)
    for (_, prior), indices in fellows.items():
        closures = [_closure_of(series[index]) for index in indices]
        evidence = [_yearly_depths(series[i], x) for i, x in zip(indices, closures, strict=True)]
        for index, x, depth in zip(indices, closures, _pooled(evidence, prior), strict=True):
            if depth.mean >= LEAST_DEPTH:
                result[index] = _lifted(series[index], x, depth)
    return result


def reporting_ahead(screened: Series, weeks: int) -> tuple[Floats, Floats]:
    """The factor by which holidays will lower each coming week's reports, and the sd of its log."""
    ahead = np.zeros((2, weeks * WEEK))
    if screened.screening and screened.screening.dip is not None:
        known = screened.screening.dip[:, len(screened.counts) :][:, : weeks * WEEK]
        ahead[:, : known.shape[1]] = known
    dip, sd = ahead.reshape(2, weeks, WEEK).mean(axis=2)
    return np.exp(-dip), sd


def ends_in_new_year_dip(series: Sequence[Series]) -> bool:
    """Whether most series without a calendar end round New Year, below where they were heading."""
    shortfalls = []
    for one in series:
        last = None if one.holidays else one.last_report
        eve = last and date(last.year - (last.month == 1), 12, 24)
        if last is None or eve is None or not 0 <= (last - eve).days < 2 * WEEK + 2:
            continue
        since = (last - eve).days // WEEK + 1
        days = one.until(last).reported[-WEEK * (since + 2) :]
        if len(days) == WEEK * (since + 2):
            weeks = np.nansum(days.reshape(-1, WEEK), axis=1)
            if weeks[:2].min() > (0 if one.signal.is_rate else 10):
                heading = weeks[1] * np.clip(weeks[1] / weeks[0], 0.5, 1.1) ** np.arange(
                    1, since + 1
                )
                shortfalls.append((weeks[2:] / heading).min())
    return bool(shortfalls and np.median(shortfalls) < 0.9)


@cache
def _calendar(code: str) -> "HolidayBase":
    """It is slow to make, and adds a year when it is asked for one of its days."""
    import holidays

    country, _, part = code.partition("-")
    return holidays.country_holidays(country, part or None)


@cache
def _holidays_in(code: str, year: int) -> list[date]:
    calendar = _calendar(code)
    # Some lunar feasts are tabulated for a span of years only. The fixed ones still hold.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        calendar.get(date(year, 1, 1))
    return [day for day in calendar if day.year == year]


@cache
def _closure_in(code: str, year: int) -> Floats:
    if (nearest := nearest_calendar(code)) is None:
        return np.zeros((date(year + 1, 1, 1) - date(year, 1, 1)).days)
    calendar = {day for near in range(year - 1, year + 2) for day in _holidays_in(nearest, near)}
    first = date(year - 1, 12, 1)
    length = (date(year + 1, 2, 1) - first).days
    week = np.array([day in _calendar(nearest).weekend for day in range(WEEK)])
    weekend, off = week[(first.weekday() + np.arange(length)) % WEEK], np.zeros(length)
    off[[at for day in calendar if 0 <= (at := (day - first).days) < length]] = 1
    off[weekend] = 0
    so_far = np.concatenate([np.zeros(WEEK + 1), off, np.zeros(WEEK)]).cumsum()

    def within(before: int, after: int) -> Flags:
        return so_far[WEEK + 1 + after :][:length] > so_far[WEEK - before :][:length]

    # Two days of weekend join a holiday on either side of them.
    joins = within(1, 1) | np.roll(weekend & within(1, 0), 1) | np.roll(weekend & within(0, 1), -1)
    between = np.any([within(days, 0) & within(0, WEEK - days) for days in range(1, WEEK)], axis=0)
    free = around(np.maximum(off, weekend), range(-1, 2, 2)).min(axis=0) > 0
    x = np.max(
        [off, LONG_WEEKEND * (weekend & joins), BETWEEN * between, BRIDGE * (free & within(1, 1))],
        axis=0,
    )
    for christmas in (date(year - 1, 12, 25), date(year, 12, 25)):
        if christmas in calendar:
            days = x[(christmas - first).days - 2 :][: len(CHRISTMAS)]
            np.maximum(days, CHRISTMAS, out=days)
    return np.asarray(x[31:-31])


def _closure_of(series: Series) -> Floats:
    """By day of report, up to WEEKS_AHEAD past the series."""
    assert series.holidays
    x = closure(series.holidays, series.start - DAY, len(series.counts) + WEEKS_AHEAD * WEEK + 1)
    return x[1:] + A_DAY_LATE * (x[:-1] - x[1:])


def _prior(series: Series) -> tuple[float, float]:
    """A share does not fall when fewer people are seen."""
    is_share = series.signal.whole is not None or screening_of(series).factor is not None
    return NO_DEPTH if is_share else DEPTHS.get(series.signal.kind, NO_DEPTH)


def _yearly_depths(series: Series, closure: Floats) -> dict[int, tuple[float, float]]:
    """For each year from July, the β that its holidays show, and the variance of that.

    Generalised least squares on the second differences of the log weekly totals, in which a smooth
    wave leaves little. A holiday counts only once two ordinary weeks have followed it.
    """
    from scipy.linalg import solveh_banded

    found = screening_of(series)
    stop = (found.covers > 0).tobytes().rfind(True) + 1
    first = stop % WEEK
    x = closure[first:stop].reshape(-1, WEEK).mean(axis=1)
    weeks = (np.maximum(x[1:], x[:-1]) < 0.05).tobytes().rfind(True) + 2
    days = daily_counts(series)[first:stop].reshape(-1, WEEK)[:weeks]
    # A rate that is sampled on some days has the mean of those.
    known = np.count_nonzero(days == days, axis=1)
    cases = np.nansum(days, axis=1) * WEEK / np.maximum(known, 1) / max(found.unit, found.step)
    seen = (cases > 0) & (known >= (1 if series.signal.is_rate else WEEK))
    if seen.sum() < 5:
        return {}
    logs = np.log(np.interp(np.arange(weeks), np.flatnonzero(seen), cases[seen]) + 0.5)
    # The median of a squared normal is 0.455, and a third difference has 20 times the variance.
    scatter = np.diff(logs[seen], 3) ** 2 / (20 * 0.455) - 1 / (cases[seen][2:-1] + 0.5)
    noise = np.where(seen, 1 / (cases + 0.5) + max(np.median(scatter), LEAST_NOISE**2), 100)
    bands = np.array(
        [
            BEND_SD**2 + noise[:-2] + 4 * noise[1:-1] + noise[2:],
            -2 * (noise[1:-1] + noise[2:]),
            noise[2:],
        ]
    )
    marks = -np.diff(x[:weeks], 2)
    weights = solveh_banded(bands, marks, lower=True, check_finite=False)
    july = date(series.start.year, 7, 1)
    years = ((series.start - july).days + first + WEEK * np.arange(2, weeks)) // 365.25 + 1
    score, information = (
        np.bincount(years.astype(int), weights * each) for each in (np.diff(logs, 2), marks)
    )
    return {
        july.year + year: (float(np.clip(score[year] / told, -1.5, 2.5)), 1 / told)
        for year, told in enumerate(information.tolist())
        if told > 0.1
    }


def _pooled(
    evidence: Sequence[dict[int, tuple[float, float]]], prior: tuple[float, float]
) -> list[Depth]:
    """Each place's β: the signal's, over all years and places, plus the place's own departure."""

    def combined(estimates: Sequence[tuple[float, float]]) -> tuple[float, float]:
        precision = sum(1 / variance for _, variance in estimates)
        return sum(mean / variance for mean, variance in estimates) / precision, 1 / precision

    by_year = defaultdict(list)
    for own in evidence:
        for year, (mean, variance) in own.items():
            by_year[year].append((mean, variance + PLACE_SD**2 + CHANCE_SD**2))
    years = {year: combined(places) for year, places in by_year.items()}
    shared = combined(
        [(prior[0], prior[1] ** 2), *((m, v + YEAR_SD**2) for m, v in years.values())]
    )
    departures = (
        combined(
            [(0, PLACE_SD**2), *((m - years[y][0], v + CHANCE_SD**2) for y, (m, v) in own.items())]
        )
        for own in evidence
    )
    # A place can depart from a dip only as far as the signal has one.
    room = min(max(shared[0], 0) / PLACE_SD, 1)
    return [Depth(shared[0] + room * mean, shared[1] + variance) for mean, variance in departures]


def _lifted(series: Series, closure: Floats, depth: Depth) -> Series:
    spread = DAYS_SPREAD if series.cadence == DAILY else WEEKS_SPREAD
    sd = np.sqrt(depth.variance + (spread * depth.mean) ** 2)
    found = screening_of(series)
    days = np.flatnonzero(~np.isnan(series.counts))
    spans, totals = found.covers[days], np.r_[0, np.cumsum(closure)]
    x = (totals[days + 1] - totals[np.maximum(days + 1 - spans, 0)]) / spans
    chosen = depth.mean * x >= LEAST_DIP
    days, x = days[chosen], x[chosen]
    series = replace(series, screening=replace(found, dip=np.outer([depth.mean, sd], closure)))
    return recorded(corrected(series, days, np.exp(depth.mean * x), sd * x), "holiday", days)
