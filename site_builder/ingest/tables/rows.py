"""Executes a declaration: from a table in any layout to a list of reports."""

from dataclasses import dataclass, replace

import numpy as np

from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.dates import (
    LAST_WEEK,
    SYSTEMS,
    WeekSystem,
    ends_of_weeks,
    far_away,
    first_week_of_season,
    season_in,
    stray_date,
    usual_weekday,
    week_end,
    week_in,
    weekdays,
    year_or_season_in,
)
from site_builder.ingest.tables.declaration import ONLY_REGION, Declaration
from site_builder.ingest.tables.faults import check_limit, listed, quoted
from site_builder.ingest.tables.infer import Parser
from site_builder.ingest.tables.infer_columns import imported_rows
from site_builder.ingest.tables.infer_dates import week_system
from site_builder.ingest.tables.table import Table
from site_builder.model import limits
from site_builder.model.errors import MonitorError
from site_builder.model.series import WEEKLY, Dates, Flags, Floats, Integers
from site_builder.model.table_choices import DatesAre
from site_builder.model.text import N_

# The columns of a report's values.
COUNT, IMPORTED, TESTS, BOUND = range(4)
LOOK_ALIKES = str.maketrans("’‘`´–—‐-_", "''''     ")
RESPELT = N_("these are read as other spellings of a region's name: %(names)s")
BLANKS_ARE_ZEROS = N_("the table has no 0, so its empty cells are read as no cases")
MOVED = N_("dates on another weekday than the rest are read as the nearest free week: %(dates)s")


@dataclass(frozen=True, eq=False)
class ReportRows:
    """One entry for each value. Entry i stands at the index `origins[i]` of the table's rows.

    A week is dated by its last day. `values` has the columns from COUNT up to the last that the
    declaration needs. BOUND is the most that censored cells add to the count.
    """

    table: Table
    declared: Declaration
    origins: Integers
    regions: CellColumn
    dates: Dates
    values: Floats
    published: Dates | None = None

    def cells(self, column: int) -> CellColumn:
        """What each entry's row has in this column."""
        cells = self.table.cells(column)
        return CellColumn(cells.values, cells.codes[self.origins])

    def only(self, keep: Flags) -> "ReportRows":
        if keep.all():
            return self
        published = None if self.published is None else self.published[keep]
        kept = self.origins[keep], self.regions.only(keep), self.dates[keep], self.values[keep]
        return ReportRows(self.table, self.declared, *kept, published)


def report_rows(table: Table, declared: Declaration) -> ReportRows:
    if declared.date is None:
        reports = _across(table, declared)
    elif declared.layout == "weeks-by-years":
        reports = _unfolded(table, declared, declared.date)
    else:
        reports = _down(table, declared, declared.date)
    if table.grid.is_pivot or declared.layout == "weeks-by-years":
        reports = _with_zeros(reports)
    return intact(reports) if table.exact else _with_one_spelling(intact(reports))


def intact(reports: ReportRows) -> ReportRows:
    """Without the rows that were rejected, and those whose date lies years from all others."""
    table = reports.table
    reports = reports.only(table.is_intact()[reports.origins]) if table.log.damaged else reports
    if not len(reports.dates):
        raise MonitorError(f"{table.name}: the table has no rows of the expected kind.")
    is_sparse = table.exact or reports.declared.layout == "line-list"
    if (stray := stray_date(reports.dates, is_sparse)) is None:
        return reports
    row, column = reports.origins[stray], reports.declared.date
    written = str(reports.dates[stray]) if column is None else table.cells(column)[row]
    rows = np.isin(np.arange(len(table)), reports.origins[reports.dates == reports.dates[stray]])
    table.reject(rows, table.fault(row, far_away(written, reports.dates)))
    return intact(reports)


def period_ends(table: Table, column: int, dates_are: DatesAre | None) -> Dates:
    """The last day that each row covers."""
    return _ends(table, table.dates(column, system=_system(dates_are)), dates_are)


def _system(dates_are: DatesAre | None) -> WeekSystem:
    return "mmwr-week" if dates_are == "mmwr-week" else "iso-week"


def _ends(table: Table, dates: Dates, dates_are: DatesAre | None) -> Dates:
    known = ~np.isnat(dates)
    if dates_are in SYSTEMS:
        dates[known] = ends_of_weeks(dates[known], _system(dates_are))
    elif dates_are in ("week-start", "week-end") and table.exact:
        reject_other_weekdays(table, dates)
    elif dates_are in ("week-start", "week-end"):
        dates[known] = _on_the_usual_weekday(table, dates[known])
    return dates + np.timedelta64(WEEKLY - 1 if dates_are == "week-start" else 0, "D")


