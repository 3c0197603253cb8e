"""What a run writes and serves: `--record`, `--html`, `--live` and `--groot`."""

import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from typing import TYPE_CHECKING, Self

from feelway.behaviours.node import Node
from feelway.formats.errors import InputError, Problem
from feelway.formats.journal import Journal
from feelway.formats.recording.header import Header
from feelway.missions.running.document import abridged_document
from feelway.missions.running.options import RunOptions, wants_groot
from feelway.missions.running.result import Result

if TYPE_CHECKING:
    from feelway.formats.recording.recorder import Recorder
    from feelway.missions.groot.publisher import Publisher
    from feelway.viewer.live import Live


class Outputs:
    """Opens them before the robot moves, so that a path that cannot be written costs no run.

    Attributes:
        journals: What must hear the run. The live page is last, since it blocks at a breakpoint.
    """

    def __init__(
        self, options: RunOptions, root: Node, header: Callable[[], Header], interrupted: Callable[[], bool]
    ) -> None:
        self.journals: list[Journal] = []
        self._options, self._header, self._interrupted = options, cache(header), interrupted
        self._recorder: Recorder | None = None
        self._live: Live | None = None
        self._root = root
        self._groot: Publisher | None = None
        self._opened = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as opened:
            if wants_groot(self._options):
                self._publish(opened)
            if self._options.get("record") is not None or self._options.get("html") is not None:
                self._record(opened)
            if (paused := bool(self._options.get("paused"))) or self._options.get("live"):
                from feelway.viewer.live import Live

                self._live = Live(self._header(), interrupted=self._interrupted, paused=paused)
                opened.callback(self._live.close)
                self.journals.append(self._live)
            self._opened = opened.pop_all()
        return self

    def __exit__(self, *raised: object) -> None:
        self._opened.close()

    def begin(self, simulated: bool) -> None:
        """The backend is open, and the run is about to start."""
        if groot := self._groot:
            groot.begin(simulated)
            print(groot.greeting, file=sys.stderr, flush=True)
        if self._live:
            from feelway.viewer.browser import open_in_browser

            self._live.controllable = simulated
            print(f"Watch it at {self._live.url}", file=sys.stderr, flush=True)
            if open_in_browser(self._live.url):
                self._live.await_page()

    def before_tick(self, time: float) -> None:
        """Blocks while the live page holds the run."""
        if self._groot:
            self._groot.statuses.now = time
        if self._live:
            self._live.gate(time)

    def held(self) -> float:
        """The wall seconds for which it has done so, or a breakpoint of Groot2's has."""
        return (self._live.held if self._live else 0.0) + (
            self._groot.hooks.gate.held if self._groot else 0.0
        )

    def wants_every_tick(self) -> bool:
        """A hook acts at each tick of its node, so while there is one, none may be skipped."""
        return self._groot is not None and self._groot.hooks.are_armed

    def finish(self, result: Result) -> None:
        """Write the result and the page. What cannot be written becomes one of the result's warnings."""
        if not self.journals:
            return
        told = abridged_document(result)
        if self._recorder:
            self._recorder.close(told)
            if self._recorder.problem:
                result.warnings.append(Problem(self._recorder.problem, severity="warning"))
            self._write_page(self._recorder, result)
        if self._live:
            self._live.close(told)

    def _publish(self, opened: ExitStack) -> None:
        from feelway.missions.groot.address import read_address
        from feelway.missions.groot.layout import Layout
        from feelway.missions.groot.publisher import Publisher

        written = self._options.get("groot")
        address = read_address(True if written is None or written is False else written)
        layout = Layout(self._root, self._header().name)
        self._groot = Publisher(layout, address, bool(self._options.get("groot_hooks")), self._interrupted)
        opened.callback(self._groot.close)
        self.journals.append(self._groot.statuses)

    def _record(self, opened: ExitStack) -> None:
        import tempfile

        from feelway.formats.recording.output import check_writable
        from feelway.formats.recording.recorder import Recorder

        path, page = self._options.get("record"), self._options.get("html")
        for flag, named in (("--record", path), ("--html", page)):
            if named is not None and not (isinstance(named, str | os.PathLike) and os.fspath(named)):
                raise InputError(f"{flag}: expected the path of a file to write")
            if named is not None and os.fspath(named).lower().endswith((".yaml", ".yml", ".py")):
                raise InputError(f"{flag} would write over '{named}'. Name another file")
        if page is not None:
            check_writable(page)
            if path is not None and os.path.realpath(path) == os.path.realpath(page):
                raise InputError(f"--record and --html both name '{page}'. Give each a file of its own")
        if path is None:
            path = os.path.join(opened.enter_context(tempfile.TemporaryDirectory()), "run.mcap")
        self._recorder = Recorder(path, self._header())
        opened.callback(self._recorder.close)
        self.journals.append(self._recorder)

    def _write_page(self, recorder: "Recorder", result: Result) -> None:
        if (page := self._options.get("html")) is None:
            return
        from feelway.formats.recording.reader import read_recording
        from feelway.viewer.html import write_page

        try:
            if not result.ticks or (recorder.problem and not os.path.isfile(recorder.path)):
                raise InputError("nothing was recorded")
            write_page(read_recording(recorder.path), page)
        except InputError as error:
            result.warnings.append(Problem(f"{page} was not written: {error}", severity="warning"))
