"""How the last year's forecasts fared: those in the archive, and those made in hindsight."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from site_builder.analysis.archived_forecasts import (
    ArchivedBuild,
    archived_forecasts,
    weekly_builds,
)
from site_builder.analysis.jobs import Job, JobPool
from site_builder.analysis.linked_forecasts import model_without_districts
from site_builder.methods.forecast.backtest import (
    Cutoffs,
    backtest_cases,
    backtest_deaths,
    cutoffs_of,
)
from site_builder.methods.forecast.deaths import Pair
from site_builder.methods.forecast.learned import WEEKS_COMPARED
from site_builder.methods.forecast.run import is_for_learned
from site_builder.methods.forecast.scores import ForecastRecord, PastForecasts, combined, record_of
from site_builder.model.dataset import Dataset
from site_builder.model.disease import Disease
from site_builder.model.series import DAY, WEEKLY, Series

log = logging.getLogger(__name__)

SCORED_WEEKS = 53
# These bound the cost of hindsight. The learned model takes all regions in one step.
EVERY_NTH_WEEK, MOST_LEARNED_REGIONS, MOST_OTHER_REGIONS = 2, 60, 6


class Subject(NamedTuple):
    """What is forecast together."""

    disease: str
    source: str
    signal: str


@dataclass(frozen=True, eq=False)
class Hindsight:
    """`replay` holds the forecasts of the largest place."""

    record: ForecastRecord
    replay: PastForecasts | None


Records = dict[Subject, ForecastRecord]


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """It holds only the subjects of which something was scored."""

    in_advance: Records
    in_hindsight: Records
    replays: dict[Subject, PastForecasts]

    def subjects(self, disease: str) -> list[Subject]:
        return sorted(
            each for each in self.in_advance | self.in_hindsight if each.disease == disease
        )

    @staticmethod
    def of_disease(records: Records, disease: str) -> ForecastRecord:
        return combined(own for subject, own in records.items() if subject.disease == disease)


@dataclass(frozen=True, eq=False)
class TrackRecordJobs:
    archived: Job[tuple[Records, list[Path]]] | None
    hindsight: dict[Subject, Job[Hindsight]]

    def result(self) -> TrackRecord:
        in_advance, damaged = self.archived.result() if self.archived else ({}, [])
        for folder in damaged:
            log.warning("%s: its forecasts cannot be read, and are not in the track record", folder)
        found = {subject: job.result() for subject, job in self.hindsight.items()}
        return TrackRecord(
            in_advance,
            {subject: each.record for subject, each in found.items() if each.record},
            {subject: each.replay for subject, each in found.items() if each.replay},
        )


def submit_track_record(
    dataset: Dataset,
    diseases: Mapping[str, Disease],
    archive: Path | None,
    model: str | None,
    pool: JobPool,
) -> TrackRecordJobs:
    """Hindsight has a job for each subject, so that a source without news stays in the cache."""
    model = model_without_districts(model)
    groups = _by_subject(dataset, diseases)
    continued = {status.continues for status in dataset.sources.values()}
    replaced = continued - {key for key, status in dataset.sources.items() if status.live}
    hindsight = {
        subject: pool.submit(_of_deaths, _with_cases(own, groups), model)
        if subject.signal == "deaths"
        else pool.submit(_of_cases, own, model, diseases[subject.disease])
        for subject, own in groups.items()
        if subject.source not in replaced
    }
    series = [one for own in groups.values() for one in own]
    if not archive or not series:
        return TrackRecordJobs(None, hindsight)
    last = max(one.end for one in series)
    builds = weekly_builds(archive, _weeks_before(last, SCORED_WEEKS), last)
    return TrackRecordJobs(pool.submit(_of_archive, builds, series) if builds else None, hindsight)


def _by_subject(dataset: Dataset, diseases: Mapping[str, Disease]) -> dict[Subject, list[Series]]:
    """The largest place first. The world's sum and the districts have no forecasts."""
    groups: dict[Subject, list[Series]] = {}
    every = dataset.series + dataset.deaths
    for one in sorted(every, key=lambda one: -(dataset.places[one.region].population or 0)):
        if dataset.places[one.region].kind in ("world", "district") or one.disease not in diseases:
            continue
        if (complete := replace(one.complete(), revisions=None)).counts.size:
            first = _weeks_before(complete.end, SCORED_WEEKS + WEEKS_COMPARED)
            groups.setdefault(_subject(one), []).append(complete.since(first + DAY))
    return groups


def _with_cases(deaths: Sequence[Series], groups: Mapping[Subject, list[Series]]) -> list[Pair]:
    """The cases of the deaths' own file, which are dated alike, or else the newest."""
    disease, source, _ = _subject(deaths[0])
    cases = [
        one
        for subject, own in groups.items()
        if (subject.disease, subject.signal) == (disease, "cases")
        for one in own
    ]
    best = {one.region: one for one in sorted(cases, key=lambda c: (c.source == source, c.end))}
    return [(best.get(one.region), one) for one in deaths]


def _subject(series: Series) -> Subject:
    return Subject(series.disease, series.source, series.signal.kind)


def _of_archive(
    builds: Sequence[ArchivedBuild], series: Sequence[Series]
) -> tuple[Records, list[Path]]:
    found, damaged = archived_forecasts(builds, series)
    records: Records = {}
    for past in found:
        if record := record_of(past):
            subject = _subject(past.series)
            records[subject] = records.get(subject, ForecastRecord()) + record
    return records, damaged


def _of_cases(series: Sequence[Series], model: str, disease: Disease) -> Hindsight:
    most = MOST_LEARNED_REGIONS if is_for_learned(series[0], model, disease) else MOST_OTHER_REGIONS
    return _hindsight(backtest_cases(_cutoffs(series, most), series, model, disease))


def _of_deaths(pairs: Sequence[Pair], model: str) -> Hindsight:
    cutoffs = _cutoffs([deaths for _, deaths in pairs], MOST_OTHER_REGIONS)
    return _hindsight(backtest_deaths(cutoffs, pairs, model))


def _cutoffs(series: Sequence[Series], most: int) -> Cutoffs:
    first = _weeks_before(max(one.end for one in series), SCORED_WEEKS)
    found = ((one, days) for one in series if (days := cutoffs_of(one, first, EVERY_NTH_WEEK)))
    return dict(islice(found, most))


def _hindsight(found: Sequence[PastForecasts]) -> Hindsight:
    """The replay needs something to show: at least half as many forecasts as any place has."""
    most = max((len(past.cutoffs) for past in found), default=0)
    replay = next((past for past in found if 2 * len(past.cutoffs) >= most), None)
    return Hindsight(combined(map(record_of, found)), replay)


def _weeks_before(day: date, weeks: int) -> date:
    return day - weeks * WEEKLY * DAY
