"""The editor in Chromium, used as a person uses it. Nothing here waits for a time, only for the page."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from feelway.formats.units import parse_quantity
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions import load
from feelway.missions.editing.server import EditorServer
from feelway.missions.editing.session import Session

README = re.search(
    r"```yaml\n(# mission.yaml.*?)```", (Path(__file__).parents[2] / "README.md").read_text("utf-8"), re.S
)[1]
PATIENCE = 120_000
GROUPS = {"post": "world", "if": "control", "recovery": "control"}
PATROL = """\
world:
  walls:
    - [[-1, -1], [4, -1]]   # south
  obstacles:
    - circle: {at: [200 cm, 1], radius: 10 cm}
tree:
  - walk: 50 cm   # out
  - turn: 20 deg
  - wait: 1 s
"""


class Editing:
    def __init__(self, page, path):
        self.page, self.path = page, path

    @property
    def text(self):
        self.settle()
        return self.path.read_text(encoding="utf-8")

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]", timeout=PATIENCE)

    def save(self, text):
        """As the user's own text editor does. It waits until the page has run it."""
        before = self.page.get_attribute("body", "data-revision")
        if text != self.text:
            self.path.write_text(text, encoding="utf-8")
            self.page.wait_for_selector(
                f"body[aria-busy=false]:not([data-revision='{before}'])", timeout=PATIENCE
            )

    def node(self, label):
        return self.page.locator("#tree-host .vertex", has=self.page.get_by_text(label, exact=True))

    def hole(self, role):
        return (
            self.page.locator("#tree-host .hole", has_text=role)
            if role
            else self.page.locator("#tree-host .hole:not(.optional)")
        )

    def offer(self, name):
        """An entry of the palette, once its group has been opened."""
        entry = self.page.locator("#palette-list .offer").get_by_text(name, exact=True)
        if not entry.count():
            self.page.click(f"#palette-list [data-group='{GROUPS.get(name, 'groping')}']")
        return entry

    def field(self, name):
        return self.page.locator(f".field[data-field='{name}']")

    def click(self, locator, **options):
        locator.click(**options)
        self.settle()

    def point(self, locator, share=0.5):
        locator.scroll_into_view_if_needed()
        box = locator.bounding_box()
        return box["x"] + box["width"] / 3, box["y"] + share * box["height"]

    def drag(self, start, end):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=2)
        mouse.up()
        self.settle()

    def pixels(self):
        """From a place in the world to the screen, as told by furniture that is held over two points."""
        mouse, box, seen = self.page.mouse, self.page.locator("#world-host").bounding_box(), []
        mouse.move(*self.point(self.offer("post")))
        mouse.down()
        for share in (0.05, 0.95):
            at = box["x"] + share * box["width"], box["y"] + share * box["height"]
            before = self.page.text_content("#dragged")
            mouse.move(*at)
            self.page.wait_for_function(
                "(before) => ![before, 'post'].includes(dragged.textContent)", arg=before
            )
            seen.append((*at, *map(float, re.findall(r"-?[\d.]+", self.page.text_content("#dragged")))))
        mouse.move(0, 0)
        mouse.up()
        (left, top, west, north), (right, bottom, east, south) = seen
        scale = (right - left) / (east - west)
        return lambda x, y: (
            (left + right) / 2 + (x - (west + east) / 2) * scale,
            (top + bottom) / 2 - (y - (north + south) / 2) * scale,
        )

    def keys(self, *keys):
        """A key's name, or with a `=` before it, text."""
        for key in keys:
            if key.startswith("="):
                self.page.keyboard.type(key[1:])
            else:
                self.page.keyboard.press(key)
            if key in ("Enter", "Escape"):
                self.settle()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """One editor for all these tests, since its worker takes a second or two to start."""
    path = tmp_path_factory.mktemp("editor") / "mission.yaml"
    path.touch()
    with Session(path) as session:
        server = EditorServer(session)
        yield server
        server.close()


@pytest.fixture
def editor(served, visit):
    def open_(text):
        session = served.session
        session.file.path.write_text(text, encoding="utf-8")
        session.do("set_conditions", {"seed": 0, "noise": "none", "world": ""})
        for rescue in list(session.files.rescues):
            session.do("rescue", {"number": rescue.number, "keep": False})
        page = visit(served.url, ready="body")
        page.set_default_timeout(PATIENCE)
        page.set_viewport_size({"width": 1366, "height": 768})
        editing = Editing(page, session.file.path)
        editing.settle()
        return editing

    return open_


