"""What the site said on each night, in a folder that only grows, and what earlier builds had."""

import csv
import gzip
import io
import json
import shutil
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from site_builder.model.dataset import STATUS_FILE
from site_builder.model.errors import MonitorError
from site_builder.site.pages.columns import FORECASTS, HEADLINES, SIGNALS

FORMAT_VERSION = 1
FORMAT_FILE = "format.json"
ARCHIVED = (HEADLINES, SIGNALS, FORECASTS, STATUS_FILE)


def check_archive(archive: Path) -> None:
    """Refuses a folder that is neither empty nor an archive which this release can extend."""
    marker = archive / FORMAT_FILE
    if marker.exists():
        try:
            version = json.loads(marker.read_bytes())["version"]
        except (ValueError, KeyError, TypeError):
            raise MonitorError(f"{marker}: unreadable; restore it from the history") from None
        if version != FORMAT_VERSION:
            raise MonitorError(f"{marker}: version {version} needs a newer rt-monitor")
    elif archive.is_file() or any(not path.name.startswith(".") for path in archive.glob("*")):
        raise MonitorError(f"{archive}: not an archive; give --archive an empty or new folder")


def append_to_archive(site: Path, archive: Path, built: datetime) -> None:
    """Each build adds one folder, named by its time. Nothing that is there is ever changed."""
    entry = archive / f"{built:%Y}" / f"{built:%Y-%m-%dT%H%M%SZ}"
    with _drafting(archive.resolve()) as draft:
        if entry.exists():
            return
        if not (archive / FORMAT_FILE).exists():
            (draft / FORMAT_FILE).write_text(json.dumps({"version": FORMAT_VERSION}) + "\n")
            (draft / FORMAT_FILE).rename(archive / FORMAT_FILE)
        for name in ARCHIVED:
            packed = gzip.compress((site / name).read_bytes(), mtime=0)
            (draft / f"{Path(name).name}.gz").write_bytes(packed)
        entry.parent.mkdir(exist_ok=True)
        draft.rename(entry)


@contextmanager
def _drafting(archive: Path) -> Iterator[Path]:
    """An empty folder for one build at a time, in place of what a killed one left."""
    draft = archive / ".draft"
    archive.mkdir(parents=True, exist_ok=True)
    with FileLock(archive.with_name(f".{archive.name}.lock")):
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        try:
            yield draft
        finally:
            shutil.rmtree(draft, ignore_errors=True)


# A record that is damaged or missing tells nothing, and must not stop a build.
UNREADABLE = (OSError, EOFError, zlib.error, csv.Error, ValueError, KeyError, TypeError)


class PublishedRegion(NamedTuple):
    disease: str
    code: str
    name: str
    source: str


@dataclass(frozen=True)
class PastBuild:
    """A build from the public sources. `whole` are those of its `sources` that lacked no file."""

    built: date
    sources: frozenset[str]
    whole: frozenset[str]
    headlines: Path


def last_site(output: Path, as_of: date | None) -> PastBuild | None:
    return _past_build(output / STATUS_FILE, output / HEADLINES, as_of)


def past_builds(output: Path, archive: Path | None, as_of: date | None) -> Iterator[PastBuild]:
    """The newest comes first."""
    if last := last_site(output, as_of):
        yield last
    for status in sorted(archive.glob(f"*/*/{STATUS_FILE}.gz"), reverse=True) if archive else ():
        if found := _past_build(status, status.with_name(f"{Path(HEADLINES).name}.gz"), as_of):
            yield found


def regions_led_by(sources: Collection[str], builds: Iterator[PastBuild]) -> list[PublishedRegion]:
    """For each source, those of the first build that had it whole."""
    wanted, found = set(sources), []
    while wanted and (build := next(builds, None)):
        if keys := wanted & build.whole:
            with suppress(*UNREADABLE):
                found += [each for each in _regions(build.headlines) if each.source in keys]
                wanted -= keys
    return found


def _past_build(status_file: Path, headlines: Path, as_of: date | None) -> PastBuild | None:
    """None also for the example, and for a look back to another day."""
    with suppress(*UNREADABLE):
        status = json.loads(_read(status_file))
        if not status["simulated"] and status["as_of"] == (as_of and as_of.isoformat()):
            built, sources = datetime.fromisoformat(status["built"]).date(), status["sources"]
            whole = frozenset(key for key in sources if sources[key]["whole"])
            return PastBuild(built, frozenset(sources), whole, headlines)
    return None


def _regions(headlines: Path) -> list[PublishedRegion]:
    rows = csv.DictReader(io.StringIO(_read(headlines).decode()))
    return [PublishedRegion(r["disease"], r["region"], r["name"], r["source"]) for r in rows]


def _read(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
