"""A publisher does what publishers have done, week after week, and nobody is there to help."""

import gzip
import shutil
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from site_builder.config.owner import load_config
from site_builder.ingest.gather import DataChoice, gather
from site_builder.ingest.revisions import RevisionStore, record_revisions, with_revisions_until
from tests.support.mirror import Mirror

FIRST = date(2024, 9, 7)
STATES = ["01", "04", "06", "12", "13", "17", "26", "36"]
CONFIG = """
diseases.covid-19.sources = []
diseases.influenza.sources = ["lab"]
diseases.rsv.sources = []
disease = "influenza"

[sources.lab]
name = "The laboratory"
url = "https://example.org/lab.csv"
disease = "influenza"
exact = true
regular = true
date_column = "date"
dates_are = "week-end"
region_column = "state"
column = "cases"
within = "US"
"""
COUNTS = np.random.default_rng(0).poisson(400 * np.exp(np.sin(np.arange(200) / 7)), (8, 200))


def week(number):
    return FIRST + timedelta(weeks=number)


def sound(last, first=0):
    """The release whose newest week is `last`, sorted by state."""
    rows = [
        (state, week(number), counts[number])
        for state, counts in zip(STATES, COUNTS, strict=True)
        for number in range(first, last + 1)
    ]
    return pd.DataFrame(rows, columns=["state", "date", "cases"])


def scaled(rows, factor, since=FIRST):
    cases = rows.cases.where(rows.date < since, (rows.cases * factor).round())
    return rows.assign(cases=cases.astype(int))


class Fork:
    def __init__(self, folder, mirror):
        self.folder, self.mirror = folder, mirror
        self.store = RevisionStore(folder / "data", folder / "archive")
        self.configure()

    def configure(self, more=""):
        (self.folder / "fork.toml").write_text(CONFIG + more)
        self.config = load_config(self.folder / "fork.toml")

    def night(self, number, release=None, days_later=4, **choices):
        """After week `number`. Returns the source's last week, as a number."""
        if release is not None:
            text = release if isinstance(release, str) else release.to_csv(index=False)
            (self.mirror.folder / "lab.csv").write_text(text)
        now = datetime.combine(week(number) + timedelta(days_later), time(8), UTC)
        given = {"store": self.store, "sources": self.config.sources}
        revise = partial(record_revisions, now=now, downloaded=True, **given)
        if day := choices.get("as_of"):
            revise = partial(with_revisions_until, day=day, **given)
        origin = DataChoice(self.store.data, mirror=self.mirror.url, strict=True, **choices)
        self.said = []
        progress = SimpleNamespace(say=self.said.append, detail=lambda name: None)
        site = self.folder / "site"
        self.dataset, _ = gather(self.config, origin, site, now.date(), progress, revise)
        self.store.restock_archive()
        self.status = self.dataset.sources["lab"]
        return (self.status.last_date - FIRST).days // 7

    def counts(self, code="US-CA"):
        [series] = [each for each in self.dataset.series if each.region == code]
        return series.counts[6::7].tolist()

    def archived(self):
        """Every row, oldest first."""
        files = sorted(self.store.archive.glob("revisions/*/*.gz"))
        return pd.concat(map(pd.read_csv, files))


@pytest.fixture
def fork(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "served").mkdir()
    with Mirror(tmp_path / "served") as mirror:
        yield Fork(tmp_path, mirror)


@pytest.mark.parametrize("lost", ["nothing", "the cache", "the archive", "all revisions"])
def test_a_season_that_is_dropped_stays_on_the_site(fork, lost):
    fork.night(60, sound(60))
    gone = {
        "the cache": [fork.store.data],
        "the archive": [fork.store.archive],
        "all revisions": [fork.store.archive, fork.store.data / "revisions"],
    }
    for folder in gone.get(lost, ()):
        shutil.rmtree(folder)
    for number in (61, 62):
        assert fork.night(number, sound(number, first=40)) == number
        assert fork.counts() == COUNTS[2, : number + 1].tolist()
    assert "dropped old reports, from before 2025-06-14" in fork.dataset.notices[0]


def test_a_rolling_window_loses_nothing_over_years_with_only_the_archive(fork):
    for number in range(20, 180, 12):
        assert fork.night(number, sound(number, first=number - 20)) == number
        shutil.rmtree(fork.store.data)
    assert fork.counts() == COUNTS[2, :177].tolist()