def assert_is_the_readmes(editing):
    """The same tree and expectation, the same room to within 10 cm, and a success from the command line."""

    def shape(outline):
        arguments = {name: parse_quantity(text) for name, text in outline.arguments.items()}
        return outline.label, outline.role, arguments, [*map(shape, outline.children)]

    text, wanted = editing.text, load(README)
    assert shape(load(editing.path).outline()) == shape(wanted.outline()), text
    assert parse_yaml(text).value["expect"] == parse_yaml(README).value["expect"]
    built, room = (mission.plan().world.draw().shapes for mission in (load(editing.path), wanted))
    assert [
        each.outline.hausdorff_distance(other.outline) < 0.1 for each, other in zip(built, room, strict=True)
    ] == [True] * 2
    assert "Succeeds" in editing.page.text_content("#verdict")
    command = [sys.executable, "-c", "from feelway.cli.main import main; main()", "run", str(editing.path)]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr


def test_the_readmes_mission_and_its_room_are_built_by_mouse_alone(editor):
    e = editor("")
    page, at = e.page, e.pixels()
    e.click(page.locator("#world-tools").get_by_text("Wall"))
    page.mouse.click(*at(-2, -0.88))
    page.mouse.dblclick(*at(6, 0.53))
    e.settle()
    e.drag(e.point(e.offer("post")), at(0.5, 0.1))

    def step(name, until):
        field = e.field(name)
        for _ in range(20):
            if field.get_by_role("combobox").input_value() != until:
                field.get_by_title("More").click()
        e.settle()

    for name in ("search_wall", "correct_distance"):
        e.click(e.offer(name))
    e.click(e.field("clearance").get_by_title("More"))
    e.click(e.field("clearance").get_by_title("Less"))
    e.drag(e.point(e.offer("grope")), e.point(e.node("correct_distance"), 0.1))
    e.drag(e.point(e.offer("walk_along_wall")), e.point(e.node("correct_distance"), 0.9))
    e.click(e.field("distance").get_by_title("Less"))
    step("distance", "1 m")
    e.drag(e.point(e.offer("recovery")), e.point(e.node("walk_along_wall")))
    step("retries", "6")
    e.drag(e.point(e.offer("side_step")), e.point(e.hole("recover")))
    e.drag(e.point(e.offer("if")), e.point(e.node("recovery"), 0.9))
    for role, name in (("condition", "check_left"), ("then", "correct_angle"), ("else", "rotate_back_left")):
        e.click(e.hole(role))
        e.click(e.offer(name))
    e.drag(e.point(e.node("if")), e.point(e.node("recovery"), 0.1))
    e.click(page.locator("#tree-host .viewport"), position={"x": 4, "y": 4})
    e.field("expect 0").get_by_title("Suggestions").click()
    e.click(page.locator("#suggestions").get_by_text("$truth.collisions == 0"))
    assert_is_the_readmes(e)


def test_the_readmes_mission_and_its_room_are_built_by_keyboard_alone(editor):
    e = editor("")

    def add(name, key="a"):
        e.keys(key, f"={name}", "Enter")

    for name in ("search_wall", "grope", "correct_distance"):
        add(name)
    e.keys("Enter", "=50 cm", "Enter", "Escape")
    add("walk along")
    e.keys("Enter", "Control+a", "=1 m", "Enter", "Escape")
    add("recovery", "w")
    e.keys("Enter", "=6", "Enter", "Escape")
    add("side_step")
    e.keys("ArrowLeft")
    for name in ("if", "check_left"):
        add(name)
    for name in ("correct_angle", "rotate_back_left"):
        e.keys("ArrowDown")
        add(name)
    e.keys("ArrowLeft", "Alt+ArrowUp", "3")
    e.settle()
    for _ in range(20):
        if e.page.evaluate("document.activeElement.ariaLabel") != "expect":
            e.keys("Tab")
    e.keys("=$truth.collisions == 0", "Enter", "Escape")
    e.keys("2", "w", *["Shift+ArrowLeft"] * 2, "Shift+ArrowDown", "ArrowUp", "Enter")
    e.keys(*["Shift+ArrowRight"] * 8, "Shift+ArrowUp", *["ArrowUp"] * 4, "Enter", "Enter")
    e.keys("a", "=post", "Enter", "Enter", "Enter", "Control+a", "=[0.49, 0.08]", "Enter", "Escape")
    assert_is_the_readmes(e)


def test_a_drag_in_the_world_is_run_leaves_a_ghost_and_is_undone_as_one(editor):
    e = editor(PATROL)
    at = e.pixels()

    def inked(x, y):
        """Whether the editor has drawn anything of its own near a place."""
        box, (left, top) = e.page.locator("#handles").bounding_box(), at(x, y)
        script = """([x, y]) => { const pen = new OffscreenCanvas(11, 11).getContext("2d");
          pen.drawImage(handles, 5 - x, 5 - y); return pen.getImageData(0, 0, 11, 11).data.some(Boolean); }"""
        return e.page.evaluate(script, [left - box["x"], top - box["y"]])

    e.drag(at(2, 1), at(3, 0.5))
    assert re.fullmatch(re.escape(PATROL).replace(r"200\ cm,\ 1", r"\d+ cm, [.\d]+"), e.text)
    assert load(e.path).plan().world.draw().shapes[1].core.coords[0] == approx((3, 0.5), abs=0.06)
    e.drag(at(0, 0), at(0, 0.7))
    assert float(re.search(r"y (\S+)", e.page.text_content("#pose"))[1]) == approx(0.7, abs=0.06)
    e.keys("Escape")
    assert (inked(0.35, 0), inked(0.35, 0.7)) == (True, False)
    e.keys("Control+z", "Control+z")
    assert e.text == PATROL


