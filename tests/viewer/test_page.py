"""The replay and the live page, driven in Chromium."""

import base64
import html
import io
import json
import os
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from feelway.formats.recording.events import Drawn, Recording, Saved, Track, Transition, Warned
from feelway.formats.recording.header import Figure, Header, Outline, Scene
from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.viewer.html import page as page_text
from feelway.viewer.live import Live
from feelway.viewer.payload import Detail

KEPT = Path(__file__).with_name("format-1.mcap")


def drawn(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return drawn(page)


def texts(page, selector):
    return page.eval_on_selector_all(selector, "all => all.filter(e => e.offsetParent).map(e => e.innerText)")


def running(page):
    return texts(page, ".row[data-state=running] .label")


def moment(page):
    """The clock, the node in the inspector and its state."""
    return tuple(
        page.evaluate("""[clock.value, inspector.querySelector('.label').textContent,
                          inspector.querySelector('.badge').dataset.state]""")
    )


def world_pixels(page, canvas="world"):
    picture = base64.b64decode(page.evaluate(f"{canvas}.toDataURL()").partition(",")[2])
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGBA")).astype(int)


def centre_of(pixels, colour):
    """The middle (column, row) of what is drawn in this colour."""
    rows, columns = np.nonzero((np.abs(pixels[..., :3] - colour).max(axis=2) < 8) & (pixels[..., 3] > 250))
    return np.array([columns.min() + columns.max(), rows.min() + rows.max()]) / 2


def test_a_known_time_shows_the_right_node_pose_and_values(replay, failed):
    page = replay(failed)
    page.fill("#scrubber", "3")
    assert running(drawn(page)) == ["sequence", "walk"]
    assert page.inner_text("#pose") == "x 1.500  y 0.000  0.0°"
    assert texts(page, ".entry") == []

    press(page, "t", "5", ".", "5", "Enter")
    assert running(page) == ["sequence", "search_wall"]
    assert texts(page, ".series output") == ["1.50"]
    assert texts(press(page, "j"), ".series output") == ["1.50", "45.0"]
    assert texts(page, "[data-key=laps] dd") == ["1"]
    assert texts(page, "#log li") == []

    ruler = page.locator("#ruler").bounding_box()
    page.mouse.click(ruler["x"] + 10 + 0.9 * (ruler["width"] - 20), ruler["y"] + 10)
    assert float(moment(drawn(page))[0]) == pytest.approx(9, abs=0.05)
    assert running(page) == ["sequence", "fallback", "turn"]
    assert float(page.inner_text("#pose").split()[-1][:-1]) == pytest.approx(45, abs=2)
    assert texts(page, "[data-key=laps] dd") == ["2"]
    assert texts(page, "#log span") == ["found it"]


def test_the_keys_step_through_transitions_and_failures_and_play(replay, failed):
    page = replay(failed)
    assert moment(page) == ("10.00", "turn", "failure")
    assert page.inner_text("#status") == "Failed at 10.0 s"
    assert moment(press(page, "Home", "ArrowRight")) == ("4.00", "walk", "success")
    assert moment(press(page, "ArrowRight")) == ("4.00", "search_wall", "running")
    assert moment(press(page, "f")) == ("7.00", "grope", "failure")
    assert page.inner_text(".reason") == "9 mm off a line"
    assert moment(press(page, "f")) == ("8.00", "grope", "failure")
    assert moment(press(page, "f")) == ("10.00", "turn", "failure")
    assert moment(press(page, "Shift+F", "ArrowLeft")) == ("7.00", "grope", "running")
    assert moment(press(page, "[", "[")) == ("6.00", "grope", "running")

    press(page, "Escape", ">", ">", ">", ">", " ")
    page.wait_for_selector("#scrubber[aria-valuetext='10.00 s']")
    assert (page.input_value("#speed"), page.get_attribute("#play", "aria-label")) == ("16", "Play")


def test_a_node_shows_its_line_arguments_and_result_and_folds(replay, failed):
    page = replay(failed, "#t=7.5")
    page.click(".row:has-text('walk')")
    shown = " ".join(drawn(page).inner_text("#inspector").split())
    assert "Started at 0.00 s, succeeded at 4.00 s patrol.yaml:4 - walk ARGUMENTS distance 22 m" in shown
    assert texts(press(page, "ArrowDown"), "#inspector .value dd") == ["right", "[2.2, -0.6]"]

    press(page, "ArrowDown", "Enter")
    assert texts(page, ".row .label") == ["sequence", "walk", "search_wall", "fallback"]
    assert texts(page, ".row .inside")[-1] == "grope"

    press(page, "e").click("#story button:has-text('9 mm')")
    assert moment(drawn(page)) == ("7.00", "grope", "failure")
    assert "grope" in texts(page, ".row .label")
    shapes = page.eval_on_selector_all("#help .badge", "all => all.map(e => getComputedStyle(e).maskImage)")
    assert len(set(shapes)) == 9


def test_the_world_is_drawn_to_scale_and_pans_and_zooms(replay, failed):
    def landmarks():
        pixels = world_pixels(drawn(page))
        return centre_of(pixels, (0x12, 0x85, 0x5A)), centre_of(pixels, (0x8B, 0x45, 0xD9))

    page = replay(failed)
    goal, wall = landmarks()
    right, down = wall - goal
    assert right / down == pytest.approx(0.1 / 1.58, abs=0.01)
    box = page.locator("#world").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 170, box["y"] + 220)
    page.mouse.up()
    assert landmarks()[0] - goal == pytest.approx([-30, 20], abs=1)
    press(page, "x")
    goal, wall = landmarks()
    assert wall[1] - goal[1] == pytest.approx(down / 1.5, abs=1.5)


