import gzip
import shutil
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from site_builder.ingest.revisions import RevisionStore, record_revisions, with_revisions_until
from site_builder.methods.nowcast import best_known
from site_builder.model.dataset import Dataset, SourceStatus
from site_builder.model.place import Place
from site_builder.model.series import WEEKLY, Series
from tests.support.builds import files_of
from tests.support.logs import weekly_log

# Day 0 is a Monday, and day 44 the first of 2025.
START = datetime(2024, 11, 18, 8, 17, tzinfo=UTC)
HEADER = "source,disease,signal,stream,region,group,date,value\n"


def day(number):
    return START.date() + timedelta(number)


def weekly(*values, region="NA", **fields):
    counts = np.full(WEEKLY * len(values), np.nan)
    counts[WEEKLY - 1 :: WEEKLY] = values
    return Series(region, day(0), counts, WEEKLY, WEEKLY, "lab", "flu", **fields)


def dataset_of(*series, state="fresh", live=True, kind="country"):
    return Dataset(
        {each.region: Place(each.region, kind, {}) for each in series},
        {"lab": SourceStatus("lab", "Lab", state, live=live)},
        list(series),
    )


def released(number):
    """Each Wednesday brings the last week, at four fifths of its 1,000 cases."""
    return weekly(*[1000] * ((number - 9) // WEEKLY), 800)


def rows(series):
    log = series.revisions
    days = ((each - np.datetime64(day(0))).astype(int) for each in (log.published, log.dates))
    return list(zip(*days, [None if np.isnan(v) else v for v in log.values], strict=True))


@pytest.fixture
def store(tmp_path):
    return RevisionStore(tmp_path / "data", tmp_path / "archive")


@pytest.fixture
def night(store):
    def run(number, *series, downloaded=True, **status):
        now = START + timedelta(number)
        kept = record_revisions(dataset_of(*series, **status), store, now, downloaded)
        run.notices = kept.notices
        return kept.series[0]

    return run


def look_back(store, number, series):
    return with_revisions_until(dataset_of(series), store, day(number)).series[0]


def test_a_night_keeps_only_what_changed(night, store):
    night(16, weekly(10, 8))
    night(17, weekly(10, 8))
    night(23, weekly(10, 11, 0.1 + 0.2))
    texts = {
        name: gzip.decompress(content).decode().replace('"', "")
        for name, content in files_of(store.data).items()
    }
    assert texts == {
        "revisions/2024/2024-12-04T081700Z.csv.gz": HEADER
        + "lab,flu,cases,,NA,,2024-11-24,10\nlab,flu,cases,,NA,,2024-12-01,8\n",
        "revisions/2024/2024-12-11T081700Z.csv.gz": HEADER
        + "lab,flu,cases,,NA,,2024-12-01,11\nlab,flu,cases,,NA,,2024-12-08,0.30000000000000004\n",
    }


def test_the_incomplete_week_stays_out_until_the_delay_is_learned(night):
    newest = {}
    for number in range(9, 58):
        [known] = best_known([night(number, released(number))])
        newest[number] = (released(number).end - known.end).days, known.counts[-1:].tolist()
    assert {newest[number][0] for number in range(9, 37)} == {WEEKLY}
    for number in range(37, 58):
        assert newest[number] == (0, [pytest.approx(1000, rel=0.002)])


@pytest.mark.parametrize("lost", ["data", "archive"])
def test_either_folder_makes_good_the_loss_of_the_other(night, store, lost):
    for number in (9, 16, 23):
        expected = rows(night(number, released(number)))
    store.restock_archive()
    files = files_of(store.data)
    shutil.rmtree(getattr(store, lost))
    assert rows(night(24, released(24))) == expected
    store.restock_archive()
    assert files_of(store.data) == files_of(store.archive) == files


def test_a_night_that_is_lost_from_both_is_a_skipped_release(night, store):
    night(9, released(9))
    store.restock_archive()
    night(16, released(16))
    shutil.rmtree(store.data)
    assert rows(night(23, released(23)))[1:] == [(23, 6, 1000), (23, 13, 1000), (23, 20, 800)]


def test_a_new_year_is_no_release_and_needs_no_earlier_year(night, store):
    night(40, weekly(1, 2, 3))
    assert night(45, weekly(1, 2, 3)).revisions.releases.tolist() == [day(40)]
    shutil.rmtree(store.data / "revisions/2024")
    assert rows(night(46, weekly(1, 2, 3))) == [(45, 6, 1), (45, 13, 2), (45, 20, 3)]


def test_a_look_back_shows_exactly_what_each_night_had(night, store):
    rng, values, had = np.random.default_rng(0), [5.0], {}
    for number in range(9, 60):
        if number % WEEKLY == 2:
            values.append(np.nan)
        values[rng.integers(1, len(values))] = rng.choice([np.nan, 0, -3, rng.random()])
        had[number] = night(number, weekly(*values)).counts
    for number in range(9, 60, 3):
        known = look_back(store, number, weekly(*values)).as_published(day(number))
        np.testing.assert_array_equal(known.counts, had[number])


def test_a_look_back_has_no_log_for_a_time_that_was_not_watched(night, store):
    night(9, released(9))
    night(80, released(80))
    logged = [look_back(store, n, released(80)).revisions is not None for n in (8, 9, 50, 80)]
    assert logged == [False, True, False, True]


def test_without_a_download_nothing_is_written_and_a_log_must_agree(night, store):
    night(9, released(9))
    before = files_of(store.data)
    assert rows(night(16, released(9), downloaded=False)) == [(9, 6, 800)]
    assert night(16, released(16), downloaded=False).revisions is None
    assert files_of(store.data) == before


def test_an_old_copy_of_a_source_that_is_down_is_no_release(night):
    expected = rows(night(23, released(23)))
    assert night(24, released(9), state="stale").revisions is None
    assert rows(night(25, released(23))) == expected


def test_a_source_of_which_one_file_is_down_goes_on_learning(night):
    night(9, released(9))
    assert rows(night(16, released(16), state="stale"))[-1] == (16, 13, 800)


@pytest.mark.parametrize("number", [10, 16])
def test_a_clock_that_does_not_move_on_changes_no_file(night, store, number):
    night(9, released(9))
    night(16, released(16))
    before = files_of(store.data)
    assert night(number, weekly(7)).revisions is None
    assert files_of(store.data) == before


def test_a_change_of_stream_is_no_revision(night):
    night(9, weekly(500, stream={"en": "laboratories"}))
    assert rows(night(10, weekly(7, stream={"en": 'the "other", sentinels'}))) == [(10, 6, 7)]
    assert len(rows(night(11, weekly(8, stream={"en": 'the "other", sentinels'})))) == 2


def test_a_running_week_that_is_first_seen_after_its_end_is_not_taken_as_whole(night):
    for number in range(9, 52, WEEKLY):
        night(number, released(number))
    [known] = best_known([night(56, weekly(*[1000] * 7, 300, ends_unfinished=True))])
    assert known.end == day(48)


@pytest.mark.parametrize("unfit", [{"live": False}, {"kind": "district"}, {"kind": "world"}])
def test_what_is_never_nowcast_is_not_kept(night, store, unfit):
    assert night(9, released(9), **unfit).revisions is None
    assert not store.data.exists()


def test_a_publishers_own_log_stays(night):
    series = weekly_log(lambda week, age: 5, source="lab")
    assert night(9, series).revisions is series.revisions


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"text",
        gzip.compress(b"a,b\n1,2\n"),
        gzip.compress(HEADER.encode() + b"a,b,c,,d,,,1\n"),
    ],
)
def test_a_damaged_file_is_named_and_costs_only_its_night(night, store, content):
    night(9, released(9))
    night(16, released(16))
    max(store.data.rglob("*.gz")).write_bytes(content)
    assert night(23, released(23)).revisions.latest()[1].tolist() == [1000, 1000, 800]
    assert "revisions/2024/2024-12-04T081700Z.csv.gz is damaged" in night.notices[0]
    assert look_back(store, 17, released(23)).revisions is None
    store.restock_archive()
    assert len(files_of(store.archive)) == 2


def test_the_archives_copy_stands_in_for_a_damaged_one(night, store):
    night(9, released(9))
    store.restock_archive()
    next(store.data.rglob("*.gz")).write_bytes(b"")
    assert rows(night(16, released(16)))[0] == (9, 6, 800)
    assert not night.notices


def test_a_cache_that_cannot_be_written_stops_no_build(night, store):
    store.data.touch()
    assert rows(night(9, released(9))) == [(9, 6, 800)]
    assert "could not be kept" in night.notices[0]


def test_other_files_in_the_folder_are_left_alone(night, store):
    (store.data / "revisions/2024").mkdir(parents=True)
    for name in ("notes.csv.gz", "2024-11-20.csv.gz", "2023-11-20T081700Z.csv.gz"):
        (store.data / "revisions/2024" / name).touch()
    assert rows(night(9, released(9))) == [(9, 6, 800)]
    assert not night.notices
