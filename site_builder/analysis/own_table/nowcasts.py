"""`nowcast`: what the newest counts will become."""

from collections.abc import Sequence

import numpy as np

from site_builder.analysis.own_table import not_estimated
from site_builder.analysis.own_table.columns import Columns, by_region
from site_builder.methods.nowcast import nowcast
from site_builder.model.errors import MonitorError
from site_builder.model.results import Nowcast, Reason
from site_builder.model.series import DAILY, Series

# At least so many of the newest reports are written.
RECENT_DAYS, RECENT_WEEKS = 14, 3


def requested_nowcasts(series: Sequence[Series]) -> list[Nowcast | Reason]:
    if all(one.revisions is None for one in series):
        raise MonitorError(
            "a nowcast learns from earlier revisions, and this table has none. Add a column "
            "`published` with the day on which each count or case was known, or name yours with "
            "--published-column. Without one, --incomplete N keeps the last N reports out of an "
            "estimate or a forecast"
        )
    found = nowcast(series)
    results = zip((one.region for one in series), found, strict=True)
    not_estimated.without_result("no nowcast", results, "; `cases` is the count as reported")
    return found


def nowcast_columns(series: Sequence[Series], found: Sequence[Nowcast | Reason]) -> Columns:
    pairs = zip(series, found, strict=True)
    return by_region([(one.region, _rows(one, result)) for one, result in pairs])


def _rows(series: Series, found: Nowcast | Reason) -> Columns:
    """A recent report without a nowcast is written as it is, with empty bounds."""
    recent = RECENT_DAYS if series.cadence == DAILY else RECENT_WEEKS
    days = np.flatnonzero(~np.isnan(series.counts))[-recent:]
    values = np.full((3, len(series.counts)), np.nan)
    values[0] = series.counts
    if isinstance(found, Nowcast):
        own = [(day - series.start).days for day in found.dates]
        days, expected = np.union1d(days, own), np.array([found.median, found.lower, found.upper])
        whole = not series.signal.is_rate and not (found.reported % 1).any()
        values[:, own] = expected.round() if whole else expected
    return {
        "date": np.datetime64(series.start) + days,
        "reported": series.counts[days],
        **dict(zip(("cases", "lower", "upper"), values[:, days], strict=True)),
    }
