"""The ordinary pipeline, slid over past days: what would have been forecast on each of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.analysis.assumptions import Assumptions, Request, Step
from site_builder.analysis.columns import Columns, stacked
from site_builder.analysis.notes import REASONS
from site_builder.analysis.pipeline import Result, analyse
from site_builder.analysis.table import OwnTable, by_disease, check_steps
from site_builder.ingest.tables import TableFacts
from site_builder.ingest.tables.faults import listed
from site_builder.methods.forecast.history import WEEKS_READ
from site_builder.methods.forecast.scores import (
    ForecastRecord,
    PastForecasts,
    combined,
    record_of,
    scored,
    weeks_around,
)
from site_builder.methods.nowcast.scores import NowcastRecord, newest_week_score
from site_builder.methods.screening import as_reported
from site_builder.model.dataset import Dataset
from site_builder.model.errors import MonitorError, Note
from site_builder.model.progress import Progress
from site_builder.model.results import MEDIAN_AND_95, Forecast, Reason
from site_builder.model.series import DAY, WEEK, Floats, Series, SeriesKey

# The span of a backtest for which none is given, and of the site's track record.
SCORED_WEEKS = 53


@dataclass(frozen=True, eq=False)
class Backtest:
    """That of a user's table. Every forecast whose outcome is known counts, however small."""

    facts: TableFacts
    assumptions: Mapping[str, Assumptions]
    forecasts: dict[SeriesKey, PastForecasts]

    @property
    def record(self) -> ForecastRecord:
        return combined(record_of(past, fewest=0) for past in self.forecasts.values())

    def columns(self) -> Columns:
        return stacked([(key, _rows(past)) for key, past in self.forecasts.items()])


class ForecastLog:
    """Gathers each day's forecasts by series, with the weeks that were known when each was made."""

    def __init__(self) -> None:
        self._made: dict[SeriesKey, list[tuple[date, Forecast, Floats]]] = defaultdict(list)
        self.models: set[str] = set()
        # Why a series last had no forecast.
        self.reasons: dict[SeriesKey, Reason] = {}

    def add(self, day: date, known: Series, forecast: Forecast | Reason | None) -> None:
        if isinstance(forecast, Reason):
            self.reasons[known.key] = forecast
        elif forecast:
            self.models.add(forecast.model)
            weeks = weeks_around(as_reported(known), [forecast.reference_date])[0, :WEEKS_READ]
            self._made[known.key].append((day, forecast, weeks))

    def add_result(self, day: date, result: Result, since: date = date.min) -> None:
        """Those of the series that had reported on or after `since`."""
        for key, known in result.known.items():
            if known.counts.size and known.end >= since:
                self.add(day, known, result.forecasts.get(key))

    def beside(self, series: Iterable[Series]) -> dict[SeriesKey, PastForecasts]:
        """`series` are as known today. Those that were never forecast are left out."""
        return {
            one.key: PastForecasts(
                one,
                [forecast.reference_date for _, forecast, _ in made],
                np.array([forecast.quantiles for _, forecast, _ in made]),
                np.array([weeks for *_, weeks in made]),
                [day for day, *_ in made],
            )
            for one in series
            if (made := self._made.get(one.key))
        }


def slide(
    dataset: Dataset,
    assumptions: Mapping[str, Assumptions],
    days: Iterable[date],
    request: Request,
    incomplete: int = 0,
) -> Iterator[tuple[date, Result]]:
    """A series with revisions is taken as it was published by each day. Any other is cut off at
    that day, and its last `incomplete` reports are then treated as such."""

    def on(day: date, series: Iterable[Series]) -> list[Series]:
        found = (one if one.revisions else cut_off(one, day, incomplete) for one in series)
        return [one for one in found if len(one.counts)]

    for day in days:
        series, deaths = on(day, dataset.series), on(day, dataset.deaths)
        sources = {
            key: replace(each, last_date=each.last_date and min(each.last_date, day))
            for key, each in dataset.sources.items()
        }
        known = replace(dataset, series=series, deaths=deaths, sources=sources)
        yield day, analyse(known, assumptions, day, request)


def cut_off(series: Series, day: date, incomplete: int = 0) -> Series:
    """Up to its last report by `day`, as if its table had ended there."""
    reports = np.flatnonzero(~np.isnan(series.until(day).counts))
    length, settled = np.r_[0, reports + 1][[-1, max(len(reports) - incomplete, 0)]].tolist()
    cut = series.until(series.start + (length - 1) * DAY)
    return replace(cut, incomplete_days=max(length - settled, cut.incomplete_days))


def releases_between(series: Iterable[Series], first: date, last: date) -> list[date]:
    days = {day for one in series if one.revisions for day in one.revisions.releases.tolist()}
    return sorted(day for day in days if first <= day <= last)


def weeks_between(first: date, last: date, weekday: int, every: int = 1) -> list[date]:
    """Of `every` nth calendar week, so that a longer span moves none of the days."""
    start, step = first.toordinal(), every * WEEK
    start += ((weekday + 1) % WEEK - start) % step
    return [*map(date.fromordinal, range(start, last.toordinal() + 1, step))]