def test_a_map_grows_shrinks_when_scrubbed_back_and_can_be_hidden(replay, failed):
    squares = [[(x, 0.4), (x + 0.01, 0.4), (x + 0.01, 0.8), (x, 0.8)] for x in np.arange(150) / 100]
    felt = [Drawn(n / 15 + 0.01, "felt", [], [], [square], True) for n, square in enumerate(squares)]
    page = replay(replace(failed, events=felt))

    def shaded():
        pixels = world_pixels(drawn(page))
        return ((pixels[..., 0] > pixels[..., 1] + 40) & (pixels[..., 2] > pixels[..., 0] + 40)).sum()

    whole = shaded()
    page.fill("#scrubber", "5")
    assert shaded() / whole == pytest.approx(0.5, abs=0.03)
    page.click(".chip:has-text('felt')")
    assert shaded() == 0


def test_a_fixed_arm_is_seen_from_the_side_with_its_own_signals(replay):
    times = np.array([0.0, 2.0])
    tracks = {
        "arm/right": Track(tuple("abcdef"), times, np.array([[0, 0, 0, -0.3, 0.2, z] for z in (-0.3, -0.1)])),
        "mode/right": Track(("following", "impact"), times, np.array([[1.0, 0], [0, 1]])),
        "torque/right": Track(("elbow",), times, np.array([[0.0], [-2.0]])),
    }
    header = Header("Arm", Outline("a", "reach", "skill"), Scene(plane="vertical"), Figure("isora"))
    page = replay(Recording(header, [], tracks, None, "the recording is cut short"), "#t=1.5")
    assert page.inner_text(".readout").split() == ["Side", "view", "x", "0.200", "z", "−0.150"]
    assert texts(page, "[data-title='right torque'] output") == ["−1.50"]
    assert texts(page, "[data-title='right mode'] output") == ["", "now"]
    assert "cut short" in page.inner_text("#reason")


