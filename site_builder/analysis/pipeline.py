"""The one way from series to answers. The site, every command and the backtest go through it.

A step imports its own modules, so that a command loads only those of the steps that it requests.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, TypeVar

from site_builder.analysis import hub
from site_builder.analysis.assumptions import Assumptions, Request, Step
from site_builder.analysis.estimates import (
    EstimatedSeries,
    district_r,
    sealed,
    settled_by,
    with_daily_r,
    with_precision,
    world_r,
)
from site_builder.analysis.headline import SILENT_DAYS
from site_builder.methods.forecast.registry import ITWW
from site_builder.methods.nowcast import best_known, nowcast
from site_builder.methods.rt.registry import JOINT, METHODS
from site_builder.methods.rt.run import POOLED_REGION, RSeries, run_method
from site_builder.methods.screening import as_reported, screen
from site_builder.methods.screening.plausibility import hold_back
from site_builder.model.dataset import Dataset
from site_builder.model.results import Forecast, Nowcast, Reason
from site_builder.model.series import DAILY, DAY, TOTAL, WEEK, Series, SeriesKey

if TYPE_CHECKING:
    from site_builder.analysis.jobs import JobPool
    from site_builder.analysis.summaries import DiseaseSummary

# Places of these kinds are no peers of a source's countries and states.
SEPARATE_KINDS = ("world", "district", "area")
Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Result:
    """What was found, by series. A step that was not requested leaves its part empty.

    `reported` is as known on the day. `known` is what R and forecasts build on: screened, and with
    its newest reports nowcast or else left out. A method that pools places adds one named `all`.
    `summaries` are by disease, and then by the place's code. With them, a series' `r` is the joint
    one of its place, and its own is among the `estimates`.
    """

    reported: dict[SeriesKey, Series] = field(default_factory=dict)
    known: dict[SeriesKey, Series] = field(default_factory=dict)
    nowcasts: dict[SeriesKey, Nowcast | Reason] = field(default_factory=dict)
    r: dict[SeriesKey, RSeries] = field(default_factory=dict)
    forecasts: dict[SeriesKey, Forecast | Reason] = field(default_factory=dict)
    estimates: dict[SeriesKey, EstimatedSeries] = field(default_factory=dict)
    summaries: dict[str, dict[str, "DiseaseSummary"]] = field(default_factory=dict)

    @property
    def strata(self) -> list["DiseaseSummary"]:
        """Each place's summary, and after it those of its groups."""
        totals = (each for own in self.summaries.values() for each in own.values())
        return [each for total in totals for each in (total, *total.groups.values())]

    def nowcast_of(self, key: SeriesKey) -> Nowcast | None:
        found = self.nowcasts.get(key)
        return found if isinstance(found, Nowcast) else None


@dataclass(frozen=True, eq=False)
class Peers:
    """The places of one disease, source, signal and group, which are revised and forecast together.

    Their precision is that of the year up to `settled`. The world has its `countries` beside it.
    """

    series: Sequence[Series]
    kind: str
    settled: date
    countries: Sequence[Series] = ()
    parents: Mapping[str, str] = field(default_factory=dict)


