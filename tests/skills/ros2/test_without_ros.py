"""ROS 2's leaves are checked and mocked with no ROS installed."""

import pytest

from feelway.behaviours import StandIn
from feelway.formats.errors import InputError
from feelway.missions import check, load
from feelway.skills import Robot, skill
from feelway.skills.ros2 import Endpoint, ros_service, talks_to

MISSION = """\
robot: no-robot
tree:
- ros_action: {action: /fibonacci, type: test_msgs/action/Fibonacci, goal: {order: 5}, save_as: answer}
- check: $answer.sequence[2] == 1
- ros_service: {service: /lights, type: std_srvs/srv/SetBool, request: {data: true}, save_as: reply}
- ros_publish: {topic: /say, type: std_msgs/msg/String, message: {data: hello}}
- ros_receive: {topic: /door, type: std_msgs/msg/Bool, save_as: door}
- ros_latest: {topic: /door, type: std_msgs/msg/Bool, save_as: door}
"""


@pytest.fixture(autouse=True)
def _no_ros(monkeypatch):
    monkeypatch.setattr("feelway.robots.ros2.graph.interfaces.is_installed", lambda: False)


def test_every_leaf_is_checked_and_mocked():
    assert check(MISSION) == []
    mock = {
        "ros_action": StandIn("success", "2 s", {"sequence": [0, 1, 1]}),
        "ros_service": "success",
        "ros_publish": "success",
        "ros_receive": "success:1s",
        "ros_latest": StandIn("success", result={"inner": {"data": True}}),
    }
    result = load(MISSION).run(mock=mock)
    assert (result.status, result.sim_time) == ("success", 3)
    assert result.blackboard.keys() == {"start", "answer", "door"}
    assert result.blackboard["door"].inner.data is True


def test_a_simulator_refuses_the_leaves_that_are_not_mocked_before_it_begins():
    with pytest.raises(InputError, match="--backend ros2") as refusal:
        load(MISSION).run(mock={"ros_action": "success", "ros_latest": "failure"})
    assert [each.location.line for each in refusal.value.problems] == [5, 6, 7]


def test_a_leaf_in_a_mocked_behaviour_or_in_a_branch_that_is_ruled_out_is_not_refused():
    mission = load("""
parameters: {real: false}
behaviours: {greet: {do: {ros_publish: {topic: say, type: std_msgs/String}}}}
tree: [greet, if: {condition: $real, then: {ros_service: {service: go, type: std_srvs/Trigger}}}]
""")
    assert mission.run(mock={"greet": "success"}).status == "success"
    with pytest.raises(InputError, match="'ros_service' talks to ROS 2"):
        mission.run(mock={"greet": "success"}, parameters={"real": True})


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("action: a b, type: p/A", "not a name that ROS 2 takes"),
        ("action: /a//b, type: p/A", "not a name that ROS 2 takes"),
        ("action: a, type: Fibonacci", "cannot name a type"),
        ("action: a, type: ../p/A", "cannot name a type"),
        ("action: a, type: std_srvs/srv/SetBool", "is not a type of 'action'"),
        ("action: a, type: p/A, goal: {to: {x: $nowhere}}", "reads 'nowhere', which nothing before it saves"),
        ("action: a, type: p/A, goal: {n: .nan}", "NaN"),
        ("action: a, type: p/A, save_as: {feedbak: f}", "Did you mean 'feedback'?"),
        ("action: a, type: p/A, discovery_timeout: 3 m", "expected a duration"),
        ("type: p/A", "reads 'action'"),
    ],
)
def test_what_needs_no_type_to_see_is_found(arguments, said):
    (problem,) = check(f"tree:\n  ros_action: {{{arguments}}}")
    assert (problem.severity, problem.location.line) == ("error", 2)
    assert said in problem.message


def test_what_only_a_string_field_would_take_is_a_warning():
    (problem,) = check("tree: {ros_publish: {topic: a, type: p/A, message: {data: 3 apples}}}")
    assert problem.severity == "warning"
    assert "taken for text" in problem.message


def test_feedback_may_never_come_and_publishing_takes_no_time():
    (problem,) = check("""
tree:
  - reactive_sequence:
      - ros_latest: {topic: a, type: p/A}
      - ros_publish: {topic: b, type: p/A}
      - ros_action: {action: c, type: p/A, save_as: {feedback: so_far}}
  - log: $so_far
""")
    assert "'so_far', which is saved on only some paths" in problem.message


def test_a_users_skill_that_talks_to_ros_is_refused_or_errs_and_no_fallback_hides_it():
    async def beep(robot: Robot) -> None:
        await ros_service(robot, "beep", "std_srvs/Trigger")

    mission = "tree: {fallback: [beep, succeed]}"
    result = load(mission, skills=[skill(beep)]).run()
    assert result.status == "error"
    assert "Use --backend ros2" in result.reason
    declared = talks_to(Endpoint("service", "beep", "std_srvs/Trigger"))(skill(beep))
    with pytest.raises(InputError, match="'beep' talks to ROS 2"):
        load(mission, skills=[declared]).run()


def test_mock_unknown_stands_in_for_them_and_for_nav2s_leaves_that_no_simulator_has(tmp_path):
    assert (
        load(MISSION.replace("- check: $answer.sequence[2] == 1\n", "")).run(mock_unknown="success").status
        == "success"
    )
    (tmp_path / "t.xml").write_text(
        '<root BTCPP_format="4"><BehaviorTree ID="A"><DockRobot dock_id="3"/></BehaviorTree></root>'
    )
    assert load(tmp_path / "t.xml").run(mock_unknown="failure").status == "failure"
    with pytest.raises(InputError, match="'dock_robot' talks to ROS 2"):
        load(tmp_path / "t.xml").run()
