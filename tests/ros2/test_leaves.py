"""The leaves for actions, services and topics, against a separate rclpy process."""

import json
import math
import signal
import time

import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.formats.recording.events import Saved
from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.skills import Robot, SkillFailed, condition, skill
from feelway.skills.ros2 import Endpoint, ros_action, ros_service, talks_to

COUNT = "action: /count, type: test_msgs/action/Fibonacci"
LIGHTS = "service: /lights, type: std_srvs/srv/SetBool"
DOOR = "topic: /door, type: std_msgs/msg/Bool"
ENDLESS = f"ros_action: {{{COUNT}}}"


class Scene:
    """Runs missions whose leaves can start, watch and command the other process."""

    def __init__(self, start, wait_until, folder):
        self._start, self._wait_until, self._robot = start, wait_until, folder / "robot.yaml"
        self.peer = None

    def serve(self, *offered):
        self.peer = self._start("servers.py", *offered)
        self.peer.wait_for("ready")
        return self.peer

    def run(self, tree, skills=(), wait=100, stuck_after=100, **options):
        @condition
        def heard(robot: Robot, event: str) -> bool:
            return bool(self.peer.heard(event))

        @skill
        async def until(robot: Robot, event: str) -> None:
            while not self.peer.heard(event):
                await robot.next_tick()

        @skill
        async def tell(robot: Robot, order: dict) -> None:
            self.peer.tell(**order)

        @skill
        async def launch(robot: Robot, offered: str) -> None:
            self.peer = self._start("servers.py", *offered.split())

        @skill
        async def kill(robot: Robot) -> None:
            self.peer.process.kill()

        self._robot.write_text(
            f"extends: no-robot\nros2: {{discovery_timeout: {wait}, stuck_after: {stuck_after}}}"
        )
        mission = load(f"robot: no-robot\ntree:\n{tree}", skills=[heard, until, tell, launch, kill, *skills])
        return mission.run(backend="ros2", robot=self._robot, max_time=100, **options)

    def story(self):
        return [(each["event"], each["order"]) for each in self.peer.events if "order" in each]

    def assert_no_goal_is_left(self):
        self._wait_until(lambda: len(self.peer.heard("ended")) == len(self.peer.heard("accepted")) > 0)
        assert self.peer.heard("ended")[-1]["running"] == 0


@pytest.fixture
def scene(start, wait_until, tmp_path):
    return Scene(start, wait_until, tmp_path)


@pytest.fixture
def short_lease(tmp_path, monkeypatch):
    """Fast DDS gives a process that was killed 20 s before it says so. Its peers here get 4."""
    (tmp_path / "lease.xml").write_text(
        '<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">'
        '<participant profile_name="short" is_default_profile="true"><rtps><builtin><discovery_config>'
        "<leaseDuration><sec>4</sec></leaseDuration>"
        "<leaseAnnouncement><sec>0</sec><nanosec>200000000</nanosec></leaseAnnouncement>"
        "</discovery_config></builtin></rtps></participant></profiles>"
    )

    def serve(scene, *offered):
        with monkeypatch.context() as patch:
            patch.setenv("FASTRTPS_DEFAULT_PROFILES_FILE", str(tmp_path / "lease.xml"))
            return scene.serve(*offered)

    return serve


def test_goals_succeed_abort_and_are_rejected_and_what_comes_back_is_recorded(scene, tmp_path):
    scene.serve("count")
    result = scene.run(
        f"""
- set: {{n: 5}}
- ros_action: {{{COUNT}, goal: {{order: $n + 15}}, save_as: {{result: answer, feedback: so_far}}}}
- check: $answer.sequence[6] == 8
- invert: {{ros_action: {{{COUNT}, goal: {{order: -1}}}}}}
- ros_action: {{{COUNT}, goal: {{order: 13}}, save_as: partial}}
""",
        record=tmp_path / "run.mcap",
    )
    assert result.status == "failure"
    assert result.reason.endswith("'/count' aborted the goal")
    assert len(result.blackboard["partial"].sequence) == 13
    assert result.blackboard.keys() == {"start", "n", "answer", "so_far", "partial"}
    assert not result.warnings
    events = read_recording(tmp_path / "run.mcap").events
    feedback = [each.value["sequence"] for each in events if isinstance(each, Saved) and each.key == "so_far"]
    assert feedback == sorted(feedback, key=len)
    assert feedback[0] == result.blackboard["answer"].sequence[: len(feedback[0])]
    assert any(getattr(each, "reason", "") == "'/count' rejected the goal" for each in events)
    scene.assert_no_goal_is_left()