def analyse(
    dataset: Dataset,
    assumptions: Mapping[str, Assumptions],
    today: date,
    request: Request | None = None,
    pool: "JobPool | None" = None,
    meanwhile: Callable[[], object] = lambda: None,
) -> Result:
    """`assumptions` are by disease. Of equally good signals, the first in the dataset leads.

    A `pool` spreads the work over the cores, and spares that of a source without news.
    `meanwhile` may give it further jobs, for the time when the last steps need only this process.
    """
    request = request or Request()
    if request.method == JOINT:
        request = replace(
            request, steps=request.steps | Step.SUMMARISE, method=request.series_method
        )
    series = [placed(one, dataset, assumptions) for one in as_known(dataset.series, today)]
    series = hold_back(series)
    parents: Mapping[str, str] = {}
    if request.model == ITWW:
        from site_builder.analysis.linked_forecasts import parents_of

        parents = parents_of(series, dataset)
    calls = [
        (peers, assumptions[peers.series[0].disease], _request_for(peers, request, dataset, today))
        for peers in _peers(series, dataset, today, parents)
    ]
    jobs = [pool.submit(_of_peers, *call) for call in calls] if pool else []
    meanwhile()
    parts = [job.result() for job in jobs] if pool else [_of_peers(*call) for call in calls]
    result = _merged(parts, series)
    if Step.SUMMARISE not in request.steps:
        return result
    from site_builder.analysis.joint import with_joint_answers
    from site_builder.analysis.linked_forecasts import with_linked_forecasts
    from site_builder.analysis.summaries import summarised

    summaries = {
        disease: with_joint_answers(own, result.known, assumptions[disease].disease, dataset)
        for disease, own in summarised(result.estimates, dataset, today).items()
    }
    if Step.FORECAST in request.steps:
        summaries = with_linked_forecasts(summaries, assumptions, dataset, request.model, pool)
    result = replace(result, summaries=summaries)
    for each in (each for each in result.strata if each.joint):
        result.r.update({one.newest.series.key: each.r_series for one in each.signals})
    return result


def _of_peers(peers: Peers, assumed: Assumptions, request: Request) -> Result:
    """The steps that need no other source. The series as reported stay with the caller."""
    reported = peers.series
    keys = [*(one.key for one in reported), reported[0].key._replace(place=POOLED_REGION)]
    nowcasts = _nowcast(peers)
    known = _screened(best_known(reported, nowcasts), request)
    result = Result(known=_by_key(keys, known), nowcasts=_by_key(keys, nowcasts))
    if Step.ESTIMATE in request.steps:
        result.r.update(_by_key(keys, _estimated(peers, known, assumed, request)))
    if Step.FORECAST in request.steps:
        result.forecasts.update(_by_key(keys, _forecast(peers, known, assumed, request)))
    if Step.SUMMARISE in request.steps:
        result.estimates.update(_by_key(keys, _described(peers, result, assumed, request)))
    return result


def as_known(series: Sequence[Series], today: date) -> list[Series]:
    """Without what was published after `today`. A report that is still running is incomplete."""
    found = (_as_known(one, today) for one in series)
    return [one for one in found if one and len(one.counts)]


def _as_known(series: Series, today: date) -> Series | None:
    if series.revisions and len(series.revisions.releases):
        if series.revisions.releases[-1].item() > today:
            known = series.as_published(today)
            return known and known.running_on(today)
    elif (ahead := (series.end - today).days) >= WEEK:
        # Whole weeks come off a weekly series, so that it ends on a total.
        return series.until(series.end - (ahead + -ahead % series.cadence) * DAY)
    return series.running_on(today)


def placed(series: Series, dataset: Dataset, assumptions: Mapping[str, Assumptions]) -> Series:
    """With its place's people and calendar. Only its own file tells how many a group has."""
    place = dataset.places[series.region]
    population = series.population or (place.population if series.group == TOTAL else None)
    holidays = assumptions[series.disease].holidays or place.holidays
    return replace(series, population=population, holidays=holidays)


def _peers(
    series: Sequence[Series], dataset: Dataset, today: date, parents: Mapping[str, str]
) -> list[Peers]:
    alike: dict[tuple[SeriesKey, str], list[Series]] = defaultdict(list)
    for one in series:
        kind = dataset.places[one.region].kind
        alike[one.key._replace(place=""), kind if kind in SEPARATE_KINDS else ""].append(one)
    settled = settled_by(today)
    return [
        Peers(
            own,
            kind or dataset.places[own[0].region].kind,
            # Series that have ended cannot lead, and need not be estimated again each month.
            settled if any(one.end >= settled for one in own) else date.max,
            alike.get((key, ""), ()) if kind == "world" else (),
            parents,
        )
        for (key, kind), own in alike.items()
    ]


