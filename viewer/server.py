"""The live page's HTTP server. It listens on loopback alone, and trusts no other site in the browser."""

import json
import secrets
import threading
import time
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from feelway.formats.errors import InputError
from feelway.viewer.gate import Gate

TOKEN_HEADER = "X-Feelway-Token"
MAX_REQUEST_BYTES = 1_000_000
#: A request for news is answered after this long, which paces a page with no timer of its own: browsers
#: slow the timers of a hidden tab, and it would seem to have gone.
NEWS_DELAY = 0.04
#: How long closing waits for replies that are on their way.
LAST_REPLIES = 0.5


class LiveServer(ThreadingTCPServer):
    """Serves from its own threads until `close`.

    | Request | Answer |
    |---|---|
    | `GET /` | The page |
    | `GET /news/N` | The batches from number N on, and how the run stands |
    | `POST /pause`, `/resume`, `/step`, `/breakpoints` | Controls the run, given the token |
    """

    daemon_threads = True

    def __init__(self, page: str, news: Callable[[int], bytes], gate: Gate) -> None:
        try:
            super().__init__(("127.0.0.1", 0), _Handler)
        except OSError as error:
            raise InputError(f"cannot serve the live page on 127.0.0.1: {error.strerror or error}") from None
        port = self.server_address[1]
        self.page, self.news, self.gate = page.encode(), news, gate
        self.token = secrets.token_urlsafe(18)
        self.hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        self.replying: set[object] = set()
        # Browsers send a fragment to no one, so the token stays out of logs and referrers.
        self.url = f"http://127.0.0.1:{port}/#token={self.token}"
        threading.Thread(target=self.serve_forever, args=(0.05,), name="feelway-live", daemon=True).start()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that goes away in mid-reply is no news."""

    def close(self) -> None:
        """Stop listening."""
        self.shutdown()
        self.server_close()
        deadline = time.monotonic() + LAST_REPLIES
        while self.replying and time.monotonic() < deadline:
            time.sleep(0.01)


class _Handler(BaseHTTPRequestHandler):
    server: LiveServer
    timeout = 10

    def do_GET(self) -> None:
        if not self._from_our_page():
            return
        since = self.path.removeprefix("/news/")
        if self.path == "/":
            self._reply(HTTPStatus.OK, self.server.page, "text/html")
        elif since.isdecimal() and len(since) < 16:
            if self._has_token():
                self.server.gate.attend()
            time.sleep(NEWS_DELAY)
            self.server.replying.add(self)
            try:
                self._reply(HTTPStatus.OK, self.server.news(int(since)), "application/json")
            finally:
                self.server.replying.discard(self)
        else:
            self._reply(HTTPStatus.NOT_FOUND, b"There is no such page.")

    def do_POST(self) -> None:
        if not self._from_our_page():
            return
        gate = self.server.gate
        if not gate.controllable or not self._has_token():
            self._reply(
                HTTPStatus.FORBIDDEN, b"Control needs the address that Feelway printed, token and all."
            )
            return
        commands: dict[str, Callable[[], None]] = {
            "/pause": gate.pause,
            "/resume": gate.resume,
            "/step": gate.step,
            "/breakpoints": lambda: gate.break_at(self._node_numbers()),
        }
        if self.path not in commands:
            self._reply(HTTPStatus.NOT_FOUND, b"There is no such command.")
            return
        try:
            gate.attend()
            commands[self.path]()
        except (ValueError, RecursionError):
            self._reply(HTTPStatus.BAD_REQUEST, b"Breakpoints are a JSON list of node numbers.")
        else:
            self._reply(HTTPStatus.OK, b"Done.")

    def _node_numbers(self) -> list[int]:
        length = int(self.headers.get("Content-Length", 0))
        numbers = json.loads(self.rfile.read(length)) if 0 < length <= MAX_REQUEST_BYTES else None
        if not isinstance(numbers, list) or not all(isinstance(number, int) for number in numbers):
            raise ValueError(numbers)
        return numbers

    def _from_our_page(self) -> bool:
        """Host shuts out a name that has been pointed at loopback, and Origin another site's scripts."""
        host = self.headers.get("Host")
        if host in self.server.hosts and self.headers.get("Origin") in (None, f"http://{host}"):
            return True
        self._reply(HTTPStatus.FORBIDDEN, b"Open the address that Feelway printed.")
        return False

    def _has_token(self) -> bool:
        return secrets.compare_digest(self.headers.get(TOKEN_HEADER, "").encode(), self.server.token.encode())

    def _reply(self, status: HTTPStatus, body: bytes, kind: str = "text/plain") -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal belongs to the run."""
