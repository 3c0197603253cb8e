"""A client written from the protocol alone, and runs for it to watch. All of it is on loopback."""

import json
import socket
import struct
import threading
import time
from concurrent.futures import Future
from xml.etree import ElementTree

import pytest

from feelway.missions import load
from feelway.skills import skill

zmq = pytest.importorskip("zmq")


def free_ports():
    """A port whose next is free too."""
    while True:
        with socket.socket() as first, socket.socket() as second:
            first.bind(("127.0.0.1", 0))
            try:
                second.bind(("127.0.0.1", (port := first.getsockname()[1]) + 1))
            except (OSError, OverflowError):
                continue
            return port


class Watcher:
    """Starts a run, in which the skill `hold` runs until `go`, and talks to it."""

    def __init__(self):
        self.port, self._context, self._go = free_ports(), zmq.Context(), threading.Event()
        self._abandon, self._result = threading.Event(), Future()
        self._thread = None

        @skill
        async def hold(robot, for_ever: bool = False) -> None:
            while for_ever or not self._go.is_set():
                if self._abandon.is_set():
                    raise KeyboardInterrupt
                await robot.next_tick()

        self.hold = hold

    def start(self, mission, skills=(), **options):
        loaded = load(mission, skills=[self.hold, *skills])

        def run():
            try:
                self._result.set_result(loaded.run(**{"groot": self.port, "speed": 20, **options}))
            except BaseException as error:
                self._result.set_exception(error)

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        self.requests, self.news = self._context.socket(zmq.REQ), self._context.socket(zmq.SUB)
        self.news.subscribe(b"")
        for offset, each in enumerate((self.requests, self.news)):
            each.rcvtimeo, each.reconnect_ivl = 20_000, 10
            each.connect(f"tcp://127.0.0.1:{self.port + offset}")
        while not self._listens() and self._thread.is_alive():
            time.sleep(0.01)
        if self._result.done():
            self._result.result()
        self.tree = ElementTree.fromstring(self.ask("T"))
        return self

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port + 1)) == 0

    def send(self, *frames):
        self.requests.send_multipart(frames)
        return self.requests.recv_multipart()

    def ask(self, letter, body=None):
        """The answer's frame, or None if it has none. An error is raised as a ValueError."""
        header = struct.pack("<BcI", 2, letter.encode(), 77)
        body = body if isinstance(body, bytes | None) else json.dumps(body).encode()
        first, *rest = self.send(header, *([] if body is None else [body]))
        if first == b"error":
            raise ValueError(rest[0].decode())
        assert (first[:6], len(first)) == (header, 22)
        return rest[0] if rest else None

    def uid(self, name):
        return next(
            int(each.get("_uid"))
            for each in self.tree.iter()
            if each.get("_uid") and each.get("name") == name
        )

    def status(self, name):
        return dict(struct.iter_unpack("<HB", self.ask("S")))[self.uid(name)]

    def until(self, name, status):
        deadline = time.monotonic() + 20
        while self.status(name) != status:
            assert time.monotonic() < deadline, f"{name} never had the status {status}"
            time.sleep(0.005)

    def hook(self, name, mode="break", status="SKIPPED", position=0, once=False):
        hook = {"uid": self.uid(name), "position": position, "mode": int(mode == "replace"), "once": once}
        self.ask("I", {**hook, "enabled": True, "desired_status": status})

    def unlock(self, name, status="SKIPPED", position=0, remove=True):
        self.ask(
            "U",
            {
                "uid": self.uid(name),
                "position": position,
                "desired_status": status,
                "remove_when_done": remove,
            },
        )

    def reached(self):
        header, uid = self.news.recv_multipart()
        assert (len(header), header[:2]) == (6, b"\x02N")
        return int(uid)

    def go(self):
        time.sleep(0.05)  # A subscriber hears nothing until it has joined.
        self._go.set()

    def result(self):
        self.go()
        return self._result.result(30)

    def close(self):
        self._abandon.set()
        if self._thread:
            self._thread.join(30)
        self._context.destroy(linger=0)


@pytest.fixture
def watcher(monkeypatch):
    monkeypatch.setattr("feelway.missions.groot.publisher.FAREWELL", 0.05)
    yield (watcher := Watcher())
    watcher.close()
