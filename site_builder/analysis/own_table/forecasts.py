"""`forecast`: quantiles of the coming weeks, from the last date or for a hub's round."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from site_builder.analysis.own_table import caveats, hub, hub_targets, not_estimated
from site_builder.analysis.own_table.assumptions import Assumptions
from site_builder.analysis.own_table.checks import require_free_name, require_known, require_whole
from site_builder.analysis.own_table.columns import Columns
from site_builder.analysis.own_table.table import OwnTable
from site_builder.config.hubs import HubTarget, known_hub_target
from site_builder.ingest.tables import TableReading
from site_builder.methods.forecast.history import recent_adjustments
from site_builder.methods.forecast.registry import (
    BASELINE,
    DEFAULT_MODEL,
    ITWW,
    LEARNED,
    MAX_WEEKS,
    MODELS,
)
from site_builder.methods.forecast.run import forecast_cases
from site_builder.model.disease import Disease
from site_builder.model.errors import MonitorError
from site_builder.model.results import Forecast, Reason, hubverse_columns
from site_builder.model.series import Series

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ForecastRequest:
    """It is checked when it is made, so that a wrong flag is named before a large file is read."""

    assumptions: Assumptions
    weeks: int = MAX_WEEKS
    model: str = DEFAULT_MODEL
    reference_date: date | None = None
    target: str | None = None

    def __post_init__(self) -> None:
        require_known("model", self.model, list(MODELS))
        require_whole("weeks", self.weeks, 1, MAX_WEEKS)
        if self.target is not None and not (isinstance(self.target, str) and self.target.strip()):
            raise MonitorError('target must be a hub\'s name for it, such as "wk inc flu hosp"')

    @cached_property
    def known_target(self) -> HubTarget | None:
        return known_hub_target(self.target) if self.target and self.reference_date else None

    @property
    def disease(self) -> Disease | None:
        return self.assumptions.disease if self.assumptions.named else None


def disease_of(disease: str | None, target: str | None) -> str | None:
    """The one that the user named, or else the one that a hub's target is about."""
    known = known_hub_target(target) if disease is None and isinstance(target, str) else None
    return known.disease if known else disease


def read_for(table: OwnTable, request: ForecastRequest) -> TableReading:
    target, reference = request.known_target, request.reference_date
    if target and target.proportion:
        table = replace(table, options=replace(table.options, rates=True))
    reading = table.read()
    if (request.target is None) != (reference is None):
        log.warning("a hub accepts the result only with both --reference-date and --target.")
    if reference is None:
        return reading
    hub.check_table(reading.series, reference)
    series = hub_targets.fitted_to(target, reading.series, reference) if target else reading.series
    return replace(reading, series=series)


def requested_forecasts(known: Sequence[Series], request: ForecastRequest) -> list[Forecast]:
    if request.reference_date is None:
        return [each for each in forecasts_of(known, request) if isinstance(each, Forecast)]
    known = hub.before_round(known, request.reference_date)
    # A lagging region needs every week that the models reach, and a hub has no region `all`.
    found = forecasts_of(known, request, MAX_WEEKS)[: len(known)]
    made = [each for each in found if isinstance(each, Forecast)]
    if request.known_target:
        made = [hub_targets.within_bounds(request.known_target, each) for each in made]
    return hub.within_round(made, request.reference_date, request.weeks)


def forecasts_of(
    known: Sequence[Series], request: ForecastRequest, weeks: int | None = None
) -> list[Forecast | Reason]:
    """One for each series, in order; `itww` adds one for all together."""
    if request.model == ITWW:
        require_free_name(known)
    choices, weeks = request.assumptions.choices(), weeks or request.weeks
    usable = [one for one in known if len(one.counts)]
    made = iter(forecast_cases(usable, choices, weeks, request.model, request.disease))
    found = [next(made) if len(one.counts) else Reason.TOO_SHORT for one in known]
    _tell(known, found, request)
    return [*found, *made]


def forecast_columns(forecasts: Sequence[Forecast], request: ForecastRequest) -> Columns:
    columns = hubverse_columns(forecasts)
    if request.target is not None:
        columns["target"] = np.full(len(columns["target"]), request.target, dtype=object)
    if request.reference_date is not None:
        return hub.as_submission(columns, request.reference_date)
    return columns


def _tell(
    known: Sequence[Series], found: Sequence[Forecast | Reason], request: ForecastRequest
) -> None:
    if models := sorted({each.model for each in found if isinstance(each, Forecast)}):
        _tell_models(models, request)
    regions = (one.region for one in known)
    not_estimated.without_result("no forecast", zip(regions, found, strict=True))
    for one, result in zip(known, found, strict=True):
        # These models take the newest report as it stands.
        model = result.model if isinstance(result, Forecast) else request.model
        if len(one.counts) and model not in (LEARNED, ITWW, BASELINE):
            caveats.of_newest_reports(one, recent_adjustments(one))


def _tell_models(models: Sequence[str], request: ForecastRequest) -> None:
    named, advice = request.disease, ""
    if LEARNED in models or ITWW in models:
        advice = f" for {named.names['en']}" if named else "; --disease tells it the disease"
    log.info("forecast with the model %s%s.", " and the model ".join(models), advice)
    reads_interval = ITWW in models or (LEARNED in models and request.assumptions.named)
    if request.assumptions.own_interval and not reads_interval:
        log.warning("the serial interval does not change this forecast; the model itww uses it.")
