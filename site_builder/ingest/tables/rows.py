"""From a user's table in any layout to a list of (region, date, count)."""

from dataclasses import replace

import numpy as np

from site_builder.ingest.tables import asides
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.date_columns import with_date_column
from site_builder.ingest.tables.faults import check_limit, listed, quoted
from site_builder.ingest.tables.imported import imported_rows
from site_builder.ingest.tables.layout import dates_across, dates_down
from site_builder.ingest.tables.periods import Periods, column_periods, header_periods
from site_builder.ingest.tables.region_columns import (
    check_regions_early,
    region_names,
    with_named_regions,
)
from site_builder.ingest.tables.reports import Layout, ReportRows
from site_builder.ingest.tables.stray_dates import far_away, stray_date
from site_builder.ingest.tables.table import Table
from site_builder.ingest.tables.year_tables import folded_layout, unfolded
from site_builder.model import limits
from site_builder.model.errors import MonitorError
from site_builder.model.series import Dates, Floats
from site_builder.model.text import N_

NO_NUMBER = N_("no number")
ROWS_WITHOUT_NUMBERS = N_("rows without a number are left out: %(regions)s")
BLANKS_ARE_ZEROS = N_("the table has no 0, so its empty cells are read as no cases")


def find_reports(table: Table) -> ReportRows:
    check_regions_early(table)
    if table.options.line_list:
        asides.count_blank_lines(table)
    table = _with_rows(table.without_empty_rows())
    if (layout := folded_layout(table)) and layout.date is not None:
        return _with_zeros(unfolded(_without_other_options(table), layout, layout.date))
    if layout := dates_across(table):
        reports = _across(_without_other_options(table), layout)
    else:
        reports = _down(*with_date_column(table))
    return _with_zeros(reports) if table.grid.is_pivot else reports


def _with_rows(table: Table) -> Table:
    if not len(table):
        reasons = ", ".join(f"{rows:,} ({why})" for why, rows in table.ledger.set_aside.items())
        aside = f" Rows set aside: {reasons}." if reasons else ""
        raise MonitorError(f"{table.name}: there are no rows of data; {table.describe()}.{aside}")
    return table


def _without_other_options(table: Table) -> Table:
    """An option that would have no effect shows that the user means another layout."""
    options = table.options
    given = {"--imported": options.imported, "--published-column": options.published_column}
    for flag, value in (given | {"--line-list": options.line_list}).items():
        if value:
            raise table.header_fault(f"the columns are dates or years, so {flag} does not apply")
    return table


def _down(table: Table, date: int) -> ReportRows:
    layout = dates_down(table, date)
    table, is_list = asides.without_asides(table, layout, date), layout.name == "line-list"
    if is_list:
        table = asides.dated_cases(table, layout, date)
    table = with_named_regions(_with_rows(table), layout.region)
    periods = column_periods(table, date)
    if (stray := stray_date(periods.ends, is_list)) is not None:
        raise table.fault(stray, far_away(table.cells(date)[stray], periods.ends))
    published = None if layout.published is None else _published(table, layout.published, periods)
    if layout.name == "wide":
        return _wide(table, layout, periods, published)
    regions, rows = region_names(table, layout.region), np.arange(len(table))
    return ReportRows(table, layout, rows, regions, *periods, _values(table, layout), published)


def _published(table: Table, column: int, periods: Periods) -> Dates:
    is_mmwr = periods.dates_are == "mmwr-week"
    dates = table.dates(column, system="mmwr-week" if is_mmwr else "iso-week")
    span = int(np.ptp(dates).astype(np.int64))
    check_limit(table.name, span, limits.MAX_SPAN_DAYS, "days between its releases")
    # A case that was reported before it fell ill counts from its own day.
    is_daily_list = table.options.line_list and periods.dates_are == "day"
    return np.maximum(dates, periods.ends) if is_daily_list else dates


def _values(table: Table, layout: Layout) -> Floats:
    """A column of counts, and a second one of imported cases if there are any."""
    beside = [] if layout.imported is None or layout.marks_imported else [layout.imported]
    if not layout.counts:
        values = np.ones((len(table), 1))
    else:
        values = table.matrix([*layout.counts, *beside])
        parts, imported = np.hsplit(values, [len(layout.counts)])
        # A day with imported cases was reported, even if it leaves the local ones empty.
        reported = ~np.isnan(values).all(axis=1)
        values = np.column_stack([np.where(reported, np.nansum(parts, axis=1), np.nan), imported])
        if table.options.cumulative:
            values[np.isnan(parts).any(axis=1), 0] = np.nan
    if layout.imported is None or beside:
        return values
    is_imported = imported_rows(table, layout.imported)
    return values * np.column_stack([~is_imported, is_imported])


def _wide(table: Table, layout: Layout, periods: Periods, published: Dates | None) -> ReportRows:
    names = CellColumn.of(table.header[at] for at in layout.counts)
    check_limit(table.name, len(names.values), limits.MAX_REGIONS, "regions")
    if len(names.values) < len(layout.counts) and not table.options.duplicates:
        twice = quoted(names.values[int(np.bincount(names.codes).argmax())])
        raise table.header_fault(
            f"two columns are named {twice}. Rename one, or pass --duplicates sum to add them up"
        )
    regions = CellColumn(names.values, np.tile(names.codes, len(table)))
    dates = np.repeat(periods.ends, len(layout.counts))
    reports = _from_matrix(table, layout, regions, Periods(dates, periods.dates_are))
    return reports if published is None else replace(reports, published=published[reports.origins])


def _across(table: Table, layout: Layout) -> ReportRows:
    if layout.region is not None:
        counted = asides.has_number(table, layout.counts)
        filled = table.cells(layout.counts[-1]).where(bool)
        if lost := [*table.text(layout.region)[~counted & filled]]:
            table.note(ROWS_WITHOUT_NUMBERS, regions=listed(lost))
        table = with_named_regions(_with_rows(table.without(~counted, NO_NUMBER)), layout.region)
    dates, dates_are = header_periods(table, layout.counts)
    if (stray := stray_date(dates)) is not None:
        raise table.header_fault(far_away(table.header[layout.counts[stray]], dates))
    names = region_names(table, layout.region)
    regions = CellColumn(names.values, np.repeat(names.codes, len(dates)))
    return _from_matrix(table, layout, regions, Periods(np.tile(dates, len(table)), dates_are))


def _from_matrix(table: Table, layout: Layout, regions: CellColumn, periods: Periods) -> ReportRows:
    check_limit(table.name, len(periods.ends), limits.MAX_REGION_DAYS, "days over all regions")
    rows = np.repeat(np.arange(len(table)), len(layout.counts))
    values = table.matrix(layout.counts).reshape(-1, 1)
    return ReportRows(table, layout, rows, regions, *periods, values)


def _with_zeros(reports: ReportRows) -> ReportRows:
    """A pivot table of cases leaves a cell empty where it counted none."""
    values, blank = reports.values, np.isnan(reports.values)
    is_tally = reports.table.grid.is_pivot or (values == 1).any()
    if not is_tally or (values == 0).any() or reports.table.options.cumulative or blank.all():
        return reports
    counted = reports.dates[~blank[:, 0]]
    blank[:, 0] &= (reports.dates >= counted.min()) & (reports.dates <= counted.max())
    if blank.any():
        reports.table.note(BLANKS_ARE_ZEROS)
    return replace(reports, values=np.where(blank, 0, values))
