import math
from contextlib import suppress

import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.formats.journal import Journal
from feelway.skills import SkillFailed
from feelway.skills.navigation import back_on_line, follow_wall, head_for, loop_closed


class Forces(Journal):
    detailed = True

    def __init__(self):
        self.samples = []

    def track(self, channel, columns, times, values):
        if channel == "force/right":
            self.samples += zip(times.tolist(), values[:, 0].tolist(), strict=True)


def clearances(bench):
    return np.array([bench.world.clearance(shapely.Point(x, y)) for _, x, y, _ in bench.truth.path])


def lap(bench, **arguments):
    for _ in range(80):
        bench.run(follow_wall, distance=0.1, **arguments)
        with suppress(SkillFailed):
            return bench.run(loop_closed)
    pytest.fail("the loop did not close")


def test_the_hand_stays_on_a_straight_wall_while_the_legs_walk(skill_bench):
    forces = Forces()
    skill_bench.configure(journal=forces)
    skill_bench.wall(0.5, "-85 deg")
    skill_bench.run(follow_wall, distance=2)
    skill_bench.close()
    at_footfalls = np.interp([t for t, *_ in skill_bench.truth.path[-8:]], *zip(*forces.samples, strict=True))
    assert at_footfalls == approx(3, abs=1.5)
    assert clearances(skill_bench)[-8:] == approx(0.5, abs=0.03)
    assert skill_bench.truth.peak_force < 15


@pytest.mark.parametrize("side", ["right", "left"])
def test_a_lap_of_a_room_takes_inside_and_outside_corners(skill_bench, side):
    skill_bench.add("walls", [(-1, -0.5), (2, -0.5), (2, 0.8), (0.5, 0.8), (0.5, 2), (-1, 2), (-1, -0.5)])
    skill_bench.configure(start=(0, 0, 0 if side == "right" else math.pi))
    loop = lap(skill_bench, side=side)
    assert loop.inside
    assert loop.length == approx(7.0, abs=1.2)
    assert clearances(skill_bench).max() < 0.7
    assert skill_bench.truth.peak_force < 15


def test_a_lap_of_an_obstacle_is_told_from_that_of_a_room(skill_bench):
    skill_bench.box((0.8, 0), (0.8, 0.6))
    loop = lap(skill_bench)
    assert not loop.inside
    assert 2.8 + math.tau * 0.3 < loop.length < 2.8 + math.tau * 0.55


def test_with_no_wall_there_is_nothing_to_follow(skill_bench):
    with pytest.raises(SkillFailed, match="no wall within reach"):
        skill_bench.run(follow_wall)


def test_head_for_stops_at_what_is_in_the_way_and_the_line_is_found_beyond_it(skill_bench):
    skill_bench.post((1.2, 0), radius=0.2)
    with pytest.raises(SkillFailed, match="in the way"):
        skill_bench.run(head_for, goal=[3, 0])
    hit = skill_bench.robot.pose
    for _ in range(20):
        skill_bench.run(follow_wall, distance=0.05)
        with suppress(SkillFailed):
            skill_bench.run(back_on_line, hit=hit, goal=[3, 0])
            break
    assert skill_bench.truth.pose.x > 1.4 + 0.3
    assert abs(skill_bench.truth.pose.y) < 0.15
    skill_bench.run(head_for, goal=[3, 0])
    assert skill_bench.truth.pose[:2] == approx((3, 0), abs=0.2)
