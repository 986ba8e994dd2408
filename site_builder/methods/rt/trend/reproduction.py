"""From the smoothed growth rate to R, day by day, with a closer look at turns and outbreaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from site_builder.methods.rt.core import (
    Z_95,
    Estimate,
    MethodParameters,
    Reasons,
    doubling_days,
    infectiousness,
    mixture,
    normal_cdf,
)
from site_builder.methods.rt.trend.growth import weekly_growth
from site_builder.methods.rt.trend.outbreaks import episodes, outbreak_log_r
from site_builder.methods.rt.trend.turns import with_turns
from site_builder.methods.rt.trend.weeks import DailyReports, daily_reports
from site_builder.methods.screening import screen
from site_builder.methods.screening.noise import around
from site_builder.model.disease import moments
from site_builder.model.results import Reason
from site_builder.model.series import WEEK, Flags, Floats, Series

FASTEST_GROWTH = 2.0
RATES = np.linspace(-FASTEST_GROWTH, FASTEST_GROWTH, 2001)

# Counts are never quite as steady as chance alone would make them.
WEEKLY_NOISE = 0.05

# The spread of the reporting delay blurs the growth rate by this much, which no count can show.
DELAY_SD = 0.002


@dataclass(frozen=True, eq=False)
class Renewal:
    table: Floats

    def log_r(self, growth: Floats) -> Floats:
        return np.asarray(np.interp(growth, RATES, self.table))

    def growth(self, log_r: Floats) -> Floats:
        return np.asarray(np.interp(log_r, self.table, RATES))


def renewal_of(generation_interval: Floats) -> Renewal:
    return _tabulated(tuple(generation_interval / generation_interval.sum()))


@lru_cache(maxsize=8)
def _tabulated(weights: tuple[float, ...]) -> Renewal:
    lags = np.flatnonzero(weights) + 1
    terms = np.log(np.take(weights, lags - 1)) - RATES[:, None] * lags
    return Renewal(-np.logaddexp.reduce(terms, axis=1))


def local_share(reports: DailyReports, generation_interval: Floats) -> tuple[Floats, Floats]:
    """The log of the local cases' share in Λ on each day, and its standard deviation."""
    assert reports.imported is not None
    local = _week_around(reports.daily) + reports.unit / 2
    own, other = (
        _pressure(each, generation_interval) for each in (local, _week_around(reports.imported))
    )
    share = own / (own + other)
    return np.log(share), (1 - share) * np.sqrt(reports.unit / own + WEEKLY_NOISE**2)


def _week_around(daily: Floats) -> Floats:
    """Seven times the mean of the known days among the seven around each day."""
    near = around(daily, range(-3, 4))
    return np.asarray(WEEK * np.nansum(near, axis=0) / np.maximum((near == near).sum(axis=0), 1))


def _pressure(values: Floats, generation_interval: Floats) -> Floats:
    return infectiousness(
        np.pad(values, (len(generation_interval), 0), "edge"), generation_interval
    )[len(generation_interval) :]


@dataclass(frozen=True, eq=False)
class _LogR:
    """By region and day. `z` is how many standard deviations R lies above 1."""

    mean: Floats
    lower: Floats
    upper: Floats
    z: Floats
    growth: Floats

    def replace(self, at: tuple[int, slice], mean: Floats, sd: Floats) -> None:
        self.mean[at], self.z[at] = mean, mean / sd
        self.lower[at], self.upper[at] = mean - Z_95 * sd, mean + Z_95 * sd

    def sd(self, at: tuple[int, slice]) -> Floats:
        return np.asarray((self.upper[at] - self.lower[at]) / (2 * Z_95))


