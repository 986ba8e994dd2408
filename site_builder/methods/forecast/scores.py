"""Forecasts held against what happened, and against the forecast of no change."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import reduce
from itertools import compress
from operator import add
from typing import NamedTuple

import numpy as np

from site_builder.methods.forecast.history import DAYS_READ, WEEKS_READ, as_counts, weekly_totals
from site_builder.methods.forecast.registry import MAX_WEEKS
from site_builder.model.results import QUANTILE_LEVELS
from site_builder.model.series import WEEK, Flags, Floats, Series

# Forecasts of nothing are always right, so a forecast needs this many in the week before it.
FEWEST_COUNTS = 10
# Fewer forecasts than this give no figures.
FEWEST_FORECASTS = 10


def no_change(totals: Floats, weeks: int) -> Floats:
    """Each row's last reported week, times the quantiles of past changes over as many weeks."""
    reported_last = np.argsort(np.isfinite(totals), axis=1, kind="stable")
    logs = np.log1p(np.take_along_axis(totals, reported_last, axis=1))
    spreads = [np.zeros((len(logs), len(QUANTILE_LEVELS)))]
    for lead in range(1, weeks + 1):
        seen = _symmetric_quantiles(logs[:, lead:] - logs[:, :-lead])
        # Beyond the length of the series, changes add up as in a random walk.
        walked = spreads[-1] * np.sqrt(lead / max(lead - 1, 1))
        spreads.append(np.where(np.isnan(seen), walked, seen))
    return np.asarray(np.expm1(logs[:, -1:, None] + np.stack(spreads[1:], axis=1)).clip(0))


def _symmetric_quantiles(changes: Floats) -> Floats:
    """Each change also counts with its sign reversed, so that the median stays where it is."""
    ordered = np.sort(np.hstack([changes, -changes]))
    places = (np.isfinite(ordered).sum(axis=1, keepdims=True) - 1).clip(0) * QUANTILE_LEVELS
    below, above = (
        np.take_along_axis(ordered, side(places).astype(int), axis=1)
        for side in (np.floor, np.ceil)
    )
    return np.asarray(below + places % 1 * (above - below))


def interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """The weighted interval score, which is twice the mean quantile loss. Lower is better."""
    excess = quantiles - observed[..., None]
    return np.asarray(2 * np.mean(((excess > 0) - QUANTILE_LEVELS) * excess, axis=-1))


def covered(quantiles: Floats, observed: Floats, level: float) -> Flags:
    """Whether the central interval of this probability, bounds included, holds the count."""
    column = int(np.abs(QUANTILE_LEVELS - (1 - level) / 2).argmin())
    lower, upper = quantiles[..., column] * (1 - 1e-9), quantiles[..., -1 - column] * (1 + 1e-9)
    return np.asarray((lower <= observed) & (observed <= upper))


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """A series as it is known now, and its `quantiles` by cut-off, week ahead and level.

    A replay also has the WEEKS_READ up to each cut-off as they were known, and the day of that.
    """

    series: Series
    cutoffs: Sequence[date]
    quantiles: Floats
    known_weeks: Floats | None = None
    as_of: Sequence[date] = ()


class Scored(NamedTuple):
    """By cut-off and week ahead, and NaN where the outcome is not known."""

    observed: Floats
    score: Floats
    baseline_score: Floats


