from datetime import timedelta

import numpy as np

from tests.support.publishers import LAST_DAY, weekly
from tests.support.sources import cases_of, edit_lines
from tests.support.surveillance import WASTEWATER


def changing(change):
    """`change` gets each row of the wastewater file as a list, and returns its plants and load."""

    def edit(lines):
        rows = [line.split("\t") for line in lines[1:]]
        return [lines[0], *("\t".join([row[0], *change(row), *row[3:]]) for row in rows)]

    return edit


def test_wastewater_is_the_measured_load_of_the_week_up_to_wednesday(read):
    series = cases_of(read("rki-wastewater"), "rki-wastewater", "DE", "influenza", "wastewater")
    assert (series.end, series.incomplete_days) == (LAST_DAY - timedelta(4), 0)
    assert (series.signal.is_rate, series.signal.unit["en"]) == (True, "gene copies per litre")
    np.testing.assert_array_equal(series.counts[6::7], weekly("Influenza A+B") * 10.25)


def test_a_mean_of_few_plants_is_no_report_and_rsv_moves_to_the_other_assay(read, files):
    def rsv():
        return cases_of(read("rki-wastewater"), "rki-wastewater", "DE", "rsv").counts[6::7]

    def few_since(day):
        return changing(
            lambda row: ("9" if row[4] == "RSV A+B" and row[0] >= day else "60", row[2])
        )

    edit_lines(files / WASTEWATER, few_since("2020-09-16"))
    np.testing.assert_array_equal(rsv(), [*weekly("RSV A+B")[:-1] * 10.25, np.nan])
    edit_lines(files / WASTEWATER, few_since("2020-08-01"))
    np.testing.assert_array_equal(rsv(), weekly("RSV A/B") * 10.25)


def test_a_release_may_rescale_the_past_but_not_empty_it(night, newer):
    edit_lines(newer.folder / WASTEWATER, changing(lambda row: (row[1], str(float(row[2]) / 4))))
    found = night("rki-wastewater").sources["rki-wastewater"]
    assert (found.state, found.revised) == ("fresh", ())
    edit_lines(newer.folder / WASTEWATER, changing(lambda row: (row[1], "NA")))
    assert night("rki-wastewater").sources["rki-wastewater"].fault == "implausible"


def test_the_hospital_sentinel_is_a_rate_of_all_ages_whose_newest_week_is_incomplete(read):
    dataset = read("rki-sari")
    assert [(each.disease, each.group) for each in dataset.series] == [
        (disease, group) for disease in ("covid-19", "influenza", "rsv") for group in ("", "80+")
    ]
    series = cases_of(dataset, "rki-sari", "DE", "rsv", "admissions")
    assert (series.signal.is_rate, series.end, series.incomplete_days) == (True, LAST_DAY, 7)
    np.testing.assert_allclose(series.counts[6::7], weekly("RSV00+") / 100, atol=0.051)
