"""The recent past of many series, lined up so that the last column is the newest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from site_builder.methods.forecast.distribution import SteadyGrowth, steady_growth
from site_builder.methods.rt.core import reasons_where
from site_builder.methods.rt.run import panel_of
from site_builder.methods.screening import daily_counts, screen
from site_builder.methods.screening.noise import rounding_step
from site_builder.model.day_arrays import bridged, placed, sum_reported
from site_builder.model.results import Reason
from site_builder.model.series import CASES, DAY, WEEK, Adjustment, Flags, Floats, Integers, Series

WEEKS_READ = 30
DAYS_READ = WEEK * WEEKS_READ
FEWEST_DAYS = 2 * WEEK
LONGEST_SILENCE = 27
LONGEST_LULL = 20 * WEEK
# After a week of fewer than this, zeros are counts and not silence.
FADING_BELOW = 10


@dataclass(frozen=True, eq=False)
class RecentCounts:
    """`counts` holds the reports up to the last date, and `daily` the cleaned counts up to the
    last usable report, `silent_days` earlier. Both are NaN before a series begins."""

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
        """The largest of the last four weeks, as reported or as cleaned."""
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
    screened = screen([_last_days(one) for one in series])
    lengths = np.array([len(one.counts) for one in screened])
    reported, daily = (
        _lined_up(panel_of([replace(one, counts=of(one)) for one in screened]).counts, lengths)
        for of in (lambda one: one.reported, daily_counts)
    )
    daily = _with_last_zeros(daily, reported)
    # Where cleaning leaves too little of a series that still reports, the reports have to do.
    active = (reported[:, -WEEK:] > 0).any(axis=1) & (lengths >= FEWEST_DAYS)
    spoilt = active & _too_little(daily)
    daily[spoilt] = np.repeat(weekly_totals(reported[spoilt]) / WEEK, WEEK, axis=1)
    silent_days = _silence(daily)
    daily = bridged(_lined_up(daily, DAYS_READ - silent_days))
    return RecentCounts(
        screened, reported, daily, silent_days, np.array([*map(last_weeks_sd, series)])
    )


def last_weeks_sd(series: Series) -> float:
    """Of the logarithm of the total. The days of one release err together."""
    if series.log_sd is None:
        return 0.0
    weights = np.nan_to_num(series.counts[-WEEK:].clip(0) + 1)
    return float(weights @ np.nan_to_num(series.log_sd[-WEEK:]) / max(weights.sum(), 1))


def recent_adjustments(series: Series) -> list[Adjustment]:
    """What cleaning makes of the days that a forecast reads."""
    recent = days_up_to(series, series.end, min(len(series.counts), DAYS_READ))
    return list(screen([recent])[0].adjustments)


def days_up_to(series: Series, last: date, days: int) -> Series:
    """The `days` that end on `last`, with NaN wherever the series has none."""
    first = last - (days - 1) * DAY
    counts = placed(series.counts, series.start, first, days)
    blank = replace(series, imported=None, tests=None, log_sd=None, screening=None)
    return replace(blank, start=first, counts=counts, incomplete_days=0)


def weekly_totals(counts: Floats) -> Floats:
    """Whole weeks counted back from the last day: never negative, and NaN without any report."""
    weeks = counts.shape[-1] // WEEK
    days = counts[..., counts.shape[-1] - weeks * WEEK :].reshape(*counts.shape[:-1], weeks, WEEK)
    return sum_reported(days, axis=-1).clip(0)


def _last_days(series: Series) -> Series:
    """From the first report within reach, since its lead-in would read as a long gap."""
    recent = days_up_to(_with_short_lull(series), series.end, DAYS_READ)
    first = max(int(np.isnan(recent.counts).argmin()) - series.cadence + 1, 0)
    return days_up_to(recent, series.end, DAYS_READ - first)


def _with_short_lull(series: Series) -> Series:
    """Skips weeks of a long run of zeros at the end: only what came before it tells whether the
    cases ended or the reports did."""
    cases = np.flatnonzero(series.counts > 0)
    lull = len(series.counts) - 1 - int(cases[-1]) if cases.size else 0
    skipped = max(lull - LONGEST_LULL, 0) // WEEK * WEEK
    if not skipped:
        return series
    counts = np.delete(series.counts, cases[-1] + 1 + np.arange(skipped))
    return replace(series, start=series.start + skipped * DAY, counts=counts)


def _with_last_zeros(daily: Floats, reported: Floats) -> Floats:
    """Restores the zeros with which a wave dies out, if cleaning took them for silence."""
    first = DAYS_READ - _silence(daily)
    faded = weekly_totals(_lined_up(daily, first))[:, -1] < FADING_BELOW
    last_zero = DAYS_READ - 1 - _silence(np.where(reported == 0, 0, np.nan))
    days = np.arange(DAYS_READ)
    zeros = faded[:, None] & (days >= first[:, None]) & (days <= last_zero[:, None])
    return np.where(zeros, 0, daily)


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


# The highest value of a rate becomes a count between these two.
COARSEST, FINEST = 20, 1e4


def as_counts(series: Series) -> tuple[Series, float]:
    """The counts, and what one in a week's total adds to the weekly value of the series.

    That value is the sum of the days for counts, and their mean for a rate.
    """
    values = series.counts[series.counts > 0]
    if not series.signal.is_rate or not values.size:
        return series, 1.0
    unit = np.clip(rounding_step(values), values.max() / FINEST, values.max() / COARSEST)
    counts = (series.counts / unit).round(6)
    return replace(series, counts=counts, signal=CASES), float(unit) * series.cadence / WEEK
