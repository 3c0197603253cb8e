import math
import os
import shutil

import numpy as np
import pytest

from feelway.formats.journal import Drawing
from feelway.formats.recording.header import Figure, Header, Outline, Scene, Solid
from feelway.formats.recording.reader import read_recording
from feelway.formats.recording.recorder import Recorder
from feelway.viewer.html import SOURCES, STYLE_SHEETS, _modules, write_page

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
POSE = ("x", "y", "heading")
ARM = ("shoulder_x", "shoulder_y", "elbow_x", "elbow_y", "hand_x", "hand_y")


def _absent(reason):
    if os.environ.get("FEELWAY_REQUIRE_BROWSER") == "1":
        pytest.fail(f"{reason}, and FEELWAY_REQUIRE_BROWSER is set")
    pytest.skip(reason)


# Playwright runs an event loop in this thread, which must not outlast these tests.
@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        _absent("there is no Chromium on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _absent("Playwright is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program)
        context = chromium.new_context(viewport={"width": 1200, "height": 760})
        context.set_default_timeout(30_000)
        yield context
        chromium.close()


@pytest.fixture
def visit(browser):
    """Opens an address. The test fails if the page logs an error or asks any other place for anything."""
    page, faults, allowed = browser.new_page(), [], ["data:", "about:"]
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: line.type in ("error", "warning") and faults.append(line.text))
    page.on("request", lambda sent: sent.url.startswith(tuple(allowed)) or faults.append(sent.url))

    def go(url, ready="body[aria-busy=false]"):
        allowed.append(url.partition("#")[0])
        page.goto(url)
        page.wait_for_selector(ready)
        return page

    go.faults = faults
    yield go
    page.close()
    assert faults == []


@pytest.fixture
def replay(visit, tmp_path):
    def show(recording, fragment=""):
        write_page(recording, tmp_path / "run.html")
        return visit((tmp_path / "run.html").as_uri() + fragment)

    return show


@pytest.fixture
def modules(visit, tmp_path):
    """Opens a page that holds some of the page's modules, with their names global, and nothing else."""

    def show(*names, body=""):
        style = "".join((SOURCES / f"{sheet}.css").read_text(encoding="utf-8") for sheet in STYLE_SHEETS)
        seen = set()
        script = "".join(text for name in names for text in _modules(name, seen))
        text = f"<!doctype html><meta charset=utf-8><style>{style}</style>{body}<script>{script}</script>"
        (tmp_path / "modules.html").write_text(text, encoding="utf-8")
        return visit((tmp_path / "modules.html").as_uri(), "body")

    return show


class Patrol:
    """A run told by hand, so that every time and value in it is known.

    It walks 2 m along x by 4 s and touches a wall at 5 s. Groping fails at 7 s and at 8 s. It then turns a
    quarter to the left until 10 s, which succeeds or fails. `text` is added to every name and reason.
    """

    def __init__(self, succeeds=False, text=""):
        self.succeeds, self.text = succeeds, text
        self.reason = "" if succeeds else f"the way is blocked{text}"
        status = "success" if succeeds else "failure"
        self.result = {"status": status, "reason": self.reason, "sim_time": 10.0}

        def node(name, line, *children, **arguments):
            kind = name if children else "skill"
            written = {key: value + text for key, value in arguments.items()}
            source = f"  - {name}{text}"
            return Outline(name, name + text, kind, f"patrol{text}.yaml", line, source, written, "", children)

        recovering = node("fallback", 6, node("retry", 7, node("grope", 8), attempts="2"), node("turn", 9))
        tree = node("sequence", 3, node("walk", 4, distance="2 m"), node("search_wall", 5), recovering)
        wall = Solid([[(-1, -0.7), (3, -0.7), (3, -0.6), (-1, -0.6)]])
        figure = Figure(f"robot{text}", (0.26, 0.44), (0.2, 0.1))
        self.header = Header(f"Patrol{text}", tree, Scene([wall], goal=(2, 1), name=f"room{text}"), figure, 7)

    def tell(self, journal):
        text, ending = self.text, self.result["status"]

        def track(channel, columns, *rows):
            table = np.array(rows, dtype=float)
            journal.track(channel, columns, table[:, 0], table[:, 1:])

        journal.transition(0.0, "sequence", "running")
        journal.transition(0.0, "walk", "running", "", {"arguments": {"distance": 2.0}})
        track("body", POSE, (0, 0, 0, 0), (4, 2, 0, 0))
        for step in range(1, 9):
            journal.footstep(step / 2, ("left", "right")[step % 2], (step / 4, 0.1 - step % 2 * 0.2, 0))
        journal.saved(4.0, f"laps{text}", 1)
        journal.transition(4.0, "walk", "success")
        journal.transition(4.0, "search_wall", "running")
        track("arm/right", ARM, (4, 0, -0.17, 0.2, -0.2, 0.4, -0.2), (5, 0, -0.17, 0.15, -0.35, 0.2, -0.57))
        track("joints/right_arm", [f"elbow{text}"], (4, 0), (6, math.radians(60)))
        track("force/right", ["force"], (5, 0), (6, 3))
        journal.touch(5.0, "right hand", (2.2, -0.6), 1.0)
        contact = {"side": f"right{text}", "point": [2.2, -0.6]}
        journal.saved(6.0, "contact", contact)
        journal.message(6.0, f"found it{text}")
        journal.drawing(6.0, Drawing(f"wall{text}", lines=[[(1.5, -0.58), (2.7, -0.58)]]))
        journal.transition(6.0, "search_wall", "success", "", {"result": contact})
        journal.transition(6.0, "fallback", "running")
        journal.transition(6.0, "retry", "running")
        for attempt in (1, 2):
            journal.transition(5.0 + attempt, "grope", "running")
            journal.transition(6.0 + attempt, "grope", "failure", f"{attempt * 9} mm off a line{text}")
        track("force/right", ["force"], (7, 0))
        journal.transition(8.0, "retry", "failure", "2 attempts failed")
        journal.saved(8.0, f"laps{text}", 2)
        journal.transition(8.0, "turn", "running")
        track("body", POSE, (8, 2, 0, 0), (10, 2, 0, math.pi / 2))
        for node in ("turn", "fallback", "sequence"):
            journal.transition(10.0, node, ending, self.reason)

    def recorded(self, path):
        recorder = Recorder(path, self.header)
        self.tell(recorder)
        recorder.close(self.result)
        return read_recording(path)


@pytest.fixture(scope="session")
def patrol():
    return Patrol


@pytest.fixture(scope="session")
def failed(tmp_path_factory):
    return Patrol().recorded(tmp_path_factory.mktemp("patrol") / "failed.mcap")


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A run whose names and reasons all hold markup of every kind that is written."""
    text = '</script><b id="x">&amp; "]; \\N --> `$&` \x1b[2J\n壁'
    return Patrol(text=text).recorded(tmp_path_factory.mktemp("patrol") / "awkward.mcap")
