import numpy as np
import pytest

from tests.support import publishers
from tests.support.publishers import DISTRICTS, FIRST_DAY, LAST_DAY, RKI_DISTRICTS, daily
from tests.support.sources import cases_of, edit_lines, plus, replacing, without


def total(*districts):
    return sum(daily(code, size=20) for code in districts)


def test_dates_move_back_a_day_and_only_all_ages_count(read):
    series = cases_of(read("rki"), "rki", "DE")
    assert (series.start, series.end, series.incomplete_days) == (FIRST_DAY, LAST_DAY, 3)
    np.testing.assert_array_equal(series.counts, total(*DISTRICTS))


def test_a_state_is_the_sum_of_its_districts(read):
    dataset = read("rki")
    np.testing.assert_array_equal(cases_of(dataset, "rki", "DE-NW").counts, total("05111", "05754"))
    assert dataset.places["DE-NW"].population == 400_000
    assert dataset.places["05754"].parent == "DE-NW"
    assert dataset.ilmenau_names["rki", "DE-TH"] == "Germany_Thüringen_RKI"
    assert not dataset.notices


def test_germanys_population_is_rkis(read):
    assert read("jhu", "who", "rki").places["DE"].population == 200_000 * len(DISTRICTS)


@pytest.mark.parametrize("code", ["17001", "05999", "<script>"])
def test_an_unknown_district_is_reported_and_joins_no_state(code, read, files):
    edit_lines(files / RKI_DISTRICTS, plus(f"2020-04-01,{code},1000,500,0"))
    dataset = read("rki")
    assert code in dataset.notices[0]
    assert code not in dataset.places
    assert sum(region.kind == "state" for region in dataset.places.values()) == 16
    np.testing.assert_array_equal(cases_of(dataset, "rki", "DE-NW").counts, total("05111", "05754"))


def test_a_district_without_rows_is_reported(read, files):
    edit_lines(files / RKI_DISTRICTS, without(",16063,"))
    assert "16063" in read("rki").notices[0]


def test_the_districts_stand_in_for_a_missing_national_file(read, files):
    (files / publishers.RKI_NATIONAL).unlink()
    np.testing.assert_array_equal(cases_of(read("rki"), "rki", "DE").counts, total(*DISTRICTS))


def test_districts_of_one_name_are_told_apart(read):
    regions = read("rki").places
    assert regions["09162"].names == {"en": "München (city)", "de": "München (Stadt)"}
    assert regions["09184"].names == {"en": "München (rural district)", "de": "München (Landkreis)"}
    assert regions["04011"].names["de"] == "Bremen (Stadt)"
    assert regions["05754"].names["de"] == "Gütersloh"


def test_districts_have_names_without_the_outlines(read, files):
    (files / publishers.OUTLINES).write_text("{}")
    edit_lines(files / RKI_DISTRICTS, replacing(",16051,", ",16056,"))
    dataset = read("rki")
    assert dataset.sources["bkg"].state == "missing"
    names = [dataset.places[code].names["de"] for code in ("05754", "11001", "16056")]
    assert names == ["Kreis 05754", "Berlin-Mitte", "Eisenach"]


def test_an_outline_is_closed_rings_of_longitude_and_latitude(read):
    [ring] = read("rki").outlines["01001"]
    assert ring[0].tolist() == ring[-1].tolist() == [7, 53]


def test_eisenachs_outline_goes_to_the_district_that_counts_it(read, files):
    outlines = read("rki").outlines
    assert (len(outlines["16063"]), "16056" in outlines) == (2, False)
    edit_lines(files / RKI_DISTRICTS, replacing(",16051,", ",16056,"))
    assert "16056" in read("rki").outlines


def test_deaths_are_daily_for_germany_and_weekly_for_the_states(read):
    deaths = {series.region: series for series in read("rki").deaths}
    assert len(deaths) == 17
    assert deaths["DE"].counts[14] == total(*DISTRICTS)[0] // 25
    assert (deaths["DE-BY"].cadence, deaths["DE-BY"].end) == (7, LAST_DAY)


def test_published_cases_leave_out_the_opening_total(read):
    series = cases_of(read("rki"), "rki-deaths", "DE")
    assert (series.start - FIRST_DAY).days == 2
    np.testing.assert_array_equal(series.counts, total(*DISTRICTS)[1:])


def test_the_official_r_keeps_its_gaps_and_its_bounds(read):
    official = read("rki").official_r
    assert official.start == FIRST_DAY
    assert np.isnan(official.r[:10]).all()
    np.testing.assert_allclose(official.lower[10:], official.r[10:] - 0.1, atol=0.011)
    np.testing.assert_allclose(official.upper[10:], official.r[10:] + 0.1, atol=0.011)
