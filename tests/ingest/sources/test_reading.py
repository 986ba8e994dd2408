"""A declared file from its bytes to its grid."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from site_builder.config.source_section import Part
from site_builder.ingest.sources import declared
from site_builder.ingest.tables import frames
from site_builder.model import limits
from site_builder.model.errors import MonitorError

NAMED = {"date_column": "date", "region_column": "region", "column": "cases"}
WEEKS = [date(2020, 1, 5) + timedelta(weeks=week) for week in range(100)]
LARGE = [f"{week},{region},50" for week in WEEKS for region in "ABCDEFGH"]
either_way = pytest.mark.parametrize("exact", [True, False])


@pytest.fixture
def grid(tmp_path):
    def read(rows, header="date,region,cases", **keys):
        path = tmp_path / "file.csv"
        if isinstance(rows, pd.DataFrame):
            rows.to_parquet(path)
        else:
            path.write_text("\n".join([header, *rows]), "utf-8")
        part = Part(**{**NAMED, "exact": True, "dates_are": "week-end", **keys})
        return declared.read(path, {"only": part}).grids["only"]

    return read


@either_way
def test_a_region_that_joins_late_does_not_get_its_total_as_a_count(exact, grid):
    rows = [f"{week},A,{10 * at}" for at, week in enumerate(WEEKS[:6])]
    rows += [f"{week},B,{5000 + 7 * at}" for at, week in enumerate(WEEKS[3:6])]
    found = grid(rows, exact=exact, cumulative=True)
    np.testing.assert_array_equal(found["B"][-4:], [np.nan, np.nan, 7, 7])


@either_way
@pytest.mark.parametrize(
    "damaged",
    [
        "2020-05-3NOTDEFINED,A,50",
        "20221-01-06,A,50",
        "2002-01-06,A,50",
        "2020-05-31,A,ES",
        "2020-05-31,A,50,2020-05-31,B",
    ],
)
def test_a_damaged_row_costs_that_row_and_is_named(damaged, exact, grid):
    found = grid([*LARGE[:168], damaged, *LARGE[169:]], exact=exact)
    assert np.argwhere(found.values != 50).tolist() == [[0, 21]]
    assert np.isnan(found["A"][21])
    assert [each.startswith("file.csv, row 170") for each in found.notices] == [True]


@pytest.mark.parametrize("damaged", ["2020-05-31,A", "2020-06-02,A,50", "2020-05-31,A,50"])
def test_an_exact_file_also_loses_a_short_a_misplaced_or_a_repeated_row(damaged, grid):
    found = grid([*LARGE[:168], damaged, *LARGE[168:]])
    assert (found.values == 50).all()
    assert found.notices[0].endswith("damaged rows are left out: 170")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*(row.replace(",50", ",ES") for row in LARGE[:5]), *LARGE[5:]], "'ES' is not a number"),
        (["2019-12-29,A,ES", *LARGE[:99]], "'ES' is not a number"),
        ([*LARGE, "2021-12-05,A"], "cut short"),
    ],
)
def test_much_damage_a_small_file_and_a_cut_are_still_refused(rows, cause, grid):
    with pytest.raises(MonitorError, match=cause):
        grid(rows)


def test_a_damaged_row_does_not_pass_for_a_week_without_cases(grid):
    assert np.isnan(grid([*LARGE[:168], "?,A,50", *LARGE[169:]], missing_rows="zero")["A"][21])


@either_way
def test_groups_come_under_their_declared_names_with_their_tests(exact, grid):
    ages = {"Tous": "9,90", "00-04": "1,10", "00-14": "3,30"}
    rows = [f"{week},A,{age},{values}" for week in WEEKS[:2] for age, values in ages.items()]
    keys = {"group_column": "age", "group_total": "Tous", "groups": {"00-04": "0–4"}}
    found = grid(rows, "date,region,age,cases,n", exact=exact, tests="n", **keys)
    total, young = found.series_of("A"), found.groups["0–4"].series_of("A")
    assert [total.counts[-1], total.tests[-1], young.counts[-1], young.tests[-1]] == [9, 90, 1, 10]
    assert [*found.groups] == ["0–4"]


@pytest.mark.parametrize("order", [["as_of"], ["region", "date"]])
def test_a_log_that_repeats_its_history_counts_only_with_its_changes(order, grid, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 400)
    monkeypatch.setattr(frames, "ROWS_AT_ONCE", 150)
    # Each value is revised, and then revised back. The last release changes nothing.
    rows = [
        (week, region, 12 if age == 1 else 10, week + timedelta(3, weeks=age))
        for at, week in enumerate(WEEKS[:40])
        for region in "AB"
        for age in range(44 - at)
    ]
    frame = pd.DataFrame(rows, columns=["date", "region", "cases", "as_of"]).sort_values(order)
    log = grid(frame, published_column="as_of").series_of("B").revisions
    assert len(frame) > 4 * limits.MAX_ROWS
    assert (len(log.values), len(log.releases)) == (120, 44)
    assert log.values[log.dates == np.datetime64(WEEKS[20])].tolist() == [10, 12, 10]


def test_a_stray_byte_costs_only_its_row(tmp_path):
    path = tmp_path / "file.csv"
    content = "\n".join(["date,region,cases", *LARGE]).replace(",H,", ",Č,").encode()
    path.write_bytes(content.replace(b"05-31,A,50", b"05-31,A,5\xff"))
    part = Part(**NAMED, exact=True, dates_are="week-end")
    found = declared.read(path, {"only": part}).grids["only"]
    assert (found.keys[-1], np.isnan(found.values).sum(), len(found.notices)) == ("Č", 1, 1)
