"""An HTTP server on 127.0.0.1 that serves a folder, records requests, and misbehaves on demand.

with Mirror(folder) as mirror:
    mirror.script("cases.csv", status(500), cut_short(100))  # then the file itself
    mirror.always("deaths.csv", stall())
"""

import gzip
import hashlib
import socket
import threading
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote


@dataclass
class Request:
    name: str
    headers: dict
    status: int | None = None


class Mirror:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.requests = []
        self.closing = threading.Event()
        self._scripts, self._standing = {}, {}
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.mirror = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def script(self, name, *replies):
        """Answers the next requests for this file with these replies, one each."""
        self._scripts[name] = list(replies)

    def always(self, name, reply):
        self._standing[name] = reply

    def heal(self):
        self._scripts.clear()
        self._standing.clear()

    def statuses(self, name):
        return [request.status for request in self.requests if request.name == name]

    def next_reply(self, name):
        script = self._scripts.get(name)
        return script.pop(0) if script else self._standing.get(name, the_file)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.mirror = self.server.mirror
        self.record = Request(Path(unquote(self.path)).name, dict(self.headers))
        self.file = self.mirror.folder / self.record.name
        self.mirror.requests.append(self.record)
        with suppress(ConnectionError):
            self.mirror.next_reply(self.record.name)(self)

    def do_POST(self):
        self.do_GET()

    def begin(self, code, headers):
        self.record.status = code
        self.send_response(code)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()

    def log_message(self, *arguments):
        pass


def the_file(handler):
    """Like raw.githubusercontent.com: gzip, and an ETag that is honoured."""
    if not handler.file.is_file():
        return status(404)(handler)
    content = handler.file.read_bytes()
    headers = {"ETag": f'"{hashlib.sha256(content).hexdigest()}"'}
    if handler.headers.get("If-None-Match") == headers["ETag"]:
        return handler.begin(304, headers)
    if "gzip" in handler.headers.get("Accept-Encoding", ""):
        content, headers["Content-Encoding"] = gzip.compress(content, 1), "gzip"
    return body(content, headers)(handler)


def body(content, headers=None, code=200):
    def reply(handler):
        handler.begin(code, {"Content-Length": len(content), **(headers or {})})
        handler.wfile.write(content)

    return reply


def status(code, retry_after=None):
    return body(b"", {} if retry_after is None else {"Retry-After": retry_after}, code)


def cut_short(length, declared=True):
    """Hangs up after `length` bytes of the file, whose full length is `declared` or not."""

    def reply(handler):
        content = handler.file.read_bytes()
        handler.begin(200, {"Content-Length": len(content)} if declared else {})
        handler.wfile.write(content[:length])

    return reply


def stall(after_headers=False):
    def reply(handler):
        if after_headers:
            handler.begin(200, {"Content-Length": 1000})
        handler.mirror.closing.wait()

    return reply


def endless(chunk=b"0,0,0,0\n" * 8192, pause=0.0):
    def reply(handler):
        handler.begin(200, {})
        while not handler.mirror.closing.wait(pause):
            handler.wfile.write(chunk)

    return reply


def closed_port_url():
    """An address on 127.0.0.1 where nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{holder.getsockname()[1]}"