def test_a_goal_that_is_halted_before_it_is_accepted_is_cancelled_once_it_is(scene):
    scene.serve("count", "slow_accept")
    result = scene.run(f"""
- reactive_fallback: [heard: goal, {ENDLESS}]
- wait: 0.2 s
- tell: {{order: {{release: true}}}}
""")
    assert result.status == "success"
    scene.assert_no_goal_is_left()
    assert scene.story() == [("goal", 0), ("accepted", 0), ("cancel", 0), ("ended", 0)]


def test_after_a_halt_the_next_goal_waits_for_the_cancel_while_the_tree_ticks_on(scene):
    scene.serve("count", "slow_cancel")
    result = scene.run(f"""
- reactive_fallback: [heard: accepted, {ENDLESS}]
- parallel:
  - ros_action: {{action: count, type: test_msgs/Fibonacci, goal: {{order: 3}}}}
  - [until: cancel, wait: 0.5 s, tell: {{order: {{release: true}}}}]
""")
    assert (result.status, result.warnings) == ("success", [])
    scene.assert_no_goal_is_left()
    assert scene.story()[2:5] == [("cancel", 0), ("ended", 0), ("goal", 3)]


def test_a_cancel_that_is_refused_is_a_warning_and_holds_nothing_back(scene):
    scene.serve("count", "stubborn")
    result = scene.run(f"""
- reactive_fallback: [heard: accepted, {ENDLESS}]
- ros_action: {{{COUNT}, goal: {{order: 3}}}}
""")
    assert result.status == "success"
    assert [each.message for each in result.warnings] == [
        "'/count' refused to cancel a goal, which is still running"
    ]


def test_no_goal_follows_a_cancel_that_is_never_answered(scene, monkeypatch):
    scene.serve("count", "slow_cancel")

    @skill
    async def lose_patience(robot: Robot) -> None:
        monkeypatch.setattr("feelway.robots.ros2.graph.actions.ANSWER_TIME", 0.2)
        monkeypatch.setattr("feelway.robots.ros2.graph.graph.SETTLING_TIME", 0.2)

    tree = f"""
- reactive_fallback: [heard: accepted, {ENDLESS}]
- until: cancel
- lose_patience
- ros_action: {{{COUNT}, goal: {{order: 3}}}}
"""
    result = scene.run(tree, [lose_patience])
    assert result.reason.endswith("has not answered the cancel of an earlier goal, so this one was not sent")
    assert "It may be running" in result.warnings[0].message


def test_a_server_that_comes_late_gets_the_goal_and_not_one_that_was_halted_before(scene):
    result = scene.run(f"""
- force_success: {{timeout: {{after: 0.2 s, do: {{ros_action: {{{COUNT}, discovery_timeout: forever}}}}}}}}
- launch: count
- ros_action: {{{COUNT}, goal: {{order: 3}}, discovery_timeout: 100 s}}
""")
    assert result.status == "success"
    scene.assert_no_goal_is_left()
    assert scene.story() == [("goal", 3), ("accepted", 3), ("ended", 3)]


def test_a_server_that_dies_fails_its_goal_and_its_call(scene, short_lease):
    short_lease(scene, "count", "lights", "slow_service")

    @skill
    async def why(robot: Robot, action: bool) -> str:
        try:
            if action:
                await ros_action(robot, "count", "test_msgs/action/Fibonacci")
            else:
                await ros_service(robot, "lights", "std_srvs/srv/SetBool", response_timeout="forever")
        except SkillFailed as failure:
            return str(failure)
        return "it did not fail"

    tree = """
  parallel:
  - why: {action: true, save_as: goal_failed}
  - [until: accepted, why: {action: false, save_as: call_failed}]
  - [until: request, kill]
"""
    saved = scene.run(tree, [why]).blackboard
    assert saved["goal_failed"] == "the server of '/count' went away before the goal had ended"
    assert saved["call_failed"] == "the server of '/lights' went away before it answered"


def test_a_server_that_is_restarted_at_once_fails_the_goal_that_it_has_forgotten(scene):
    scene.serve("count")
    result = scene.run(f"""
  parallel:
  - {ENDLESS}
  - [until: accepted, kill, launch: count]
""")
    assert result.status == "failure"
    assert "the server of '/count'" in result.reason