def _request_for(peers: Peers, request: Request, dataset: Dataset, today: date) -> Request:
    """The world's sum moves with who reports, and small places have too few cases to forecast."""
    if peers.kind == "own":
        return request
    from site_builder.analysis.linked_forecasts import model_without_districts

    source = dataset.sources[peers.series[0].source]
    goes_on = source.live or any((today - one.end).days <= SILENT_DAYS for one in peers.series)
    is_large = peers.kind not in SEPARATE_KINDS and peers.series[0].group == TOTAL
    if is_large and goes_on and not source.overdue:
        return replace(request, model=model_without_districts(request.model))
    return replace(request, steps=request.steps & ~Step.FORECAST)


def _nowcast(peers: Peers) -> list[Nowcast | Reason]:
    if peers.kind in ("world", "district"):
        return [Reason.FEW_RELEASES] * len(peers.series)
    return nowcast(peers.series)


def _screened(known: Sequence[Series], request: Request) -> list[Series]:
    """The methods of the literature take the counts as reported, and need not wait for this."""
    is_read = request.steps & ~Step.ESTIMATE or (request.steps and METHODS[request.method].screened)
    return screen(known) if is_read else list(known)


def _estimated(
    peers: Peers, known: Sequence[Series], assumed: Assumptions, request: Request
) -> list[RSeries]:
    choices = request.choices(assumed, known[0].signal)
    if peers.kind == "world":
        return [world_r(known[0], peers.countries, choices)]
    if peers.kind == "district" and known[0].cadence == DAILY and not known[0].signal.is_rate:
        return district_r(known, choices)
    return run_method(request.method, known, choices)


def _forecast(
    peers: Peers, known: Sequence[Series], assumed: Assumptions, request: Request
) -> list[Forecast | Reason]:
    """One for each series, in order; `itww` adds one for all together."""
    from site_builder.methods.forecast.run import forecast_cases

    if request.reference_date:
        known = hub.before_round(known, request.reference_date)
    usable, choices = [one for one in known if len(one.counts)], assumed.choices(known[0].signal)
    disease = assumed.disease if assumed.named else None
    asked = request.weeks_needed, request.model, disease, peers.parents
    made = iter(forecast_cases(usable, choices, *asked))
    return [*(next(made) if len(one.counts) else Reason.TOO_SHORT for one in known), *made]


def _described(
    peers: Peers, found: Result, assumed: Assumptions, request: Request
) -> list[EstimatedSeries]:
    from site_builder.methods.levels import activity_of

    estimates = [
        replace(
            EstimatedSeries.of(one, as_reported(found.known[key]), found.r[key]),
            nowcast=found.nowcast_of(key),
            forecast=found.forecasts.get(key),
        )
        for one in peers.series
        for key in [one.key]
    ]
    if request.trends_only:
        return estimates
    choices = assumed.choices(peers.series[0].signal)
    if peers.kind not in ("world", "district"):
        estimates = [
            replace(
                each, activity=activity_of(found.known[each.series.key], assumed.disease.seasonal)
            )
            for each in estimates
        ]
    if peers.kind not in SEPARATE_KINDS:
        estimates = with_precision(estimates, peers.settled, choices)
    return sealed(with_daily_r(estimates, choices))


def _by_key(keys: Sequence[SeriesKey], found: Sequence[Found]) -> dict[SeriesKey, Found]:
    """The last key is for a result of all places together, which few methods give."""
    return dict(zip(keys, found, strict=False))


def _merged(parts: Sequence[Result], series: Sequence[Series]) -> Result:
    """In the order of the series, whichever peers they had."""
    whole, order = Result({one.key: one for one in series}), [one.key for one in series]
    for name in ("known", "nowcasts", "r", "forecasts", "estimates"):
        found = {key: each for part in parts for key, each in getattr(part, name).items()}
        getattr(whole, name).update({key: found[key] for key in order if key in found} | found)
    return whole
