"""The site, the commands and the Python functions give one answer."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import site_builder
from site_builder.analysis.assumptions import Request, Step, assume
from site_builder.analysis.pipeline import analyse, as_known
from site_builder.analysis.summaries import group_order
from site_builder.model.dataset import Dataset, SourceStatus
from site_builder.model.series import Series
from site_builder.model.source import terms_of
from tests.support.own_tables import seasons, table, weekly_log
from tests.support.sites import build, read_csv

WINTER = pd.concat([seasons(region="North"), seasons(size=300, region="South")])


@pytest.mark.parametrize("disease", [None, "influenza", "measles"])
def test_a_site_says_of_a_table_what_the_commands_say(disease, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(int(pd.Timestamp("2025-02-06").timestamp())))
    WINTER.to_csv(tmp_path / "t.csv", index=False)
    flags = ["--disease", disease] if disease else []
    site = build(tmp_path, "--cases", tmp_path / "t.csv", *flags, config='languages = ["en"]')
    found, page = (
        site_builder.analyse(WINTER, disease=disease),
        read_csv(site / "data/headlines.csv"),
    )
    assert page.trend.to_list() == found.summary.trend.to_list()
    assert page.level.to_list() == found.summary.level.to_list()
    assert page.r.to_list() == pytest.approx(found.summary.r.to_list(), abs=0.006)
    assert read_csv(site / "data/forecasts.csv").value.to_list() == found.forecasts.value.to_list()


def test_a_summary_dates_the_seasons_start_and_its_peak_once_that_has_passed():
    rising, falling = (
        site_builder.summary(seasons(last), disease="influenza").iloc[0]
        for last in ("2025-01-19", "2025-03-16")
    )
    assert (rising.trend, falling.trend) == ("growing", "declining")
    assert pd.isna(rising.peak) and falling.peak == pd.Timestamp("2025-02-09")
    assert rising.season_start == falling.season_start
    assert pd.Timestamp("2024-11-01") < rising.season_start < pd.Timestamp("2025-01-19")


def test_groups_follow_their_total_and_are_no_regions():
    ages = pd.concat(seasons().assign(age=age) for age in ("60+", "5-59", "0-4"))
    found = site_builder.analyse(ages, group_column="age", disease="influenza")
    assert found.summary.group.to_list() == ["total", "0-4", "5-59", "60+"]
    assert set(found.summary.region) == {"A"}
    assert found.summary.weekly_value[0] == found.summary.weekly_value[1:].sum()
    assert found.forecasts.groupby("group").size().to_list() == [4 * 23] * 4


def test_a_groups_incidence_is_per_its_own_people_or_not_given():
    ages = pd.concat(seasons().assign(age=a, people=n) for a, n in (("0-4", 1e5), ("5+", 1e6)))
    own, whole = (
        site_builder.summary(ages, group_column="age", column="cases", population=people)
        for people in ("people", 1_100_000)
    )
    expected = own.weekly_value / [11, 1, 10]
    assert own.incidence.to_list() == pytest.approx(expected.to_list())
    assert whole.incidence[0] == own.incidence[0] and whole.incidence[1:].isna().all()


def test_no_r_mixes_two_share_alike_licences():
    terms, rng = {"open": "", "one": "EUPL-1.2", "other": "CC BY-NC-SA"}, np.random.default_rng(1)
    series = [
        Series("A", date(2021, 1, 4), rng.poisson(n, 200) * 1.0, source=key, disease="rsv")
        for key, n in zip(terms, (300, 100, 30), strict=True)
    ]
    sources = {
        key: SourceStatus(key, key, "own", licence=name, share_alike=bool(name))
        for key, name in terms.items()
    }
    dataset = replace(Dataset.of_table(series), sources=sources)
    found = analyse(dataset, {"rsv": assume("rsv")}, series[0].end).summaries["rsv"]["A"]
    assert len(found.weights) == 2 and list(found.left_out.values()) == ["terms"]
    assert not terms_of(each.source for each in found.weights).conflict


def test_age_bands_sort_by_their_first_year():
    bands = ["<1", "1-4", "5-14", "80+", "unknown"]
    assert sorted(bands[2:] + bands[1::-1], key=group_order) == bands


def test_admissions_are_not_labelled_cases():
    found = site_builder.forecast(seasons(), signal="admissions")
    assert set(found.target) == {"wk inc admission"}


def test_several_signals_give_one_summary_and_an_estimate_each():
    both = pd.concat(seasons().assign(signal=name) for name in ("cases", "admissions"))
    assert len(site_builder.summary(both)) == 1
    assert set(site_builder.estimate(both).signal) == {"cases", "admissions"}
    assert set(site_builder.forecast(both, signal="cases").target) == {"wk inc case"}


def test_an_earlier_day_sees_no_later_release():
    log = weekly_log()
    early = site_builder.forecast(log, as_of="2024-12-04")
    assert early.equals(site_builder.forecast(log[log.published <= "2024-12-04"]))


@pytest.mark.parametrize(("today", "end"), [(17, 17), (19, 17), (26, 31)])
def test_a_look_back_ends_on_a_whole_week_and_a_running_week_is_incomplete(today, end):
    weeks = Series("A", date(2021, 1, 4), np.tile([np.nan] * 6 + [70], 4), cadence=7)
    (known,) = as_known([weeks], date(2021, 1, today))
    assert (known.end.day, known.ends_unfinished) == (end, end > today)


def test_only_the_requested_steps_are_taken():
    series = replace(Series("A", date(2021, 1, 4), np.full(70, 50.0)), disease="rsv")
    found = analyse(
        Dataset.of_table([series]), {"rsv": assume("rsv")}, series.end, Request(Step.FORECAST)
    )
    assert list(found.forecasts) == [series.key] and not found.r and not found.summaries


def test_a_table_that_supports_nothing_has_a_row_without_numbers():
    with pytest.warns(site_builder.NotEstimatedWarning):
        row = site_builder.summary(table([1, 2])).iloc[0]
    assert row.trend == "not-estimated" and row[["date", "r", "level", "peak"]].isna().all()