def nowcast_record(
    series: Sequence[Series], assumed: Assumptions, days: Iterable[date]
) -> NowcastRecord:
    """The nowcast of the newest week on each of these days, against the series as they are now."""
    final, record = {one.key: one for one in series}, NowcastRecord()
    assumptions = {assumed.disease.key: assumed}
    for _, result in slide(Dataset.of_table(series), assumptions, days, Request(Step(0))):
        for key in result.reported:
            if found := result.nowcast_of(key):
                record += newest_week_score(found, final[key])
    return record


def backtest_table(
    table: OwnTable,
    assumed: Assumptions,
    request: Request,
    span: tuple[date | None, date | None],
    progress: Progress | None = None,
) -> Backtest:
    if span[0] and span[1] and span[0] > span[1]:
        raise MonitorError(f"--from {span[0]} is after --to {span[1]}")
    reading = table.read()
    series, assumptions = by_disease(reading.series, assumed)
    check_steps(series, request)
    days = _days(series, *span)
    table.tell(_on_replay(days, in_real_time=any(one.revisions for one in series)))
    log, dataset = ForecastLog(), Dataset.of_table(series, table.name)
    if progress:
        progress.stage("Forecasting from each of those days")
    for day, result in slide(dataset, assumptions, days, request, table.options.incomplete):
        log.add_result(day, result)
        if progress:
            progress.detail(day.isoformat())
            progress.advance(days.index(day) + 1, len(days))
    made = {key: past for key, past in log.beside(series).items() if record_of(past, fewest=0)}
    lacking: dict[str, list[str]] = defaultdict(list)
    for one in (one for one in series if one.key not in made):
        reason = log.reasons.get(one.key)
        why = REASONS[reason] if reason else "no complete week follows a forecast"
        lacking[why].append(" ".join(filter(None, (one.region, one.group))))
    if not made:
        span_text = f"from {days[0]} to {days[-1]}"
        raise MonitorError(f"no forecast {span_text} can be scored: {'; '.join(lacking)}")
    for why, names in lacking.items():
        table.tell(Note(f"{listed(names)}: no forecast to score: {why}.", "not-estimated"))
    table.tell(
        Note(f"forecast with the model {' and the model '.join(sorted(log.models))}.", "info")
    )
    return Backtest(reading.facts, assumptions, made)


def notes_on_scores(record: ForecastRecord) -> Iterator[Note]:
    yield Note("scores are of log(1 + count), and under 1 is better than no change.", "info")
    for ahead, week in enumerate(record.by_week, start=1):
        figures = f"{week.forecasts:,} forecasts"
        if week.ratio is not None:
            inside = f"{week.coverage_95:.0%} inside 95%, {week.coverage_50:.0%} inside 50%"
            figures = f"{week.ratio:.2f} of the score of no change, {inside} ({figures})"
        elif week.coverage_95 is not None:
            figures = f"no change was exact, {week.coverage_95:.0%} inside 95% ({figures})"
        else:
            figures = f"too few forecasts for a ratio or a coverage ({week.forecasts})"
        if week.forecasts:
            yield Note(f"{ahead} week{'s' * (ahead > 1)} ahead: {figures}.", "info")


def _days(series: Sequence[Series], first: date | None, last: date | None) -> list[date]:
    """The releases, or else the weeks that end on the weekday on which most series do."""
    every = releases_between(series, date.min, date.max)[:-1]
    if not any(one.revisions for one in series):
        ends = [one.complete().end for one in series]
        ((weekday, _),) = Counter(end.weekday() for end in ends).most_common(1)
        begins = min(one.start for one in series) + WEEK * DAY
        every = weeks_between(begins, max(ends) - WEEK * DAY, weekday)
    if not every:
        raise MonitorError("a backtest needs at least two releases, or three weeks of reports")
    last = min(last or date.max, every[-1])
    earliest = first.toordinal() if first else last.toordinal() - SCORED_WEEKS * WEEK
    if not (days := [day for day in every if earliest <= day.toordinal() and day <= last]):
        raise MonitorError(
            "there is no day to forecast from between --from and --to; "
            f"this table has such days from {every[0]} to {every[-1]}"
        )
    return days


def _on_replay(days: Sequence[date], in_real_time: bool) -> Note:
    unit = "release" if in_real_time else "week"
    span = f"{len(days)} {unit}s from {days[0]} to {days[-1]}"
    span = span if len(days) > 1 else f"the {unit} of {days[0]}"
    if in_real_time:
        return Note(f"replaying {span} in real time, from what had been published.", "info")
    return Note(
        f"replaying {span} in hindsight. The table has no revisions, so each forecast sees counts "
        "that may have been filled in later, and may look better than it would have been."
    )


def _rows(past: PastForecasts) -> Columns:
    found = scored(past)
    rows, weeks = np.nonzero(np.isfinite(found.observed))
    median, lower, upper = past.quantiles[rows, weeks][:, MEDIAN_AND_95].T
    return {
        "as_of": np.array(past.as_of, "datetime64[D]")[rows],
        "horizon": weeks + 1,
        "target_end_date": np.array(past.cutoffs, "datetime64[D]")[rows] + WEEK * (weeks + 1),
        "observed": found.observed[rows, weeks],
        "median": median,
        "lower": lower,
        "upper": upper,
        "wis": found.score[rows, weeks],
        "wis_baseline": found.baseline_score[rows, weeks],
    }
