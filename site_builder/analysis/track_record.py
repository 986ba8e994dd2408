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
from site_builder.analysis.assumptions import Assumptions, Request, Step
from site_builder.analysis.backtest import SCORED_WEEKS, ForecastLog, cut_off, slide, weeks_between
from site_builder.analysis.jobs import Job, JobPool
from site_builder.analysis.linked_forecasts import (
    cases_beside,
    deaths_forecasts,
    model_without_districts,
)
from site_builder.analysis.pipeline import SEPARATE_KINDS, placed
from site_builder.methods.forecast.deaths import Pair
from site_builder.methods.forecast.history import WEEKS_READ, as_counts
from site_builder.methods.forecast.learned import WEEKS_COMPARED
from site_builder.methods.forecast.run import is_for_learned
from site_builder.methods.forecast.scores import (
    FEWEST_COUNTS,
    ForecastRecord,
    PastForecasts,
    combined,
    record_of,
    weeks_around,
)
from site_builder.model.dataset import Dataset
from site_builder.model.series import DAILY, DAY, TOTAL, WEEKLY, Series

log = logging.getLogger(__name__)

SUNDAY = 6
# The weeks that a source must have before its first forecast is scored.
FEWEST_WEEKS = 4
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
    assumptions: Mapping[str, Assumptions],
    archive: Path | None,
    model: str | None,
    pool: JobPool,
) -> TrackRecordJobs:
    """Hindsight has a job for each subject, so that a source without news stays in the cache."""
    model = model_without_districts(model)
    groups = _by_subject(dataset, assumptions)
    continued = {status.continues for status in dataset.sources.values()}
    replaced = continued - {key for key, status in dataset.sources.items() if status.live}
    hindsight = {
        subject: pool.submit(_of_deaths, _with_cases(own, groups, dataset), assumed, model)
        if subject.signal == "deaths"
        else pool.submit(_of_cases, own, assumed, model)
        for subject, own in groups.items()
        if subject.source not in replaced
        for assumed in [assumptions[subject.disease]]
    }
    series = [one for own in groups.values() for one in own]
    if not archive or not series:
        return TrackRecordJobs(None, hindsight)
    last = max(one.end for one in series)
    builds = weekly_builds(archive, _weeks_before(last, SCORED_WEEKS), last)
    return TrackRecordJobs(pool.submit(_of_archive, builds, series) if builds else None, hindsight)


def _by_subject(
    dataset: Dataset, assumptions: Mapping[str, Assumptions]
) -> dict[Subject, list[Series]]:
    """The series that the site forecasts, the largest place first."""
    groups: dict[Subject, list[Series]] = {}
    every = dataset.series + dataset.deaths
    for one in sorted(every, key=lambda one: -(dataset.places[one.region].population or 0)):
        is_large = dataset.places[one.region].kind not in SEPARATE_KINDS and one.group == TOTAL
        if is_large and one.disease in assumptions and one.complete().counts.size:
            complete = placed(replace(one.complete(), revisions=None), dataset, assumptions)
            first = _weeks_before(complete.end, SCORED_WEEKS + WEEKS_COMPARED)
            groups.setdefault(_subject(one), []).append(complete.since(first + DAY))
    return groups


def _with_cases(
    deaths: Sequence[Series], groups: Mapping[Subject, list[Series]], dataset: Dataset
) -> list[Pair]:
    """The cases of the deaths' own file, which are dated alike, or else the newest."""
    cases = [
        one
        for subject, own in groups.items()
        if (subject.disease, subject.signal) == (deaths[0].disease, "cases")
        for one in own
    ]
    newest = {one.region: one for one in sorted(cases, key=lambda one: one.end)}
    return [(cases_beside(one, dataset) or newest.get(one.region), one) for one in deaths]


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


def _of_cases(series: Sequence[Series], assumed: Assumptions, model: str) -> Hindsight:
    is_learned = is_for_learned(series[0], model, assumed.disease if assumed.named else None)
    days, chosen = _sample(series, MOST_LEARNED_REGIONS if is_learned else MOST_OTHER_REGIONS)
    log, request = ForecastLog(), Request(Step.FORECAST, model=model)
    dataset = Dataset.of_table(chosen) if chosen else Dataset()
    for day, result in slide(dataset, {assumed.disease.key: assumed}, days, request):
        log.add_result(day, result, since=_weeks_before(day, 1) + DAY)
    return _hindsight(list(log.beside(chosen).values()))


def _of_deaths(pairs: Sequence[Pair], assumed: Assumptions, model: str) -> Hindsight:
    days, chosen = _sample([deaths for _, deaths in pairs], MOST_OTHER_REGIONS)
    log = ForecastLog()
    for day in days:
        cut = [(cases, cut_off(deaths, day)) for cases, deaths in pairs if deaths in chosen]
        cut = [pair for pair in cut if pair[1].counts.size and pair[1].end > _weeks_before(day, 1)]
        made = deaths_forecasts(cut, {}, assumed.choices(), model)
        for (_, deaths), forecast in zip(cut, made, strict=True):
            log.add(day, deaths, forecast)
    return _hindsight(list(log.beside(chosen).values()))


def _sample(series: Sequence[Series], most: int) -> tuple[list[date], list[Series]]:
    """The days of the last year to forecast from, and the largest places that can be scored."""
    newest = max(series, key=lambda one: one.end)
    weekday = SUNDAY if newest.cadence == DAILY else newest.end.weekday()
    first = max(
        _weeks_before(newest.end, SCORED_WEEKS),
        min(one.start for one in series) + (FEWEST_WEEKS * WEEKLY - 1) * DAY,
    )
    days = weeks_between(first, _weeks_before(newest.end, 1), weekday, EVERY_NTH_WEEK)

    def has_counts(one: Series) -> bool:
        weeks = weeks_around(one, days)[:, WEEKS_READ - 1] / as_counts(one)[1]
        return bool((weeks.round(6) >= FEWEST_COUNTS).any())

    chosen = list(islice(filter(has_counts, series), most))
    return days if chosen else [], chosen


def _hindsight(found: Sequence[PastForecasts]) -> Hindsight:
    """The replay needs something to show: at least half as many forecasts as any place has."""
    records = [record_of(past) for past in found]
    sizes = [each.total.forecasts for each in records]
    shown = (past for past, size in zip(found, sizes, strict=True) if 2 * size >= max(*sizes, 1))
    return Hindsight(combined(records), next(shown, None))


def _weeks_before(day: date, weeks: int) -> date:
    return day - weeks * WEEKLY * DAY
