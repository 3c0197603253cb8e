from math import dist, pi, radians
from random import Random

import numpy as np
import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.robots.gaits import load_gait
from feelway.skills import Live, SkillFailed, Target, skill
from feelway.skills.walking import follow_waypoints, set_gait, turn, walk, walk_to


@skill
async def reach_out(robot):
    await robot.arm("right").lift()
    await robot.arm("right").move((0.42, -0.17))


def steps_taken(bench):
    return len(bench.truth.path) - 1


def test_walk_goes_forwards_and_sideways_in_the_robots_own_frame(skill_bench):
    skill_bench.configure(start=(1, 1, "90 deg"))
    skill_bench.run(walk, distance="50 cm", left=-0.2)
    assert skill_bench.truth.pose == approx((1.2, 1.5, pi / 2), abs=1e-3)


def test_turn_goes_the_long_way_round_if_asked(skill_bench):
    skill_bench.run(turn, angle="-270 deg")
    assert np.unwrap([pose[3] for pose in skill_bench.truth.path])[-1] == approx(radians(-270), abs=1e-3)


@pytest.mark.parametrize(
    ("plain", "arguments"),
    [(walk, {"distance": 2}), (walk_to, {"target": [2, 0]}), (follow_waypoints, {"waypoints": [[2, 0]]})],
)
def test_a_plain_walk_fails_when_an_arm_touches_something(skill_bench, plain, arguments):
    skill_bench.wall(distance=1)
    skill_bench.run(reach_out)
    with pytest.raises(SkillFailed, match=r"stopped short: the right .* touched something at \(1.00"):
        skill_bench.run(plain, **arguments)
    assert skill_bench.truth.collisions == 0


@pytest.mark.parametrize("backend", ["sim", "mujoco"])
def test_a_touch_ends_the_chase_of_a_target_that_changes_at_every_tick(skill_bench, backend):
    if backend == "mujoco":
        pytest.importorskip("mujoco")
    skill_bench.configure(backend=backend, max_time="30 s")
    skill_bench.wall(distance=0.7)
    skill_bench.run(reach_out)
    with pytest.raises(SkillFailed, match="stopped short: the right"):
        skill_bench.run(walk_to, target=Live(lambda: Target(2 + 0.3 * skill_bench.robot.time, 0)))
    assert skill_bench.truth.collisions == 0


def test_a_halted_walk_lands_its_foot_and_stops(skill_bench):
    skill_bench.start(walk_to, target=[3, 0])
    skill_bench.wait(2.8)
    skill_bench.halt()
    skill_bench.wait(5)
    assert steps_taken(skill_bench) == 3
    assert not skill_bench.robot.legs.moving


@pytest.mark.parametrize("face_route", [True, False])
def test_walk_to_ends_on_the_targets_heading(skill_bench, face_route):
    skill_bench.run(walk_to, target=[-2, 0, "20 deg"], face_route=face_route)
    assert skill_bench.truth.pose == approx((-2, 0, radians(20)), abs=1e-3)
    assert (max(abs(pose[3]) for pose in skill_bench.truth.path) > 3) == face_route


def test_the_very_next_step_obeys_a_changed_target(skill_bench):
    robot = skill_bench.robot
    just_before = 3 * robot.legs.gait.step_time - 0.1
    skill_bench.run(
        walk_to, target=Live(lambda: Target(3, 0) if robot.time < just_before else Target(0.1, 0))
    )
    xs = [pose[1] for pose in skill_bench.truth.path]
    assert max(xs) == xs[3]
    assert xs[-1] == approx(0.1, abs=1e-3)


def test_a_target_that_jumps_at_every_step_is_followed_without_a_pause(skill_bench):
    robot, random = skill_bench.robot, Random(6)
    targets = [Target(random.uniform(-1, 1), random.uniform(-1, 1), random.uniform(-3, 3)) for _ in range(30)]
    skill_bench.run(walk_to, target=Live(lambda: targets[min(int(robot.time), 29)]))
    assert skill_bench.truth.pose == approx(targets[-1], abs=1e-3)
    assert np.diff([pose[0] for pose in skill_bench.truth.path]).max() < 1.5


