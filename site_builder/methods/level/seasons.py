"""A series by week, cut into seasons that start in its own trough."""

from datetime import date
from itertools import pairwise

import numpy as np

from site_builder.model.day_arrays import sum_reported
from site_builder.model.level import Season
from site_builder.model.series import WEEKLY, Dates, Flags, Floats, Series

YEAR = 52
MOST_SEASONS = 10
# The measures against the pandemic suppressed or shifted every seasonal wave. A season whose middle
# lies here is 2020/21 or 2021/22 in the north, and 2020 or 2021 in the south.
DISRUPTED = np.array(["2020-05-01", "2022-05-01"], "datetime64[D]")
# Of the mean resultant length: 0 for a year without a wave, 1 for one whose cases share one week.
LEAST_CONCENTRATION = 0.35


def weekly_values(series: Series) -> tuple[Dates, Floats]:
    """Each week's last day, counted back from the series' end, and its total or a rate's mean."""
    weeks = len(series.counts) // WEEKLY
    days = series.counts[len(series.counts) - weeks * WEEKLY :].reshape(weeks, WEEKLY)
    values = np.maximum(sum_reported(days, axis=1), 0)
    if series.signal.is_rate:
        values /= np.maximum(np.isfinite(days).sum(axis=1), 1)
    return np.datetime64(series.end) - WEEKLY * np.arange(weeks)[::-1], values


def seasons_of(series: Series) -> list[Season]:
    """Oldest first. The first and the last may be partial."""
    ends, values = weekly_values(series)
    return cut_into_seasons(ends, values) if len(ends) else []


def cut_into_seasons(ends: Dates, values: Floats) -> list[Season]:
    month = _trough_month(*_usual_year(ends, values))
    first, last = (day.year - (day.month < month) for day in ends[[0, -1]].tolist())
    starts = [date(year, month, 1) for year in range(first, last + 2)]
    days = np.array(starts, "datetime64[D]")
    spans = pairwise(np.searchsorted(ends, days))
    disrupted = is_disrupted(days + YEAR // 2 * WEEKLY)
    return [
        Season(starts[at], ends[begin:end], values[begin:end], bool(disrupted[at]))
        for at, (begin, end) in enumerate(spans)
    ]


def has_one_wave_a_year(ends: Dates, values: Floats) -> bool:
    """False in much of the tropics, where waves come twice a year or at any time."""
    angles, shares = _usual_year(ends, values)
    return bool(abs(shares @ np.exp(1j * angles)) >= LEAST_CONCENTRATION)


def is_disrupted(days: Dates) -> Flags:
    return np.asarray((days >= DISRUPTED[0]) & (days < DISRUPTED[1]))


def _usual_year(ends: Dates, values: Floats) -> tuple[Floats, Floats]:
    """Each week's angle in the year, and shares that sum to 1 and give large years equal weight."""
    # Whole years from the first week, so that the result holds for a year at a time.
    years = max(len(ends) // YEAR, 1)
    days = ends[: years * YEAR].reshape(years, -1)
    known = np.nan_to_num(values[: years * YEAR]).reshape(years, -1)
    usual = known.any(axis=1) & ~is_disrupted(days[:, days.shape[1] // 2])
    kept = np.flatnonzero(usual | ~usual.any())[-MOST_SEASONS:]
    totals = known[kept].sum(axis=1, keepdims=True)
    shares = known[kept] / (np.maximum(totals, totals.mean() / 4) + np.finfo(float).tiny)
    angles = 2 * np.pi * days[kept].astype(float) / 365.2425
    return angles.ravel(), shares.ravel() / (shares.sum() or 1)


def _trough_month(angles: Floats, shares: Floats) -> int:
    """The month on whose first day the surrounding months are quietest."""
    months = 2 * np.pi * np.arange(12)[:, None] / 12
    return int(np.argmin(np.exp(3 * np.cos(angles - months)) @ shares)) + 1
