"""The reporting delay: what a recent report still lacks, judging by what earlier ones lacked."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from site_builder.methods.nowcast import weighted
from site_builder.methods.nowcast.triangle import DAYS, TODAY, Triangle
from site_builder.model.series import DAILY, WEEKLY, Flags, Floats, Integers

LEAST_PRECEDENTS, MOST_PRECEDENTS = 4, 26
# Nobody worked on the day before a release that adds less than this share of a usual week.
IDLE_SHARE = 0.02
# With fewer cases a week, a release may add none by chance.
LEAST_WEEKLY_CASES = 30
WEEKS_OF_HABIT = 8
# A day with this share of the same day a week before was no holiday.
CAUGHT_UP = 0.5
# Without a calendar, silence on these days is a holiday: by month and day, and in days from Easter.
COMMON_HOLIDAYS = ((1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31))
AFTER_EASTER = (-2, 1, 39, 50)
# A report is empty if it is under this share of what is usual at its age, less half a case.
EMPTY_BELOW = 0.05
# The weight of a precedent, against that of the next newer one.
DISCOUNT = 0.8
# A precedent of this many cases tells half as much as a large one.
HALF_TELLING = 10
# Shares further than this many deviations from a region's median count as if they lay there.
OUTLYING = 1.5
# How much the week before tells of a count's size, and in cases how much more of a small one's.
LEVEL_WEIGHT, LEVEL_CASES = 0.5, 2
# Regions are pooled this many times as much as their variances ask, since habits drift.
POOLING = 2


@dataclass(frozen=True, eq=False)
class ReportingDelay:
    """Finds a report's precedents: earlier reports, at the time when they were as far along."""

    triangle: Triangle

    def of(self, date: int) -> tuple[Integers, Integers]:
        """Earlier dates, newest first, and for each the release in which it was as far along."""
        earlier = np.arange(date - WEEKLY, -1, -WEEKLY)
        if self.triangle.cadence != DAILY:
            return self._by_newest_week(date, earlier)
        if self.is_outage(date):
            return self._by_age(date, earlier)
        dates, releases = self._by_working_days(date, earlier)
        return (dates, releases) if len(dates) >= LEAST_PRECEDENTS else self._by_age(date, earlier)

    def is_outage(self, date: int) -> bool:
        """Nothing was passed on since a day on which people usually work, and it is no holiday."""
        if self.triangle.cadence != DAILY:
            return False
        working, usual = self._calendar
        if not usual[date] or date >= TODAY or working[date:TODAY].any():
            return False
        if self.triangle.holidays is None:
            return not _is_widely_kept((self.triangle.first_day + date).astype(datetime.date))
        return not self.triangle.holidays[date]

    def _by_newest_week(self, date: int, earlier: Integers) -> tuple[Integers, Integers]:
        """A release that is a few days late is the same release, and a skipped one is none."""
        newest = self.triangle.newest_dates
        return self._nearest(date, earlier, newest - earlier[:, None] == newest[-1] - date)

    def _by_age(self, date: int, earlier: Integers) -> tuple[Integers, Integers]:
        ages = self.triangle.releases - earlier[:, None]
        return self._nearest(date, earlier, np.abs(ages - (TODAY - date)) <= (TODAY - date) // 4)

    def _by_working_days(self, date: int, earlier: Integers) -> tuple[Integers, Integers]:
        """Reports age on working days only, and a holiday is like the days that are always off."""
        working, usual = self._calendar
        if usual[date] and not working[date]:
            earlier = np.flatnonzero(~usual[:date])[::-1]
        earlier = earlier[working[earlier] == working[date]]
        worked = np.concatenate([[0], np.cumsum(working)])
        releases = self.triangle.releases
        alike = worked[releases] - worked[earlier, None] == worked[TODAY] - worked[date]
        return self._nearest(
            date, earlier, alike & (self.triangle.newest_dates >= earlier[:, None])
        )

    def _nearest(self, date: int, earlier: Integers, alike: Flags) -> tuple[Integers, Integers]:
        """`alike` has a row for each earlier date and a column for each release."""
        releases = self.triangle.releases
        alike = alike & (releases < TODAY)
        distance = np.where(alike, np.abs(releases - earlier[:, None] - (TODAY - date)), DAYS)
        found = np.flatnonzero(alike.any(axis=1))[:MOST_PRECEDENTS]
        return earlier[found], releases[distance.argmin(axis=1)[found]]

    @cached_property
    def _calendar(self) -> tuple[Flags, Flags]:
        """The days on which reports were passed on, and those on which they usually are."""
        added, released = self.triangle.added, np.isin(np.arange(DAYS), self.triangle.releases)
        week = np.convolve(added, np.ones(2 * WEEKLY) / 2)[:DAYS]
        # A release after a gap, or of very few cases, does not tell of the day before it.
        telling = np.roll(released & np.roll(released, 1) & (week >= LEAST_WEEKLY_CASES), -1)
        idle = telling & np.roll(added < IDLE_SHARE * week, -1)
        recent = np.flatnonzero(telling)[-WEEKS_OF_HABIT * WEEKLY :]
        votes = np.bincount(recent % WEEKLY, np.where(idle[recent], -1, 1), WEEKLY)
        usual = np.resize(votes >= 0, DAYS)
        # After an outage the day's cases come in all the same, which after a holiday they do not.
        cases = np.nansum(self.triangle.reported, axis=0)
        caught_up = usual & (cases > CAUGHT_UP * np.roll(cases, WEEKLY))
        # Where no release tells, a publisher who rests on weekends has rested on a holiday.
        holidays = self.triangle.holidays
        expected = usual if holidays is None or usual.all() else usual & ~holidays
        return np.where(telling, ~idle | caught_up, expected), usual


def _is_widely_kept(day: datetime.date) -> bool:
    from dateutil.easter import easter

    return (day.month, day.day) in COMMON_HOLIDAYS or (day - easter(day.year)).days in AFTER_EASTER


@dataclass(frozen=True, eq=False)
class Evidence:
    """A row for each region. Column 0 is the date to nowcast, and the others its precedents.

    `seen` is the count at this stage, `final` what it became (NaN in column 0), and `level` the
    mean of the reports in the week before.
    """

    seen: Floats
    final: Floats
    level: Floats

    @cached_property
    def weights(self) -> Floats:
        usable = np.isfinite(self.seen + self.final)
        return np.asarray(usable * DISCOUNT ** (np.cumsum(usable.any(axis=0)) - 1.0))

    @cached_property
    def long_weights(self) -> Floats:
        """They fade half as fast, since a spread takes more precedents to learn than a mean."""
        return np.sqrt(self.weights)

    def unseen(self) -> "Evidence":
        """As if nothing had been reported at this stage, so that only the week before tells."""
        return replace(self, seen=0 * self.seen)

    def arrived_empty(self) -> Flags:
        """The regions whose report has next to nothing, where it usually has much by now."""
        usual = _expected_from_level(self)[:, 0] * (1 - _missing_shares(self)[:, 0])
        return np.asarray(self.seen[:, 0] <= EMPTY_BELOW * usual - 0.5)


@dataclass(frozen=True, eq=False)
class PointNowcast:
    """`guess` and `expected` are laid out like the evidence; `missing` is one column."""

    guess: Floats
    expected: Floats
    missing: Floats


def point_nowcast(evidence: Evidence) -> PointNowcast:
    missing, expected = _missing_shares(evidence), _expected_from_level(evidence)
    return PointNowcast(_benktander(evidence.seen, missing, expected), expected, missing)


def _expected_from_level(evidence: Evidence) -> Floats:
    """What each count would be expected to become if none of it had been seen."""
    level = np.where(np.isnan(evidence.level), evidence.seen, evidence.level)
    weights = np.nan_to_num(evidence.weights / (level + HALF_TELLING))
    usual = weighted.mean(evidence.final, weights) / (weighted.mean(level, weights) + weighted.TINY)
    return np.asarray(level * usual)


def _missing_shares(evidence: Evidence) -> Floats:
    """For each region the share that is usually still missing; negative where counts fall."""
    size = np.fmax(evidence.final, evidence.seen)
    shares = (evidence.final - evidence.seen) / (size + weighted.TINY)
    weights = np.nan_to_num(evidence.weights * size / (size + HALF_TELLING))
    return _pooled(_without_outliers(shares, weights, size), weights)


def _benktander(seen: Floats, missing: Floats, expected: Floats) -> Floats:
    """The actuaries' way: the seen part, plus the missing share of a blend of two guesses.

    Unlike a plain ratio it holds where nothing has been seen yet, as on a weekend.
    """
    rising = np.maximum(missing, 0)
    trust = rising * (LEVEL_WEIGHT * rising + LEVEL_CASES / (expected + 1))
    whole = (seen + trust * expected) / (1 - rising + trust)
    return np.asarray(seen + missing * whole)


def _without_outliers(shares: Floats, weights: Floats, size: Floats) -> Floats:
    """A deviation is 1.5 median absolute ones, plus the most that a share has by chance."""
    middle = weighted.row_medians(shares, weights)
    deviation = 1.5 * weighted.row_medians(np.abs(shares - middle), weights)
    reach = OUTLYING * (deviation + 0.5 / np.sqrt(size + 1))
    return np.clip(shares, middle - reach, middle + reach)


def _pooled(shares: Floats, weights: Floats) -> Floats:
    """Each region's mean, drawn to that of all by as much as the regions prove to be alike."""
    own, overall = weighted.mean(shares, weights, axis=1), weighted.mean(shares, weights)
    told = weights.sum(axis=1, keepdims=True)
    within = weighted.mean((shares - own) ** 2, weights)
    between = weighted.mean((own - overall) ** 2 - within / (told + weighted.TINY), told)
    pooling = POOLING * within / (np.maximum(between, within / 20) + weighted.TINY)
    return np.asarray(overall + (own - overall) * told / (told + pooling + weighted.TINY))
