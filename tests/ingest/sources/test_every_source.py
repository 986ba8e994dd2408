"""The troubles that any live source may have."""

import json
import os
import shutil
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from site_builder.ingest.as_of import until
from site_builder.ingest.download.cache import MANIFEST_NAME
from site_builder.ingest.sources.seasons import up_to
from site_builder.model.errors import MonitorError
from tests.ingest.sources.conftest import TODAY
from tests.support import publishers, surveillance
from tests.support.mirror import Mirror, body, closed_port_url, status
from tests.support.publishers import LAST_DAY, RSV, WHO, weekly
from tests.support.sources import SOURCES, cases_of, edit_lines, without

RHYTHMS = {key: each.as_source(key).rhythm for key, each in SOURCES.items()}
LIVE = [key for key, rhythm in RHYTHMS.items() if rhythm]
WEEKLY = [key for key in LIVE if RHYTHMS[key].every == 7]
NEWER_DAY = LAST_DAY + timedelta(14)


def files_of(key):
    return {part.file_name for part in up_to(SOURCES[key], TODAY).roles.values()}


def overdue(dataset):
    return {key for key, each in dataset.sources.items() if each.overdue}


def test_files_that_stand_still_become_overdue_and_archives_never(read):
    assert not overdue(read(*SOURCES, today=LAST_DAY + timedelta(5)))
    assert overdue(read(*SOURCES, today=LAST_DAY + timedelta(14))) == {"rki", "rki-deaths"}
    assert overdue(read(*SOURCES, today=LAST_DAY + timedelta(80))) == set(LIVE)


def test_a_look_back_measures_age_from_its_own_day(read):
    dataset = read(*SOURCES, today=date(2030, 1, 1))
    assert not overdue(until(dataset, LAST_DAY))
    assert overdue(until(dataset, LAST_DAY + timedelta(80))) == set(LIVE)


@pytest.mark.parametrize(
    ("key", "last_date", "last_good_day"),
    [
        ("rki", date(2026, 3, 1), date(2026, 3, 11)),
        ("rki-rsv", date(2025, 10, 5), date(2025, 10, 30)),
        ("rki-rsv", date(2025, 12, 14), date(2026, 1, 8)),
        ("rki-influenza", date(2025, 12, 14), date(2026, 1, 8)),
        ("rki-sari", date(2025, 12, 14), date(2026, 1, 29)),
        ("ecdc", date(2025, 12, 14), date(2026, 1, 30)),
        ("ecdc", date(2026, 5, 17), date(2026, 8, 29)),
        ("ecdc", date(2027, 5, 16), date(2027, 6, 11)),
        ("cdc-influenza", date(2026, 6, 27), date(2026, 11, 25)),
    ],
)
def test_the_days_of_a_known_pause_do_not_count(key, last_date, last_good_day):
    assert not RHYTHMS[key].is_overdue(last_date, last_good_day)
    assert RHYTHMS[key].is_overdue(last_date, last_good_day + timedelta(1))


def test_new_rows_without_values_do_not_keep_a_source_alive(read, files):
    def emptied(lines):
        return [x if not "2020-07" < x < "3" else f"{x.rsplit(',', 2)[0]},," for x in lines]

    edit_lines(files / WHO, emptied)
    found = read("who").sources["who"]
    assert (found.last_date, found.overdue) == (date(2020, 6, 28), True)


@pytest.mark.parametrize("key", WEEKLY)
def test_a_running_week_is_taken_at_once_and_stays_unfinished(key, night, newer, files, tmp_path):
    def on(day, mirror):
        dataset = night(key, cache=tmp_path / "new", mirror=mirror.url, today=day)
        assert dataset.sources[key].state == "fresh"
        return dataset.sources[key].last_date, dataset.series

    tuesday, spare_weeks = LAST_DAY - timedelta(5), SOURCES[key].incomplete
    with Mirror(files) as early, Mirror(files) as without_the_etag:
        for day, mirror in [(tuesday, early), (TODAY, early), (TODAY, without_the_etag)]:
            last_date, series = on(day, mirror)
            assert last_date == tuesday
            assert all(each.ends_unfinished and each.complete().end < tuesday for each in series)
    last_date, series = on(TODAY, newer)
    assert {(each.ends_unfinished, each.incomplete_days) for each in series} == {
        (False, 7 * spare_weeks)
    }


