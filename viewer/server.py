"""The live page's HTTP server."""

import time
from collections.abc import Callable
from http import HTTPStatus

from feelway.viewer.gate import Gate
from feelway.viewer.loopback import GuardedHandler, LoopbackServer

MAX_REQUEST_BYTES = 1_000_000
#: A request for news is answered after this long, which paces a page with no timer of its own: browsers
#: slow the timers of a hidden tab, and it would seem to have gone.
NEWS_DELAY = 0.04
#: How long closing waits for replies that are on their way.
LAST_REPLIES = 0.5


class LiveServer(LoopbackServer):
    """Serves from its own threads until `close`.

    | Request | Answer |
    |---|---|
    | `GET /` | The page |
    | `GET /news/N` | The batches from number N on, and how the run stands |
    | `POST /pause`, `/resume`, `/step`, `/breakpoints` | Controls the run, given the token |
    """

    def __init__(self, page: str, news: Callable[[int], bytes], gate: Gate) -> None:
        super().__init__(_Handler, "the live page")
        self.page, self.news, self.gate = page.encode(), news, gate
        self.replying: set[object] = set()
        self.start()

    def close(self) -> None:
        super().close()
        deadline = time.monotonic() + LAST_REPLIES
        while self.replying and time.monotonic() < deadline:
            time.sleep(0.01)


class _Handler(GuardedHandler):
    server: LiveServer

    def do_GET(self) -> None:
        if not self.is_from_our_page():
            return
        since = self.path.removeprefix("/news/")
        if self.path == "/":
            self.reply(HTTPStatus.OK, self.server.page, "text/html")
        elif since.isdecimal() and len(since) < 16:
            if self.has_token():
                self.server.gate.attend()
            time.sleep(NEWS_DELAY)
            self.server.replying.add(self)
            try:
                self.reply(HTTPStatus.OK, self.server.news(int(since)), "application/json")
            finally:
                self.server.replying.discard(self)
        else:
            self.reply(HTTPStatus.NOT_FOUND, b"There is no such page.")

    def do_POST(self) -> None:
        if not self.is_from_our_page():
            return
        gate = self.server.gate
        if not gate.controllable or not self.has_token():
            self.reply(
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
            self.reply(HTTPStatus.NOT_FOUND, b"There is no such command.")
            return
        try:
            gate.attend()
            commands[self.path]()
        except (ValueError, RecursionError):
            self.reply(HTTPStatus.BAD_REQUEST, b"Breakpoints are a JSON list of node numbers.")
        else:
            self.reply(HTTPStatus.OK, b"Done.")

    def _node_numbers(self) -> list[int]:
        numbers = self.read_json(MAX_REQUEST_BYTES)
        if not isinstance(numbers, list) or not all(isinstance(number, int) for number in numbers):
            raise ValueError(numbers)
        return numbers
