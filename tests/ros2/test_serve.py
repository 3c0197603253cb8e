"""Bundled missions through `feelway serve`, and the served robot as other people's nodes see it."""

import json
import math
import re
import signal
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

from feelway.formats.journal import Journal
from feelway.formats.recording.events import Drawn
from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.robots import Setup, load_robot
from feelway.robots.ros2 import open_ros2
from feelway.robots.ros2.connection import Connection
from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.topics import quality, seconds, stamp_of
from feelway.skills import Robot, skill
from feelway.worlds import load_world

SIM_TIME = "-p use_sim_time:=true"
#: A crate stands between the start and the goal.
ROOM = {
    "walls": [{"points": [[-1, -1], [3, -1], [3, 1.6], [-1, 1.6], [-1, -1]]}],
    "obstacles": [{"box": {"at": [1.0, 0.1], "size": [0.3, 0.5]}}],
    "start": [0.1, 0.2, "20 deg"],
    "goal": [1.9, 0.1],
}


@pytest.fixture
def room(tmp_path):
    (path := tmp_path / "room.yaml").write_text(json.dumps(ROOM))
    return path


@pytest.fixture
def serve(start):
    def serve(*flags):
        server = start("feelway", "serve", "--json", *flags)
        server.wait_for_text("It takes")
        return server

    return serve


def ended(server):
    server.process.send_signal(signal.SIGINT)
    assert server.finish() == 0, server.output
    return server.events[-1]["truth"]


def patient(robot):
    return {"extends": robot, "ros2": {"discovery_timeout": 60}}


@pytest.mark.parametrize(
    ("name", "robot", "world"),
    [
        ("navigate", "turtlebot4", None),
        ("touch-navigate", "turtlebot4", None),
        ("groping", "wheeled-torso", "right-wall"),
    ],
)
def test_a_mission_succeeds_through_serve_as_it_does_on_sim(
    serve, room, tmp_path, monkeypatch, name, robot, world
):
    monkeypatch.chdir(tmp_path)
    server, mission = serve("--robot", robot, "--world", world or room, "--lockstep"), load(name)
    served = mission.run(robot=patient(robot), world=world or room, backend="ros2", ros_args=SIM_TIME)
    truth, on_sim = ended(server), mission.run(robot=robot, world=world or room)
    assert (served.status, on_sim.status) == ("success", "success"), served.reason
    assert (served.warnings, truth["collisions"]) == ([], 0)
    assert math.dist(truth["pose"][:2], on_sim.truth.pose[:2]) < 0.15
    assert truth["peak_force"] < 20


def test_a_run_is_recorded_and_explained_with_what_it_sensed_in_place_of_the_world(
    serve, start, room, tmp_path
):
    serve("--world", room, "--lockstep")
    options = {"robot": patient("turtlebot4"), "world": room, "backend": "ros2", "ros_args": SIM_TIME}
    files = {"record": tmp_path / "run.mcap", "html": tmp_path / "run.html"}
    assert load("navigate").run(**options, **files, max_time=3).status == "failure"
    recording = read_recording(files["record"])
    assert not recording.header.scene.solids
    assert recording.header.scene.goal == pytest.approx(ROOM["goal"])
    drawn = {each.name: np.asarray(each.points) for each in recording.events if isinstance(each, Drawn)}
    for name in ("scan", "seen"):
        x, y = drawn[name].T
        near_crate = (np.abs(x - 1.0) < 0.2) & (np.abs(y - 0.1) < 0.3)
        on_wall = np.abs([x + 1, x - 3, y + 1, y - 1.6]).min(axis=0) < 0.1
        assert (near_crate | on_wall).all()
        assert near_crate.any()
    assert files["html"].stat().st_size
    explained = start("feelway", "explain", "run.mcap")
    explained.finish()
    assert "--max-time" in explained.output


def test_without_the_makers_messages_a_served_bumper_is_still_felt(start, room, tmp_path):
    robot = {
        "extends": "turtlebot4",
        "ros2": {"discovery_timeout": 60, "bumper": {"type": "absent_msgs/msg/Bump"}},
    }
    (tmp_path / "robot.yaml").write_text(json.dumps(robot))
    server = start("feelway", "serve", "--robot", "robot.yaml", "--world", room, "--lockstep")
    server.wait_for_text("absent_msgs/msg/Bump is not installed")
    mission = load("tree: [turn: {angle: -20 deg}, walk: {distance: 2 m}]")
    result = mission.run(robot=robot, world=room, backend="ros2", ros_args=SIM_TIME)
    assert "the bumper met something near (0.8" in result.reason


def test_tf_static_says_which_way_the_lidar_faces_whatever_the_description_does(serve, room):
    serve("--world", room, "--lockstep")
    wrong = load_robot(
        {"extends": "turtlebot4", "ros2": {"discovery_timeout": 60, "lidar_heading": "-30 deg"}}
    )
    world = load_world(room)
    with open_ros2(Setup(wrong, world, world.start, ros_args=SIM_TIME.split())) as backend:
        x, y = backend.robot.lidar.latest().points().T
    assert (x.min(), x.max(), y.min(), y.max()) == pytest.approx((-0.95, 2.95, -0.95, 1.55), abs=0.06)


