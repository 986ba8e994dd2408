"""Finds out quickly whether there is a network at all."""

import socket
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, as_completed
from contextlib import suppress
from functools import partial
from typing import TypeVar

import requests
import urllib3

T = TypeVar("T")


def any_reachable(urls: Iterable[str], seconds: float, pause: float) -> bool:
    """Whether any of the hosts, or the proxy before it, takes a connection within `seconds`."""
    addresses = {_first_hop(url) for url in urls}
    probes = [in_background(partial(_answers, address, seconds, pause)) for address in addresses]
    try:
        return any(probe.result() for probe in as_completed(probes, seconds))
    except TimeoutError:
        return False


def _answers(address: tuple[str, int], seconds: float, pause: float) -> bool:
    for wait in (0, pause, 2 * pause):
        time.sleep(wait)
        # A third of the time each, so that a dead IPv6 route leaves some for IPv4.
        with suppress(OSError, UnicodeError), socket.create_connection(address, seconds / 3):
            return True
    return False


def _first_hop(url: str) -> tuple[str, int]:
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    parts = urllib3.util.parse_url(proxy or url)
    return (parts.host or "").strip("[]"), parts.port or (443 if parts.scheme == "https" else 80)


def in_background(task: Callable[[], T]) -> Future[T]:
    """Unlike an executor's thread, this one does not keep the program alive if it hangs."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(task())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