def test_dropped_history_is_there_in_a_look_back_and_can_be_left_out(fork):
    fork.night(60, sound(60))
    fork.night(61, sound(61, first=40))
    fork.night(62, sound(62, first=40), as_of=week(30))
    assert fork.counts() == COUNTS[2, :31].tolist()
    fork.configure(f"left_out = [[2020-01-01, {week(9)}]]")
    fork.night(62)
    assert fork.counts() == COUNTS[2, 10:63].tolist()


def test_old_rows_that_only_one_release_had_are_not_kept(fork):
    for number, first in [(60, 20), (61, 0), (62, 20)]:
        fork.night(number, sound(number, first))
    assert fork.counts() == COUNTS[2, 20:63].tolist()


def test_old_history_on_another_scale_is_not_joined_to_the_new(fork):
    fork.night(60, scaled(sound(60), 0.3))
    assert [fork.night(n, sound(n, first=20)) for n in (61, 62, 63)] == [60, 60, 63]
    assert fork.counts() == COUNTS[2, 20:64].tolist()


@pytest.mark.parametrize("state", ["", "99"])
def test_rows_of_no_place_may_come_and_go(fork, state):
    fork.night(60, pd.concat([sound(60), sound(60).head(61).assign(state=state)]))
    assert fork.night(61, sound(61)) == 61
    assert (fork.status.revised, fork.dataset.notices) == ((), [])


def test_rows_that_are_left_out_may_go(fork):
    fork.configure(f"left_out = [[{week(10)}, {week(30)}]]")
    fork.night(60, sound(60))
    rows = sound(61)
    assert fork.night(61, rows[~rows.date.between(week(10), week(30))]) == 61


def test_places_may_change_their_names(fork):
    fork.night(60, sound(60))
    names = dict(zip(STATES, ["AL", "AZ", "CA", "FL", "GA", "IL", "MI", "NY"], strict=True))
    assert fork.night(61, sound(61).replace({"state": names})) == 61
    assert (fork.status.revised, fork.dataset.notices) == ((), [])


CHANGES = {
    "risen": lambda rows: scaled(rows, 3),
    "fallen": lambda rows: scaled(rows, 0.5),
    "lost 'US-AL'": lambda rows: rows[rows.state > "12"],
    "lost 'US-NY'": lambda rows: rows[rows.state != "36"],
    "lost history": lambda rows: rows[~rows.date.between(week(20), week(30))],
    "cut short": lambda rows: rows[(rows.state != "36") | (rows.date <= week(60))],
    "seems cut short": lambda rows: rows[(rows.state != "36") | (rows.date <= week(59))],
    "future": lambda rows: pd.concat([rows, sound(199, first=199)]),
    "over a year before": lambda rows: pd.concat([rows.head(1).assign(date=week(-99)), rows]),
}


@pytest.mark.parametrize("words", CHANGES)
def test_the_third_release_that_agrees_is_believed_and_the_owner_is_told(fork, words):
    fork.night(60, sound(60))
    assert [fork.night(n, CHANGES[words](sound(n))) for n in (61, 62, 63)] == [60, 60, 63]
    told = [each for each in fork.dataset.notices if "the site now follows them" in each]
    assert words in told[0]
    fork.night(63, days_later=5)
    assert told[0] in fork.dataset.notices
    assert fork.night(64, CHANGES[words](sound(64))) == 64
    assert not list(fork.store.data.glob(".refused/*"))


def test_releases_that_disagree_are_not_believed(fork):
    fork.night(60, sound(60))
    factors = {61: 3, 62: 9, 63: 3, 64: 0.3, 65: 3, 66: 3}
    assert {fork.night(n, scaled(sound(n), by)) for n, by in factors.items()} == {60}


def test_one_release_is_believed_only_when_it_has_stood_for_four_weeks(fork):
    fork.night(60, sound(60))
    rows = scaled(sound(61), 3)
    by_date = rows.sort_values("date")
    nights = [(4, rows), (5, by_date), (6, rows), (31, rows), (32, rows)]
    assert [fork.night(61, each, days) for days, each in nights] == [60, 60, 60, 60, 61]


