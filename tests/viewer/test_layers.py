"""Every medium renders the one description of the scene, and every chart the one of charts."""

import io
import json
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image, ImageColor

from feelway.formats.recording.events import Batch, Collision, Drawn, Touch, Track
from feelway.formats.recording.header import Scene, Solid
from feelway.formats.recording.local_frame import LocalFrame
from feelway.viewer import charts
from feelway.viewer.charts import Axis, Bar, Chart, Curve, round_step
from feelway.viewer.contents import Contents
from feelway.viewer.layers import LAYERS, Coat, Layer
from feelway.viewer.marks import Group, Stroke, Text
from feelway.viewer.overlay import SPAN, Overlay
from feelway.viewer.payload import Detail, describe, encode
from feelway.viewer.picture import animation_gif, picture_png, picture_svg
from feelway.viewer.theme import colour

TIMES, SCALES = (0.0, 3.2, 5.5, 6.4, 10.0), (20.0, 300.0)
SQUARE = [(0.0, 0.0), (0.3, 0.0), (0.3, 0.3), (0.0, 0.3)]


@pytest.fixture(scope="module")
def crowded(failed):
    """The patrol, with something for every layer."""

    def track(columns, *rows):
        return Track(tuple(columns.split()), np.array([0.0, 10.0]), np.array(rows, dtype=float))

    solids = [Solid([SQUARE], bottom=0.5), Solid([SQUARE], 1, (0.1, 0)), Solid([SQUARE], 2, (0, 0.1), "", 1)]
    scene = failed.header.scene
    scene = replace(scene, solids=[*scene.solids, *solids], drops=[[SQUARE]], goal=(2, 1, 0.5))
    figure = replace(failed.header.figure, outlines={"lidar": [SQUARE, SQUARE[:2]]})
    events = [Touch(6.0, "bumper", (1.0, 0.5), 0.0), Collision(6.2, "body", (1.5, 0.5))]
    for time, add in ((1.0, False), (3.0, True), (6.0, False)):
        for name in ("scan", *"abcdefg"):
            points = [(x + time, y) for x, y in SQUARE]
            events.append(Drawn(time, name, points[:3], [points[:2]], [points], add, name == "scan"))
    tracks = {
        "odometry": track("x y heading", (0, 0, 0), (2.5, 0.2, 1)),
        "foot/left": track("x y heading z", (0, 0.1, 0, 0), (2, 0.1, 0.4, 0.05)),
        "cane": track("a b c d e f", (0.2, 0, 0.8, 0.2, 0, 0.06), (0.2, 0, 0.8, 1, 0.3, 0)),
    }
    return replace(
        failed,
        header=replace(failed.header, scene=scene, figure=figure),
        events=sorted([*failed.events, *events], key=lambda event: event.time),
        tracks={**failed.tracks, **tracks},
    )


def figure_of(layer, lines):
    lines = [np.reshape(line, (-1, 2)) for line in lines]
    if layer.form == "dots":
        return shapely.MultiPoint(np.vstack(lines))
    return shapely.MultiLineString([np.vstack([line, line[-1]]) for line in lines])


def test_the_page_and_python_find_the_same_shapes_and_widths_for_every_layer(modules, crowded):
    batch = encode(Batch(crowded.events, crowded.tracks), {}, Detail(), LocalFrame())
    payload = json.dumps({**describe(crowded.header), "ending": None, "batches": [batch]})
    moments = [(time, scale) for time in TIMES for scale in SCALES]
    found = modules("run.js", "painter.js", body=".").evaluate(
        """([payload, moments]) => { const contents = new Contents(new Run(JSON.parse(payload)));
           return JSON.stringify(moments.map(([time, scale]) => contents.run.look.layers.map((layer) =>
             contents.shapes(layer, time, scale).flatMap((shape) => linesOf(shape).map((line) =>
               [shape.colour ?? "", layer.coats.map((coat) => widthOf(coat, shape, scale)), [...line]]
             ))))); }""",
        [payload, moments],
    )
    contents, seen = Contents(crowded), []
    for (time, scale), layers in zip(moments, json.loads(found), strict=True):
        for layer, theirs in zip(LAYERS, layers, strict=True):
            ours = [
                (shape.colour, [shape.width(coat, scale) for coat in layer.coats], line)
                for shape in contents.shapes(layer, time, scale)
                for line in shape.lines
            ]
            assert {each[0] for each in ours} == {each[0] for each in theirs}, (layer, time)
            for name in {each[0] for each in ours}:
                seen.append(layer)
                both = [[each for each in side if each[0] == name] for side in (ours, theirs)]
                assert both[0][0][1] == pytest.approx(both[1][0][1], abs=0.02), (layer, time)
                figures = [figure_of(layer, [line for *_, line in side]) for side in both]
                assert shapely.hausdorff_distance(*figures) < 0.002, (layer, time)
    assert [layer.source for layer in LAYERS if layer not in seen] == ["depth"]


