"""The robot stands free, and the scene is the world."""

import math
import sys

import numpy as np
import pytest
from PIL import Image

from feelway.formats.errors import InputError
from feelway.harness import SkillBench
from feelway.missions import load
from feelway.motion.steering import steps_to
from feelway.robots import RobotError, Setup, load_robot
from feelway.robots.opening import open_backend
from feelway.skills.groping import search_wall
from feelway.skills.walking import walk
from feelway.worlds import load_world


def opened(backend="mujoco", robot=None, **world):
    drawn = load_world(world)
    return open_backend(backend, Setup(load_robot(robot), drawn, drawn.start))


def pushed(force):
    """The robot, some time after a push from the side for 0.1 s in mid-walk."""
    backend = opened()
    robot, state = backend.robot, backend.plant.engine.state
    robot.legs.walk(steps_to(robot.legs.committed, robot.pose.moved(0.2), robot.legs.area))
    backend.advance(1.9)
    state.xfrc_applied[1, 1] = force
    backend.advance(2.0)
    state.xfrc_applied[1, 1] = 0
    backend.advance(5.5)
    return backend


def test_nothing_holds_the_base_but_the_feet():
    backend = pushed(0.0)
    model, state = backend.plant.engine.model, backend.plant.engine.state
    assert (model.neq, model.ntendon, model.nmocap) == (0, 0, 0)
    assert not np.concatenate((model.body_gravcomp, state.qfrc_applied, state.qfrc_actuator[:6])).any()
    assert state.qfrc_constraint[2] == pytest.approx(32.5 * 9.81, rel=0.02)


def test_a_light_push_is_ridden_out_and_a_hard_one_is_a_fall():
    assert pushed(60.0).mishap is None
    fallen = pushed(600.0)
    assert fallen.truth().fell
    assert "fell over" in fallen.mishap


def test_feet_that_land_short_do_not_add_up_their_misses():
    keys = load_robot().model_dump(mode="json", exclude_none=True)
    soft = {**keys, "physics": {"leg_servo": {"stiffness": 700, "damping": 14}}}
    backend = opened(robot=soft)
    robot = backend.robot
    robot.legs.walk(steps_to(robot.legs.committed, robot.pose.moved(1.5, 0, 1.5), robot.legs.area))
    backend.advance(30.0)
    ahead, aside, turn = backend.truth().pose.relative_to(robot.pose)
    assert robot.pose == pytest.approx((1.5, 0, 1.5))
    assert math.hypot(ahead, aside) < 0.006
    assert abs(turn) < math.radians(0.3)


def test_a_fall_ends_the_mission_as_a_failure():
    keys = load_robot().model_dump(mode="json", exclude_none=True)
    limp = {**keys, "physics": {"leg_servo": {"stiffness": 15, "damping": 0.3}}}
    result = load("steer").run(backend="mujoco", robot=limp, goal=(1, 0))
    assert (result.status, result.exit_code, result.truth.fell) == ("failure", 1, True)
    assert "the robot fell over" in result.reason


def test_without_mujoco_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    with pytest.raises(InputError, match=r"pip install 'feelway\[mujoco\]'"):
        load("steer").run(backend="mujoco", goal=(1, 0))


def test_the_walls_of_a_ros_map_are_solid(tmp_path):
    cells = np.full((40, 40), 254, np.uint8)
    cells[:, 28:] = 0
    Image.fromarray(cells).save(tmp_path / "room.pgm")
    (tmp_path / "room.yaml").write_text(
        "{image: room.pgm, resolution: 0.05, origin: [-1, -1, 0], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    with SkillBench(backend="mujoco", world=tmp_path / "room.yaml", start=(0, 0, 0)) as bench:
        with pytest.raises(RobotError, match=r"collided with .* at \(0\.40"):
            bench.run(walk, distance=0.8)
        assert bench.truth.collisions == 1


def test_a_moving_obstacle_runs_into_a_robot_at_rest():
    backend = opened(obstacles=[{"circle": {"at": [-1, 0], "radius": 0.2}, "velocity": [0.5, 0]}])
    backend.advance(1.3)
    assert backend.mishap is None
    backend.advance(1.5)
    assert "the body collided" in backend.mishap


def test_the_rays_see_what_the_fast_simulator_draws():
    world = {
        "walls": [[[3, -2], [3, 2], [0, 2]]],
        "obstacles": [
            {"circle": {"at": [1.5, 0.5], "radius": 0.2}, "height": 0.6},
            {"box": {"at": [1.5, -0.6], "size": [0.4, 0.6], "heading": 0.5}, "height": 0.3},
            {"polygon": [[2, 0], [2.6, -0.2], [2.3, 0.1], [2.5, 0.6]], "height": 0.5, "velocity": [-0.3, 0]},
        ],
    }
    depths = []
    for name in ("sim", "mujoco"):
        backend = opened(name, **world)
        backend.advance(0.5)
        depths.append(backend.robot.camera.latest().depth)
    assert np.mean(np.abs(depths[0] - depths[1]) < 0.02) > 0.99


@pytest.mark.parametrize("stiffness", [300, 1500])
def test_a_soft_wall_gives_by_force_over_stiffness(stiffness):
    with SkillBench(backend="mujoco") as bench:
        bench.wall(0.4, material={"stiffness": stiffness}, thickness=0)
        arm = bench.robot.arm("right")
        arm.lift()
        bench.wait(2.5)
        arm.move((0.43, -0.17))
        bench.wait(1.5)
        arm.press(6.0)
        bench.wait(2.0)
        assert arm.touch.point.x - 0.4 == pytest.approx(6.0 / stiffness, rel=0.3)


def test_noise_comes_from_the_seed():
    def forces(seed):
        with SkillBench(backend="mujoco", noise="realistic", seed=seed) as bench:
            lift = bench.robot.arm("right").lift()
            bench.wait(2.5)
            return lift.result().forces

    first = forces(1)
    assert np.array_equal(first, forces(1))
    assert not np.array_equal(first, forces(2))
    assert math.sqrt(np.mean(first**2) / 2) == pytest.approx(0.2, rel=0.25)


def test_a_scene_of_the_wrong_kind_is_refused():
    with pytest.raises(InputError, match="vertical scene"):
        opened(plane="vertical")
    with pytest.raises(InputError, match="inside"):
        opened(obstacles=[{"circle": {"at": [0, 0], "radius": 0.1}}])


def test_an_arm_that_is_still_giving_way_guards_the_next_walk():
    backend = opened(walls=[{"points": [[0.4, -2], [0.4, 2]], "thickness": 0}])
    robot, arm = backend.robot, backend.robot.arm("right")
    arm.lift()
    backend.advance(2.5)
    arm.move((0.42, -0.17))
    while not arm.touch:
        backend.advance(robot.time + 0.02)
    walking = robot.legs.walk(steps_to(robot.legs.committed, robot.pose.moved(1.0), robot.legs.area))
    backend.advance(robot.time + 6)
    assert walking.result().link == "hand"
    assert backend.mishap is None


def test_a_nearly_straight_arm_is_left_resting_on_a_wall_that_it_swings_into():
    with SkillBench(backend="mujoco") as bench:
        bench.wall(0.5, bearing=-0.8, thickness=0)
        bench.run(search_wall)
        assert bench.robot.arm("right").touch.force == pytest.approx(3.0, abs=1.0)