def estimate(series: Sequence[Series], settings: MethodParameters) -> Estimate:
    regions = [daily_reports(one) for one in screen(series)]
    generation_interval, width = settings.generation_interval, max(len(r.daily) for r in regions)
    places = [(row, days) for row, reports in enumerate(regions) for days in reports.stretches]
    growth, sd = weekly_growth(places, regions, generation_interval, width)
    with_turns(growth, sd, places, regions, generation_interval)
    log_r = _from_growth(growth, np.sqrt(sd**2 + DELAY_SD**2), renewal_of(generation_interval))
    shifts = _with_imports(log_r, regions, generation_interval)
    _with_outbreaks(log_r, shifts, places, regions, generation_interval)
    reasons = _reasons(np.isnan(log_r.mean), places, regions, settings.min_cases)
    for values in vars(log_r).values():
        values[reasons != Reason.NONE] = np.nan
    extras = {
        "p_growing": normal_cdf(log_r.z),
        "growth_rate": log_r.growth,
        "doubling_days": doubling_days(log_r.growth),
    }
    r, lower, upper = (np.exp(each) for each in (log_r.mean, log_r.lower, log_r.upper))
    return Estimate(r, lower, upper, reasons, extras)


def _from_growth(growth: Floats, sd: Floats, renewal: Renewal) -> _LogR:
    mean, lower, upper = (renewal.log_r(growth + z * sd) for z in (0, -Z_95, Z_95))
    return _LogR(mean, lower, upper, growth / sd, growth)


def _with_imports(
    log_r: _LogR, regions: list[DailyReports], generation_interval: Floats
) -> dict[int, Floats]:
    """Returns, by row, how far imported cases moved log R."""
    shifts = {}
    for row, reports in enumerate(regions):
        if reports.imported is not None:
            at = row, slice(len(reports.daily))
            shifts[row], doubt = local_share(reports, generation_interval)
            log_r.replace(at, log_r.mean[at] + shifts[row], np.hypot(log_r.sd(at), doubt))
    return shifts


def _with_outbreaks(
    log_r: _LogR,
    shifts: dict[int, Floats],
    places: list[tuple[int, range]],
    regions: list[DailyReports],
    generation_interval: Floats,
) -> None:
    generation, renewal = moments(generation_interval)[0], renewal_of(generation_interval)
    found = [one for row, days in places for one in episodes(row, regions[row], days, generation)]
    for each, fitted in zip(
        found, outbreak_log_r(found, regions, generation_interval), strict=True
    ):
        days = slice(each.days.start, each.days.stop)
        at = each.row, days
        so_far = np.array([log_r.mean[at], log_r.sd(at) ** 2])
        log_r.replace(at, *mixture(np.where(np.isnan(so_far), fitted, so_far), fitted, each.shares))
        shift = shifts[each.row][days] if each.row in shifts else 0
        log_r.growth[at] = renewal.growth(log_r.mean[at] - shift)


def _reasons(
    missing: Flags, places: list[tuple[int, range]], regions: list[DailyReports], min_cases: float
) -> Reasons:
    reasons = np.full(missing.shape, Reason.NO_REPORT, dtype=np.int8)
    for row, days in places:
        at = row, slice(days.start, days.stop)
        few = ~_enough(regions[row], days, min_cases) & ~missing[at].all()
        reasons[at] = np.where(few, Reason.TOO_FEW_CASES, missing[at] * Reason.TOO_SHORT)
    return reasons


def _enough(reports: DailyReports, days: range, min_cases: float) -> Flags:
    """Whether the last fourteen known days hold that many cases. Rates must also average half as
    many rounding steps."""
    span = slice(days.start, days.stop)
    known = ~np.isnan(reports.daily[span])

    def lately(values: Floats) -> Floats:
        return np.asarray(np.convolve(values[known], np.ones(2 * WEEK))[np.cumsum(known) - 1])

    unit: Floats | float = reports.unit
    if reports.is_rate:
        unit = np.maximum(lately(np.where(reports.closes[span], 0.5, 0)), max(reports.unit, 1))
    cases = reports.with_imported[span] / (1 if reports.factor is None else reports.factor[span])
    # The sevenths of a report do not quite add up to it.
    return np.asarray(lately(cases) / unit >= max(min_cases, 1) - 5e-7)
