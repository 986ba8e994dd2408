"""The steps of screening, in order. docs/screening.md states the rules."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from site_builder.methods.screening.reports import as_reports, with_steps, without_backlogs
from site_builder.model.series import Floats, Series


def screen(series: Sequence[Series]) -> list[Series]:
    """The series with corrected counts, in order. One that is screened already stays as it is.

    Incomplete reports must have been nowcast or cut off.
    """
    return [
        one if one.screening else with_steps(without_backlogs(as_reports(one))) for one in series
    ]


def as_reported(series: Series) -> Series:
    """The series as it was before screening."""
    if (found := series.screening) is None:
        return series
    return replace(series, counts=found.reported, log_sd=found.reported_log_sd, screening=None)


def reporting_ahead(screened: Series, weeks: int) -> tuple[Floats, Floats]:
    """The factor by which holidays will lower each coming week's reports, and the sd of its log."""
    return np.ones(weeks), np.zeros(weeks)