def reject_other_weekdays(table: Table, dates: Dates) -> None:
    known, days = ~np.isnat(dates), weekdays(dates)
    usual = known & (days == np.bincount(days[known], minlength=1).argmax())
    if (odd := known & ~usual).any():
        row, first = int(odd.argmax()), dates[usual].min()
        fault = table.fault(row, f"{dates[row]} is not a whole number of weeks after {first}")
        table.reject(odd, fault)


def _on_the_usual_weekday(table: Table, dates: Dates) -> Dates:
    """A slip, or a holiday, moves to the nearest week that has no date yet."""
    distinct, codes = np.unique(dates, return_inverse=True)
    if (usual := usual_weekday(distinct)) is None:
        return dates
    moved, since = distinct.copy(), (weekdays(distinct) - usual) % WEEKLY
    for at in np.flatnonzero(since):
        steps = sorted((-since[at], WEEKLY - since[at]), key=abs)
        weeks_nearby = distinct[at] + np.array(steps, dtype="timedelta64[D]")
        moved[at] = next((day for day in weeks_nearby if day not in moved), distinct[at])
    if len(slips := distinct[moved != distinct]):
        table.note(MOVED, dates=listed(slips.astype(str).tolist(), 3))
    return moved[codes]


def _down(table: Table, declared: Declaration, date: int) -> ReportRows:
    dates = period_ends(table, date, declared.dates_are)
    published = _published(table, declared, dates)
    if declared.layout == "wide":
        reports = _wide(table, declared, dates)
        return replace(reports, published=None if published is None else published[reports.origins])
    rows, regions = np.arange(len(table)), _regions(table, declared)
    return ReportRows(table, declared, rows, regions, dates, _values(table, declared), published)


def _regions(table: Table, declared: Declaration) -> CellColumn:
    if declared.region is None:
        return CellColumn([ONLY_REGION], np.zeros(len(table), dtype=np.int32))
    return table.cells(declared.region)


def _published(table: Table, declared: Declaration, ends: Dates) -> Dates | None:
    if declared.published is None:
        return None
    dates = table.dates(declared.published, system=_system(declared.dates_are))
    span = int(np.ptp(dates[~np.isnat(dates)]).astype(np.int64))
    check_limit(table.name, span, limits.MAX_SPAN_DAYS, "days between its releases")
    # A case that was reported before it fell ill counts from its own day.
    is_daily_list = declared.layout == "line-list" and declared.dates_are == "day"
    return np.maximum(dates, ends) if is_daily_list else dates


def _values(table: Table, declared: Declaration) -> Floats:
    width = 1 + (
        TESTS if declared.tests is not None else IMPORTED * (declared.imported is not None)
    )
    values = np.zeros((len(table), width))
    beside = [] if declared.imported is None or declared.marks_imported else [declared.imported]
    if not declared.counts:
        values[:, COUNT] = 1
    else:
        cells = table.matrix([*declared.counts, *beside])
        parts, blank = cells[:, : len(declared.counts)], np.isnan(cells)
        # A day with imported cases was reported, even if it leaves the local ones empty.
        unknown = np.isnan(parts).any(axis=1) if table.options.cumulative else blank.all(axis=1)
        values[:, COUNT] = np.where(unknown, np.nan, np.nansum(parts, axis=1))
        if beside:
            values[:, IMPORTED] = cells[:, -1]
    if declared.imported is not None and declared.marks_imported:
        is_imported = imported_rows(table, declared.imported)
        values[:, IMPORTED] = values[:, COUNT] * is_imported
        values[:, COUNT] *= ~is_imported
    if declared.tests is not None:
        values[:, TESTS] = table.numbers(declared.tests)
    bounds = table.upper_bounds([*declared.counts, *beside]) if declared.counts else None
    return _with_bounds(values, None if bounds is None else bounds.sum(axis=1))


def _with_bounds(values: Floats, bounds: Floats | None) -> Floats:
    """A censored cell is a report, which adds nothing to the count but its bound."""
    if bounds is None:
        return values
    values = np.column_stack([values, np.zeros((len(values), BOUND - values.shape[1])), bounds])
    values[(bounds > 0) & np.isnan(values[:, COUNT]), COUNT] = 0
    return values


def _wide(table: Table, declared: Declaration, dates: Dates) -> ReportRows:
    names = CellColumn.of(table.header[at] for at in declared.counts)
    if len(names.values) < len(declared.counts) and not table.options.duplicates:
        twice = quoted(names.values[int(np.bincount(names.codes).argmax())])
        raise table.header_fault(
            f"two columns are named {twice}. Rename one, or pass --duplicates sum to add them up"
        )
    return _from_matrix(table, declared, names, np.repeat(dates, len(declared.counts)))


