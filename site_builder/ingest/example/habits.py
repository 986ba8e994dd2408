"""Turns the example's cases into series, with the habits of the publishers that they mimic."""

from calendar import SUNDAY
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.random import Generator

from site_builder.model.series import DAY, WEEKLY, Floats, Revisions, Series
from site_builder.studies.simulation.reporting import Reporting

SEED = 2020
LOGGED_RELEASES = 40


def generator(*names: str) -> Generator:
    """One for each place and purpose, so that a change to one leaves the others as they are."""
    return np.random.default_rng([SEED, *" ".join(names).encode()])


def reported(rng: Generator, habit: Reporting, cases: Floats, start: date) -> Floats:
    """A habit counts its days from a Monday, which `start` need not be."""
    lead = start.weekday()
    return habit(rng, np.pad(cases, (lead, 0), mode="edge"))[lead:]


def by_week(daily: Series, source: str, last_weekday: int = SUNDAY) -> Series:
    """The totals of the whole weeks."""
    skipped = (last_weekday + 1 - daily.start.weekday()) % WEEKLY
    weeks = (len(daily.counts) - skipped) // WEEKLY
    days = daily.counts[skipped : skipped + weeks * WEEKLY].reshape(weeks, WEEKLY)
    counts = np.full(days.shape, np.nan)
    counts[:, -1] = days.sum(axis=1)
    start = daily.start + skipped * DAY
    return replace(daily, start=start, counts=counts.ravel(), cadence=WEEKLY, source=source)


def unfinished(series: Series, shares: Sequence[float], decimals: int = 0) -> Series:
    """The newest days hold only these shares of their cases so far."""
    counts = series.counts.copy()
    counts[-len(shares) :] = np.round(counts[-len(shares) :] * shares, decimals)
    return replace(series, counts=counts, incomplete_days=len(shares))


def revised(weekly: Series, shares: Sequence[float], weekday: int, today: date) -> Series:
    """As released on that weekday up to yesterday. A week's first releases hold `shares` of it."""
    rng = generator(weekly.region, weekly.disease, "revisions")
    final = weekly.counts[WEEKLY - 1 :: WEEKLY]
    dates = np.datetime64(weekly.end) - WEEKLY * np.arange(len(final))[::-1]
    releases = dates[-LOGGED_RELEASES:] + (weekday - weekly.end.weekday()) % WEEKLY
    # Releases × weeks: how often each week has been released before.
    age = (releases[:, None] - dates).astype(int) // WEEKLY
    missing = 1 - np.array([*shares, 1])[age.clip(0, len(shares))]
    values = np.round(final * (1 - missing * rng.lognormal(0, 0.25, age.shape)))
    values[age < 0] = np.nan
    release, week = np.nonzero((np.diff(values, axis=0, prepend=np.nan) != 0) & (age >= 0))
    log = Revisions(releases[release], dates[week], values[release, week], releases)
    known = replace(weekly, revisions=log, incomplete_days=WEEKLY).as_published(today - DAY)
    assert known
    return known


def total(region: str, parts: Sequence[Series]) -> Series:
    """The sum of series that start on one day. Some may end early."""
    longest = max(parts, key=lambda part: len(part.counts))
    counts = np.zeros_like(longest.counts)
    for part in parts:
        counts[: len(part.counts)] += part.counts
    return replace(longest, region=region, counts=counts)
