"""Lays a region's sources end to end for display. Each keeps the estimates of its own series."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date

import numpy as np

from site_builder.analysis.estimates import EstimatedSeries, days_covered
from site_builder.methods.rt.run import RSeries
from site_builder.model.day_arrays import placed
from site_builder.model.results import Timeline
from site_builder.model.series import DAILY, DAY, Floats


def succession(estimates: Sequence[EstimatedSeries]) -> list[EstimatedSeries]:
    """Of a source's series and those that continue it, the last one or two that add a report.

    Daily counts replace all before them.
    """
    shown = [estimates[0]]
    for one in estimates[1:]:
        if one.series.cadence == DAILY:
            shown = [one]
        elif _last_report(one) >= shown[-1].series.end + one.series.cadence * DAY:
            shown = [shown[-1], one]
    return shown


def timeline_of(
    estimates: Sequence[EstimatedSeries], source_names: Mapping[str, str], credit: str = ""
) -> Timeline:
    first, last = estimates[0], estimates[-1]
    start = first.series.start
    days = (_last_report(last) - start).days + 1
    handover = len(first.series.counts) if len(estimates) > 1 else days
    # R is backdated, so its handover comes earlier by the delay.
    r_handover = (
        max(handover + (first.r_series.start - start).days, 0) if len(estimates) > 1 else days
    )

    def counted(pick: Callable[[EstimatedSeries], Floats], skip: int = 0) -> Floats:
        before, after = (placed(pick(t), t.series.start, start, days) for t in (first, last))
        after[: handover + skip] = np.nan
        return np.concatenate([before[:handover], after[handover:]])

    def estimated(curve_of: Callable[[EstimatedSeries], RSeries | None], name: str) -> Floats:
        before, after = (_column(curve_of(t), name, start, days) for t in (first, last))
        return np.concatenate([before[:r_handover], after[r_handover:]])

    def main(name: str) -> Floats:
        return estimated(lambda one: one.r_series, name)

    def daily(name: str) -> Floats:
        return estimated(lambda one: one.daily, name)

    change = start + handover * DAY
    incomplete = last.series.complete().end + DAY
    return Timeline(
        start,
        # A week that straddles the handover would show some cases twice.
        counted(lambda one: one.series.counts, skip=last.series.cadence - 1),
        np.nan_to_num(counted(_bar_days), nan=1).astype(np.int64),
        main("r"),
        main("lower"),
        main("upper"),
        main("p_growing"),
        daily("r"),
        daily("lower"),
        daily("upper"),
        main("borrowed") == 1,
        tuple(source_names[one.series.source] for one in estimates),
        second_source=change if len(estimates) > 1 else None,
        incomplete_from=incomplete if incomplete < start + days * DAY else None,
        adjustments=tuple(
            each
            for one in estimates
            for each in one.r_series.adjustments
            if one is first or each.day >= change + (last.series.cadence - 1) * DAY
        ),
        held_back=tuple(
            each
            for one in estimates
            for each in one.series.held_back
            if one is first or each.day >= change
        ),
        signal=last.series.signal,
        nowcast=last.nowcast,
        credit=credit,
    )


def _bar_days(one: EstimatedSeries) -> Floats:
    """Weekly reports are drawn as weeks, even one that catches up on several."""
    days = days_covered(one.series, one.r_series.adjustments).astype(float)
    return days if one.series.cadence == DAILY else np.minimum(days, one.series.cadence)


def _last_report(one: EstimatedSeries) -> date:
    return one.series.last_report or one.series.start


def _column(curve: RSeries | None, name: str, start: date, days: int) -> Floats:
    if curve is None:
        return np.full(days, np.nan)
    values = {"r": curve.r, "lower": curve.lower, "upper": curve.upper, **curve.extras}
    return placed(values.get(name), curve.start, start, days)