def test_a_day_that_is_still_running_is_unfinished(read):
    series = cases_of(read("rki", today=LAST_DAY), "rki", "DE")
    assert (series.ends_unfinished, series.incomplete_days) == (True, 4)


def test_a_copy_without_a_record_is_as_old_as_its_file(read, files):
    written = datetime(2020, 9, 17, 12).timestamp()
    os.utime(files / RSV, (written, written))
    assert cases_of(read("rki-rsv"), "rki-rsv", "DE").ends_unfinished


def test_a_release_may_take_back_the_running_week(night, files, tmp_path):
    with Mirror(files) as mirror:
        options = {"cache": tmp_path / "new", "mirror": mirror.url, "today": date(2020, 9, 17)}
        night("rki-rsv", **options)
        edit_lines(files / RSV, without("2020-W38"))
        found = night("rki-rsv", **options).sources["rki-rsv"]
    assert (found.state, found.last_date) == ("fresh", date(2020, 9, 13))


def drop(path, text):
    if path.suffix != ".parquet":
        return edit_lines(path, without(text))
    rows = pd.read_parquet(path)
    return rows[rows.location != text].to_parquet(path)


@pytest.mark.parametrize(
    ("key", "name", "text", "code"),
    [
        ("who", WHO, ",FR,", "FR"),
        ("rki", publishers.RKI_DISTRICTS, ",05754,", "05754"),
        ("rki-deaths", publishers.DEATHS_STATES, "Bayern", "DE-BY"),
        ("rki-influenza", publishers.INFLUENZA, "Bayern", "DE-BY"),
        ("rki-rsv", RSV, "Bayern", "DE-BY"),
        ("cdc-influenza", surveillance.CDC_INFLUENZA, ",06,", "US-CA"),
        ("cdc-covid-19", surveillance.CDC_COVID, "06", "US-CA"),
        ("cdc-rsv", surveillance.CDC_RSV, "06", "US-CA"),
        ("ecdc", surveillance.ECDC_LABORATORIES, "France", "FR"),
        ("flunet", surveillance.FLUNET, "Japan", "JP"),
    ],
)
def test_one_withdrawn_region_is_named_and_the_rest_is_taken(key, name, text, code, night, newer):
    drop(newer.folder / name, text)
    dataset = night(key)
    found = dataset.sources[key]
    assert (found.state, found.revised) == ("fresh", (code,))
    assert found.last_date >= NEWER_DAY - timedelta(1)
    assert f"({code}); the site keeps the last good values" in dataset.notices[-1]
    kept = [each for each in dataset.series + dataset.deaths if each.region == code]
    assert kept
    assert all(np.isnan(each.since(LAST_DAY + timedelta(1)).counts).all() for each in kept)


@pytest.mark.parametrize("ending", ["it returns", "the owner accepts"])
def test_a_withdrawn_country_is_kept_until(ending, night, read, newer):
    def france(dataset):
        found = [each.counts[6::7] for each in dataset.series if each.region == "FR"]
        return [count for counts in found for count in counts[~np.isnan(counts)]]

    whole = (newer.folder / WHO).read_bytes()
    for text in (",FR,", "XXJ"):
        edit_lines(newer.folder / WHO, without(text))
        assert france(night("who")) == france(read("who")) == weekly("FR").tolist()
    if ending == "it returns":
        (newer.folder / WHO).write_bytes(whole)
        dataset, expected = night("who"), weekly("FR", publishers.DAYS + 14).tolist()
    else:
        dataset, expected = night("who", accept=["who"]), []
    assert france(dataset) == france(read("who")) == expected
    assert not dataset.notices


@pytest.mark.parametrize(
    ("since", "until_month", "factor"),
    [
        ("2020", "2021", 0),
        ("2020-03", "2020-07", 0),
        ("2020-07", "2021", None),
        ("2020", "2021", 40),
    ],
)
def test_one_countrys_rewritten_history_is_accepted_and_named(
    since, until_month, factor, night, newer
):
    rows = pd.read_csv(newer.folder / WHO, keep_default_na=False, dtype=str)
    chosen = (rows.Country_code == "FR") & rows.Date_reported.between(since, until_month)
    counts = rows.New_cases[chosen]
    rows.loc[chosen, "New_cases"] = (
        "" if factor is None else (counts.astype(int) * factor).astype(str)
    )
    rows.to_csv(newer.folder / WHO, index=False)
    first, second = night("who"), night("who", today=TODAY + timedelta(1))
    assert (first.sources["who"].state, first.sources["who"].last_date) == ("fresh", NEWER_DAY)
    published = pd.to_numeric(rows.New_cases[rows.Country_code == "FR"])
    np.testing.assert_array_equal(cases_of(first, "who", "FR").counts[6::7], published)
    assert "history of France (FR)" in first.notices[0]
    assert (second.notices, second.sources) == (first.notices, first.sources)
    edit_lines(newer.folder / WHO, without("XXJ"))
    assert not night("who").notices


