"""What each command does with a table, and its Python twin. Each flag is a keyword."""

import inspect
import logging
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from site_builder.analysis import columns
from site_builder.analysis.assumptions import Assumptions, Request, Step, assume
from site_builder.analysis.columns import DETAILS, Columns
from site_builder.analysis.keywords import documented, in_keywords, naming_keywords
from site_builder.analysis.table import OwnTable, TableResult, analyse_table, by_disease
from site_builder.config import PACKAGE
from site_builder.config.diseases import DatedBy
from site_builder.config.hubs import HubTarget, known_hub_target
from site_builder.ingest.tables import TableOptions, Where
from site_builder.ingest.tables.declaration import as_day
from site_builder.methods.forecast.registry import DEFAULT_MODEL, MAX_WEEKS
from site_builder.methods.rt.registry import DEFAULT_METHOD
from site_builder.model.dataset import Intervention
from site_builder.model.errors import MonitorError, Note, NotEstimatedWarning
from site_builder.model.progress import Progress
from site_builder.model.table_choices import DateOrder, DatesAre, Duplicates, SignalKind

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

File = str | PathLike[str]
Flags = Mapping[str, Any]

log = logging.getLogger("site_builder")

# Every command takes the disease's flags, so that one set of flags serves them all.
UNUSED = {
    "read": ("serial_interval", "profile", "dated_by", "holidays"),
    "nowcast": ("serial_interval", "profile", "dated_by"),
}
STEPS = {
    "nowcast": Step(0),
    "estimate": Step.ESTIMATE,
    "forecast": Step.FORECAST,
    "summary": Step.ESTIMATE | Step.SUMMARISE,
}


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
    signal: SignalKind | None
    signal_column: str | None
    group_column: str | None
    tests: str | None
    disease_column: str | None
    population: int | str | None


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that was found in a table. `notes` lists what was read, assumed and left out."""

    _found: TableResult
    notes: list[str]

    def __repr__(self) -> str:
        return f"<Analysis of {len(self._found.result.reported)} series>\n{self.summary}"

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """A row for each region: its trend, R, level, and the season's start and peak."""
        return _frame(columns.summary_columns(self._found.result))

    @cached_property
    def estimates(self) -> "pd.DataFrame":
        """R for each region and day, with its interval and the chance of growth."""
        return _frame(columns.estimate_columns(self._found.result, DETAILS[DEFAULT_METHOD]))

    @cached_property
    def nowcasts(self) -> "pd.DataFrame":
        """What the newest counts will become. The bounds are empty where there is no nowcast."""
        return _frame(columns.nowcast_columns(self._found.result))

    @cached_property
    def forecasts(self) -> "pd.DataFrame":
        """Quantiles of the coming weeks, in the hubverse's columns."""
        return _frame(columns.forecast_columns(self._found.result, self._found.request))

    @cached_property
    def assumptions(self) -> "pd.DataFrame":
        """A row for each disease: its serial interval, delay and calendar, and their basis."""
        return _frame(columns.assumption_columns(self._found.assumptions))

    def plot(
        self,
        ax: "Axes | Sequence[Axes] | None" = None,
        *,
        what: str | None = None,
        region: str | Sequence[str] | None = None,
        since: date | str | None = None,
        language: str = "en",
    ) -> "Figure":
        """Draws the result, and returns the matplotlib figure.

        Parameters
        ----------
        ax
            Your own axes to draw into: one for each series, or one for the R of all of them.
        what
            "r", "reports", "nowcast" or "forecast". By default a new figure has the reports and
            the forecast above R, and your own axes get R.
        region
            The region or regions to draw. By default up to 24, those with the highest values.
        since
            The first day to draw. By default it is that of the current season.
        language
            "en" or "de".
        """
        from site_builder.plots.figure import View, figure_of

        with naming_keywords():
            view = View(what, language, as_day("--since", since), region)
            return figure_of(self._found, view, _log, ax)


@documented
def analyse(
    frame: "pd.DataFrame | pd.Series | File",
    *,
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    holidays: str | None = None,
    weeks: int = MAX_WEEKS,
    model: str = DEFAULT_MODEL,
    **table: Unpack[TableKeywords],
) -> Analysis:
    """Everything at once: the frames `summary`, `estimates`, `nowcasts` and `forecasts`, the
    `assumptions` and `notes`, and `plot()`.
    """
    flags, notes = dict(locals()), []

    def tell(note: Note) -> None:
        notes.append(in_keywords(note.text))
        _log(note)

    with naming_keywords():
        assumed, request = _assumed(flags), Request(weeks=weeks, model=model)
        return Analysis(analyse_table(_table(flags, tell), assumed, request), notes)


@documented
def read(
    frame: "pd.DataFrame | pd.Series | File",
    *,
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    holidays: str | None = None,
    **table: Unpack[TableKeywords],
) -> "pd.DataFrame":
    """A table as it is understood: `region, date, cases`, a row for each report.

    Bad input raises a MonitorError, here and in every other function.
    """
    return _call("read", locals())


