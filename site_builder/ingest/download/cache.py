"""The folder that holds the last good copy of every file, and its record of each."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from filelock import FileLock

from site_builder.config.source_section import Part
from site_builder.ingest.sources.grid import DatedValues
from site_builder.ingest.sources.publisher import Copy, FileContent, RemoteFile
from site_builder.ingest.vetting import AGREEING_RELEASES, lies_ahead, without_future
from site_builder.model.errors import MonitorError

CACHE_VERSION = 1
MANIFEST_NAME = "manifest.json"
# The last good values of regions that a file no longer has, and releases that are not yet believed.
WITHDRAWN, REFUSED = "withdrawn", ".refused"
LOCK_SECONDS = 600

# By role.
Withdrawn = Mapping[str, DatedValues]
# Calls a function with its arguments, or remembers what that gave before.
Runner = Callable[..., Any]


@dataclass(frozen=True)
class Entry:
    """`seen` is the first day on which the file had this content.

    `revised` names the regions whose history changed then, and `believed` says what would have
    refused the file if the releases before it had not agreed.
    """

    sha256: str
    origin: str = ""
    etag: str = ""
    last_modified: str = ""
    seen: date | None = None
    revised: tuple[str, ...] = ()
    believed: str = ""


def run_now(function: Callable[..., Any], *arguments: object) -> Any:
    return function(*arguments)


@dataclass(frozen=True)
class LocalFile:
    """One copy of a file. Its content follows from its `fingerprint`, wherever it lies."""

    file: RemoteFile
    path: Path
    sha256: str

    @property
    def fingerprint(self) -> str:
        parts = {role: part.model_dump_json() for role, part in self.file.parts.items()}
        return f"{self.sha256} {self.file.read.__module__} {parts}"


class Cache:
    def __init__(self, folder: Path, today: date, run: Runner = run_now) -> None:
        self.folder, self.today, self._run = folder, today, run
        self.staging = folder / ".incoming"
        self.entries = read_manifest(folder)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Waits for any other build that writes here, and clears what a killed one left."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder / ".lock", timeout=LOCK_SECONDS):
            self.entries = read_manifest(self.folder)
            self.staging.mkdir(exist_ok=True)
            try:
                yield
            finally:
                shutil.rmtree(self.staging, ignore_errors=True)

    def read(self, file: RemoteFile) -> Copy:
        if path := file.declared.path:
            return self._own(file, path)
        try:
            return self._copy(file, self.folder / file.name)
        except FileNotFoundError:
            return Copy(problem=f"{file.name}: the cache has no copy", fault="no-copy")
        except OSError as error:
            problem = f"{file.name}: the cached copy cannot be read ({error.strerror})"
            return Copy(problem=problem, fault="unreadable")
        except MonitorError as error:
            return Copy(problem=str(error), fault="unreadable")

    def content(self, local: LocalFile) -> FileContent:
        found = self._run(content_or_fault, local)
        if not isinstance(found, FileContent):
            raise MonitorError(found)
        return found

    def install(self, staged: Path, entry: Entry) -> None:
        # A file without an entry is sound, whereas one with the wrong entry counts as altered.
        # So the old entry goes first, in case this build is killed between the steps.
        if self.entries.pop(staged.name, None):
            write_manifest(self.entries, self.folder, self.staging)
        move_into(self.folder, staged)
        self.entries[staged.name] = entry
        write_manifest(self.entries, self.folder, self.staging)

    def note_seen(self, file: RemoteFile, seen: date) -> None:
        """Of an owner's file, whose own date a checkout would set to today every night."""
        entry = Entry(digest(file.declared.path or Path()), seen=seen)
        if self.entries.get(_own_name(file)) != entry:
            self.entries[_own_name(file)] = entry
            write_manifest(self.entries, self.folder, self.staging)

    def refused(self, file: RemoteFile) -> list[Copy]:
        """The releases that were refused since the last good one and agree, oldest first."""
        found = []
        for path in self._refused_paths(file):
            with suppress(OSError, ValueError):
                content = self.content(LocalFile(file, path, digest(path)))
                found.append(Copy(content, date.fromisoformat(path.parent.name[-10:])))
        return found

    def refuse(self, file: RemoteFile, staged: Path) -> None:
        """The first of them stays to tell how long they have stood, and the last to be compared."""
        number = max((int(path.parent.name[:6]) for path in self._refused_paths(file)), default=0)
        folder = self.folder / REFUSED / f"{number + 1:06}_{self.today}"
        folder.mkdir(parents=True, exist_ok=True)
        move_into(folder, staged)
        self.forget_refused(file, slice(AGREEING_RELEASES - 1, -1))

    def forget_refused(self, file: RemoteFile, which: slice | None = None) -> None:
        for path in self._refused_paths(file)[which or slice(None)]:
            path.unlink()
            with suppress(OSError):
                path.parent.rmdir()

    def _refused_paths(self, file: RemoteFile) -> list[Path]:
        folders = sorted(self.folder.glob(f"{REFUSED}/{'[0-9]' * 6}_*"))
        return [each / file.name for each in folders if (each / file.name).is_file()]

    def _own(self, file: RemoteFile, path: Path) -> Copy:
        """It is read where it lies and believed as it is. A fault in it is the owner's to mend."""
        try:
            local, entry = LocalFile(file, path, digest(path)), self.entries.get(_own_name(file))
            whole = self.content(local)
            known = entry.seen if entry and entry.sha256 == local.sha256 else None
            seen = known or self._latest_possible_day(whole, path)
            content, notices = without_future(file, whole, seen)
        except OSError as error:
            raise MonitorError(f"sources.{file.source}.path: {path}: {error.strerror}") from None
        except MonitorError as error:
            raise MonitorError(f"sources.{file.source}: {error}") from None
        return Copy(content, seen, notices=tuple(notices))

    def _copy(self, file: RemoteFile, path: Path) -> Copy:
        local, entry = LocalFile(file, path, digest(path)), self.entries.get(file.name)
        whole = self.content(local)
        altered = entry is not None and entry.sha256 != local.sha256
        record = entry if entry and not altered else Entry(local.sha256)
        seen = record.seen or self._latest_possible_day(whole, path)
        content, notices = without_future(file, whole, seen)
        if altered:
            text = "the cached copy has changed since it was downloaded, and is used as it is"
            notices.append(f"{file.name}: {text}")
        copy = Copy(content, seen, altered=altered, notices=tuple(notices), revised=record.revised)
        return replace(
            copy,
            with_future=whole,
            believed=record.believed,
            withdrawn=read_withdrawn(file, self.folder),
        )

    def _latest_possible_day(self, content: FileContent, path: Path) -> date:
        """A file was published by today, and by the day it was written. Either clock may be off."""
        earlier, later = sorted([self.today, date.fromtimestamp(path.stat().st_mtime)])
        return (
            later if any(lies_ahead(each, earlier) for each in content.grids.values()) else earlier
        )


