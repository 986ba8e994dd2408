"""Runs a method on series, allows for rates and nowcasts, and puts its arrays on the calendar."""

import importlib
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from site_builder.methods.rt.core import Z_95, Estimate, MethodParameters, Panel, Reasons
from site_builder.methods.rt.registry import METHODS, Method
from site_builder.methods.screening import as_reported, screen
from site_builder.methods.screening.noise import rounding_step_of
from site_builder.model.disease import COVID_DELAY, COVID_GENERATION_INTERVAL
from site_builder.model.results import Reason
from site_builder.model.series import DAILY, DAY, Adjustment, Floats, Series

log = logging.getLogger(__name__)

POOLED_REGION = "all"
# Bounds the memory of a run, however many regions there are.
BATCH_REGION_DAYS = 400_000

Estimator = Callable[..., Estimate]


@dataclass(frozen=True, eq=False)
class MethodChoices:
    """None stands for the method's own default."""

    generation_interval: Floats = field(default_factory=lambda: COVID_GENERATION_INTERVAL)
    serial_interval: tuple[float, float] | None = None
    delay: int = COVID_DELAY
    window: int | None = None
    min_cases: float | None = None
    backdate: int | None = None


@dataclass(frozen=True, eq=False)
class RSeries:
    """One region's estimate. Entry 0 is dated `start`, which is already backdated."""

    region: str
    start: date
    r: Floats
    lower: Floats
    upper: Floats
    reasons: Reasons
    extras: Mapping[str, Floats] = field(default_factory=dict)
    adjustments: tuple[Adjustment, ...] = ()

    @property
    def main_reason(self) -> Reason:
        """Why the curve is empty: what most of its days lack."""
        known = self.reasons[self.reasons != Reason.NONE]
        return Reason(int(np.bincount(known).argmax())) if known.size else Reason.NO_REPORT

    def last(self, days: int) -> "RSeries":
        first = max(len(self.r) - days, 0)
        r, lower, upper = (each[first:].copy() for each in (self.r, self.lower, self.upper))
        extras = {name: values[first:].copy() for name, values in self.extras.items()}
        start, reasons = self.start + first * DAY, self.reasons[first:]
        return RSeries(self.region, start, r, lower, upper, reasons, extras, self.adjustments)

    def finished(self, values: Floats) -> Floats:
        """Blanks the end where Wallinga and Teunis' cases have not yet had time to infect."""
        return np.where(self.extras.get("unfinished", 0) == 1, np.nan, values)


def run_method(name: str, series: Sequence[Series], options: MethodChoices) -> list[RSeries]:
    """A curve for each series, in order; a pooling method adds one for all together."""
    method = METHODS[name]
    unfit = {
        index: _empty(one, why) for index, one in enumerate(series) if (why := _unfit(method, one))
    }
    usable = [one for index, one in enumerate(series) if index not in unfit]
    usable = screen(usable) if method.screened else [as_reported(one) for one in usable]
    batches = [usable] if method.pools_regions and usable else _batches(usable)
    curves = iter([curve for batch in batches for curve in _isolated(method, batch, options)])
    return [unfit.get(index) or next(curves) for index in range(len(series))] + list(curves)


def panel_of(series: Sequence[Series], one_calendar: bool = False) -> Panel:
    first = min(one.start for one in series)
    offsets = [(one.start - first).days if one_calendar else 0 for one in series]
    lengths = np.array([len(one.counts) for one in series]) + offsets

    def stacked(rows: Sequence[Floats | None]) -> Floats:
        values = np.full((len(series), lengths.max()), np.nan)
        for row, (each, offset) in enumerate(zip(rows, offsets, strict=True)):
            values[row, offset : lengths[row]] = each
        return values

    def if_any(rows: Sequence[Floats | None]) -> Floats | None:
        return np.fmax(stacked(rows), 0) if any(map(_holds_any, rows)) else None

    return Panel(
        stacked([one.counts for one in series]),
        imported=if_any([one.imported for one in series]),
        log_sd=if_any([one.log_sd for one in series]),
    )


def estimator_of(method: Method) -> Estimator:
    module, function = method.function.split(":")
    found: Estimator = getattr(importlib.import_module(f"{__package__}.{module}"), function)
    return found


def _holds_any(values: Floats | None) -> bool:
    return values is not None and bool((values > 0).any())


def _unfit(method: Method, series: Series) -> Reason:
    objections = {
        Reason.NO_REPORT: np.isnan(series.reported).all(),
        Reason.NEEDS_DAILY: method.needs_daily and series.cadence != DAILY,
        Reason.NEEDS_COUNTS: method.for_rates == "nothing" and series.signal.is_rate,
        Reason.NO_IMPORTED: not method.takes_imported and _holds_any(series.imported),
    }
    return next((reason for reason, holds in objections.items() if holds), Reason.NONE)


