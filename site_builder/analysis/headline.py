"""The one thing that a region's page says first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

import numpy as np

from site_builder.analysis.estimates import EstimatedSeries, per_100_000
from site_builder.methods.rt.run import RSeries
from site_builder.model.day_arrays import last_true
from site_builder.model.place import Place
from site_builder.model.results import Forecast, Reason
from site_builder.model.series import DAY, TOTAL, Signal

# After this long without a report, a region is no longer current.
SILENT_DAYS = 28
# A country that sends only zeros for half a year has stopped counting.
ZERO_DAYS = 182
# Detections depend on how many laboratories report, so they are not put per head.
PER_HEAD = ("cases", "admissions", "emergency-visits", "consultations")
CLEAR_CHANGE = 0.1
TOO_LITTLE = (Reason.TOO_FEW_CASES, Reason.RATE_TOO_SMALL)


class TrendCategory(StrEnum):
    GROWING = "growing"
    LIKELY_GROWING = "likely-growing"
    NO_CLEAR_CHANGE = "no-clear-change"
    LIKELY_DECLINING = "likely-declining"
    DECLINING = "declining"
    TOO_FEW = "too-few-cases"
    NOT_ESTIMATED = "not-estimated"
    STOPPED = "stopped"

    @property
    def direction(self) -> int:
        return self.endswith("growing") - self.endswith("declining")


@dataclass(frozen=True)
class REstimate:
    """R for the infections of `day`."""

    day: date
    r: float
    lower: float
    upper: float
    p_growing: float
    doubling_days: float | None
    borrowed: bool


@dataclass(frozen=True)
class Headline:
    """`weekly_value` is that of the week up to `week_end`, which may be a nowcast."""

    verdict: TrendCategory
    last_report: date | None
    last_case: date | None
    estimate: REstimate | None = None
    reason: Reason = Reason.NONE
    week_end: date | None = None
    weekly_value: float | None = None
    incidence: float | None = None

    def is_turned_by(self, forecast: Forecast | Reason | None) -> bool:
        """Its median goes the other way than the trend, which would read as a contradiction."""
        if not (isinstance(forecast, Forecast) and self.weekly_value):
            return False
        _, median, _, _ = forecast.weeks()[-1]
        return bool((median / self.weekly_value - 1) * self.verdict.direction < -CLEAR_CHANGE)


def verdict_of(p_growing: float, borrowed: bool) -> TrendCategory:
    if borrowed:
        # The value is mostly that of the other districts, so its direction is not this one's.
        return TrendCategory.TOO_FEW
    if p_growing > 0.9:
        return TrendCategory.GROWING
    if p_growing > 0.75:
        return TrendCategory.LIKELY_GROWING
    if p_growing >= 0.25:
        return TrendCategory.NO_CLEAR_CHANGE
    return TrendCategory.LIKELY_DECLINING if p_growing >= 0.1 else TrendCategory.DECLINING


def headline_of(place: Place, estimates: Sequence[EstimatedSeries], present: date) -> Headline:
    """`present` is the last day on which the region could have reported."""
    estimated = estimates[-1]
    series, curve = estimated.series, estimated.r_series
    last_report = _last_day(estimated, ~np.isnan(series.counts))
    last_case = max(
        filter(None, (_last_day(t, t.series.counts > 0) for t in estimates)), default=None
    )
    newest = last_true(curve.reasons != Reason.NO_REPORT)
    heard = last_report if newest is None else series.start + newest * DAY
    only_zeros = last_case is None or (present - last_case).days > ZERO_DAYS
    if _silent(heard, present) or (only_zeros and place.kind == "country"):
        return Headline(TrendCategory.STOPPED, last_report, last_case, reason=Reason.NO_REPORT)
    if newest is None:
        return Headline(
            TrendCategory.NOT_ESTIMATED, last_report, last_case, reason=Reason.TOO_SHORT
        )
    value = float(estimated.weekly[newest])
    headline = Headline(TrendCategory.NOT_ESTIMATED, last_report, last_case)
    headline = with_estimate(headline, curve, newest)
    if np.isnan(value):
        return headline
    people = series.population or (place.population if series.group == TOTAL else None)
    incidence = per_100_000(value, people) if has_incidence(series.signal) else None
    return replace(headline, week_end=heard, weekly_value=value, incidence=incidence)


def with_estimate(headline: Headline, curve: RSeries, index: int) -> Headline:
    """The same reports, with the verdict that this day of another estimate gives."""
    reason, estimate = Reason(int(curve.reasons[index])), r_estimate_of(curve, index)
    lacking = TrendCategory.TOO_FEW if reason in TOO_LITTLE else TrendCategory.NOT_ESTIMATED
    verdict = verdict_of(estimate.p_growing, estimate.borrowed) if estimate else lacking
    return replace(headline, verdict=verdict, estimate=estimate, reason=reason)


def has_incidence(signal: Signal) -> bool:
    return signal.kind in PER_HEAD and not signal.is_rate


def _silent(heard: date | None, present: date) -> bool:
    return heard is None or (present - heard).days > SILENT_DAYS


def _last_day(estimated: EstimatedSeries, flags: np.ndarray) -> date | None:
    index = last_true(flags)
    return None if index is None else estimated.series.start + index * DAY


def r_estimate_of(curve: RSeries, index: int) -> REstimate | None:
    if np.isnan(curve.r[index]):
        return None
    extras = {name: float(values[index]) for name, values in curve.extras.items()}
    doubling = extras.get("doubling_days", np.nan)
    return REstimate(
        curve.start + index * DAY,
        float(curve.r[index]),
        float(curve.lower[index]),
        float(curve.upper[index]),
        extras["p_growing"],
        doubling if np.isfinite(doubling) else None,
        extras.get("borrowed") == 1,
    )
