"""Forecasts that draw on other series: of deaths from cases, and of states from their districts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from site_builder.analysis.estimates import EstimatedSeries, choices_for
from site_builder.analysis.headline import SILENT_DAYS
from site_builder.analysis.history import Change, changes_of
from site_builder.analysis.jobs import Job, JobPool
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary, ForecastWithData
from site_builder.methods.forecast.deaths import Pair, forecast_deaths
from site_builder.methods.forecast.itww import forecast_areas, state_of
from site_builder.methods.forecast.registry import DEFAULT_MODEL, ITWW, MAX_WEEKS
from site_builder.methods.forecast.run import forecast_cases
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.dataset import Dataset
from site_builder.model.disease import Disease
from site_builder.model.results import Forecast, Reason
from site_builder.model.series import Series

# The districts' series by the code of each state and country that they lie in.
ByArea = dict[str, list[Series]]


def districts_by_area(summaries: Iterable[DiseaseSummary], dataset: Dataset) -> ByArea:
    areas: ByArea = {}
    for summary in summaries:
        if summary.place.kind == "district":
            for area in dataset.ancestors_of(summary.place):
                areas.setdefault(area.code, []).append(summary.primary.newest.known)
    return areas


def cases_from_districts(by_area: ByArea, options: MethodChoices) -> dict[str, Forecast]:
    country = max(by_area, key=lambda code: len(by_area[code]))
    found = forecast_areas(by_area[country], options, MAX_WEEKS)
    forecasts = {
        code: found.country if code == country else found.states.get(state_of(own[0].region))
        for code, own in by_area.items()
    }
    return {c: replace(f, region=c) for c, f in forecasts.items() if isinstance(f, Forecast)}


def deaths_forecasts(
    pairs: Sequence[Pair], by_area: ByArea, options: MethodChoices, model: str
) -> list[Forecast | Reason]:
    found = []
    for known, own in pairs:
        cases, deaths = known and known.complete(), own.complete()
        forecast: Forecast | Reason = Reason.NEEDS_REGIONS
        if districts := by_area.get(deaths.region):
            forecast = forecast_deaths(cases, deaths, options, MAX_WEEKS, ITWW, districts)
        if isinstance(forecast, Reason):
            forecast = forecast_deaths(cases, deaths, options, MAX_WEEKS, model)
        found.append(forecast)
    return found


def model_without_districts(chosen: str | None) -> str:
    """ITWW needs districts, so wherever they are lacking the default model stands in for it."""
    return DEFAULT_MODEL if chosen is None or chosen == ITWW else chosen


Summaries = Mapping[str, DiseaseSummary]
Forecasts = list[Forecast | Reason]


@dataclass(frozen=True, eq=False)
class OutlookJobs:
    summaries: Summaries
    forecasts: list[tuple[list[SignalSummary], Job[Forecasts]]]
    changes: list[tuple[list[SignalSummary], Job[list[list[Change]]]]]
    from_districts: Job[dict[str, Forecast]] | None
    deaths: tuple[list[ForecastWithData], Job[Forecasts]] | None

    def result(self) -> dict[str, DiseaseSummary]:
        """The summaries with their forecasts and changes."""
        forecasts = {
            s: f for own, job in self.forecasts for s, f in zip(own, job.result(), strict=True)
        }
        changes = {
            s: c for own, job in self.changes for s, c in zip(own, job.result(), strict=True)
        }
        for code, own in (self.from_districts.result() if self.from_districts else {}).items():
            summary = self.summaries.get(code)
            if summary and summary.primary.newest.known.end == own.reference_date:
                forecasts[summary.primary] = own
        deaths = self._deaths()
        return {
            code: replace(
                _with_forecasts(each, forecasts),
                deaths=deaths.get(code),
                changes=changes.get(each.lead, ()),
            )
            for code, each in self.summaries.items()
        }

    def _deaths(self) -> dict[str, ForecastWithData]:
        if self.deaths is None:
            return {}
        pairs = zip(self.deaths[0], self.deaths[1].result(), strict=True)
        return {own.observed.region: replace(own, forecast=found) for own, found in pairs}


def submit_outlooks(
    summaries: Summaries, disease: Disease, dataset: Dataset, model: str | None, pool: JobPool
) -> OutlookJobs:
    alone = model_without_districts(model)
    # The world's sum moves with who reports, and a district has too few cases.
    large = [each for each in summaries.values() if each.place.kind not in ("world", "district")]
    by_area = districts_by_area(summaries.values(), dataset) if model == ITWW else {}
    return OutlookJobs(
        summaries,
        [
            (own, pool.submit(_forecasts, [each.newest for each in own], disease, alone))
            for own in _alike(signal for each in large for signal in each.signals)
            if any(each.is_living for each in own)
        ],
        [
            (own, pool.submit(changes_of, [(each.place, each.newest) for each in own], options))
            for own in _alike(each.lead for each in large if each.lead.is_living)
            for options in [choices_for(disease, own[0].signal)]
        ],
        pool.submit(cases_from_districts, by_area, choices_for(disease)) if by_area else None,
        _submit_deaths(summaries, disease, dataset, by_area, alone, pool),
    )


def _alike(signals: Iterable[SignalSummary]) -> list[list[SignalSummary]]:
    groups: dict[tuple[str, str], list[SignalSummary]] = {}
    for each in signals:
        groups.setdefault((each.source.key, each.signal.kind), []).append(each)
    return list(groups.values())


def _forecasts(estimates: Sequence[EstimatedSeries], disease: Disease, model: str) -> Forecasts:
    known = [each.known for each in estimates]
    return forecast_cases(known, choices_for(disease, known[0].signal), MAX_WEEKS, model, disease)


def _with_forecasts(
    summary: DiseaseSummary, forecasts: Mapping[SignalSummary, Forecast | Reason]
) -> DiseaseSummary:
    renewed = {
        each: replace(each, forecast=forecasts.get(each)) if each.is_living else each
        for each in summary.signals
    }
    return replace(summary, signals=list(renewed.values()), primary=renewed[summary.primary])


def cases_beside(deaths: Series, dataset: Dataset) -> Series | None:
    """Those of the same file, where it has some: both are dated alike."""
    wanted = deaths.source, deaths.disease, deaths.region, "cases"
    alike = (e for e in dataset.series if (e.source, e.disease, e.region, e.signal.kind) == wanted)
    return next(alike, None)


def _goes_on(deaths: Series, dataset: Dataset) -> bool:
    source = dataset.sources[deaths.source]
    return (
        not source.overdue and ((source.last_date or deaths.end) - deaths.end).days <= SILENT_DAYS
    )


def _submit_deaths(
    summaries: Summaries,
    disease: Disease,
    dataset: Dataset,
    by_area: ByArea,
    model: str,
    pool: JobPool,
) -> tuple[list[ForecastWithData], Job[Forecasts]] | None:
    pairs: list[Pair] = [
        (cases_beside(deaths, dataset) or summary.primary.newest.series, deaths)
        for deaths in dataset.deaths
        if deaths.disease == disease.key and (summary := summaries.get(deaths.region))
        if summary.primary.signal.kind == "cases" and _goes_on(deaths, dataset)
    ]
    pending = [
        ForecastWithData(one.complete(), Reason.FAILED, dataset.sources[one.source].name)
        for _, one in pairs
    ]
    options = choices_for(disease)
    return (
        (pending, pool.submit(deaths_forecasts, pairs, by_area, options, model)) if pairs else None
    )
