import json
import time

import pytest

from feelway.missions.authoring.catalogue import Catalogue
from feelway.missions.editing import session as sessions
from feelway.missions.editing.findings import Report
from feelway.missions.editing.palette import Palette, callee_term
from feelway.missions.editing.rehearsal import Conditions, Rehearsal


@pytest.fixture(scope="session")
def terms():
    return [callee_term(callee, None, "") for callee in Catalogue().callees.values()]


@pytest.fixture(scope="session")
def palette(terms):
    return Palette(terms)


class Desk:
    """A session, used as its page uses it."""

    def __init__(self, session):
        self.session, self.path = session, session.file.path

    def __getitem__(self, part):
        return json.loads(self.session.board._parts.get(part, (0, "null"))[1])

    @property
    def text(self):
        return self.path.read_text(encoding="utf-8")

    def do(self, command, **arguments):
        return self.session.do(command, json.loads(json.dumps(arguments)))

    def edit(self, edit, /, revision=None, gesture="", **arguments):
        revision = revision or self.session.revision
        return self.do("edit", name=edit, arguments=arguments, revision=revision, gesture=gesture)

    def until(self, holds, patience=90):
        deadline = time.monotonic() + patience
        while not (found := holds()):
            assert time.monotonic() < deadline, (self["check"], self["run"] and self["run"]["problems"])
            time.sleep(0.02)
        return found

    def ran(self):
        """The run of the files as they stand, once it has ended."""

        def ended():
            run = self["run"]
            return run and run["revision"] == self.session.revision and run["state"] != "running" and run

        return self.until(ended)


class _NoWorker:
    """Runs nothing, and checks only when it is asked to."""

    def __init__(self, hear):
        self.hear = hear

    def submit(self, job):
        self.job = job

    def check(self):
        self.hear(self.job.number, "checked", Rehearsal(self.job).report())

    def stop(self):
        pass

    unstick = stop


def _written(folder, content, name):
    path = folder / name
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.fixture
def desk(tmp_path, monkeypatch, terms):
    """Opens a mission in a session that runs nothing, and looks at the disk only when it is asked to act."""
    monkeypatch.setattr(sessions, "WorkerProcess", _NoWorker)

    def open_(content, name="mission.yaml", **conditions):
        session = sessions.Session(_written(tmp_path, content, name), Conditions(**conditions))
        with session._lock:
            session._changed()
        session._hear(session.revision, "checked", Report(terms=terms))
        opened = Desk(session)
        opened.check = session._worker.check
        return opened

    return open_


@pytest.fixture(scope="module")
def running_desk(tmp_path_factory):
    """One whole session for a module, since its worker takes a second or two to start."""
    path = _written(tmp_path_factory.mktemp("editing"), "tree: succeed\n", "mission.yaml")
    with sessions.Session(path) as session:
        yield Desk(session)
