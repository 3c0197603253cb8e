"""The program that the editor's worker runs. Pickled jobs come in, and pickled news goes out.

It stays between jobs, so that a run waits for no import. A new job cancels the one before.
"""

import gc
import os
import pickle
import queue
import sys
import sysconfig
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

from feelway.behaviours.errors import describe_error
from feelway.formats.errors import FeelwayError, InputError, Problem
from feelway.missions.editing.rehearsal import Job, Rehearsal
from feelway.missions.editing.watching import Stamp, stamp_of
from feelway.missions.running.interrupts import Interrupts

#: In s of processor time. Showing a run before its end slows it, so that is kept for long ones, and for one
#: that follows a long one.
SOON, LONG = 0.1, 1.0


class _Worker:
    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests, self._replies = requests, replies
        self._jobs: queue.SimpleQueue[tuple[Job, Interrupts]] = queue.SimpleQueue()
        self._posting = threading.Lock()
        self._reading: dict[str, Stamp] | None = None
        self._modules: dict[str, Stamp] = {}
        self._took = 0.0
        self._seen = set(sys.modules)
        libraries = (sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
        self._not_the_users = (*libraries, *(str(Path(module.__path__[0])) for module in _own_packages()))
        sys.addaudithook(self._hear)

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        self._post(0, "ready", None)
        while True:
            job, interrupts = self._jobs.get()
            if not interrupts.requested:
                self._do(job, interrupts)

    def _listen(self) -> None:
        interrupts = Interrupts()
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                job = pickle.load(self._requests)
                interrupts.requested = True
                self._jobs.put((job, interrupts := Interrupts()))
        # The editor has gone, and a skill that is stuck must not outlive it.
        os._exit(0)

    def _post(self, job: int, kind: str, news: Any) -> None:
        with self._posting, suppress(OSError):
            self._replies.write(pickle.dumps((job, kind, news)))
            self._replies.flush()

    def _do(self, job: Job, interrupts: Interrupts) -> None:
        post = partial(self._post, job.number)
        post("begun", None)
        try:
            with self._noting_files() as files:
                rehearsal = Rehearsal(job)
            if job.runs:
                rehearsal.trial(post)
                return
            post("read", (files, self._modules))
            if not interrupts.requested:
                post("checked", rehearsal.report())
            if not interrupts.requested:
                began = time.process_time()
                rehearsal.run(post, interrupts, SOON if self._took > LONG else LONG)
                took = time.process_time() - began
                self._took = max(took, self._took) if interrupts.requested else took
        except InputError as error:
            post("failed", error.problems)
        except Exception as error:
            own = "" if isinstance(error, FeelwayError) else "Feelway met an error of its own: "
            post("failed", [Problem(own + describe_error(error))])

    @contextmanager
    def _noting_files(self) -> Iterator[dict[str, Stamp]]:
        """Whatever loading reads, a map's image or a robot's parent, is a file that the run depends on."""
        self._reading = files = dict[str, Stamp]()
        try:
            yield files
        finally:
            self._reading = None
        for name in sys.modules.keys() - self._seen:
            self._seen.add(name)
            path = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
            if isinstance(path, str) and not path.startswith(self._not_the_users):
                self._modules[path] = files.get(path) or stamp_of(path)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and self._reading is not None and isinstance(arguments[0], str | os.PathLike):
            path = os.path.abspath(arguments[0])
            is_read = not arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if (
                is_read
                and not path.startswith((*self._not_the_users, "/proc/", "/sys/", "/dev/"))
                and not path.endswith(".pyc")
            ):
                # It is told at once, since a plugin that hangs as it loads must be watched too.
                self._post(0, "opened", {path: self._reading.setdefault(path, stamp_of(path))})


def _own_packages() -> list[Any]:
    return [
        module for name, module in sys.modules.items() if name.count(".") == 1 and name.startswith("feelway.")
    ]


def serve() -> None:
    # What a skill prints or reads must not meet the conversation with the editor.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    # Nearly all that importing makes is there to stay, and a run makes few cycles.
    gc.freeze()
    gc.set_threshold(20_000)
    _Worker(requests, replies).serve()
