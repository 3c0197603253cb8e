"""A base, its scans, its bumps and its battery, in the recording, the pictures and the page."""

import base64
import json
import re

import numpy as np
import pytest
from mcap.reader import make_reader

from feelway.formats.recording.compare import first_difference
from feelway.formats.recording.events import Drawn
from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.missions.running.summary import summarise
from feelway.viewer.html import write_page
from feelway.viewer.marks import Area, Group, Stroke, Text
from feelway.viewer.payload import _affordable
from feelway.viewer.scenery import Scenery

BATTERY = {"driving_time": 100, "standing_time": 100}
MISSION = {
    "robot": {"extends": "turtlebot4", "battery": BATTERY},
    "world": {"obstacles": [{"box": {"at": [2, 0], "size": [1, 6]}}]},
    "tree": [{"force_success": {"walk": {"distance": 2}}}, {"wait": 2}, {"turn": "-90 deg"}, {"wait": 2}],
}


@pytest.fixture(scope="module")
def bumped(tmp_path_factory):
    """It drives into a wall at x = 1.5 m, in under 5 s, and turns to the right from about 7 s."""
    path = tmp_path_factory.mktemp("base") / "run.mcap"
    return load(MISSION).run(record=path), read_recording(path), path


def test_scans_are_read_back_on_the_wall_and_each_only_once(bumped):
    scans = [each for each in bumped[1].events if isinstance(each, Drawn) and each.sensed]
    assert np.diff([each.time for each in scans]) == pytest.approx(0.5)
    for scan in scans:
        assert len(scan.points) > 30
        assert {x for x, _ in scan.points} == {1.5}


def test_foxglove_gets_a_scan_as_a_point_cloud(bumped):
    with bumped[2].open("rb") as stream:
        schema, _, message = next(make_reader(stream).iter_messages(["/points/scan"]))
    cloud = json.loads(message.data)
    assert (schema.name, cloud["point_stride"]) == ("foxglove.PointCloud", 8)
    first = next(each for each in bumped[1].events if isinstance(each, Drawn) and each.sensed)
    assert np.frombuffer(base64.b64decode(cloud["data"]), "<f4") == pytest.approx(np.ravel(first.points))


def test_a_paced_run_is_the_same_as_an_unpaced_one(bumped, tmp_path):
    load(MISSION).run(record=tmp_path / "paced.mcap", speed=1000)
    assert first_difference(read_recording(tmp_path / "paced.mcap"), bumped[1]) is None


def test_the_summary_tells_of_metres_and_not_of_footsteps(bumped):
    assert summarise(bumped[0]).endswith("Travelled 1.33 m to (1.33, 0.00) m, heading -90.0°.")


def test_the_picture_has_a_round_body_with_its_parts_a_bump_and_the_charge(bumped):
    marks = list(Scenery(bumped[1], 880).moment(6.0))
    faded = [mark for group in marks if isinstance(group, Group) for mark in group.marks]
    (body,) = (mark.rings[0][:-1] for mark in faded if isinstance(mark, Area) and mark.colour == "body")
    assert np.ptp(np.hypot(*(body - body.mean(axis=0)).T)) < 1e-6
    strokes = [mark for mark in marks if isinstance(mark, Stroke)]
    # Two wheels, the bumper, four cliff sensors and the lidar.
    assert sum(each.colour == "ink" and each.width == 1 for each in strokes) == 8
    assert sum(each.colour == "touch" for each in strokes) == 1
    assert "battery 94 %" in [mark.text for mark in marks if isinstance(mark, Text)]


def test_scans_give_way_on_a_page_before_a_route_does():
    scans = [Drawn(time, "scan", [(0.0, 0.0)] * 100, [], [], False, True) for time in range(101)]
    routes = [Drawn(time, "route", [(0.0, 0.0)] * 2, [], [], False) for time in range(101)]
    names = [each.name for each in _affordable(scans + routes, 1200)]
    assert (names.count("scan"), names.count("route")) == (11, 101)


def test_the_page_shows_the_charge_the_velocity_and_the_bump(bumped, visit, tmp_path):
    write_page(bumped[1], tmp_path / "run.html")
    page = visit((tmp_path / "run.html").as_uri() + "#t=3")

    def reading(title):
        return float(page.inner_text(f"[data-title='{title}'] output").replace("−", "-"))

    assert (page.inner_text("#charge"), reading("charge")) == ("97 %", 97)
    assert (reading("speed"), reading("turn speed")) == (pytest.approx(0.31, abs=0.002), 0)
    assert page.locator(".chip").all_inner_texts()[:3] == ["scan", "path", "bumps"]
    assert not re.search(r"force|foot|\bN\b", page.inner_text("#plots") + page.inner_text("#layers"))
    for time, wanted in ((6, 0), (7.05, -1.9)):
        page.evaluate(f"location.hash = 't={time}'")
        page.wait_for_function(f"() => Math.abs(document.getElementById('clock').value - {time}) < 0.01")
        assert (reading("speed"), reading("turn speed")) == pytest.approx((0, wanted), abs=0.03)


@pytest.mark.parametrize("world", [None, MISSION["world"]])
def test_with_no_robot_the_world_shows_only_if_there_is_something_in_it(visit, tmp_path, world):
    load({"robot": "no-robot", "world": world, "tree": {"wait": 1}}).run(html=tmp_path / "run.html")
    page = visit((tmp_path / "run.html").as_uri())
    assert page.is_visible("#scene") == bool(world)
    assert not page.is_visible("#charge")
    assert page.text_content("#pose") == ""