@documented
def summary(
    frame: "pd.DataFrame | pd.Series | File",
    *,
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    holidays: str | None = None,
    plot: File | None = None,
    language: str = "en",
    since: date | str | None = None,
    **table: Unpack[TableKeywords],
) -> "pd.DataFrame":
    """A row for each region: what the site's headline would say of the same data."""
    return _call("summary", locals())


@documented
def nowcast(
    frame: "pd.DataFrame | pd.Series | File",
    *,
    plot: File | None = None,
    language: str = "en",
    since: date | str | None = None,
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    holidays: str | None = None,
    **table: Unpack[TableKeywords],
) -> "pd.DataFrame":
    """What the newest counts will become, from a table with a column `published`.

    Gives `region, date, reported, cases, lower, upper`: the median, and a 95% interval.
    """
    return _call("nowcast", locals())


@documented
def estimate(
    frame: "pd.DataFrame | pd.Series | File",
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
    holidays: str | None = None,
    plot: File | None = None,
    language: str = "en",
    since: date | str | None = None,
    **table: Unpack[TableKeywords],
) -> "pd.DataFrame":
    """R by region and date: `region, date, r, lower, upper`, with the bounds of a 95% interval.

    A region without an estimate causes a NotEstimatedWarning.
    """
    return _call("estimate", locals())


@documented
def forecast(
    frame: "pd.DataFrame | pd.Series | File",
    weeks: int = MAX_WEEKS,
    *,
    model: str = DEFAULT_MODEL,
    serial_interval: tuple[float, float] | None = None,
    disease: str | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    holidays: str | None = None,
    reference_date: date | str | None = None,
    target: str | None = None,
    plot: File | None = None,
    language: str = "en",
    since: date | str | None = None,
    **table: Unpack[TableKeywords],
) -> "pd.DataFrame":
    """Quantiles of the coming weeks in the hubverse's columns.

    With `reference_date` and `target` they are a submission to that round of a forecast hub.
    """
    return _call("forecast", locals())


@documented
def backtest(
    frame: "pd.DataFrame | pd.Series | File",
    *,
    from_: date | str | None = None,
    to: date | str | None = None,
    weeks: int = MAX_WEEKS,
    model: str = DEFAULT_MODEL,
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    holidays: str | None = None,
    plot: File | None = None,
    language: str = "en",
    **table: Unpack[TableKeywords],
) -> "pd.DataFrame":
    """How the forecasts would have done: from each release, or without revisions from each week.

    Gives `region, as_of, horizon, target_end_date, observed, median, lower, upper, wis,
    wis_baseline`. The scores are those of log(1 + count), and the baseline is no change.
    """
    flags = dict(locals())
    with naming_keywords():
        return _frame(backtest_columns(_table(flags, _log), flags))


@documented
def report(
    frame: "pd.DataFrame | pd.Series | File",
    output: File = "report.html",
    *,
    language: str = "en",
    title: str | None = None,
    measure: Mapping[date | str, str] | None = None,
    since: date | str | None = None,
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    holidays: str | None = None,
    **table: Unpack[TableKeywords],
) -> Path:
    """Writes a situation report as one self-contained HTML page, and gives its path."""
    flags = dict(locals())
    with naming_keywords():
        return write_report(_table(flags, _log), flags)


def columns_of(command: str, table: OwnTable, flags: Flags) -> Columns:
    """The result of a command that writes CSV. Its flags are checked before the table is read."""
    if unused := [name for name in UNUSED.get(command, ()) if flags[name] is not None]:
        names = ", ".join(f"--{name.replace('_', '-')}" for name in unused)
        table.tell(Note(f"{command} has no use for {names}.", "info"))
    if command == "read":
        assumed, series = _assumed(flags), table.read().series
        return columns.report_columns(by_disease(series, assumed)[0] if assumed.named else series)
    request, target = _request(STEPS[command], flags), _hub_target(flags, table)
    assumed = _assumed({**flags, "disease": flags.get("disease") or (target and target.disease)})
    if request.backdate is not None and assumed.stated_dating:
        raise MonitorError("--backdate and --dated-by each set the backdating; give one")
    if flags.get("details") and request.method not in DETAILS:
        raise MonitorError(
            f"{request.method} has no details; these have some: {', '.join(DETAILS)}"
        )
    draw = _plotter(command, table, flags)
    found = analyse_table(table, assumed, request, target if request.reference_date else None)
    if command == "forecast":
        rows = columns.forecast_columns(found.result, request, flags["target"])
    elif command == "estimate":
        rows = columns.estimate_columns(
            found.result, DETAILS[request.method] if flags["details"] else ()
        )
    elif command == "nowcast":
        rows = columns.nowcast_columns(found.result)
    else:
        rows = columns.summary_columns(found.result)
    if draw:
        draw(found)
    return rows


