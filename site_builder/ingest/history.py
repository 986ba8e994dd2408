"""Gives a series back the old history that its publisher has dropped, and levels their seasons."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from site_builder.model.day_arrays import placed
from site_builder.model.series import DAY, Dates, Floats, Series

# Old values go with new ones if the oldest reports that both have differ by less than this factor.
# Wastewater is rescaled with each release. Fewer reports than this may all still be incomplete.
_COUNTS_APART, _RATES_APART = 1.3, 2
_FEWEST_SHARED, _MOST_SHARED = 5, 26
# What lies before so long a gap is a mistyped date.
_LONGEST_GAP = np.timedelta64(365, "D")


class DatedReports(NamedTuple):
    """In order. NaN is a value that was withdrawn, or a newest date that has no report."""

    dates: Dates
    values: Floats

    def on(self, dates: Dates) -> Floats:
        """NaN where it has none."""
        values, known = np.full(len(dates), np.nan), np.isin(dates, self.dates)
        values[known] = self.values[np.searchsorted(self.dates, dates[known])]
        return values

    def only(self, chosen: np.ndarray) -> "DatedReports":
        return DatedReports(self.dates[chosen], self.values[chosen])


def reports_of(series: Series, values: Floats) -> DatedReports:
    """With the last day even if it has no report, since the incomplete days count back from it."""
    days = np.append(np.flatnonzero(np.isfinite(values[:-1])), len(values) - 1)
    return DatedReports(np.datetime64(series.start) + days, values[days])


def with_history(
    series: Series,
    earlier: DatedReports,
    tests: DatedReports | None = None,
    left_out: Iterable[tuple[date, date]] = (),
) -> Series:
    """With those `earlier` reports that lie before its first one; itself if there are none."""
    now = reports_of(series, series.counts)
    if not len((now := now.only(np.isfinite(now.values))).dates):
        return series
    is_old = np.isfinite(earlier.values) & (earlier.dates < now.dates[0])
    for first, last in left_out:
        after = np.datetime64(last + series.cadence * DAY)
        is_old &= (earlier.dates < np.datetime64(first)) | (earlier.dates >= after)
    old = earlier.only(is_old)
    gaps = np.flatnonzero(np.diff(np.append(old.dates, now.dates[0])) > _LONGEST_GAP)
    old = old.only(np.arange(len(old.dates)) > gaps.max(initial=-1))
    off_the_week = (now.dates[0] - old.dates).astype(np.int64) % series.cadence
    if not len(old.dates) or off_the_week.any() or not _go_together(earlier, now, series):
        return series
    return _prepended(series, old, tests)


def _go_together(earlier: DatedReports, now: DatedReports, series: Series) -> bool:
    before = earlier.on(now.dates)
    shared = np.flatnonzero((before > 0) & (now.values > 0))[:_MOST_SHARED]
    apart = np.abs(np.log(now.values[shared] / before[shared]))
    most = _RATES_APART if series.signal.is_rate else _COUNTS_APART
    return len(shared) < _FEWEST_SHARED or bool(np.median(apart) < np.log(most))


def _prepended(series: Series, old: DatedReports, tests: DatedReports | None) -> Series:
    start = min(series.start, old.dates[0].item() - (series.cadence - 1) * DAY)
    days = (old.dates - np.datetime64(start)).astype(np.int64)

    def longer(values: Floats | None, before: Floats | float) -> Floats:
        result = placed(values, series.start, start, (series.end - start).days + 1)
        result[days] = before
        return result

    old_tests = tests.on(old.dates) if tests else np.nan
    if log := series.revisions:
        # A look back takes its values from the log.
        published = np.append(np.repeat(log.releases[:1], len(days)), log.published)
        dates, values = np.append(old.dates, log.dates), np.append(old.values, log.values)
        log = replace(log, published=published, dates=dates, values=values)
    return replace(
        series,
        start=start,
        counts=longer(series.counts, old.values),
        imported=None if series.imported is None else longer(series.imported, 0),
        tests=None if series.tests is None else longer(series.tests, old_tests),
        revisions=log,
    )
