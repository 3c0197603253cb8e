"""A robot's topics, as the shared controller's hardware."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from feelway.formats.errors import InputError, MotionFailed, RobotError
from feelway.motion.driving import Twist
from feelway.motion.geometry import Array, Pose, Side
from feelway.robots.backend import Setup
from feelway.robots.controller.hardware import Hardware, Readings, Servo
from feelway.robots.parts.catalogue import KINDS, LOCOMOTION
from feelway.robots.parts.ros2 import Frames, Ros2
from feelway.robots.ros2.arms import Arms
from feelway.robots.ros2.battery import RosBattery
from feelway.robots.ros2.camera import RosCamera
from feelway.robots.ros2.clock import CLOCK, Clock, Stamps
from feelway.robots.ros2.connection import Connection
from feelway.robots.ros2.joints import JointStates
from feelway.robots.ros2.lidar import RosLidar
from feelway.robots.ros2.occupancy import OccupancyMap
from feelway.robots.ros2.odometry import Odometry
from feelway.robots.ros2.stops import Stops
from feelway.robots.ros2.switches import RosCliffSensors, SwitchTopic
from feelway.robots.ros2.topics import SILENT
from feelway.robots.ros2.velocity import Velocity

#: What a mission can do without, such as a bumper's reflex, is waited for this long in wall seconds.
GRACE = 1.0
#: A battery that has a publisher gets this many discovery timeouts, as one may report only every 5 s.
SLOW = 3
#: /clock may stand still for this many discovery timeouts; once the run is ending, for this many seconds.
STALL, LAST_STALL = 2, 0.25
#: A loop that has been away this long (s) may have been suspended, and gives DDS this long to deliver.
ABSENCE, DELIVERY = 0.08, 0.01
#: /clock has been set back if it is behind the robot's by this much, in seconds.
SET_BACK = 0.25

Check = Callable[[], str | None]


def parts_used(setup: Setup) -> set[str]:
    """The names of the robot's parts that the mission's skills use."""
    has, words = setup.description.blocks.keys() & KINDS.keys(), setup.uses
    if words is None:
        return has
    return {
        name
        for name in has
        if not KINDS[name].uses.keys().isdisjoint(words) or (KINDS[name].moves and LOCOMOTION in words)
    }


class Driver(Hardware):
    """It waits for the parts that are used, and watches them. Any other is joined when it is asked for.

    Attributes:
        groups: The numbers of each arm's servos, which must be given before `connect`.
        began: When the robot's clock read 0, on that of ROS 2.
        periods: How many have passed since.
    """

    watches_silence = True

    def __init__(self, setup: Setup, connection: Connection, stops: Stops, graph: Ros2) -> None:
        description, node = setup.description, connection.node
        self._setup, self._connection, self._stops, self._block = setup, connection, stops, description.ros2
        self._graph, self.odometry_error = graph, self._block.odometry_error
        self.clock = clock = Clock(node)
        self.groups: dict[Side, list[int]] = {}
        self.began, self.periods, self._read_at = 0.0, 0, math.inf
        self._period, self._servos = 1 / description.control_rate, np.zeros(0)
        self._used: set[str] = set()
        self._lacks: dict[str, list[Check]] = {}
        self._states = JointStates(node, clock, self._block)
        self._arms: Arms | None = None
        self._odometry: Odometry | None = None
        self.velocity: Velocity | None = None
        if description.base:
            limits = description.base.limits(description.control_rate)
            self.velocity = Velocity(node, clock, self._block, limits, stops)
            self._odometry = Odometry(node, clock, self._block, setup.odometry_start)
            self._lacks["base"] = [self.velocity.outlet.connect, self._odometry.lack]
        counts = {
            "bumper": description.bumper and description.bumper.zones,
            "cliff_sensors": description.cliff_sensors and len(description.cliff_sensors.positions),
        }
        self._switches = {
            name: SwitchTopic(node, name, getattr(self._block, name), count)
            for name, count in counts.items()
            if count
        }
        self._lacks |= {name: [topic.lack] for name, topic in self._switches.items()}
        self._lidar: RosLidar | None = None
        self.camera: RosCamera | None = None
        self.cliff_sensors: RosCliffSensors | None = None

    @property
    def late(self) -> float:
        """How far the robot's clock is behind that of ROS 2, in seconds."""
        return self.clock.now() - self._due

    def connect(self, servos: Sequence[Servo]) -> None:
        self._servos = np.array([servo.standing for servo in servos])
        if servos:
            description, node = self._setup.description, self._connection.node
            self._arms = Arms(description, node, self.clock, self._states, servos, self.groups)
            self._lacks["arms"] = [self._arms.lack]

    def supply_parts(self, clock: Callable[[], float], odometry: Callable[[], Pose]) -> Mapping[str, object]:
        description, node, block = self._setup.description, self._connection.node, self._block
        placing = partial(self._placed, odometry)
        parts: dict[str, RosLidar | RosCamera | RosBattery] = {}
        if description.lidar:
            self._lidar = RosLidar(description.lidar, node, self.clock, block, placing, self._body_frame)
            parts["lidar"] = self._lidar
        if description.camera:
            self.camera = RosCamera(description.camera, node, self.clock, block, self._states, placing, clock)
            parts["camera"] = self.camera
        if description.battery:
            parts["battery"] = RosBattery(description.battery, node, block.battery_state)
        self._lacks |= {name: [part.lack] for name, part in parts.items()}
        self.require(parts_used(self._setup))
        self.began = self.clock.now()
        others: dict[str, object] = {"ros2 map": OccupancyMap(node, block.map, self._frame_in_run, clock)}
        if cliffs := description.cliff_sensors:
            self.cliff_sensors = RosCliffSensors(cliffs, self._switches["cliff_sensors"], odometry)
            others["cliff_sensors"] = self.cliff_sensors
        return {**parts, **others}

    def require(self, parts: Iterable[str]) -> None:
        """Wait for these parts, and watch them from then on. A RobotError names all that lacks."""
        new = [name for name in self._lacks if name in parts and name not in self._used]
        checks = [self.clock.lack, *(check for name in new for check in self._lacks[name])]
        lacks = self._wait_for(checks, self._block.discovery_timeout)
        if "battery" in new and lacks == [self._lacks["battery"][0]()] and lacks[0].endswith(SILENT):
            lacks = self._wait_for(checks, (SLOW - 1) * self._block.discovery_timeout)
        if lacks:
            raise RobotError(
                f"after {self._block.discovery_timeout:g} s, {'; and '.join(lacks)}{self._if_alone()}"
            )
        self._used.update(new)
        self._warn_of_gaps(new)

    def uses(self, part: str) -> bool:
        return part in self._used

    def fault(self) -> str | None:
        """Why the readings that were last taken do not let the run go on."""
        if failure := self._connection.failure:
            return f"a callback of ROS 2 raised {type(failure).__name__}: {failure}"
        now, checks = self._read_at, []
        if now < self._due - SET_BACK:
            return f"the time on {CLOCK} has gone back"
        if self._odometry:
            checks.append(self._odometry.fault)
        is_relied_on = "lidar" in self._setup.relies_on
        if self._lidar and ("lidar" in self._used or (is_relied_on and self._lidar.has_been_heard())):
            checks.append(self._lidar.silence)
        if self._arms and "arms" in self._used:
            checks.append(self._arms.fault)
        if self._used and self.periods % 10 == 0:
            checks += [topic.fault for topic in self._switches.values()]
        return next(filter(None, (check(now) for check in checks)), None)

    def drive(self, forward: float, left: float, turn: float) -> None:
        assert self.velocity
        self.velocity.send(Twist(forward, left, turn), overdue=self.late > self._period)

    def write(self, targets: Array) -> None:
        if self._arms and "arms" in self._used and not self._stops.final:
            self._arms.write(targets)

    def wait(self) -> None:
        self.periods += 1
        if not self.clock.sleep_until(self._due, self._gives_up):
            reason = f"the time on {CLOCK} has stood still for {STALL * self._block.discovery_timeout:g} s"
            self._stops.stop(reason, final=True)
            raise OSError(reason)

    def read(self) -> Readings:
        # Readings are as old as they were now, however long the process is kept from going on.
        before, self._read_at = self._read_at, self.clock.now()
        if self._read_at - before > self._period + ABSENCE:
            time.sleep(DELIVERY)
        pose = stamp = None
        if self._odometry and self.velocity:
            self._odometry.update()
            pose, stamp = self._odometry.news(self._due) or (None, None)
            # Even a base that another node drives is sent zero at a stop.
            self.velocity.outlet.connect()
            self.velocity.frame = self._odometry.frame
        for topic in self._switches.values():
            topic.update()
        pressed = self._switches["bumper"].closed if "bumper" in self._switches else []
        zone = pressed[len(pressed) // 2] if pressed else None
        readings = Readings(self._due, self._servos, odometry=pose, odometry_stamp=stamp, bumper=zone)
        return self._arms.added_to(readings) if self._arms and "arms" in self._used else readings

    @property
    def _due(self) -> float:
        return self.began + self.periods * self._period

    def _gives_up(self, stood: float) -> bool:
        return stood > (LAST_STALL if self._stops.final else STALL * self._block.discovery_timeout)

    def _body_frame(self) -> str:
        return self._odometry.frame if self._odometry else self._block.frames.base

    def _frame_in_run(self, frame: str) -> Pose | None:
        if not self._odometry:
            return Pose(0.0, 0.0)
        fixed = self._odometry.fixed_frame
        try:
            place = Pose(0.0, 0.0) if frame == fixed else self._graph.locate(Frames(fixed, frame))
        except (MotionFailed, InputError):
            return None
        return self._odometry.in_run(place)

    def _placed(self, odometry: Callable[[], Pose], stamp: float, stamps: Stamps) -> tuple[float, Pose]:
        when = self._odometry.when_taken(stamp, stamps) if self._odometry else stamp + stamps.offset
        pose = self._odometry.pose_at(when) if self._odometry else None
        return min(when, self._due) - self.began, pose or odometry()

    def _wait_for(self, checks: Sequence[Check], patience: float) -> list[str]:
        """What still lacks after that long."""
        end = time.monotonic() + patience
        while (lacks := list(filter(None, (check() for check in checks)))) and time.monotonic() < end:
            if self._setup.interrupted():
                raise KeyboardInterrupt
            time.sleep(0.02)
        return list(dict.fromkeys(line for lack in lacks for line in lack.splitlines()))

    def _warn_of_gaps(self, new: Sequence[str]) -> None:
        def unguarded(name: str) -> str | None:
            lack = self._switches[name].lack()
            return lack and f"the base will not be stopped by its {KINDS[name].said}, as {lack}"

        checks: list[Check] = [partial(unguarded, name) for name in self._switches if "base" in new]
        if self._lidar and "lidar" in new:
            checks.append(self._lidar.unplaced)
        for gap in self._wait_for(checks, min(GRACE, self._block.discovery_timeout)):
            self._setup.journal.warning(self.periods * self._period, gap)

    def _if_alone(self) -> str:
        node = self._connection.node
        if node.get_node_names()[1:]:
            return ""
        domain = self._connection.context.get_domain_id()
        return f". No other node is to be seen in the domain {domain}: check ROS_DOMAIN_ID and the network"
