"""From series with revisions to their nowcasts."""

from dataclasses import dataclass

import numpy as np

from site_builder.methods.nowcast import uncertainty, weighted
from site_builder.methods.nowcast.reporting_delay import (
    LEAST_PRECEDENTS,
    Evidence,
    ReportingDelay,
    point_nowcast,
)
from site_builder.methods.nowcast.triangle import (
    TODAY,
    Triangle,
    rate_units,
    seen_rescaled,
    triangle_of,
)
from site_builder.model.results import Nowcast, Reason
from site_builder.model.series import DAILY, WEEKLY, Dates, Floats, Integers, Series

# At least these weeks are nowcast, and older ones for as long as they usually lack this share.
LEAST_OPEN_WEEKS, MOST_OPEN_WEEKS = {DAILY: 2, WEEKLY: 4}, 12
SETTLED_SHARE = 0.02
# The median, the 95% interval, and the 80% interval. The last gives the standard deviation, since
# one that matched the heavy tails would blur every week's R for the sake of a rare one.
LEVELS, WIDTH_OF_80 = np.array([0.5, 0.025, 0.975, 0.1, 0.9]), 2 * 1.282
LOWER_BOUNDS = [1, 3]


def nowcast_group(group: list[Series]) -> list[Nowcast | Reason]:
    triangle = triangle_of(group, [each.revisions for each in group if each.revisions])
    if triangle is None or np.isnan(triangle.reported).all():
        return [Reason.NO_REPORT] * len(group)
    found = _develop(triangle, group[0].signal.is_rate)
    dates = triangle.first_day + found.days
    return [_of_region(each.region, found, row, dates) for row, each in enumerate(group)]


def _of_region(region: str, found: "Development", row: int, dates: Dates) -> Nowcast | Reason:
    reported, kept = np.isfinite(found.reported[row]), np.isfinite(found.median[row])
    if not reported.any():
        return Reason.NO_REPORT
    # Only an unfinished week can be done without: the series then ends before it.
    finished = np.flatnonzero(reported & (found.days < TODAY))
    if not (kept.any() and kept[finished[-1:]].all()):
        return Reason.FEW_RELEASES
    columns = found.reported, found.median, found.lower, found.upper, found.log_sd
    return Nowcast(region, tuple(dates[kept].tolist()), *(each[row, kept] for each in columns))


@dataclass(frozen=True, eq=False)
class Development:
    """A row for each region and a column for each of `days`. NaN where there is no nowcast."""

    days: Integers
    reported: Floats
    median: Floats
    lower: Floats
    upper: Floats
    log_sd: Floats


def _develop(triangle: Triangle, is_rate: bool) -> Development:
    """From the oldest open report to the newest, so that each can lean on the last."""
    recent = _OpenReports(triangle, is_rate)
    days = recent.open_days()
    counts = np.stack([recent.settle(day) for day in days], axis=2)
    log_sd = (np.log1p(counts[4]) - np.log1p(counts[3])) / WIDTH_OF_80
    reported = triangle.reported[:, days]
    # A negative report is a correction of earlier days, and stays one.
    values = counts[:3] * recent.unit + np.minimum(reported, 0)
    median, lower, upper = np.where(np.isclose(values, reported, 1e-8, 1e-12), reported, values)
    if not is_rate:
        lower, upper = np.minimum(lower.round(), median), np.maximum(upper.round(), median)
    return Development(days, reported, median, lower, upper, log_sd)


class _OpenReports:
    """The values as counts, with the medians in place of those that are nowcast so far."""

    def __init__(self, triangle: Triangle, is_rate: bool) -> None:
        self.triangle, self.delay = triangle, ReportingDelay(triangle)
        self.seen = seen_rescaled if is_rate else Triangle.seen
        self.unit = rate_units(triangle.reported) if is_rate else np.ones((1, 1))
        self.known = np.maximum(triangle.reported, 0) / self.unit

    def open_days(self) -> Integers:
        days = np.flatnonzero(np.isfinite(self.known).any(axis=0))
        newest = min(days[-1], self.triangle.newest_dates[-1])
        weeks = LEAST_OPEN_WEEKS[self.triangle.cadence]
        while weeks < MOST_OPEN_WEEKS and self._still_rises(newest - weeks * WEEKLY):
            weeks += 1
        return np.asarray(days[days > newest - weeks * WEEKLY])

    def settle(self, day: int) -> Floats:
        """A row for each of the LEVELS, and a column for each region."""
        evidence = self._evidence(day)
        if evidence.weights.any(axis=0).sum() < LEAST_PRECEDENTS:
            return np.full((len(LEVELS), len(self.known)), np.nan)
        counts, is_outage = _predicted(evidence), self.delay.is_outage(day)
        # A negative report is a correction, and no sign that the rest is missing.
        empty = (evidence.arrived_empty() | is_outage) & (self.triangle.reported[:, day] >= 0)
        if empty.any():
            from_level = np.maximum(_predicted(evidence.unseen()), evidence.seen[:, 0])
            counts = np.where(empty, from_level, counts)
        if is_outage and self.triangle.holidays is None:
            # Without a calendar it may be a holiday after all, as quiet as the quietest day.
            quietest = np.fmin.reduce(self.known[:, day - WEEKLY : day], axis=1)
            lowest = np.maximum(quietest, evidence.seen[:, 0])
            counts[LOWER_BOUNDS] = np.fmin(counts[LOWER_BOUNDS], lowest)
        self.known[:, day] = counts[0]
        return counts

    def _still_rises(self, day: int) -> bool:
        evidence = self._evidence(max(day, 0))
        seen, final = (
            weighted.mean(a, evidence.weights, 0) for a in (evidence.seen, evidence.final)
        )
        shares = (final - seen) / (final + weighted.TINY)
        return bool(weighted.row_medians(shares, (final > 0).astype(float)).item() > SETTLED_SHARE)

    def _evidence(self, day: int) -> Evidence:
        dates, releases = self.delay.of(day)
        seen = np.maximum(self.seen(self.triangle, dates, releases), 0) / self.unit
        before = self.known[
            :, np.maximum(np.append(day, dates)[:, None] - 1 - np.arange(WEEKLY), 0)
        ]
        reports = np.isfinite(before).sum(axis=2)
        return Evidence(
            seen=np.hstack([self.known[:, [day]], seen]),
            final=np.hstack([np.full((len(seen), 1), np.nan), self.known[:, dates]]),
            level=np.nansum(before, axis=2) / np.where(reports, reports, np.nan),
        )


def _predicted(evidence: Evidence) -> Floats:
    point = point_nowcast(evidence)
    outcomes = uncertainty.outcomes_around(point.guess, evidence.final, evidence.long_weights)
    logs = uncertainty.cross_checked(outcomes, evidence, point).quantiles(LEVELS).T
    return np.maximum(np.expm1(logs), _floor(evidence))


def _floor(evidence: Evidence) -> Floats:
    """A count may fall twice as far as any precedent did, and no further. NaN without a report."""
    kept = (evidence.final + 1) / (evidence.seen + 1)
    least = kept.min(where=evidence.weights > 0, initial=1)
    return np.asarray(np.maximum((evidence.seen[:, 0] + 1) * least**2 - 1, 0))
