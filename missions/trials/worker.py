"""The program that a worker process runs: pickled tasks come in, and a line of JSON goes out for each."""

import contextlib
import faulthandler
import json
import os
import pickle
import signal
import sys
import threading
import time
from typing import IO, Any

from feelway.behaviours.errors import describe_error
from feelway.formats.errors import InputError
from feelway.missions.trials.job import Job, Performer
from feelway.missions.trials.options import DEFAULT_TIMEOUT
from feelway.missions.trials.processes import GRACE
from feelway.missions.trials.runs import to_record

#: In s: how long the plugins may take to load, and how long to stay when no task comes.
STARTING, IDLE = 300.0, 120.0


class Watchdog:
    """Ends the process when a run's clock stands still, or when whoever started it has gone.

    faulthandler does the ending. It needs no lock that a stuck extension could hold, and says where it was.
    """

    def __init__(self, performer: Performer, timeout: float, replies: IO[str]) -> None:
        self.idle_since: float | None = time.monotonic()
        self._performer, self._timeout, self._replies = performer, timeout, replies
        self._parent = os.getppid()
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        period, pulse = min(self._timeout / 4, 0.5), None
        while os.getppid() == self._parent:
            idle_since = self.idle_since
            if idle_since is not None and time.monotonic() - idle_since > IDLE:
                break
            if idle_since is not None or pulse != self._performer.pulse:
                pulse = self._performer.pulse
                # Before its first tick a run may be importing its backend, which is no fault of its own.
                patience = max(self._timeout, DEFAULT_TIMEOUT) if pulse[1] is None else self._timeout
                faulthandler.dump_traceback_later(patience + period, exit=True, file=self._replies)
            time.sleep(period)
        faulthandler.dump_traceback_later(GRACE, exit=True, file=self._replies)
        os.kill(os.getpid(), signal.SIGINT)


def serve() -> None:
    """Do tasks until there are no more."""
    # What a skill prints or reads must not meet the conversation with the parent.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    faulthandler.enable(replies)
    faulthandler.dump_traceback_later(STARTING, exit=True, file=replies)

    def reply(**message: Any) -> None:
        replies.write(json.dumps(message) + "\n")
        replies.flush()

    if hasattr(os, "register_at_fork"):
        # The parent learns of a death when the pipe closes, so a skill's child must not hold it open.
        os.register_at_fork(after_in_child=lambda: os.dup2(2, replies.fileno()))
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        folders, packed = pickle.load(requests)
        sys.path += [folder for folder in folders if folder not in sys.path]
        performer, timeout = _unpack(packed)
        watchdog = Watchdog(performer, timeout, replies)
        reply()
        while True:
            tasks = pickle.load(requests)
            watchdog.idle_since = None
            for _, run, page in performer.perform(tasks):
                reply(run=to_record(run), page=page)
            watchdog.idle_since = time.monotonic()
    except InputError as error:
        reply(problems=[(each.message, each.location and vars(each.location)) for each in error.problems])
    except (EOFError, BrokenPipeError, KeyboardInterrupt):
        pass
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(OSError):
        replies.close()


def _unpack(packed: bytes) -> tuple[Performer, float]:
    try:
        job: Job = pickle.loads(packed)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"a worker cannot load the trial: {describe_error(error)}") from None
    return Performer(job), job.timeout
