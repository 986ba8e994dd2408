"""Notes on values that may not be what they were taken for."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import compress

import numpy as np

from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.faults import LONGEST_LIST, LONGEST_QUOTE, listed, quoted
from site_builder.ingest.tables.numbers import is_number
from site_builder.ingest.tables.rows import COUNT, IMPORTED, ReportRows
from site_builder.ingest.tables.table import Table, holds, named
from site_builder.model.series import WEEKLY, Series
from site_builder.model.text import N_

FEWEST_GAPS = 3
FEWEST_EQUAL_DAYS = 3
SHORTEST_TWIN, USUAL_ROWS = 4, 3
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
NEAR_TWINS = N_("a name that occurs once may be a slip for its near twin: %(pairs)s")
REGIONS_UNUSED = N_("all cases count as one region; --region-column %(column)s parts them")
COUNTS_UNUSED = N_("a row counts as one case; if it stands for more, pass --column %(column)s")
TESTS_ARE_TOTALS = N_(
    "the tests never fall, as running totals do; --tests needs those of each report"
)
FEWER_TESTS = N_("some counts of %(regions)s exceed their tests; check --tests")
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
        _note_unused_by_list(reports)
    if declared.layout != "wide":
        note_near_twins(table, reports.regions)
    for at in (declared.group, declared.disease):
        if at is not None:
            note_near_twins(table, reports.cells(at))
    if declared.tests is not None:
        _note_odd_tests(table, series)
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


def _note_unused_by_list(reports: ReportRows) -> None:
    table, declared = reports.table, reports.declared
    for message, kind, is_open in [
        (REGIONS_UNUSED, headers.REGION, declared.region is None),
        (COUNTS_UNUSED, headers.COUNT, not declared.counts),
    ]:
        found = [at for at in named(table, kind) if is_open and at not in declared.used]
        # A column with another value in each row numbers the cases.
        if found := [at for at in found if 1 < len(table.cells(at).values) < len(table)]:
            table.note(message, column=quoted(table.header[found[0]]))


def note_near_twins(table: Table, names: CellColumn, of: Sequence[str] = ()) -> None:
    """Twins differ in marks or in one letter, and never in a digit."""
    rows = np.bincount(names.codes, minlength=len(names.values))
    if not (rare := list(compress(names.values, rows == 1))):
        return
    often = [name for name in compress(names.values, rows >= USUAL_ROWS) if name in of or not of]
    usual = {form: name for name in often for form in _forms(name)}
    twins = {name: usual[min(shared)] for name in rare if (shared := _forms(name) & usual.keys())}
    if pairs := [f"{quoted(name)} ({quoted(twin)})" for name, twin in sorted(twins.items())]:
        table.note(NEAR_TWINS, pairs=", ".join(pairs[:LONGEST_LIST]))


def _forms(name: str) -> set[str]:
    """Its letters and digits, also without each one of its letters."""
    key = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name[:LONGEST_QUOTE].casefold()))
    letters = [at for at, each in enumerate(key) if each.isalpha()]
    return {key, *(key[:at] + key[at + 1 :] for at in letters if len(letters) >= SHORTEST_TWIN)}


def _note_odd_tests(table: Table, series: list[Series]) -> None:
    tests = [each.tests[~np.isnan(each.tests)] for each in series if each.tests is not None]
    # Tests that merely grow do not start from next to nothing and then never fall.
    if all(
        len(each) > WEEKLY and (np.diff(each) >= 0).all() and each[-1] > 10 * each[0]
        for each in tests
    ):
        table.note(TESTS_ARE_TOTALS)
    elif more := {s.region for s in series if s.tests is not None and (s.counts > s.tests).any()}:
        table.note(FEWER_TESTS, regions=listed(sorted(more), 3))
