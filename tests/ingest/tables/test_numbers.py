import pytest


def table(cells, separator="\t"):
    rows = [f'2021-03-{day:02}{separator}"{cell}"\n' for day, cell in enumerate(cells, 1)]
    return f"date{separator}cases\n" + "".join(rows)


@pytest.mark.parametrize(
    ("written", "number"),
    [
        ("1 234", 1234), ("1\xa0234", 1234), ("1\u202f234,5", 1234.5), ("1’234", 1234),
        ("1,234,567", 1234567), ("1.234.567", 1234567), ("1,234.5", 1234.5), ("1.234,5", 1234.5),
        ("−12", -12), ("+3", 3), ("0.125", 0.125), ("2,5", 2.5),
        ("1.2E+03", 1200),
    ],
)  # fmt: skip
def test_forms_of_a_number(read, written, number):
    assert read(table([written]))["all"][1] == [number]


@pytest.mark.parametrize("written", ["", "NA", "n/a", "–", "#N/A", "k. A."])
def test_no_report_is_not_zero(read, written):
    assert read(table([1, written, 0]))["all"][1] == [1, None, 0]


@pytest.mark.parametrize(
    ("cells", "separator", "numbers"),
    [
        (["987", "1.234"], ";", [987, 1234]),
        (["987", "1,234"], ",", [987, 1234]),
        (["2", "1,234"], ";", [2, 1.234]),
        (["1.5", "1.234"], ";", [1.5, 1.234]),
        (["987", "1.230"], "\t", [987, 1230]),
    ],
)
def test_the_file_settles_dots_and_commas(read, cells, separator, numbers):
    assert read(table(cells, separator))["all"][1] == numbers


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["987", "1.234"], ","), (["1,987", "1,234"], "\t"), (["1100", "1.234"], ";")],
)
def test_an_open_mark_names_the_option(refusal, cells, separator):
    message = refusal(table(cells, separator))
    assert any(f"column 'cases': '{cell}'" in message for cell in cells)
    assert "--thousands" in message


@pytest.mark.parametrize(("mark", "number"), [(".", 1234), (",", 1.234), ("none", 1.234)])
def test_the_option_settles_the_mark(read, mark, number):
    assert read(table(["1.234"]), thousands=mark)["all"][1] == [number]


def test_option_that_contradicts_the_file_is_refused(refusal):
    assert "'1.5'" in refusal(table(["1.5"]), thousands=".")


def test_mixed_styles_name_the_odd_one(refusal):
    assert "row 3" in refusal(table(["1.5", "2,5", "3.5"]))


@pytest.mark.parametrize("wrong", ["12*", "inf", "1e999", "1_000", "#DIV/0!", "1.2.3", "5%"])
def test_a_wrong_count_names_its_row(refusal, wrong):
    assert f"row 3, column 'cases': '{wrong}'" in refusal(table([1, wrong]))


@pytest.mark.parametrize("header", ["date\tcases", "week ending|new cases"])
def test_among_whole_counts_in_english_a_comma_marks_thousands(header, read, refusal):
    mark = header[-6] if "\t" in header else "|"
    rows = f"\n2021-03-01{mark}15,936\n2021-03-02{mark}14870"
    assert read(header + rows)["all"][1] == [15936, 14870]
    assert "--thousands" in refusal(header + rows, rates=True)
    assert "--thousands" in refusal(f"Datum{mark}Fälle{rows}")


def test_a_concentration_may_exceed_any_count(read, refusal):
    content = "date,value\n2021-03-01,1800000000000000"
    assert read(content, rates=True)["all"][1] == [1.8e15]
    assert "--rates" in refusal(content)
