"""A user's own table, from the file through the pipeline."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from site_builder.analysis import hub, notes
from site_builder.analysis.assumptions import WHOSE_INTERVAL, Assumptions, Request, Step
from site_builder.analysis.pipeline import Result, analyse
from site_builder.config.diseases import disease_in, disease_named
from site_builder.config.hubs import HubTarget
from site_builder.ingest.tables import (
    TableFacts,
    TableOptions,
    TableReading,
    understand_file,
    understand_frame,
)
from site_builder.ingest.tables.files import STANDARD_INPUT
from site_builder.methods.forecast.registry import ITWW
from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import POOLED_REGION
from site_builder.model.clock import now
from site_builder.model.dataset import EVERYWHERE, Dataset, Intervention
from site_builder.model.errors import MonitorError, Note
from site_builder.model.series import TOTAL, Series

if TYPE_CHECKING:
    import pandas as pd

Tell = Callable[[Note], None]
INTERVAL = ("generation_interval", "serial_interval")


@dataclass(frozen=True, eq=False)
class OwnTable:
    """`tell` gets each note as it arises, so that an error does not swallow the earlier ones."""

    content: "Path | pd.DataFrame | pd.Series"
    options: TableOptions
    tell: Tell

    @property
    def name(self) -> str:
        """For plots and reports. They are passed on, so it gives away no folder."""
        if isinstance(self.content, Path) and self.content != STANDARD_INPUT:
            return self.content.name
        return ""

    def read(self) -> TableReading:
        if isinstance(self.content, Path):
            reading = understand_file(self.content, self.options)
        else:
            reading = understand_frame(self.content, self.options)
        self.tell(Note(reading.facts.summary(), "info"))
        for line in reading.facts.note_lines():
            self.tell(Note(line))
        return TableReading(reading.series, replace(reading.facts, name=self.name))


@dataclass(frozen=True, eq=False)
class TableResult:
    """`assumptions` are by disease."""

    facts: TableFacts
    assumptions: Mapping[str, Assumptions]
    request: Request
    result: Result
    measures: Sequence[Intervention] = ()


def analyse_table(
    table: OwnTable,
    assumed: Assumptions,
    request: Request,
    target: HubTarget | None = None,
    measures: Sequence[Intervention] = (),
) -> TableResult:
    """With a hub's `target`, the table is first fitted to it."""
    if target and target.proportion:
        table = replace(table, options=replace(table.options, rates=True))
    reading = table.read()
    series, assumptions = by_disease(reading.series, assumed)
    if request.reference_date:
        series = hub.for_round(series, request.reference_date, target, table.tell)
    check_steps(series, request)
    dataset = Dataset.of_table(series, table.name)
    dataset.interventions[EVERYWHERE] = list(measures)
    result = analyse(dataset, assumptions, _day_of(series, table.options), request)
    for note in notes.on_result(result, reading.facts, assumptions, request):
        table.tell(note)
    return TableResult(reading.facts, assumptions, request, result, measures)


def by_disease(
    series: Sequence[Series], assumed: Assumptions
) -> tuple[list[Series], dict[str, Assumptions]]:
    """Where the table names no disease, or one whose interval is given, that is assumed."""
    key, stated = assumed.disease.key, list(dict.fromkeys(one.disease for one in series))
    is_described = len(stated) == 1 and assumed.own_interval and not assumed.named
    if is_described and disease_in(stated[0]):
        own = {name: getattr(assumed.disease, name) for name in INTERVAL}
        disease = replace(disease_named(stated[0]), **own)
        return list(series), {disease.key: replace(assumed, disease=disease, named=True)}
    if stated == [""] or is_described:
        return [replace(one, disease=key) for one in series], {key: assumed}
    if assumed.named:
        if key not in stated:
            raise MonitorError(f"--disease is {key}, but the table holds {', '.join(stated)}")
        return [one for one in series if one.disease == key], {key: assumed}
    if assumed.own_interval:
        raise MonitorError(WHOSE_INTERVAL)
    named = {name: replace(assumed, disease=disease_named(name), named=True) for name in stated}
    return list(series), named


def _day_of(series: Sequence[Series], options: TableOptions) -> date:
    """That of the table's last report or release, but never one that is still to come."""
    logs = (one.revisions.releases for one in series if one.revisions)
    released: list[date] = [days[-1].item() for days in logs if len(days)]
    reported = max(one.end for one in series)
    return max([min(reported, options.last_day or date.max, now().date()), *released])


def check_steps(series: Sequence[Series], request: Request) -> None:
    if not request.steps and all(one.revisions is None for one in series):
        raise MonitorError(
            "a nowcast learns from earlier revisions, and this table has none. Add a column "
            "`published` with the day on which each count or case was known, or name yours with "
            "--published-column. Without one, --incomplete N keeps the last N reports out of an "
            "estimate or a forecast"
        )
    if Step.SUMMARISE in request.steps and all(one.group != TOTAL for one in series):
        raise MonitorError(
            "groups are summarised beside their total, and this table has none. Add a row for "
            "everyone, keep one group with --where, or take each by itself with --region-column "
            "in place of --group-column"
        )
    pools = (Step.ESTIMATE in request.steps and METHODS[request.series_method].pools_regions) or (
        Step.FORECAST in request.steps and request.model == ITWW
    )
    regions = {one.region for one in series}
    if pools and len(regions) > 1 and POOLED_REGION in regions:
        raise MonitorError(
            f"the result for all regions together is named {POOLED_REGION!r}, like a region of "
            "the table; remove that region if it is their sum, or else rename it"
        )
