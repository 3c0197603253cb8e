"""The tree as a graph: by itself, as the editor uses it, and in a replay."""

import io
import random
import re
from itertools import combinations

import pytest
from PIL import Image, ImageColor

from feelway.formats.recording.events import Recording, Transition
from feelway.formats.recording.header import Header, Outline
from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.viewer.table import table_csv
from feelway.viewer.theme import colour

DRAWN = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
BOXES = "graph.shown.map((node) => graph.elementOf(node).getBoundingClientRect().toJSON())"


def rows_of(*paths):
    """A tree whose nodes are named by their paths, such as "a", "a/b"."""
    parents = [paths.index(path.rpartition("/")[0]) if "/" in path else -1 for path in paths]
    return [
        {"path": path, "parent": parent, "label": path, "kind": "skill"}
        for path, parent in zip(paths, parents, strict=True)
    ]


SMALL = rows_of("r", "r/a", "r/a/x", "r/a/y", "r/b", "r/c", "r/c/z")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    page.evaluate(DRAWN)
    return page


@pytest.fixture
def bare(modules):
    """A page with nothing but `graph` in it, showing the small tree. `heard` lists its events."""
    page = modules(
        "graph.js", body='<div style="flex: none; margin: 30px; width: 800px; height: 600px"></div>'
    )
    page.evaluate("""window.graph = new TreeGraph(document.querySelector("div")); window.heard = [];
        for (const type of ["select", "open", "fold"])
          graph.addEventListener(type, ({ detail }) => heard.push([type, detail]));""")
    page.evaluate("(rows) => graph.setTree(rows)", SMALL)
    return press(page)


def test_random_trees_are_tidy_both_ways_and_each_node_is_found_where_it_is_drawn(bare):
    for seed in range(6):
        chance, rows, line = random.Random(seed), rows_of("r"), [0]
        for node in range(1, 70):
            del line[chance.randint(max(1, len(line) - 3), len(line)) :]
            written = {"speed": "1"} if chance.random() < 0.4 else {}
            label = "w" * chance.randint(1, 14)
            rows.append({"path": str(node), "parent": line[-1], "label": label, "kind": "skill"})
            rows[-1]["arguments"] = written
            line.append(node)
        bare.evaluate("(rows) => { graph.setTree(rows); graph.turn(); graph.fit(); }", rows)
        boxes = bare.evaluate(BOXES)
        near, far, low, high = ("top", "bottom", "left", "right")
        if seed % 2:
            near, far, low, high = low, high, near, far
        for a, b in combinations(boxes, 2):
            assert a[far] < b[near] or b[far] < a[near] or a[high] < b[low]
        for node, box in enumerate(boxes):
            assert 30 <= box["left"] < box["right"] <= 830
            assert 30 <= box["top"] < box["bottom"] <= 630
            if children := [boxes[n] for n, row in enumerate(rows) if row["parent"] == node]:
                ends = sum(child[low] + child[high] for child in (children[0], children[-1]))
                assert box[low] + box[high] == pytest.approx(ends / 2, abs=0.1)
                assert all(child[near] > box[far] for child in children)
        worked_out = bare.evaluate("graph.shown.map((node) => graph.boxOf(node).toJSON())")
        assert worked_out == [pytest.approx(box, abs=0.1) for box in boxes]
        found = bare.evaluate(f"{BOXES}.map((box) => graph.nodeAt(box.x + 1, box.y + box.height / 2))")
        assert found == list(range(70))
    assert bare.evaluate("[graph.nodeAt(0, 0), graph.nodeAt(0, 0, 2000) >= 0]") == [-1, True]


def test_a_new_tree_keeps_the_view_the_folds_and_the_selection(bare):
    bare.evaluate(
        "graph.zoom(1.3); graph.fold(1, true); graph.select(4); graph.elementOf(4).dataset.mine = 1"
    )
    before = bare.evaluate("graph.boxOf(4).toJSON()")
    # A node is put in front, and so what was r/a is r/b, and so on.
    rows = rows_of("r", "r/a", "r/b", "r/b/x", "r/b/y", "r/c")
    renamed = [["r/a", "r/b"], ["r/a/x", "r/b/x"], ["r/a/y", "r/b/y"], ["r/b", "r/c"]]
    bare.evaluate("([rows, renamed]) => graph.setTree(rows, new Map(renamed))", [rows, renamed])
    assert bare.evaluate("[graph.selected, graph.shown, graph.boxOf(3)]") == [5, [0, 1, 2, 5], None]
    assert bare.locator(".vertex .label").all_text_contents() == [row["path"] for row in rows]
    assert bare.locator("[data-mine][aria-selected=true]").bounding_box()["y"] == pytest.approx(before["y"])
    bare.evaluate("graph.setTree([])")
    assert (bare.locator(".vertex, .overview + svg path").count(), bare.evaluate("graph.selected")) == (0, -1)


