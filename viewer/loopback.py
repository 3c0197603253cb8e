"""An HTTP server for one page of ours. It listens on loopback alone, and trusts no other site."""

import json
import secrets
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from feelway.formats.errors import InputError

TOKEN_HEADER = "X-Feelway-Token"


class LoopbackServer(ThreadingTCPServer):
    """Serves from its own threads, from `start` until `close`. `title` is what messages call the page."""

    daemon_threads = True

    def __init__(self, handler: type["GuardedHandler"], title: str) -> None:
        try:
            super().__init__(("127.0.0.1", 0), handler)
        except OSError as error:
            raise InputError(f"cannot serve {title} on 127.0.0.1: {error.strerror or error}") from None
        port = self.server_address[1]
        self.token = secrets.token_urlsafe(18)
        self.hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        # Browsers send a fragment to no one, so the token stays out of logs and referrers.
        self.url = f"http://127.0.0.1:{port}/#token={self.token}"

    def start(self) -> None:
        threading.Thread(target=self.serve_forever, args=(0.05,), name="feelway-page", daemon=True).start()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that goes away in mid-reply is no news."""

    def close(self) -> None:
        """Stop listening."""
        self.shutdown()
        self.server_close()


class GuardedHandler(BaseHTTPRequestHandler):
    server: LoopbackServer
    timeout = 10

    def is_from_our_page(self) -> bool:
        """Host shuts out a name that has been pointed at loopback, and Origin another site's scripts."""
        host = self.headers.get("Host")
        if host in self.server.hosts and self.headers.get("Origin") in (None, f"http://{host}"):
            return True
        self.reply(HTTPStatus.FORBIDDEN, b"Open the address that Feelway printed.")
        return False

    def has_token(self) -> bool:
        return secrets.compare_digest(self.headers.get(TOKEN_HEADER, "").encode(), self.server.token.encode())

    def read_json(self, most_bytes: int) -> Any:
        """The request's body; None if it has none or too long a one. Raises ValueError or RecursionError."""
        length = int(self.headers.get("Content-Length", 0))
        return json.loads(self.rfile.read(length)) if 0 < length <= most_bytes else None

    def reply(self, status: HTTPStatus, body: bytes, kind: str = "text/plain") -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal belongs to the command."""
