"""Completes a table's options to a declaration, and sets aside the rows that are no data."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import is_remark
from site_builder.ingest.tables.dates import MONTHS, NOT_A_DATE, is_date, week_in, year_or_season_in
from site_builder.ingest.tables.declaration import Declaration
from site_builder.ingest.tables.faults import LONGEST_LIST, listed, quoted
from site_builder.ingest.tables.infer_columns import (
    check_regions_early,
    chosen_counts,
    dates_across,
    dates_down,
    labels_among,
    named_columns,
)
from site_builder.ingest.tables.infer_dates import (
    column_dates_are,
    header_dates_are,
    with_date_column,
)
from site_builder.ingest.tables.numbers import is_number
from site_builder.ingest.tables.table import SAMPLE, Table, holds, is_unknown, named
from site_builder.model.day_arrays import last_true
from site_builder.model.errors import MonitorError
from site_builder.model.series import Flags
from site_builder.model.text import N_

# Fewer numbered columns may be the months, or some groups.
FEWEST_BARE_WEEKS = 32
Parser = Callable[[str], int | None]
SUMMARY = re.compile(
    rf"\W*({headers.TOTAL_WORDS}|subtotals?|(gesamt|zwischen)summe|gesamt(ergebnis|zahl)|"
    r"mean|average|mittelwert|durchschnitt)\b.*",
    re.IGNORECASE,
)
# A total is at least this share of the dated rows' sum.
LEAST_TOTAL, FEWEST_SUMMED = 0.9, 3
TOTALS_BY_SIZE = N_("these rows are read as totals, and are left out: %(labels)s")
NO_DATA = N_("totals and notes")
NO_DATE = N_("no date")
UNDATED_CASES = N_("%(undated)s of %(rows)s rows have no date in %(column)s and are left out")
NO_NUMBER = N_("no number")
ROWS_WITHOUT_NUMBERS = N_("rows without a number are left out: %(regions)s")
NO_REGION = N_("no region")


def declare(table: Table) -> tuple[Table, Declaration]:
    """The rows of data, and what their columns hold."""
    if table.exact:
        date, dates_are = table.position(table.options.date_column or ""), table.options.dates_are
        return table, replace(named_columns(table), date=date, dates_are=dates_are or "day")
    check_regions_early(table)
    if table.options.line_list:
        _count_blank_lines(table)
    table = _with_rows(table.without_empty_rows())
    if declared := _folded(table):
        return _rows_of_weeks(_without_other_options(table), declared), declared
    if declared := dates_across(table):
        table = _rows_of_regions(_without_other_options(table), declared)
        return table, replace(declared, dates_are=header_dates_are(table, declared.counts))
    table, date = with_date_column(table)
    declared = dates_down(table, date)
    table = _dated_rows(table, declared, date)
    if declared.layout == "line-list":
        table = _dated_cases(table, declared, date)
    table = _with_named_regions(_with_rows(table), declared.region)
    return table, replace(declared, dates_are=column_dates_are(table, date))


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
    more = {"--line-list": options.line_list, "--tests": options.tests}
    for flag, value in (given | more).items():
        if value:
            raise table.header_fault(f"the columns are dates or years, so {flag} does not apply")
    return table


def _folded(table: Table) -> Declaration | None:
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
    found = labels_among(table, [at for at in before if at != down[-1]], by_any_word=True)
    return replace(found, layout="weeks-by-years", date=down[-1], counts=across)


def _columns_named(table: Table, parse: Parser) -> tuple[int, ...]:
    return tuple(at for at, name in enumerate(table.header) if parse(name) is not None)


def _are_bare(table: Table, columns: tuple[int, ...]) -> bool:
    return any(table.header[at].isdigit() for at in columns)


def _rows_of_weeks(table: Table, declared: Declaration) -> Table:
    down = declared.date or 0
    if headers.means(headers.SEASON_WEEK, table.header[down]):
        raise table.header_fault(
            f"{quoted(table.header[down])} counts from the season's start. Give calendar weeks"
        )
    parse = week_in if year_or_season_in(table.header[declared.counts[0]]) else year_or_season_in
    labels = table.cells(down)
    other = labels.where(lambda value: parse(value) is None)
    for row in np.flatnonzero(other & _has_number(table, declared.counts)).tolist():
        is_last_word = other[row:].all() and not re.search(r"\d", labels[row])
        if not SUMMARY.fullmatch(labels[row]) and not is_last_word:
            what = "the number of a week" if parse is week_in else "a year or a season"
            raise table.fault(row, f"{quoted(labels[row])} is not {what}. Correct it")
    return _with_named_regions(table.without(other, NO_DATA), declared.region)


def _rows_of_regions(table: Table, declared: Declaration) -> Table:
    if declared.region is None:
        return table
    counted = _has_number(table, declared.counts)
    filled = table.cells(declared.counts[-1]).where(bool)
    if lost := [*table.text(declared.region)[~counted & filled]]:
        table.note(ROWS_WITHOUT_NUMBERS, regions=listed(lost))
    return _with_named_regions(_with_rows(table.without(~counted, NO_NUMBER)), declared.region)


def _dated_rows(table: Table, declared: Declaration, date: int) -> Table:
    """A count with a bad date stays, to be named."""
    weeks = table.may_number_weeks(date)
    undated = table.date_cells(date).where(lambda value: not is_date(value, weeks))
    if not undated.any():
        return table
    rest, is_other, is_undated = table.only(undated), undated.copy(), undated.copy()
    amid_data = np.flatnonzero(undated) < (last_true(~undated) or 0)
    is_other[undated] = _labelled(rest, date) | _is_text(rest, declared, date, amid_data)
    is_other |= _unnamed_totals(table, declared, date, undated & ~is_other, ~undated)
    is_undated[undated] = ~is_other[undated] & rest.cells(date).where(is_unknown)
    table.set_aside(np.count_nonzero(is_other), NO_DATA)
    table, is_undated = table.only(~is_other), is_undated[~is_other]
    if declared.layout != "line-list":
        _check_blanks(table, date)
    table = table.without(is_undated, NO_DATE)
    bad = table.date_cells(date).where(lambda value: not is_date(value, weeks))
    if table.log.tolerated and bad.any():
        row = int(bad.argmax())
        table.reject(bad, table.fault(row, f"{quoted(table.cells(date)[row])} {NOT_A_DATE}"))
    return table.only(table.is_intact())


def _unnamed_totals(
    table: Table, declared: Declaration, date: int, odd: Flags, dated: Flags
) -> Flags:
    """In any language, a total has words in place of its date, and the size of a total.

    Other such rows go with it where they follow the data, as does a mean that follows rates.
    """
    labels = table.cells(date)
    odd = odd & labels.where(_is_caption)
    if not odd.any() or dated.sum() < FEWEST_SUMMED or declared.layout == "line-list":
        return np.zeros_like(odd)
    sizes = np.zeros(len(table))
    for column in declared.counts[:SAMPLE]:
        if (counted := table.cells(column).where(is_number)).any():
            sizes[counted] += np.nan_to_num(table.only(counted).numbers(column))
    whole = sizes[dated].max() if table.options.cumulative else sizes[dated].sum()
    totals = (
        odd
        & (np.bincount(labels.codes, sizes * odd) >= (LEAST_TOTAL * whole or np.inf))[labels.codes]
    )
    after = np.arange(len(table)) > (last_true(dated) or 0)
    if declared.rates or (after & (totals | labels.where(SUMMARY.fullmatch))).any():
        totals |= odd & after & (totals | labels.where(bool))
    if rows := [
        f"{table.rows[at]} ({quoted(labels[at])})" for at in np.flatnonzero(totals).tolist()
    ]:
        table.note(TOTALS_BY_SIZE, labels=", ".join(rows[:LONGEST_LIST]))
    return totals


def _is_caption(label: str) -> bool:
    """Empty, or words that are not an attempt at a date."""
    if re.search(r"\d", label):
        return label[:4].isalpha() and not any(word in MONTHS for word in headers.words(label))
    return not (label and is_unknown(label))


def _count_blank_lines(table: Table) -> None:
    """In a line list of one column, an empty row is a case without a date."""
    if not any(table.header[1:]) and len(filled := table.rows[table.cells(0).where(bool)]):
        table.set_aside(int(filled[-1]) - table.grid.header_row - len(filled), NO_DATE)


def _dated_cases(table: Table, declared: Declaration, date: int) -> Table:
    """Tells how many cases are lost for want of a date."""
    _note_undated(table, date, table.log.set_aside[NO_DATE])
    if declared.published is None:
        return table
    unknown = table.cells(declared.published).where(is_unknown)
    table = table.without(unknown, NO_DATE)
    _note_undated(table, declared.published, int(np.count_nonzero(unknown)))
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


def _is_text(rows: Table, declared: Declaration, date: int, amid_data: Flags) -> Flags:
    labels = rows.cells(date)
    mistyped = labels.where(lambda value: re.fullmatch(r"\d[-\d./ W]{5,}", value))
    numbered = amid_data & labels.where(lambda value: value[:1].isdigit())
    if declared.counts:
        mistyped |= numbered & rows.cells(declared.counts[0]).where(bool)
        return ~_has_number(rows, declared.counts) & ~mistyped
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


def _has_number(table: Table, columns: Sequence[int]) -> Flags:
    found = np.zeros(len(table), dtype=bool)
    for column in columns:
        if not found.all():
            found |= table.cells(column).where(is_number)
    return found


def _with_named_regions(table: Table, column: int | None) -> Table:
    """Many blanks in a table of counts are merged cells, or totals, rather than unknown places."""
    if column is None or "" not in (regions := table.cells(column)).values:
        return table
    blank, options = ~regions.where(bool), table.options
    few = 3 * np.count_nonzero(blank) < len(table)
    if not blank.all() and (options.line_list or (options.region_column and few)):
        return table.without(blank, NO_REGION)
    mend = "Name it in every row"
    if table.grid.header_row < 0:
        mend += " (to keep 'NA', read with keep_default_na=False)"  # Namibia's code.
    if few:
        mend += f", or set such rows aside with --region-column {quoted(table.header[column])}"
    else:
        mend += ", or choose another column with --region-column"
    raise table.fault(regions.first(""), f"the region is empty. {mend}")
