"""One series for many regions, which does not move when one of them stops or starts reporting."""

from collections.abc import Sequence

import numpy as np

from site_builder.methods.rt.core import window_sum
from site_builder.methods.screening import daily_counts, screen
from site_builder.model.day_arrays import placed
from site_builder.model.series import WEEKLY, Floats, Series

# The result adds up to the screened reports over this many last days.
ANCHOR_DAYS = 28


def chain_linked(series: Sequence[Series]) -> Floats:
    """Counts for all regions from the first day of any, NaN where none reported.

    Each change is measured among the regions whose week is known at both of its ends. The result
    is weekly if all regions are, and daily otherwise. Only its recent level is a real count.
    """
    first = min(one.start for one in series)
    length = (max(one.end for one in series) - first).days + 1
    daily = np.array([placed(daily_counts(s), s.start, first, length) for s in screen(series)])
    weeks = window_sum(np.pad(daily, ((0, 0), (WEEKLY - 1, 0))), WEEKLY)[:, WEEKLY - 1 :]
    if all(one.cadence == WEEKLY for one in series):
        silent = np.isnan([placed(one.reported, one.start, first, length) for one in series])
        counts = weeks = np.where(silent.all(axis=0), np.nan, weeks)
    else:
        counts = np.where(np.isnan(weeks), np.nan, daily)
    pooled = np.full(daily.shape[1], np.nan)
    days = np.flatnonzero(~np.isnan(counts).all(axis=0))
    if days.size:
        reported = np.nansum(counts[:, days], axis=0)
        linked = reported * _scales(weeks[:, days])
        lately = days > days[-1] - ANCHOR_DAYS
        anchor = reported[lately].sum() / linked[lately].sum() if linked[lately].any() else 1
        pooled[days] = linked * anchor
    return pooled


def _scales(weeks: Floats) -> Floats:
    """What each period's sum is multiplied by, to undo the regions that left and joined."""
    earlier, later = weeks[:, :-1], weeks[:, 1:]
    in_both = ~np.isnan(earlier + later)

    def log_share_in_both(totals: Floats) -> Floats:
        return np.asarray(
            np.log1p(totals.sum(axis=0, where=in_both)) - np.log1p(np.nansum(totals, 0))
        )

    log_scales = np.r_[0, np.cumsum(log_share_in_both(later) - log_share_in_both(earlier))]
    return np.asarray(np.exp(log_scales - log_scales[-1]))
