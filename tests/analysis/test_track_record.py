import gzip
from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from site_builder.analysis.assumptions import assume
from site_builder.analysis.track_record import MOST_OTHER_REGIONS, Subject, submit_track_record
from site_builder.ingest.csv_text import csv_bytes
from site_builder.model.dataset import Dataset, SourceStatus
from site_builder.model.place import Place
from site_builder.model.results import Forecast, hubverse_columns
from site_builder.model.series import DAY, Signal
from tests.methods.forecast.counts import daily, waves, weekly, weekly_waves
from tests.support.logs import weekly_log

CASES = Subject("rsv", "agency", "cases")
WEEKS = range(5, 17)


class AtOnce:
    def submit(self, function, *arguments):
        return SimpleNamespace(result=lambda: function(*arguments))


def ours(series, source="agency", signal="cases"):
    return replace(series, source=source, disease="rsv", signal=Signal(signal))


def track_record(*series, archive=None, model=None, continues=None, beside=()):
    dataset = Dataset(
        {one.region: Place(one.region, "country", {}, 10**7 * len(one.region)) for one in series},
        {one.source: SourceStatus(one.source, "", "fresh") for one in series}
        | {"agency": SourceStatus("agency", "Agency", "fresh", continues=continues)},
        [one for one in series if one.signal.kind != "deaths"],
        [one for one in series if one.signal.kind == "deaths"],
        beside_deaths=list(beside),
    )
    return submit_track_record(dataset, {"rsv": assume("rsv")}, archive, model, AtOnce()).result()


def archive_night(archive, series, week, days_later=1, factor=1, released=False, trend="growing"):
    """A build whose forecast is exactly right, times `factor`."""
    cutoff = series.start + (7 * week - 1) * DAY
    quantiles = np.outer(series.counts[6::7][week : week + 4] * factor, np.ones(23))
    columns = hubverse_columns([Forecast(series.region, cutoff, quantiles, "", series.signal.kind)])
    columns["disease"] = ["rsv"] * 92
    if not released:
        columns["source"] = [series.source] * 92
    built = cutoff + days_later * DAY
    folder = archive / str(built.year) / f"{built}T081700Z"
    folder.mkdir(parents=True)
    (folder / "forecasts.csv.gz").write_bytes(gzip.compress(csv_bytes(columns)))
    headlines = {"disease": ["rsv"], "region": [series.region], "source": [series.source]}
    headlines |= {"trend": [trend], "last_report": [cutoff.isoformat()]}
    if not released:
        headlines["signal"] = [series.signal.kind]
    (folder / "headlines.csv.gz").write_bytes(gzip.compress(csv_bytes(headlines)))
    return folder


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("region", ["NA", "01", "=A", 'a, "b"\nc'])
def test_archived_forecasts_are_scored_apart_from_hindsight(tmp_path, region, released):
    series = ours(weekly_waves(20, region))
    for week in WEEKS:
        archive_night(tmp_path, series, week, released=released)
    other = ours(weekly_waves(20, region, height=50), "other")
    found = track_record(series, other, archive=tmp_path, model="baseline")
    assert list(found.in_advance) == [CASES]
    weeks = found.in_advance[CASES].by_week
    assert {(each.forecasts, each.ratio, each.coverage_95) for each in weeks} == {(12, 0, 1)}
    assert found.in_hindsight[CASES].by_week[0].score > 0


def test_the_first_releases_deaths_are_found(tmp_path):
    deaths = ours(weekly_waves(20), "registry", "deaths")
    archive_night(tmp_path, replace(deaths, source="agency"), 8, released=True)
    found = track_record(ours(weekly_waves(20)), deaths, archive=tmp_path)
    assert list(found.in_advance) == [Subject("rsv", "registry", "deaths")]


def test_a_forecast_counts_once_as_it_was_first_made(tmp_path):
    series = ours(weekly_waves(20))
    for days_later, factor in ((1, 1), (2, 3), (9, 3)):
        archive_night(tmp_path, series, 8, days_later, factor)
    week = track_record(series, archive=tmp_path).in_advance[CASES].by_week[0]
    assert (week.forecasts, week.score) == (1, 0)


def test_only_the_last_year_and_known_outcomes_count(tmp_path):
    series = ours(weekly_waves(80))
    for week in (10, 40, 70):
        archive_night(tmp_path, series, week)
    known = series.until(series.start + (7 * 72 - 1) * DAY)
    weeks = track_record(known, archive=tmp_path).in_advance[CASES].by_week
    assert [each.forecasts for each in weeks] == [2, 2, 1, 1]


