"""ROS 2 runs only where `.ci/ros2` has cut it off from every robot. Anywhere else these tests skip."""

import importlib.util
import itertools
import json
import os
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

PEERS = Path(__file__).parent / "peers"
#: How long anything may take, in seconds. Only a test that fails waits for it.
PATIENCE = 120.0

_tests = itertools.count()


def pytest_collection_modifyitems(items):
    """The longest test begins first, so that the others run beside it."""
    items.sort(key=lambda item: "through_serve" not in item.name or "groping" not in item.name)


def _why_not():
    if importlib.util.find_spec("rclpy") is None:
        return "there is no rclpy here"
    mounts = Path("/proc/self/mounts")
    if not (mounts.exists() and "feelway-ros2 /dev/shm " in mounts.read_text()):
        return "shared memory is not private here, so a test could reach a robot"
    up = [name for _, name in socket.if_nameindex() if _is_up(name)]
    return None if up == ["lo"] else "this is no network namespace with loopback alone"


def _is_up(interface):
    import fcntl

    with socket.socket() as any_socket:
        flags = fcntl.ioctl(any_socket, 0x8913, interface.encode().ljust(40, b"\0"))  # SIOCGIFFLAGS
    return bool(int.from_bytes(flags[16:18], sys.byteorder) & 1)


@pytest.fixture(scope="session", autouse=True)
def _isolated():
    if reason := _why_not():
        give_up = pytest.fail if os.environ.get("FEELWAY_REQUIRE_ROS2") else pytest.skip
        give_up(f"{reason}: run these with .ci/ros2")


@pytest.fixture(autouse=True)
def ros_domain(_isolated, monkeypatch):
    """A domain of this test's own, which its processes inherit."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
    domain = 1 + worker % 10 * 10 + next(_tests) % 10
    monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
    return domain


def _wait_until(reached, what="a condition", details=str):
    end = time.monotonic() + PATIENCE
    while not (found := reached()):
        if time.monotonic() > end:
            pytest.fail(f"waited {PATIENCE:g} s for {what}\n{details()}")
        time.sleep(0.01)
    return found


@pytest.fixture(scope="session")
def wait_until():
    """`wait_until(condition, what)` returns the condition's first true value."""
    return _wait_until


class Peer:
    """Another process. It is told things in lines of JSON, and tells of events in the same way.

    Attributes:
        events: Each line of its standard output that is a JSON object.
        lines: All else that it has written, on either stream.
    """

    def __init__(self, *arguments, cwd=None):
        self.events, self.lines = [], []
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen(
            [sys.executable, "-u", *map(str, arguments)], text=True, cwd=cwd, **pipes
        )
        self._readers = [
            threading.Thread(target=self._read, args=(stream,), daemon=True)
            for stream in (self.process.stdout, self.process.stderr)
        ]
        for reader in self._readers:
            reader.start()

    @property
    def output(self):
        return "".join(self.lines)

    def tell(self, **message):
        print(json.dumps(message), file=self.process.stdin, flush=True)

    def heard(self, event, **fields):
        """The events so far that have `"event": event` and these fields."""
        return [each for each in list(self.events) if {"event": event, **fields}.items() <= each.items()]

    def wait_for(self, event, **fields):
        """The first such event. It fails if the process ends without one."""
        return self._wait(lambda: self.heard(event, **fields), f"the event {event} {fields or ''}")[0]

    def wait_for_text(self, text):
        self._wait(lambda: text in self.output, f"the text {text!r}")

    def finish(self):
        """Its exit code, once it has ended by itself."""
        _wait_until(self._ended, "a process to end", lambda: self.output)
        return self.process.returncode

    def kill(self):
        self.process.kill()
        self.finish()

    def close(self):
        self.kill()
        for stream in (self.process.stdin, self.process.stdout, self.process.stderr):
            stream.close()

    def _ended(self):
        return self.process.poll() is not None and not any(each.is_alive() for each in self._readers)

    def _wait(self, found, what):
        _wait_until(lambda: found() or self._ended(), what, lambda: self.output)
        return found() or pytest.fail(f"the process ended without {what}\n{self.output}")

    def _read(self, stream):
        for line in stream:
            try:
                event = json.loads(line) if stream is self.process.stdout else None
            except ValueError:
                event = None
            if isinstance(event, dict):
                self.events.append(event)
            else:
                self.lines.append(line)


@pytest.fixture(scope="session")
def peer_class():
    """For a process that outlives one test."""
    return Peer


@pytest.fixture
def start(tmp_path):
    """`start("name.py", ...)` runs a file of `peers/` in `tmp_path`, and `start("feelway", ...)` ours."""
    started = []

    def start(program, *arguments):
        path = Path(sys.executable).with_name(program) if program == "feelway" else PEERS / program
        started.append(Peer(path, *arguments, cwd=tmp_path))
        return started[-1]

    yield start
    for peer in started:
        peer.close()


@pytest.fixture
def rover(tmp_path):
    """`rover(**ros2)` writes the description of `peers/base.py`. No load trips its timeouts."""

    def write(lidar_rate=0.5, **ros2):
        patient = dict.fromkeys(("discovery_timeout", "odom_timeout", "hold_after", "stuck_after"), 60)
        robot = {
            "name": "rover",
            "control_rate": 30,
            "body": {"radius": 0.15, "height": 0.2},
            "base": {"speed": 0.2, "turn_speed": 1.0, "acceleration": 0.5},
            "lidar": {"rate": lidar_rate},
            "bumper": {"zones": 1},
            "ros2": patient | ros2,
        }
        (path := tmp_path / "rover.yaml").write_text(json.dumps(robot))
        return path

    return write
