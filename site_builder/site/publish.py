"""Builds the site beside its folder, and swaps it in whole."""

import contextlib
import ctypes
import json
import os
import re
import shutil
import stat
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from site_builder.analysis.job_cache import Content, checksum_of
from site_builder.model.errors import MonitorError

# Lists the files of a build with their checksums. It tells them from the owner's, and a site's
# folder from others.
MANIFEST = ".rt-monitor"
NOT_ON_WINDOWS = re.compile(
    r'[<>:"\\|?*\x00-\x1f]|(^|[ ./])(/|$)|(^|/)(con|prn|aux|nul|com\d|lpt\d)(\.|/|$)', re.IGNORECASE
)


# Paths are strings here: with 20,000 files, pathlib would cost as much as the writing.
class Draft:
    def __init__(self, folder: Path, last: Path) -> None:
        self._folder, self._last = folder, last
        self._last_checksums, self._last_written = _read_manifest(last)
        self._checksums: dict[str, str] = {}
        self._taken: set[str] = set()
        self._subfolders: set[str] = set()

    def add(self, name: str, content: Content) -> None:
        self._take(name)
        self._checksums[name] = checksum_of(content)
        if not (self._is_unchanged(name, len(content)) and self._link(name)):
            self._write(name, bytes(content))

    def finish(self) -> None:
        self._write(MANIFEST, json.dumps(self._checksums, indent=0, sort_keys=True).encode())
        if self._last.exists():
            for name in _leaves(str(self._last)):
                if name not in self._last_checksums:
                    self._carry_over(self._last / name, self._folder / name)
            shutil.copymode(self._last, self._folder)

    def _take(self, name: str) -> None:
        """Every system refuses the same names, so that a site built on one works on all."""
        if NOT_ON_WINDOWS.search(name):
            raise MonitorError(f"{name}: not a file name that every system allows")
        if name.lower() in self._taken:
            raise MonitorError(f"{name}: two files of the site have this name")
        self._taken.add(name.lower())

    def _is_unchanged(self, name: str, size: int) -> bool:
        if self._last_checksums.get(name) != self._checksums[name]:
            return False
        with contextlib.suppress(OSError):
            found = os.lstat(f"{self._last}/{name}")
            # The manifest is written last, so a newer file was edited by hand.
            return found.st_size == size and found.st_mtime_ns <= self._last_written
        return False

    def _link(self, name: str) -> bool:
        """False on a file system without hard links."""
        try:
            os.link(f"{self._last}/{name}", self._place(name))
        except OSError:
            return False
        return True

    def _write(self, name: str, content: bytes) -> None:
        try:
            # A file that is already there could be a link into the published site.
            with Path(self._place(name)).open("xb") as file:
                file.write(content)
        except OSError as error:
            path = self._folder / name
            raise MonitorError(f"{path}: {error.strerror}; the last site is untouched") from None

    def _place(self, name: str) -> str:
        if (subfolder := name.rpartition("/")[0]) not in self._subfolders:
            (self._folder / subfolder).mkdir(parents=True, exist_ok=True)
            self._subfolders.add(subfolder)
        return f"{self._folder}/{name}"

    @staticmethod
    def _carry_over(path: Path, copy: Path) -> None:
        """What the owner added, such as CNAME or .git with its empty folders, lives on."""
        if copy.exists():
            return
        copy.parent.mkdir(parents=True, exist_ok=True)
        if path.is_symlink() or path.is_file():
            shutil.copy2(path, copy, follow_symlinks=False)
        elif path.is_dir():
            copy.mkdir()


def files_written(site: Path) -> set[str]:
    """By the build that made this site."""
    return set(_read_manifest(site)[0])


def _read_manifest(site: Path) -> tuple[dict[str, str], int]:
    """Without a readable list nothing counts as ours, so that nothing of the owner's is lost."""
    try:
        listed = json.loads((site / MANIFEST).read_bytes())
        # An older site's list has the names alone.
        checksums = listed if isinstance(listed, dict) else dict.fromkeys(listed, "")
        return checksums, (site / MANIFEST).stat().st_mtime_ns
    except (OSError, ValueError, TypeError):
        return {}, 0


