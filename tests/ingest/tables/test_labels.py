"""Signals, groups and tests."""

from datetime import date

import pytest

from site_builder.ingest.tables import TableOptions, understand_file
from site_builder.model.errors import MonitorError


def table(header, *rows):
    """Each row stands on two days, with its last number one higher on the second."""
    return "\n".join(
        [f"date,{header}"]
        + [
            ",".join(map(str, [f"2021-03-0{day + 1}", *labels, last + day]))
            for day in (0, 1)
            for *labels, last in rows
        ]
    )


AGES = [("15-59", 20), ("5-14", 10), ("60+", 5)]


def test_groups_stand_after_their_sum_in_the_order_of_age(labelled):
    found = labelled(table("age,cases", *AGES), group_column="age")
    assert [*found.items()] == [
        ("", [35, 38]),
        ("5-14", [10, 11]),
        ("15-59", [20, 21]),
        ("60+", [5, 6]),
    ]


@pytest.mark.parametrize("total", ["00+", "Total", "all ages"])
def test_the_tables_own_total_is_not_added_again(total, labelled):
    found = labelled(table("age,cases", *AGES, (total, 40)), group_column="age")
    assert (found[""], len(found)) == ([40, 41], 4)


@pytest.mark.parametrize(
    ("rows", "options", "why"),
    [(AGES, {"rates": True}, "rates cannot"), ([*AGES, ("0-14", 12)], {}, "overlap")],
)
def test_what_does_not_add_up_gets_no_total(rows, options, why, labelled, notes):
    content = table("age,cases", *rows)
    assert "" not in labelled(content, group_column="age", **options)
    assert why in notes(content, group_column="age", **options)


def test_a_groups_published_value_stands_in_the_total_until_it_is_revised(understood):
    content = """date,published,age,cases
        2021-03-01,2021-03-02,young,3
        2021-03-01,2021-03-02,old,4
        2021-03-01,2021-03-03,old,6"""
    total = understood(content, group_column="age").series[0]
    assert (total.group, total.revisions.values.tolist()) == ("", [7, 9])


def test_a_case_of_unknown_age_counts_in_the_total(labelled):
    content = "onset,age\n2021-03-01,young\n2021-03-02,\n2021-03-02,young"
    found = labelled(content, line_list=True, group_column="age")
    assert found == {"": [1, 2], "unknown": [0, 1], "young": [1, 1]}


@pytest.mark.parametrize(
    "content",
    [
        table("band,value", *AGES),
        "date,15-59,5-14,60+\n2021-03-01,20,10,5\n2021-03-02,21,11,6",
        "age,2021-03-01,2021-03-02\n15-59,20,21\n5-14,10,11\n60+,5,6",
    ],
)
def test_an_age_band_is_no_region(content, labelled):
    found = labelled(content, "region group")
    assert (found["all", ""], found["all", "60+"], len(found)) == ([35, 38], [5, 6], 4)


def test_a_column_of_our_signals_needs_no_flag(labelled):
    content = table("signal,value", ("admissions", 30), ("emergency-visits", 1.5))
    assert labelled(content, "signal.kind signal.is_rate") == {
        ("admissions", False): [30, 31],
        ("emergency-visits", True): [1.5, 2.5],
    }
    assert labelled(content, "signal.kind", signal="admissions") == {"admissions": [30, 31]}


def test_other_words_for_signals_need_the_flag(labelled, refusal):
    rows = [("New cases", 30), ("wk inc flu hosp", 3)]
    assert "--signal-column 'metric'" in refusal(table("metric,value", *rows))
    found = labelled(table("metric,value", *rows), "signal.kind", signal_column="metric")
    assert found == {"cases": [30, 31], "admissions": [3, 4]}
    for row, complaint in [(("beds", 1), "none of the signals"), (("admitted", 1), "both stand")]:
        assert complaint in refusal(table("metric,value", *rows, row), signal_column="metric")
    assert "no row holds deaths" in refusal(table("m,n", *rows), signal_column="m", signal="deaths")


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("admissions", "admissions"),
        ("Hospitalisierungen", "admissions"),
        ("ED visits", "emergency-visits"),
        ("viral_load", "wastewater"),
        ("hospital cases", "cases"),
    ],
)
def test_a_columns_name_says_what_it_measures(name, kind, labelled):
    assert [*labelled(table(name, (3,)), "signal.kind", column=name)] == [kind]