def test_a_server_that_falls_silent_has_its_goal_cancelled(scene):
    scene.serve("count", "silent")
    result = scene.run(f"  ros_action: {{{COUNT}, feedback_timeout: 0.3 s}}")
    assert result.reason.endswith("'/count' gave no feedback for 0.3 s, so its goal was cancelled")
    scene.assert_no_goal_is_left()


def test_an_exception_cancels_the_goal_of_a_users_skill(scene):
    scene.serve("count")

    @talks_to(Endpoint("action", "count", "test_msgs/action/Fibonacci"))
    @skill
    async def slip(robot: Robot) -> None:
        assert (await ros_action(robot, "count", "test_msgs/Fibonacci", {"order": 4})).sequence == [
            0,
            1,
            1,
            2,
        ]
        goal = robot.ros2.send_goal(Endpoint("action", "count", "test_msgs/Fibonacci"))
        while goal.feedback is None:
            await robot.next_tick()
        raise ZeroDivisionError("oops")

    result = scene.run("  slip", [slip])
    assert result.status == "error"
    assert "oops" in result.reason
    scene.assert_no_goal_is_left()
    assert scene.peer.heard("ended", order=0, how="canceled")


def test_a_stop_cancels_the_goal_while_a_skill_is_stuck_and_then_fails_its_leaf(scene):
    scene.serve("count")

    @skill
    async def stick(robot: Robot) -> None:
        deadline = time.monotonic() + 100
        while not scene.peer.heard("ended") and time.monotonic() < deadline:
            time.sleep(0.05)

    result = scene.run(f"  parallel: [{ENDLESS}, [until: accepted, stick]]", [stick], stuck_after=3)
    assert result.status == "failure"
    assert "the robot has stopped, because a tick took more than 3 s" in result.reason
    scene.assert_no_goal_is_left()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_cancels_the_goal_before_the_process_ends(scene, start, tmp_path, stop):
    scene.serve("count")
    (tmp_path / "patient.yaml").write_text("extends: no-robot\nros2: {stuck_after: 100 s}")
    (tmp_path / "m.yaml").write_text(
        f"robot: patient.yaml\ntree:\n  ros_action: {{{COUNT}, discovery_timeout: 100 s}}"
    )
    run = start("feelway", "run", "m.yaml", "--backend", "ros2", "--json")
    scene.peer.wait_for("accepted")
    run.process.send_signal(stop)
    run.finish()
    assert run.events[0]["status"] == "interrupted", run.output
    scene.assert_no_goal_is_left()


def test_all_that_is_missing_is_named_at_its_line_before_the_first_tick(scene):
    ticked = []

    @skill
    async def first(robot: Robot) -> None:
        ticked.append(True)

    tree = f"""\
- first
- {ENDLESS}
- ros_service: {{{LIGHTS}}}
- ros_latest: {{{DOOR}}}
- ros_publish: {{topic: say, type: std_msgs/String}}
- {{ros_service: {{service: mocked, type: std_srvs/Trigger}}, name: mocked}}
- ros_publish: {{topic: unheard, type: std_msgs/String, needs_subscriber: false}}
"""
    with pytest.raises(InputError) as refusal:
        scene.run(tree, [first], wait=1, mock={"mocked": "success"}, ros_args="-r __ns:=/a -r /count:=/tally")
    said = {each.location.line: each.message for each in refusal.value.problems}
    assert said.keys() == {4, 5, 6, 7}
    assert all(
        name in said[line] for line, name in enumerate(("'/tally'", "'/lights'", "'/door'", "'/a/say'"), 4)
    )
    assert not ticked


def test_a_wrong_name_type_or_quality_of_service_is_explained(scene):
    scene.serve("count", "lights", "door", "best_effort", "say")
    expected = {
        Endpoint(
            "action", "cuont", "test_msgs/Fibonacci"
        ): "'/cuont' has no action server. Did you mean '/count'?",
        Endpoint(
            "action", "count", "test_msgs/NestedMessage"
        ): "has the type test_msgs/action/Fibonacci, not",
        Endpoint("service", "lights", "std_srvs/Trigger"): "has the type std_srvs/srv/SetBool, not",
        Endpoint(
            "subscribe", "door", "std_msgs/Bool", "reliable"
        ): "Best effort publisher and reliable subscription",
        Endpoint("publish", "mode", "std_msgs/String", "reliable"): "Volatile publisher and transient local",
        Endpoint("publish", "say", "std_msgs/Bool"): "in the node 'servers' has the type std_msgs/msg/String",
    }
    said = {}

    @skill
    async def ask(robot: Robot) -> None:
        while not all(text in said.get(each, "") for each, text in expected.items()):
            said.update({each: robot.ros2.missing(each) for each in expected})
            await robot.next_tick()

    assert scene.run("  ask", [ask]).status == "success", said


