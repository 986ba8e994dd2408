import pytest

from site_builder.model.errors import MonitorError

CASES = """\
id,age,district,onset,reported
1,30,North,,2021-03-02
2,41,North,2021-03-01,2021-03-02
3,8,South,2021-03-01,2021-03-05
4,67,,2021-03-04,2021-03-05
5,52,South,unknown,2021-03-05
Source: the health office,,,,
"""
BY_ONSET = {"line_list": True, "date_column": "onset"}


def test_a_row_is_a_case_and_a_day_without_one_has_none(read):
    assert read(CASES, **BY_ONSET) == {"all": ("2021-03-01", [2, 0, 0, 1])}


def test_cases_without_a_date_are_counted_and_told(understood):
    facts = understood(CASES, **BY_ONSET).facts
    assert facts.set_aside == {"no date": 2, "totals and notes": 1}
    assert "2 of 5 rows have no date in 'onset'" in facts.note_lines()[0]


def test_every_region_runs_over_the_whole_list(understood, plain):
    reading = understood(CASES, line_list=True, date_column="reported", region_column="district")
    assert plain(reading.series) == {
        "North": ("2021-03-02", [2, 0, 0, 0]),
        "South": ("2021-03-02", [0, 0, 0, 2]),
    }
    assert reading.facts.set_aside["no region"] == 1


def test_several_dates_need_a_choice(refusal):
    assert "'onset', 'reported' all hold dates. Choose with --date-column" in refusal(
        CASES, line_list=True
    )


@pytest.mark.parametrize(
    "content",
    [
        CASES,
        "onset,age,temp\n2021-03-01,30,38\n2021-03-01,41,39\n",
        "onset,weight\n2021-03-01,70\n2021-03-03,60\n",
        "case,onset\n" + "".join(f"{n},2021-03-{2 * n:02}\n" for n in range(1, 7)),
        "date of onset\n2021-03-01\n2021-03-02\n",
    ],
)
def test_a_line_list_is_never_read_as_counts(refusal, content):
    assert "--line-list" in refusal(content)


def test_the_header_is_found_above_a_first_case_without_a_date(read):
    content = "pid,began\nA,\nB,2021-03-01\nC,2021-03-02\n"
    assert read(content, line_list=True) == {"all": ("2021-03-01", [1, 1])}


def test_an_empty_line_in_a_list_of_one_column_is_a_case_without_a_date(understood):
    facts = understood("date of onset\n2021-03-01\n\nNA\n2021-03-02\n\n", line_list=True).facts
    assert facts.set_aside == {"no date": 2}


def test_a_mistyped_date_is_not_taken_for_a_missing_one(refusal):
    assert "row 4, column 'onset'" in refusal(CASES.replace("South,2021", "South,221"), **BY_ONSET)


def test_times_of_day_are_dropped(read):
    content = "id,time\n1,2021-03-01T08:00:00Z\n2,2021-03-01 23:59:59\n3,2021-03-02T00:00\n"
    assert read(content, line_list=True)["all"][1] == [2, 1]


def test_cases_can_be_counted_by_week(reports):
    content = "id,onset\n1,2021-03-06\n2,2021-03-07\n3,2021-03-22\n"
    by_week = reports(content, line_list=True, dates_are="iso-week")
    assert by_week == {"2021-03-07": 2, "2021-03-14": 0, "2021-03-21": 0, "2021-03-28": 1}


def test_a_row_may_stand_for_several_cases(read):
    content = "date,n\n2021-03-01,2\n2021-03-01,3\n2021-03-03,1\n"
    assert read(content, line_list=True, column="n")["all"][1] == [5, 0, 1]


def test_the_day_of_report_makes_the_list_a_log(read):
    known = read(CASES, **BY_ONSET, published_column="reported", as_of="2021-03-03")
    assert known == {"all": ("2021-03-01", [1, 0, 0])}
    assert read(CASES, **BY_ONSET, published_column="reported")["all"][1] == [2, 0, 0, 1, 0]


def test_discarded_cases_and_a_lone_late_one_are_told(notes):
    rows = "".join(f"2021-03-0{day},confirmed\n" for day in range(1, 5))
    told = notes(f"onset,status\n{rows}2022-03-04,not a case\n", line_list=True)
    assert "'not a case' in 'status'" in told
    assert "2022-03-04 in row 6 lies 365 days after" in told


@pytest.mark.parametrize("published", [None, "told"])
def test_a_list_that_has_gone_quiet_has_zeros_up_to_the_day_asked_for(published, understood):
    content = "onset,told\n2021-03-01,2021-03-02\n2021-03-02,2021-03-03"
    options = {"date_column": "onset", "published_column": published, "as_of": "2021-03-20"}
    series = understood(content, line_list=True, **options).series[0]
    assert (series.counts.tolist(), series.incomplete_days) == ([1, 1, *[0] * 18], 0)


def test_a_tally_keeps_its_regions_and_its_rule_for_repeated_rows(read):
    content = "date,county,cases\n2021-03-01,A,4\n2021-03-01,A,5\n2021-03-02,B,1"
    found = read(content, line_list=True, column="cases", duplicates="last")
    assert found == {"A": ("2021-03-01", [5, 0]), "B": ("2021-03-01", [0, 1])}
    with pytest.raises(MonitorError, match="would leave one a day"):
        read(content, line_list=True, duplicates="last")


def test_a_list_tells_of_the_regions_and_counts_that_it_does_not_use(notes):
    content = "date,county,cases\n2021-03-01,A,4\n2021-03-01,A,4\n2021-03-02,B,1"
    said = notes(content, line_list=True)
    assert "--region-column 'county'" in said and "--column 'cases'" in said