def test_the_signal_chooses_its_column_and_is_no_region(labelled):
    content = table("cases,admissions", (50, 3))
    assert labelled(content, "signal.kind", signal="admissions") == {"admissions": [3, 4]}
    for name in ("admissions", "hospitalisations"):
        assert [*labelled(table(name, (3,)), "region signal.kind")] == [("all", "admissions")]


def test_tests_are_summed_with_their_counts_and_named_when_unused(understood, notes):
    content = table("age,cases,tests", ("young", 1, 10), ("old", 2, 30))
    total = understood(content, group_column="age", tests="tests").series[0]
    assert (total.counts.tolist(), total.tests.tolist()) == ([3, 3], [40, 42])
    assert "--tests 'tests'" in notes(content, group_column="age")


def test_two_flags_cannot_name_one_column(refusal):
    message = refusal(table("age,cases", *AGES), group_column="age", region_column="age")
    assert "--region-column and --group-column name the same column" in message


def test_only_the_running_week_may_lie_ahead(saved, monkeypatch):
    path = saved("date,cases\n2021-03-07,5\n2021-03-14,2")
    assert understand_file(path, TableOptions(), date(2021, 3, 8)).series[0].ends_unfinished
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1615100000")  # 2021-03-07
    with pytest.raises(MonitorError, match="2021-03-14, which is in the future"):
        understand_file(path, TableOptions())


def test_a_column_of_our_diseases_needs_no_flag(labelled, refusal):
    content = table("pathogen,cases", ("Flu", 30), ("SARS-CoV-2", 3))
    assert labelled(content, "disease") == {"covid-19": [3, 4], "influenza": [30, 31]}
    content = table("pathogen,cases", ("Flu", 30), ("Dengue", 3))
    assert "--disease-column 'pathogen'" in refusal(content)
    assert [*labelled(content, "disease", disease_column="pathogen")] == ["Dengue", "influenza"]


@pytest.mark.parametrize(
    ("people", "options", "expected"),
    [
        ((300, 700), {"group_column": "age"}, {"": 1000, "young": 300, "old": 700}),
        ((1000, 1000), {"group_column": "age"}, {"": 1000, "young": None, "old": None}),
        ((300, 700), {"duplicates": "sum"}, {"": 1000}),
        ((1000, 1000), {"duplicates": "sum"}, {"": 1000}),
    ],
)
def test_a_population_counts_nobody_twice(people, options, expected, understood):
    content = table("age,people,cases", ("young", people[0], 1), ("old", people[1], 2))
    found = understood(content, population="people", **options).series
    assert {each.group: each.population for each in found} == expected


def test_one_number_is_the_population_of_one_region(understood, refusal):
    content = table("region,cases", ("North", 1), ("South", 2))
    assert "--population is one number" in refusal(content, population=5000)
    found = understood(content, population="13,200,000", where={"region": "North"})
    assert found.series[0].population == 13_200_000


def test_a_line_lists_ages_are_put_into_bands(labelled):
    content = "\n".join(["onset,age", *(f"2021-03-01,{age}" for age in [*range(20), 0.5, 80, ""])])
    found = labelled(content, line_list=True, group_column="age")
    assert found == {"": [23], "0-4": [6], "5-14": [10], "15-34": [5], "80+": [1], "unknown": [1]}


@pytest.mark.parametrize(("slip", "noted"), [("East.", True), ("Eats", True), ("East 2", False)])
def test_a_name_that_occurs_once_beside_a_near_twin_gets_a_note(slip, noted, notes):
    rows = [f"2021-03-0{day},{name},5" for day, name in enumerate(["East"] * 4 + [slip], 1)]
    for where in ({}, {"region": "East"}):
        said = notes("\n".join(["date,region,cases", *rows]), where=where)
        assert (f"{slip!r} ('East')" in said) == noted


def test_a_total_rate_may_be_far_below_a_groups(labelled):
    content = table("age,rate", ("0-4", 90.5), ("5+", 1.5), ("all", 6.5))
    assert labelled(content, group_column="age")[""] == [6.5, 7.5]


def test_a_tables_one_disease_may_stand_in_its_first_row_alone(labelled):
    content = "date,disease,cases\n2021-03-01,Masern,5\n2021-03-02,,6"
    assert labelled(content, "disease") == {"measles": [5, 6]}
