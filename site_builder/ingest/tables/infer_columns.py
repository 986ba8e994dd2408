"""Infers a table's layout: which columns hold the counts, the regions and the other labels."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from site_builder.config.diseases import disease_in
from site_builder.ingest.tables import headers
from site_builder.ingest.tables.cells import combined
from site_builder.ingest.tables.dates import looks_like_date
from site_builder.ingest.tables.declaration import EVERY_COLUMN, Declaration
from site_builder.ingest.tables.faults import check_limit, listed, quoted
from site_builder.ingest.tables.infer_dates import LINE_LIST_HINT, published_column
from site_builder.ingest.tables.numbers import is_fraction, is_no_report, is_number, is_value
from site_builder.ingest.tables.table import (
    SAMPLE,
    Table,
    holds,
    holds_dates,
    is_text,
    is_unknown,
    named,
    names,
    repeats,
)
from site_builder.model import limits
from site_builder.model.errors import MonitorError
from site_builder.model.series import Flags
from site_builder.model.table_choices import SignalKind
from site_builder.model.text import N_

FEWEST_WHOLE_VALUES = 5
NOT_IMPORTED = N_(
    "%(column)s is not used; if the counts are the local cases alone, pass --imported %(column)s"
)
OTHER_MEASURES = N_("columns that hold something else than cases are left out: %(columns)s")
# One such word in a longer name, as in "Reporting Area".
PLACE = (
    r"regione?|country|state|county|district|provinc(e|ia)|municip\w+|prefecture|area|location|"
    r"jurisdiction|geography|adm(in)?|departa?e?ment[oe]?|estado|pais|pays|bundesland|landkreis"
)
NO_PLACE = r"type|level|typ|ebene"
YES = re.compile(r"1(\.0)?|y(es)?|t(rue)?|ja?|wahr|x", re.IGNORECASE)
NO = re.compile(r"0(\.0)?|no?|f(alse)?|nein|falsch", re.IGNORECASE)
NOT_USED = N_("%(column)s seems to mark imported cases; to keep them apart, pass --imported")
TAKEN_AS_LOCAL = N_("rows with %(values)s in %(column)s count as local cases")
LEFT_OVER = N_("%(column)s is read as the counts; --column chooses another")
DISEASES_AS_REGIONS = N_(
    "the columns name diseases, but are read as regions of one disease; to give each its own "
    "serial interval, name it in a column 'disease', or choose with --column and --disease"
)
NO_NUMBERS = N_("columns without a number are left out: %(columns)s")


def _meaning(table: Table, candidates: list[int], pattern: str) -> list[int]:
    return [at for at in candidates if headers.means(pattern, table.header[at])]


def named_columns(table: Table) -> Declaration:
    """What the options say, and nothing else."""
    options = table.options

    def at(name: str | None) -> int | None:
        return None if name is None else table.position(name)

    roles = {
        "--region-column": at(options.region_column or None),
        "--group-column": at(options.group_column),
        "--signal-column": at(options.signal_column),
        "--disease-column": at(options.disease_column),
        "--tests": at(options.tests),
        "--population": at(options.population_column),
    }
    counts = tuple(chosen_counts(table))
    seen = dict.fromkeys(counts, "--column")
    for flag, column in roles.items():
        if column is not None and seen.setdefault(column, flag) != flag:
            raise table.header_fault(f"{seen[column]} and {flag} name the same column. Change one")
    region, group, signal, disease, tests, population = roles.values()
    return Declaration(
        "long",
        None,
        counts,
        region,
        at(options.imported),
        at(options.published_column or None),
        rates=bool(options.rates),
        tests=tests,
        signal=signal,
        group=group,
        disease=disease,
        population=population,
    )


def chosen_counts(table: Table) -> list[int]:
    """`--column`, in which `a+b` is the sum of two columns."""
    if (chosen := table.options.column) in (None, EVERY_COLUMN):
        return []
    parts, known = str(chosen).split("+"), set(map(headers.folded, table.header)) - {""}
    if headers.folded(str(chosen)) not in known and known.issuperset(map(headers.folded, parts)):
        return list(dict.fromkeys(map(table.position, parts)))
    return [table.position(str(chosen))]


def labels_among(table: Table, candidates: list[int], by_any_word: bool) -> Declaration:
    """What the options say, and which of these columns name signals, diseases and regions."""
    found = named_columns(table)
    free = [at for at in candidates if at not in found.used]
    for at in _meaning(table, free, "signal") if found.signal is None else ():
        if (values := set(table.cells(at).values) - {""}) and values <= {*get_args(SignalKind)}:
            found = replace(found, signal=at)
    for at in _meaning(table, free, headers.DISEASE) if found.disease is None else ():
        if (values := set(table.cells(at).values) - {""}) and all(map(disease_in, values)):
            found = replace(found, disease=at)
    if found.region is not None or _is_each_a_case(table):
        return found
    return replace(found, region=_region_column(table, free, by_any_word))


def _region_column(table: Table, candidates: list[int], by_any_word: bool) -> int | None:
    """The column named `region`, or else the finest that is filled: districts, not their states."""
    found = _meaning(table, candidates, headers.REGION)
    if any(headers.folded(table.header[at]) == "region" for at in found):
        return table.position("region")
    if not found and by_any_word:
        found = [at for at in candidates if _may_hold_places(table, at)]

    def fitness(column: int) -> tuple[bool, int]:
        values = table.cells(column).values
        return "" not in values and len(values) > 1, len(values)

    return max((at for at in found if any(table.cells(at).values)), key=fitness, default=None)


def _may_hold_places(table: Table, column: int) -> bool:
    name = table.header[column]
    if not headers.has_word(PLACE, name) or headers.has_word(NO_PLACE, name):
        return False
    return holds(table, column, is_text) and len(table.cells(column).values) > 1


def check_regions_early(table: Table) -> None:
    """Millions of names would fill the memory before the exact count. Half may be footnotes."""
    options = table.options
    if options.region_column:
        columns = [table.position(options.region_column)]
    else:
        columns = [] if _is_each_a_case(table) else named(table, headers.REGION)
    for at in columns:
        check_limit(table.name, table.grid.variety(at) // 2, limits.MAX_REGIONS, "regions")


def dates_across(table: Table) -> Declaration | None:
    """A row for each region, and a column for each date."""
    dated = [at for at, name in enumerate(table.header) if looks_like_date(name)]
    if not dated or table.options.date_column:
        return None
    if len(dated) < 2 or named(table, headers.DATE) or holds_dates(table, dated[0]):
        raise table.header_fault(
            f"{quoted(table.header[dated[0]])} stands where a column's name should. "
            "Add a header row such as date,cases"
        )
    # A mistyped date, also at either end, must be reported and not passed over.
    numbered = [at for at, name in enumerate(table.header) if re.match(r"\d+[-./]\d", name)]
    first, last = min(dated + numbered), max(dated + numbered)
    found = labels_among(table, list(range(first)), by_any_word=True)
    if found.region is None and (free := [at for at in range(first) if at not in found.used]):
        found = _parted_by(
            table, found, next((at for at in free if holds(table, at, is_text)), free[0])
        )
    return replace(found, layout="across", counts=tuple(range(first, last + 1)))


def _parted_by(table: Table, found: Declaration, column: int) -> Declaration:
    """The one column that tells the rows of a date apart names regions, unless it holds ages."""
    name = table.header[column]
    is_age = headers.has_word(headers.AGE, name) or holds(table, column, headers.is_age_band)
    if is_age and found.group is None:
        return replace(found, group=column)
    return found if is_age else replace(found, region=column)


def dates_down(table: Table, date: int) -> Declaration:
    """A line list, a long table, or a wide one with a column for each region."""
    found, free = _labels(table, date)
    if table.options.line_list:
        return _with_imported(table, replace(found, layout="line-list"), free)
    if table.options.column == EVERY_COLUMN:
        found = _every_column(table, found, date, free)
    elif counts := found.counts or tuple(_named_counts(table, free)):
        found = replace(found, counts=counts)
    else:
        found = replace(_by_content(table, found, date, free), counts_are_guessed=True)
    if table.options.column is None:
        _check_not_numbering(table, found.counts[0])
    found = replace(found, rates=_are_rates(table, found.counts))
    if found.layout != "wide":
        return _with_imported(table, found, free)
    if sum(bool(disease_in(table.header[at])) for at in found.counts) > 1:
        table.note(DISEASES_AS_REGIONS)
    ages = sum(headers.is_age_band(table.header[at]) for at in found.counts)
    are_ages = ages > 1 and 2 * ages >= len(found.counts) and table.options.column != EVERY_COLUMN
    return replace(found, counts_are_groups=are_ages and found.group is None)


def _labels(table: Table, date: int) -> tuple[Declaration, list[int]]:
    """What the options and the columns that label the rows say, and the columns that are left."""
    published = published_column(table, date)
    taken = {date, published, *named_columns(table).used}
    free = [at for at, name in enumerate(table.header) if name and at not in taken]
    marks = _marking_column(table, free)
    found = labels_among(table, [at for at in free if at != marks], repeats(table, date))
    found = replace(found, date=date, published=published)
    if marks is not None:
        found = replace(found, imported=marks, marks_imported=True)
    return found, [at for at in free if at not in found.used]


def _every_column(table: Table, found: Declaration, date: int, free: list[int]) -> Declaration:
    numbers = [at for at in free if _holds_numbers(table, at)]
    counts = tuple(at for at in numbers if not headers.is_calendar(table.header[at]))
    if not counts or found.imported is not None or found.tests is not None:
        raise _no_counts(table, date, found.region)
    return replace(found, layout="wide", counts=counts, region=None)


def _named_counts(table: Table, candidates: list[int]) -> list[int]:
    """The one column whose name says that it holds the cases, if there is one."""
    if found := _of_signal(table, candidates):
        return found if len(found) == 1 else [_plainest(table, found)]
    local = _meaning(table, candidates, headers.LOCAL)
    has_imported = table.options.imported or len(_meaning(table, candidates, headers.IMPORTED)) == 1
    if len(local) == 1 and has_imported and not table.options.cumulative:
        return local
    new, totals = (_meaning(table, candidates, p) for p in (headers.COUNT, headers.CUMULATIVE))
    found = (totals or new or local) if table.options.cumulative else new
    if table.options.rates and (rates := _rate_columns(table, candidates)):
        found = rates
    if len(found) > 1:
        return [_plainest(table, found)]
    if totals and not found:
        raise _running_totals_fault(table, totals[0])
    return found


def _of_signal(table: Table, candidates: list[int]) -> list[int]:
    """New counts come before rates and running totals, unless those are asked for."""
    signal = table.options.signal
    found = [at for at in candidates if signal and headers.signal_in(table.header[at]) == signal]
    found = [at for at in found if _holds_numbers(table, at)]
    wanted = (bool(table.options.rates), bool(table.options.cumulative))
    kinds = (headers.says_rate, headers.says_running_total)
    return [
        at for at in found if tuple(says(table.header[at]) for says in kinds) == wanted
    ] or found


def _plainest(table: Table, found: list[int]) -> int:
    plain = [at for at in found if headers.key(table.header[at]) in ("cases", "falle")]
    # Beside "new cases", a column "cases" is often the running total.
    if len(plain) == 1 and not any(re.search("ne[wu]", table.header[at].lower()) for at in found):
        return plain[0]
    raise table.header_fault(
        f"the columns {names(table, found)} could each hold the counts. Choose with --column"
    )


def _running_totals_fault(table: Table, column: int) -> MonitorError:
    name = quoted(table.header[column])
    return table.header_fault(
        f"the column {name} seems to hold running totals. "
        f"Pass --cumulative if it does, or --column {name} if it does not"
    )


def _check_not_numbering(table: Table, column: int) -> None:
    """A column "case" that runs 1, 2, 3 numbers the rows of a line list."""
    name = table.header[column]
    if len(table) >= FEWEST_WHOLE_VALUES and headers.means(headers.CASE_NUMBER, name):
        values = table.cells(column).values
        if len(values) == len(table) and all(v == str(n) for n, v in enumerate(values, 1)):
            raise table.header_fault(
                f"{quoted(name)} seems to number the rows. Pass --line-list if a row is a case, "
                f"or --column {quoted(name)} if these are counts"
            )


def _rate_columns(table: Table, candidates: list[int]) -> list[int]:
    """Those of single days or weeks, and of cases."""
    return [
        at
        for at in candidates
        if headers.says_rate(name := table.header[at])
        and not headers.SMOOTHED.search(name)
        and not headers.says_running_total(name)
        and not re.search("death|tod|mortal|fatal|test|vacc", name, re.IGNORECASE)
        and _holds_numbers(table, at)
    ]


def descriptions(table: Table, counts: tuple[int, ...]) -> list[str]:
    """What the table calls its values. A column "value" is described by the likes of "unit"."""
    written = [table.header[at] for at in counts]
    if len(counts) != 1 or not headers.means(headers.VALUE, written[0]):
        return written
    described = _meaning(table, list(range(len(table.header))), headers.DESCRIPTION)
    values = [table.cells(at).values for at in described]
    return [" ".join(written + [each[0] for each in values if len(each) == 1])]


def _are_rates(table: Table, counts: tuple[int, ...]) -> bool:
    return bool(table.options.rates) or all(map(headers.says_rate, descriptions(table, counts)))


def _by_content(table: Table, found: Declaration, date: int, free: list[int]) -> Declaration:
    """No column is named as the counts: either one is left over, or each is a region."""
    unknown = _without_known_extras(table, date, free)
    texts = [at for at in unknown if not _holds_numbers(table, at)]
    numbers = [at for at in unknown if at not in texts and not _is_group(table, at)]
    if found.region is None and len(texts) == 1 and repeats(table, date):
        found = found if _names_measures(table, texts[0]) else _parted_by(table, found, texts[0])
    region, is_long = found.region, found.imported is not None or found.tests is not None
    values = [at for at in numbers if headers.means(headers.VALUE, table.header[at])]
    measured = [at for at in free if headers.signal_in(table.header[at]) not in (None, "deaths")]
    measured = [at for at in measured if len(measured) == 1 and holds(table, at, is_number)]
    counts = values if len(values) == 1 else numbers or _rate_columns(table, free) or measured
    if len(counts) < len(numbers):
        table.note(LEFT_OVER, column=names(table, counts))
    if len(counts) == 1:
        is_wide = _is_one_region(table, counts[0], found, free, texts) and not is_long
        return replace(found, layout="wide" if is_wide else "long", counts=(*counts,))
    may_be_wide = counts and region is None and not is_long
    if not may_be_wide or not (regions := _as_regions(table, counts)):
        raise _no_counts(table, date, region)
    if texts:
        table.note(NO_NUMBERS, columns=names(table, texts))
    return replace(found, layout="wide", counts=tuple(regions))


def _holds_numbers(table: Table, column: int) -> bool:
    """An empty column counts too: it is a region that has not reported."""
    values = table.cells(column).values
    return any(map(is_number, values)) or all(is_no_report(v) or v[0] in "<*" for v in values)


def _as_regions(table: Table, columns: list[int]) -> list[int]:
    """Those that are regions. None are, if the columns measure different things."""
    words = {at: headers.measure_words(table.header[at]) for at in columns}
    usual, alike = Counter(words.values()).most_common(1)[0]
    # A few places have such a word in their name.
    if alike == len(columns) or (not usual and 4 * alike > 3 * len(columns)):
        return [] if _mixes_kinds_of_number(table, columns) else columns
    cases = [at for at in columns if words[at] and all(map(headers.says_cases, words[at]))]
    if len(cases) < 2 or not all(words.values()) or len({words[at] for at in cases}) > 1:
        return []
    table.note(OTHER_MEASURES, columns=names(table, [at for at in columns if at not in cases]))
    return cases


def _mixes_kinds_of_number(table: Table, columns: list[int]) -> bool:
    """Counts beside temperatures, say."""
    samples = [table.cells(at).values[:SAMPLE] for at in columns[:SAMPLE]]
    shares = [sum(map(is_fraction, s)) / len(s) for s in samples if len(s) >= FEWEST_WHOLE_VALUES]
    return 0 in shares and max(shares) > 0.5


def _is_group(table: Table, column: int) -> bool:
    return headers.means(headers.GROUP, table.header[column])


def _names_measures(table: Table, column: int) -> bool:
    """Such as an "indicator" that is "cases" or "deaths"."""
    is_description = headers.means(headers.DESCRIPTION, table.header[column])
    return is_description and any(map(headers.measure_words, table.cells(column).values[:SAMPLE]))


def _is_one_region(
    table: Table, column: int, found: Declaration, free: list[int], texts: list[int]
) -> bool:
    """Whether the one column that is left over is named after its region."""
    name, region = table.header[column], found.region
    if headers.says_running_total(name) and table.options.cumulative is None:
        raise _running_totals_fault(table, column)
    is_parted = {found.group, found.signal, found.disease} != {None}
    is_vague = headers.means(headers.VALUE, name) or headers.means(headers.VAGUE_COUNT, name)
    if is_vague or headers.says_rate(name) or headers.signal_in(name) or is_parted:
        return False
    others = [at for at in free if at != column and not headers.is_calendar(table.header[at])]
    if region is not None or len(others) > len(texts):
        table.note(LEFT_OVER, column=quoted(name))
    elif texts:
        table.note(NO_NUMBERS, columns=names(table, texts))
    return region is None


def _without_known_extras(table: Table, date: int, free: list[int]) -> list[int]:
    # Among country codes, KW is Kuwait rather than the week, and NR is Nauru.
    codes = {at for at in free if at > date and re.fullmatch("[A-Z]{2}", table.header[at])}
    return [
        at for at in free if (at in codes and len(codes) > 2) or not _is_extra(table.header[at])
    ]


def _is_extra(name: str) -> bool:
    kinds = (headers.OTHER, headers.REGION)
    is_known = headers.is_calendar(name) or any(headers.means(kind, name) for kind in kinds)
    return is_known or headers.says_rate(name)


def _no_counts(table: Table, date: int, region: int | None) -> MonitorError:
    numeric = [
        at
        for at, name in enumerate(table.header)
        if name and at != date and not headers.is_calendar(name)
        if holds(table, at, lambda value: not is_text(value))
    ]
    if not numeric:
        return table.header_fault(
            f"no column holds counts; {table.describe()}. Choose with --column{LINE_LIST_HINT}"
        )
    keys = combined(*(table.cells(at).codes.astype(int) for at in (date, region) if at is not None))
    is_repeated = len(np.unique(keys)) < len(table)
    is_wide = region is None and not is_repeated and len(numeric) > 1
    return table.header_fault(
        f"no column is named as the counts. Choose with --column from {names(table, numeric)}"
        + (", or pass --column '*' if each is a region" if is_wide else "")
        + (LINE_LIST_HINT if is_repeated or region is None else "")
    )


def fault_of_guess(table: Table, declared: Declaration, fault: MonitorError) -> MonitorError:
    """What to say of a fault in a table whose counts were found by their content alone."""
    date, counts = declared.date or 0, declared.counts
    mostly_text = any(not holds(table, at, is_value) and holds(table, at, is_text) for at in counts)
    is_wide = declared.layout == "wide"
    unsplit = declared.published is None and not table.options.duplicates and declared.group is None
    repeated = is_wide and unsplit and 10 * len(table.cells(date).values) < 9 * len(table)
    if mostly_text or repeated or (len(counts) > 1 and _differ_in_kind(table, counts)):
        return _no_counts(table, date, None if mostly_text else declared.region)
    if re.search("--column|--where", str(fault)):
        return fault
    taken = "as a region each" if len(counts) > 1 else "as the counts"
    return MonitorError(
        f"{fault} If {names(table, counts[:3])} should not be read {taken}, pass --column."
    )


def _differ_in_kind(table: Table, columns: Sequence[int]) -> bool:
    """Each is sound by itself, but they write their numbers in different ways or one holds ids."""
    try:
        each = [table.numbers(at) for at in columns]
    except MonitorError:
        return False
    try:
        table.matrix(columns)
    except MonitorError:
        return True
    return any((np.abs(own) > limits.MAX_COUNT).mean() > 0.5 for own in each)


def _with_imported(table: Table, found: Declaration, free: list[int]) -> Declaration:
    if found.marks_imported or not found.counts:
        return found
    return replace(found, imported=_imported_counts(table, free, list(found.counts)))


def _imported_counts(table: Table, candidates: list[int], counts: list[int]) -> int | None:
    """Beside "cases", a column "imported" may be a part of them or come on top of them."""
    if table.options.imported is not None:
        if (chosen := table.position(table.options.imported)) in counts:
            raise table.header_fault("--column and --imported name the same column. Change one")
        return chosen
    found = [at for at in _meaning(table, candidates, headers.IMPORTED) if at not in counts]
    if len(found) == 1 and _meaning(table, counts, headers.LOCAL):
        return found[0]
    if found:
        table.note(NOT_IMPORTED, column=names(table, found[:1]))
    return None


def _marking_column(table: Table, candidates: list[int]) -> int | None:
    """The column that says of each row whether it is imported."""
    if table.options.imported is not None:
        chosen = table.position(table.options.imported)
        counted = any(map(is_number, table.cells(chosen).values))
        return chosen if _is_each_a_case(table) or not counted else None
    found = [at for at in candidates if _may_mark(table, at)]
    if len(found) == 1 and all(map(_is_mark, table.cells(found[0]).values)):
        return found[0]
    if found:
        table.note(NOT_USED, column=quoted(table.header[found[0]]))
    return None


def _may_mark(table: Table, column: int) -> bool:
    name = table.header[column]
    if headers.means(headers.IMPORTED, name):
        return _is_each_a_case(table) or not any(map(is_number, table.cells(column).values))
    return headers.means(headers.STATUS, name) and _says_imported(table, column)


def _is_each_a_case(table: Table) -> bool:
    return bool(table.options.line_list) and table.options.column is None


def _says_imported(table: Table, column: int) -> bool:
    values = table.cells(column).values[:SAMPLE]
    return any(headers.means(headers.IMPORTED, value) for value in values)


def _is_imported(value: str) -> bool:
    return bool(YES.fullmatch(value)) or headers.means(headers.IMPORTED, value)


def _is_local(value: str) -> bool:
    return bool(NO.fullmatch(value)) or headers.means(headers.LOCAL, value)


def _is_mark(value: str) -> bool:
    return _is_imported(value) or _is_local(value) or is_unknown(value)


def imported_rows(table: Table, column: int) -> Flags:
    """Beside the word "imported", any other word, such as "household", is a local case."""
    cells, name = table.cells(column), quoted(table.header[column])
    others = [value for value in cells.values if not _is_mark(value)]
    if others and not _says_imported(table, column):
        raise table.fault(
            cells.first(others[0]),
            f"{quoted(others[0])} in {name} does not say whether the case is imported. "
            "Give --imported a column of yes and no, or of imported and local",
        )
    # Where no row says "no", an empty cell does.
    if any(map(_is_local, cells.values)):
        others += filter(is_unknown, cells.values)
    if others:
        table.note(TAKEN_AS_LOCAL, values=listed(others, 5), column=name)
    return cells.where(_is_imported)
