"""What the pages on methods show: every method side by side, other assumptions, and pooling."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.config.features import FEATURES
from site_builder.methods.rt.delay import AUSTRIAN_SERIAL_INTERVAL
from site_builder.methods.rt.registry import SINGLE_REGION_METHODS
from site_builder.methods.rt.run import POOLED_REGION, MethodChoices, RSeries, panel_of, run_method
from site_builder.model.dataset import PublishedR
from site_builder.model.day_arrays import placed, sum_reported
from site_builder.model.disease import discretise, moments
from site_builder.model.series import DAY, Floats, Series
from site_builder.studies import steps
from site_builder.studies.seir import seir_profile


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
    start = official.start - FEATURES.official_r.delay * DAY
    values = {"": official.r, "_lower": official.lower, "_upper": official.upper}
    added = {
        FEATURES.official_r.key + suffix: placed(column, start, series.start, len(series.counts))
        for suffix, column in values.items()
    }
    return replace(comparison, columns=comparison.columns | added)


def _add(comparison: Comparison, column: str, curve: RSeries, values: Floats) -> None:
    series, values = comparison.series, curve.finished(values)
    comparison.columns[column] = placed(values, curve.start, series.start, len(series.counts))


OTHER_DELAYS = (4, 10, 14)


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Curves by the name of the profile, which comes with its mean and sd, and by the delay."""

    by_profile: dict[str, tuple[RSeries, tuple[float, float]]]
    by_delay: dict[int, RSeries]


def sensitivity_of(series: Series, options: MethodChoices) -> Sensitivity:
    profiles = {
        "site": options.generation_interval,
        "austria": discretise(*AUSTRIAN_SERIAL_INTERVAL),
        "jrc": discretise(*steps.GENERATION_TIME),
        "seir": seir_profile(),
    }
    by_profile = {
        name: (
            run_method("trend", [series], replace(options, generation_interval=each))[0],
            moments(each),
        )
        for name, each in profiles.items()
    }
    own = by_profile["site"][0]
    by_delay = {
        delay: replace(own, start=series.start - delay * DAY)
        for delay in sorted({options.delay, *OTHER_DELAYS})
    }
    return Sensitivity(by_profile, by_delay)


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
