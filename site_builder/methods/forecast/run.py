"""Forecasts of weekly values, from series to quantiles on the calendar."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain

import numpy as np

from site_builder.methods.forecast.distribution import (
    MEDIAN,
    Predictive,
    bounded,
    within_possible,
    within_reach,
)
from site_builder.methods.forecast.history import (
    DAYS_READ,
    RecentCounts,
    as_counts,
    history_of,
    last_days,
    weekly_totals,
)
from site_builder.methods.forecast.itww import forecast_areas
from site_builder.methods.forecast.learned import learned_quantiles
from site_builder.methods.forecast.mix import Tuning, evidence_of, predictives, tuning_for
from site_builder.methods.forecast.parameters import by_fit
from site_builder.methods.forecast.registry import (
    AUTO,
    BASELINE,
    DEFAULT_MODEL,
    ITWW,
    LEARNED,
    LEARNED_DISEASES,
    MAX_WEEKS,
    MIX,
    MODELS,
)
from site_builder.methods.forecast.scores import no_change
from site_builder.methods.levels import weekly_values
from site_builder.methods.rt.run import MethodChoices
from site_builder.methods.screening import reporting_ahead, screen
from site_builder.model.disease import Disease
from site_builder.model.errors import MonitorError
from site_builder.model.results import Forecast, Reason
from site_builder.model.series import DAILY, WEEK, Floats, Series

# Bounds the memory of a run, however many regions there are.
BATCH_SIZE = 1000
# After two years, a week is under this many times the greater of the record and its own median.
# In 2023/24, about one in 2,000 was not.
RECORD_DAYS, RECORD_FACTOR = 104 * WEEK, 3
# Counts added to a record, since a small one is soon broken.
LEAST_RECORD = 20

# One series' quantiles by model, or why there are none.
ByModel = Mapping[str, Floats] | Reason


def forecast_cases(
    series: Sequence[Series],
    options: MethodChoices,
    weeks: int = MAX_WEEKS,
    model: str = DEFAULT_MODEL,
    disease: Disease | None = None,
    parents: Mapping[str, str] | None = None,
) -> list[Forecast | Reason]:
    """A forecast from each series' last date, in order. `itww` adds one for all together.

    The series are regions of one disease and signal: to the learned model, they are peers.
    Only `itww` reads the regions' `parents`.
    """
    check_request(weeks, model)
    if model == ITWW:
        areas = forecast_areas(series, options, weeks, parents)
        return [*areas.areas, areas.country] if series else []
    screened = screen(series)
    counted = [as_counts(one) for one in screened]
    peers = [one for one, _ in counted if is_for_learned(one, model, disease)]
    learned = {
        one: {LEARNED: own[:weeks]} for one, own in learned_quantiles(peers, disease).items()
    }
    rest = iter(case_quantiles([one for one, _ in counted if one not in learned], weeks))
    return [
        as_forecast(one, learned.get(own) or next(rest), model, unit)
        for one, (own, unit) in zip(screened, counted, strict=True)
    ]


def check_request(weeks: int, model: str) -> None:
    if model not in MODELS:
        raise MonitorError(f"model {model!r} is unknown: choose one of {', '.join(MODELS)}")
    if not 1 <= weeks <= MAX_WEEKS:
        raise MonitorError(f"cannot forecast {weeks} weeks: choose 1 to {MAX_WEEKS}")


def is_for_learned(series: Series, model: str, disease: Disease | None) -> bool:
    """On daily counts the mix does better, because it also reads the newest days."""
    is_familiar = disease is None or disease.key in LEARNED_DISEASES
    return model == LEARNED or (model == AUTO and series.cadence != DAILY and is_familiar)


def as_forecast(series: Series, found: ByModel, asked: str, unit: float = 1) -> Forecast | Reason:
    """The quantiles of the model asked for, or of the one that stands in, within their bounds."""
    if isinstance(found, Reason):
        return found
    model = next(name for name in (asked, LEARNED, MIX) if name in found)
    quantiles = found[model] * unit
    if model != BASELINE and np.isfinite(series.counts[:-RECORD_DAYS]).any():
        record = np.nanmax(np.r_[0, weekly_values(series)[1]]) + LEAST_RECORD * unit
        quantiles = bounded(quantiles, RECORD_FACTOR * np.maximum(record, quantiles[:, [MEDIAN]]))
    quantiles = within_possible((quantiles / unit).round() * unit, series)
    return Forecast(series.region, series.end, quantiles, model, series.signal.kind)


def case_quantiles(series: Sequence[Series], weeks: int) -> list[ByModel]:
    """All the models that take each series alone. They share most of their work."""
    return by_fit(series, [one.end for one in series], partial(_in_batches, weeks=weeks))


def finished(
    history: RecentCounts, found: Mapping[str, Predictive], weeks: int
) -> list[dict[str, Floats]]:
    """Each series' quantiles by model, the baseline among them."""
    factors, log_sd = np.stack([reporting_ahead(one, weeks) for one in history.screened], axis=1)
    quantiles = {name: each.times(factors, log_sd).quantiles() for name, each in found.items()}
    reported = [last_days(one.reported, one, one.end, DAYS_READ) for one in history.screened]
    quantiles[BASELINE] = no_change(weekly_totals(np.array(reported)), weeks)
    peak, steady = history.recent_peak, history.steady_growth(weeks)
    whole = {name: within_reach(values, peak, steady) for name, values in quantiles.items()}
    return [{name: values[row] for name, values in whole.items()} for row in range(len(peak))]


def _in_batches(series: Sequence[Series], left_out: int | None, weeks: int) -> list[ByModel]:
    tuning = tuning_for("cases", left_out)
    batches = (series[first : first + BATCH_SIZE] for first in range(0, len(series), BATCH_SIZE))
    return list(chain.from_iterable(_batch(batch, weeks, tuning) for batch in batches))


def _batch(series: Sequence[Series], weeks: int, tuning: Tuning) -> list[ByModel]:
    reasons, usable = history_of(series).usable()
    if all(reasons):
        return list(reasons)
    rows = iter(finished(usable, predictives(evidence_of(usable, weeks), tuning), weeks))
    return [reason or next(rows) for reason in reasons]
