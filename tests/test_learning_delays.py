"""A fork with a released archive watches a source for five weeks, and loses its cache."""

import gzip
import json
import shutil
from datetime import UTC, datetime, timedelta
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from site_builder.config.owner import load_config
from site_builder.ingest.gather import DataChoice, gather
from site_builder.ingest.revisions import RevisionStore, record_revisions
from tests.support.builds import files_of
from tests.support.mirror import Mirror
from tests.support.sites import Html, build, read_csv

# A Wednesday. The fifth release comes in the next year.
FIRST_NIGHT = datetime(2024, 12, 11, 8, 17, tzinfo=UTC)
CONFIG = """
languages = ["en"]
diseases.covid-19.sources = ["lab"]
diseases.influenza.sources = []
diseases.rsv.sources = []

[sources.lab]
name = "The laboratory"
url = "https://example.org/lab.csv"
disease = "covid-19"
dates_are = "week-end"
regions = { Bayern = "DE-BY" }
incomplete = 1
"""
OLD_ENTRY = "2024/2024-11-10T061700Z"
LEVELS = [0.01, 0.025, *(k / 20 for k in range(1, 20)), 0.975, 0.99]
OLD_STATUS = {
    "built": "2024-11-10T06:17:00+00:00",
    "as_of": None,
    "simulated": False,
    "sources": {
        "lab": {
            "name": "The laboratory",
            "state": "fresh",
            "live": True,
            "whole": True,
            "last_date": "2024-11-03",
            "problem": "",
        }
    },
    "notices": [],
}
# As the first release wrote them.
OLD_FILES = {
    "headlines.csv": "disease,region,name,source,trend,date,r,lower,upper,p_growing,borrowed,"
    "weekly_cases,incidence,last_report\n"
    "covid-19,DE-BY,Bavaria,lab,no-clear-change,2024-10-27,1,0.9,1.1,0.5,0,1000,7.5,2024-11-03\n",
    "forecasts.csv": "disease,reference_date,target,horizon,target_end_date,location,output_type,"
    "output_type_id,value\n"
    + "".join(
        f"covid-19,2024-11-03,wk inc case,{h},{end},DE-BY,quantile,{q},{800 + 400 * q:.0f}\n"
        for h, end in enumerate(["2024-11-10", "2024-11-17", "2024-11-24", "2024-12-01"], 1)
        for q in LEVELS
    ),
    "status.json": json.dumps(OLD_STATUS),
}


def write_old_archive(archive):
    (archive / OLD_ENTRY).mkdir(parents=True)
    (archive / "format.json").write_text('{"version": 1}\n')
    for name, text in OLD_FILES.items():
        (archive / OLD_ENTRY / f"{name}.gz").write_bytes(gzip.compress(text.encode()))


def release(mirror, week):
    """Every week has 1,000 cases, of which its first release holds 600."""
    now = FIRST_NIGHT + timedelta(weeks=week)
    rows = [
        f"{(now - timedelta(3, weeks=back)).date()},Bayern,{1000 if back else 600}"
        for back in range(20 + week)
    ]
    (mirror.folder / "lab.csv").write_text("\n".join(["date,region,cases", *reversed(rows)]))
    return now


@pytest.fixture(scope="module")
def fork(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fork")
    data, archive = folder / "data", folder / "archive"
    write_old_archive(archive)
    (folder / "config.toml").write_text(CONFIG)
    config, said = load_config(folder / "config.toml"), SimpleNamespace(old=files_of(archive))
    with (
        Mirror(tmp_path_factory.mktemp("publisher")) as mirror,
        pytest.MonkeyPatch.context() as env,
    ):

        def night_that_fails_after_its_download(now):
            revise = partial(record_revisions, store=RevisionStore(data), now=now, downloaded=True)
            origin = DataChoice(data, mirror=mirror.url)
            gather(config, origin, folder / "site", now.date(), Mock(), revise)

        def night(now, *flags):
            env.setenv("SOURCE_DATE_EPOCH", str(int(now.timestamp())))
            flags = "--mirror", mirror.url, "--data", data, "--archive", archive, *flags
            headlines = read_csv(build(folder, *flags, config=CONFIG) / "data/headlines.csv")
            return headlines.set_index("region").loc["DE-BY"]

        for week in range(3):
            night_that_fails_after_its_download(release(mirror, week))
        said.fourth = night(fourth := release(mirror, 3))
        shutil.rmtree(data)
        said.fifth = night(fifth := release(mirror, 4))
        said.track_record = Html(folder / "site/en/track-record/index.html").text
        said.archive, said.kept = files_of(archive), files_of(data / "revisions")
        said.looking_back = night(fifth + timedelta(1), "--as-of", fourth.date())
        said.archive_after_looking_back = files_of(archive)
    return said


def test_until_the_delay_is_learned_the_newest_week_is_left_out(fork):
    assert (fork.fourth.date, fork.fourth.weekly_cases) == ("2024-12-15", 1000)


def test_the_fifth_release_is_nowcast_although_the_cache_was_lost(fork):
    assert (fork.fifth.date, fork.fifth.trend) == ("2024-12-29", "no-clear-change")
    assert fork.fifth.weekly_cases == pytest.approx(1000, abs=2)


def test_the_cache_and_the_archive_hold_every_release(fork):
    assert len(fork.kept) == 5
    assert {f"revisions/{name}": each for name, each in fork.kept.items()}.items() < (
        fork.archive.items()
    )


def test_a_look_back_says_what_was_said_on_the_day_and_adds_nothing(fork):
    assert fork.looking_back.equals(fork.fourth)
    assert fork.archive_after_looking_back == fork.archive


def test_a_released_archive_is_extended_and_stays_as_it_was(fork):
    assert fork.old.items() < fork.archive.items()
    assert "2025/2025-01-08T081700Z/signals.csv.gz" in fork.archive


def test_the_forecasts_of_a_released_archive_are_scored(fork):
    assert "This site published these forecasts before" in fork.track_record
