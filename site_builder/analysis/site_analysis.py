"""All that is computed for a site: the pipeline's result, and what the pages on methods add."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path

from site_builder.analysis.assumptions import Assumptions, Request
from site_builder.analysis.comparisons import (
    Comparison,
    Outbreak,
    Sensitivity,
    compare_methods,
    outbreak_example,
    pooled_r,
    sensitivity_of,
    with_official,
)
from site_builder.analysis.history import Followed, changes_of
from site_builder.analysis.jobs import Job, JobPool, run_all
from site_builder.analysis.linked_forecasts import model_without_districts
from site_builder.analysis.notes import on_screening
from site_builder.analysis.pipeline import Result, analyse
from site_builder.analysis.summaries import DiseaseSummary, PlaceSummary
from site_builder.analysis.track_record import TrackRecord, submit_track_record
from site_builder.config.features import FEATURES
from site_builder.config.owner import Config
from site_builder.methods.forecast.registry import DEFAULT_MODEL
from site_builder.methods.rt.run import POOLED_REGION, RSeries
from site_builder.model.dataset import EVERYWHERE, Dataset, Intervention, PublishedR
from site_builder.model.errors import Note
from site_builder.model.series import DAILY, Series, SeriesKey
from site_builder.studies import scoreboard, seir, steps, torus
from site_builder.studies.steps import paper_options

# Small enough to keep every core busy, large enough for the estimators' array arithmetic.
SERIES_PER_JOB = 64

Summaries = dict[str, DiseaseSummary]


@dataclass(frozen=True, eq=False)
class Studies:
    seir: seir.SeirStudy
    steps: steps.StepStudy
    scoreboard: scoreboard.Scoreboard
    torus: torus.TorusStudy


@dataclass(frozen=True, eq=False)
class DistrictAnalysis:
    """A country's R from its districts, and from their pooled counts."""

    disease: str
    country: str
    by_districts: RSeries
    pooled: RSeries
    outbreak: Outbreak | None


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
    # For the owner of a table: the pages of a public source say such things themselves.
    notes: list[Note]


def analyse_site(
    dataset: Dataset,
    config: Config,
    assumptions: Mapping[str, Assumptions],
    today: date,
    pool: JobPool,
    archive: Path | None = None,
) -> Analysis:
    """`assumptions` are by disease, the owner's choice first."""
    dataset = _as_followed(dataset, config)
    recorded = dataset, assumptions, archive, config.forecast_model, pool
    records = cache(lambda: submit_track_record(*recorded))
    result = analyse(dataset, assumptions, today, Request(model=_model(config)), pool, records)
    followed = [key for key in assumptions if key in result.summaries]
    first = result.summaries[followed[0]], assumptions[followed[0]]
    compared, sensitivity = _submit_comparisons(*first, pool), _submit_sensitivity(*first, pool)
    summaries = {k: _with_changes(result.summaries[k], assumptions[k], pool) for k in followed}
    return Analysis(
        summaries,
        _by_place(summaries),
        _comparisons_from(compared, dataset.official_r),
        _districts(result, dataset, assumptions, pool),
        sensitivity.result() if sensitivity else None,
        records().result(),
        submit_studies(pool)(),
        list(on_screening(result, Request())) if config.cases else [],
    )


def submit_studies(pool: JobPool) -> Callable[[], Studies]:
    """They need no data, so the workers can do them while the sources are read."""
    board, spread = pool.submit(scoreboard.study), pool.submit(torus.study)
    epidemic, step = pool.submit(seir.study), pool.submit(steps.study)
    return lambda: Studies(epidemic.result(), step.result(), board.result(), spread.result())


def _model(config: Config) -> str:
    """An owner's table has no districts."""
    chosen = config.forecast_model or DEFAULT_MODEL
    return model_without_districts(chosen) if config.cases else chosen


def _as_followed(dataset: Dataset, config: Config) -> Dataset:
    """The series in the order of each disease's sources, and the owner's measures."""
    pairs = ((key, source) for key, each in config.diseases.items() for source in each.sources)
    order = {pair: at for at, pair in enumerate(pairs)}
    series = [one for one in dataset.series if (one.disease, one.source) in order]
    measures = {code: list(own) for code, own in dataset.interventions.items()}
    for each in reversed(config.interventions):
        own = Intervention(each.date, each.end, labels=each.label, disease=each.disease)
        for code in [EVERYWHERE] if each.regions is None else each.regions:
            measures.setdefault(code, []).insert(0, own)
    series.sort(key=lambda one: order[one.disease, one.source])
    beside = [one for one in dataset.series if (one.disease, one.source) not in order]
    return replace(dataset, series=series, beside_deaths=beside, interventions=measures)


