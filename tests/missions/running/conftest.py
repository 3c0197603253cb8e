import signal

import pytest

from feelway.formats.journal import Journal
from feelway.missions.running import runner


class Trace(Journal):
    """Every transition, save and footfall of a run."""

    def __init__(self):
        self.transitions, self.saves, self.footfalls = [], [], []

    def transition(self, time, node, state, reason="", details=None):
        self.transitions.append((time, node, state, reason))

    def saved(self, time, key, value):
        self.saves.append((time, key, value))

    def footstep(self, time, side, pose):
        self.footfalls.append((time, side, tuple(pose)))


@pytest.fixture
def make_trace():
    return Trace


@pytest.fixture
def backends(monkeypatch):
    """The backends that runs have opened. `backends.alter(backend)` is called on each first."""

    class Opened(list):
        def alter(self, backend):
            pass

    opened, really_open = Opened(), runner.open_backend

    def open_backend(name, setup):
        opened.append(backend := really_open(name, setup))
        opened.alter(backend)
        return backend

    monkeypatch.setattr(runner, "open_backend", open_backend)
    return opened


@pytest.fixture
def ctrl_c():
    """Python's own handler, which a process that a shell started in the background lacks."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
