"""Times a command as its user feels it, workers included."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import psutil
from costs import best_of

COMMAND = Path(sys.executable).with_name("rt-monitor")
CHECKOUT = Path(__file__).resolve().parents[1]
SAMPLE_SECONDS = 0.25
# One build time for all, so that two builds can be compared byte for byte.
STARTED = datetime.now(UTC)


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def seconds_of(*words: object, repeats: int = 3) -> float:
    command = [str(word) for word in (COMMAND, *words)]
    return best_of(lambda: subprocess.run(command, check=True, capture_output=True), repeats)


def cost_of_build(
    cache: Path,
    output: Path,
    *flags: object,
    code: Path = CHECKOUT,
    now: datetime = STARTED,
    command: Sequence[object] = (COMMAND,),
) -> Cost:
    """Runs the program in `code`. The memory is the highest sum over the build and its workers."""
    fixed = {"RT_MONITOR_CACHE": str(cache), "SOURCE_DATE_EPOCH": str(int(now.timestamp()))}
    environment = os.environ | fixed | {"PYTHONPATH": str(code)}
    words = [str(word) for word in (*command, "build", "--config", os.devnull, "--output", output)]
    start, used, peak = time.perf_counter(), _processor_seconds(), 0
    with tempfile.TemporaryFile() as log:
        build = psutil.Popen([*words, *map(str, flags)], env=environment, stderr=log)
        while (status := _status_of(build)) is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [build, *build.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
        if status:
            log.seek(0)
            raise SystemExit(log.read().decode(errors="replace"))
    return Cost(time.perf_counter() - start, _processor_seconds() - used, peak / 1e6)


def _status_of(process: psutil.Popen) -> int | None:
    try:
        return process.wait(SAMPLE_SECONDS)
    except psutil.TimeoutExpired:
        return None


def _processor_seconds() -> float:
    """Of the child processes that have ended. Windows does not count them."""
    times = os.times()
    return times.children_user + times.children_system
