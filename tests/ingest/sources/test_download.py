import socket
import threading
from contextlib import closing
from types import SimpleNamespace

import pytest

from site_builder.ingest.download import fetch as download
from site_builder.ingest.download.fetch import Downloader, DownloadError, Validators
from tests.support.mirror import Mirror, body, closed_port_url, cut_short, status
from tests.support.publishers import RSV, WHO


@pytest.fixture
def fetch(newer, tmp_path):
    def run(known=None):
        url = f"{newer.url}/{WHO}"
        with closing(Downloader([url])) as downloader:
            return downloader.fetch(url, tmp_path / WHO, known or Validators())

    return run


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    clock = SimpleNamespace(sleep=taken.append, monotonic=download.time.monotonic)
    monkeypatch.setattr(download, "time", clock)
    return taken


def test_a_file_travels_compressed_and_is_stored_plain(fetch, newer, tmp_path):
    fetch()
    assert newer.requests[0].headers["Accept-Encoding"] == "gzip"
    assert (tmp_path / WHO).read_bytes() == (newer.folder / WHO).read_bytes()


def test_passing_faults_are_retried_after_growing_pauses(fetch, newer, pauses):
    newer.script(WHO, status(503), cut_short(100))
    assert fetch()
    assert len(newer.requests) == 3
    assert 0 < pauses[0] < pauses[1]


def test_a_missing_file_is_asked_for_once(fetch, newer):
    newer.always(WHO, status(404))
    with pytest.raises(DownloadError):
        fetch()
    assert newer.statuses(WHO) == [404]


@pytest.mark.parametrize(
    ("header", "pause"), [("7", 7), ("soon", 0.001), ("Wed, 21 Oct 2015 07:28:00 GMT", 0.001)]
)
def test_retry_after_sets_the_pause(header, pause, fetch, newer, pauses):
    newer.script(WHO, status(429, retry_after=header))
    assert fetch()
    assert pauses == [pause]


def test_a_long_retry_after_is_neither_waited_for_nor_ignored(fetch, newer, pauses):
    newer.script(WHO, status(429, retry_after=61))
    with pytest.raises(DownloadError):
        fetch()
    assert (pauses, newer.statuses(WHO)) == ([], [429])


def test_the_modification_date_serves_where_there_is_no_etag(fetch, newer):
    modified = "Wed, 21 Oct 2015 07:28:00 GMT"
    newer.script(WHO, body(b"a\n", {"Last-Modified": modified}), status(304))
    assert fetch(fetch()) is None
    assert newer.requests[1].headers["If-Modified-Since"] == modified


def test_headers_that_trickle_for_ever_meet_the_deadline(fetch, newer, patience):
    def trickle(handler):
        handler.wfile.write(b"HTTP/1.1 200 OK\r\nServer: ")
        while not newer.closing.wait(0.01):
            handler.wfile.write(b"x")

    patience(deadline=0.1)
    newer.always(WHO, trickle)
    with pytest.raises(DownloadError, match="did not end"):
        fetch()


def test_a_dead_host_is_tried_for_one_file_and_spares_the_others(newer, pauses, tmp_path):
    dead, alive = closed_port_url(), f"{newer.url}/{WHO}"
    with closing(Downloader([dead, alive])) as downloader:
        for name in (WHO, RSV):
            with pytest.raises(DownloadError, match="no connection"):
                downloader.fetch(f"{dead}/{name}", tmp_path / name, Validators())
        assert downloader.fetch(alive, tmp_path / WHO, Validators())
    assert len(pauses) == download.LIMITS.attempts - 1


def test_a_proxy_is_used_where_the_host_itself_is_out_of_reach(newer, night, monkeypatch):
    with Mirror(newer.folder) as proxy:
        monkeypatch.setenv("no_proxy", "unused.invalid")
        monkeypatch.setenv("http_proxy", proxy.url)
        assert night("rki-rsv", mirror=closed_port_url()).sources["rki-rsv"].state == "fresh"


def test_without_a_network_every_source_is_missing(night, tmp_path):
    mirror = closed_port_url().replace("//", "//owner:secret@")
    dataset = night("jhu", "who", "rki", cache=tmp_path / "new", mirror=mirror)
    assert {source.state for source in dataset.sources.values()} == {"missing"}
    assert all("no connection to 127.0.0.1" in s.problem for s in dataset.sources.values())
    assert not dataset.series
    assert not dataset.places


@pytest.mark.parametrize("hangs", [False, True])
def test_a_dead_resolver_is_not_asked_for_each_file(hangs, night, patience, monkeypatch, tmp_path):
    asked, released = [], threading.Event()

    def resolve(*question):
        asked.append(question)
        if hangs:
            released.wait()
        raise socket.gaierror(socket.EAI_AGAIN, "no answer")

    patience(network=0.1)
    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    dataset = night("jhu", "who", "rki", cache=tmp_path / "new")
    released.set()
    assert {source.state for source in dataset.sources.values()} == {"missing"}
    assert 1 <= len(asked) <= 3