CUTS = {
    "at half": lambda rows: rows.head(len(rows) // 2 - 1),
    "at two thirds": lambda rows: rows.head(2 * len(rows) // 3),
    "at a fixed size": lambda rows: rows.head(300),
    "by date": lambda rows: rows.sort_values("date").head(300),
    "by a few lines": lambda rows: rows.head(-20),
    "to the header": lambda rows: rows.head(0),
    "to nothing": lambda rows: "",
    "to empty cells": lambda rows: rows.assign(cases=""),
}


@pytest.mark.parametrize("cut", CUTS)
def test_a_file_that_is_cut_short_never_replaces_a_good_one(fork, cut):
    fork.night(60, sound(60))
    assert {fork.night(n, CUTS[cut](sound(n))) for n in range(61, 68)} == {60}
    assert fork.night(68, sound(68)) == 68


def test_a_last_region_whose_end_stays_missing_is_given_up_after_half_a_year(fork):
    def release(number):
        rows = sound(number)
        return rows[(rows.state != "36") | (rows.date <= week(30))]

    fork.night(60, sound(60))
    assert [fork.night(n, release(n)) for n in (61, 62, 63, 86, 87)] == [60, 60, 60, 60, 87]


def test_rates_in_another_unit_wait_to_be_believed(fork):
    fork.configure("rates = true")
    fork.night(60, sound(60))
    assert fork.night(61, scaled(sound(61), 1.5)) == 61
    assert fork.night(62, scaled(sound(62), 150)) == 61
    assert "times what they were" in fork.status.problem


def test_an_absurd_week_reaches_nothing_and_its_correction_is_taken_at_once(fork):
    fork.night(60, sound(60))
    fork.night(61, scaled(sound(61), 1000, since=week(61)))
    assert np.isnan(fork.counts()[-1])
    assert f"US-AL: held back as implausible: {week(61)} (about " in fork.said[0]
    assert "in 5 more series" in fork.said[-1]
    assert fork.night(62, sound(62)) == 62
    assert (fork.counts(), fork.said) == (COUNTS[2, :63].tolist(), [])
    assert fork.archived().value.max() <= COUNTS.max()


def test_a_new_level_stands_with_its_third_report(fork):
    fork.night(60, sound(60))
    for number in (61, 62, 63):
        fork.night(number, scaled(sound(number), 100, since=week(61)))
        assert np.isnan(fork.counts()[61:]).tolist() == [number < 63] * (number - 60)


def test_revisions_of_the_last_release_are_read_without_their_group(fork):
    fork.night(60, sound(60))
    [file] = fork.store.archive.glob("revisions/*/*.gz")
    rows = pd.read_csv(file).drop(columns="group")
    file.write_bytes(gzip.compress(rows.to_csv(index=False).encode()))
    shutil.rmtree(fork.store.data)
    fork.night(61, sound(61, first=40))
    assert fork.counts() == COUNTS[2, :62].tolist()


FAULTS = [
    *CUTS.values(),
    *CHANGES.values(),
    lambda rows: scaled(rows, 1000, since=rows.date.max()),
    lambda rows: scaled(rows, 12, since=rows.date.max()),
    lambda rows: scaled(rows, 0, since=week(50)),
    lambda rows: scaled(rows, 1000),
    lambda rows: scaled(rows[rows.date > week(30)], 0.32),
    lambda rows: rows.assign(date=rows.date + timedelta(weeks=1)),
    lambda rows: rows.assign(state=rows.state.to_numpy()[::-1]),
    lambda rows: "<html>Back soon</html>\n",
]


@pytest.mark.parametrize("seed", range(8))
def test_after_any_faulty_releases_three_sound_ones_mend_the_site_and_the_archive(fork, seed):
    random, number = np.random.default_rng(seed), 60
    fork.night(number, scaled(sound(number), random.choice([1, 1, 0.32, 7])))
    for fault in random.choice(len(FAULTS), random.integers(1, 4)):
        # Some last long enough to be believed.
        for _ in range(random.integers(1, 5)):
            number += 1
            fork.night(number, FAULTS[fault](sound(number)))
    for _ in range(3):
        number += 1
        last = fork.night(number, sound(number))
    assert (last, fork.status.state) == (number, "fresh")
    newest = fork.archived().drop_duplicates(["region", "date"], keep="last").dropna(subset="value")
    by_state = newest.pivot(index="region", columns="date", values="value")
    np.testing.assert_array_equal(by_state, COUNTS[:, : number + 1])
