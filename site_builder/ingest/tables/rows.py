"""From a table in any layout to a list of reports, each with its region, date and value."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import CellColumn, combined, is_first, is_remark
from site_builder.ingest.tables.dates import (
    LAST_WEEK,
    far_away,
    first_week_of_season,
    is_date,
    season_in,
    stray_date,
    week_end,
    week_in,
    year_or_season_in,
)
from site_builder.ingest.tables.declaration import Layout
from site_builder.ingest.tables.faults import check_limit, listed, quoted
from site_builder.ingest.tables.infer_columns import (
    check_regions_early,
    chosen_counts,
    dates_across,
    dates_down,
    imported_rows,
    region_column,
    region_names,
    with_named_regions,
)
from site_builder.ingest.tables.infer_dates import (
    Periods,
    column_periods,
    header_periods,
    week_system,
    with_date_column,
)
from site_builder.ingest.tables.numbers import is_number
from site_builder.ingest.tables.table import Table, holds, is_unknown, named
from site_builder.model import limits
from site_builder.model.day_arrays import last_true
from site_builder.model.errors import MonitorError
from site_builder.model.series import Dates, Flags, Floats, Integers
from site_builder.model.table_choices import DatesAre
from site_builder.model.text import N_


@dataclass(frozen=True, eq=False)
class ReportRows:
    """One entry for each value. Entry i stands at the index `origins[i]` of the table's rows.

    A week is dated by its last day. `dates_are` is None where only the spacing can tell days
    from weeks. `values` has a column of counts, and a second one if there are imported cases.
    """

    table: Table
    layout: Layout
    origins: Integers
    regions: CellColumn
    dates: Dates
    dates_are: DatesAre | None
    values: Floats
    published: Dates | None = None


SUMMARY = re.compile(
    r"\W*((grand |sub)?totals?|sum|(gesamt|zwischen)?summe|gesamt(ergebnis|zahl)?|insgesamt|"
    r"zusammen|mean|average|mittelwert|durchschnitt|合計|総数)\b.*",
    re.IGNORECASE,
)
NO_DATA = N_("totals and notes")
NO_DATE = N_("no date")
UNDATED_CASES = N_("%(undated)s of %(rows)s rows have no date in %(column)s and are left out")


def data_rows(table: Table, layout: Layout, date: int) -> Table:
    """A count with a bad date stays, to be named."""
    weeks = table.may_number_weeks(date)
    undated = table.date_cells(date).where(lambda value: not is_date(value, weeks))
    if not undated.any():
        return table
    rest, is_aside, is_undated = table.only(undated), undated.copy(), undated.copy()
    amid_data = np.flatnonzero(undated) < (last_true(~undated) or 0)
    is_aside[undated] = _labelled(rest, date) | _is_text(rest, layout, date, amid_data)
    is_undated[undated] = ~is_aside[undated] & rest.cells(date).where(is_unknown)
    table.set_aside(np.count_nonzero(is_aside), NO_DATA)
    table, is_undated = table.only(~is_aside), is_undated[~is_aside]
    if layout.name != "line-list":
        _check_blanks(table, date)
    return table.without(is_undated, NO_DATE)


def count_blank_lines(table: Table) -> None:
    """In a line list of one column, an empty row is a case without a date."""
    if not any(table.header[1:]) and len(filled := table.rows[table.cells(0).where(bool)]):
        table.set_aside(int(filled[-1]) - table.grid.header_row - len(filled), NO_DATE)


def dated_cases(table: Table, layout: Layout, date: int) -> Table:
    """Of a line list without its asides. Tells how many cases are lost for want of a date."""
    _note_undated(table, date, table.log.set_aside[NO_DATE])
    if layout.published is None:
        return table
    unknown = table.cells(layout.published).where(is_unknown)
    table = table.without(unknown, NO_DATE)
    _note_undated(table, layout.published, int(np.count_nonzero(unknown)))
    return table


def _note_undated(kept: Table, column: int, undated: int) -> None:
    if undated:
        name = quoted(kept.written_as(column)[-1])
        kept.note(UNDATED_CASES, undated=undated, rows=len(kept) + undated, column=name)


def _labelled(rows: Table, date: int) -> Flags:
    labels = rows.cells(date)
    is_total = labels.where(SUMMARY.fullmatch)
    if (blank := ~labels.where(bool)).any():
        # In a line list, "Total knee replacement" may stand in any other column.
        columns = range(1 if rows.options.line_list else len(rows.header))
        is_total |= blank & np.any([rows.cells(at).where(SUMMARY.fullmatch) for at in columns], 0)
    repeated = labels.where(lambda value: value and value in rows.written_as(date))
    remarks = rows.cells(0).where(lambda value: is_remark(value) and not value[1:].isdigit())
    return is_total | repeated | remarks | labels.where(is_remark)


def _is_text(rows: Table, layout: Layout, date: int, amid_data: Flags) -> Flags:
    labels = rows.cells(date)
    mistyped = labels.where(lambda value: re.fullmatch(r"\d[-\d./ W]{5,}", value))
    numbered = amid_data & labels.where(lambda value: value[:1].isdigit())
    if layout.counts:
        mistyped |= numbered & rows.cells(layout.counts[0]).where(bool)
        return ~has_number(rows, layout.counts) & ~mistyped
    # Below a line list, a footnote is a sentence in the first column and nothing else.
    found = ~amid_data & ~mistyped & rows.cells(0).where(lambda value: value.count(" ") > 1)
    for column in range(1, len(rows.header)):
        if found.any():
            found &= ~rows.cells(column).where(bool)
    return found


def _check_blanks(table: Table, date: int) -> None:
    """Among counts, an empty date may be a slip or a merged cell, unlike a date "unknown"."""
    cells, options = table.cells(date), table.options
    if "" not in cells.values:
        return
    few = 3 * np.count_nonzero(~cells.where(bool)) < len(table)
    if not few or not (options.date_column or options.duplicates == "sum"):
        name = quoted(table.written_as(date)[-1])
        mend = f", or set such rows aside with --date-column {name}" if few else ""
        raise MonitorError(
            f"{table.name}, row {table.rows[cells.first('')]}, column {name}: '' is not a date. "
            f"Fill it in{mend}. If a row is a case, pass --line-list."
        )


def has_number(table: Table, columns: Sequence[int]) -> Flags:
    found = np.zeros(len(table), dtype=bool)
    for column in columns:
        if not found.all():
            found |= table.cells(column).where(is_number)
    return found


Parser = Callable[[str], int | None]
# Fewer numbered columns may be the months, or some groups.
FEWEST_BARE_WEEKS = 32


def folded_layout(table: Table) -> Layout | None:
    """Its `date` is the column that holds the weeks, or the years."""
    if table.options.line_list:
        return None
    years, weeks = (_columns_named(table, parse) for parse in (year_or_season_in, week_in))
    if years:
        across, parse, kinds = years, week_in, (headers.WEEK, headers.SEASON_WEEK)
    elif len(weeks) >= (FEWEST_BARE_WEEKS if _are_bare(table, weeks) else 2):
        across, parse, kinds = weeks, year_or_season_in, (headers.YEAR, headers.SEASON)
    else:
        return None
    before = list(range(across[0]))
    if chosen := tuple(chosen_counts(table)):
        if not set(across).issuperset(chosen):
            return None
        across = chosen
    down = [at for kind in kinds for at in named(table, kind)]
    down += [at for at in before if not table.header[at] and not down]
    if table.options.date_column:
        down = [table.position(table.options.date_column)]
    down = [at for at in down if holds(table, at, lambda value: parse(value) is not None)]
    if not down or (years and named(table, headers.YEAR)):
        return None
    region = region_column(table, [at for at in before if at != down[-1]], by_any_word=True)
    return Layout("weeks-by-years", down[-1], across, region, rates=bool(table.options.rates))


def _columns_named(table: Table, parse: Parser) -> tuple[int, ...]:
    return tuple(at for at, name in enumerate(table.header) if parse(name) is not None)


def _are_bare(table: Table, columns: tuple[int, ...]) -> bool:
    return any(table.header[at].isdigit() for at in columns)


def unfolded(table: Table, layout: Layout, down: int) -> ReportRows:
    if headers.means(headers.SEASON_WEEK, table.header[down]):
        raise table.header_fault(
            f"{quoted(table.header[down])} counts from the season's start. Give calendar weeks"
        )
    weeks_down = year_or_season_in(table.header[layout.counts[0]]) is not None
    table = _with_labelled_rows(table, layout, down, week_in if weeks_down else year_or_season_in)
    table = with_named_regions(table, layout.region)
    width = len(layout.counts)
    check_limit(table.name, len(table) * width, limits.MAX_REGION_DAYS, "days over all regions")
    rows = np.repeat(np.arange(len(table)), width)
    side = CellColumn(table.cells(down).values, table.cells(down).codes[rows])
    top = CellColumn.of(table.header[at] for at in layout.counts)
    top = CellColumn(top.values, np.tile(top.codes, len(table)))
    numbers = _week_numbers(table, *((top, side) if weeks_down else (side, top)))
    return _reports(table, layout, down, rows, numbers, table.matrix(layout.counts).reshape(-1))


def _with_labelled_rows(table: Table, layout: Layout, down: int, parse: Parser) -> Table:
    labels = table.cells(down)
    other = labels.where(lambda value: parse(value) is None)
    for row in np.flatnonzero(other & has_number(table, layout.counts)).tolist():
        if not SUMMARY.fullmatch(labels[row]):
            what = "the number of a week" if parse is week_in else "a year or a season"
            raise table.fault(row, f"{quoted(labels[row])} is not {what}. Correct it")
    return table.without(other, NO_DATA)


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


def _reports(
    table: Table, layout: Layout, down: int, rows: Integers, numbers: Integers, values: Floats
) -> ReportRows:
    """Every year has a cell for week 53, and the current year for the weeks to come."""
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
    kept = (dates >= reported.min()) & (dates <= reported.max())
    names = region_names(table, layout.region)
    regions = CellColumn(names.values, names.codes[rows]).only(kept)
    return ReportRows(table, layout, rows[kept], regions, dates[kept], system, values[kept, None])


NO_NUMBER = N_("no number")
ROWS_WITHOUT_NUMBERS = N_("rows without a number are left out: %(regions)s")
BLANKS_ARE_ZEROS = N_("the table has no 0, so its empty cells are read as no cases")


def find_reports(table: Table) -> ReportRows:
    check_regions_early(table)
    if table.options.line_list:
        count_blank_lines(table)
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
        reasons = ", ".join(f"{rows:,} ({why})" for why, rows in table.log.set_aside.items())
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
    table, is_list = data_rows(table, layout, date), layout.name == "line-list"
    if is_list:
        table = dated_cases(table, layout, date)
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
        counted = has_number(table, layout.counts)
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


LOOK_ALIKES = str.maketrans("’‘`´–—‐-_", "''''     ")
RESPELT = N_("these are read as other spellings of a region's name: %(names)s")


def with_one_spelling(reports: ReportRows) -> ReportRows:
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
            if reports.layout.name == "line-list" or not np.isin(dates[code], dates[most]).any():
                usual[code] = names[most]
    if usual != names:
        reports.table.note(RESPELT, names=listed(sorted(set(names) - set(usual))))
    merged = CellColumn.of(usual)
    return replace(reports, regions=CellColumn(merged.values, merged.codes[reports.regions.codes]))


@dataclass(frozen=True, eq=False)
class Entries:
    """Days count from 1970. `published` is 0 throughout where the table is no log."""

    regions: Integers
    days: Integers
    published: Integers
    values: Floats

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, which: Integers | Flags | slice) -> "Entries":
        return Entries(
            self.regions[which], self.days[which], self.published[which], self.values[which]
        )

    def keys(self) -> Integers:
        """Ordered by region, day and publication."""
        return combined(self.regions, self.days, self.published)

    def by_region(self) -> list["Entries"]:
        """Of sorted entries."""
        edges = [*np.flatnonzero(is_first(self.regions)).tolist(), len(self)]
        return [self[start:end] for start, end in pairwise(edges)]

    def summed(self) -> "Entries":
        """Sorted, with one entry for each key. NaN stays only where all of its entries are NaN."""
        keys = self.keys()
        order = np.lexsort((self.values[:, 0], keys))  # Sums of fractions depend on their order.
        values, starts = self.values[order], np.flatnonzero(is_first(keys[order]))
        sums = np.add.reduceat(np.nan_to_num(values), starts)
        sums[np.logical_and.reduceat(np.isnan(values), starts)] = np.nan
        return replace(self[order[starts]], values=sums)

    def accumulated(self, groups: Integers) -> "Entries":
        """Running totals that start afresh with each group of neighbours."""
        steps, first = np.nan_to_num(self.values), is_first(groups)
        totals = np.cumsum(steps, axis=0)
        totals -= (totals - steps)[first][np.cumsum(first) - 1]
        return replace(self, values=np.where(np.isnan(self.values), np.nan, totals))
