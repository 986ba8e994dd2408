"""Forecasts that draw on other series: of deaths from cases, and of states from their districts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from site_builder.analysis.assumptions import Assumptions
from site_builder.analysis.headline import SILENT_DAYS
from site_builder.analysis.jobs import JobPool, run_all
from site_builder.analysis.summaries import DiseaseSummary, ForecastWithData
from site_builder.methods.forecast.deaths import Pair, forecast_deaths
from site_builder.methods.forecast.itww import Parents, forecast_areas
from site_builder.methods.forecast.registry import DEFAULT_MODEL, ITWW, MAX_WEEKS
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.dataset import Dataset
from site_builder.model.results import Forecast, Reason
from site_builder.model.series import Series

# The districts' series by the code of each state and country that they lie in.
ByArea = dict[str, list[Series]]
Summaries = dict[str, DiseaseSummary]


def with_linked_forecasts(
    summaries: Mapping[str, Summaries],
    assumptions: Mapping[str, Assumptions],
    dataset: Dataset,
    model: str,
    pool: JobPool | None,
) -> dict[str, Summaries]:
    found = {}
    for key, own in summaries.items():
        choices = assumptions[key].choices()
        by_area = districts_by_area(own.values(), dataset) if model == ITWW else {}
        parents = parents_of(chain(*by_area.values()), dataset)
        calls = [(by_area, parents, choices)] if by_area else []
        for made in run_all(cases_from_districts, calls, pool):
            own = {code: _with_cases(each, made.get(code)) for code, each in own.items()}
        pairs = _cases_and_deaths(key, own, dataset)
        call = pairs, by_area, parents, choices, model_without_districts(model)
        for forecasts in run_all(deaths_forecasts, [call] if pairs else [], pool):
            own = own | {
                deaths.region: _with_deaths(own[deaths.region], deaths, forecast, dataset)
                for (_, deaths), forecast in zip(pairs, forecasts, strict=True)
            }
        found[key] = own
    return found


def _with_cases(summary: DiseaseSummary, forecast: Forecast | None) -> DiseaseSummary:
    old = summary.primary
    if not (forecast and old.is_living and old.newest.known.end == forecast.reference_date):
        return summary
    new = replace(old, forecast=forecast)
    return replace(summary, primary=new, signals=[new if s is old else s for s in summary.signals])


def _with_deaths(
    summary: DiseaseSummary, deaths: Series, forecast: Forecast | Reason, dataset: Dataset
) -> DiseaseSummary:
    credit = dataset.sources[deaths.source].name
    return replace(summary, deaths=ForecastWithData(deaths.complete(), forecast, credit))


def _cases_and_deaths(disease: str, summaries: Summaries, dataset: Dataset) -> list[Pair]:
    return [
        (cases_beside(deaths, dataset) or summary.primary.newest.series, deaths)
        for deaths in dataset.deaths
        if deaths.disease == disease and (summary := summaries.get(deaths.region))
        if summary.primary.signal.kind == "cases" and _goes_on(deaths, dataset)
    ]


def cases_beside(deaths: Series, dataset: Dataset) -> Series | None:
    """Those of the same file, where it has some: both are dated alike."""
    wanted = deaths.key._replace(signal="cases")
    return next((one for one in dataset.beside_deaths + dataset.series if one.key == wanted), None)


def _goes_on(deaths: Series, dataset: Dataset) -> bool:
    source = dataset.sources[deaths.source]
    return (
        not source.overdue and ((source.last_date or deaths.end) - deaths.end).days <= SILENT_DAYS
    )


def districts_by_area(summaries: Iterable[DiseaseSummary], dataset: Dataset) -> ByArea:
    areas: ByArea = {}
    for summary in summaries:
        if summary.place.kind == "district":
            for area in dataset.ancestors_of(summary.place):
                areas.setdefault(area.code, []).append(summary.primary.newest.known)
    return areas


def parents_of(series: Iterable[Series], dataset: Dataset) -> dict[str, str]:
    """Where a user's table gives districts no parent, their ids may name it."""
    # Pydantic is slow to import, and only `itww` comes here.
    from site_builder.config.features import FEATURES

    found = {}
    for one in series:
        named = FEATURES.district_id.fullmatch(one.region)
        if parent := dataset.places[one.region].parent or (named and named[1]):
            found[one.region] = parent
    return found


def cases_from_districts(
    by_area: ByArea, parents: Parents, options: MethodChoices
) -> dict[str, Forecast]:
    country = max(by_area, key=lambda code: len(by_area[code]))
    found = forecast_areas(by_area[country], options, MAX_WEEKS, parents)
    forecasts = {**found.parents, country: found.country}
    return {c: replace(f, region=c) for c, f in forecasts.items() if isinstance(f, Forecast)}


def deaths_forecasts(
    pairs: Sequence[Pair], by_area: ByArea, parents: Parents, options: MethodChoices, model: str
) -> list[Forecast | Reason]:
    found = []
    for known, own in pairs:
        cases, deaths = known and known.complete(), own.complete()
        forecast: Forecast | Reason = Reason.NEEDS_REGIONS
        if districts := by_area.get(deaths.region):
            forecast = forecast_deaths(cases, deaths, options, MAX_WEEKS, ITWW, districts, parents)
        if isinstance(forecast, Reason):
            forecast = forecast_deaths(cases, deaths, options, MAX_WEEKS, model)
        found.append(forecast)
    return found


def model_without_districts(chosen: str | None) -> str:
    """ITWW needs districts, so wherever they are lacking the default model stands in for it."""
    return DEFAULT_MODEL if chosen is None or chosen == ITWW else chosen
