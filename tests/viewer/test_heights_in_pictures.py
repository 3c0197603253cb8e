"""What is raised and what has no floor, in recordings, pictures and the page."""

import io
import json

import numpy as np
import pytest
from mcap.reader import make_reader
from PIL import Image, ImageColor

from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.viewer.html import write_page
from feelway.viewer.picture import picture_png, picture_svg
from feelway.viewer.theme import colour


@pytest.fixture(scope="module", params=[0, 4_000_000])
def path(request, tmp_path_factory):
    """The top has four times the area of its leg, and the drop twice."""
    y, path = request.param, tmp_path_factory.mktemp("heights") / "run.mcap"
    world = {
        "start": [0, y, 0],
        "obstacles": [
            {"box": {"at": [0, y + 0.6], "size": [0.3, 0.3]}, "height": 0.68},
            {"box": {"at": [0, y + 0.6], "size": [0.6, 0.6]}, "bottom": 0.68, "height": 0.72},
        ],
        "drops": [{"box": {"at": [0, y - 0.6], "size": [0.6, 0.3]}}],
    }
    assert load("tree: {wait: 1 s}").run(world=world, record=path).status == "success"
    return path


def shares(png):
    """The areas of what is raised and of drops, in areas of what stands."""
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))
    colours = map(colour, ("solid", "raised", "drop"))
    solid, *rest = ((pixels == ImageColor.getrgb(each)).all(axis=2).sum() for each in colours)
    return np.divide(rest, solid).tolist()


def test_a_picture_tells_a_top_from_its_leg_and_from_a_drop(path):
    recording = read_recording(path)
    assert shares(picture_png(recording)) == pytest.approx([3, 2], rel=0.15)
    assert picture_svg(recording).count("stroke-dasharray") == 1


def test_the_page_does_too_and_can_hide_what_is_raised(path, visit):
    write_page(read_recording(path), page_path := path.with_suffix(".html"))
    page = visit(page_path.as_uri())
    page.keyboard.press("2")
    page.wait_for_timeout(300)
    assert shares(page.locator("#world").screenshot()) == pytest.approx([3, 2], rel=0.15)
    page.get_by_role("button", name="raised").click()
    page.wait_for_timeout(300)
    assert shares(page.locator("#world").screenshot()) == pytest.approx([0, 2], abs=0.3)


def test_foxglove_has_each_outline_at_its_height(path):
    with path.open("rb") as file:
        ((_, _, message),) = make_reader(file).iter_messages(topics=["/scene"])
    drop, leg, underside, top = lines = json.loads(message.data)["entities"][0]["lines"]
    assert [{point["z"] for point in line["points"]} for line in lines] == [{0}, {0}, {0.68}, {0.72}]
    assert drop["color"] != leg["color"] != underside["color"] == top["color"] != drop["color"]
    assert {point["y"] for point in drop["points"]} == {-0.45, -0.75}
