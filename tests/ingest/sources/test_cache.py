import errno
import json
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from filelock import FileLock

from site_builder.ingest.download import cache
from site_builder.ingest.download.cache import CACHE_VERSION, MANIFEST_NAME, digest
from tests.support.builds import files_of
from tests.support.mirror import Mirror, status
from tests.support.publishers import JHU, LAST_DAY, OUTLINES, RSV, WHO
from tests.support.sources import SOURCES, edit_lines, plus

LOAD_RSV = """
import datetime, pathlib, sys
from site_builder.ingest.sources.public import load_public
folder, today = pathlib.Path(sys.argv[1]), datetime.date(2021, 1, 1)
dataset = load_public(["rki-rsv"], folder, today=today, offline=False, mirror=sys.argv[2])
print(dataset.sources["rki-rsv"].problem)
"""


def rsv_state(dataset):
    return dataset.sources["rki-rsv"].state


def test_files_keep_their_publishers_names_beside_a_versioned_manifest(night, newer, tmp_path):
    night("rki-rsv", cache=tmp_path / "new")
    stored = files_of(tmp_path / "new")
    assert stored.keys() - {".lock"} == {RSV, MANIFEST_NAME}
    assert stored[RSV] == (newer.folder / RSV).read_bytes()
    assert json.loads(stored[MANIFEST_NAME])["version"] == CACHE_VERSION


def test_an_unchanged_file_is_not_sent_again(night, newer):
    night("rki-rsv")
    assert rsv_state(night("rki-rsv")) == "fresh"
    assert newer.statuses(RSV) == [200, 304]


def test_another_mirror_is_not_sent_this_ones_etag(night, newer):
    night("rki-rsv")
    with Mirror(newer.folder) as other:
        night("rki-rsv", mirror=other.url)
    assert other.statuses(RSV) == [200]


def test_a_closed_archive_is_fetched_once(night, newer, tmp_path):
    night("jhu", cache=tmp_path / "new")
    assert newer.statuses(JHU) == [200]
    newer.requests.clear()
    assert night("jhu", cache=tmp_path / "new").sources["jhu"].state == "closed"
    assert not newer.requests


def test_a_closed_archive_among_plain_files_is_not_fetched(night, newer):
    assert night("jhu").sources["jhu"].state == "closed"
    assert not newer.requests


def test_outlines_are_taken_only_with_their_checksum(night, newer, tmp_path, configured):
    assert "SHA-256" in night("bkg", cache=tmp_path / "new").sources["bkg"].problem
    pin = f'sources.bkg.sha256 = "{digest(newer.folder / OUTLINES)}"'
    dataset = night("rki", cache=tmp_path / "new", config=configured(pin))
    assert "05754" in dataset.outlines


def test_offline_writes_nothing(read, files):
    before = files_of(files), files.stat().st_mtime_ns
    read(*SOURCES)
    assert (files_of(files), files.stat().st_mtime_ns) == before


@pytest.mark.parametrize(
    "manifest",
    [b"", b"\xff{", b"[]", b'{"version": 99, "files": 1}', b'{"version": 1, "files": {"a": 1}}'],
)
def test_a_damaged_manifest_is_rebuilt(manifest, night, newer, files):
    night("rki-rsv")
    (files / MANIFEST_NAME).write_bytes(manifest)
    assert rsv_state(night("rki-rsv")) == "fresh"
    night("rki-rsv")
    assert newer.statuses(RSV) == [200, 200, 304]


@pytest.mark.parametrize(("key", "name"), [("who", WHO), ("jhu", JHU)])
@pytest.mark.parametrize("damage", [lambda lines: ["\0\0"], lambda lines: lines[:-1]])
def test_a_damaged_copy_is_fetched_again(key, name, damage, night, newer, tmp_path):
    folder = tmp_path / "new"
    night(key, cache=folder)
    edit_lines(folder / name, damage)
    assert not night(key, cache=folder).sources[key].problem
    assert (folder / name).read_bytes() == (newer.folder / name).read_bytes()


def test_a_plain_copy_with_future_dates_does_not_block_good_ones(night, files):
    edit_lines(files / WHO, plus("2060-01-04,FR,France,EURO,5,"))
    assert night("who").sources["who"].state == "fresh"


def test_an_altered_copy_is_the_last_resort_and_is_reported(night, newer, files):
    night("rki-rsv")
    edit_lines(files / RSV, lambda lines: lines[:-34])
    newer.always(RSV, status(404))
    dataset = night("rki-rsv")
    assert rsv_state(dataset) == "stale"
    assert "has changed since it was downloaded" in dataset.notices[0]


@pytest.mark.parametrize("failing_write", [1, 2, 3])
def test_a_disk_that_fills_at_any_step_leaves_a_whole_copy(
    failing_write, night, newer, files, read, monkeypatch
):
    def fsync(descriptor):
        writes.append(descriptor)
        if len(writes) >= failing_write:
            raise OSError(errno.ENOSPC, "No space left on device")

    night("rki-rsv")
    writes, old = [], (files / RSV).read_bytes()
    edit_lines(newer.folder / RSV, plus("2020-W40\tUnbekannt\tNA\t00+\t1\tNA"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert "No space left" in night("rki-rsv").sources["rki-rsv"].problem
    assert (files / RSV).read_bytes() in (old, (newer.folder / RSV).read_bytes())
    assert not read("rki-rsv").notices
    assert rsv_state(night("rki-rsv")) == "fresh"


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_process_that_cannot_write_the_download_keeps_its_copy(newer, files):
    before = (files / RSV).read_bytes()
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))"
    command = [sys.executable, "-B", "-c", limit + LOAD_RSV, files, newer.url]
    assert "cannot be stored" in subprocess.check_output(command, text=True)
    assert (files / RSV).read_bytes() == before


def test_a_build_killed_in_a_download_leaves_the_cache_usable(night, newer, files):
    def half_then_wait(handler):
        handler.begin(200, {"Content-Length": 900_000})
        handler.wfile.write(b"0" * 500_000)
        midway.set()
        newer.closing.wait()

    midway, before = threading.Event(), (files / RSV).read_bytes()
    newer.script(RSV, half_then_wait)
    with subprocess.Popen([sys.executable, "-c", LOAD_RSV, files, newer.url]) as build:
        reached = midway.wait(60)
        build.kill()
    assert reached
    assert (files / RSV).read_bytes() == before
    assert rsv_state(night("rki-rsv")) == "fresh"
    assert not (files / ".incoming").exists()


def test_two_builds_at_once_take_turns(night, newer):
    with ThreadPoolExecutor() as pool:
        assert [rsv_state(each) for each in pool.map(night, ["rki-rsv"] * 2)] == ["fresh"] * 2
    assert newer.statuses(RSV) == [200, 304]


def test_a_lock_that_is_never_released_leaves_the_copies_in_use(night, files, monkeypatch):
    monkeypatch.setattr(cache, "LOCK_SECONDS", 0)
    with FileLock(files / ".lock"):
        sources = night("jhu", "who").sources
    assert (sources["who"].state, sources["who"].last_date) == ("stale", LAST_DAY)
    assert "another build" in sources["who"].problem
    assert sources["jhu"].state == "closed"


def test_a_cache_that_cannot_be_made_is_a_problem_of_each_source(night, files):
    assert "cannot be written" in night("who", cache=files / WHO).sources["who"].problem
