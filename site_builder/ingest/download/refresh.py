"""The best copy of each wanted file, from the cache alone or after asking its publisher."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote

import urllib3
from filelock import Timeout

from site_builder.ingest.download.cache import (
    Cache,
    Entry,
    LocalFile,
    digest,
    write_withdrawn,
)
from site_builder.ingest.download.fetch import Downloader, DownloadError, Validators
from site_builder.ingest.sources.publisher import Copy, FileContent, RemoteFile
from site_builder.ingest.vetting import (
    AGREEING_RELEASES,
    ImplausibleError,
    Placer,
    Release,
    agree,
    compare,
    drops_history,
    is_believed,
    release_of,
    withdrawn_from,
    without_future,
)
from site_builder.model.errors import MonitorError

Copies = dict[RemoteFile, Copy]
Announce = Callable[[str], None]


def read_all(files: Sequence[RemoteFile], cache: Cache, announce: Announce) -> Copies:
    return _each(files, cache.read, announce)


def refresh_all(
    files: Sequence[RemoteFile],
    cache: Cache,
    mirror: str | None,
    accept: frozenset[str],
    place: Placer,
    announce: Announce,
) -> Copies:
    _require_web_address(mirror)
    with ExitStack() as stack:
        try:
            stack.enter_context(cache.writing())
        except OSError as error:
            cause = "another build holds it" if isinstance(error, Timeout) else error.strerror
            return _each(files, lambda file: _unrefreshed(file, cache.read(file), cause), announce)
        urls = (address(one, mirror) for one in files if not one.declared.path)
        downloader = stack.enter_context(closing(Downloader(urls)))
        return _each(files, Refresher(cache, downloader, mirror, accept, place).refresh, announce)


def address(file: RemoteFile, mirror: str | None) -> str:
    return f"{mirror.rstrip('/')}/{quote(file.name)}" if mirror else file.declared.url or ""


@dataclass(frozen=True)
class Refresher:
    """`accept` holds the keys of the sources whose files may have shrunk."""

    cache: Cache
    downloader: Downloader
    mirror: str | None
    accept: frozenset[str]
    place: Placer

    def refresh(self, file: RemoteFile) -> Copy:
        cached = self.cache.read(file)
        if file.declared.path:
            with suppress(OSError):
                self.cache.note_seen(file, cached.seen)
            return cached
        last_good = None if cached.altered or cached.content is None else cached
        staged = self.cache.staging / file.name
        try:
            if file.source in self.accept:
                write_withdrawn(file, {}, self.cache.folder, self.cache.staging)
                last_good = last_good and replace(last_good, withdrawn={})
            if last_good and self._is_final(file):
                return cached
            return self._newest(file, staged, last_good)
        except DownloadError as error:
            return replace(cached, problem=f"{file.name}: {error}", fault="unreachable")
        except ImplausibleError as error:
            return replace(cached, problem=str(error), fault="implausible")
        except MonitorError as error:
            return replace(cached, problem=str(error), fault="unreadable")
        except OSError as error:
            problem = f"{file.name}: it cannot be stored ({error.strerror})"
            return replace(cached, problem=problem, fault="not-stored")
        finally:
            with suppress(OSError):  # A refused file must not take the next one's space.
                staged.unlink()

    def _is_final(self, file: RemoteFile) -> bool:
        pin = file.declared.sha256
        return file.declared.closed and (not pin or pin == digest(self.cache.folder / file.name))

    def _newest(self, file: RemoteFile, staged: Path, last_good: Copy | None) -> Copy:
        url = address(file, self.mirror)
        # Validators hold for one address only. It is stored as a hash: it may hold a password.
        origin = hashlib.sha256(url.encode()).hexdigest()
        entry = self.cache.entries.get(file.name)
        known = Validators()
        if last_good and entry and entry.origin == origin:
            known = Validators(entry.etag, entry.last_modified)
        copy = last_good or Copy()
        if fetched := self.downloader.fetch(url, staged, known, file.declared.gzip):
            local = LocalFile(file, staged, digest(staged))
            if not last_good or local.sha256 != digest(self.cache.folder / file.name):
                copy = self._vetted(local, last_good)
            record = fetched.etag, fetched.last_modified, copy.seen, copy.revised, copy.believed
            self.cache.install(staged, Entry(local.sha256, origin, *record))
        self.cache.forget_refused(file)
        return copy

    def _vetted(self, local: LocalFile, last_good: Copy | None) -> Copy:
        file, today, accepted = local.file, self.cache.today, local.file.source in self.accept
        whole = self.cache.content(local)
        if file.declared.sha256 not in ("", local.sha256):
            raise ImplausibleError(f"{file.name}: its SHA-256 is not the expected one")
        content, notices = without_future(file, whole, today)
        new = self._release(file, Copy(whole, today))
        old = self._release(file, last_good) if last_good else None
        found = compare(new, old)
        if found.loss and not accepted and not self._is_believed(new, old, local.path):
            raise ImplausibleError(
                f"{file.name}: {found.loss}. It is taken once {AGREEING_RELEASES} whole releases "
                f"agree; to take it now, build once with --accept-shrunk {file.source}"
            )
        copy = Copy(content, today, notices=tuple(notices))
        if not accepted:
            copy = replace(copy, believed=found.loss)
        if old and last_good:
            earlier = last_good.withdrawn
            withdrawn = {} if accepted else withdrawn_from(new, old, earlier, self.place)
            write_withdrawn(file, withdrawn, self.cache.folder, self.cache.staging)
            revised = () if found.loss else found.revised
            superseded = last_good if drops_history(new, old) else None
            copy = replace(copy, revised=revised, withdrawn=withdrawn, superseded=superseded)
        return copy

    def _is_believed(self, new: Release, last_good: Release | None, staged: Path) -> bool:
        """If it is not, it waits in the cache for the next release."""
        file = new.file
        releases = [self._release(file, each) for each in self.cache.refused(file)]
        if releases and not agree(releases[-1], new, last_good):
            self.cache.forget_refused(file)
            releases = []
        is_news = not (releases and new.repeats(releases[-1]))
        if is_believed([*releases, new] if is_news else releases, last_good, self.cache.today):
            return True
        if is_news:
            self.cache.refuse(file, staged)
        return False

    def _release(self, file: RemoteFile, copy: Copy) -> Release:
        content = copy.with_future or copy.content or FileContent()
        return release_of(file, content, copy.seen, self.place)


def _each(
    files: Sequence[RemoteFile], copy_of: Callable[[RemoteFile], Copy], announce: Announce
) -> Copies:
    copies = {}
    for file in files:
        announce(file.name)
        copies[file] = copy_of(file)
    return copies


def _require_web_address(mirror: str | None) -> None:
    if not mirror:
        return
    try:
        parts = urllib3.util.parse_url(mirror)
    except ValueError:
        parts = urllib3.util.Url()
    if parts.scheme not in ("http", "https") or not parts.host:
        raise MonitorError(f"--mirror {mirror!r} is no web address; write it as https://host/path")


def _unrefreshed(file: RemoteFile, copy: Copy, cause: str | None) -> Copy:
    if file.declared.path or (file.declared.closed and copy.content is not None):
        return copy
    problem = f"{file.name}: the cache cannot be written ({cause})"
    return replace(copy, problem=problem, fault="not-stored")