def area_of(name, picture):
    pixels = np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"), dtype=int)
    return np.count_nonzero(np.abs(pixels - ImageColor.getrgb(colour(name))).max(axis=2) < 12)


def test_a_layer_that_is_added_to_the_description_shows_in_every_medium(failed, replay, monkeypatch):
    added = Layer("goal", "dots", [Coat("error", 40)], "beacon", filmed=True)
    for module in ("layers", "scenery", "overlay"):
        monkeypatch.setattr(f"feelway.viewer.{module}.LAYERS", (*LAYERS, added))
    failed = replace(failed, header=replace(failed.header, scene=Scene(goal=(2, -1))))
    disc, page = pytest.approx(math.pi * 20**2, rel=0.1), replay(failed)
    assert area_of("error", page.locator("#world").screenshot()) == disc
    page.keyboard.press("v")
    page.wait_for_selector("#tilt[aria-pressed=true]")
    assert area_of("error", page.locator("#world").screenshot()) / math.sin(0.62) == disc
    page.get_by_role("button", name="beacon").click()
    page.wait_for_timeout(200)
    assert area_of("error", page.locator("#world").screenshot()) == 0
    assert area_of("error", picture_png(failed)) == disc
    assert area_of("error", animation_gif(failed, 0.1)) == disc
    assert f'stroke="{colour("error")}" stroke-width="40.0"' in picture_svg(failed)
    *_, (kind, sizes, centre, _, rgba) = Overlay(failed, span=1.0).pieces(10.0)
    assert (kind, sizes[0], centre) == ("disc", pytest.approx(20 / SPAN), (2, -1, 0))
    assert np.multiply(rgba[:3], 255) == pytest.approx(ImageColor.getrgb(colour("error")))


def test_the_film_has_the_layers_that_are_filmed_and_no_others(crowded):
    pieces = list(Overlay(crowded, span=1.0).pieces(10.0))
    shown = {"#" + bytes(round(255 * part) for part in rgba[:3]).hex() for *_, rgba in pieces}
    assert shown == set(map(colour, ("edge", "robot", "success", "touch", "sensed", "failure")))
    soles = [sizes[:2] for _, sizes, *_, rgba in pieces if rgba[3] == 0.55]
    assert soles == [pytest.approx((0.1, 0.05), abs=1e-3)] * 8


def test_the_page_s_plots_take_the_charts_style_and_steps(failed, replay, modules, monkeypatch):
    monkeypatch.setattr(charts, "STYLE", replace(charts.STYLE, series=["error"], stroke=5))
    plot = replay(failed).locator("[data-title='contact force'] canvas")
    assert area_of("error", plot.screenshot()) > 4 * plot.bounding_box()["width"]
    marks = Chart(Axis(0, 1), Axis(0, 1), [Curve("", [0, 1], [0, 1])]).marks(0, 0, 100, 100)
    assert Stroke([(0, 100), (100, 0)], "error", 5) in marks
    leasts = (10 ** np.random.default_rng(0).uniform(-4, 4, 200)).tolist()
    steps = modules("numbers.js", body=".").evaluate("(leasts) => leasts.map(roundStep)", leasts)
    assert steps == pytest.approx(list(map(round_step, leasts)))


def test_bars_are_stacked_the_least_still_shows_and_counts_are_whole():
    bars = [Bar(0, 1, 1, "failure", "one"), Bar(0, 1, 999, "success", "the rest")]
    marks = Chart(Axis(0, 2), Axis(0, 1000, counts=True), bars).marks(0, 0, 200, 100)
    spans = {each.tip: {y for _, y in each.marks[0].rings[0]} for each in marks if isinstance(each, Group)}
    assert (spans["one"], sorted(spans["the rest"])) == ({100, 98}, pytest.approx([-1.9, 98]))
    marks = Chart(Axis(0, 2), Axis(0, 2, counts=True), []).marks(0, 0, 200, 400)
    assert [each.text for each in marks if isinstance(each, Text) and each.anchor == "end"] == ["0", "1", "2"]
