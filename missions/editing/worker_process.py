"""The editor's hold on a worker: it is started when it is needed, and again when it dies or is stuck."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from feelway.formats.errors import Problem
from feelway.missions.editing.rehearsal import Job

#: In s: how long a job that has been cancelled may keep the next one waiting, in its run and before that.
PATIENCE, LOADING = 3.0, 10.0

_PROGRAM = "from feelway.missions.editing.worker import serve; serve()"
#: Put before the worker's other modules, so that nothing in it, or in a trial's workers, reaches a robot.
_WITHOUT_ROS = Path(__file__).with_name("without_ros")
_QUICK = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYDANTIC_DISABLE_PLUGINS": "__all__"}


class WorkerProcess:
    """`hear` is called from another thread with the number of a job, a kind of news, and the news."""

    def __init__(self, hear: Callable[[int, str, Any], None]) -> None:
        self._hear = hear
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._job: Job | None = None
        self._ready = self._loading = False
        self._waiting_since: float | None = None

    def submit(self, job: Job) -> None:
        """Do this in place of whatever it is doing."""
        with self._lock:
            self._job = job
            if self._process is None:
                self._start()
            elif self._ready:
                self._waiting_since = self._waiting_since or time.monotonic()
                self._send(job)

    def unstick(self) -> None:
        """Call it now and then. A skill that never awaits cannot be cancelled, except with its process."""
        with self._lock:
            patience = LOADING if self._loading else PATIENCE
            if self._job and self._waiting_since and time.monotonic() - self._waiting_since > patience:
                job = self._job
                self.stop()
                self.submit(job)

    def stop(self) -> None:
        """End the process. The next job starts another."""
        with self._lock:
            process, self._process, self._job = self._process, None, None
            self._ready, self._waiting_since = False, None
        if process:
            process.kill()
            process.wait()

    def _start(self) -> None:
        folders = os.pathsep.join(filter(None, (str(_WITHOUT_ROS), os.environ.get("PYTHONPATH"))))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_QUICK | dict(os.environ) | {"PYTHONPATH": folders, "PYTHONIOENCODING": "utf-8"},
            # Ctrl-C is for the editor to hear.
            start_new_session=True,
        )
        threading.Thread(
            target=self._listen, args=(self._process,), name="feelway-worker", daemon=True
        ).start()

    def _send(self, job: Job) -> None:
        assert self._process
        assert self._process.stdin
        # If it has died, listening will say so.
        with suppress(OSError, ValueError):
            self._process.stdin.write(pickle.dumps(job))
            self._process.stdin.flush()

    def _listen(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdout
        with suppress(OSError), process:
            while message := _next_message(process):
                number, kind, news = message
                with self._lock:
                    if process is not self._process:
                        break
                    self._loading = kind in ("begun", "opened", "read")
                    if kind == "ready" and self._job:
                        self._ready = True
                        self._send(self._job)
                    elif kind == "begun" and self._job:
                        self._waiting_since = None if number == self._job.number else time.monotonic()
                if kind not in ("ready", "begun"):
                    self._hear(number, kind, news)
            process.kill()
        with self._lock:
            job, was_waiting = (self._job if process is self._process else None), self._waiting_since
            if job:
                self.stop()
                if was_waiting:
                    self.submit(job)
        if job and not was_waiting:
            death = f"the process that runs the mission died, with the code {process.returncode}"
            self._hear(job.number, "failed", [Problem(f"{death}. The terminal may say why")])


def _next_message(process: "subprocess.Popen[bytes]") -> tuple[int, str, Any] | None:
    assert process.stdout
    try:
        message: tuple[int, str, Any] = pickle.load(process.stdout)
    except (EOFError, pickle.UnpicklingError):
        return None
    return message