def test_a_service_answers_refuses_and_times_out(scene):
    scene.serve("lights")
    result = scene.run(f"""
- ros_service: {{{LIGHTS}, request: {{data: true}}, save_as: reply}}
- check: $reply.message == 'on'
- ros_service: {{{LIGHTS}, check_success: false}}
- ros_service: {{{LIGHTS}, save_as: refusal}}
""")
    assert result.reason.endswith("'/lights' answered that it did not succeed: they are stuck")
    assert result.blackboard["refusal"] == {"success": False, "message": "they are stuck"}
    scene.peer.process.send_signal(signal.SIGINT)
    scene.peer.finish()
    scene.serve("lights", "slow_service")
    result = scene.run(f"  ros_service: {{{LIGHTS}, response_timeout: 0.2 s}}")
    assert result.reason.endswith("'/lights' did not answer within 0.2 s")


def test_what_is_published_in_the_only_tick_arrives_with_its_units_and_its_frame(scene):
    peer = scene.serve("say")
    result = scene.run(
        """
- set: {n: 3}
- ros_publish: {topic: /say, type: std_msgs/msg/String, message: {data: 3 apples}}
- ros_publish: {topic: /mode, type: std_msgs/msg/String, message: {data: "mode ${$n + 1}"}}
- ros_publish: {topic: /there, type: geometry_msgs/PoseStamped, message: {header: map, pose: $goal}}
""",
        goal="150 cm, -2, 90deg",
    )
    assert (result.status, result.ticks) == ("success", 1)
    assert peer.wait_for("said")["text"] == "3 apples"
    assert peer.wait_for("mode")["text"] == "mode 4"
    pose = peer.wait_for("pose")
    assert pose["frame"] == "map"
    assert pose["stamp"] == approx(time.time(), abs=600)
    assert pose["where"] == approx([1.5, -2, 0, math.sqrt(0.5), math.sqrt(0.5)])


@pytest.mark.parametrize("offered", ["reliable", "best_effort"])
def test_a_topic_is_received_read_at_once_and_goes_stale(scene, offered):
    scene.serve("door", offered)
    result = scene.run(f"""
- invert: {{ros_latest: {{{DOOR}, max_age: forever}}}}
- tell: {{order: {{door: true}}}}
- ros_receive: {{{DOOR}, save_as: next}}
- ros_latest: {{{DOOR}, max_age: 100 s, save_as: last}}
- tell: {{order: {{door: null}}}}
- keep_running_until_failure: {{ros_latest: {{{DOOR}, max_age: 0.3 s}}}}
""")
    assert result.blackboard["next"] == result.blackboard["last"] == {"data": True}
    assert "s ago, and 'max_age' is 0.3 s" in result.reason


def test_a_latched_picture_is_received_once_and_recorded_in_short(scene, tmp_path):
    scene.serve("latched")
    picture = "ros_receive: {topic: picture, type: sensor_msgs/Image, save_as: picture}"
    result = scene.run(
        f"""
- {picture}
- check: $picture.data[300000] == 7 and $picture.header.stamp.seconds == 0
- invert: {{timeout: {{after: 0.3 s, do: {{{picture}}}}}}}
""",
        record=tmp_path / "run.mcap",
    )
    assert result.status == "success", result.reason
    (kept,) = (
        each.value
        for each in read_recording(tmp_path / "run.mcap").events
        if getattr(each, "key", "") == "picture"
    )
    assert kept["data"][-2:] == [7, "... 307000 more"]
    assert json.dumps(kept)


def test_publishing_at_every_tick_leaves_the_action_beside_it_alone(scene):
    peer = scene.serve("count", "say")
    result = scene.run(f"""
  reactive_sequence:
  - ros_publish: {{topic: /say, type: std_msgs/String, message: {{data: alive}}}}
  - ros_action: {{{COUNT}, goal: {{order: 6}}}}
""")
    assert (result.status, result.warnings) == ("success", [])
    assert scene.story() == [("goal", 6), ("accepted", 6), ("ended", 6)]
    assert len(peer.heard("said")) > 1
