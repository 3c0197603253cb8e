"""Each stop sends zero straight from full speed, with no braking, and passes where goals are cancelled.

The base has no timeout of its own here. How soon the zero comes is for benchmarks/ros2.py.
"""

import signal
from pathlib import Path

import pytest

PLUGIN = Path(__file__).parent / "peers" / "mishaps.py"


class Cruise:
    """A run in a process of its own, with the base at full speed."""

    def __init__(self, start, folder, robot, then, wait_until):
        self._wait_until, self.trigger = wait_until, folder / "go"
        self.base = start("base.py", "--timeout=600")
        (folder / "m.yaml").write_text(f"plugins: ['{PLUGIN}']\ntree: {{cruise: {{then: {then}}}}}")
        self.run = start("feelway", "run", "m.yaml", "--backend", f"{PLUGIN}:open_watched", "--robot", robot)
        wait_until(lambda: max(self.speeds, default=0) > 0.19, "full speed", lambda: self.run.output)

    @property
    def speeds(self):
        return [each["forward"] for each in self.base.heard("velocity")]

    def assert_stopped_dead(self, reason):
        self._wait_until(lambda: self.speeds[-1] == 0, "a velocity of zero")
        assert reason in self.run.wait_for("stop")["reason"]
        assert [speed for speed in self.speeds if speed][-1] > 0.1


@pytest.fixture
def cruise(start, tmp_path, rover, wait_until):
    return lambda then="go on", **keys: Cruise(start, tmp_path, rover(**keys), then, wait_until)


@pytest.mark.parametrize(
    ("fault", "keys", "reason"),
    [
        ({"odom": "silent"}, {"odom_timeout": 2}, "the odometry on /odom is stale"),
        ({"odom": "frozen"}, {"odom_timeout": 2}, "the odometry on /odom is stale"),
        ({"odom": "nan"}, {}, "the odometry on /odom gives no number"),
        ({"scan": "silent"}, {"lidar_rate": 2}, "the lidar has sent no new scan on /scan"),
    ],
    ids=["silent odometry", "frozen odometry", "NaN odometry", "silent lidar"],
)
def test_a_failed_sensor_stops_the_base_and_ends_the_run(cruise, fault, keys, reason):
    going = cruise(**keys)
    going.base.tell(**fault)
    assert going.run.finish() == 3, going.run.output
    assert reason in going.run.output
    going.assert_stopped_dead(reason)


def test_bad_odometry_cancels_the_goal_of_a_server_that_is_driving_the_base(
    start, rover, tmp_path, wait_until
):
    base, server = start("base.py"), start("servers.py", "count")
    action = "{action: /count, type: test_msgs/action/Fibonacci}"
    (tmp_path / "m.yaml").write_text(f"tree: [walk: {{distance: 1 cm}}, ros_action: {action}]")
    run = start("feelway", "run", "m.yaml", "--backend", "ros2", "--robot", rover())
    server.wait_for("accepted")
    heard = len(base.heard("velocity"))
    base.tell(odom="nan")
    assert run.finish() == 3, run.output
    server.wait_for("cancel")
    wait_until(lambda: base.heard("velocity")[heard:], "a zero for the base")


def test_an_exception_stops_the_base(cruise):
    going = cruise("raise")
    going.trigger.touch()
    assert going.run.finish() == 3, going.run.output
    going.assert_stopped_dead("oops")


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, -signal.SIGTERM)])
def test_a_signal_stops_the_base(cruise, number, code):
    going = cruise()
    going.run.process.send_signal(number)
    assert going.run.finish() == code, going.run.output
    assert "Traceback" not in going.run.output
    going.assert_stopped_dead("interrupted")


def test_a_signal_stops_the_base_and_ends_the_run_while_a_skill_is_stuck(cruise):
    going = cruise("spin")
    going.trigger.touch()
    going.run.wait_for("mishap")
    going.run.process.send_signal(signal.SIGINT)
    assert going.run.finish() == 130, going.run.output
    going.assert_stopped_dead("interrupted")


def test_a_stuck_skill_stops_the_base_while_it_is_stuck_and_its_motion_then_fails(cruise):
    going = cruise("block", stuck_after=2.5)
    going.trigger.touch()
    going.assert_stopped_dead("a tick took more than 2.5 s")
    stopped = len(going.speeds)
    going.trigger.unlink()
    assert going.run.finish() == 1, going.run.output
    assert "the base was stopped, as a tick took more than 2.5 s" in going.run.output
    assert not any(going.speeds[stopped:])


def test_a_long_tick_holds_the_base_which_then_drives_on(cruise, wait_until):
    going = cruise("block", hold_after=0.07)
    going.trigger.touch()
    going.run.wait_for("mishap")
    wait_until(lambda: going.speeds[-1] == 0, "a velocity of zero")
    held = len(going.speeds)
    going.trigger.unlink()
    wait_until(lambda: max(going.speeds[held:], default=0) > 0.19, "full speed", lambda: going.run.output)
    assert not going.run.heard("stop")
