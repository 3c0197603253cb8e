"""One mission that is open in the editor: its files, the worker that runs it, and what the page is told."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field

from feelway.formats.errors import InputError, Problem
from feelway.missions.editing.board import Board
from feelway.missions.editing.commands import EDITS, SHEET_EDITS, WORLD_EDITS, called
from feelway.missions.editing.findings import Report
from feelway.missions.editing.mission_text import MissionText, checked_source
from feelway.missions.editing.offers import offers
from feelway.missions.editing.open_files import OpenFiles
from feelway.missions.editing.palette import Palette
from feelway.missions.editing.rehearsal import Conditions, Job
from feelway.missions.editing.sheet_edits import SheetEdits
from feelway.missions.editing.text.draft import Draft
from feelway.missions.editing.text.spans import Route
from feelway.missions.editing.tree_edits import TreeEdits
from feelway.missions.editing.watching import Stamp, stamp_of, visible_names
from feelway.missions.editing.worker_process import WorkerProcess
from feelway.missions.editing.world_edits import WorldEdits
from feelway.missions.language.loading import Plugins
from feelway.missions.running.options import Settings

#: In s: how often the files are looked at, and how long an edit waits for the check that it needs.
WATCHING, CHECKING = 0.1, 20.0
MAX_RUNS = 100_000
#: How many earlier texts are kept for a page that edits one which has since been saved over.
MAX_TEXTS = 10


class Session:
    """Any thread may call it. It watches the files from `__enter__` to `__exit__`.

    Attributes:
        revision: Counts the changes to what is run: the files, and the conditions.
    """

    def __init__(self, path: Path, conditions: Conditions | None = None, *, plugins: Plugins = True) -> None:
        self.board, self.files = Board(), OpenFiles()
        self.file = self.files.open(path)
        self.revision = 0
        self._conditions, self._plugins = conditions or Conditions(), plugins
        Settings.of(self._conditions.options)
        self._lock = threading.Condition(threading.RLock())
        self._closed = threading.Event()
        self._palette, self._report, self._reported = Palette(), Report(), 0
        #: For each revision, how many saves from outside there had been; and for those counts, the last text.
        self._saves_by: list[int] = [0]
        self._texts: dict[int, MissionText] = {}
        self._watched: dict[str, Stamp] = {}
        self._modules: dict[str, Stamp] = {}
        self._neighbours: set[str] = set()
        self._worker, self._trialist = WorkerProcess(self._hear), WorkerProcess(self._hear_trial)
        self._trial: dict[str, Any] = {"number": 0, "state": "none"}

    def __enter__(self) -> Self:
        with self._lock:
            self._changed()
        threading.Thread(target=self._watch, name="feelway-watch", daemon=True).start()
        return self

    def __exit__(self, *raised: object) -> None:
        self._closed.set()
        # Taking the lock lets a write that has begun come to its end.
        with self._lock:
            self._worker.stop()
            self._trialist.stop()

    @property
    def _now(self) -> MissionText:
        return self._texts[self._saves_by[self.revision]]

    def do(self, command: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Carry out what the page asks. The answer has the version of the board that shows it done."""
        commands: dict[str, Callable[..., Any]] = {
            each.__name__: each
            for each in (
                *(Session.edit, Session.rewrite, Session.copy, Session.undo, Session.redo, Session.rescue),
                *(Session.set_conditions, Session.start_trial, Session.stop_trial),
            )
        }
        if command not in commands:
            raise InputError(f"there is no command '{command[:60]}'")
        with self._lock:
            if self._closed.is_set():
                raise InputError("the editor is closing")
            if self.files.refresh():
                self._changed()
            try:
                answer = called(commands[command], self, arguments) or {}
            finally:
                if self._saves_by[self.revision] != self.files.outside_saves:
                    self._changed()
            return {**answer, "version": self.board.version}

    def edit(
        self, name: str, arguments: dict[str, Any], revision: int, gesture: str = "", selection: Any = None
    ) -> dict[str, Any]:
        """Make one of the EDITS to the text that the page had at this revision."""
        if name not in EDITS:
            raise InputError(f"there is no edit '{name[:60]}'")
        if name == "lift":
            self._lock.wait_for(lambda: self._reported == self.revision, CHECKING)
            if (
                self._reported != self.revision
                or self._as_of(revision) is not self._now
                or not self._report.facts
            ):
                raise InputError(
                    "the mission has not been checked, so the keys that this needs are not known"
                )
            arguments = {**arguments, "facts": self._report.facts}
        edit, seen = EDITS[name], self._as_of(revision)
        if seen.trees is None:
            raise InputError(f"{seen.fault}. Mend that in the text first")
        file, base, pins = self.file, seen.text, {}
        if edit in WORLD_EDITS:
            draft = seen.world_draft()
            file, base = seen.world.file or file, seen.world_text
            chosen = {"things": called(edit, WorldEdits(draft, seen.world.root), arguments)}
        else:
            edits = TreeEdits(draft := Draft(base), self._palette)
            pins = {route: draft.pin(route) for route, node in seen.trees.nodes.items() if node.children}
            chosen = {"nodes": called(edit, SheetEdits(edits) if edit in SHEET_EDITS else edits, arguments)}
        try:
            checked_source(draft.text, file.name)
        except InputError as error:
            raise InputError(error.problems[0].message) from None
        done = self.files.change(file, base, draft.text, name.replace("_", " "), gesture, (selection, chosen))
        if done:
            self._leave_to_the_file(name, arguments, adopted=edit in WORLD_EDITS and bool(seen.world.adopted))
        moved = [(old, pin.route) for old, pin in pins.items() if pin.route not in (old, None)]
        is_as_drafted = done and file.text == draft.text
        self._changed(moved if is_as_drafted else [], rerun=file.text != base or not done)
        return {"selection": chosen if is_as_drafted else None}

    def _leave_to_the_file(self, name: str, arguments: Mapping[str, Any], *, adopted: bool) -> None:
        """A flag would hide what has just been written."""
        keys = (
            [thing["route"][0] for thing in arguments["things"] if len(thing["route"]) == 1]
            if name == "place"
            else []
        )
        keys += [arguments["key"]] if name == "set_key" and not arguments["sheet"] else ["world"] * adopted
        flags: dict[str, Any] = {key: None for key in keys if key in ("world", "robot", "start", "goal")}
        self._conditions = replace(self._conditions, **flags)

    def rewrite(self, text: str, revision: int, world: bool = False) -> None:
        """Replace the text of the mission, or of its world's own file."""
        seen = self._as_of(revision)
        file, base = (seen.world.file, seen.world_text) if world else (self.file, seen.text)
        if file is None:
            raise InputError("the world has no file of its own")
        self.files.change(file, base, text.replace("\r\n", "\n"), "edit the text")
        self._changed()

    def copy(self, nodes: list[Route], revision: int) -> dict[str, Any]:
        return {"text": TreeEdits(Draft(self._as_of(revision).text), self._palette).copied(nodes)}

    def undo(self) -> dict[str, Any]:
        return self._then_show(self.files.undo())

    def redo(self) -> dict[str, Any]:
        return self._then_show(self.files.redo())

    def rescue(self, number: int, keep: bool) -> None:
        """Put back a change that a save from outside displaced, or let it go."""
        (self.files.restore if keep else self.files.dismiss)(number)
        self._changed(rerun=keep)

    def _then_show(self, selection: Any) -> dict[str, Any]:
        self._changed()
        return {"selection": selection}

    def set_conditions(
        self, seed: int | None = None, noise: str | None = None, world: str | None = None, without: str = ""
    ) -> None:
        """Run with another seed, noise or world (empty for the mission's), or `without` a flag."""
        changes: dict[str, Any] = {"seed": seed, "noise": noise, "world": world}
        changes = {
            name: None if value == "" else value for name, value in changes.items() if value is not None
        }
        changes |= {without: getattr(Conditions(), without)} if without in vars(self._conditions) else {}
        conditions = replace(self._conditions, **changes)
        Settings.of(conditions.options)
        self._conditions = conditions
        self._changed(spoils_trial=bool(without))

    def start_trial(
        self, runs: Annotated[int, Field(ge=1, le=MAX_RUNS)], noise: str, world: str = ""
    ) -> None:
        conditions = replace(self._conditions, seed=0, noise=noise, world=world or None)
        Settings.of(conditions.options)
        self._trialist.stop()
        self._trial = {
            "number": self._trial["number"] + 1,
            "state": "running",
            "wanted": runs,
            "noise": noise,
            "world": world,
        }
        self._trialist.submit(self._job(self._trial["number"], conditions, runs))
        self.board.post(trial=self._trial)

    def stop_trial(self) -> None:
        self._trialist.stop()
        if self._trial["state"] == "running":
            self._trial["state"] = "stopped"
        self.board.post(trial=self._trial)

    def _as_of(self, revision: int) -> MissionText:
        """The text that an edit is made to. Edits from the page itself follow on from one another."""
        if not 0 < revision <= self.revision or self._saves_by[revision] not in self._texts:
            raise InputError("the file has changed too much since this page showed it. Try again")
        return self._texts[self._saves_by[revision]]

    def _job(self, number: int, conditions: Conditions, runs: int = 0) -> Job:
        blank = self._now.source is not None and self._now.source.root is None
        return Job(number, self.file.path, conditions, self._plugins, blank, runs)

    def _changed(
        self,
        moved: Sequence[tuple[Route, Route | None]] = (),
        *,
        rerun: bool = True,
        spoils_trial: bool = True,
    ) -> None:
        """Tell the page what the files now hold, and run them."""
        saves = self.files.outside_saves
        if rerun := rerun or saves != self._saves_by[self.revision]:
            self.revision += 1
            self._saves_by.append(saves)
            self._texts = {count: text for count, text in self._texts.items() if count > saves - MAX_TEXTS}
        self._read_text()
        if rerun:
            self._worker.submit(self._job(self.revision, self._conditions))
            if spoils_trial and self._trial["state"] != "none":
                self._trial["stale"] = True
                self.stop_trial()
        self.board.post(document=self._document(moved))

    def _read_text(self) -> None:
        text = MissionText(self.file, self._palette, self._conditions.world, self.files.open)
        self._texts[self._saves_by[self.revision]] = text

    def _document(self, moved: Sequence[tuple[Route, Route | None]] = ()) -> dict[str, Any]:
        files = self.files
        return {
            **self._now.described(),
            "revision": self.revision,
            "moved": moved,
            "conditions": {**vars(self._conditions), "seed": str(self._conditions.seed)},
            "undo": files.done[-1].label if files.done else "",
            "redo": files.undone[-1].label if files.undone else "",
            "rescues": [
                {"number": each.number, "message": each.message, "difference": each.difference}
                for each in files.rescues
            ],
        }

    def _hear(self, revision: int, kind: str, news: Any) -> None:
        with self._lock:
            if kind == "read":
                self._modules = news[1]
            elif kind == "opened":
                self._watched |= self._of_others(news)
                return
            if revision != self.revision:
                return
            if kind == "read":
                self._watched = self._of_others(news[0])
            elif kind == "checked":
                self._take_report(news)
            else:
                run = news if kind == "run" else {"packed": None, "state": "none", "problems": news}
                later = [
                    problem
                    for problem in run["problems"]
                    if problem not in self._report.problems or self._reported != revision
                ]
                self.board.post(run={**run, "revision": revision, "problems": self._located(later)})

    def _of_others(self, stamps: Mapping[str, Stamp]) -> dict[str, Stamp]:
        return {
            path: stamp for path, stamp in stamps.items() if os.path.realpath(path) not in self.files.files
        }

    def _take_report(self, report: Report) -> None:
        parts: dict[str, Any] = {}
        if not self._reported or report.terms not in (None, self._report.terms):
            self._palette = Palette(report.terms or ())
            self._read_text()
            parts = {"offers": offers(self._palette), "document": self._document()}
        self._report, self._reported = (
            replace(report, terms=report.terms or self._report.terms),
            self.revision,
        )
        self._neighbours = visible_names(self.file.path.parent)
        self._lock.notify_all()
        scopes: dict[int, tuple[int, Any]] = {}
        nodes = []
        for facts in report.facts if self._now.trees else ():
            if facts.location and (node := self._now.node_at(facts.location)):
                nodes.append((node.route, scopes.setdefault(id(facts.scope), (len(scopes), facts.scope))[0]))
        check = {
            "problems": self._located(report.problems),
            "scopes": [scope for _, scope in scopes.values()],
            "nodes": nodes,
        }
        self.board.post(**parts, check={**check, "revision": self.revision, "standIns": report.stand_ins})

    def _located(self, problems: Sequence[Problem]) -> list[dict[str, Any]]:
        return [
            {"message": each.message, "severity": each.severity, **self._now.whereabouts(each.location)}
            for each in problems
        ]

    def _hear_trial(self, number: int, kind: str, news: Any) -> None:
        with self._lock:
            if number == self._trial["number"] and self._trial["state"] == "running":
                self._trial |= (
                    news if kind == "trial" else {"state": "failed", "warnings": list(map(str, news))}
                )
                self.board.post(trial=self._trial)
                if self._trial["state"] != "running":
                    self._trialist.stop()

    def _watch(self) -> None:
        while not self._closed.wait(WATCHING):
            with self._lock:
                if self._closed.is_set():
                    return
                self._worker.unstick()
                if self._has_changed():
                    self._changed()

    def _has_changed(self) -> bool:
        changed = self.files.refresh()
        if any(stamp_of(path) != stamp for path, stamp in self._modules.items()):
            # Python cannot be relied on to forget a module.
            self._worker.stop()
            self._modules, changed = {}, True
        changed |= any(stamp_of(path) != stamp for path, stamp in self._watched.items())
        # An error may be that a file is missing, which is then not among those that were read.
        if any(problem.severity == "error" for problem in self._report.problems):
            before, self._neighbours = self._neighbours, visible_names(self.file.path.parent)
            changed |= bool(self._neighbours - before - {self.file.name})
        if changed:
            self._watched = {path: stamp_of(path) for path in self._watched}
        return changed
