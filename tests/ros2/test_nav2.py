"""Nav2's leaves against stand-in servers, whose types have the fields in Nav2's source."""

import math

import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.missions import load
from feelway.skills import Robot, condition, skill

PLAN = "compute_path_to_pose: {goal: [7, 2, 90 deg]}"


@pytest.fixture
def nav2(start, rover):
    """`nav2(*wrong)` starts the servers, and gives them with a way to run a mission."""

    def begin(*wrong):
        peer = start("nav2.py", *wrong)
        peer.wait_for("ready")

        @condition
        def heard(robot: Robot, event: str, times: int = 1) -> bool:
            return len(peer.heard(event)) >= times

        def run(source, robot=None, skills=(), **options):
            mission = load(source, skills=[heard, *skills])
            return mission.run(backend="ros2", robot=robot or rover(), max_time=100, **options)

        return peer, run

    return begin


@pytest.fixture
def default_tree(shared_data):
    return shared_data / "trees/nav2/navigate_to_pose_w_replanning_and_recovery.xml"


def calls(peer):
    return [each["server"] for each in peer.heard("call")]


def test_the_default_tree_replans_on_the_way_and_arrives(nav2, default_tree):
    peer, run = nav2("dawdle")
    result = run(default_tree, goal="7,2,90deg")
    assert (result.status, result.warnings) == ("success", [])
    assert set(calls(peer)) == {"compute_path_to_pose", "follow_path"}
    plan, follow = (
        peer.heard("call", server="compute_path_to_pose")[0],
        peer.heard("call", server="follow_path"),
    )
    assert (plan["planner"], plan["use_start"]) == ("GridBased", False)
    assert plan["goals"] == [["map", 7, 2, approx(math.pi / 2)]]
    assert follow[0]["first"] == ["map", 1, 2, approx(math.pi / 2)]
    assert follow[-1]["controller"] == "Careful"
    assert follow[-1]["first"][1] > 1
    # A new path replaces the old with no cancel, and near the goal only what TF says is left is checked.
    assert peer.heard("preempted")
    assert not peer.heard("ended", how="canceled")
    assert peer.heard("validated")[0]["first"][1] > 2.9
    assert result.blackboard["tracking_feedback"].position_tracking_error == 0.125


def test_the_default_tree_recovers_in_nav2s_order(nav2, default_tree):
    peer, run = nav2("stuck")
    result = run(default_tree, goal="2,2")
    assert result.reason.endswith("error 105 (FAILED_TO_MAKE_PROGRESS), Failed to make progress")
    attempt = ["follow_path", "local", "follow_path"]
    expected = [*attempt, "local", "global", *attempt, "spin", *attempt, "wait", *attempt, "backup"]
    assert [each for each in calls(peer) if each != "compute_path_to_pose"] == expected
    assert peer.heard("call", server="spin", amount=approx(1.57), allowance=10)
    assert peer.heard("call", server="wait", amount=5)
    assert peer.heard("call", server="backup", amount=approx(0.3), speed=approx(0.15))


def test_the_default_tree_gives_up_on_an_error_that_no_recovery_helps(nav2, default_tree, tmp_path):
    peer, run = nav2("no_path")
    (tmp_path / "none.yaml").write_text(
        "extends: no-robot\nros2: {discovery_timeout: 100 s, stuck_after: 100 s}"
    )
    result = run(default_tree, tmp_path / "none.yaml", goal="2,2")
    assert result.status == "failure"
    assert calls(peer) == ["compute_path_to_pose"]
    assert result.blackboard["compute_path_error_code"] == 206
    assert result.blackboard["compute_path_error_msg"] == "the goal is occupied"


def test_a_service_that_guards_an_action_at_every_tick_does_not_halt_it(nav2):
    peer, run = nav2("endless")
    result = run(f"""
tree:
  - {PLAN}
  - reactive_fallback:
      - heard: {{event: validated, times: 5}}
      - reactive_sequence: [validate_path, follow_path]
""")
    assert (result.status, result.warnings) == ("success", [])
    assert calls(peer).count("follow_path") == 1
    peer.wait_for("ended", server="follow_path", how="canceled")


def test_a_blocked_path_both_costmaps_and_a_cancel_by_another_leaf(nav2):
    peer, run = nav2("endless", "blocked")
    result = run("""
tree:
  - compute_path_through_poses: {goals: [[3, 3], [7, 2]]}
  - invert: validate_path
  - clear_entire_costmap
  - get_current_pose
  - parallel:
      - follow_path
      - [retry: {attempts: forever, do: {heard: {event: call, times: 4}}}, cancel_control]
""")
    assert result.reason.endswith("the goal of '/follow_path' was cancelled, and not by this node")
    assert calls(peer) == ["compute_path_through_poses", "local", "global", "follow_path"]
    assert peer.heard("call")[0]["goals"] == [["map", 3, 3, 0], ["map", 7, 2, 0]]
    assert result.blackboard["collision_poses"] == [(7, 2, 0)]
    assert result.blackboard["current_pose"] == approx((1, 2, 0))


def test_without_the_map_in_tf_a_leaf_fails_and_does_not_go_by_the_odometry(nav2):
    _, run = nav2("lost")
    result = run("tree: {goal_reached: {goal: $pose}}")
    assert result.status == "failure"
    assert "'/tf' has no transform from 'map' to 'base_link'" in result.reason
    assert "will fail while '/tf' has no transform" in result.warnings[0].message


def test_a_server_that_is_missing_is_named_before_the_run():
    with pytest.raises(InputError, match="'nav2_wait': after 5 s, '/pause' has no action server"):
        load("robot: no-robot\ntree: {nav2_wait: {server_name: pause}}").run(backend="ros2")


@pytest.mark.parametrize(("silent", "said"), [("odom", "odometry"), ("scan", "lidar")])
def test_a_sensor_that_falls_silent_cancels_the_controllers_goal(nav2, start, rover, silent, said):
    peer, run = nav2("endless")
    base = start("base.py", "--quiet")
    base.wait_for("ready")

    @skill
    async def silence(robot: Robot) -> None:
        while not (peer.heard("call", server="follow_path") and robot.lidar.latest()):
            await robot.next_tick()
        base.tell(**{silent: "silent"})

    robot = rover(odom_timeout=3) if silent == "odom" else rover(lidar_rate=1)
    result = run(
        f"tree: [check_stop_status: {{duration_stopped: 50}}, {PLAN}, parallel: [follow_path, silence]]",
        robot,
        [silence],
    )
    assert result.status == "error"
    assert said in result.reason
    peer.wait_for("ended", server="follow_path", how="canceled")
