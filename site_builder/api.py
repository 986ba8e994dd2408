"""The Python twins of the commands. Each flag is a keyword, with underscores for its hyphens."""

import inspect
from collections.abc import Callable, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TypedDict, TypeVar, Unpack

import pandas as pd

from site_builder.analysis.own_table.assumptions import assume
from site_builder.analysis.own_table.columns import Columns
from site_builder.analysis.own_table.estimates import EstimateRequest
from site_builder.analysis.own_table.forecasts import ForecastRequest, disease_of
from site_builder.analysis.own_table.table import OwnTable
from site_builder.config.diseases import DatedBy
from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.ingest.tables import TableOptions, Where
from site_builder.ingest.tables.declaration import as_day
from site_builder.methods.forecast.registry import DEFAULT_MODEL, MAX_WEEKS
from site_builder.methods.rt.registry import DEFAULT_METHOD
from site_builder.model.table_choices import DateOrder, DatesAre, Duplicates
from site_builder.site import table_commands
from site_builder.site.report.request import ReportRequest
from site_builder.site.table_commands import plot_for

File = str | PathLike[str]
FrameOrFile = pd.DataFrame | pd.Series | File
Function = TypeVar("Function", bound=Callable[..., object])


class TableKeywords(TypedDict, total=False):
    """The fields of TableOptions, for type checkers."""

    cumulative: bool | None
    date_order: DateOrder | None
    thousands: str | None
    column: str | None
    duplicates: Duplicates | None
    encoding: str | None
    sheet: str | None
    date_column: str | None
    region_column: str | None
    published_column: str | None
    where: Where | None
    dates_are: DatesAre | None
    line_list: bool
    imported: str | None
    rates: bool
    incomplete: int
    as_of: date | str | None


def _listing_table_keywords(function: Function) -> Function:
    """Spells `**table` out for help() and completion, before the keywords of the disease."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    table = inspect.signature(TableOptions).parameters.values()
    at = next((at for at, each in enumerate(own) if each.name == "disease"), len(own))
    own[at:at] = [each.replace(kind=each.KEYWORD_ONLY) for each in table]
    function.__dict__["__signature__"] = signature.replace(parameters=own)
    return function


@_listing_table_keywords
def read(frame: FrameOrFile, **table: Unpack[TableKeywords]) -> pd.DataFrame:
    """A frame or a file as it is understood: `region, date, cases`, a row for each report.

    Keywords such as `date_column` and `where` say what the table does not say itself. Every
    function takes them. Bad input raises a MonitorError.
    """
    return _frame(table_commands.read(_table(frame, table)))


@_listing_table_keywords
def nowcast(
    frame: FrameOrFile,
    *,
    plot: File | None = None,
    language: str = SOURCE_LANGUAGE,
    **table: Unpack[TableKeywords],
) -> pd.DataFrame:
    """What the newest counts will become, from a table with a column `published`.

    Gives `region, date, reported, cases, lower, upper`: the median, and a 95% interval.
    """
    own = _table(frame, table)
    return _frame(table_commands.nowcast(own, plot_for(own, plot, language)))


@_listing_table_keywords
def estimate(
    frame: FrameOrFile,
    method: str = DEFAULT_METHOD,
    *,
    window: int | None = None,
    serial_interval: tuple[float, float] | None = None,
    backdate: int | None = None,
    min_cases: float | None = None,
    details: bool = False,
    disease: str | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    plot: File | None = None,
    language: str = SOURCE_LANGUAGE,
    **table: Unpack[TableKeywords],
) -> pd.DataFrame:
    """R by region and date: `region, date, r, lower, upper`, with the bounds of a 95% interval.

    A region without an estimate causes a NotEstimatedWarning, and bad input a MonitorError.
    """
    assumed = assume(disease, serial_interval, profile, dated_by)
    request = EstimateRequest(assumed, method, window, backdate, min_cases, details)
    own = _table(frame, table)
    return _frame(table_commands.estimate(own, request, plot_for(own, plot, language)))


@_listing_table_keywords
def forecast(
    frame: FrameOrFile,
    weeks: int = MAX_WEEKS,
    *,
    model: str = DEFAULT_MODEL,
    serial_interval: tuple[float, float] | None = None,
    disease: str | None = None,
    profile: Sequence[float] | None = None,
    reference_date: date | str | None = None,
    target: str | None = None,
    plot: File | None = None,
    language: str = SOURCE_LANGUAGE,
    **table: Unpack[TableKeywords],
) -> pd.DataFrame:
    """Quantiles of the coming weeks in the hubverse's columns.

    With `reference_date` and `target` they are a submission to that round of a forecast hub.
    """
    assumed = assume(disease_of(disease, target), serial_interval, profile)
    day = as_day("reference_date", reference_date)
    request = ForecastRequest(assumed, weeks, model, day, target)
    own = _table(frame, table)
    return _frame(table_commands.forecast(own, request, plot_for(own, plot, language)))


@_listing_table_keywords
def report(
    frame: FrameOrFile,
    output: File = "report.html",
    *,
    language: str = SOURCE_LANGUAGE,
    title: str | None = None,
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    **table: Unpack[TableKeywords],
) -> Path:
    """Writes one self-contained HTML page on the table, and gives its path."""
    path = Path(output)
    request = ReportRequest(path, language, title, disease, serial_interval, profile, dated_by)
    table_commands.report(_table(frame, table), request)
    return path


def _table(frame: FrameOrFile, keywords: TableKeywords) -> OwnTable:
    if unknown := sorted(keywords.keys() - TableKeywords.__optional_keys__):
        raise TypeError(f"there is no keyword {unknown[0]!r}")
    content = Path(frame) if isinstance(frame, str | PathLike) else frame
    return OwnTable(content, TableOptions(**keywords))


def _frame(columns: Columns) -> pd.DataFrame:
    texts = [name for name, values in columns.items() if values.dtype == object]
    return pd.DataFrame(columns).astype(dict.fromkeys(texts, "str"))
