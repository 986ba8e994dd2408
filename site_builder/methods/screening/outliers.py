"""One odd value is not believed until the next report bears it out."""

import numpy as np

from site_builder.methods.screening.reports import recorded, screening_of, set_aside
from site_builder.model.series import DAILY, WEEK, Floats, Integers, Series

# An odd value is off by this many standard deviations, and at least by a factor. That of counts is
# larger, since a smaller fall is mostly borne out.
ODD_SDS, RATE_FACTOR, COUNT_FACTOR = 4.0, 3.0, 5.0
# The reports that show a series' noise: at least, and at most for its newest value.
FEWEST_REPORTS, RECENT_REPORTS = 6, 40
# Reports that are further apart than this say too little of each other.
FURTHEST = 3 * WEEK


def without_outliers(series: Series) -> Series:
    """Sets aside a rate that stands far out from both its neighbours, and a newest value that is
    far from where the series was heading. A count that is too high is a backlog instead."""
    if series.signal.is_rate:
        series = set_aside(series, "outlier", _spikes(series))
    return _with_zero_noted(set_aside(series, "outlier", _odd_newest(series)))


def _logs(series: Series, newest: int = 0) -> tuple[Integers, Floats, Floats]:
    """The days of the reports, their logs per ordinary day, and the variance that chance gives."""
    found = screening_of(series)
    days = np.flatnonzero(~np.isnan(series.counts))[-newest:]
    unit = max(found.unit, found.step) * (1 if found.factor is None else found.factor[days])
    values, spans = series.counts[days] + unit / 2, found.covers[days]
    exposure = np.where(spans == 1, found.weekday[days], spans)
    doubt = 0 if series.log_sd is None else series.log_sd[days] ** 2
    return days, np.log(values / exposure), unit / values + doubt


def _noise(logs: Floats) -> float:
    """The variance of a report's log, from the median of the squared second differences."""
    return float(np.median(np.diff(logs, 2) ** 2) / (6 * 0.455))


def _limit(series: Series, variance: Floats) -> Floats:
    factor = RATE_FACTOR if series.signal.is_rate else COUNT_FACTOR
    return np.maximum(np.log(factor), ODD_SDS * np.sqrt(variance))


def _spikes(series: Series) -> Integers:
    days, logs, chance = _logs(series)
    if len(days) < FEWEST_REPORTS:
        return days[:0]
    before, own, after = logs[:-2], logs[1:-1], logs[2:]
    beyond = np.maximum(own - np.maximum(before, after), np.minimum(before, after) - own)
    variance = np.maximum(chance[1:-1], np.minimum(chance[:-2], chance[2:])) + _noise(logs)
    return days[1:-1][(beyond > _limit(series, variance)) & (days[2:] - days[:-2] <= 2 * FURTHEST)]


def _odd_newest(series: Series) -> Integers:
    days, logs, chance = _logs(series, RECENT_REPORTS)
    covers = screening_of(series).covers
    if (
        len(days) <= FEWEST_REPORTS
        or covers[days[-1] + 1 :].any()
        or days[-1] - days[-2] > FURTHEST
    ):
        return days[:0]
    # It may stay at the last value, or go on as the last change did.
    ahead = min((days[-1] - days[-2]) / (days[-2] - days[-3]), 2)
    expected = logs[-2] + np.array([0, ahead * (logs[-2] - logs[-3])])
    low, high = expected.min() - logs[-1], logs[-1] - expected.max()
    beyond = max(low, high if series.signal.is_rate else 0)
    if beyond <= 0:
        return days[:0]
    # A tiny value has much chance in it, but less than would explain its distance from the rest.
    chance[-1] = min(chance[-1], chance[-2] * np.exp(max(low, 0) / 2))
    odd = beyond > _limit(series, chance[-2:].sum() + _noise(logs[:-1]))
    return days[-1:] if odd else days[:0]


def _with_zero_noted(series: Series) -> Series:
    """A newest week of zero among large ones was read as no report, and that is worth a note."""
    found, last = screening_of(series), len(series.counts) - 1
    if series.cadence == DAILY or last < WEEK or found.reported[last] != 0:
        return series
    lone = not found.covers[last] and found.covers[last - WEEK]
    return recorded(series, "outlier", np.array([last])) if lone else series
