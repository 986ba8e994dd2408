"""Hands a disease's series to the workers, so that a source without news stays in the cache."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

from site_builder.analysis.comparisons import Outbreak, outbreak_example, pooled_r
from site_builder.analysis.estimates import (
    EstimatedSeries,
    choices_for,
    district_estimates,
    settled_by,
    trend_estimates,
    world_estimate,
)
from site_builder.analysis.jobs import Job, JobPool
from site_builder.methods.rt.run import RSeries
from site_builder.model.dataset import Dataset
from site_builder.model.disease import Disease
from site_builder.model.series import Series

# Small enough to keep every core busy, large enough for the estimators' array arithmetic.
SERIES_PER_JOB = 64
Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class DistrictAnalysis:
    """A country's R from its districts, and from their pooled counts."""

    disease: str
    country: str
    by_districts: RSeries
    pooled: RSeries
    outbreak: Outbreak | None


@dataclass(frozen=True, eq=False)
class DistrictJobs:
    disease: str
    country: str
    estimates: Job[tuple[list[EstimatedSeries], RSeries | None]]
    pooled: Job[RSeries]
    outbreak: Job[Outbreak | None]

    def result(self) -> tuple[list[EstimatedSeries], DistrictAnalysis | None]:
        own, country = self.estimates.result()
        if country is None:
            return own, None
        compared = country, self.pooled.result(), self.outbreak.result()
        return own, DistrictAnalysis(self.disease, self.country, *compared)


@dataclass(frozen=True, eq=False)
class EstimationJobs:
    large: list[Job[list[EstimatedSeries]]] = field(default_factory=list)
    districts: list[DistrictJobs] = field(default_factory=list)

    def result(self) -> tuple[list[EstimatedSeries], list[DistrictAnalysis]]:
        """A place's estimates come in the order of the disease's sources."""
        small = [jobs.result() for jobs in self.districts]
        parts = [*(job.result() for job in self.large), *(own for own, _ in small)]
        return [each for part in parts for each in part], [found for _, found in small if found]


def submit_estimates(
    disease: Disease, sources: Sequence[str], dataset: Dataset, pool: JobPool, today: date
) -> EstimationJobs:
    jobs = EstimationJobs()
    for series in _alike(disease.key, sources, dataset):
        by_kind = defaultdict(list)
        for one in series:
            kind = dataset.places[one.region].kind
            by_kind[kind if kind in ("world", "district") else "large"].append(one)
        large, options = by_kind["large"], choices_for(disease, series[0].signal)
        if by_kind["district"]:
            jobs.districts.append(_submit_districts(disease, by_kind["district"], dataset, pool))
        for own in _shares(large):
            jobs.large.append(pool.submit(trend_estimates, own, disease, _settled(own, today)))
        jobs.large.extend(pool.submit(world_estimate, w, large, options) for w in by_kind["world"])
    return jobs


def batches(items: list[Item]) -> list[list[Item]]:
    return [items[at : at + SERIES_PER_JOB] for at in range(0, len(items), SERIES_PER_JOB)]


def _alike(disease: str, sources: Sequence[str], dataset: Dataset) -> Iterator[list[Series]]:
    """The series of each source and signal."""
    found: dict[str, dict[str, list[Series]]] = {source: {} for source in sources}
    for one in dataset.series:
        if one.disease == disease and one.source in found:
            found[one.source].setdefault(one.signal.kind, []).append(one)
    return (series for by_signal in found.values() for series in by_signal.values())


def _settled(series: list[Series], today: date) -> date:
    """Series that have ended cannot lead, and need not be estimated again each month."""
    day = settled_by(today)
    return day if any(one.end >= day for one in series) else date.max


def _shares(series: list[Series]) -> list[list[Series]]:
    """A nowcast learns from all of a source's places at once."""
    return [series] if any(one.revisions for one in series) else batches(series)


def _submit_districts(
    disease: Disease, series: list[Series], dataset: Dataset, pool: JobPool
) -> DistrictJobs:
    options = choices_for(disease, series[0].signal)
    above = dataset.ancestors_of(dataset.places[series[0].region])
    return DistrictJobs(
        disease.key,
        above[-1].code if above else "",
        pool.submit(district_estimates, series, options),
        pool.submit(pooled_r, series, options),
        pool.submit(outbreak_example, series, options),
    )
