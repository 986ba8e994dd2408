"""Forecasts from past cut-offs, each made with only the values up to it."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import compress

import numpy as np

from site_builder.methods.forecast.deaths import Pair, forecast_pairs
from site_builder.methods.forecast.history import WEEKS_READ, as_counts
from site_builder.methods.forecast.registry import MAX_WEEKS
from site_builder.methods.forecast.run import Round, forecast_rounds
from site_builder.methods.forecast.scores import FEWEST_COUNTS, PastForecasts, weeks_around
from site_builder.model.disease import Disease
from site_builder.model.results import Forecast, Reason
from site_builder.model.series import DAILY, DAY, WEEK, Series

# The weeks that a series must have before its first cut-off.
FEWEST_WEEKS = 4

# The days from which each series is to be forecast.
Cutoffs = dict[Series, list[date]]


def cutoffs_of(series: Series, first: date, every: int) -> list[date]:
    """Sundays, or a weekly series' own weekday, on which its forecast could be scored.

    They lie on `every` nth calendar week, so that a new report moves none of the old ones.
    """
    weekday = 0 if series.cadence == DAILY else series.end.toordinal() % WEEK
    earliest = max(first, series.start + (FEWEST_WEEKS * WEEK - 1) * DAY).toordinal()
    latest = (series.end - WEEK * DAY).toordinal()
    step = every * WEEK
    days = [*map(date.fromordinal, range(earliest + (weekday - earliest) % step, latest + 1, step))]
    last_weeks = weeks_around(as_counts(series)[0], days)[:, WEEKS_READ - 1]
    return list(compress(days, last_weeks >= FEWEST_COUNTS))


def backtest_cases(
    cutoffs: Cutoffs, peers: Sequence[Series], model: str, disease: Disease | None
) -> list[PastForecasts]:
    """`peers` are all regions of the disease and signal, those to be forecast among them."""
    rounds, wanted = [], []
    for day in sorted({day for days in cutoffs.values() for day in days}):
        own = [one for one, days in cutoffs.items() if day in days]
        known = {one: one.until(day) for one in peers if one in own or _reports_on(one, day)}
        rounds.append(Round([known[one] for one in own], list(known.values())))
        wanted += own
    return _by_series(cutoffs, wanted, forecast_rounds(rounds, MAX_WEEKS, model, disease))


def backtest_deaths(cutoffs: Cutoffs, pairs: Sequence[Pair], model: str) -> list[PastForecasts]:
    """`cutoffs` are those of the deaths."""
    cuts = [(cases, own, day) for cases, own in pairs for day in cutoffs.get(own, ())]
    found = forecast_pairs([(cases, own.until(day)) for cases, own, day in cuts], MAX_WEEKS, model)
    return _by_series(cutoffs, [own for _, own, _ in cuts], found)


def _reports_on(series: Series, day: date) -> bool:
    within = series.start <= day <= series.end
    return within and not np.isnan(series.counts[(day - series.start).days])


def _by_series(
    order: Iterable[Series], series: Sequence[Series], found: Sequence[Forecast | Reason]
) -> list[PastForecasts]:
    made: dict[Series, list[Forecast]] = {one: [] for one in order}
    for one, forecast in zip(series, found, strict=True):
        if isinstance(forecast, Forecast):
            made[one].append(forecast)
    return [
        PastForecasts(one, [f.reference_date for f in own], np.array([f.quantiles for f in own]))
        for one, own in made.items()
        if own
    ]