def _with_changes(summaries: Summaries, assumed: Assumptions, pool: JobPool) -> Summaries:
    """By source, so that one without news stays in the cache."""
    alike: dict[SeriesKey, list[DiseaseSummary]] = {}
    for each in summaries.values():
        if each.lead.is_living and each.place.kind not in ("world", "district", "area"):
            alike.setdefault(each.lead.newest.series.key._replace(place=""), []).append(each)
    calls = [
        ([*map(_followed, own)], assumed.choices(own[0].lead.signal)) for own in alike.values()
    ]
    return summaries | {
        each.place.code: replace(each, changes=changes)
        for own, found in zip(alike.values(), run_all(changes_of, calls, pool), strict=True)
        for each, changes in zip(own, found, strict=True)
    }


def _followed(summary: DiseaseSummary) -> Followed:
    series = summary.lead.newest, summary.level_signal.newest
    return Followed.of(summary.place, summary.headline, *series, summary.joint)


def _districts(
    result: Result, dataset: Dataset, assumptions: Mapping[str, Assumptions], pool: JobPool
) -> DistrictAnalysis | None:
    for pooled in (key for key in result.r if key.place == POOLED_REGION):
        series = [
            each.series
            for key, each in result.estimates.items()
            if key._replace(place=POOLED_REGION) == pooled
            and dataset.places[key.place].kind == "district"
        ]
        if series:
            choices = assumptions[pooled.disease].choices(series[0].signal)
            jobs = (
                pool.submit(pooled_r, series, choices),
                pool.submit(outbreak_example, series, choices),
            )
            above = dataset.ancestors_of(dataset.places[series[0].region])
            country = above[-1].code if above else ""
            found = result.r[pooled], jobs[0].result(), jobs[1].result()
            return DistrictAnalysis(pooled.disease, country, *found)
    return None


def _submit_comparisons(
    summaries: Summaries, assumed: Assumptions, pool: JobPool
) -> list[Job[list[Comparison]]]:
    """By source, so that a closed one stays in the cache."""
    by_source: dict[str, list[Series]] = {}
    for summary in summaries.values():
        series = _first_series(summary)
        counted_daily = series.cadence == DAILY and not series.signal.is_rate
        if counted_daily and summary.place.kind not in ("district", "world"):
            by_source.setdefault(series.source, []).append(series)
    papers = paper_options() if assumed.disease.key == FEATURES.studies.disease else {}
    return [
        pool.submit(
            compare_methods, own[at : at + SERIES_PER_JOB], assumed.choices(own[0].signal), papers
        )
        for own in by_source.values()
        for at in range(0, len(own), SERIES_PER_JOB)
    ]


def _comparisons_from(
    jobs: list[Job[list[Comparison]]], official: PublishedR | None
) -> dict[str, Comparison]:
    """By the place's code."""
    found = {each.series.region: each for job in jobs for each in job.result()}
    own = found.get(official.region) if official else None
    if official and own and own.series.disease == official.disease:
        found[official.region] = with_official(own, official)
    return found


def _submit_sensitivity(
    summaries: Summaries, assumed: Assumptions, pool: JobPool
) -> Job[Sensitivity] | None:
    summary = summaries.get(FEATURES.studies.region)
    is_studied = assumed.disease.key == FEATURES.studies.disease
    if not is_studied or not summary or summary.place.kind == "own":
        return None
    series = _first_series(summary)
    if series.signal.kind != "cases":
        return None
    return pool.submit(sensitivity_of, series, assumed.choices())


def _first_series(summary: DiseaseSummary) -> Series:
    return summary.primary.shown[0].series.complete()


def _by_place(summaries: Mapping[str, Mapping[str, DiseaseSummary]]) -> dict[str, PlaceSummary]:
    first = {code: each for own in summaries.values() for code, each in own.items()}
    return {
        code: PlaceSummary(
            each.place, each.slug, {key: own[code] for key, own in summaries.items() if code in own}
        )
        for code, each in first.items()
    }
