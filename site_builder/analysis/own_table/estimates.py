"""`estimate`: R for each region and day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from site_builder.analysis.own_table import caveats, not_estimated
from site_builder.analysis.own_table.assumptions import Assumptions
from site_builder.analysis.own_table.checks import require_free_name, require_known, require_whole
from site_builder.analysis.own_table.columns import Columns, by_region
from site_builder.analysis.own_table.halves import Delegate, afterwards, run_in_halves
from site_builder.methods.rt.registry import DEFAULT_METHOD, METHODS
from site_builder.methods.rt.run import MethodChoices, RSeries
from site_builder.model.errors import MonitorError
from site_builder.model.series import Series

MAX_WINDOW = 365
DETAILS = {
    "trend": ("p_growing", "growth_rate", "doubling_days"),
    "districts": ("import_share", "borrowed"),
}


@dataclass(frozen=True)
class EstimateRequest:
    """It is checked when it is made, so that a wrong flag is named before a large file is read."""

    assumptions: Assumptions
    method: str = DEFAULT_METHOD
    window: int | None = None
    backdate: int | None = None
    min_cases: float | None = None
    details: bool = False

    def __post_init__(self) -> None:
        require_known("method", self.method, list(METHODS))
        self._check_window()
        self._check_backdate()
        if self.min_cases is not None and not 0 <= self.min_cases < np.inf:
            raise MonitorError(f"min-cases must be 0 or more, not {self.min_cases}")
        if self.details and self.method not in DETAILS:
            having = ", ".join(DETAILS)
            raise MonitorError(f"{self.method} has no details; these have some: {having}")

    def choices(self) -> MethodChoices:
        own = self.assumptions.choices()
        return replace(own, window=self.window, min_cases=self.min_cases, backdate=self.backdate)

    def _check_window(self) -> None:
        if self.window is None:
            return
        if METHODS[self.method].window is None:
            having = ", ".join(name for name, each in METHODS.items() if each.window)
            raise MonitorError(f"{self.method} has no window to set; these have one: {having}")
        require_whole("window", self.window, METHODS[self.method].shortest_window, MAX_WINDOW)

    def _check_backdate(self) -> None:
        if self.backdate is None:
            return
        require_whole("backdate", self.backdate, 0, MAX_WINDOW)
        if self.assumptions.stated_dating:
            raise MonitorError("--backdate and --dated-by each set the backdating; give one")


def curves_of(
    known: Sequence[Series], request: EstimateRequest, delegate: Delegate = afterwards
) -> list[RSeries]:
    """A curve for each series, in order; a pooling method adds one for all together."""
    if METHODS[request.method].pools_regions:
        require_free_name(known)
    caveats.of_assumptions(request.assumptions, request.method, request.choices())
    curves = run_in_halves(request.method, known, request.choices(), delegate)
    not_estimated.without_estimate(curves, request.method)
    caveats.of_sinking_end(curves, request.method)
    for one, curve in zip(known, curves, strict=False):
        caveats.of_newest_reports(one, curve.adjustments)
    return curves


def estimate_columns(curves: Sequence[RSeries], request: EstimateRequest) -> Columns:
    extras = DETAILS[request.method] if request.details else ()
    return by_region([(curve.region, _rows(curve, extras)) for curve in curves])


def _rows(curve: RSeries, extras: Sequence[str]) -> Columns:
    days = np.flatnonzero(~np.isnan(curve.r))
    values = {"r": curve.r, "lower": curve.lower, "upper": curve.upper}
    values |= {name: curve.extras.get(name, curve.r) for name in extras}
    dates = np.datetime64(curve.start) + days
    return {"date": dates, **{name: column[days] for name, column in values.items()}}
