import pytest

SITES = "date,site,cases\n2021-03-01,A,1\n2021-03-01,B,2\n2021-03-02,A,3\n2021-03-02,B,4\n"
LOG = """\
date,published,cases
2021-03-01,2021-03-02,5
2021-03-01,2021-03-03,8
2021-03-02,2021-03-03,4
"""


def test_strata_are_refused_with_every_way_out(refusal):
    message = refusal(SITES)
    assert "split by 'site' ('A', 'B')" in message
    assert all(flag in message for flag in ("--where", "--duplicates sum", "--group-column"))
    assert "split by 'site'" in refusal(SITES, duplicates="last")


def test_strata_can_be_kept_summed_or_parted(read, understood):
    assert read(SITES, where={"Site": "b"})["all"][1] == [2, 4]
    assert read(SITES, duplicates="sum")["all"][1] == [3, 7]
    assert list(read(SITES, region_column="site")) == ["A", "B"]
    assert "summed over 'site'" in understood(SITES, duplicates="sum").facts.summary()


def test_numbered_strata_are_found_under_any_name(refusal):
    content = SITES.replace("site", "clinic").replace("A", "11").replace("B", "12")
    assert "split by 'clinic' ('11', '12')" in refusal(content)


def test_a_value_that_no_row_has_lists_those_that_exist(refusal):
    assert "one of 'A', 'B'" in refusal(SITES, where={"site": "C"})


def test_a_total_is_not_added_to_its_parts(refusal):
    assert "--where 'site=total'" in refusal(SITES.replace("B", "total"), duplicates="sum")


def test_strata_that_never_share_a_date_are_told(notes):
    assert "differ in 'site'" in notes("date,site,cases\n2021-03-01,A,1\n2021-03-02,B,2\n")


def test_rare_remarks_are_no_strata(notes):
    rows = "".join(f"2021-03-{n:02},5,{'late' * (n == 3)}\n" for n in range(1, 9))
    assert not notes(f"date,cases,nota\n{rows}")


def test_counts_without_a_date_are_set_aside_and_counted(understood):
    facts = understood(SITES + "NA,A,9\n,B,9\n2021-03-03,A,1\n", duplicates="sum").facts
    assert facts.set_aside == {"no date": 2}


def test_merged_cells_are_not_taken_for_unknown_dates_or_regions(refusal):
    dates = "date,site,cases\n2021-03-01,A,1\n,B,2\n"
    assert "Fill it in" in refusal(dates, duplicates="sum")
    regions = "date,site,cases\n2021-03-01,A,1\n2021-03-02,,2\n"
    assert "Name it in every row" in refusal(regions, region_column="site")


@pytest.mark.parametrize(
    ("name", "options"),
    [("published", {}), ("Datenstand", {}), ("seen", {"published_column": "seen"})],
)
def test_a_log_gives_what_was_known_on_a_day(read, name, options):
    content = LOG.replace("published", name)
    assert read(content, **options)["all"][1] == [8, 4]
    assert read(content, **options, as_of="2021-03-02")["all"][1] == [5]


def test_a_wide_table_may_be_a_log(read):
    content = "date,as_of,A,B\n2021-03-01,2021-03-02,1,2\n2021-03-01,2021-03-03,3,4\n"
    assert read(content, as_of="2021-03-02")["B"][1] == [2]
