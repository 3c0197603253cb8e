import pytest
from pytest import approx

from feelway.missions import InputError, check
from feelway.robots import load_robot
from feelway.robots.loading import bundled_robots
from feelway.robots.parts.catalogue import KINDS


def test_mappings_merge_and_the_rest_is_inherited():
    robot = load_robot({"extends": "turtlebot4", "name": "quick", "base": {"Turn-Speed": "1 rad/s"}})
    assert (robot.name, robot.base.turn_speed, robot.base.speed, robot.lidar.beams) == ("quick", 1, 0.31, 360)


def test_null_takes_a_part_away_and_legs_take_their_joints_with_them():
    assert "lidar" not in load_robot({"extends": "turtlebot4", "lidar": None}).parts
    torso, humanoid = load_robot("wheeled-torso"), load_robot()
    assert (torso.legs, len(torso.joints)) == (None, 9)
    assert (torso.body, torso.arms, torso.camera) == (humanoid.body, humanoid.arms, humanoid.camera)


def test_a_body_may_change_its_shape():
    round_ = load_robot({"extends": "wheeled-torso", "body": {"radius": 0.2}}).body
    assert (round_.radius, round_.depth, round_.height) == (0.2, 0.4, 1.25)
    box = load_robot({"extends": "turtlebot4", "body": {"depth": 0.5, "width": 0.3}}).body
    assert (box.radius, box.depth, box.height) == (None, 0.5, approx(0.351))


def test_paths_start_from_the_file_that_names_them(tmp_path):
    (tmp_path / "fleet").mkdir()
    (tmp_path / "fleet/base.yaml").write_text("extends: turtlebot4\nparts: {gripper: {span: 5 cm, force: 3}}")
    (tmp_path / "fleet/one.yaml").write_text("extends: base.yaml\nparts: {gripper: {force: 9}, horn: }")
    (tmp_path / "mine.yaml").write_text("extends: fleet/one.yaml\nname: mine")
    robot = load_robot(tmp_path / "mine.yaml")
    assert robot.own_parts == {"gripper": {"span": "5 cm", "force": 9}, "horn": {}}
    assert {"gripper", "horn", "base"} <= robot.parts
    assert check(tmp_path / "mine.yaml") == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("extends: robot.yaml", "robot.yaml:1:10: 'robot.yaml' would extend itself"),
        ("extends: turtlebot", "robot.yaml:1:10: .* Did you mean 'turtlebot4'"),
        ("extends: [turtlebot4]", "robot.yaml:1:10: 'extends' names one robot"),
        ("extends: turtlebot4\nbase:\n  speed: 3 kg", "robot.yaml:3:10: .*expected a speed"),
        ("extends: turtlebot4\nbase:\n  sped: 1", "robot.yaml:3:3: .*Did you mean 'speed'"),
        ("extends: bonten-maru-ii\nbase: {}", "'legs: null' drops an inherited one"),
        ("extends: bonten-maru-ii\nbumper: {}", "a 'bumper' needs a 'base'"),
        ("name: a\nlidar:", "robot.yaml:2:1: 'lidar' has no value. Write 'lidar: {}'"),
        ("name: a\nlidar: {range: 10 m}", "'range': expected a list of 2 values, not '10 m'"),
        ("name: a\nlidar: {range: [10 m]}", "'range': expected a list of 2 values"),
        ("name: a\nbase: {}", "needs a 'body'"),
        ("name: a\nbody: {radius: 0.2, depth: 1, width: 1, height: 1}", "Keep one shape"),
        ("name: a\nbody: {depth: 1, height: 1}", "needs a 'depth' and a 'width'"),
        ("name: a\nparts: {lidar: {}}", "'lidar' is a part that Feelway knows"),
        ("name: a\nparts: {batery: {}}", "Did you mean 'battery'"),
        (
            "extends: unitree-g1\nlegs:\n  joints: {left: [a, b, c, d, e]}",
            "needs six joints, and the left has 5",
        ),
    ],
)
def test_a_mistake_is_told_at_its_place(tmp_path, text, message):
    (tmp_path / "robot.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_robot(tmp_path / "robot.yaml")


@pytest.mark.parametrize("name", bundled_robots())
def test_a_description_is_read_back_from_its_dump(name):
    robot = load_robot({"extends": name, "parts": {"gripper": {"span": 1}}})
    assert load_robot(robot.model_dump(mode="json")) == robot


def test_every_known_part_has_a_block_and_conformance_checks():
    from importlib.util import find_spec

    for name in KINDS:
        assert hasattr(load_robot(), name)
        assert find_spec(f"feelway.harness.conformance.{name}")