def test_arms_feel_by_a_wrist_and_by_their_joints_each_on_a_topic_of_its_own(serve, tmp_path):
    robot = patient("wheeled-torso") | {
        "arms": {"left": {"sensing": "wrist"}, "right": {"sensing": "joints"}}
    }
    robot["ros2"]["joint_trajectory"] = {"left": "left_arm/goal", "right": "right_arm/goal"}
    (path := tmp_path / "robot.yaml").write_text(json.dumps(robot))
    (tmp_path / "wall.yaml").write_text("walls: [{points: [[0.4, -2], [0.4, 2]], thickness: 0}]")
    server = serve("--robot", path, "--world", "wall.yaml", "--lockstep")

    @skill(uses="arms")
    async def reach_out(robot: Robot) -> list:
        arms = [robot.arm(side) for side in ("left", "right")]
        for lift in [arm.lift() for arm in arms]:
            await lift
        reaches = [arm.move((0.46, arm.geometry.shoulder.y)) for arm in arms]
        return [(await reach).touch for reach in reaches]

    mission = load("tree: {reach_out: {save_as: touches}}", skills=[reach_out])
    served = mission.run(robot=path, backend="ros2", ros_args=SIM_TIME)
    assert (served.status, served.warnings) == ("success", []), served.reason
    assert [touch.point.x for touch in served.blackboard["touches"]] == pytest.approx([0.4, 0.4], abs=0.02)
    robot["ros2"]["discovery_timeout"] = 8
    assert "lower them first" in mission.run(robot=robot, backend="ros2", ros_args=SIM_TIME).reason
    assert ended(server)["peak_force"] < 20


def test_a_clock_that_stops_ends_the_run(serve, monkeypatch):
    monkeypatch.setattr("feelway.robots.ros2.driver.STALL", 0.05)
    serve("--lockstep", "--max-time", "1")
    result = load("tree: {walk: 2 m}").run(robot=patient("turtlebot4"), backend="ros2", ros_args=SIM_TIME)
    assert (result.status, "the time on /clock has stood still" in result.reason) == ("error", True)


def test_the_live_page_and_groot_show_the_run_and_cannot_pause_it(serve, start, room, tmp_path, wait_until):
    serve("--world", room, "--lockstep")
    (tmp_path / "robot.yaml").write_text(json.dumps(patient("turtlebot4")))
    (tmp_path / "m.yaml").write_text("robot: robot.yaml\ntree: {wait: 1 h}")
    run = start(
        "feelway", "run", "m.yaml", "--backend=ros2", "--live", "--groot", "--ros-args", *SIM_TIME.split()
    )
    run.wait_for_text("Watch it at")
    address = urlsplit(re.search(r"Watch it at (\S+)", run.output)[1])

    def news():
        with closing(HTTPConnection(address.netloc)) as connection:
            connection.request(
                "GET", "/news/0", headers={"X-Feelway-Token": address.fragment.partition("=")[2]}
            )
            return json.loads(text) if b'"scan"' in (text := connection.getresponse().read()) else None

    assert wait_until(news, "a scan on the page", lambda: run.output)["controllable"] is False
    with pytest.importorskip("zmq").Context() as context, context.socket(3) as requests:  # REQ
        requests.linger, requests.rcvtimeo = 0, 120_000
        requests.connect("tcp://127.0.0.1:1667")
        requests.send(b"\x02T\0\0\0\0")
        assert b"<BehaviorTree" in requests.recv_multipart()[1]
    run.process.send_signal(signal.SIGINT)
    assert run.finish() == 130, run.output


class Stranger:
    """Somebody's own node."""

    def __init__(self):
        self.connection = Connection("a test", "stranger")
        self.node, self.heard = self.connection.node, {}

    def listen(self, topic, kind, **qos):
        def hear(message):
            self.heard[topic] = message

        self.node.create_subscription(find_type(kind), topic, hear, quality(10, **qos))

    def publisher(self, topic, kind):
        return self.node.create_publisher(find_type(kind), topic, 10), find_type(kind)()


@pytest.fixture
def stranger():
    node = Stranger()
    yield node
    node.connection.close()


