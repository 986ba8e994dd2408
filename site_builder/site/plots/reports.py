"""A series' reports alone, as the timeline that the plots take."""

from dataclasses import replace
from datetime import date

import numpy as np

from site_builder.model.day_arrays import placed, sum_reported
from site_builder.model.results import Nowcast, Timeline
from site_builder.model.series import DAY, WEEKLY, Floats, Series


def reports_of(series: Series, first: date, last: date, nowcast: Nowcast | None) -> Timeline:
    days = (last - first).days + 1
    blank = np.full(days, np.nan)
    local, imported = (
        placed(v, series.start, first, days) for v in (series.counts, series.imported)
    )
    return Timeline(
        first,
        sum_reported(np.array([local, imported])),
        # No report is missing before the series begins.
        np.where(np.arange(days) >= (series.start - first).days, series.cadence, 0),
        *(blank, blank, blank, blank, blank, blank, blank),
        borrowed=np.zeros(days, dtype=bool),
        source_names=(),
        incomplete_from=series.complete().end + DAY if series.incomplete_days else None,
        signal=series.signal,
        nowcast=nowcast,
        imported=None if series.imported is None else imported,
    )


def weeks_of(series: Series, last: date, weeks: int, nowcast: Nowcast | None) -> Timeline:
    """So many whole weeks up to `last`, each as one report."""
    totals = values_by_week(series, last, weeks)
    counts = np.column_stack([np.full((weeks, WEEKLY - 1), np.nan), totals]).ravel()
    first = last - (len(counts) - 1) * DAY
    weekly = Series(series.region, first, counts, WEEKLY, signal=series.signal)
    weekly = weekly.since(max(first, series.start))
    return reports_of(weekly, first, last, nowcast and _by_week(nowcast, series, last, totals))


def values_by_week(series: Series, last: date, weeks: int) -> Floats:
    """The sums of counts, or the means of rates. A week without any report is a gap."""
    days = weeks * WEEKLY
    first = last - (days - 1) * DAY
    rows = placed(series.counts, series.start, first, days).reshape(-1, WEEKLY)
    values = sum_reported(rows, axis=1)
    if series.signal.is_rate:
        return np.asarray(values / np.maximum(np.isfinite(rows).sum(axis=1), 1))
    # A week in which a daily series only begins would look like a low one.
    return np.where(np.arange(0, days, WEEKLY) >= (series.start - first).days, values, np.nan)


def _by_week(nowcast: Nowcast, series: Series, last: date, totals: Floats) -> Nowcast:
    """Late reports hit neighbouring days alike, so the days' bounds add up to the week's."""
    ago = np.unique([(last - day).days // WEEKLY for day in nowcast.dates])[::-1]
    ago = ago[(ago >= 0) & (ago < len(totals))]
    median, lower, upper = (
        values_by_week(replace(nowcast, median=values).completed(series), last, len(totals))[
            -1 - ago
        ]
        for values in (nowcast.median, nowcast.lower, nowcast.upper)
    )
    dates = tuple(last - int(weeks) * WEEKLY * DAY for weeks in ago)
    return Nowcast(nowcast.region, dates, totals[-1 - ago], median, lower, upper, median * np.nan)
