import shutil
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from site_builder.analysis.assumptions import Assumptions, Request, Step
from site_builder.analysis.pipeline import analyse
from site_builder.config.diseases import disease_named
from tests.support.publishers import COVID_WEEKLY, INFLUENZA, LAST_DAY, RSV
from tests.support.sources import cases_of, edit_lines, plus, without


@pytest.mark.parametrize("key", ["rki-influenza", "rki-rsv", "rki-covid-19"])
def test_a_week_without_cases_is_zero_whether_written_or_not(key, read):
    series = cases_of(read(key), key, "DE-HB")
    assert series.counts[6::7][:3].tolist() == [0, 0, 0]
    assert series.counts[6::7][3] > 0
    assert (series.cadence, series.end, series.incomplete_days) == (7, LAST_DAY, 0)


def test_weekly_covid_19_has_germany_and_every_state_and_no_zero_for_a_missing_row(read, files):
    edit_lines(files / COVID_WEEKLY, without("2020-W20\tBayern"))
    dataset = read("rki", "rki-covid-19")
    assert len({each.region for each in dataset.series if each.source == "rki-covid-19"}) == 17
    assert np.isnan(cases_of(dataset, "rki-covid-19", "DE-BY").counts[6::7]).sum() == 1
    assert dataset.sources["rki-covid-19"].continues == "rki"


@pytest.mark.parametrize("days_after", [10, 11, 40])
@pytest.mark.parametrize("stop", [date(2020, 7, 26), date(2020, 7, 27), date(2020, 8, 1)])
def test_germany_and_its_states_keep_their_cases_whenever_the_daily_files_stop(
    stop, days_after, read
):
    today, both = stop + timedelta(days_after), read("rki", "rki-covid-19")
    # The weekly file comes on Thursdays.
    ends = {"rki": stop, "rki-covid-19": today - timedelta((today.weekday() - 3) % 7 + 4)}
    series = [
        each.until(ends[each.source])
        for each in both.series
        if each.region in ("DE", "DE-BY") and each.source in ends
    ]
    sources = {key: both.sources[key].ending(end, today) for key, end in ends.items()}
    dataset = replace(both, series=series, sources=sources, deaths=[])
    assumed, request = (
        Assumptions(disease_named("covid-19")),
        Request(Step.ESTIMATE | Step.SUMMARISE),
    )
    summaries = analyse(dataset, {"covid-19": assumed}, today, request).summaries["covid-19"]
    for summary in summaries.values():
        assert summary.lead.source.key == ("rki" if days_after <= 10 else "rki-covid-19")
        assert summary.headline.estimate is not None
    assert len(summaries) == 2


def test_the_real_excerpt_of_weekly_covid_19_is_read(read, files, reference_data):
    excerpt = reference_data / "releases/2026-11-26_IfSG_COVID-19-Faelle_last_two_weeks.tsv"
    shutil.copy(excerpt, files / COVID_WEEKLY)
    dataset = read("rki-covid-19", today=date(2026, 11, 26))
    rows = pd.read_csv(excerpt, sep="\t").query("Altersgruppe == '00+'")
    found = {
        dataset.places[each.region].names["de"]: each.counts[6::7].tolist()
        for each in dataset.series
        if not each.group
    }
    assert found == rows.groupby("Region").Fallzahl.agg(list).to_dict()
    assert {(each.end, each.incomplete_days) for each in dataset.series} == {
        (date(2026, 11, 22), 0)
    }
    assert dataset.places["DE-BY"].population == pytest.approx(13.25e6, rel=0.01)
    assert not dataset.notices


def test_2020_has_53_weeks(read, files):
    rows = [f"{week}\tDeutschland\t00\t00+\t5\t0" for week in ("2020-W52", "2020-W53", "2021-W01")]
    edit_lines(files / INFLUENZA, lambda lines: [lines[0], *rows])
    series = cases_of(read("rki-influenza"), "rki-influenza", "DE")
    assert (series.counts[6::7].tolist(), series.end) == ([5, 5, 5], date(2021, 1, 10))


def test_cases_of_no_known_state_make_no_region(read, files):
    edit_lines(files / RSV, plus("2020-W20\t?\tNA\t00+\t5\tNA", "2020-W20\t?\t17\t00+\t5\tNA"))
    dataset = read("rki-rsv")
    assert len(dataset.places) == len(dataset.series) == 17
    assert dataset.notices == ["rki-rsv: unknown region ids are left out: '17'"]


def test_cases_of_no_known_age_have_no_incidence(read, files):
    weeks = [f"2020-W{week}\tDeutschland\t00\tUnbekannt\t1\tInf" for week in range(10, 39)]
    edit_lines(files / RSV, plus(*weeks))
    dataset = read("rki-rsv")
    assert (len(dataset.series), dataset.notices) == (17, [])


def test_cases_of_no_known_state_do_not_pass_for_a_cut(newer, night):
    rows = ["2020-W40\tDeutschland\t00\t00+\t5\t0", "2020-W40\tUnbekannt\tNA\t00+\t5\tNA"]
    edit_lines(newer.folder / INFLUENZA, without("2020-W40"))
    edit_lines(newer.folder / INFLUENZA, plus(*rows))
    assert night("rki-influenza").sources["rki-influenza"].state == "fresh"


def test_populations_follow_from_the_incidence_unless_they_are_known(read):
    assert read("rki-rsv").places["DE-BY"].population == 1_000_000
    assert read("rki", "rki-rsv").places["DE-BY"].population == 400_000
