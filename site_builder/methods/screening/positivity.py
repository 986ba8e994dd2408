"""Positives given the tests, so that more testing alone is no growth.

Each report is scaled to the tests of the newest weeks, so that the counts follow the positivity.
"""

from dataclasses import replace

import numpy as np

from site_builder.methods.screening.noise import weekday_factors
from site_builder.methods.screening.reports import corrected, daily_counts, screening_of
from site_builder.model.series import DAILY, DAY, WEEK, Flags, Floats, Series

# The newest weeks, whose median is today's amount of testing.
RECENT_WEEKS = 3
# The doubt about a report whose tests are unknown, in logs.
UNKNOWN_SD = 0.2
# A week with fewer tests has no positivity worth a level.
FEWEST_TESTS = 10


def follows_tests(series: Series) -> bool:
    """Tests may begin later than the counts, but must be there for most reports from then on."""
    if series.tests is None or series.signal.is_rate or not series.signal.given_tests:
        return False
    known = _usable(series.reported, series.tests)[(series.reported > 0) | (series.tests > 0)]
    return bool(known.sum() >= 2 and known[known.argmax() :].mean() >= 0.5)


def given_tests(series: Series) -> Series:
    """The counts at today's amount of testing. A series without usable tests stays as it is."""
    if series.tests is None or not follows_tests(series):
        return series
    days = np.flatnonzero(~np.isnan(series.counts))
    known = _usable(series.counts, series.tests)[days]
    if not known.any():
        return series
    spans = screening_of(series).covers[days]
    effort = np.exp(np.interp(days, days[known], np.log(series.tests[days][known] / spans[known])))
    weeks_ago = (days[known][-1] - days[known]) // WEEK
    today = np.median(
        [
            np.average(effort[known][weeks_ago == week], weights=spans[known][weeks_ago == week])
            for week in np.unique(weeks_ago)[:RECENT_WEEKS]
        ]
    )
    scaled = corrected(series, days, today / effort, np.where(known, 0, UNKNOWN_SD))
    if series.cadence != DAILY:
        return scaled
    weekday = weekday_factors(daily_counts(scaled))
    return replace(scaled, screening=replace(screening_of(scaled), weekday=weekday))


def positivity(series: Series) -> Series | None:
    """The per cent of tests that were positive, week by week. None if no week has enough tests.

    The weeks of daily counts are counted back from the last report.
    """
    if series.tests is None or series.signal.is_rate:
        return None
    usable = _usable(series.reported, series.tests)
    stop = usable.tobytes().rfind(True) + 1
    first = stop % WEEK
    positives, tests = (
        np.where(usable, each, 0)[first:stop].reshape(-1, WEEK).sum(axis=1)
        for each in (series.reported, series.tests)
    )
    if not (tests >= FEWEST_TESTS).any():
        return None
    shares = np.full(len(usable), np.nan)
    shares[first + WEEK - 1 : stop : WEEK] = positives / np.where(
        tests >= FEWEST_TESTS, tests, np.nan
    )
    signal = replace(series.signal, is_rate=True, unit={"en": "%"}, whole=100)
    bare = replace(series, imported=None, tests=None, log_sd=None, revisions=None, screening=None)
    weekly = replace(bare, counts=100 * shares, cadence=WEEK, signal=signal)
    return weekly.since(series.start + first * DAY)


def _usable(positives: Floats, tests: Floats) -> Flags:
    """Where there are no negatives at all, the tests were probably not reported."""
    return (tests > positives) & (positives >= 0)
