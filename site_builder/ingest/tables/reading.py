"""The ways in: a file, standard input or a data frame."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from site_builder.ingest.tables.declaration import TableOptions
from site_builder.ingest.tables.facts import TableFacts, TableReading
from site_builder.ingest.tables.files import read_grid
from site_builder.ingest.tables.header_row import named_header, user_header
from site_builder.ingest.tables.rows import ReportRows, find_reports, with_one_spelling
from site_builder.ingest.tables.series import series_from_reports
from site_builder.ingest.tables.table import Table, filtered
from site_builder.model.series import DAILY, DAY, Series


def facts_of(reports: ReportRows, series: list[Series], rows: int) -> TableFacts:
    table, layout, options = reports.table, reports.layout, reports.table.options
    cadences = tuple(sorted({each.cadence for each in series}))

    def names(columns: Iterable[int | None]) -> tuple[str, ...]:
        return tuple(name for at in columns if at is not None for name in table.written_as(at))

    def name(column: int | None) -> str | None:
        return next(iter(names([column])), None)

    return TableFacts(
        name=table.name,
        layout=layout.name,
        rows=rows,
        date_columns=names([layout.date]),
        count_columns=names(layout.counts),
        region_column=name(layout.region),
        imported_column=name(layout.imported),
        published_column=name(layout.published),
        regions=tuple(each.region for each in series),
        first=min(each.start + (each.cadence - 1) * DAY for each in series),
        last=max(each.end for each in series),
        cadences=cadences,
        dates_are=reports.dates_are or ("day" if DAILY in cadences else "week-end"),
        cumulative=bool(options.cumulative),
        rates=layout.rates,
        releases=max(len(each.revisions.releases) if each.revisions else 0 for each in series),
        as_of=options.last_day,
        incomplete=options.incomplete,
        where=options.conditions,
        summed_over=tuple(table.log.summed_over),
        set_aside=dict(table.log.set_aside),
        notes=tuple(table.log.notes),
    )


if TYPE_CHECKING:
    import pandas as pd


def understand_file(path: Path, options: TableOptions) -> TableReading:
    """The path `-` is standard input."""
    grid = read_grid(path, options, user_header(options.named_columns), ragged=True)
    return _understood(Table(grid, options))


def understand_frame(frame: "pd.DataFrame | pd.Series", options: TableOptions) -> TableReading:
    """The dates may also be the frame's index."""
    from site_builder.ingest.tables.frames import grid_from_frame

    return _understood(Table(grid_from_frame(frame), options))


def _understood(table: Table) -> TableReading:
    reports = with_one_spelling(find_reports(filtered(table)))
    series = series_from_reports(reports)
    return TableReading(series, facts_of(reports, series, len(table)))


def read_table(path: Path, columns: Sequence[str] = ()) -> Table:
    """A publisher's file, which must have these columns, in any order and case, and whole rows."""
    options = TableOptions()
    table = Table(read_grid(path, options, named_header(columns), ragged=False), options)
    for column in columns:
        table.position(column)
    return table.without_empty_rows()
