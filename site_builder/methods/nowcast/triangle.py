"""The reporting triangle: any value of a source's regions, as any release had it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from site_builder.methods.nowcast import weighted
from site_builder.methods.screening.holidays import days_off
from site_builder.model.day_arrays import placed
from site_builder.model.series import DAILY, DAY, WEEKLY, Flags, Floats, Integers, Revisions, Series

# Long enough to bridge a publisher's pause of half a year.
DAYS = 64 * WEEKLY
# The last release is on this day. A week that it holds unfinished ends after it.
TODAY = DAYS - WEEKLY - 1
# A rate at its region's mean is treated like a count of this size, unless it is rounded coarser.
MEAN_AS_COUNT = 300
# Values this many days before a date are settled: if they have changed, the scale has.
SETTLED = WEEKLY * np.arange(4, 11)


@dataclass(frozen=True, eq=False)
class Triangle:
    """Days are numbered from 0 to DAYS. `reported` has a row a region and a column a day.

    The log is sorted by `keys`, which count through region, date and day of release. `holidays`
    are those of most of the regions, or None without a calendar.
    """

    first_day: np.datetime64
    cadence: int
    reported: Floats
    releases: Integers
    keys: Integers
    values: Floats
    holidays: Flags | None

    def seen(self, dates: Integers, releases: Integers) -> Floats:
        """For each region, the value of each date in the release beside it. NaN if it had none."""
        regions = np.arange(len(self.reported)).reshape(-1, *[1] * dates.ndim)
        wanted = _key(regions, dates, releases)
        found = np.searchsorted(self.keys, wanted, side="right") - 1
        held = (found >= 0) & (self.keys[found] // DAYS == wanted // DAYS) & (dates >= 0)
        return np.where(held, self.values[found], np.nan)

    @cached_property
    def newest_dates(self) -> Integers:
        """For each release, the last date of a finished report that it held."""
        dates, published = self.keys // DAYS % DAYS, self.keys % DAYS
        newest = np.full(DAYS, -1)
        np.maximum.at(newest, np.maximum(published, dates + (self.cadence == WEEKLY)), dates)
        return np.maximum.accumulate(newest)[self.releases]

    @cached_property
    def added(self) -> Floats:
        """By day of release, what all regions together gained for the week before it."""
        cells, published = np.divmod(self.keys, DAYS)
        values = np.nan_to_num(self.values)
        before = np.where(np.diff(cells, prepend=-1) == 0, np.roll(values, 1), 0)
        recent = published - cells % DAYS <= WEEKLY
        return np.bincount(published, (values - before) * recent, DAYS).astype(float)


def triangle_of(series: Sequence[Series], logs: Sequence[Revisions]) -> Triangle | None:
    """The logs must end with one release. None if they hold nothing of the last DAYS."""
    first_day = logs[0].releases[-1] - TODAY
    regions = np.repeat(np.arange(len(logs)), [len(log.dates) for log in logs])
    dates = (np.concatenate([log.dates for log in logs]) - first_day).astype(int)
    published = (np.concatenate([log.published for log in logs]) - first_day).astype(int)
    if not (kept := (dates >= 0) & (dates < DAYS - 1)).any():
        return None
    keys = _key(regions[kept], dates[kept], np.maximum(published[kept], 0))
    order = np.argsort(keys, kind="stable")
    releases = (np.unique(np.concatenate([log.releases for log in logs])) - first_day).astype(int)
    start = logs[0].releases[-1].item() - TODAY * DAY
    return Triangle(
        first_day,
        series[0].cadence,
        np.array([placed(each.counts, each.start, start, DAYS) for each in series]),
        releases[releases >= 0],
        keys[order],
        np.concatenate([log.values for log in logs])[kept][order],
        _holidays(series, start),
    )


def _holidays(series: Sequence[Series], start: date) -> Flags | None:
    codes = [one.holidays for one in series if one.holidays and one.cadence == DAILY]
    return np.mean([days_off(code, start, DAYS) for code in codes], axis=0) > 0.5 if codes else None


def _key(regions: Integers, dates: Integers, releases: Integers) -> Integers:
    return (regions * DAYS + dates) * DAYS + releases


def rate_units(reported: Floats) -> Floats:
    """For each region, how much of the rate stands for one case."""
    steps = np.diff(np.sort(reported, axis=1), axis=1)
    mean = weighted.mean(np.abs(reported), np.isfinite(reported).astype(float), axis=1)
    rounding = np.where(steps > 0, steps, np.inf).min(axis=1, keepdims=True)
    unit = np.maximum(mean / MEAN_AS_COUNT, np.where(np.isfinite(rounding), rounding, 0))
    return np.where(unit > 0, unit, 1)


def seen_rescaled(triangle: Triangle, dates: Integers, releases: Integers) -> Floats:
    """As the releases had them, but on today's scale."""
    settled = dates[:, None] - SETTLED
    then = triangle.seen(settled, releases[:, None])
    now = triangle.reported[:, np.maximum(settled, 0)]
    both = (then > 0) & (now > 0)
    ratios = np.divide(now, then, out=np.full_like(now, np.nan), where=both)
    factors = weighted.row_medians(
        ratios.reshape(-1, len(SETTLED)), both.reshape(-1, len(SETTLED)).astype(float)
    )
    return triangle.seen(dates, releases) * np.where(factors > 0, factors, 1).reshape(now.shape[:2])
