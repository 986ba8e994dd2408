"""Runs pure functions on every core, and keeps their results for the next build."""

import contextlib
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Generic, ParamSpec, Self, TypeVar, cast

from site_builder.analysis import job_cache
from site_builder.analysis.job_cache import (
    Content,
    FileIndex,
    StoredFile,
    fingerprint_of,
    program_fingerprint,
)
from site_builder.model.errors import MonitorError

MOST_WORKERS = 8
# Jobs leave few cycles behind, and Python would search for them after every 700 objects.
OBJECTS_PER_COLLECTION = 50_000

_worker = SimpleNamespace(busy=False, interrupted=False)


def start_workers() -> ProcessPoolExecutor:
    # Each worker has a core of its own; numpy's threads would only compete for them.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # glibc would hand each large array's memory back to the system, and fault it in again.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**26))
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(min(cores(), MOST_WORKERS), context, _follow_parent)


def cores() -> int:
    """As os.process_cpu_count() of Python 3.13, with its variable."""
    if (stated := os.environ.get("PYTHON_CPU_COUNT", "")).isdecimal() and int(stated):
        return int(stated)
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextlib.contextmanager
def reporting_a_lost_worker() -> Iterator[None]:
    try:
        yield
    except BrokenProcessPool:
        raise MonitorError("a worker process was killed; is the memory full?") from None


def interruptibly(work: Callable[[], object]) -> None:
    """Runs in a worker. What the work returns stays there."""
    try:
        _worker.busy = True
        if _worker.interrupted:
            raise KeyboardInterrupt
        work()
    finally:
        _worker.busy = False


def _follow_parent() -> None:
    """Lets Ctrl-C end the worker's jobs, and ends the worker if the build is killed."""
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)
    end_with_parent()
    gc.set_threshold(OBJECTS_PER_COLLECTION)


def end_with_parent() -> None:
    parent = multiprocessing.parent_process()

    def watch() -> None:
        assert parent
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _interrupt(*_: object) -> None:
    """Outside a job, an exception would break the pool's queues."""
    _worker.interrupted = True
    if _worker.busy:
        raise KeyboardInterrupt


Outcome = TypeVar("Outcome")
Arguments = ParamSpec("Arguments")


@dataclass(frozen=True)
class Job(Generic[Outcome]):
    """Results pass through the cache, so that those not yet asked for take no memory."""

    key: str
    running: Future[None] | None
    load: Callable[[], Outcome]

    def result(self) -> Outcome:
        if self.running:
            with reporting_a_lost_worker():
                self.running.result()
        return self.load()


class JobPool:
    """A result is filed under its function, its arguments, this program and its libraries.

    So a function must depend on nothing else, and its arguments must not change once submitted.
    """

    def __init__(self, cache: Path) -> None:
        self.cache = cache
        self._submitted: dict[str, Future[None] | None] = {}
        self._workers: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if self._workers:
            self._workers.shutdown(cancel_futures=True)
        if error_type is None:
            job_cache.prune(self.cache, used=self._submitted)

    @property
    def computed(self) -> int:
        return sum(running is not None for running in self._submitted.values())

    def submit(
        self,
        function: Callable[Arguments, Outcome],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Job[Outcome]:
        call = partial(function, *args, **kwargs)
        return self._submit(call, job_cache.store_result, _load_result)

    def submit_files(
        self,
        function: Callable[Arguments, Mapping[str, bytes]],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Job[Mapping[str, Content]]:
        """For a function that makes files. They stay on disk until somebody needs their bytes."""
        call = partial(function, *args, **kwargs)
        return self._submit(call, job_cache.store_files, _load_files)

    def run_here(self, function: Callable[..., Outcome], *args: object) -> Outcome:
        """For a result that is needed at once, so that no worker could do it sooner."""
        call = partial(function, *args)
        key = fingerprint_of(program_fingerprint(), job_cache.store_result, call)
        self._submitted.setdefault(key, None)
        job_cache.mark_used(self.cache / key)
        return _load_result(call, self.cache / key)

    def remember(self, key: str, outcome: object) -> None:
        """Files the outcome of all the jobs so far."""
        self._submitted.setdefault(key, None)
        job_cache.store_result(lambda: (outcome, list(self._submitted)), self.cache / key)

    def recall(self, key: str) -> object:
        """None if there is no such outcome. Its jobs stay in the cache, for the next change."""
        pickled = job_cache.read_pickled(self.cache / key)
        outcome, jobs = pickle.loads(pickled) if pickled else (None, [])
        for job in jobs:
            if job_cache.mark_used(self.cache / job):
                self._submitted.setdefault(job, None)
        return outcome

    def _submit(
        self, call: object, store: Callable[..., object], load: Callable[..., Outcome]
    ) -> Job[Outcome]:
        key = fingerprint_of(program_fingerprint(), store, call)
        entry = self.cache / key
        if key not in self._submitted:
            cached = job_cache.mark_used(entry)
            self._submitted[key] = None if cached else self._start(partial(store, call, entry))
        return Job(key, self._submitted[key], partial(load, call, entry))

    def _start(self, work: Callable[[], object]) -> Future[None]:
        self._workers = self._workers or start_workers()
        with reporting_a_lost_worker():
            return self._workers.submit(interruptibly, work)


def run_all(
    function: Callable[..., Outcome], calls: Iterable[Sequence[object]], pool: JobPool | None
) -> list[Outcome]:
    """The function on each list of arguments. Without a pool, one after the other."""
    if pool is None:
        return [function(*arguments) for arguments in calls]
    return [job.result() for job in [pool.submit(function, *arguments) for arguments in calls]]


def _load_result(call: Callable[[], Outcome], entry: Path) -> Outcome:
    pickled = job_cache.read_pickled(entry) or job_cache.store_result(call, entry)
    return cast(Outcome, pickle.loads(pickled))


def _load_files(call: Callable[[], Mapping[str, bytes]], entry: Path) -> Mapping[str, Content]:
    if not (pickled := job_cache.read_pickled(entry)):
        return job_cache.store_files(call, entry)
    index: FileIndex = pickle.loads(pickled)
    return {
        name: StoredFile(checksum, size, entry, from_end, partial(_remake, call, entry, name))
        for name, (checksum, size, from_end) in index.items()
    }


def _remake(call: Callable[[], Mapping[str, bytes]], entry: Path, name: str) -> bytes:
    return job_cache.store_files(call, entry)[name]