def test_the_keys_walk_fold_pan_and_zoom(bare):
    def after(*keys):
        return press(bare, *keys).evaluate("graph.rows[graph.selected].path")

    assert after("Tab", "ArrowDown", "ArrowRight", "ArrowRight", "ArrowDown", "ArrowDown") == "r/c/z"
    assert after("ArrowDown", "ArrowLeft", "Enter") == "r/c"
    assert bare.get_attribute("[aria-selected=true]", "aria-expanded") == "false"
    assert after("ArrowRight") == "r/c/z"
    assert after("Home", "Control+ArrowRight") == "r"
    was = bare.evaluate(BOXES)[0]
    assert press(bare, "Shift+ArrowRight").evaluate(BOXES)[0]["x"] == pytest.approx(was["x"] - 80)
    assert press(bare, "+").evaluate(BOXES)[0]["width"] == pytest.approx(1.4 * was["width"])
    assert press(bare, "0").evaluate(BOXES)[0] == was


def test_a_click_selects_a_drag_pans_and_a_prevented_press_does_neither(bare):
    def drag(node):
        box = bare.evaluate(BOXES)[node]
        bare.mouse.move(box["x"] + 20, box["y"] + 9)
        bare.mouse.down()
        bare.mouse.move(box["x"] + 60, box["y"] + 9)
        bare.mouse.up()
        return bare.evaluate(BOXES)[node]["x"] - box["x"]

    assert drag(4) == pytest.approx(40)
    bare.locator(".vertex").nth(4).dblclick()
    bare.locator(".knob").nth(1).click()
    bare.evaluate("graph.sheet.addEventListener('pointerdown', (event) => event.preventDefault())")
    assert drag(0) == 0
    assert bare.evaluate("heard") == [["select", 4], ["select", 4], ["open", 4], ["fold", 1]]


def test_from_afar_each_node_still_has_its_state_s_colour(bare):
    bare.evaluate("graph.zoom(0.3); graph.setStates(['idle', 'failure', 'idle', 'idle', 'success'])")
    picture = Image.open(io.BytesIO(bare.screenshot())).convert("RGB")
    middles = [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in bare.evaluate(BOXES)]
    wanted = [ImageColor.getrgb(colour(state)) for state in ("idle", "failure", "success")]
    assert [picture.getpixel(middles[node]) for node in (0, 1, 4)] == wanted


def test_a_replay_colours_the_graph_and_shares_its_folds_and_selection(replay, awkward):
    def states(selector):
        return page.eval_on_selector_all(f"{selector}:not([hidden])", "all => all.map(e => e.dataset.state)")

    page = press(replay(awkward, "#t=7.5"), "g")
    assert states(".vertex") == ["running", "success", "success", "running", "running", "running", "idle"]
    assert page.locator(".vertex .label").first.text_content() == awkward.header.tree.label
    page.click("[aria-label='Fit the graph']")
    page.locator(".vertex").nth(1).click()
    assert "succeeded at 4.00 s" in press(page).inner_text("#inspector")
    # A click leaves the arrows to the timeline.
    assert press(page, "ArrowRight").input_value("#clock") == "8.00"
    page.locator(".knob").nth(3).click()
    assert states(".row") == states(".vertex") == ["running", "success", "success", "running"]
    press(page, "Shift+G", "Home", "Enter")
    assert states(".row") == ["running"]
    assert press(page, "Escape", "g").is_hidden("#tree")


def test_the_outline_shows_a_deep_tree_s_names_whole(replay):
    tree = Outline("0", "feel_round_the_obstacle", "skill", role="condition", condition=True)
    for depth in range(1, 16):
        tree = Outline(str(depth), "reactive_sequence", "reactive_sequence", children=[tree])
    events = [Transition(0.0, node.path, "running", "", {}) for node, _ in tree.walk()]
    page = press(replay(Recording(Header("Deep", tree), events)))
    assert (
        page.eval_on_selector_all(".row .label", "all => all.map(e => e.scrollWidth - e.clientWidth)")
        == [0] * 16
    )


def test_a_skipped_node_is_said_to_be_so_everywhere_and_is_no_cause(replay, tmp_path):
    steps = [{"wait": 1}, {"name": "rest", "wait": 9, "skip_if": "$time > 0 s"}, {"wait": 1}]
    steps.append({"fallback": [{"check": "$time < 0 s"}, {"wait": 1, "skip_if": "$time > 0 s"}]})
    result = load({"robot": "no-robot", "tree": steps}).run(record=tmp_path / "run.mcap")
    recording = read_recording(tmp_path / "run.mcap")
    assert re.search(r"─ rest.* was skipped at 1.0 s: .*time > 0 s", result.explanation)
    assert ",rest,skipped," in table_csv(recording)
    page = press(replay(recording), "g")
    assert page.inner_text("#inspector .label") == "check"
    assert page.locator(".row[data-state=skipped] .inside").all_inner_texts() == ["skipped"] * 2
    page.click(".vertex[data-state=skipped]:has-text('rest')")
    assert "Was skipped at 1.00 s" in press(page).inner_text("#inspector")