def test_one_country_without_the_newest_row_is_no_cut(night, newer):
    edit_lines(newer.folder / WHO, without(f"{NEWER_DAY},FR"))
    assert night("who").sources["who"].state == "fresh"


@pytest.mark.parametrize(
    "key", ["ecdc", "flunet", "cdc-rsv", "cdc-influenza", "rki-wastewater", "rki-sari"]
)
def test_a_file_that_has_lost_its_second_half_is_refused(key, night, newer):
    for name in files_of(key):
        content = (newer.folder / name).read_bytes()
        newer.always(name, body(content[: content.find(b"\n", len(content) // 2) + 1]))
    found = night(key).sources[key]
    assert found.state == "stale"
    assert found.last_date <= LAST_DAY


@pytest.mark.parametrize("key", LIVE)
def test_a_dead_source_without_a_copy_costs_only_its_own_series(key, gathered, newer, files):
    def others(dataset):
        every = dataset.series + dataset.deaths
        return [(x.source, x.disease, x.signal.kind, x.region) for x in every if x.source != key]

    before, _ = gathered()
    for name in files_of(key):
        (files / name).unlink()
        newer.always(name, status(404))
    dataset, said = gathered(mirror=newer.url, strict=True)
    found = dataset.sources[key]
    assert (found.state, found.whole, found.fault) == ("missing", False, "unreachable")
    assert found.reason == "The file could not be downloaded."
    assert any(line.startswith(f"Warning: {key} is missing") for line in said)
    assert others(dataset) == others(before)
    assert all(dataset.sources[each].last_date > LAST_DAY for each in LIVE if each != key)


def test_a_source_continues_the_nearest_one_that_is_there(read, files):
    assert read("jhu", "who", "rki").sources["rki"].continues == "who"
    (files / WHO).unlink()
    assert read("jhu", "who", "rki").sources["rki"].continues == "jhu"


def test_a_first_night_has_what_it_could_get(gathered, patience, files, tmp_path):
    (tmp_path / "served").mkdir()
    shutil.copy(files / RSV, tmp_path / "served")
    with Mirror(tmp_path / "served") as mirror:
        dataset, _ = gathered(data=tmp_path / "new", mirror=mirror.url, strict=True)
    assert not dataset.simulated
    assert {each.source for each in dataset.series} == {"rki-rsv"}


def test_strict_fails_if_nothing_could_be_had(gathered, patience, tmp_path):
    with pytest.raises(MonitorError, match="no usable copy of any source"):
        gathered(data=tmp_path / "new", mirror=closed_port_url(), strict=True)


def test_a_trouble_is_worded_alike_on_every_night(gathered, newer):
    newer.always(WHO, status(404))
    late = LAST_DAY + timedelta(99)
    said = [gathered(today=late + timedelta(day), mirror=newer.url)[1] for day in (0, 1)]
    assert said[0] == said[1]
    assert "Warning: who is overdue: its data end on 2020-09-20" in said[0]


def test_a_cache_of_the_first_release_opens_whole(night, newer, files):
    night("who", "rki-rsv")
    manifest = json.loads((files / MANIFEST_NAME).read_bytes())
    released = ("sha256", "origin", "etag", "last_modified")
    entries = {name: {key: own[key] for key in released} for name, own in manifest["files"].items()}
    (files / MANIFEST_NAME).write_text(json.dumps({"version": 1, "files": entries}), "utf-8")
    dataset = night("who", "rki-rsv")
    assert newer.statuses(WHO) == newer.statuses(RSV) == [200, 304]
    assert (dataset.sources["who"].state, dataset.notices) == ("fresh", [])
    assert not cases_of(dataset, "rki-rsv", "DE").ends_unfinished


def test_an_absurd_count_does_not_become_a_population(read, files):
    before = read("rki-rsv").places["DE-BY"].population
    edit_lines(files / RSV, lambda lines: [*lines, "2020-W39\tBayern\t09\t00+\t900000\t90"])
    assert read("rki-rsv").places["DE-BY"].population == before