@pytest.mark.parametrize("kind", ["Twist", "TwistStamped"])
def test_anybody_can_drive_it_into_a_crate_no_faster_than_it_can_go(serve, room, stranger, wait_until, kind):
    server = serve("--world", room, "--start", "0,0,0", "--speed", "2")
    stranger.listen("odom", "nav_msgs/msg/Odometry")
    stranger.listen("scan", "sensor_msgs/msg/LaserScan", reliable=False)
    stranger.listen("battery_state", "sensor_msgs/msg/BatteryState")
    stranger.listen("hazard_detection", "irobot_create_msgs/msg/HazardDetectionVector", reliable=False)
    stranger.listen("/clock", "rosgraph_msgs/msg/Clock", reliable=False)
    stranger.listen("/tf", "tf2_msgs/msg/TFMessage")
    heard, speeds = stranger.heard, []
    wait_until(lambda: len(heard) == 6, "every topic")
    scan = heard["scan"]
    # The scanner faces left, so straight ahead is a quarter turn to its right.
    assert scan.ranges[round((-math.pi / 2 - scan.angle_min) / scan.angle_increment)] == pytest.approx(0.89)
    publisher, command = stranger.publisher("cmd_vel", f"geometry_msgs/msg/{kind}")
    getattr(command, "twist", command).linear.x = 5.0

    def bumps():
        publisher.publish(command)
        speeds.append(heard["odom"].twist.twist.linear.x)
        return heard["hazard_detection"].detections

    [bump] = wait_until(bumps, "a bump", lambda: server.output)
    assert (bump.type, bump.header.frame_id) == (1, "bump_front_center")
    assert 0.2 < max(speeds) <= 0.31 + 1e-6
    assert (heard["odom"].header.frame_id, heard["odom"].child_frame_id) == ("odom", "base_link")
    assert heard["/tf"].transforms[0].child_frame_id == "base_link"
    assert seconds(heard["/clock"].clock) > 2
    assert 0.99 < heard["battery_state"].percentage <= 1
    assert ended(server)["pose"][0] == pytest.approx(0.85 - 0.171, abs=0.01)


def test_a_map_on_ros_is_drawn_where_tf_and_the_start_put_it(serve, stranger, tmp_path):
    serve("--start", "5,0,0", "--lockstep")
    grid, transforms = find_type("nav_msgs/msg/OccupancyGrid")(), find_type("tf2_msgs/msg/TFMessage")()
    grid.header.frame_id, grid.info.origin.position.x, grid.data = "map", 10.0, [0, -1, 20, 0, 0, 100]
    grid.info.width, grid.info.height, grid.info.resolution = 3, 2, 1.0
    fix = find_type("geometry_msgs/msg/TransformStamped")(child_frame_id="odom")
    fix.header.frame_id, fix.transform.translation.y, transforms.transforms = "map", 4.0, [fix]
    for topic, message in (("map", grid), ("/tf_static", transforms)):
        stranger.node.create_publisher(type(message), topic, quality(1, latched=True)).publish(message)
    drawn = []

    class Watcher(Journal):
        detailed = True

        def drawing(self, time, drawing):
            drawn.extend(np.asarray(drawing.points).tolist() if drawing.name == "map" else ())

    @skill(uses="base")
    async def until_drawn(robot: Robot) -> None:
        while not drawn:
            await robot.next_tick()

    options = {"backend": "ros2", "ros_args": SIM_TIME, "journal": Watcher(), "max_time": 120}
    load("tree: until_drawn", skills=[until_drawn]).run(robot=patient("turtlebot4"), **options)
    assert drawn == [[12.5 - 5, 1.5 - 4]]


def test_its_base_stops_when_commands_do_and_its_arm_follows_a_trajectory(serve, stranger, wait_until):
    server = serve("--robot", "wheeled-torso", "--lockstep")
    stranger.listen("joint_states", "sensor_msgs/msg/JointState")
    clock, request = stranger.publisher("/clock_request", "rosgraph_msgs/msg/Clock")
    base, twist = stranger.publisher("cmd_vel", "geometry_msgs/msg/Twist")
    topic = "joint_trajectory_controller/joint_trajectory"
    arms, course = stranger.publisher(topic, "trajectory_msgs/msg/JointTrajectory")
    point = find_type("trajectory_msgs/msg/JointTrajectoryPoint")
    course.joint_names, twist.linear.y = ["left_elbow"], 0.1
    course.points = [point(positions=[-1.0], time_from_start=stamp_of(1.0, "Duration"))]

    def elbow_at(time):
        def is_there():
            request.clock = stamp_of(time)
            clock.publish(request)
            states = stranger.heard.get("joint_states")
            return states if states and seconds(states.header.stamp) >= time - 1e-6 else None

        states = wait_until(is_there, f"the time {time}", lambda: server.output)
        return states.position[states.name.index("left_elbow")]

    wait_until(lambda: base.get_subscription_count() and arms.get_subscription_count(), "the server")
    assert elbow_at(0.1) == pytest.approx(0.0, abs=0.01)
    base.publish(twist)
    arms.publish(course)
    assert elbow_at(0.6) == pytest.approx(-0.5, abs=0.1)
    assert elbow_at(2.0) == pytest.approx(-1.0, abs=0.1)
    assert ended(server)["pose"][1] == pytest.approx(0.05, abs=0.015)


def test_the_example_project_runs_through_serve_by_its_own_commands(serve, start):
    project = Path(__file__).parents[2] / "examples" / "ros2-rover"
    server = serve("--robot", project / "robot.yaml", "--world", project / "office.yaml", "--lockstep")
    run = start(
        "feelway", "run", project / "mission.yaml", "--backend", "ros2", "--ros-args", *SIM_TIME.split()
    )
    assert run.finish() == 0, run.output
    assert "warning" not in run.output + server.output
    assert max(x for _, x, _, _ in ended(server)["path"]) > 1.4
