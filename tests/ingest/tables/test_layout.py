import pytest

TWO_REGIONS = {"05754": ("2021-03-02", [3, 4]), "NA": ("2021-03-01", [1, 2])}


@pytest.mark.parametrize(
    "header",
    [
        "DATUM,REGION,FÄLLE", "Meldedatum,Bundesland,Anzahl Faelle", "report_date,Country,NewCases",
        "Tag,Landkreis_id,Neuinfektionen", "Date (UTC),location,Cases (n)", "when,where,how many",
    ],
)  # fmt: skip
def test_synonyms_in_both_languages(read, header):
    body = "2021-03-01,A,1\n2021-03-01,B,2\n"
    assert read(f"{header}\n{body}") == {"A": ("2021-03-01", [1]), "B": ("2021-03-01", [2])}


@pytest.mark.parametrize(
    "content",
    [
        "cases,region,date\n4,05754,2021-03-03\n1,NA,2021-03-01\n3,05754,2021-03-02\n2,NA,2021-03-02",
        "date,NA,05754,notes\n2021-03-01,1,,\n2021-03-02,2,3,late\n2021-03-03,,4,\n",
        ",NA,05754\n2021-03-01,1,\n2021-03-02,2,3\n2021-03-03,,4\n",
        "Title\nregion,2021-03-01,2021-03-02,2021-03-03\nNA,1,2,\n05754,,3,4\nSource: none\n",
    ],
)
def test_every_layout_gives_the_same_regions(read, content):
    assert read(content) == TWO_REGIONS


def test_extra_columns_are_not_regions(read):
    content = "date,deaths,cases,icu,total cases,cases (per 100k)\n2021-03-01,1,5,2,90,0.4\n"
    assert read(content) == {"all": ("2021-03-01", [5])}
    assert read(content, column="ICU") == {"all": ("2021-03-01", [2])}


def test_country_codes_are_not_taken_for_other_words(read):
    assert list(read("date,KW,NR,NO,ID\n2021-03-01,1,2,3,4\n")) == ["ID", "KW", "NO", "NR"]
    assert list(read("Nr;Datum;KW;Bern;Genf\n1;2021-03-01;9;3;4\n")) == ["Bern", "Genf"]


def test_the_finest_region_column_counts(read):
    content = "date,state,county,cases\n2021-03-01,S,A,1\n2021-03-01,S,B,2\n"
    assert list(read(content)) == ["A", "B"]


@pytest.mark.parametrize(
    ("content", "mend"),
    [
        ("date,cases,new cases\n2021-03-01,9,1\n", "--column"),
        ("date,cases,Cases\n2021-03-01,9,1\n", "--column"),
        ("date,deaths\n2021-03-01,1\n", "--column"),
        ("date,region,a,b\n2021-03-01,X,1,2\n", "--column"),
        ("date,Fälle (kumuliert)\n2021-03-01,1\n", "--cumulative"),
        ("date,A,A\n2021-03-01,1,2\n", "two columns are named 'A'"),
        ("onset date,report date,cases\n2021-03-01,2021-03-02,1\n", "--date-column"),
        ("2021-03-01,1\n2021-03-02,2\n", "Add a header"),
        ("name,cases\nA,1\n", "no column holds dates"),
        ("date,region,cases\n2021-03-01,A,1\n2021-03-02,,1\n", "row 3: the region is empty"),
        ("region,2021-03-01,2021-03-0x,2021-03-03,2021-03-04\nA,1,2,3,4\n", "'2021-03-0x'"),
        ("region,2021-03-01,2021-03-02,2021-03-03,20221-03-04\nA,1,2,3,4\n", "'20221-03-04'"),
    ],
)
def test_an_unclear_layout_names_its_mend(refusal, content, mend):
    assert mend in refusal(content)


@pytest.mark.parametrize(
    "name", ["<script>alert(1)</script>", "=1+1", "../x", r"$\frac$", "x" * 500]
)
def test_hostile_names_stay_text(read, name):
    assert list(read(f"region,date,cases\n{name},2021-03-01,1\n")) == [name]
    assert list(read(f"date,{name}\n2021-03-01,1\n")) == [name]


@pytest.mark.parametrize("name", ["Region_Id", "Kennziffer", "incidence_7d", "id", "cum_pos"])
def test_a_column_that_holds_no_new_cases_is_not_taken_for_want_of_another(name, refusal):
    assert "--column" in refusal(f"date,region,{name}\n2021-03-01,A,5\n")


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("date,region,flu\n2021-03-01,A,5\n", "'flu' is read as the counts"),
        ("date,A,B\n2021-03-01,5,ok\n2021-03-02,6,ok\n", "left out: 'B'"),
        ("region,2021-03-01,2021-03-02,2021-03-03\nA,5,6,7\nB,ok,ok,ok\n", "left out: 'B'"),
        ("date,cases\n" + "".join(f"2021-03-{n:02},{n * 9}\n" for n in range(1, 31)), "never fall"),
    ],
)
def test_a_likely_reading_is_told(content, told, read, notes):
    assert len(read(content)) == 1
    assert told in notes(content)


def test_a_row_amid_the_data_with_a_bad_date_and_count_is_no_footnote(refusal):
    assert "row 3" in refusal("date,cases\n2021-03-30,5\n31. Mär,ok\n2021-04-01,7\n")


def test_a_week_of_a_date_begins_on_it(read):
    assert read("Week of,cases\n2021-03-01,7\n2021-03-08,7\n")["all"][0] == "2021-03-01"


def test_two_digit_years_first_are_told_from_years_last_despite_a_gap(read):
    rows = "".join(f"21-03-{day:02},5\n" for day in range(1, 29) if day != 9)
    assert read(f"date,cases\n{rows}")["all"][0] == "2021-03-01"


THREE_DAYS = "date,cases\n2021-03-01,5\n2021-03-02,6\n2021-03-03,7\n"


@pytest.mark.parametrize(
    "end",
    [
        "I alt,18\nAntal personer,15",
        "Kokku,18\nKeskmine,6",
        "Sidste 2 dage,13\nSamlet 2021,18",
        ",18",
    ],
)
def test_a_total_is_told_in_any_language(end, read):
    assert read(THREE_DAYS + end)["all"][1] == [5, 6, 7]


def test_a_word_beside_an_ordinary_count_is_no_total(refusal):
    assert "'today' is not a date" in refusal(THREE_DAYS + "today,8")


@pytest.mark.parametrize(
    "content",
    [
        "date,n1,ref\n2021-03-01,5,A1\n2021-03-02,6,17\n2021-03-03,7,B2",
        "date,north,key\n2021-03-01,5,90000000000001\n2021-03-02,6,90000000000002",
        "date,x1,x2\n2021-03-01,5,1\n2021-03-01,6,2\n2021-03-02,7,3",
    ],
)
def test_a_wrong_guess_is_answered_with_the_flag_and_not_with_a_cell(content, refusal):
    assert "row 1: no column is named as the counts. Choose with --column" in refusal(content)


def test_a_slip_in_a_guessed_layout_is_named_with_the_guess(refusal):
    message = refusal("date,A,B\n2021-03-01,5,1\n2021-03-02,6,2\n2021-03-03,7,3x")
    assert "'3x' is not a number" in message and "pass --column" in message
