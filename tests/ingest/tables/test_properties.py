"""However a table is saved, it reads the same; whatever a file holds, the reader does not crash."""

import csv
import io
from datetime import date, timedelta
from itertools import accumulate

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from site_builder.model.errors import MonitorError

# Each example overwrites the one file, so the fixtures can be shared.
examples = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
NAMES = ["NA", "05754", "Köln", "Korea, South", 'a "b"', "x;y", "=1+1", "two\nlines"]
epidemics = st.dictionaries(
    st.sampled_from(NAMES), st.lists(st.integers(-2000, 10**7), min_size=3, max_size=15), min_size=1
)
starts = st.dates(date(1990, 1, 1), date(2024, 1, 1))


def written(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


@examples
@given(
    epidemics,
    starts,
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d %b %Y", "%G-W%V-%u"]),
    st.sampled_from([(",", ""), (",", ","), (";", "."), ("\t", "\xa0"), ("|", "'")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
    st.randoms(),
)
def test_any_way_of_saving_gives_the_same_series(
    read, cases, start, date_form, marks, encoding, wide, random
):
    delimiter, thousands = marks
    days = [(start + timedelta(day)).strftime(date_form) for day in range(15)]
    cells = {
        name: dict(zip(days, (f"{n:,}".replace(",", thousands) for n in counts), strict=False))
        for name, counts in cases.items()
    }
    if wide:
        header = ["Datum", *cells]
        rows = [[day, *(column.get(day) for column in cells.values())] for day in days]
    else:
        header = ["Place", "Datum", "Fälle"]
        rows = [[name, *cell] for name, column in cells.items() for cell in column.items()]
    rows.append([])
    random.shuffle(rows)
    found = read(written([["DiseaseSummary"], header, *rows], delimiter).encode(encoding))
    assert list(found.items()) == [(name, (str(start), cases[name])) for name in sorted(cases)]


@examples
@given(st.lists(st.integers(0, 100), min_size=1, max_size=30), starts)
def test_running_totals_give_back_the_counts(read, counts, start):
    rows = [(start + timedelta(day), total) for day, total in enumerate(accumulate(counts))]
    assert read(written([("date", "cases"), *rows]), cumulative=True)["all"][1] == counts


PIECES = [
    "date", "cases", "region", "KW", "year", "Total", "2021-03-01", "2021-03-02", "03/04/21",
    "2021-W09", "9999-12-31", "1", "1.234", "1,5", "NA", "", " ", '"', "ä", "\n", "²", "٣",
]  # fmt: skip
tables = st.builds(
    lambda header, rows, delimiter: "\n".join(map(delimiter.join, [header, *rows])),
    st.lists(st.sampled_from(PIECES[:9]), max_size=4),
    st.lists(st.lists(st.sampled_from(PIECES), max_size=4), max_size=5),
    st.sampled_from(",;\t"),
)


@settings(examples, max_examples=300)
@given(tables | st.binary(max_size=60))
def test_any_file_gives_series_or_a_one_line_message(read, content):
    try:
        found = read(content)
    except MonitorError as error:
        assert str(error).isprintable()
    else:
        assert found
        assert all(region and counts for region, (_, counts) in found.items())