def test_nodes_are_selected_together_copied_and_lifted(editor):
    e = editor(PATROL)
    e.click(e.node("walk"))
    e.keys("Shift+ArrowDown", "Control+c", "l", "=leg", "Enter", "ArrowDown", "Control+v")
    leg = [{"walk": "50 cm"}, {"turn": "20 deg"}]
    written = parse_yaml(e.text).value
    assert (written["behaviours"], written["tree"]) == ({"leg": {"do": leg}}, ["leg", {"wait": "1 s"}, *leg])
    e.node("leg").dblclick()
    e.settle()
    assert e.page.text_content("#sheets [aria-selected=true]") == "leg"
    assert e.node("turn").get_attribute("data-state") == "success"


def test_a_save_shows_up_while_a_field_is_being_typed_in_and_both_are_kept(editor):
    e = editor(PATROL)
    e.click(e.node("walk"))
    e.keys("Enter", "=70")
    saved = PATROL.replace("1 s", "1 m")
    e.save(saved)
    assert "expected a duration" in e.node("wait").locator(".flag").get_attribute("title")
    e.keys("Enter")
    assert e.text == saved.replace("50 cm", "70 cm")
    e.save(saved + "  - succeed\n")
    e.click(e.page.get_by_text("Put it back"))
    assert e.text == saved.replace("50 cm", "70 cm") + "  - succeed\n"


def test_a_click_on_a_trials_failure_opens_its_seed_at_the_cause(editor):
    e = editor(PATROL.replace("[200 cm, 1], radius: 10 cm}", "[0.5, 0], radius: 10 cm}\n      chance: 0.5"))
    e.page.click("#trial-button")
    e.page.fill("#trial-runs", "8")
    e.page.click("#trial-now")
    e.page.wait_for_selector("#trial-findings[data-state=ended]")
    assert not e.page.text_content("#trial-findings h2").startswith("8 of 8")
    seed = e.page.locator(".seeds .link").last
    e.click(seed)
    assert (e.page.input_value("#run-seed"), e.page.input_value("#run-noise")) == (
        seed.text_content(),
        "realistic",
    )
    assert "collided" in e.page.text_content("#verdict")
    assert e.node("walk").get_attribute("aria-selected") == "true"


def test_users_text_stays_text(editor):
    text = "</script><img id=x src=y>&amp;"
    e = editor(
        f"name: '{text}'\nworld: {{obstacles: [{{name: '{text}'}}]}}\n"
        f"tree:\n  - {{name: '{text}', log: '{text}'}}\n  - '{text}'\n"
    )
    for tab in ("text", "problems", "form"):
        e.click(e.page.locator(f"#{tab}-button"))
    e.click(e.node(text).first)
    assert e.field("text").get_by_role("combobox").input_value() == text
    assert e.page.locator("#x, img").count() == 0


def test_a_key_is_renamed_and_given_its_value_without_a_pause(editor):
    e = editor("tree:\n  set: {n: 1}\n")
    e.keys("1", "Enter", "Shift+Tab", "Control+a", "=laps", "Tab", "Control+a", "=2", "Enter")
    assert e.text == "tree:\n  set: {laps: 2}\n"


def test_broken_yaml_is_mended_in_the_text(editor):
    e = editor("tree: [wait: 1 s")
    assert e.page.is_visible("#tree-fault")
    e.keys("5", "Control+End", "=]", "Control+Enter")
    assert (e.text, e.node("wait").get_attribute("data-state")) == ("tree: [wait: 1 s]", "success")


def test_a_message_on_a_node_at_the_edge_of_the_graph_is_in_view(editor):
    e = editor("tree:\n  - retry: {attempts: 2, do: {force_success: {wait: 1 metre and a bit more}}}\n")
    e.page.click("#tree-host [aria-label='Fit the graph']")
    e.save(e.text.replace("force_success: {", "force_success: {invert: {").replace("}\n", "}}\n"))
    e.click(e.page.locator("#tree-host .vertex:has(.flag)").last.locator(".label"), force=True)
    host, message = (
        e.page.locator(f"#tree-host {each}").bounding_box() for each in (".viewport", ".flag span")
    )
    assert host["x"] < message["x"] < message["x"] + message["width"] <= host["x"] + host["width"] + 1
    assert message["width"] > 120
