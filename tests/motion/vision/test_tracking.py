import numpy as np
import pytest
from pytest import approx

from feelway.motion.vision.memory import Outline
from feelway.motion.vision.scans import scan_frame
from feelway.motion.vision.tracking import REMEMBERED, Tracker

BALL = {"circle": {"at": [2.2, -0.5], "radius": 0.2}}
BOX = {"box": {"at": [2.2, -0.5], "size": [0.3, 0.4], "heading": 0.3}, "height": 0.6}


def watched(take, times, noise=0):
    """A tracker that has seen these times from a robot that walks and turns."""
    tracker = Tracker()
    for time in times:
        tracker.update(scan_frame(take(0.13 * time, 0, -0.02 * time, time, noise)))
    return tracker


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("shape", [BALL, BOX])
@pytest.mark.parametrize("velocity", [(0, 0.04), (-0.1, 0.05), (0.08, 0)])
def test_a_velocity_is_measured_in_the_odometry_frame(photographer, shape, velocity, noise):
    take = photographer(obstacles=[{**shape, "velocity": velocity}])
    (mover,) = watched(take, range(6), noise).movers(5)
    assert mover.velocity == approx(velocity, abs=0.015)
    assert mover.position == approx(np.add((2.2, -0.5), np.multiply(velocity, 5)), abs=0.08)


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize(
    ("shape", "screen", "velocity"),
    [
        ({"box": {"at": [3, 0], "size": [0.8, 1.6]}}, [], (-0.1, 0)),
        ({"box": {"at": [2.5, -0.9], "size": [0.5, 1.6]}}, [], (0, 0.08)),
        ({"circle": {"at": [2.6, -0.2], "radius": 0.3}}, [[[2, -0.05], [2, -2]]], (0, 0.06)),
    ],
    ids=["large and oncoming", "large and crossing", "half hidden"],
)
def test_a_thing_that_is_never_seen_whole_has_a_velocity(photographer, shape, screen, velocity, noise):
    take = photographer(obstacles=[{**shape, "velocity": velocity}], walls=screen)
    (mover,) = watched(take, np.arange(0, 5.1, 0.5), noise).movers(5)
    assert mover.velocity == approx(velocity, abs=0.025)


def test_someone_at_a_brisk_walk_is_tracked(photographer):
    take = photographer(obstacles=[{"circle": {"at": [3, -1.5], "radius": 0.2}, "velocity": [0, 1.2]}])
    (mover,) = watched(take, (0, 0.5, 1)).movers(1)
    assert mover.velocity == approx((0, 1.2), abs=0.1)


def test_standing_things_do_not_seem_to_move_as_the_robot_passes(photographer):
    take = photographer(
        obstacles=[
            BOX,
            {"circle": {"at": [1.5, 0.5], "radius": 0.02}},
            {"circle": {"at": [3, 0.9], "radius": 0.3}},
        ],
        walls=[[[1, -0.8], [1.6, -0.7]], [[0, 1.6], [5, 1.6]]],
    )
    tracker = Tracker()
    for time in range(20):
        tracker.update(scan_frame(take(0.13 * time, 0, 0.6 * np.sin(time), time, noise=1)))
        assert tracker.movers(time) == []


def test_a_mover_is_remembered_out_of_view_but_not_for_ever(photographer):
    take = photographer(obstacles=[{**BALL, "velocity": [0, 0.1]}])
    tracker = watched(take, range(6))
    tracker.update(scan_frame(take(heading=3, time=12)))
    assert tracker.movers(12)[0].position == approx((2.2, 0.7), abs=0.08)
    tracker.update(scan_frame(take(heading=3, time=6 + REMEMBERED)))
    assert tracker.movers(50) == []


def test_a_mover_that_is_seen_to_be_gone_is_forgotten(photographer):
    tracker = watched(photographer(obstacles=[{**BALL, "velocity": [0, 0.1]}]), range(4))
    tracker.update(scan_frame(photographer()(time=4)))
    assert tracker.movers(4) == []


def test_a_mover_that_stops_counts_as_standing(photographer):
    tracker = watched(photographer(obstacles=[{**BALL, "velocity": [0, 0.1]}]), range(4))
    take = photographer(obstacles=[{"circle": {"at": [2.2, -0.2], "radius": 0.2}}])
    for time in range(4, 16):
        tracker.update(scan_frame(take(0.4, time=time)))
    assert tracker.movers(16) == []


def test_the_outline_keeps_what_left_the_view_and_forgets_what_is_gone(photographer):
    outline, near_side = Outline(), np.array([2.0 - 0.45j])
    take = photographer(obstacles=[BALL])
    for frame, remembered in ((take(), True), (take(heading=3), True), (photographer()(), False)):
        scan = scan_frame(frame)
        outline.update(scan, scan.points)
        assert (outline.clearance(near_side)[0] < 0.03) == remembered


def test_a_low_thing_below_the_view_is_not_forgotten(photographer):
    outline, take = (
        Outline(),
        photographer(obstacles=[{"circle": {"at": [1.5, 0], "radius": 0.03}, "height": 0.1}]),
    )
    for x in (0, 0.6, 1.2):
        scan = scan_frame(take(x))
        outline.update(scan, scan.points)
    assert not len(scan.points)
    assert outline.clearance(np.array([1.5 + 0j]))[0] < 0.04
