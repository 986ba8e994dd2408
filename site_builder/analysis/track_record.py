"""How the last year's verdicts, nowcasts and forecasts fared, in advance and in hindsight."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from site_builder.analysis.archived_forecasts import (
    ArchivedBuild,
    PastVerdict,
    archived_forecasts,
    archived_verdicts,
    weekly_builds,
)
from site_builder.analysis.assumptions import Assumptions, Request, Step
from site_builder.analysis.backtest import (
    SCORED_WEEKS,
    ForecastLog,
    cut_off,
    nowcast_record,
    releases_between,
    slide,
    weeks_between,
)
from site_builder.analysis.headline import TrendCategory
from site_builder.analysis.jobs import Job, JobPool
from site_builder.analysis.linked_forecasts import (
    cases_beside,
    deaths_forecasts,
    model_without_districts,
)
from site_builder.analysis.pipeline import SEPARATE_KINDS, placed
from site_builder.methods.forecast.deaths import Pair
from site_builder.methods.forecast.history import WEEKS_READ, as_counts, last_days
from site_builder.methods.forecast.learned_inputs import WEEKS_COMPARED
from site_builder.methods.forecast.run import is_for_learned
from site_builder.methods.forecast.scores import (
    FEWEST_COUNTS,
    ForecastRecord,
    PastForecasts,
    combined,
    record_of,
    weeks_around,
)
from site_builder.methods.nowcast.scores import SETTLING, NowcastRecord
from site_builder.model.dataset import Dataset
from site_builder.model.series import DAILY, DAY, TOTAL, WEEKLY, Series

log = logging.getLogger(__name__)

SUNDAY = 6
# The weeks that a source must have before its first forecast is scored.
FEWEST_WEEKS = 4
# These bound the cost of hindsight, which grows with the days more than with the regions.
EVERY_NTH_WEEK, MOST_LEARNED_REGIONS, MOST_OTHER_REGIONS = 2, 20, 4
VERDICT_EVERY, VERDICT_REGIONS, VERDICT_WEEKS_READ = 8, 6, 52
NOWCAST_RELEASES, NOWCAST_REGIONS = 10, 15
# A verdict is scored if the two weeks that it is held against have so many counts together.
FEWEST_TO_COMPARE = 40
# Fewer verdicts than this give no share.
FEWEST_VERDICTS = 10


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


@dataclass(frozen=True)
class VerdictScore:
    """How often a verdict was given, and how often the reports then rose."""

    verdict: TrendCategory
    given: int
    rose: int

    @property
    def came_true(self) -> float | None:
        """None for one that names no direction."""
        if self.given < FEWEST_VERDICTS or not self.verdict.direction:
            return None
        return (self.rose if self.verdict.direction > 0 else self.given - self.rose) / self.given


Records = dict[Subject, ForecastRecord]
# How often each verdict was followed by a rise, or not, in the series of each subject.
Outcomes = Counter[tuple[Subject, TrendCategory, bool]]


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """It holds only the subjects of which something was scored."""

    in_advance: Records
    in_hindsight: Records
    replays: dict[Subject, PastForecasts]
    verdicts_in_advance: Outcomes
    verdicts_in_hindsight: Outcomes
    nowcasts: dict[Subject, NowcastRecord]

    def subjects(self, disease: str) -> list[Subject]:
        return sorted(
            each for each in self.in_advance | self.in_hindsight if each.disease == disease
        )

    @staticmethod
    def of_disease(records: Records, disease: str) -> ForecastRecord:
        return combined(own for subject, own in records.items() if subject.disease == disease)

    @staticmethod
    def verdict_scores(outcomes: Outcomes) -> list[VerdictScore]:
        """From growing to declining, over all diseases."""
        counts: Counter[tuple[TrendCategory, bool]] = Counter()
        for (_, verdict, rose), times in outcomes.items():
            counts[verdict, rose] += times
        return [
            VerdictScore(verdict, given, counts[verdict, True])
            for verdict in TrendCategory
            if (given := counts[verdict, True] + counts[verdict, False])
        ]


@dataclass(frozen=True, eq=False)
class TrackRecordJobs:
    archived: Job[tuple[Records, Outcomes, list[Path]]] | None
    hindsight: dict[Subject, Job[Hindsight]]
    verdicts: list[Job[Outcomes]]
    nowcasts: dict[Subject, Job[NowcastRecord]]

    def result(self) -> TrackRecord:
        in_advance, said, damaged = self.archived.result() if self.archived else ({}, Counter(), [])
        for folder in damaged:
            log.warning("%s: it cannot be read whole, and is not all in the track record", folder)
        found = {subject: job.result() for subject, job in self.hindsight.items()}
        return TrackRecord(
            in_advance,
            {subject: each.record for subject, each in found.items() if each.record},
            {subject: each.replay for subject, each in found.items() if each.replay},
            said,
            sum((job.result() for job in self.verdicts), Counter()),
            {subject: own for subject, job in self.nowcasts.items() if (own := job.result())},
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
    current = {subject: own for subject, own in groups.items() if subject.source not in replaced}
    hindsight = {
        subject: pool.submit(_of_deaths, _with_cases(own, groups, dataset), assumed, model)
        if subject.signal == "deaths"
        else pool.submit(_of_cases, own, assumed, model)
        for subject, own in current.items()
        for assumed in [assumptions[subject.disease]]
    }
    verdicts = [
        pool.submit(_of_verdicts, sample, assumed)
        for disease, assumed in assumptions.items()
        if (sample := _largest_places(disease, current, dataset)).series
    ]
    logged = {one.key: one for one in dataset.series if one.revisions}
    nowcasts = {
        subject: pool.submit(_of_nowcasts, own[:NOWCAST_REGIONS], assumptions[subject.disease])
        for subject, every in current.items()
        if (own := [placed(logged[s.key], dataset, assumptions) for s in every if s.key in logged])
    }
    series, archived = [one for own in groups.values() for one in own], None
    if archive and series:
        last = max(one.end for one in series)
        if builds := weekly_builds(archive, _weeks_before(last, SCORED_WEEKS), last):
            archived = pool.submit(_of_archive, builds, series)
    return TrackRecordJobs(archived, hindsight, verdicts, nowcasts)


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


def _largest_places(
    disease: str, groups: Mapping[Subject, list[Series]], dataset: Dataset
) -> Dataset:
    """Those of each source that went on into the last year, each with all its signals."""
    own = [s for key, s in groups.items() if key.disease == disease and key.signal != "deaths"]
    last = max((one.end for series in own for one in series), default=date.max)
    first = _weeks_before(last, SCORED_WEEKS)
    own = [[one for one in series if np.nansum(one.since(first).counts) > 0] for series in own]
    codes = {one.region for series in own for one in series[:VERDICT_REGIONS]}
    recent = {
        one.key: one.since(_weeks_before(one.end, SCORED_WEEKS + VERDICT_WEEKS_READ) + DAY)
        for series in own
        for one in series
        if one.region in codes
    }
    # In the dataset's order, which says which of two equally good signals leads.
    series = [recent[one.key] for one in dataset.series if one.key in recent]
    sources = {one.source: replace(dataset.sources[one.source], overdue=False) for one in series}
    return Dataset({code: dataset.places[code] for code in sorted(codes)}, sources, series)


def _subject(series: Series) -> Subject:
    return Subject(series.disease, series.source, series.signal.kind)


def _of_archive(
    builds: Sequence[ArchivedBuild], series: Sequence[Series]
) -> tuple[Records, Outcomes, list[Path]]:
    found, damaged = archived_forecasts(builds, series)
    records: Records = {}
    for past in found:
        if record := record_of(past):
            subject = _subject(past.series)
            records[subject] = records.get(subject, ForecastRecord()) + record
    said, unread = archived_verdicts(builds, series)
    return records, _outcomes(said), sorted({*damaged, *unread})


def _of_verdicts(dataset: Dataset, assumed: Assumptions) -> Outcomes:
    final, last = {one.key: one for one in dataset.series}, max(one.end for one in dataset.series)
    first, said = _weeks_before(last, SCORED_WEEKS), []
    days = weeks_between(first, _weeks_before(last, 1), SUNDAY, VERDICT_EVERY)
    request = Request(Step.ESTIMATE | Step.SUMMARISE, trends_only=True)
    for day, result in slide(dataset, {assumed.disease.key: assumed}, days, request):
        for each in result.summaries.get(assumed.disease.key, {}).values():
            if (reported := each.headline.last_report) and reported > _weeks_before(day, 1):
                lead = final[each.lead.newest.series.key]
                said.append(PastVerdict(lead, reported, each.headline.verdict))
    return _outcomes(said)


def _outcomes(said: Iterable[PastVerdict]) -> Outcomes:
    """Was the week after the last report above the week before it? Equal weeks do not count."""
    found: Outcomes = Counter()
    unit_of = cache(lambda series: as_counts(series)[1])
    for series, last_report, verdict in said:
        if verdict.direction or verdict == TrendCategory.NO_CLEAR_CHANGE:
            before, after = weeks_around(series, [last_report])[0, [WEEKS_READ - 2, WEEKS_READ]]
            if before + after >= FEWEST_TO_COMPARE * unit_of(series) and before != after:
                found[_subject(series), verdict, bool(after > before)] += 1
    return found


def _of_nowcasts(series: Sequence[Series], assumed: Assumptions) -> NowcastRecord:
    """From releases that are spread over the last year, and old enough to have settled."""
    last = max(releases_between(series, date.min, date.max), default=date.max)
    days = releases_between(series, _weeks_before(last, SCORED_WEEKS), last - SETTLING)
    chosen = np.linspace(len(days) - 1, 0, min(len(days), NOWCAST_RELEASES)).round().astype(int)
    return nowcast_record(series, assumed, [days[at] for at in chosen])


def _of_cases(series: Sequence[Series], assumed: Assumptions, model: str) -> Hindsight:
    is_learned = is_for_learned(series[0], model, assumed.disease if assumed.named else None)
    days, chosen = _sample(series, MOST_LEARNED_REGIONS if is_learned else MOST_OTHER_REGIONS)
    log, request = ForecastLog(), Request(Step.FORECAST, model=model)
    for day in days:
        if current := [one for one in chosen if _reports_in_week_to(day, one)]:
            dataset = Dataset.of_table(current)
            log.add_result(*next(slide(dataset, {assumed.disease.key: assumed}, [day], request)))
    return _hindsight(list(log.beside(chosen).values()))


def _of_deaths(pairs: Sequence[Pair], assumed: Assumptions, model: str) -> Hindsight:
    days, chosen = _sample([deaths for _, deaths in pairs], MOST_OTHER_REGIONS)
    log = ForecastLog()
    for day in days:
        current = (p for p in pairs if p[1] in chosen and _reports_in_week_to(day, p[1]))
        cut = [(cases, cut_off(deaths, day)) for cases, deaths in current]
        made = deaths_forecasts(cut, {}, {}, assumed.choices(), model)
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


def _reports_in_week_to(day: date, series: Series) -> bool:
    return bool(np.isfinite(last_days(series.counts, series, day, WEEKLY)).any())


def _weeks_before(day: date, weeks: int) -> date:
    return day - weeks * WEEKLY * DAY
