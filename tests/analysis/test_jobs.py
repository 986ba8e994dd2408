import os
import signal
import time
import uuid

import numpy as np
import pytest

from site_builder.analysis import job_cache, jobs
from site_builder.analysis.jobs import JobPool
from site_builder.model.errors import MonitorError
from tests.support.builds import heeding_ctrl_c


def run(cache, function, *args):
    with JobPool(cache) as pool:
        return pool.submit(function, *args).result()


def test_work_is_done_in_another_process(tmp_path):
    assert run(tmp_path, os.getpid) != os.getpid()


def test_a_result_is_kept_for_the_next_build(tmp_path):
    assert run(tmp_path, uuid.uuid4) == run(tmp_path, uuid.uuid4)


def test_only_other_values_make_another_job(tmp_path):
    counts = np.arange(5.0)
    with JobPool(tmp_path) as pool:
        assert pool.submit(np.dot, counts, counts).result() == 30
        assert pool.submit(np.dot, counts, counts.copy()).result() == 30
        assert pool.computed == 1
        assert pool.submit(np.dot, counts, counts + 1).result() == 40


def test_another_program_does_not_reuse_a_result(tmp_path, monkeypatch):
    first = run(tmp_path, uuid.uuid4)
    monkeypatch.setattr(jobs, "program_fingerprint", lambda: "another release")
    assert run(tmp_path, uuid.uuid4) != first


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda old: old[:-2], lambda old: old.replace(b"abab", b"abba")]
)
def test_a_corrupt_entry_is_rebuilt(tmp_path, damage):
    run(tmp_path, str.lower, "ABAB")
    [entry] = tmp_path.iterdir()
    sound = entry.read_bytes()
    entry.write_bytes(damage(sound))
    assert run(tmp_path, str.lower, "ABAB") == "abab"
    assert entry.read_bytes() == sound


def test_a_cache_that_cannot_be_written_costs_no_result(tmp_path):
    (tmp_path / "file").touch()
    assert run(tmp_path / "file" / "work", abs, -3) == 3


def test_old_entries_go_unless_they_were_used(tmp_path):
    run(tmp_path, abs, -1)
    [used] = tmp_path.iterdir()
    (tmp_path / "unused").touch()
    for entry in tmp_path.iterdir():
        os.utime(entry, (0, 0))
    run(tmp_path, abs, -1)
    assert list(tmp_path.iterdir()) == [used]


def test_a_failed_build_drops_no_entry(tmp_path):
    (tmp_path / "unused").touch()
    os.utime(tmp_path / "unused", (0, 0))
    with pytest.raises(ZeroDivisionError):
        run(tmp_path, divmod, 1, 0)
    assert [entry.name for entry in tmp_path.iterdir()] == ["unused"]


def test_a_lost_worker_is_a_message_for_its_job_and_for_later_ones(tmp_path):
    with JobPool(tmp_path) as pool:
        with pytest.raises(MonitorError, match="worker process was killed"):
            pool.submit(os._exit, 1).result()
        with pytest.raises(MonitorError, match="worker process was killed"):
            pool.submit(abs, -1)


def test_ctrl_c_ends_a_running_job_and_those_that_wait(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_WORKERS", 1)
    with heeding_ctrl_c(), JobPool(tmp_path) as pool:
        running = pool.submit(signal.raise_signal, signal.SIGINT)
        for job in (running, pool.submit(abs, -1)):
            with pytest.raises(KeyboardInterrupt):
                job.result()


def test_unused_entries_are_kept_only_up_to_a_size(tmp_path, monkeypatch):
    monkeypatch.setattr(job_cache, "MOST_UNUSED_BYTES", 15)
    for age, name in enumerate(["newer", "older"]):
        (tmp_path / name).write_bytes(bytes(10))
        os.utime(tmp_path / name, (time.time() - age, time.time() - age))
    with JobPool(tmp_path) as pool:
        used = pool.submit(abs, -1)
        used.result()
    assert {entry.name for entry in tmp_path.iterdir()} == {"newer", used.key}


FILES = {"index.html": b"page", "empty.txt": b"", "data/cases.csv": b"date,cases"}


def made_files(cache):
    with JobPool(cache) as pool:
        return pool.submit_files(dict, FILES).result()


def contents(files):
    return {name: bytes(file) for name, file in files.items()}


def test_the_files_of_a_job_stay_on_disk_until_they_are_read(tmp_path):
    files = made_files(tmp_path)
    assert all(isinstance(file, job_cache.StoredFile) for file in files.values())
    assert contents(files) == FILES


@pytest.mark.parametrize(
    "damage", [lambda old: old[:-2], lambda old: old.replace(b"page", b"pale")]
)
def test_a_corrupt_file_in_the_cache_is_made_again(tmp_path, damage):
    made_files(tmp_path)
    [entry] = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert contents(made_files(tmp_path)) == FILES


def test_a_cache_that_cannot_be_written_costs_no_file(tmp_path):
    (tmp_path / "file").touch()
    assert contents(made_files(tmp_path / "file" / "work")) == FILES
