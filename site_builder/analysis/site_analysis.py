"""All that is computed for a site. Each part is a job, so unchanged data cost nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from site_builder.analysis.comparisons import (
    Comparison,
    Sensitivity,
    compare_methods,
    sensitivity_of,
    with_official,
)
from site_builder.analysis.estimates import EstimatedSeries, choices_for
from site_builder.analysis.estimation import DistrictAnalysis, batches, submit_estimates
from site_builder.analysis.forecasts import submit_outlooks
from site_builder.analysis.jobs import Job, JobPool
from site_builder.analysis.signals import signals_of
from site_builder.analysis.summaries import (
    DiseaseSummary,
    PlaceSummary,
    among_those_reporting,
    disease_summary,
    slugs_of,
)
from site_builder.analysis.track_record import TrackRecord, submit_track_record
from site_builder.config.features import FEATURES
from site_builder.config.owner import Config
from site_builder.model.dataset import Dataset, Intervention, PublishedR
from site_builder.model.disease import Disease
from site_builder.model.place import Place
from site_builder.model.series import DAILY, Series
from site_builder.studies import scoreboard, seir, steps, torus
from site_builder.studies.steps import paper_options


def interventions_in(
    place: Place, disease: str, dataset: Dataset, config: Config
) -> list[Intervention]:
    """A nationwide measure also holds in each state and district."""
    codes = [place.code, *(each.code for each in dataset.ancestors_of(place))]
    found = [
        Intervention(each.date, each.end, labels=each.label, disease=each.disease)
        for each in config.interventions
        if each.regions is None or set(each.regions) & set(codes)
    ]
    found += [each for code in codes for each in dataset.interventions.get(code, ())]
    return sorted((e for e in found if e.disease in (None, disease)), key=lambda each: each.start)


ComparisonJobs = list[Job[list[Comparison]]]


@dataclass(frozen=True, eq=False)
class Studies:
    seir: seir.SeirStudy
    steps: steps.StepStudy
    scoreboard: scoreboard.Scoreboard
    torus: torus.TorusStudy


class StudyJobs:
    def __init__(self, pool: JobPool) -> None:
        self._scoreboard, self._torus = pool.submit(scoreboard.study), pool.submit(torus.study)
        self._seir, self._steps = pool.submit(seir.study), pool.submit(steps.study)

    def result(self) -> Studies:
        simple = self._seir.result(), self._steps.result()
        return Studies(*simple, self._scoreboard.result(), self._torus.result())


def submit_comparisons(
    summaries: Mapping[str, DiseaseSummary], disease: Disease, pool: JobPool
) -> ComparisonJobs:
    """By source, so that a closed one stays in the cache."""
    by_source: dict[str, list[Series]] = {}
    for summary in summaries.values():
        series = _first_series(summary)
        counted_daily = series.cadence == DAILY and not series.signal.is_rate
        if counted_daily and summary.place.kind not in ("district", "world"):
            by_source.setdefault(series.source, []).append(series)
    papers = paper_options() if disease.key == FEATURES.studies.disease else {}
    return [
        pool.submit(compare_methods, batch, choices_for(disease, batch[0].signal), papers)
        for own in by_source.values()
        for batch in batches(own)
    ]


def comparisons_from(jobs: ComparisonJobs, official: PublishedR | None) -> dict[str, Comparison]:
    """By the place's code."""
    found = {each.series.region: each for job in jobs for each in job.result()}
    own = found.get(official.region) if official else None
    if official and own and own.series.disease == official.disease:
        found[official.region] = with_official(own, official)
    return found


def submit_sensitivity(
    summaries: Mapping[str, DiseaseSummary], disease: Disease, pool: JobPool
) -> Job[Sensitivity] | None:
    summary = summaries.get(FEATURES.studies.region)
    if disease.key != FEATURES.studies.disease or not summary or summary.place.kind == "own":
        return None
    series = _first_series(summary)
    if series.signal.kind != "cases":
        return None
    return pool.submit(sensitivity_of, series, choices_for(disease))


def _first_series(summary: DiseaseSummary) -> Series:
    return summary.primary.shown[0].series.complete()


@dataclass(frozen=True, eq=False)
class Analysis:
    """`summaries` are by disease, the owner's choice first, and then by the place's code."""

    summaries: dict[str, dict[str, DiseaseSummary]]
    places: dict[str, PlaceSummary]
    comparisons: dict[str, Comparison]
    districts: DistrictAnalysis | None
    sensitivity: Sensitivity | None
    track_record: TrackRecord
    studies: Studies


def analyse(
    dataset: Dataset, config: Config, pool: JobPool, today: date, archive: Path | None = None
) -> Analysis:
    """Everything is handed to the workers as early as it can be, and collected at the end."""
    keys = sorted(config.diseases, key=lambda key: key != config.lead_disease)
    diseases = {key: config.diseases[key].as_disease(key) for key in keys}
    estimating = {
        key: submit_estimates(disease, config.diseases[key].sources, dataset, pool, today)
        for key, disease in diseases.items()
    }
    studies = StudyJobs(pool)
    records = submit_track_record(dataset, diseases, archive, config.forecast_model, pool)
    slugs = slugs_of({one.region for one in dataset.series})
    outlooks, districts = {}, []
    for key, jobs in estimating.items():
        estimates, own_districts = jobs.result()
        districts += own_districts
        if own := disease_summaries(key, estimates, slugs, dataset, config, today):
            outlooks[key] = submit_outlooks(
                own, diseases[key], dataset, config.forecast_model, pool
            )
    first = next(iter(outlooks))
    compared = submit_comparisons(outlooks[first].summaries, diseases[first], pool)
    sensitivity = submit_sensitivity(outlooks[first].summaries, diseases[first], pool)
    summaries = {key: jobs.result() for key, jobs in outlooks.items()}
    return Analysis(
        summaries,
        _by_place(summaries),
        comparisons_from(compared, dataset.official_r),
        next(iter(districts), None),
        sensitivity.result() if sensitivity else None,
        records.result(),
        studies.result(),
    )


def disease_summaries(
    disease: str,
    estimates: Sequence[EstimatedSeries],
    slugs: Mapping[str, str],
    dataset: Dataset,
    config: Config,
    today: date,
) -> dict[str, DiseaseSummary]:
    by_code: dict[str, list[EstimatedSeries]] = {}
    for each in estimates:
        by_code.setdefault(each.series.region, []).append(each)
    signals = {
        code: signals_of(dataset.places[code], own, dataset.sources, today)
        for code, own in by_code.items()
    }
    every = [each for own in signals.values() for each in own]
    found = {}
    for code, own in signals.items():
        place = dataset.places[code]
        if place.kind == "world":
            own = [among_those_reporting(each, every) for each in own]
        measures = interventions_in(place, disease, dataset, config)
        found[code] = disease_summary(disease, slugs[code], own, measures)
    return found


def _by_place(summaries: Mapping[str, Mapping[str, DiseaseSummary]]) -> dict[str, PlaceSummary]:
    first = {code: each for own in summaries.values() for code, each in own.items()}
    return {
        code: PlaceSummary(
            each.place, each.slug, {key: own[code] for key, own in summaries.items() if code in own}
        )
        for code, each in first.items()
    }
