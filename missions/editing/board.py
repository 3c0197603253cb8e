"""What the page is told: a few named parts, each sent again whole when it changes."""

import json
import threading
from typing import Any


class Board:
    def __init__(self) -> None:
        self.version = 0
        self._parts: dict[str, tuple[int, bytes]] = {}
        self._changed = threading.Condition()

    def post(self, **parts: Any) -> None:
        """The parts of one call reach the page together."""
        encoded = {
            name: json.dumps(part, separators=(",", ":"), default=vars).encode()
            for name, part in parts.items()
        }
        with self._changed:
            self.version += 1
            for name, text in encoded.items():
                if name not in self._parts or self._parts[name][1] != text:
                    self._parts[name] = self.version, text
            self._changed.notify_all()

    def news(self, since: int, patience: float) -> bytes:
        """The parts that have changed since a version, as JSON. If it is the latest, waits for the next."""
        with self._changed:
            self._changed.wait_for(lambda: self.version != since, patience)
            parts = [
                b'"%b":%b,' % (name.encode(), text) for name, (at, text) in self._parts.items() if at > since
            ]
            return b'{%b"version":%d}' % (b"".join(parts), self.version)
