from datetime import date, timedelta

import numpy as np
import pytest

from site_builder.config.language import Language
from tests.support.publishers import LAST_DAY, weekly, write_table
from tests.support.sources import cases_of, edit_lines, plus
from tests.support.surveillance import FLUNET, FLUNET_COLUMNS


def test_a_week_is_dated_by_its_sunday_and_two_are_incomplete(read):
    series = cases_of(read("flunet"), "flunet", "JP", "influenza", "detections")
    assert (series.end, series.incomplete_days) == (LAST_DAY, 14)
    np.testing.assert_array_equal(series.counts[6::7], weekly("JPN", size=50))


def test_places_without_an_iso_code_are_found(read):
    dataset = read("flunet")
    assert {each.region for each in dataset.series} == {"BR", "JP", "NA", "GB-SCT", "XK"}
    assert dataset.places["GB-SCT"].parent == dataset.places["GB"].code
    assert not dataset.notices


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("40,,,,", 0),
        (",,,,40", 0),
        ("40,3,2,,", 5),
        (",,,6,", 6),
        ("0,,,0,0", np.nan),
        (",,,,", np.nan),
    ],
    ids=["blank", "only negatives", "only types", "no tests stated", "no tests", "nothing"],
)
def test_a_blank_is_zero_only_after_tests(cells, expected, read, files):
    rows = [
        f"PER,Peru,2020-09-{day},SENTINEL,{own},9," for day, own in [("07", ",,,1,"), (14, cells)]
    ]
    edit_lines(files / FLUNET, plus(*rows))
    counts = cases_of(read("flunet"), "flunet", "PE", "influenza").counts[6::7]
    np.testing.assert_array_equal(counts, [1, expected])


def in_peru(read, files, columns, weeks):
    """The series by disease, from a file with these cells for one week after the other."""
    rows = [
        {"COUNTRY_CODE": "PER", "ORIGIN_SOURCE": "SENTINEL"}
        | {"ISO_WEEKSTARTDATE": date(2020, 6, 1) + timedelta(weeks=at)}
        | dict(zip(columns.split(), cells, strict=True))
        for at, cells in enumerate(weeks)
    ]
    header = [*FLUNET_COLUMNS, "RSV_PROCESSED"]
    write_table(files / FLUNET, header, [[row.get(name, "") for name in header] for row in rows])
    return {each.disease: each for each in read("flunet").series}


def test_tests_are_those_that_can_be_a_denominator(read, files):
    weeks = [(50, 7, 30), ("", 7, 30), (20, 30, ""), (40, 40, 0), (2, 2, 0), ("", 7, "")]
    found = in_peru(read, files, "SPEC_PROCESSED_NB INF_ALL INF_NEGATIVE", weeks)["influenza"]
    np.testing.assert_array_equal(found.tests[6::7], [50, 37, np.nan, np.nan, 2, np.nan])


def test_a_blank_for_rsv_is_zero_after_its_own_tests_or_among_few_positives(read, files):
    weeks = [(9, "", 2), (9, "", ""), (0, "", ""), (9, "", 0), (9, "", 80), (9, "", "")]
    weeks += [(9, 200, 70), (9, 30, "")]
    found = in_peru(read, files, "SPEC_PROCESSED_NB RSV_PROCESSED RSV", weeks)["rsv"]
    np.testing.assert_array_equal(found.counts[6::7], [2, 0, np.nan, 0, 80, np.nan, 70, 0])
    np.testing.assert_array_equal(found.tests[6::7][-3:], [np.nan, 200, 30])


def test_a_country_that_never_found_rsv_has_no_series_of_it(read, files):
    assert list(in_peru(read, files, "SPEC_PROCESSED_NB RSV", [(9, 0)] * 4)) == ["influenza"]


def test_a_stream_that_repeats_the_others_is_not_added(read, files):
    def repeated(lines):
        return lines + [x.replace("NONSENTINEL", "NOTDEFINED") for x in lines if "NONSENT" in x]

    edit_lines(files / FLUNET, repeated)
    counts = cases_of(read("flunet"), "flunet", "BR", "influenza").counts[6::7]
    np.testing.assert_array_equal(counts, weekly("BRA", size=50))


def test_one_countrys_future_week_costs_only_its_row(night, newer):
    edit_lines(newer.folder / FLUNET, plus("JPN,Japan,2021-09-27,SENTINEL,9,,,3,,,"))
    for dataset in (night("flunet"), night("flunet")):
        assert dataset.sources["flunet"].state == "fresh"
        assert {each.end for each in dataset.series} == {LAST_DAY + timedelta(14)}
        assert dataset.notices == [f"{FLUNET}: dates in the future are left out for 'JPN'"]


def test_it_alone_is_fetched_uncompressed(night, newer):
    night("flunet", "rki-rsv")
    encodings = {each.name: each.headers["Accept-Encoding"] for each in newer.requests}
    assert encodings.pop(FLUNET) == "identity"
    assert set(encodings.values()) == {"gzip"}


def test_another_disease_that_lists_it_gets_its_influenza(gathered):
    dataset, _ = gathered(
        '[diseases.ili]\nname = "ILI"\nprofile = [1]\ndelay = 3\nsources = ["flunet"]'
    )
    lent, own = (cases_of(dataset, "flunet", "JP", disease) for disease in ("ili", "influenza"))
    np.testing.assert_array_equal(lent.counts, own.counts)


def test_its_terms_pass_on(read):
    sources = read("flunet", "ecdc", "who").sources
    assert [key for key, each in sources.items() if each.share_alike] == ["ecdc", "flunet"]


def test_a_file_of_the_live_size_with_every_trait_is_downloaded_and_read(night, newer, tmp_path):
    """Back to the 1990s, with blanks for zeros, line breaks in comments and repeated rows."""
    codes = sorted(code for code in Language("en").locale.territories if "AD" <= code < "LA")
    codes = [code for code in codes if code not in ("EU", "EZ")][:106]
    mondays = [date(2020, 9, 28) - timedelta(weeks=week) for week in range(1200)]
    filler = ["NH", "Tropical South America", "Weekly national report", *["", 10] * 19, "x" * 15]
    rows = [
        [code, code, monday, stream, 90, "", "", at % 3 * 4 or "", "", 77, comment, *filler]
        for number, code in enumerate(codes)
        for at, monday in enumerate(mondays)
        for stream in ("SENTINEL", "NOTDEFINED")[: 1 + number % 2]
        for comment in ['Two labs, "late",\r\nfrom the north' * (at % 50 == 0)]
    ]
    header = [*FLUNET_COLUMNS, *(f"OTHER_{at}" for at in range(len(filler)))]
    write_table(newer.folder / FLUNET, header, rows + rows[:500])
    assert len(rows) > 190_000
    assert (newer.folder / FLUNET).stat().st_size > 32_000_000
    dataset = night("flunet", cache=tmp_path / "new")
    assert (dataset.sources["flunet"].state, dataset.notices) == ("fresh", [])
    assert len(dataset.series) == 2 * len(codes)
    for series in (each for each in dataset.series if each.disease == "influenza"):
        assert series.start == date(2012, 1, 2)
        assert series.counts[::-7].tolist() == [at % 3 * 4 for at in range(457)]