def _leaves(folder: str, prefix: str = "") -> Iterator[str]:
    """The names of all files, links and empty folders below a folder."""
    with os.scandir(folder) as found:
        entries = list(found)
    if prefix and not entries:
        yield prefix
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from _leaves(entry.path, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name


PLACEHOLDERS = {".gitkeep", ".DS_Store", "Thumbs.db", "desktop.ini"}
RENAME_PAUSES = (0.1, 0.5, 2.0, 5.0, 0.0)


@contextmanager
def claimed(output: Path) -> Iterator[Path]:
    """Holds the folder against other builds, and mends what a killed one left behind."""
    output = output.resolve()
    _refuse_immovable(output)
    _refuse_foreign(output)
    output.parent.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(_beside(output, "lock")).acquire(blocking=False)
    except Timeout:
        raise MonitorError(f"{output}: another build is writing here; wait for it") from None
    with lock:
        _tidy(output)
        try:
            yield output
        finally:
            _tidy(output)


def publish(files: Iterable[tuple[str, Content]], output: Path) -> None:
    """`output` must be claimed. It is untouched until every file is written."""
    _remove(_beside(output, "draft"))
    draft = Draft(_beside(output, "draft"), last=output)
    for name, content in files:
        draft.add(name, content)
    draft.finish()
    _swap(_beside(output, "draft"), output)


def _beside(output: Path, role: str) -> Path:
    return output.with_name(f".{output.name}.{role}")


def _tidy(output: Path) -> None:
    previous = _beside(output, "previous")
    if previous.exists() and not output.exists():
        previous.rename(output)
    for leftover in (_beside(output, "draft"), previous):
        _remove(leftover)


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    # Windows keeps read-only files, such as those in the owner's .git, until they are writable.
    for path in folder.rglob("*"):
        with suppress(OSError):
            if not path.is_symlink():
                path.chmod(path.stat().st_mode | stat.S_IWUSR)
    shutil.rmtree(folder, ignore_errors=True)


def _refuse_immovable(output: Path) -> None:
    if os.path.ismount(output) or Path.cwd().is_relative_to(output):
        raise MonitorError(
            f"{output}: the site replaces its folder, which cannot be a mount point or hold the "
            "current folder; give --output a folder inside it"
        )


def _refuse_foreign(output: Path) -> None:
    if output.exists() and not output.is_dir():
        raise MonitorError(f"{output}: this is a file; give --output a folder")
    held = {path.name for path in output.iterdir()} - PLACEHOLDERS if output.exists() else set()
    if held and MANIFEST not in held:
        raise MonitorError(
            f"{output}: holds files that rt-monitor did not write, such as {min(held)}; "
            "give --output an empty or new folder"
        )


def _swap(draft: Path, output: Path) -> None:
    if not output.exists():
        _rename(draft, output)
    elif not _exchange(draft, output):
        # A kill between these two steps is mended by the next `claimed`.
        _rename(output, _beside(output, "previous"))
        _rename(draft, output)


def _rename(folder: Path, target: Path) -> None:
    """Windows moves no folder while a file in it is open, as in a virus scanner."""
    for pause in RENAME_PAUSES:
        with suppress(PermissionError):
            folder.rename(target)
            return
        time.sleep(pause)
    raise MonitorError(
        f"{folder}: may not be moved, so the last site stays; close what uses it, and build again"
    )


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders in one step, where the system can. Python has no call for it."""
    paths = os.fsencode(first), os.fsencode(second)
    current_folder, swap = -100, 2
    try:
        if sys.platform == "linux":
            call = ctypes.CDLL(None).renameat2
            return bool(call(current_folder, paths[0], current_folder, paths[1], swap) == 0)
        return sys.platform == "darwin" and ctypes.CDLL(None).renamex_np(*paths, swap) == 0
    except AttributeError:
        return False
