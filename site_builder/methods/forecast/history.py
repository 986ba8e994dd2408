"""The recent past of many series, lined up so that the last column is the newest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from site_builder.methods.forecast.distribution import SteadyGrowth, steady_growth
from site_builder.methods.rt.core import reasons_where
from site_builder.methods.screening import daily_counts, screen
from site_builder.methods.screening.noise import rounding_step
from site_builder.model.day_arrays import bridged, last_true, placed, sum_reported
from site_builder.model.results import Reason
from site_builder.model.series import DAY, WEEK, Flags, Floats, Integers, Series

WEEKS_READ = 30
DAYS_READ = WEEK * WEEKS_READ
FEWEST_DAYS = 2 * WEEK
LONGEST_SILENCE = 27
# After a week of fewer than this, zeros are counts and not silence.
FADING_BELOW = 10
# The highest value of a rate becomes a count between these two.
COARSEST, FINEST = 20, 1e4
# A week was missed if its report is under this share of what it is believed to hold, less one.
MISSED_BELOW, MOST_MISSED = 0.1, 0.45
# What a series without a past is taken to have, and how many weeks of evidence that is worth.
USUAL_ROUGHNESS, PRIOR_WEEKS = 0.3, 0.5


@dataclass(frozen=True, eq=False)
class RecentCounts:
    """`counts` holds the reports up to the last date, those set aside among them. `daily` holds
    the screened counts up to the last usable report, `silent_days` earlier. Both are NaN before a
    series begins."""

    screened: list[Series]
    counts: Floats
    daily: Floats
    silent_days: Integers
    # The uncertainty of the last week, if it is a nowcast.
    log_sd: Floats

    @cached_property
    def reported(self) -> Floats:
        return weekly_totals(self.counts)

    @property
    def recent_peak(self) -> Floats:
        """The largest of the last four weeks, as reported or as screened."""
        recent = np.hstack([self.reported[:, -4:], weekly_totals(self.daily)[:, -4:]])
        return np.asarray(np.nan_to_num(recent).max(axis=1))

    def usable(self) -> tuple[list[Reason], "RecentCounts"]:
        """Why each series cannot be forecast, if so, and the history of those that can."""
        stopped = self.silent_days > LONGEST_SILENCE
        short = np.isnan(self.daily[:, -FEWEST_DAYS])
        # After so long a gap, nothing tells how many days the last report covers.
        before_last = _lined_up(self.counts, DAYS_READ - _silence(self.counts) - 1)
        alone = ~short & (_silence(before_last) >= LONGEST_SILENCE)
        codes = reasons_where((stopped, Reason.NO_REPORT), (short | alone, Reason.TOO_SHORT))
        rows = codes == Reason.NONE
        screened = [one for one, row in zip(self.screened, rows, strict=True) if row]
        kept = RecentCounts(
            screened, self.counts[rows], self.daily[rows], self.silent_days[rows], self.log_sd[rows]
        )
        return [Reason(code) for code in codes], kept

    def leads(self, weeks: int) -> Floats:
        """Weeks from the last report to each target. A weekend's silence shifts both alike."""
        return np.asarray(self.silent_days[:, None] // WEEK + np.arange(1.0, weeks + 1))

    def steady_growth(self, weeks: int) -> SteadyGrowth:
        whole_weeks = self.daily.reshape(-1, WEEKS_READ, WEEK).sum(axis=2)
        return steady_growth(whole_weeks + 1, self.leads(weeks))


def history_of(series: Sequence[Series]) -> RecentCounts:
    screened = screen(series)
    reported, daily = (
        np.array([last_days(of(one), one, one.end, DAYS_READ) for one in screened])
        for of in (with_set_aside, believed_days)
    )
    # Where screening leaves too little of a series that still reports, the reports have to do.
    long_enough = np.array([len(one.counts) >= FEWEST_DAYS for one in screened])
    spoilt = (reported[:, -WEEK:] > 0).any(axis=1) & long_enough & _too_little(daily)
    daily[spoilt] = np.repeat(weekly_totals(reported[spoilt]) / WEEK, WEEK, axis=1)
    silent_days = _silence(daily)
    return RecentCounts(
        [one.since(one.end - (DAYS_READ - 1) * DAY) for one in screened],
        reported,
        bridged(_lined_up(daily, DAYS_READ - silent_days)),
        silent_days,
        np.array([*map(last_weeks_sd, screened)]),
    )


def believed_days(screened: Series) -> Floats:
    """The count of each day. The zeros with which a wave dies out are counts, and not silence."""
    daily = daily_counts(screened)
    known, last_zero = last_true(np.isfinite(daily)), last_true(screened.reported == 0)
    if known is None or last_zero is None:
        return daily
    if np.nansum(daily[: known + 1][-WEEK:]) < FADING_BELOW:
        daily[known + 1 : last_zero + 1] = 0
    return daily


def with_set_aside(screened: Series) -> Floats:
    """The reports as screening corrected them, and as they came where it set them aside."""
    return np.where(np.isnan(screened.counts), screened.reported, screened.counts)


def last_days(values: Floats, series: Series, last: date, days: int) -> Floats:
    """Of `values`, which run by day like the series, the `days` that end on `last`."""
    return placed(values, series.start, last - (days - 1) * DAY, days)


def last_weeks_sd(series: Series) -> float:
    """Of the logarithm of the total. The days of one release err together."""
    if series.log_sd is None:
        return 0.0
    weights = np.nan_to_num(series.counts[-WEEK:].clip(0) + 1)
    return float(weights @ np.nan_to_num(series.log_sd[-WEEK:]) / max(weights.sum(), 1))


def days_up_to(series: Series, last: date, days: int) -> Series:
    """The `days` that end on `last` as they were reported, with NaN where the series has none."""
    counts = last_days(series.reported, series, last, days)
    blank = replace(series, imported=None, tests=None, log_sd=None, screening=None)
    return replace(blank, start=last - (days - 1) * DAY, counts=counts, incomplete_days=0)


def weekly_totals(counts: Floats) -> Floats:
    """Whole weeks counted back from the last day: never negative, and NaN without any report."""
    weeks = counts.shape[-1] // WEEK
    days = counts[..., counts.shape[-1] - weeks * WEEK :].reshape(*counts.shape[:-1], weeks, WEEK)
    return sum_reported(days, axis=-1).clip(0)


def as_counts(series: Series) -> tuple[Series, float]:
    """A rate as if it were a count, and what one in a week's total adds to its weekly value.

    That value is the sum of the days for counts, and their mean for a rate.
    """
    values, found = series.counts[series.counts > 0], series.screening
    if not series.signal.is_rate or not values.size:
        return series, 1.0
    step = found.step if found else rounding_step(values)
    unit = float(np.clip(step, values.max() / FINEST, values.max() / COARSEST))
    found = found and replace(found, reported=(found.reported / unit).round(6), unit=1, step=0)
    counted = replace(series, counts=(series.counts / unit).round(6), screening=found)
    return counted, unit * series.cadence / WEEK


def missed_share(reported: Floats, believed: Floats) -> Floats:
    """The recent share of each row's weeks for which zero or a token count was reported."""
    missed = np.where(np.isnan(reported), np.nan, reported < MISSED_BELOW * believed - 1)
    return np.asarray(discounted_mean(missed, 0.9).clip(max=MOST_MISSED))


def discounted_mean(values: Floats, discount: float, prior: float = 0) -> Floats:
    """Of each row. A column counts `discount` times as much as the next."""
    weights = discount ** np.arange(values.shape[1])[::-1] * ~np.isnan(values)
    total = (np.nan_to_num(values) * weights).sum(axis=1)
    return np.asarray((total + prior * PRIOR_WEEKS) / (weights.sum(axis=1) + PRIOR_WEEKS))


def _too_little(daily: Floats) -> Flags:
    silent_days = _silence(daily)
    earlier = _lined_up(daily, DAYS_READ - silent_days)[:, : 1 - FEWEST_DAYS]
    return np.asarray((silent_days > LONGEST_SILENCE) | np.isnan(earlier).all(axis=1))


def _lined_up(values: Floats, stops: Integers) -> Floats:
    """The DAYS_READ columns before each row's stop."""
    columns = stops[:, None] + np.arange(-DAYS_READ, 0)
    return np.where(columns >= 0, np.take_along_axis(values, columns.clip(0), axis=1), np.nan)


def _silence(daily: Floats) -> Integers:
    """The unknown days at the end of each row."""
    known = ~np.isnan(daily[:, ::-1])
    return np.where(known.any(axis=1), known.argmax(axis=1), DAYS_READ)