def test_a_moving_target_is_chased_until_it_stops(skill_bench):
    robot = skill_bench.robot
    skill_bench.run(walk_to, target=Live(lambda: Target(1 + 0.12 * min(robot.time, 40), 0.5)))
    assert dist(skill_bench.truth.pose[:2], (5.8, 0.5)) <= 0.011


def test_noise_inside_the_dead_band_costs_no_step(skill_bench):
    random = Random(7)
    noisy = Live(lambda: Target(0.4 + random.uniform(-0.003, 0.003), random.uniform(-0.003, 0.003), 0))
    for _ in range(3):
        skill_bench.run(walk_to, target=noisy)
    assert steps_taken(skill_bench) == 4


def test_a_target_that_never_keeps_still_is_a_failure_and_not_a_hang(skill_bench):
    random = Random(8)
    with pytest.raises(SkillFailed, match="Raise 'dead_band'"):
        skill_bench.run(walk_to, target=Live(lambda: Target(random.uniform(0, 0.05), 0, 0)), dead_band=0)
    assert skill_bench.robot.time < 120


def test_a_target_out_of_all_reach_is_a_failure(skill_bench):
    with pytest.raises(SkillFailed, match="a walk is at most 1000 m"):
        skill_bench.run(walk_to, target=[1e6, 0])


def test_waypoints_lead_round_a_box_and_one_with_a_heading_is_stood_at(skill_bench):
    skill_bench.box(at=(1.2, 0), size=(1, 1))
    skill_bench.run(follow_waypoints, waypoints=[[0.2, 1], [2.2, 1, "45 deg"], [2.2, 0]])
    assert min(dist(pose[1:], (2.2, 1, pi / 4)) for pose in skill_bench.truth.path) < 1e-3
    assert skill_bench.truth.pose == approx((2.2, 0, -pi / 2), abs=1e-3)


def test_no_waypoints_is_no_walk(skill_bench):
    skill_bench.run(follow_waypoints, waypoints=[])
    assert steps_taken(skill_bench) == 0


@pytest.mark.parametrize("name", ["baseline", "published-best", "balanced"])
def test_the_steps_have_the_gaits_length_and_time(skill_bench, name):
    gait = load_gait(name)
    skill_bench.run(set_gait, gait=name)
    skill_bench.run(walk, distance=1)
    steady = np.diff(skill_bench.truth.path, axis=0)[1:4, :2]
    assert steady == approx(np.array([(gait.step_time, gait.step_length)] * 3), abs=1e-6)


def test_three_metres_in_the_balanced_gait_beat_the_published_best(skill_bench):
    skill_bench.run(walk, distance=3)
    assert skill_bench.truth.pose.x / skill_bench.robot.time > 1.9 * 0.066


def test_the_knees_get_time_to_change_the_hip_height(skill_bench):
    skill_bench.run(set_gait, gait="baseline")
    assert 0.35 < skill_bench.robot.time < 0.6


def test_an_impossible_gait_fails_and_leaves_the_old_one(skill_bench):
    written = {"step_length": "40 cm", "hip_height": 0.518, "duty_ratio": 0.7, "step_time": "4 s"}
    with pytest.raises(SkillFailed, match=r"cannot walk this gait: .* 0\.300 m"):
        skill_bench.run(set_gait, gait=written)
    assert skill_bench.robot.legs.gait == load_gait("balanced")


def test_an_unknown_gait_is_bad_input(skill_bench):
    with pytest.raises(InputError, match="Did you mean 'baseline'"):
        skill_bench.run(set_gait, gait="basline")


def test_feet_left_far_apart_come_together_before_a_taller_gait(skill_bench):
    skill_bench.run(set_gait, gait="published-best")
    skill_bench.start(walk, distance=1, left=0.4)
    skill_bench.wait(10)
    skill_bench.halt()
    halted = skill_bench.robot.legs.committed
    assert abs(halted.left.x - halted.right.x) > 0.1
    skill_bench.run(set_gait, gait="baseline")
    left, right = skill_bench.robot.legs.stance
    assert left.relative_to(right) == approx((0, 0.16, 0), abs=1e-3)
    assert skill_bench.truth.pose == approx(halted.body, abs=1e-3)