def test_a_large_tree_opens_folded_on_its_failure_and_can_be_searched(replay):
    def room(r):
        steps = [Outline(f"{r}/{n}", f"step {r}.{n}", "skill") for n in range(14)]
        return Outline(str(r), f"room {r}", "sequence", children=steps)

    tree = Outline("root", "sequence", "sequence", children=[room(r) for r in range(20)])
    path = ["root", "19", "19/13"]
    events = [Transition(0.0, node, "running", "", {}) for node in path]
    events += [Transition(1.0, node, "failure", "stuck", {}) for node in reversed(path)]
    page = replay(Recording(Header("Big", tree), events, {}, {"status": "failure", "sim_time": 1.0}))
    assert len(texts(drawn(page), ".row")) == 1 + 20 + 14
    row, rows = (page.locator(name).bounding_box() for name in (".row[aria-selected=true]", "#rows"))
    assert rows["y"] <= row["y"] <= rows["y"] + rows["height"] - row["height"]
    assert len(texts(press(page, "u"), ".row")) == 301
    page.fill("#find", "STEP 7.13")
    assert texts(drawn(page), ".row .label") == ["sequence", "room 7", "step 7.13"]
    page.set_viewport_size({"width": 360, "height": 700})
    assert drawn(page).evaluate("document.documentElement.scrollWidth") <= 360


def test_a_real_run_shows_its_plots_in_order_and_steps_to_its_collision(replay):
    page = replay(read_recording(KEPT), "#t=6")
    assert running(page) == ["sequence", "grope"]
    left, right = map(float, texts(page, "[data-title='contact force'] output"))
    assert (left, right) == (0, pytest.approx(3, abs=0.1))
    assert "bonten-maru-ii on sim" in page.inner_text("#facts")
    page.click("button:has-text('Joint angles')")
    plots = page.eval_on_selector_all(".plot", "all => all.map(e => [e.offsetTop, e.dataset.title])")
    limbs = ["right arm", "left leg", "right leg", "left arm"]
    assert [title for _, title in sorted(plots)] == ["contact force", *(f"{limb} joints" for limb in limbs)]
    assert moment(press(page, "f"))[1:] == ("check", "failure")
    assert moment(press(page, "f", "f"))[1:] == ("walk", "halted")
    assert "collided" in page.inner_text(".reason")
    assert press(page, "m").is_hidden("#inspector")


def test_a_condition_that_answers_no_is_no_failure_to_step_to(replay):
    question = Outline("q", "arrived", "skill", role="condition")
    tree = Outline("if", "if", "if", children=[question, Outline("w", "walk", "skill", role="else")])
    told = [(0, "if", "running"), (0, "q", "running"), (1, "q", "failure"), (1, "w", "running")]
    told += [(2, "w", "failure"), (2, "if", "failure")]
    events = [Transition(*each, "", {}) for each in told]
    page = replay(Recording(Header("If", tree), events, {}, {"status": "failure", "sim_time": 2.0}), "#t=0")
    assert moment(press(page, "f")) == ("2.00", "walk", "failure")


def test_a_healthy_run_shows_yes_and_no_and_its_recoveries(replay, tmp_path):
    load("groping").run(record=tmp_path / "run.mcap")
    page = drawn(replay(read_recording(tmp_path / "run.mcap")))
    assert texts(page, ".row[data-state=no] .label") == ["check_left", "confirm_obstacle"]
    assert texts(page, ".row[data-state=no] .inside") == ["no", "no"]
    assert (texts(page, ".row[data-state=failure]"), texts(page, "#warnings")) == ([], [])
    assert page.inner_text("#reason") == "On the way it recovered by side_step."
    page.click(".row:has-text('check_left')")
    assert "answered no at" in drawn(page).inner_text("#inspector")


def test_a_warning_stays_text_and_leads_to_its_node(replay, failed):
    events = [*failed.events, Warned(5.0, "<i>odd</i>", "search_wall")]
    result = {**failed.result, "warnings": [{"message": "<i>odd</i>"}, {"file": "a.yaml", "message": "grey"}]}
    page = replay(replace(failed, events=events, result=result))
    assert texts(page, "#warnings li") == [
        "Warning: a.yaml: grey",
        "Warning from search_wall at 5.00 s: <i>odd</i>",
    ]
    page.click("#warnings button")
    assert moment(drawn(page)) == ("5.00", "search_wall", "running")


