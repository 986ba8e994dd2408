"""The one reader: a table is opened, its declaration is completed, and that is executed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from site_builder.ingest.tables.cells import CellGrid
from site_builder.ingest.tables.declaration import TableOptions
from site_builder.ingest.tables.facts import ReadingLog, TableFacts, TableReading
from site_builder.ingest.tables.faults import quoted
from site_builder.ingest.tables.files import read_grid
from site_builder.ingest.tables.header_row import named_header, user_header
from site_builder.ingest.tables.infer import declare
from site_builder.ingest.tables.infer_columns import fault_of_guess
from site_builder.ingest.tables.labels import labelled, of_chosen_signal, with_sums_asked_for
from site_builder.ingest.tables.notes import note_near_twins
from site_builder.ingest.tables.rows import ReportRows, report_rows
from site_builder.ingest.tables.series import series_from_reports
from site_builder.ingest.tables.table import Table, filtered
from site_builder.model.clock import now
from site_builder.model.errors import MonitorError
from site_builder.model.series import DAILY, DAY, WEEKLY, Series

if TYPE_CHECKING:
    import pandas as pd

# A publisher's file may lose this share of its rows to damage.
DAMAGED_SHARE = 0.005


def understand_file(path: Path, options: TableOptions, today: date | None = None) -> TableReading:
    """A user's table. The path `-` is standard input."""
    grid = read_grid(path, options, user_header(options.named_columns))
    return _reading(_opened(grid, options), today or now().date())


def understand_frame(frame: "pd.DataFrame | pd.Series", options: TableOptions) -> TableReading:
    """The dates may also be the frame's index."""
    from site_builder.ingest.tables.frames import grid_from_frame

    return _reading(_opened(grid_from_frame(frame), options), now().date())


def read_table(
    path: Path,
    columns: Sequence[str] = (),
    options: TableOptions | None = None,
    exact: bool = True,
    optional: Sequence[str] = (),
) -> Table:
    """A publisher's file, which must have these columns, in any order and case.

    Of an exact log, only these and the `optional` ones are kept.
    """
    options = options or TableOptions()
    find_header = named_header(columns) if exact else user_header(columns)
    grid = read_grid(path, options, find_header, [*columns, *optional] if exact else None)
    table = _opened(grid, options, int(DAMAGED_SHARE * len(grid.rows)), exact)
    for column in columns if exact else ():
        table.position(column)
    return table.without_empty_rows()


def _opened(
    grid: CellGrid, options: TableOptions, tolerated: int = 0, exact: bool = False
) -> Table:
    if len(grid.misfits) > tolerated:
        raise MonitorError(grid.misfits[min(grid.misfits)])
    return Table(grid, options, ReadingLog(damaged=dict(grid.misfits), tolerated=tolerated), exact)


def _reading(table: Table, today: date) -> TableReading:
    for column, wanted in table.options.conditions.items():
        note_near_twins(table, table.cells(column), wanted)
    data, declared = declare(filtered(table))
    try:
        reports = report_rows(of_chosen_signal(data, declared), declared)
        found = labelled(reports)
        if summed := with_sums_asked_for(reports, found):
            reports = replace(reports, declared=summed)
            found = labelled(reports)
        series = series_from_reports(reports, found)
    except MonitorError as fault:
        if declared.counts_are_guessed:
            raise fault_of_guess(data, declared, fault) from None
        raise
    series = [_as_known(table, each, today) for each in series]
    return TableReading(series, _facts(reports, series, len(table)))


def _as_known(table: Table, series: Series, today: date) -> Series:
    """Only the running week, which is dated by its last day, may lie ahead."""
    if series.last_report and (series.end - today).days >= WEEKLY:
        raise MonitorError(
            f"{table.name}: {quoted(series.region)} has a count for {series.end}, which is in the "
            "future. Mend that date, or remove its row."
        )
    return series.running_on(today)


def _facts(reports: ReportRows, series: list[Series], rows: int) -> TableFacts:
    table, declared, options = reports.table, reports.declared, reports.table.options
    cadences = tuple(sorted({each.cadence for each in series}))

    def names(columns: Iterable[int | None]) -> tuple[str, ...]:
        return tuple(name for at in columns if at is not None for name in table.written_as(at))

    def name(column: int | None) -> str | None:
        return next(iter(names([column])), None)

    return TableFacts(
        name=table.name,
        layout=declared.layout,
        rows=rows,
        date_columns=names([declared.date]),
        count_columns=names(declared.counts),
        region_column=name(declared.region),
        imported_column=name(declared.imported),
        published_column=name(declared.published),
        regions=tuple(dict.fromkeys(each.region for each in series)),
        first=min(each.start + (each.cadence - 1) * DAY for each in series),
        last=max(each.end for each in series),
        cadences=cadences,
        dates_are=reports.declared.dates_are or ("day" if DAILY in cadences else "week-end"),
        cumulative=bool(options.cumulative),
        rates=all(each.signal.is_rate for each in series),
        releases=max(len(each.revisions.releases) if each.revisions else 0 for each in series),
        as_of=options.last_day,
        incomplete=options.incomplete,
        where=options.conditions,
        summed_over=tuple(table.log.summed_over),
        set_aside=dict(table.log.set_aside),
        notes=tuple(table.log.notes),
        signals=tuple(dict.fromkeys(each.signal.kind for each in series)),
        groups=tuple(dict.fromkeys(each.group for each in series if each.group)),
        diseases=tuple(dict.fromkeys(each.disease for each in series if each.disease)),
        group_column=name(declared.group),
        tests_column=name(declared.tests),
    )
