"""The results of jobs on disk, one entry each.

An entry holds a checksum, the length of the pickled result, that result, and then the files that
the job made. So a build can learn which files there are without reading them.
"""

import contextlib
import dataclasses
import functools
import hashlib
import io
import os
import pickle
import re
import struct
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from importlib import metadata
from itertools import accumulate
from pathlib import Path

from site_builder.config import PACKAGE, STATIC, TEMPLATES

PLAIN = frozenset({str, int, float, bool, bytes, tuple, list, dict, date, type(None)})


def fingerprint_of(*values: object) -> str:
    """An object with a `fingerprint` of its own counts by that alone, however large it is."""
    written = io.BytesIO()
    pickler = _ByValue(written, protocol=4)
    # Without the memo, equal values give equal bytes whichever objects they share.
    pickler.fast = True
    pickler.dump(values)
    return hashlib.sha256(written.getbuffer()).hexdigest()


class Fingerprinted:
    """For a frozen dataclass that many jobs take, each of which would read it all for its key."""

    @functools.cached_property
    def fingerprint(self) -> str:
        assert dataclasses.is_dataclass(self)
        return fingerprint_of(*(getattr(self, each.name) for each in dataclasses.fields(self)))

    def __getstate__(self) -> dict[str, object]:
        """A copy, since another thread pickles it while this one may cache a property."""
        return dict(vars(self))


@functools.cache
def _field_names(kind: type) -> list[str]:
    return [each.name for each in dataclasses.fields(kind)]


class _ByValue(pickle.Pickler):
    def persistent_id(self, value: object) -> object:
        kind: type = type(value)
        if kind in PLAIN or isinstance(value, type):
            return None
        if isinstance(value, set | frozenset):
            # The order of a set differs from one process to the next.
            return kind, sorted(map(fingerprint_of, value))
        if isinstance(own := getattr(value, "fingerprint", None), str):
            return kind, own
        if dataclasses.is_dataclass(value):
            # Its __dict__ also holds whichever cached properties were asked for so far.
            return kind, [getattr(value, name) for name in _field_names(kind)]
        return None


@functools.cache
def program_fingerprint() -> str:
    """Changes with Python, a library, or any file of this program."""
    digest = hashlib.sha256(repr([sys.version, _library_versions()]).encode())
    for path in _program_files():
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def _program_files() -> list[Path]:
    found = {path for folder in (PACKAGE, TEMPLATES, STATIC) for path in folder.rglob("*")}
    return sorted(path for path in found if path.is_file() and "__pycache__" not in path.parts)


def _library_versions() -> list[str]:
    needed = [line for line in metadata.requires("rt-monitor") or [] if ";" not in line]
    return [metadata.version(re.split(r"[^\w.-]", line)[0]) for line in needed]


# An entry holds a checksum, the length of the pickled result, that result, and then the files that
# the job made. So a build can learn which files there are without reading them.

HEADER = struct.Struct("<32sQ")
# Long enough for two sites to share the cache, too short to pile up night after night.
KEEP_UNUSED_SECONDS = 12 * 3600
MOST_UNUSED_BYTES = 10**9

# For each name: the file's checksum, its size, and how far before the entry's end it starts.
FileIndex = dict[str, tuple[str, int, int]]


@dataclass(frozen=True)
class StoredFile:
    """A file in the cache. `bytes()` reads it."""

    checksum: str
    size: int
    entry: Path
    from_end: int
    remake: Callable[[], bytes]

    def __len__(self) -> int:
        return self.size

    def __bytes__(self) -> bytes:
        with contextlib.suppress(OSError), self.entry.open("rb") as stored:
            stored.seek(-self.from_end, os.SEEK_END)
            if checksum_of(content := stored.read(self.size)) == self.checksum:
                return content
        return self.remake()


Content = bytes | StoredFile


def checksum_of(content: Content) -> str:
    if isinstance(content, StoredFile):
        return content.checksum
    return hashlib.sha256(content).hexdigest()[:24]


def store_result(call: Callable[[], object], entry: Path) -> bytes:
    pickled = pickle.dumps(call(), pickle.HIGHEST_PROTOCOL)
    _write(entry, pickled, [])
    return pickled


def store_files(call: Callable[[], Mapping[str, bytes]], entry: Path) -> Mapping[str, bytes]:
    files = call()
    _write(entry, pickle.dumps(_index(files)), reversed(list(files.values())))
    return files


def _index(files: Mapping[str, bytes]) -> FileIndex:
    starts = accumulate(map(len, files.values()))
    return {
        name: (checksum_of(content), len(content), start)
        for (name, content), start in zip(files.items(), starts, strict=True)
    }


def _write(entry: Path, pickled: bytes, files: Iterable[bytes]) -> None:
    header = HEADER.pack(hashlib.sha256(pickled).digest(), len(pickled))
    draft = entry.with_suffix(f".{uuid.uuid4().hex}")
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stored:
            stored.writelines([header, pickled, *files])
        draft.replace(entry)
    except OSError:
        # A cache that cannot be written costs time, but not the build.
        with contextlib.suppress(OSError):
            draft.unlink()


def read_pickled(entry: Path) -> bytes | None:
    """None if the entry is missing or damaged."""
    with contextlib.suppress(OSError, struct.error), entry.open("rb") as stored:
        checksum, length = HEADER.unpack(stored.read(HEADER.size))
        pickled = stored.read(min(length, os.fstat(stored.fileno()).st_size))
        if hashlib.sha256(pickled).digest() == checksum:
            return pickled
    return None


def mark_used(entry: Path) -> bool:
    """Whether the entry exists."""
    try:
        os.utime(entry)
    except OSError:
        return os.access(entry, os.R_OK)
    return True


def prune(cache: Path, used: Iterable[str]) -> None:
    """Of the entries that this build did not use, keeps only the newest."""
    kept_bytes = 0
    for status, entry in sorted(_others(cache, set(used)), key=lambda pair: -pair[0].st_mtime):
        kept_bytes += status.st_size
        if kept_bytes > MOST_UNUSED_BYTES or time.time() - status.st_mtime > KEEP_UNUSED_SECONDS:
            with contextlib.suppress(OSError):
                entry.unlink()


def _others(cache: Path, used: set[str]) -> Iterable[tuple[os.stat_result, Path]]:
    for entry in cache.glob("*"):
        with contextlib.suppress(OSError):
            if entry.name not in used:
                yield entry.stat(), entry
