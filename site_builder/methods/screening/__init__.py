"""Which reports to believe: the one stage that R, levels and forecasts all read.

docs/screening.md states the rules.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from site_builder.methods.screening.holidays import reporting_ahead, with_holidays
from site_builder.methods.screening.outliers import without_outliers
from site_builder.methods.screening.positivity import given_tests
from site_builder.methods.screening.reports import (
    as_reports,
    daily_counts,
    screening_of,
    with_steps,
    without_backlogs,
)
from site_builder.model.series import Series

__all__ = ["as_reported", "daily_counts", "reporting_ahead", "screen"]

log = logging.getLogger(__name__)


def screen(series: Sequence[Series]) -> list[Series]:
    """The series with corrected counts, in order. One that is screened already stays as it is.

    Incomplete reports must have been nowcast or cut off. Give it all places of a signal at once,
    since they show each other how holidays lower their reports.
    """
    read = [_isolated(_read, one) for one in series if not one.screening]
    # Holidays come first, or the week after one would look like a backlog.
    done = (_isolated(_sifted, one) for one in with_holidays(read))
    return [one if one.screening else next(done) for one in series]


def as_reported(series: Series) -> Series:
    """The series as it was before screening."""
    if (found := series.screening) is None:
        return series
    return replace(series, counts=found.reported, log_sd=found.reported_log_sd, screening=None)


def _read(series: Series) -> Series:
    return given_tests(as_reports(series))


def _sifted(series: Series) -> Series:
    return with_steps(without_outliers(without_backlogs(series)))


def _isolated(step: Callable[[Series], Series], series: Series) -> Series:
    """A failure must cost only that series, of which no report is then believed."""
    try:
        return step(series)
    except (ArithmeticError, ValueError, IndexError) as error:
        log.warning("screening failed for %r: %s", series.region, error)
        blank = as_reports(replace(series, counts=np.full(len(series.counts), np.nan)))
        return replace(blank, screening=replace(screening_of(blank), reported=series.reported))
