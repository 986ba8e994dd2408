"""Imported cases infect, but were not infected here, so they lower the R of local growth."""

import numpy as np

from site_builder.methods.rt.core import infectiousness
from site_builder.methods.rt.trend.cleaning import CleanedReports
from site_builder.methods.rt.trend.neighbours import around
from site_builder.model.series import WEEK, Floats

# Counts are never quite as steady as chance alone would make them.
WEEKLY_NOISE = 0.05


def local_share(reports: CleanedReports, generation_interval: Floats) -> tuple[Floats, Floats]:
    """The log of the local cases' share in Λ on each day, and its standard deviation."""
    assert reports.imported is not None
    local = _week_around(reports.daily) + reports.unit / 2
    own, other = (
        _pressure(each, generation_interval) for each in (local, _week_around(reports.imported))
    )
    share = own / (own + other)
    return np.log(share), (1 - share) * np.sqrt(reports.unit / own + WEEKLY_NOISE**2)


def _week_around(daily: Floats) -> Floats:
    """Seven times the mean of the known days among the seven around each day."""
    near = around(daily, range(-3, 4))
    return np.asarray(WEEK * np.nansum(near, axis=0) / np.maximum((near == near).sum(axis=0), 1))


def _pressure(values: Floats, generation_interval: Floats) -> Floats:
    return infectiousness(
        np.pad(values, (len(generation_interval), 0), "edge"), generation_interval
    )[len(generation_interval) :]
