"""Fetches one file over HTTP, within limits of time and size."""

import gzip
import threading
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit

import requests
import urllib3

from site_builder.ingest.download.network import any_reachable, in_background
from site_builder.model.errors import MonitorError
from site_builder.model.limits import MAX_FILE_BYTES

_HEADERS = {"User-Agent": "rt-monitor"}
_PASSING_STATUSES = {408, 429, 500, 502, 503, 504}
_CHUNK_BYTES = 1 << 18


@dataclass(frozen=True)
class DownloadLimits:
    """How long to try, in seconds. `deadline` covers one file with all its attempts."""

    network: float = 6
    connect: float = 5
    silence: float = 15
    deadline: float = 180
    attempts: int = 3
    first_pause: float = 0.5
    longest_pause: float = 60
    max_bytes: int = MAX_FILE_BYTES


LIMITS = DownloadLimits()


@dataclass(frozen=True)
class Validators:
    """What lets a server answer that a file has not changed."""

    etag: str = ""
    last_modified: str = ""

    def headers(self) -> dict[str, str]:
        if self.etag:
            return {"If-None-Match": self.etag}
        return {"If-Modified-Since": self.last_modified} if self.last_modified else {}


class DownloadError(MonitorError):
    """A file did not arrive whole."""


class _PassingError(DownloadError):
    """Another attempt may succeed, after the pause that the server asked for."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


class _UnreachableError(_PassingError):
    """No connection came about, which the host's other files would meet as well."""


class Downloader:
    """Fetches files from `urls`, and remembers which of their hosts cannot be reached."""

    def __init__(self, urls: Iterable[str]) -> None:
        self._unprobed = list(urls)
        self._unreachable: dict[str, str] = {}
        self._session = requests.Session()
        self._session.headers.update(_HEADERS)

    def close(self) -> None:
        self._session.close()

    def fetch(
        self, url: str, target: Path, known: Validators, compressed: bool = True
    ) -> Validators | None:
        """Writes the file to `target`, or returns None if it is still the `known` one."""
        self._probe_network()
        self._session.headers["Accept-Encoding"] = "gzip" if compressed else "identity"
        if cause := self._unreachable.get(_host(url)):
            raise DownloadError(cause)
        try:
            return self._fetch_with_retries(url, target, known)
        except _UnreachableError as error:
            self._unreachable[_host(url)] = str(error)
            raise

    def _probe_network(self) -> None:
        # A network that swallows packets would otherwise cost every time-out in turn.
        urls, self._unprobed = self._unprobed, []
        if urls and not any_reachable(urls, LIMITS.network, LIMITS.first_pause):
            self._unreachable = {_host(url): f"no connection to {_host(url)}" for url in urls}

    def _fetch_with_retries(self, url: str, target: Path, known: Validators) -> Validators | None:
        deadline = time.monotonic() + LIMITS.deadline
        for attempt in range(LIMITS.attempts - 1):
            try:
                return self._attempt(url, target, known, deadline)
            except _PassingError as error:
                pause = max(error.pause, LIMITS.first_pause * 4**attempt)
                if pause > min(LIMITS.longest_pause, deadline - time.monotonic()):
                    raise
                time.sleep(pause)
        return self._attempt(url, target, known, deadline)

    def _attempt(
        self, url: str, target: Path, known: Validators, deadline: float
    ) -> Validators | None:
        with self._request(url, known, deadline) as response:
            if response.status_code == HTTPStatus.NOT_MODIFIED and known.headers():
                return None
            _require_success(response)
            _save_body(response, target, deadline)
            headers = response.headers
            return Validators(headers.get("ETag", ""), headers.get("Last-Modified", ""))

    def _request(self, url: str, known: Validators, deadline: float) -> requests.Response:
        timeout = (LIMITS.connect, LIMITS.silence)
        # The time-outs of requests cover neither the resolver nor headers that trickle in.
        answer = in_background(
            lambda: self._session.get(url, headers=known.headers(), timeout=timeout, stream=True)
        )
        try:
            return answer.result(deadline - time.monotonic())
        except TimeoutError:
            raise _too_slow() from None
        except (requests.RequestException, ValueError) as error:
            raise _explain(error, url) from None


def _explain(error: Exception, url: str) -> DownloadError:
    if isinstance(error, requests.exceptions.SSLError):
        return _UnreachableError(f"no trusted connection to {_host(url)}")
    if isinstance(error, requests.ReadTimeout):
        return _stalled()
    if not isinstance(error, requests.ConnectionError):
        return DownloadError(f"the request to {_host(url)} failed ({type(error).__name__})")
    if error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError):
        return _UnreachableError(f"no connection to {_host(url)}")
    return _PassingError("the server hung up without an answer")


def _require_success(response: requests.Response) -> None:
    if response.status_code == HTTPStatus.OK:
        return
    cause = f"the server answered HTTP {response.status_code}"
    if response.status_code not in _PASSING_STATUSES:
        raise DownloadError(cause)
    pause = 0.0
    with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        pause = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    raise _PassingError(f"{cause} and asked to wait {pause:.0f} s" if pause else cause, pause)


def _save_body(response: requests.Response, target: Path, deadline: float) -> None:
    if _declared_size(response) > LIMITS.max_bytes:
        raise _too_large()
    # A body that trickles in never meets the time-out, so a timer hangs up on it.
    timer = threading.Timer(deadline - time.monotonic(), _hang_up, [response])
    timer.start()
    try:
        whole = _copy_body(response, target)
    except urllib3.exceptions.ReadTimeoutError:
        raise _stalled() from None
    except (urllib3.exceptions.HTTPError, EOFError, zlib.error, gzip.BadGzipFile):
        whole = False
    finally:
        timer.cancel()
    if time.monotonic() >= deadline:
        raise _too_slow()
    if not whole:
        raise _PassingError("the download was cut short")


def _copy_body(response: requests.Response, target: Path) -> bool:
    """Whether the body seems whole. One that breaks off before its declared end raises."""
    # urllib3's own decoder does not mind a gzip stream that lacks its end.
    zipped = "gzip" in response.headers.get("Content-Encoding", "").lower()
    body = gzip.GzipFile(fileobj=response.raw, mode="rb") if zipped else response.raw
    last_byte = b"\n"
    with target.open("wb") as file:
        while chunk := body.read(_CHUNK_BYTES):
            if file.tell() + len(chunk) > LIMITS.max_bytes:
                raise _too_large()
            file.write(chunk)
            last_byte = chunk[-1:]
    has_declared_end = zipped or response.raw.chunked or "Content-Length" in response.headers
    return has_declared_end or last_byte == b"\n"


def _declared_size(response: requests.Response) -> int:
    return response.raw.length_remaining or 0


def _hang_up(response: requests.Response) -> None:
    with suppress(OSError, ValueError, RuntimeError):  # The body may have ended just now.
        response.raw.shutdown()


def _stalled() -> DownloadError:
    return _PassingError(f"the server sent nothing for {LIMITS.silence:g} s")


def _too_slow() -> DownloadError:
    return DownloadError(f"the download did not end within {LIMITS.deadline:g} s")


def _too_large() -> DownloadError:
    return DownloadError(f"the download is larger than {LIMITS.max_bytes / 1e6:g} MB")


def _host(url: str) -> str:
    # Messages are published, so they leave out a password in the address.
    return urlsplit(url).netloc.rpartition("@")[2]
