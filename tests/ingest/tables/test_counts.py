import pytest

from site_builder.ingest.tables import TableOptions, understand_file


def two_days(header, first="5,1", second="7,0"):
    return f"date,{header}\n2021-03-01,{first}\n2021-03-02,{second}\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (two_days("local,imported"), {}),
        (two_days("Daily local transmission,Imported cases"), {}),
        (two_days("lokal erworben,importierte Fälle"), {}),
        (two_days("Fälle einheimisch,Fälle importiert,Fälle", "5,1,6", "7,0,7"), {}),
        (two_days("cases,abroad"), {"imported": "abroad"}),
        (two_days("a,b,c", "2,3,1", "7,,"), {"column": "a+b", "imported": "c"}),
        (two_days("local,imported", "5,1", "12,1"), {"cumulative": True}),
        ("date,type,n\n2021-03-01,local,5\n2021-03-01,imported,1\n2021-03-02,local,7\n", {}),
        (
            "onset,imported\n2021-03-01,yes\n" + "2021-03-01,no\n" * 5 + "2021-03-02,\n" * 7,
            {"line_list": True},
        ),
    ],
)
def test_imported_cases_are_kept_apart(understood, content, options):
    (series,) = understood(content, **options).series
    assert (series.counts.tolist(), series.imported.tolist()) == ([5, 7], [1, 0])


def test_imported_cases_beside_plain_cases_are_not_guessed(understood):
    reading = understood(two_days("cases,imported"))
    assert reading.series[0].imported is None
    assert "--imported 'imported'" in reading.facts.note_lines()[0]


def test_counts_that_include_the_imported_are_told(notes):
    content = "date,cases,abroad\n" + "".join(f"2021-03-0{n},2,2\n" for n in range(1, 5))
    assert "seems to include the imported" in notes(content, imported="abroad")


def test_other_words_beside_imported_are_local_only_if_asked(understood, notes):
    content = "onset,origin\n2021-03-01,imported\n2021-03-02,household\n"
    assert "pass --imported" in notes(content, line_list=True)
    reading = understood(content, line_list=True, imported="origin")
    assert reading.series[0].imported.tolist() == [1, 0]
    assert "'household' in 'origin' count as local" in reading.facts.note_lines()[0]


def test_a_mark_that_says_neither_is_refused(refusal):
    content = "onset,where\n2021-03-01,local\n2021-03-02,Italy\n"
    assert "row 3: 'Italy'" in refusal(content, line_list=True, imported="where")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"incidence per 100,000"', "0.5"),
        ("Fälle je 100.000 Einwohner", "0.5"),
        ("Inzidenz", "0.5"),
        ("new_cases_per_million", "0.5"),
        ("CUMULATIVE RATE,WEEKLY RATE", "9,0.5"),
        ("unit,value,stderr", "per 100k,0.5,0.1"),
        ("A (%),B (%)", "0.5,0.7"),
    ],
)
def test_rates_are_known_by_their_name(understood, header, row):
    series = understood(f"date,{header}\n2021-03-01,{row}\n").series[0]
    assert series.signal.is_rate
    assert series.counts.tolist() == [0.5]


def test_counts_are_preferred_to_rates_unless_rates_are_asked_for(understood):
    content = two_days("cases,cases per 100k")
    assert not understood(content).facts.rates
    assert understood(content, rates=True).facts.count_columns == ("cases per 100k",)


@pytest.mark.parametrize(
    "header", ["in_bed,convalescent", "nuovi_positivi,tamponi", "cases_est,cases_avg", "ili,sari"]
)
def test_different_measures_are_not_taken_for_regions(refusal, header):
    assert "--column" in refusal(two_days(header))


def test_the_user_can_say_that_they_are_regions(read, refusal):
    assert "--column '*'" in refusal(two_days("Test Valley,Winchester"))
    assert list(read(two_days("Test Valley,Winchester"), column="*")) == [
        "Test Valley",
        "Winchester",
    ]


def test_the_one_column_that_parts_the_rows_names_regions_unless_it_names_measures(read, refusal):
    content = "date,unit,value\n2021-03-01,{},1\n2021-03-01,{},2\n"
    assert list(read(content.format("East", "West"))) == ["East", "West"]
    assert "split by 'unit'" in refusal(content.format("cases", "deaths"))


def test_counts_beside_fractions_are_not_taken_for_regions(refusal):
    rows = "".join(f"2021-03-0{n},{n * 3 % 7},{n}.5\n" for n in range(1, 8))
    assert "--column from 'dengue', 'tmean'" in refusal(f"date,dengue,tmean\n{rows}")


@pytest.mark.parametrize(
    ("content", "regions"),
    [
        (two_days("Cases_A,Cases_B,ICU_A", "1,2,3", "1,2,3"), ["Cases_A", "Cases_B"]),
        (two_days("Est,Ouest"), ["Est", "Ouest"]),
        (two_days("Hospital A,Hospital B"), ["Hospital A", "Hospital B"]),
        (",Cases,,Deaths,\n" + two_days("A,B,A,B", "1,2,3,4", "1,2,3,4"), ["Cases A", "Cases B"]),
        (two_days("A,B,C,D,Test Valley", "1,2,3,4,5", "1,2,3,4,5"), [*"ABCD", "Test Valley"]),
    ],
)
def test_one_measure_in_several_columns_is_regions(read, content, regions):
    assert list(read(content)) == regions


def test_a_value_among_its_descriptions_is_the_count(understood):
    content = ",geo_value,time_value,issue,lag,value,stderr\n0,us,2021-03-01,2021-03-04,3,9,\n"
    facts = understood(content).facts
    assert (facts.count_columns, facts.date_columns) == (("value",), ("time_value",))
    assert (facts.regions, facts.published_column) == (("us",), "issue")


def test_full_width_digits_and_japanese_dates(read):
    content = "日付,都道府県,感染者数\n令和３年３月１日,東京都,１２\n"
    content += "２０２１／３／２,東京都,１，２３４，５６７\n"
    expected = {"東京都": ("2021-03-01", [12, 1234567])}
    assert read(content) == read(content.encode("cp932")) == expected


def test_a_real_xls_workbook_gives_its_weekly_total(reference_data):
    path = reference_data / "tables/ecdc_2020-03-16.xls"
    series = understand_file(path, TableOptions(column="NewConfCases", region_column="CountryExp"))
    china = next(each for each in series.series if each.region == "China")
    assert china.counts[-36:-29].sum() == 31334  # The week to 16 February.
