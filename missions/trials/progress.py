"""How far a trial has got: a bar in a terminal, and a line now and then in a log."""

import contextlib
import os
import time
from collections.abc import Iterator
from typing import TextIO

from feelway.formats.terminal import printable
from feelway.missions.trials.runs import Run

#: In s: between a log's lines.
LOGGING = 10.0


class Progress:
    """Shows nothing."""

    @contextlib.contextmanager
    def counting(self, name: str, total: int, done: int) -> Iterator[None]:
        """Lasts as long as the runs. `done` of them were saved earlier."""
        yield

    def count(self, run: Run) -> None:
        """A run has ended."""

    def tell(self, text: str) -> None:
        """Something that the user should know."""


def progress_on(stream: TextIO) -> Progress:
    return _Bar(stream) if stream.isatty() and os.environ.get("TERM") != "dumb" else _Lines(stream)


class _Lines(Progress):
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._total = self._done = self._failed = 0
        self._shown = time.monotonic()

    @contextlib.contextmanager
    def counting(self, name: str, total: int, done: int) -> Iterator[None]:
        self._total, self._done = total, done
        yield

    def count(self, run: Run) -> None:
        self._done += 1
        self._failed += run.status != "success"
        self._show()

    def tell(self, text: str) -> None:
        # Whoever reads the lines may go away, and the trial goes on.
        with contextlib.suppress(OSError):
            print(printable(text), file=self._stream, flush=True)

    def _show(self) -> None:
        if time.monotonic() - self._shown >= LOGGING:
            self._shown = time.monotonic()
            self.tell(f"{self._done:,} of {self._total:,} runs, {self._failed:,} failed")


class _Bar(_Lines):
    def __init__(self, stream: TextIO) -> None:
        from rich import progress
        from rich.console import Console

        super().__init__(stream)
        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TextColumn("{task.fields[failed]}", style="red"),
            progress.TimeRemainingColumn(),
            console=Console(file=stream),
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
        )

    @contextlib.contextmanager
    def counting(self, name: str, total: int, done: int) -> Iterator[None]:
        self._done = done
        self._task = self._bar.add_task(printable(name)[:30], total=total, completed=done, failed="")
        with self._bar:
            yield

    def tell(self, text: str) -> None:
        with contextlib.suppress(OSError):
            self._bar.console.out(printable(text), highlight=False)

    def _show(self) -> None:
        self._bar.update(
            self._task, completed=self._done, failed=f"{self._failed:,} failed" if self._failed else ""
        )