@pytest.mark.parametrize("content", [b"", b"junk", gzip.compress(b"value\n1\n")])
def test_a_damaged_night_is_named_and_costs_only_itself(tmp_path, content, caplog):
    series = ours(weekly_waves(20))
    damaged, _ = (archive_night(tmp_path, series, week) for week in (8, 9))
    (damaged / "forecasts.csv.gz").write_bytes(content)
    (damaged.parent / "notes.txt").write_text("not a build")
    assert track_record(series, archive=tmp_path).in_advance[CASES].by_week[0].forecasts == 1
    assert damaged.name in caplog.text


def test_without_an_archive_nothing_counts_as_made_in_advance(tmp_path):
    found = track_record(ours(weekly_waves(20)), archive=tmp_path / "none")
    assert (found.in_advance, found.subjects("rsv")) == ({}, [CASES])


def test_hindsight_takes_the_last_year_of_the_largest_places():
    series = [ours(daily(waves(500, seed=n), "A" * n)) for n in range(1, 9)]
    found = track_record(*series)
    record = found.in_hindsight[CASES]
    assert record.regions == {one.region for one in series[-MOST_OTHER_REGIONS:]}
    assert date(2021, 5, 1) < record.first_cutoff < date(2021, 6, 1)
    assert found.replays[CASES].series.region == "A" * 8


def test_a_closed_source_that_another_continues_is_left_out():
    found = track_record(ours(weekly_waves(20)), ours(weekly_waves(20), "old"), continues="old")
    assert found.subjects("rsv") == [CASES]


def test_the_cases_of_the_deaths_own_file_lead_them_and_are_not_scored_themselves():
    deaths = ours(daily(waves(200, height=10, phase=-18)), signal="deaths")
    led, alone = (track_record(deaths, beside=own) for own in ([ours(daily(waves(200)))], []))
    (subject,) = led.subjects("rsv")
    assert subject.signal == "deaths"
    scores = [each.in_hindsight[subject].by_week[2].score for each in (led, alone)]
    assert scores[0] < scores[1]


def verdicts(found, outcomes):
    return {e.verdict: (e.given, e.came_true) for e in found.verdict_scores(outcomes)}


@pytest.mark.parametrize("released", [False, True])
def test_an_archived_verdict_came_true_if_the_next_week_beat_the_one_before(tmp_path, released):
    series = ours(weekly([*range(100, 230, 10), *range(200, 20, -10)]))
    said = dict.fromkeys(range(4, 16), "growing") | dict.fromkeys(range(16, 26), "likely-declining")
    for week, trend in (said | {26: "no-clear-change", 27: "too-few-cases"}).items():
        archive_night(tmp_path, series, week, released=released, trend=trend)
    archive_night(tmp_path, series, 27, 30, trend="growing")
    found = track_record(series, archive=tmp_path)
    assert verdicts(found, found.verdicts_in_advance) == {
        "growing": (12, 9 / 12),
        "no-clear-change": (1, None),
        "likely-declining": (10, 1),
    }


def test_damaged_headlines_cost_only_their_nights_verdicts(tmp_path, caplog):
    series = ours(weekly_waves(20))
    damaged, _ = (archive_night(tmp_path, series, week) for week in (8, 9))
    (damaged / "headlines.csv.gz").write_bytes(b"junk")
    found = track_record(series, archive=tmp_path)
    assert found.in_advance[CASES].by_week[0].forecasts == 2
    assert found.verdicts_in_advance.total() == 1 and damaged.name in caplog.text


def test_in_hindsight_the_verdicts_on_smooth_waves_come_true():
    found = track_record(*(ours(weekly_waves(70, "A" * n, phase=30 * n)) for n in range(1, 5)))
    scores = verdicts(found, found.verdicts_in_hindsight)
    assert min(scores["growing"][1], scores["declining"][1]) > 0.8


def test_the_nowcast_is_scored_in_real_time_where_there_are_revisions():
    def log(region):
        return ours(weekly_log(lambda week, age: 1000 if age else 800, 24, region=region))

    record = track_record(log("A"), log("B")).nowcasts[CASES]
    assert record.reported_error / record.weeks == pytest.approx(np.log(1.25), abs=0.001)
    assert record.error / record.weeks < 0.01
    assert not track_record(ours(weekly_waves(24))).nowcasts