@dataclass(frozen=True)
class HorizonScore:
    """Sums over the forecasts for one week ahead. Scores are those of log(1 + count)."""

    forecasts: int = 0
    score: float = 0
    baseline_score: float = 0
    inside_50: int = 0
    inside_95: int = 0

    def __add__(self, other: "HorizonScore") -> "HorizonScore":
        return HorizonScore(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    @property
    def ratio(self) -> float | None:
        """Under 1 is better than no change."""
        return self._share(self.score, self.baseline_score)

    @property
    def coverage_50(self) -> float | None:
        return self._share(self.inside_50, self.forecasts)

    @property
    def coverage_95(self) -> float | None:
        return self._share(self.inside_95, self.forecasts)

    def _share(self, part: float, whole: float) -> float | None:
        return part / whole if whole and self.forecasts >= FEWEST_FORECASTS else None


@dataclass(frozen=True)
class ForecastRecord:
    """Records add up. One in which nothing was scored is false."""

    by_week: tuple[HorizonScore, ...] = (HorizonScore(),) * MAX_WEEKS
    regions: frozenset[str] = frozenset()
    first_cutoff: date = date.max
    last_cutoff: date = date.min

    def __bool__(self) -> bool:
        return bool(self.regions)

    @property
    def total(self) -> HorizonScore:
        return reduce(add, self.by_week)

    def __add__(self, other: "ForecastRecord") -> "ForecastRecord":
        return ForecastRecord(
            tuple(map(add, self.by_week, other.by_week)),
            self.regions | other.regions,
            min(self.first_cutoff, other.first_cutoff),
            max(self.last_cutoff, other.last_cutoff),
        )


def combined(records: Iterable[ForecastRecord]) -> ForecastRecord:
    return reduce(add, records, ForecastRecord())


def scored(past: PastForecasts, fewest: float = 0) -> Scored:
    """The forecasts after a week of at least `fewest` counts. A week that is missing, or that will
    still be revised upwards, is not scored. A rate is scored as if it were a count."""
    complete, weeks = past.series.complete(), past.quantiles.shape[1]
    unit = as_counts(complete)[1]
    before, after = np.hsplit(weeks_around(complete, past.cutoffs), [WEEKS_READ])
    known = (before if past.known_weeks is None else past.known_weeks) / unit
    counted = np.isfinite(known).any(axis=1) & (
        np.nan_to_num(before[:, -1] / unit).round(6) >= fewest
    )
    observed = np.where(counted[:, None], after[:, :weeks], np.nan)
    ours, baseline = (
        interval_score(np.log1p(each), np.log1p(observed / unit))
        for each in (past.quantiles / unit, no_change(known, weeks).round())
    )
    # A rate comes back from its unit with a rounding error.
    return Scored(observed, ours.round(9), baseline.round(9))


def record_of(past: PastForecasts, fewest: float = FEWEST_COUNTS) -> ForecastRecord:
    found = scored(past, fewest)
    known = np.isfinite(found.observed)
    if not (days := list(compress(past.cutoffs, map(any, known)))):
        return ForecastRecord()
    inside = [covered(past.quantiles, found.observed, level) for level in (0.5, 0.95)]
    scores = np.nansum([found.score, found.baseline_score], axis=1).T.tolist()
    counts = np.sum([known, *inside], axis=1).T.tolist()
    by_week = [HorizonScore(n, *own, *hits) for own, (n, *hits) in zip(scores, counts, strict=True)]
    by_week += [HorizonScore()] * (MAX_WEEKS - len(by_week))
    return ForecastRecord(tuple(by_week), frozenset([past.series.region]), min(days), max(days))


def weeks_around(series: Series, cutoffs: Sequence[date]) -> Floats:
    """For each cut-off, the WEEKS_READ up to it and the MAX_WEEKS after it: a count's total, or a
    rate's mean."""
    places = np.array([(day - series.start).days + 1 for day in cutoffs], dtype=int)
    days = places[:, None] + np.arange(-DAYS_READ, MAX_WEEKS * WEEK)
    inside = (days >= 0) & (days < len(series.counts))
    values = np.append(series.counts, np.nan)[np.where(inside, days, -1)]
    totals = weekly_totals(values)
    if series.signal.is_rate:
        totals /= weekly_totals(np.isfinite(values).astype(float)).clip(1)
    return np.where(inside[:, ::WEEK] & inside[:, WEEK - 1 :: WEEK], totals, np.nan)
