"""Each series with its own estimates. Values of two sources or signals are never spliced."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy.special import gammaincc

from site_builder.analysis.job_cache import fingerprint_of
from site_builder.methods.levels import level_scale
from site_builder.methods.nowcast import best_known, nowcast
from site_builder.methods.rt.core import window_sum
from site_builder.methods.rt.pooling import chain_linked
from site_builder.methods.rt.run import POOLED_REGION, MethodChoices, RSeries, run_method
from site_builder.model.day_arrays import placed
from site_builder.model.disease import Disease
from site_builder.model.level import Level, LevelScale, NoLevel
from site_builder.model.results import Nowcast
from site_builder.model.series import (
    CASES,
    DAILY,
    DAY,
    WEEKLY,
    Adjustment,
    Floats,
    Integers,
    Series,
    Signal,
)


def days_covered(series: Series, adjustments: Sequence[Adjustment]) -> Integers:
    """How many days each count stands for: its cadence, or more if rows are left out before it."""
    counts = series.counts
    covers = np.full(len(counts), series.cadence)
    reports = np.flatnonzero(~np.isnan(counts))
    covers[reports[1:][np.diff(reports) == WEEKLY]] = WEEKLY
    for each in adjustments:
        day = (each.day - series.start).days
        if each.kind == "spread" and np.isnan(counts[max(day - each.days + 1, 0) : day]).all():
            covers[day] = each.days
    return covers


def rolling_weeks(series: Series, adjustments: Sequence[Adjustment]) -> Floats:
    """For each day, the week that ends on it; NaN unless reports cover just that week."""
    counts = series.counts
    covered = np.where(np.isnan(counts), 0.0, days_covered(series, adjustments))
    shares = covered / WEEKLY if series.signal.is_rate else 1
    totals = window_sum(np.nan_to_num(counts) * shares, WEEKLY)
    whole = (window_sum(covered, WEEKLY) == WEEKLY) & ~np.isnan(counts) & (totals >= 0)
    return np.where(whole, totals, np.nan)


def per_100_000(cases: float, population: int | None) -> float | None:
    return cases / population * 1e5 if population and not np.isnan(cases) else None


# Later releases hardly change the reports that are this old.
SETTLED_DAYS = 4 * WEEKLY
PRECISION_DAYS = 52 * WEEKLY


def settled_by(today: date) -> date:
    return today.replace(day=1) - SETTLED_DAYS * DAY


def usual_widths(series: Sequence[Series], settled: date, options: MethodChoices) -> list[float]:
    """Of the interval for log R, in the year up to `settled`. Infinite where that has no R.

    The year is estimated by itself, since newer reports would move the result a little each night.
    """
    years = {
        at: year.since(year.end - (PRECISION_DAYS - 1) * DAY)
        for at, one in enumerate(series)
        if one.start <= settled <= one.end and len((year := one.until(settled)).counts)
    }
    curves = dict(zip(years, run_method("trend", list(years.values()), options), strict=True))
    return [_width(years[at], curves[at]) if at in years else np.inf for at in range(len(series))]


def _width(year: Series, curve: RSeries) -> float:
    """Each day counts by its weekly value: what matters is the time when the disease is about."""
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.log(curve.upper / curve.lower)
    weights = rolling_weeks(year, curve.adjustments)
    given = np.isfinite(widths) & (weights > 0)
    return float(np.average(widths[given], weights=weights[given])) if given.any() else np.inf


@dataclass(frozen=True, eq=False)
class EstimatedSeries:
    """`series` is as reported. `known` has its incomplete reports nowcast, or else left out.

    Entry i of `r_series` and of `weekly` belongs to day i of both. `weekly` holds the value of the
    week that ends on that day. Jobs know it by its `fingerprint`, and need not read it all.
    """

    series: Series
    known: Series
    r_series: RSeries
    weekly: Floats
    daily: RSeries | None = None
    nowcast: Nowcast | None = None
    scale: LevelScale | NoLevel | None = None
    usual_width: float = math.inf
    fingerprint: str | None = None

    def level_of(self, weekly_value: float | None) -> Level | None:
        if weekly_value is None or not isinstance(self.scale, LevelScale):
            return None
        return self.scale.level_of(weekly_value)


def choices_for(disease: Disease, signal: Signal = CASES) -> MethodChoices:
    delay = disease.delay if signal.delay is None else signal.delay
    return MethodChoices(disease.generation_interval, disease.serial_interval, delay)


def estimated_from(known: Series, curve: RSeries) -> EstimatedSeries:
    return EstimatedSeries(known, known, curve, rolling_weeks(known, curve.adjustments))


def trend_estimates(
    series: Sequence[Series], disease: Disease, settled: date = date.max
) -> list[EstimatedSeries]:
    """The series are those of one source, disease and signal, which are revised alike.

    Their precision is that of the year up to `settled`.
    """
    nowcasts = nowcast(series)
    known, options = best_known(series, nowcasts), choices_for(disease, series[0].signal)
    estimates = _estimates(series, known, run_method("trend", known, options), options)
    widths = usual_widths(series, settled, options)
    return _sealed(
        replace(
            each,
            usual_width=width,
            nowcast=found if isinstance(found, Nowcast) else None,
            scale=level_scale(each.known, disease.seasonal, each.known.end),
        )
        for each, found, width in zip(estimates, nowcasts, widths, strict=True)
    )


def world_estimate(
    world: Series, countries: Sequence[Series], options: MethodChoices
) -> list[EstimatedSeries]:
    """The counts are the plain sum, but R follows only the countries that keep reporting."""
    (curve,) = run_method("trend", [linked_world(world, countries)], options)
    # They would describe the linked series, which nobody reported.
    plain = replace(curve, adjustments=())
    return _sealed(_estimates([world], [world.complete()], [plain], options))


def linked_world(world: Series, countries: Sequence[Series]) -> Series:
    complete = world.complete()
    if not len(complete.counts):
        return complete
    linked = chain_linked([one.complete() for one in countries])
    counts = placed(linked, min(one.start for one in countries), world.start, len(complete.counts))
    return replace(complete, counts=counts)


def district_estimates(
    series: Sequence[Series], options: MethodChoices
) -> tuple[list[EstimatedSeries], RSeries | None]:
    """The districts' estimates, and the country's R that they imply."""
    known = [one.complete() for one in series]
    curves = run_method("districts", known, options)
    country = next((curve for curve in curves if curve.region == POOLED_REGION), None)
    own = [_with_chance_of_growth(curve) for curve in curves[: len(series)]]
    return _sealed(_estimates(series, known, own, options)), country


def _with_chance_of_growth(curve: RSeries) -> RSeries:
    if not curve.extras:
        return curve
    growing = gammaincc(curve.extras["shape"], curve.extras["rate"])
    return replace(curve, extras={"p_growing": growing, "borrowed": curve.extras["borrowed"]})


def _estimates(
    series: Sequence[Series],
    known: Sequence[Series],
    curves: Sequence[RSeries],
    options: MethodChoices,
) -> list[EstimatedSeries]:
    daily = run_method("fraser", series, options)
    return [
        EstimatedSeries(
            replace(one, revisions=None),
            replace(best, revisions=None),
            curve,
            rolling_weeks(best, curve.adjustments),
            raw if one.cadence == DAILY and not one.signal.is_rate else None,
        )
        for one, best, curve, raw in zip(series, known, curves, daily, strict=True)
    ]


def _sealed(estimates: Iterable[EstimatedSeries]) -> list[EstimatedSeries]:
    return [replace(each, fingerprint=fingerprint_of(each)) for each in estimates]
