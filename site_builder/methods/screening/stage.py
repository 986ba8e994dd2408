"""The steps of screening, in order. docs/screening.md states the rules."""

from collections.abc import Sequence
from dataclasses import replace

from site_builder.methods.screening.holidays import with_holidays
from site_builder.methods.screening.outliers import without_outliers
from site_builder.methods.screening.positivity import given_tests
from site_builder.methods.screening.reports import as_reports, with_steps, without_backlogs
from site_builder.model.series import Series


def screen(series: Sequence[Series]) -> list[Series]:
    """The series with corrected counts, in order. One that is screened already stays as it is.

    Incomplete reports must have been nowcast or cut off. Give it all places of a signal at once,
    since they show each other how holidays lower their reports.
    """
    read = [given_tests(as_reports(one)) for one in series if not one.screening]
    # Holidays come first, or the week after one would look like a backlog.
    done = (with_steps(without_outliers(without_backlogs(one))) for one in with_holidays(read))
    return [one if one.screening else next(done) for one in series]


def as_reported(series: Series) -> Series:
    """The series as it was before screening."""
    if (found := series.screening) is None:
        return series
    return replace(series, counts=found.reported, log_sd=found.reported_log_sd, screening=None)
