"""Every method on the same counts, dated by infection so that the curves line up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.methods.rt.registry import SINGLE_REGION_METHODS
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.dataset import PublishedR
from site_builder.model.day_arrays import placed
from site_builder.model.series import DAY, Floats, Series

OFFICIAL = "rki-official"
# RKI dated its R by the onset of symptoms, which follows infection by about this many days.
INCUBATION_DAYS = 5


@dataclass(frozen=True, eq=False)
class Comparison:
    """Columns on the days of `series`: `<method>`, and `_lower`, `_upper`, `_paper` where given."""

    series: Series
    columns: dict[str, Floats]

    def on(self, day: date, column: str) -> float:
        return float(placed(self.columns[column], self.series.start, day, 1)[0])


def compare_methods(
    series: Sequence[Series], options: MethodChoices, paper_options: Mapping[str, MethodChoices]
) -> list[Comparison]:
    found = [Comparison(one, {}) for one in series]
    for name in SINGLE_REGION_METHODS:
        for comparison, curve in zip(found, run_method(name, series, options), strict=True):
            _add(comparison, name, curve, curve.r)
            if not np.isnan(curve.lower).all():
                _add(comparison, f"{name}_lower", curve, curve.lower)
                _add(comparison, f"{name}_upper", curve, curve.upper)
    for name, own in paper_options.items():
        for comparison, curve in zip(found, run_method(name, series, own), strict=True):
            _add(comparison, f"{name}_paper", curve, curve.r)
    return found


def with_official(comparison: Comparison, official: PublishedR) -> Comparison:
    series = comparison.series
    start = official.start - INCUBATION_DAYS * DAY
    values = {"": official.r, "_lower": official.lower, "_upper": official.upper}
    added = {
        OFFICIAL + suffix: placed(column, start, series.start, len(series.counts))
        for suffix, column in values.items()
    }
    return replace(comparison, columns=comparison.columns | added)


def _add(comparison: Comparison, column: str, curve: RSeries, values: Floats) -> None:
    series, values = comparison.series, curve.finished(values)
    comparison.columns[column] = placed(values, curve.start, series.start, len(series.counts))
