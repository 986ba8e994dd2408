"""Notes on values that may not be what they were taken for."""

import re

import numpy as np

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.faults import listed, quoted
from site_builder.ingest.tables.numbers import is_number
from site_builder.ingest.tables.rows import COUNT, IMPORTED, ReportRows
from site_builder.ingest.tables.table import holds, named
from site_builder.model.series import WEEKLY, Series
from site_builder.model.text import N_

FEWEST_GAPS = 3
FEWEST_EQUAL_DAYS = 3
LONE_DAYS = 42
NO_CASE = re.compile(
    r"no[nt]?[ _-](a[ _])?case|discarded|excluded|ruled out|negative?|kein fall|verworfen",
    re.IGNORECASE,
)
LONE_CASE = N_("%(date)s in row %(row)s lies %(days)s days after all other cases; check that date")
DISCARDED = N_("rows with %(values)s in %(column)s count as cases; --where keeps only the others")
IMPORTED_INCLUDED = N_(
    "%(column)s is read as the local cases, but seems to include the imported ones; "
    "give --column the local cases alone"
)
AGES_AS_REGIONS = N_("%(column)s seems to hold ages; --group-column keeps them beside their total")
TESTS_UNUSED = N_("more tests find more cases; to allow for that, pass --tests %(column)s")
FRACTIONS = N_("most counts are fractions; rates, shares and concentrations need --rates")
SMOOTHED = N_(
    "%(column)s seems to be a moving sum or mean, which delays R and makes its interval too "
    "narrow; the values of single days are better"
)
NO_ZEROS = N_(
    "no count is 0, and a day without a row is read as not reported; if it had no cases, "
    "pass --line-list --column %(column)s"
)


def note_suspect_values(reports: ReportRows, series: list[Series]) -> None:
    table, declared, counts = reports.table, reports.declared, reports.values[:, 0]
    is_counted = not any(each.signal.is_rate for each in series)
    if is_counted and 2 * np.count_nonzero(counts > np.floor(counts)) > len(counts):
        table.note(FRACTIONS)
    weekly = all(each.cadence == WEEKLY for each in series)
    if declared.imported is not None and not declared.marks_imported:
        _note_imported_included(reports)
    if declared.layout == "line-list":
        _note_discarded(reports)
        _note_lone_case(reports)
    if declared.region is not None and holds(table, declared.region, headers.is_age_band):
        table.note(AGES_AS_REGIONS, column=quoted(table.header[declared.region]))
    if declared.layout == "long":
        tests = [at for at in named(table, headers.TESTS) if at not in declared.used]
        if tests and declared.tests is None and is_counted and holds(table, tests[0], is_number):
            table.note(TESTS_UNUSED, column=quoted(table.header[tests[0]]))
        column = table.header[declared.counts[0]]
        if not weekly and headers.SMOOTHED.search(column):
            table.note(SMOOTHED, column=quoted(column))
        if _leaves_out_zeros(reports, series):
            table.note(NO_ZEROS, column=quoted(column))


def _note_imported_included(reports: ReportRows) -> None:
    """All cases are never fewer than the imported ones, and often just as many."""
    counts, imported = np.nan_to_num(reports.values[:, [COUNT, IMPORTED]]).T
    equal = np.count_nonzero((counts == imported) & (imported > 0))
    if equal >= FEWEST_EQUAL_DAYS and (counts >= imported).all():
        name = reports.table.header[reports.declared.counts[0]]
        if not headers.means(headers.LOCAL, name):
            reports.table.note(IMPORTED_INCLUDED, column=quoted(name))


def _note_lone_case(reports: ReportRows) -> None:
    """A slip in the newest date adds months of zeros, and with them a decline."""
    days = np.unique(reports.dates)
    gaps = np.diff(days).astype(np.int64)
    if len(gaps) >= FEWEST_GAPS and gaps[-1] > max(LONE_DAYS, 3 * gaps[:-1].max()):
        row = reports.table.rows[reports.origins[reports.dates.argmax()]]
        reports.table.note(LONE_CASE, date=str(days[-1]), row=int(row), days=int(gaps[-1]))


def _note_discarded(reports: ReportRows) -> None:
    table = reports.table
    for column in named(table, headers.STATUS):
        if found := list(filter(NO_CASE.fullmatch, table.cells(column).values)):
            table.note(DISCARDED, values=listed(found), column=quoted(table.header[column]))


def _leaves_out_zeros(reports: ReportRows, series: list[Series]) -> bool:
    """As a tally does: it has single cases and gaps, and never a zero."""
    counts = reports.values[:, 0]
    if reports.table.options.cumulative or reports.declared.rates or reports.published is not None:
        return False
    if (counts == 0).any() or not (counts == 1).any():
        return False
    reported = [each.counts[each.cadence - 1 :: each.cadence] for each in series]
    return sum(int(np.isnan(each).sum()) for each in reported) >= FEWEST_GAPS
