"""Each series with its own estimates. Values of two sources or signals are never spliced."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from scipy.special import gammaincc

from site_builder.analysis.job_cache import fingerprint_of
from site_builder.analysis.precision import usual_widths
from site_builder.analysis.weekly import rolling_weeks
from site_builder.methods.levels import level_scale
from site_builder.methods.nowcast import best_known, nowcast
from site_builder.methods.rt.pooling import chain_linked
from site_builder.methods.rt.run import POOLED_REGION, MethodChoices, RSeries, panel_of, run_method
from site_builder.model.day_arrays import placed
from site_builder.model.disease import Disease
from site_builder.model.level import Level, LevelScale, NoLevel
from site_builder.model.results import Nowcast
from site_builder.model.series import CASES, DAILY, Floats, Series, Signal


@dataclass(frozen=True, eq=False)
class EstimatedSeries:
    """`series` is as reported. `known` has its incomplete reports nowcast, or else left out.

    Entry i of `curve` and of `weekly` belongs to day i of both. `weekly` holds the value of the
    week that ends on that day. Jobs know it by its `fingerprint`, and need not read it all.
    """

    series: Series
    known: Series
    curve: RSeries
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
    linked = chain_linked(panel_of([one.complete() for one in countries], one_calendar=True))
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