def _across(table: Table, declared: Declaration) -> ReportRows:
    dates = table.header_dates(declared.counts, system=_system(declared.dates_are))
    dates = _ends(table, dates, declared.dates_are)
    if (stray := stray_date(dates)) is not None:
        raise table.header_fault(far_away(table.header[declared.counts[stray]], dates))
    return _from_matrix(table, declared, None, np.tile(dates, len(table)))


def _from_matrix(
    table: Table, declared: Declaration, header: CellColumn | None, dates: Dates
) -> ReportRows:
    """An entry for each cell of the counts' columns. The `header` names the regions, if given."""
    check_limit(table.name, len(dates), limits.MAX_REGION_DAYS, "days over all regions")
    rows = np.repeat(np.arange(len(table)), len(declared.counts))
    names = header or _regions(table, declared)
    regions = CellColumn(
        names.values, np.tile(names.codes, len(table)) if header else names.codes[rows]
    )
    values, bounds = table.matrix(declared.counts), table.upper_bounds(declared.counts)
    values = _with_bounds(values.reshape(-1, 1), None if bounds is None else bounds.reshape(-1))
    return ReportRows(table, declared, rows, regions, dates, values)


def _unfolded(table: Table, declared: Declaration, down: int) -> ReportRows:
    """Every year has a cell for week 53, and the current year for the weeks to come."""
    undated = np.zeros(len(table) * len(declared.counts), dtype="datetime64[D]")
    reports = _from_matrix(table, declared, None, undated)
    top = CellColumn.of(table.header[at] for at in declared.counts)
    side, top = reports.cells(down), CellColumn(top.values, np.tile(top.codes, len(table)))
    numbers = _week_numbers(table, *((top, side) if year_or_season_in(top[0]) else (side, top)))
    rows, values = reports.origins, reports.values[:, COUNT]
    has_cases = np.nan_to_num(values) != 0
    counted = [divmod(each, 100) for each in np.unique(numbers[has_cases]).tolist()]
    system = week_system(table, [table.header[down]], counted)
    distinct, codes = np.unique(numbers, return_inverse=True)
    ends = [week_end(divmod(each, 100), system) for each in distinct.tolist()]
    dates = np.array(ends, dtype="datetime64[D]")[codes]
    for cell in np.flatnonzero(np.isnat(dates) & has_cases)[:1]:
        raise table.fault(
            rows[cell],
            f"{numbers[cell] // 100} has cases in week {LAST_WEEK}, but no such week by "
            f"--dates-are {system}. Move them, or pass the other of iso-week and mmwr-week",
        )
    reported = dates[~np.isnat(dates) & ~np.isnan(values)]
    if not len(reported):
        raise table.header_fault("no week holds a number. Fill in the counts")
    span = int(np.ptp(reported).astype(np.int64)) + 1
    check_limit(table.name, span, limits.MAX_SPAN_DAYS, "days from first to last")
    reports = replace(reports, declared=replace(declared, dates_are=system), dates=dates)
    return reports.only((dates >= reported.min()) & (dates <= reported.max()))


def _week_numbers(table: Table, years: CellColumn, weeks: CellColumn) -> Integers:
    """Each cell's week, as 100 × year + week."""

    def parsed(cells: CellColumn, parse: Parser) -> Integers:
        return np.array([parse(value) or 0 for value in cells.values])[cells.codes]

    week, in_season = parsed(weeks, week_in), parsed(years, season_in) > 0
    in_order = week[np.sort(np.unique(week, return_index=True)[1])].tolist()
    first = first_week_of_season([in_order]) if in_season.any() else 0
    if first is None:
        raise table.header_fault(
            "the week in which a season starts is not clear. "
            "Put the weeks in the season's order, such as 40 to 52 and then 1 to 39"
        )
    return 100 * (parsed(years, year_or_season_in) + (in_season & (week < first))) + week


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


def _with_one_spelling(reports: ReportRows) -> ReportRows:
    """Names that look alike are one region under the usual name, unless both report on a day."""
    names, alikes = reports.regions.values, dict[str, list[int]]()
    for code, name in enumerate(names):
        alikes.setdefault(" ".join(name.casefold().translate(LOOK_ALIKES).split()), []).append(code)
    if len(alikes) == len(names):
        return reports
    rows = np.bincount(reports.regions.codes, minlength=len(names))
    dates = np.split(reports.dates[np.argsort(reports.regions.codes)], np.cumsum(rows)[:-1])
    usual = list(names)
    for codes in alikes.values():
        most, *rarer = sorted(codes, key=lambda code: (-rows[code], names[code]))
        for code in rarer:
            if (
                reports.declared.layout == "line-list"
                or not np.isin(dates[code], dates[most]).any()
            ):
                usual[code] = names[most]
    if usual != names:
        reports.table.note(RESPELT, names=listed(sorted(set(names) - set(usual))))
    merged = CellColumn.of(usual)
    return replace(reports, regions=CellColumn(merged.values, merged.codes[reports.regions.codes]))
