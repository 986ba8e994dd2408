"""Each series with its own estimates. Values of two sources or signals are never spliced."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.methods.rt.core import window_sum
from site_builder.methods.rt.pooling import chain_linked
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.methods.screening import as_reported
from site_builder.model.day_arrays import placed
from site_builder.model.level import Activity, Level, LevelScale, NoLevel, SeasonSoFar
from site_builder.model.results import Forecast, Nowcast, Reason
from site_builder.model.series import (
    DAILY,
    DAY,
    WEEKLY,
    Adjustment,
    Floats,
    Integers,
    Series,
)

# Later releases hardly change the reports that are this old.
SETTLED_DAYS = 4 * WEEKLY
PRECISION_DAYS = 52 * WEEKLY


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
    nowcast: Nowcast | None = None
    forecast: Forecast | Reason | None = None
    daily: RSeries | None = None
    activity: Activity | None = None
    usual_width: float = math.inf
    fingerprint: str | None = None

    @classmethod
    def of(cls, series: Series, known: Series, r_series: RSeries) -> "EstimatedSeries":
        series, known = (replace(one, revisions=None) for one in (series, known))
        return cls(series, known, r_series, rolling_weeks(known, r_series.adjustments))

    @property
    def scale(self) -> LevelScale | NoLevel | None:
        return self.activity.scale if self.activity else None

    @property
    def season(self) -> SeasonSoFar | None:
        return self.activity.season if self.activity else None

    def level_on(self, day: date | None) -> Level | None:
        return self.activity.level_on(day) if self.activity and day else None


def with_daily_r(
    estimates: Sequence[EstimatedSeries], choices: MethodChoices
) -> list[EstimatedSeries]:
    """Fraser's unsmoothed estimate, where there are daily counts."""
    counted = [e for e in estimates if e.series.cadence == DAILY and not e.series.signal.is_rate]
    found = run_method("fraser", [each.series for each in counted], choices)
    daily = dict(zip(counted, found, strict=True))
    return [replace(each, daily=daily.get(each)) for each in estimates]


def with_precision(
    estimates: Sequence[EstimatedSeries], settled: date, choices: MethodChoices
) -> list[EstimatedSeries]:
    """The usual width of the interval for log R in the year up to `settled`, where that has an R.

    The year is estimated by itself, since newer reports would move the result a little each night.
    """
    years = {
        each: year.since(year.end - (PRECISION_DAYS - 1) * DAY)
        for each in estimates
        if each.series.start <= settled <= each.series.end
        and len((year := each.series.until(settled)).counts)
    }
    curves = dict(zip(years, run_method("trend", list(years.values()), choices), strict=True))
    return [
        replace(each, usual_width=_width(years[each], curves[each])) if each in years else each
        for each in estimates
    ]


def settled_by(today: date) -> date:
    """It stands still for a month, and so does the precision by which a signal leads."""
    return today.replace(day=1) - SETTLED_DAYS * DAY


def _width(year: Series, curve: RSeries) -> float:
    """Each day counts by its weekly value: what matters is the time when the disease is about."""
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.log(curve.upper / curve.lower)
    weights = rolling_weeks(year, curve.adjustments)
    given = np.isfinite(widths) & (weights > 0)
    return float(np.average(widths[given], weights=weights[given])) if given.any() else np.inf


def sealed(estimates: Iterable[EstimatedSeries]) -> list[EstimatedSeries]:
    from site_builder.analysis.job_cache import fingerprint_of

    return [replace(each, fingerprint=fingerprint_of(each)) for each in estimates]


def world_r(world: Series, countries: Sequence[Series], choices: MethodChoices) -> RSeries:
    """Its counts are the plain sum, but its R follows only the countries that keep reporting."""
    if len(world.counts):
        linked = chain_linked([one.complete() for one in countries])
        first = min(one.start for one in countries)
        counts = placed(linked, first, world.start, len(world.counts))
        world = replace(as_reported(world), counts=counts)
    # The adjustments would describe the linked series, which nobody reported.
    return replace(run_method("trend", [world], choices)[0], adjustments=())


def district_r(districts: Sequence[Series], choices: MethodChoices) -> list[RSeries]:
    """The districts' estimates, and last the country's R that they imply."""
    found = run_method("districts", districts, choices)
    return [*map(_with_chance_of_growth, found[: len(districts)]), *found[len(districts) :]]


def _with_chance_of_growth(curve: RSeries) -> RSeries:
    from scipy.special import gammaincc

    if not curve.extras:
        return curve
    growing = gammaincc(curve.extras["shape"], curve.extras["rate"])
    return replace(curve, extras={"p_growing": growing, "borrowed": curve.extras["borrowed"]})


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