def backtest_columns(table: OwnTable, flags: Flags, progress: Progress | None = None) -> Columns:
    from site_builder.analysis.backtest import backtest_table, notes_on_scores

    assumed, request = _assumed(flags), _request(Step.FORECAST, flags)
    span = as_day("--from", flags["from_"]), as_day("--to", flags["to"])
    if flags["plot"] is not None:
        from site_builder.config.language import Language
        from site_builder.plots.backtest import backtest_figure
        from site_builder.plots.figure import MOST_PANELS, View, write_figure

        path, view = Path(flags["plot"]), View(language=flags["language"])
        _check_output("--plot", path, (".png", ".svg"), table)
    found = backtest_table(table, assumed, request, span, progress)
    for note in notes_on_scores(found.record):
        table.tell(note)
    if flags["plot"] is not None:
        if len(found.forecasts) > MOST_PANELS:
            shown = f"the {MOST_PANELS} series with the highest recent values"
            table.tell(Note(f"the plot shows {shown}; --where picks others."))
        write_figure(backtest_figure(found, Language(view.language)), path)
    return found.columns()


def write_report(table: OwnTable, flags: Flags) -> Path:
    from site_builder.plots.figure import View
    from site_builder.report.page import report_page

    path, view = (
        Path(flags["output"]),
        View(None, flags["language"], as_day("--since", flags["since"])),
    )
    _check_output("--output", path, (".html", ".htm"), table)
    measures = _measures(flags["measure"])
    found = analyse_table(table, _assumed(flags), Request(), measures=measures)
    path.write_bytes(report_page(found, table, view, flags).encode())
    return path


def _measures(given: Any) -> list[Intervention]:
    """From a mapping or from pairs of a date and a label, in the order of their dates."""
    try:
        pairs = [
            (day, str(label))
            for day, label in (given.items() if isinstance(given, Mapping) else given or ())
        ]
    except (TypeError, ValueError):
        raise MonitorError(f"--measure must map dates to labels, and {given!r} does not") from None
    dated = ((as_day("--measure", day), label) for day, label in pairs)
    known = sorted((day, label) for day, label in dated if day)
    return [Intervention(day, labels={"en": label}) for day, label in known]


def _assumed(flags: Flags) -> Assumptions:
    return assume(*map(flags.get, inspect.signature(assume).parameters))


def _request(steps: Step, flags: Flags) -> Request:
    stated = {each.name: flags[each.name] for each in fields(Request) if each.name in flags}
    stated["reference_date"] = as_day("--reference-date", flags.get("reference_date"))
    return Request(steps, **stated)


def _hub_target(flags: Flags, table: OwnTable) -> HubTarget | None:
    name = flags.get("target")
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise MonitorError('--target must be a hub\'s name for it, such as "wk inc flu hosp"')
    if (name is None) != (flags.get("reference_date") is None):
        table.tell(Note("a hub accepts the result only with both --reference-date and --target."))
    return known_hub_target(name) if name else None


def _plotter(command: str, table: OwnTable, flags: Flags) -> Callable[[TableResult], None] | None:
    if flags["plot"] is None:
        return None
    from site_builder.plots.figure import View, save_figure

    path, what = Path(flags["plot"]), command if command in ("nowcast", "forecast") else None
    _check_output("--plot", path, (".png", ".svg"), table)
    view = View(what, flags["language"], as_day("--since", flags["since"]))
    return lambda found: save_figure(found, view, path, table.tell)


def _check_output(flag: str, path: Path, suffixes: tuple[str, ...], table: OwnTable) -> None:
    """The ending also keeps a slip of the hand from overwriting somebody's data."""
    if path.suffix.lower() not in suffixes:
        raise MonitorError(f"{flag} {path}: the name must end in {' or '.join(suffixes)}")
    if not path.parent.is_dir():
        raise MonitorError(f"{flag} {path}: there is no folder {path.parent}")
    source = table.content
    if isinstance(source, Path) and source.exists() and path.exists() and path.samefile(source):
        raise MonitorError(f"{flag} {path} would overwrite the table; choose another name")


def _call(command: str, arguments: Flags) -> "pd.DataFrame":
    with naming_keywords():
        return _frame(columns_of(command, _table(arguments, _log), arguments))


def _table(arguments: Flags, tell: Callable[[Note], None]) -> OwnTable:
    frame, keywords = arguments["frame"], arguments["table"]
    if unknown := sorted(keywords.keys() - {each.name for each in fields(TableOptions)}):
        raise TypeError(f"there is no keyword {unknown[0]!r}")
    content = Path(frame) if isinstance(frame, str | PathLike) else frame
    return OwnTable(content, TableOptions(**keywords), tell)


def _frame(found: Columns) -> "pd.DataFrame":
    import pandas as pd

    texts = [name for name, values in found.items() if values.dtype == object]
    return pd.DataFrame(found).astype(dict.fromkeys(texts, "str"))


def _log(note: Note) -> None:
    text = in_keywords(note.text)
    if note.kind != "not-estimated":
        log.log(logging.INFO if note.kind == "info" else logging.WARNING, "%s", text)
        return
    # So that Python shows the user's line, and not one of ours.
    level, frame = 1, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).is_relative_to(PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(text, NotEstimatedWarning, stacklevel=level)