def _batches(series: Sequence[Series]) -> list[Sequence[Series]]:
    size = max(BATCH_REGION_DAYS // max((len(one.counts) for one in series), default=1), 1)
    return [series[first : first + size] for first in range(0, len(series), size)]


def _isolated(method: Method, series: Sequence[Series], options: MethodChoices) -> list[RSeries]:
    """One region's failure must cost only that region, so a failed batch is halved."""
    try:
        return _curves(method, series, options)
    except (ArithmeticError, ValueError, IndexError) as error:
        if len(series) == 1 or method.pools_regions:
            log.warning("%s failed for %r: %s", method.function, series[0].region, error)
            return [_empty(one, Reason.FAILED) for one in series]
        middle = len(series) // 2
        halves = series[:middle], series[middle:]
        return [curve for half in halves for curve in _isolated(method, half, options)]


def _curves(method: Method, series: Sequence[Series], options: MethodChoices) -> list[RSeries]:
    window = options.window or method.window or 1
    min_cases = method.min_cases if options.min_cases is None else options.min_cases
    backdate = options.delay + method.lag(window) if options.backdate is None else options.backdate
    settings = MethodParameters(
        options.generation_interval, options.serial_interval, window, min_cases
    )
    found = _estimate(method, series, settings)
    rows = [(one.region, one.start, len(one.counts), one.adjustments) for one in series]
    if method.pools_regions:
        first, days = min(one.start for one in series), found.r.shape[1]
        rows = [(region, first, days, ()) for region in (*(row[0] for row in rows), POOLED_REGION)]
    return [
        RSeries(
            region,
            start - backdate * DAY,
            found.r[row, :days],
            found.lower[row, :days],
            found.upper[row, :days],
            found.reasons[row, :days],
            {name: values[row, :days] for name, values in found.extras.items()},
            adjustments,
        )
        for row, (region, start, days, adjustments) in enumerate(rows)
    ]


def _estimate(method: Method, series: Sequence[Series], settings: MethodParameters) -> Estimate:
    estimator, rates = estimator_of(method), np.array([[one.signal.is_rate] for one in series])
    if method.screened:
        found = estimator(series, settings)
    else:
        panel = panel_of([_in_steps(one) for one in series], method.pools_regions)
        found = _with_nowcast_doubt(method, estimator, panel, settings)
    if not rates.any():
        return found
    found.reasons[rates & (found.reasons == Reason.TOO_FEW_CASES)] = Reason.RATE_TOO_SMALL
    if method.for_rates == "interval":
        return found
    return _with_interval(found, *np.where(rates, np.nan, [found.lower, found.upper]))


def _in_steps(series: Series) -> Series:
    """A rate in multiples of its rounding step, so that its scale can decide nothing."""
    if not series.signal.is_rate:
        return series
    step = rounding_step_of(series)
    imported = None if series.imported is None else (series.imported / step).round(2)
    return replace(series, counts=(series.counts / step).round(2), imported=imported)


def _with_nowcast_doubt(
    method: Method, estimator: Estimator, panel: Panel, settings: MethodParameters
) -> Estimate:
    """Neighbouring days' nowcasts err together, so all go to the same bound at once. How far that
    moves R is added to each side of the interval in quadrature."""
    found = estimator(panel, settings)
    if panel.log_sd is None or method.nowcast_doubt != "rerun":
        return found
    bounds = (panel.counts * np.exp(z * panel.log_sd) for z in (-Z_95, Z_95))
    any_count = replace(settings, min_cases=0)
    moves = [estimator(replace(panel, counts=each), any_count).r - found.r for each in bounds]
    down, up = np.fmin(np.fmin(*moves), 0), np.fmax(np.fmax(*moves), 0)
    lower = np.maximum(found.r - np.hypot(found.r - found.lower, down), np.minimum(found.lower, 0))
    upper = found.r + np.hypot(found.upper - found.r, up)
    return _with_interval(
        found, np.where(down < 0, lower, found.lower), np.where(up > 0, upper, found.upper)
    )


def _with_interval(found: Estimate, lower: Floats, upper: Floats) -> Estimate:
    extras = dict(found.extras)
    if "standard_error" in extras:
        changed = upper != found.upper
        extras["standard_error"] = np.where(
            changed, (upper - found.r) / Z_95, extras["standard_error"]
        )
    return replace(found, lower=lower, upper=upper, extras=extras)


def _empty(series: Series, reason: Reason) -> RSeries:
    blank = np.full(len(series.counts), np.nan)
    reasons = np.full(len(blank), reason, dtype=np.int8)
    return RSeries(series.region, series.start, blank, blank, blank, reasons)
