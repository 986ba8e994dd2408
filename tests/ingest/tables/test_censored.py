"""Values that are only known to be small."""

import pytest


def days(*cells):
    return "\n".join(["date;cases", *(f"2021-03-0{at};{n}" for at, n in enumerate(cells, 1))])


@pytest.mark.parametrize(
    "cell",
    ["<5", "≤ 10", "1-4", "<LOD", "< 0,5", "BDL", "*", "[c]", "suppressed", "-999999", "-99"],
)
def test_a_censored_value_is_unknown_and_named(cell, read, notes):
    assert read(days(9, cell, 7))["all"][1] == [9, None, 7]
    assert f"censored values ({cell!r}; 1 in all)" in notes(days(9, cell, 7))


def test_beside_other_corrections_minus_99_is_one_too(read):
    assert read(days(900, -99, -12))["all"][1] == [900, -99, -12]


@pytest.mark.parametrize("options", [{"duplicates": "sum"}, {"group_column": "age"}])
def test_a_sum_is_known_only_where_its_censored_parts_hardly_matter(options, reports):
    pairs = [(200, 3), (200, "<5"), (20, "<5"), (200, "*"), (200, 0)]
    rows = [
        f"2021-03-0{day},{age},{cell}"
        for day, pair in enumerate(pairs, 1)
        for age, cell in zip("ab", pair, strict=True)
    ]
    found = reports("\n".join(["date,age,cases", *rows]), **options)
    assert found == {"2021-03-01": 203, "2021-03-02": 200, "2021-03-05": 200}


def test_no_other_reading_makes_a_number_of_it(read):
    assert read(days(2, "<5", 3), line_list=True, column="cases")["all"][1] == [2, None, 3]
    assert read("date,a,b\n2021-03-01,9,1\n2021-03-02,9,<5", column="a+b")["all"][1] == [10]
    assert read("date,A,B\n2021-03-01,9,<5\n2021-03-02,8,<5")["B"][1] == [None, None]
    assert read(days(0, "<5", 7, 9), cumulative=True)["all"][1] == [0, None, 7, 2]