def content_or_fault(local: LocalFile) -> FileContent | str:
    """Faults are published, so they name the file without its folder."""
    file, path = local.file, local.path
    if not path.stat().st_size:
        return f"{file.name}: the file is empty"
    try:
        return file.read(path, file.parts)
    except MonitorError as error:
        return str(error).replace(str(path), file.name)


def read_manifest(folder: Path) -> dict[str, Entry]:
    """The entries by file name; none if the manifest is absent, damaged or of another version."""
    try:
        manifest = json.loads((folder / MANIFEST_NAME).read_bytes())
        if manifest["version"] != CACHE_VERSION:
            return {}
        return {name: _entry(**entry) for name, entry in manifest["files"].items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _entry(seen: str | None = None, revised: Iterable[str] = (), **stored: Any) -> Entry:
    texts: dict[str, Any] = {field: str(value) for field, value in stored.items()}
    return Entry(
        **texts, seen=date.fromisoformat(seen) if seen else None, revised=tuple(map(str, revised))
    )


def write_manifest(entries: dict[str, Entry], folder: Path, staging: Path) -> None:
    files = {name: asdict(entry) for name, entry in sorted(entries.items())}
    staged = staging / MANIFEST_NAME
    manifest = {"version": CACHE_VERSION, "files": files}
    staged.write_text(json.dumps(manifest, indent=1, default=date.isoformat), "utf-8")
    move_into(folder, staged)


def move_into(folder: Path, staged: Path) -> None:
    """Replaces the folder's file of that name in one step, once the new one is on the disk."""
    with staged.open("rb+") as file:
        os.fsync(file.fileno())
    staged.replace(folder / staged.name)


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_withdrawn(file: RemoteFile, cache: Path) -> Withdrawn:
    """Nothing if the record is absent or damaged."""
    try:
        stored = json.loads((cache / WITHDRAWN / _withdrawn_name(file)).read_bytes())
        return {
            role: {
                key: {date.fromisoformat(day): float(value) for day, value in reports.items()}
                for key, reports in stored[_subject(part)].items()
            }
            for role, part in file.parts.items()
            if _subject(part) in stored
        }
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def write_withdrawn(file: RemoteFile, withdrawn: Withdrawn, cache: Path, staging: Path) -> None:
    if not withdrawn:
        (cache / WITHDRAWN / _withdrawn_name(file)).unlink(missing_ok=True)
        return
    stored = {
        _subject(file.parts[role]): {
            key: {str(day): value for day, value in reports.items()} for key, reports in own.items()
        }
        for role, own in withdrawn.items()
    }
    (staging / _withdrawn_name(file)).write_text(json.dumps(stored, sort_keys=True), "utf-8")
    (cache / WITHDRAWN).mkdir(exist_ok=True)
    move_into(cache / WITHDRAWN, staging / _withdrawn_name(file))


def _own_name(file: RemoteFile) -> str:
    """No downloaded file has a slash in its name."""
    return f"{file.source}/{next(iter(file.parts))}"


def _withdrawn_name(file: RemoteFile) -> str:
    return f"{file.source}.{file.name}.json"


def _subject(part: Part) -> str:
    """Unlike its role, this stays with a part when the parts are reordered."""
    return part.model_dump_json(include={"disease", "signal", "column", "where"})