def test_a_live_page_shows_a_warning_before_the_run_ends(visit, patrol):
    live = Live(patrol().header)
    try:
        page = visit(live.url)
        live.warning(1.0, "it is restarted", "walk")
        page.wait_for_selector("#warnings li:has-text('from walk at 1.00 s: it is restarted')")
    finally:
        live.close({"status": "success", "sim_time": 1.0})
    page.wait_for_selector("#status[data-state=success]")


def test_a_page_with_repeats_left_out_says_so_and_opens_on_the_right_cause(replay, monkeypatch):
    monkeypatch.setattr("feelway.viewer.html.LEVELS", [Detail(events=50)])
    tree = Outline("r", "guard", "reactive_sequence", children=[Outline("c", "check", "check")])
    events = [Transition(0.0, "r", "running", "", {})]
    for tick in range(201):
        events.append(Transition(tick / 20, "c", "running", "", {}))
        events.append(Transition(tick / 20, "c", "success" if tick < 200 else "failure", f"tick {tick}", {}))
    events.append(Transition(10.0, "r", "failure", "", {}))
    page = replay(Recording(Header("Poll", tree), events, {}, {"status": "failure", "sim_time": 10.0}))
    assert "this page shows one in" in page.inner_text("#problem")
    press(page, "Home").click("#cause")
    assert (*moment(drawn(page)), page.inner_text(".reason")) == ("10.00", "check", "failure", "tick 200")


def test_users_text_stays_text_even_in_a_sandboxed_frame(visit, awkward, tmp_path):
    report = tmp_path / "report.html"
    frame = (
        f'<iframe sandbox="allow-scripts" width=1100 height=700 srcdoc="{html.escape(page_text(awkward))}">'
    )
    report.write_text(f"<meta charset=utf-8>{frame}</iframe>", encoding="utf-8")
    page = visit(report.as_uri(), "iframe").frames[1]
    page.wait_for_selector("body[aria-busy=false]")
    assert page.text_content("h1") == awkward.header.name
    assert page.text_content("#reason") == awkward.result["reason"]
    assert page.query_selector("#x") is None


@pytest.fixture
def live_run(patrol):
    """A live patrol that waits for its page. `reached` lists the transitions that it has got past."""
    run, stop, reached = patrol(), threading.Event(), []
    live = Live(run.header, paused=True, interrupted=stop.is_set)
    transition = live.transition

    def noting(time, node, state, *rest):
        transition(time, node, state, *rest)
        reached.append((node, state))

    def play():
        live.gate(0.0)
        run.tell(live)
        live.close(run.result)

    live.transition = noting
    thread = threading.Thread(target=play)
    thread.start()
    yield live, reached
    stop.set()
    thread.join()


def test_a_breakpoint_stops_a_live_run_and_it_steps_and_resumes(visit, live_run):
    live, reached = live_run
    page = visit(live.url, "#status:has-text('Paused')")
    page.click(".row:has-text('grope') .gutter")
    page.click("#hold")
    page.wait_for_selector(".row.breakpoint[data-state=running]")
    page.wait_for_selector("#status:has-text('Paused')")
    time.sleep(0.2)
    assert reached[-1] == ("retry", "running")
    assert moment(page) == ("6.00", "grope", "running")
    assert page.inner_text("#pose") == "x 2.000  y 0.000  0.0°"

    press(page, "n").wait_for_selector(".row.breakpoint[data-state=failure]")
    assert moment(drawn(page)) == ("7.00", "grope", "failure")

    page.wait_for_selector("#status:has-text('Paused')")
    press(page, "b", "p").wait_for_selector("#status:has-text('Failed at 10.0 s')")
    assert running(press(page, "Home")) == ["sequence", "walk"]


def test_without_the_token_a_live_page_only_watches(visit, live_run):
    live, reached = live_run
    page = visit(live.url.partition("#")[0], "#status:has-text('Paused')")
    press(page, "p", "n")
    assert page.is_hidden("#hold")
    assert reached == []


