"""The country's R from its districts, beside the R of their pooled counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.config.features import FEATURES
from site_builder.methods.rt.run import POOLED_REGION, MethodChoices, RSeries, panel_of, run_method
from site_builder.model.day_arrays import sum_reported
from site_builder.model.series import DAY, Series


@dataclass(frozen=True, eq=False)
class Outbreak:
    """Both daily estimates, and the district with the most cases on `day`."""

    by_districts: RSeries
    pooled: RSeries
    day: date
    index: int
    district: str
    share_of_cases: float
    district_r: float


def pooled_r(districts: Sequence[Series], options: MethodChoices) -> RSeries:
    """Over the same seven days as the district model, so that only the pooling differs."""
    return run_method("cori", [_sum([one.complete() for one in districts])], options)[0]


def outbreak_example(districts: Sequence[Series], options: MethodChoices) -> Outbreak | None:
    day, (first, last) = FEATURES.studies.outbreak_day, FEATURES.studies.outbreak_period
    if not all(one.start <= first and one.end >= day for one in districts):
        return None
    cut = [one.until(last).since(first) for one in districts]
    *curves, country = run_method("districts", cut, replace(options, window=1))
    (pooled,) = run_method("fraser", [_sum(cut)], options)
    index = (day - first) // DAY
    if np.isnan(country.r[index] + pooled.r[index]):
        return None
    cases = np.nan_to_num([one.counts[index] for one in cut])
    top = int(cases.argmax())
    share = float(cases[top] / cases.sum())
    return Outbreak(
        country, pooled, day, index, cut[top].region, share, float(curves[top].r[index])
    )


def _sum(series: Sequence[Series]) -> Series:
    total = sum_reported(panel_of(series, one_calendar=True).counts)
    return Series(POOLED_REGION, min(one.start for one in series), total)
