"""Which row of a table holds the names of its columns."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, zip_longest

from site_builder.ingest.tables.cells import CellGrid, TextRow, tidy
from site_builder.ingest.tables.dates import looks_like_date, week_in, year_or_season_in
from site_builder.ingest.tables.headers import (
    COUNT,
    DATE,
    WEEK,
    WEEK_START,
    YEAR,
    folded,
    is_calendar,
    means,
    names_a_group,
)
from site_builder.ingest.tables.numbers import is_no_report, is_number

HEAD_ROWS = 100
WIDEST = 50
TIMES = (DATE, WEEK, WEEK_START)
BEST_RANK = 6
# From a table's first rows to (how sure, position of the header). Rank 0 is "found none".
HeaderFinder = Callable[[list[TextRow]], tuple[int, int]]


def named_header(columns: Sequence[str]) -> HeaderFinder:
    """Finds the first row with the most of these names, or without names the first full row."""
    wanted = set(map(folded, columns))

    def find(head: list[TextRow]) -> tuple[int, int]:
        first = _first_full_row(head)
        if not wanted:
            return int(len(head[first]) > 1), first
        found = []
        for row in head:
            found.append(len(wanted.intersection(map(folded, row))))
            if found[-1] == len(wanted):
                break
        return (max(found), found.index(max(found))) if any(found) else (0, first)

    return find


def user_header(columns: Sequence[str]) -> HeaderFinder:
    """Finds the row with the columns that the user named, or else the likeliest header."""
    by_name = named_header(columns)

    def find(head: list[TextRow]) -> tuple[int, int]:
        rank, likeliest = _likeliest_header(head)
        named, position = by_name(head) if columns else (0, 0)
        if not named or (not rank and len(head[position]) < 2):
            return rank, likeliest
        as_good = rank and by_name([head[likeliest]])[0] == named
        return BEST_RANK + named, likeliest if as_good else position

    return find


def _likeliest_header(head: list[TextRow]) -> tuple[int, int]:
    """Finds the header of a user's table, below any title and notes such as `Stand;1.3.2021`."""
    filled = [
        (at, [tidy(cell) for cell in row[:WIDEST]]) for at, row in enumerate(head) if any(row)
    ]
    rows = [row for _, row in filled]
    dated = [sum(map(looks_like_date, row)) for row in rows]
    full = _first_full_row(head)
    best = (0, full)
    for index, (position, row) in enumerate(filled):
        rank = _rank(row, dated[index], dated[index + 1 : index + 3], rows[index + 1 : index + 3])
        if rank > best[0]:
            is_case = rank == 1 and position > full and _lacks_only_its_date(head[full], row)
            best = (rank, full if is_case else position)
    rank, position = best
    below = head[position + 1 : position + 2]
    return (rank, position + 1) if below and _continues(head[position], below[0]) else best


def _rank(row: TextRow, dates: int, dates_below: list[int], below: list[TextRow]) -> int:
    names = [cell for cell in row if cell]
    if dates:
        across = dates >= 3 and dates > len(names) / 2 and max(dates_below, default=0) < dates
        return 2 if across else 0
    if _is_folded(row, below):
        return BEST_RANK
    above_dates = bool(dates_below) and all(dates_below)
    if len(names) > 1 and any(means(kind, name) for kind in TIMES for name in names):
        return 3 + above_dates + 2 * any(means(COUNT, name) for name in names)
    return int(above_dates and (len(row) > 1 or all(len(each) == 1 for each in below)))


def _is_folded(row: TextRow, below: list[TextRow]) -> bool:
    """Years above rows that start with a week, or weeks above rows that start with a year."""
    labels, starts = [cell for cell in row[1:] if cell], [each[0] for each in below]
    if len(labels) < 2 or not starts or is_number(row[0]) or year_or_season_in(row[0]):
        return False
    return any(
        2 * sum(map(bool, map(top, labels))) > len(labels) and all(map(side, starts))
        for top, side in ((year_or_season_in, week_in), (week_in, year_or_season_in))
    )


def _lacks_only_its_date(header: TextRow, row: TextRow) -> bool:
    """The first case of a line list may have no date, and is no header for that."""
    is_named = sum(map(bool, header[:WIDEST])) > sum(not is_no_report(cell) for cell in row)
    return is_named and not any(is_number(cell) or looks_like_date(cell) for cell in header)


def _continues(upper: TextRow, lower: TextRow) -> bool:
    """A pivot table says what its rows and columns are in one row, and names them in the next."""
    upper, lower = _trimmed(upper), _trimmed(lower)
    if not upper or not upper[0].strip() or len(lower) < 2 or lower[0].strip():
        return False
    names = [tidy(cell) for cell in lower[1:WIDEST] if cell.strip()]
    label = week_in if len(upper) == 2 and means(WEEK, upper[1]) else year_or_season_in
    if not names or any(is_number(name) and not label(name) for name in names):
        return False
    if len(upper) == len(lower) == 2:
        return means(YEAR, upper[1]) or names_a_group(upper[1])
    pairs = zip_longest(upper, lower, fillvalue="")
    return any(cell.strip() and not above.strip() for above, cell in pairs)


def with_upper_header(grid: CellGrid, above: list[TextRow]) -> CellGrid:
    """Takes from the row above the header what the header does not say itself."""
    upper, header = _trimmed(above[-1] if above else []), list(grid.header)
    is_continued = _continues(upper, header)
    times = Counter(filter(None, header))
    if len(times) < times.total() and sum(map(bool, upper[1:])) > 1:
        # Merged cells, such as "Cases" and "Deaths", each above the same regions.
        groups = accumulate(upper + [""] * len(header), _merged)
        pairs = zip(groups, header, strict=False)
        header = [f"{group} {name}" if times[name] > 1 else name for group, name in pairs]
    # Any other text above a header that has no name for its dates is a title.
    if is_continued and any(is_calendar(name) or names_a_group(name) for name in upper[:2]):
        return replace(grid, header=[upper[0], *header[1:]], is_pivot=len(upper) == 2)
    return replace(grid, header=header)


def _merged(left: str, cell: str) -> str:
    return cell or left


def _trimmed(row: TextRow) -> TextRow:
    return row[: max((at + 1 for at, cell in enumerate(row) if cell), default=0)]


def _first_full_row(head: list[TextRow]) -> int:
    widths = [sum(bool(cell.strip()) for cell in row) for row in head]
    usual = Counter(filter(None, widths)).most_common(1)
    return next((at for at, width in enumerate(widths) if usual and width > usual[0][0] / 2), 0)