def test_feelway_run_stops_at_a_breakpoint_and_then_runs_to_its_end(visit):
    arguments = ["run", str(KEPT.with_suffix(".yaml")), "--paused", "--speed", "50", "--json"]
    command = [sys.executable, "-c", "from feelway.cli.main import main; main()", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, env={**os.environ, "BROWSER": ""}) as run:
        try:
            url = next(line for line in run.stderr if "http://127.0.0.1" in line).split()[-1]
            page = visit(url, "#status:has-text('Paused')")
            page.click(".row:has-text('lower_arms') .gutter")
            page.click("#hold")
            page.wait_for_selector(".row.breakpoint[data-state=running]")
            page.wait_for_selector("#status:has-text('Paused')")
            stopped_at = float(moment(drawn(page))[0])
            assert texts(page, "[data-key=wall] dd dd")[0] == "0.5"
            page.click("#hold")
            page.wait_for_selector("#status:has-text('Failed')")
            skills = json.loads(run.communicate(timeout=60)[0])["skills"]
        finally:
            run.kill()
    assert (skills[2]["skill"], skills[2]["start"]) == ("lower_arms", pytest.approx(stopped_at))


def test_a_success_opens_on_the_branch_that_did_the_work_with_the_dead_one_folded(replay):
    def branch(name):
        steps = [Outline(f"{name}{n}", f"{name} {n}", "skill") for n in range(40)]
        return Outline(name, name, "sequence", children=steps)

    told = [
        (0, "root", "running"),
        (0, "sight", "running"),
        (0, "sight0", "running"),
        (9, "sight0", "failure"),
    ]
    told += [(9, "sight", "failure"), (9, "touch", "running")]
    for n in range(40):
        told += [(9 + (n > 33), f"touch{n}", "running"), (9 + (n >= 33), f"touch{n}", "success")]
    told += [(10, "touch", "success"), (10, "root", "success")]
    tree = Outline("root", "fallback", "fallback", children=[branch("sight"), branch("touch")])
    events = [Transition(*each, "", {}) for each in told]
    page = drawn(replay(Recording(Header("Dark", tree), events, {}, {"status": "success", "sim_time": 10.0})))
    assert texts(page, ".row .label")[:4] == ["fallback", "sight", "touch", "touch 0"]
    row, rows = (page.locator(name).bounding_box() for name in (".row:has-text('touch 33')", "#rows"))
    assert rows["y"] <= row["y"] <= rows["y"] + rows["height"] - row["height"]


def test_a_number_on_the_blackboard_is_plotted_while_it_is_one(replay, failed):
    values = [(2, {"at": [1, 5e6]}), (4, {"at": [1, 5e6 + 3]}), (6, "lost"), (8, {"at": [1, 5e6 + 1]})]
    page = replay(replace(failed, events=[Saved(time, "a/b", value) for time, value in values]))
    page.click(".number[name='$a/b.at[1]']")
    readings = []
    for time_ in ("1", "3.99", "4", "7", "10"):
        page.fill("#scrubber", time_)
        readings += texts(drawn(page), ".saved output")
    assert readings == ["none", "5000000", "5000003", "none", "5000001"]
    assert texts(page, ".saved .scale span") == ["5000003.0", "5000000.0"]
    scale, canvas = (page.locator(f".saved {name}").bounding_box() for name in (".scale", "canvas"))
    assert scale["x"] + scale["width"] <= canvas["x"]
    curve = world_pixels(page, "document.querySelector('.saved canvas')")
    inked = (curve[..., 2] > curve[..., 0] + 100).any(axis=0)
    assert [inked[10 + round(t / 10 * (len(inked) - 20))] for t in (1, 3, 5, 7, 9)] == [0, 1, 1, 0, 1]
    page.click("[aria-label='Stop plotting $a/b.at[1]']")
    assert (texts(drawn(page), ".saved"), texts(page, ".number[aria-pressed=true]")) == ([], [])
