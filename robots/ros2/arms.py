"""The arms' servos and their sense of touch, for the shared controller."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from feelway.motion.geometry import Array, Side
from feelway.robots.controller.hardware import Contact, Readings, Servo, Wrench
from feelway.robots.description import Description
from feelway.robots.parts.arm import Link
from feelway.robots.ros2.clock import Clock
from feelway.robots.ros2.joints import JointCommands, JointStates
from feelway.robots.ros2.topics import Inlet, seconds

CLOUD, WRENCH = "sensor_msgs/msg/PointCloud2", "geometry_msgs/msg/WrenchStamped"
#: A skin's points have these fields. `arm` counts in ARMS, and `link` in LINKS.
SKIN_FIELDS = ("x", "y", "z", "force_x", "force_y", "force_z", "arm", "link")
ARMS = (Side.LEFT, Side.RIGHT)
LINKS: tuple[Link, ...] = ("hand", "forearm", "upper_arm")
#: A PointField's `datatype` counts in these, from 1.
_DATATYPES = ("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8")
#: At the start, each joint must be this near to hanging, in radians.
HANGING = 0.15
#: Targets that no longer change are sent this many times more, as a controller may take them by best effort.
REPEATS = 3


def contacts_in(cloud: Any) -> dict[Side, Contact]:
    """Each arm's points on the link that is pressed hardest, as one contact. Raises ValueError."""
    if not len(cloud.data):
        return {}
    fields = {field.name: field for field in cloud.fields}
    if missing := [name for name in SKIN_FIELDS if name not in fields]:
        raise ValueError(f"its points lack the fields {', '.join(missing)}")
    if any(not 1 <= fields[name].datatype <= len(_DATATYPES) for name in SKIN_FIELDS):
        raise ValueError("a field of its points has no known 'datatype'")
    order = ">" if cloud.is_bigendian else "<"
    layout: Any = {
        "names": SKIN_FIELDS,
        "formats": [order + _DATATYPES[fields[name].datatype - 1] for name in SKIN_FIELDS],
        "offsets": [fields[name].offset for name in SKIN_FIELDS],
        "itemsize": cloud.point_step,
    }
    rows = np.array(np.frombuffer(cloud.data, np.dtype(layout)).tolist(), float)
    if not (np.isin(rows[:, 6], range(len(ARMS))) & np.isin(rows[:, 7], range(len(LINKS)))).all():
        raise ValueError("a point's 'arm' is not 0 or 1, or its 'link' is not 0, 1 or 2")
    sizes, contacts = np.linalg.norm(rows[:, 3:6], axis=1), {}
    for number, side in enumerate(ARMS):
        if (weights := np.where(rows[:, 6] == number, sizes, 0.0)).any():
            link = rows[weights.argmax(), 7]
            weights = weights * (rows[:, 7] == link)
            force = rows[weights != 0, 3:6].sum(axis=0)
            contacts[side] = Contact(LINKS[int(link)], weights @ rows[:, :3] / weights.sum(), force)
    return contacts


class _Stream:
    """The newest message of a topic that must keep coming, and when that was heard."""

    def __init__(self, inlet: Inlet, clock: Clock) -> None:
        self.inlet, self._clock = inlet, clock
        self.message: Any = None
        self.heard = self._stamp = math.nan

    def update(self) -> None:
        if message := self.inlet.newest():
            now = self._clock.now()
            if (stamp := seconds(message.header.stamp) or now) != self._stamp:
                self.message, self._stamp, self.heard = message, stamp, now


class Arms:
    """`groups` has the numbers of each arm's servos."""

    def __init__(
        self,
        description: Description,
        node: Any,
        clock: Clock,
        states: JointStates,
        servos: Sequence[Servo],
        groups: Mapping[Side, Sequence[int]],
    ) -> None:
        block, self._clock, self._states, self._servos = description.ros2, clock, states, servos
        self._timeout, self._period = block.joint_timeout, 1 / description.control_rate
        self._names = [servo.joint for servo in servos]
        members: dict[str, list[int]] = {}
        for side, group in groups.items():
            members.setdefault(block.trajectory_of(side), []).extend(group)
        self._commands = [
            (JointCommands(node, "joint_trajectory", topic, [self._names[each] for each in group]), group)
            for topic, group in members.items()
        ]
        sensing = {side: arm.sensing for side, arm in description.arms.items()}
        self._by_torque = "joints" in sensing.values()
        self._wrists = {
            side: _Stream(Inlet(node, f"wrench.{side}", block.wrench[side], WRENCH), clock)
            for side in sensing
            if sensing[side] == "wrist"
        }
        self._skin = (
            _Stream(Inlet(node, "skin", block.skin, CLOUD), clock) if "skin" in sensing.values() else None
        )
        self._streams = [*self._wrists.values(), *filter(None, [self._skin])]
        self._written: list[float] = []
        self._repeats = 0
        self._broken: str | None = None

    def lack(self) -> str | None:
        lacks = [self._states.lack(self._names), *(each.outlet.connect() for each, _ in self._commands)]
        for stream in self._streams:
            stream.update()
            lacks.append(stream.inlet.lack(stream.message))
        return "\n".join(filter(None, lacks)) or self._unfit()

    def fault(self, now: float) -> str | None:
        heard = {f"{name} on {self._states.name}": self._states.joints[name].heard for name in self._names}
        heard |= {stream.inlet.name: stream.heard for stream in self._streams}
        for what, when in heard.items():
            if now - when > self._timeout:
                return f"nothing new has come of {what} for {now - when:.2f} s{self._clock.advice}"
        return self._broken

    def write(self, targets: Array) -> None:
        angles = targets.tolist()
        self._repeats = self._repeats + 1 if angles == self._written else 0
        self._written = angles
        if self._repeats <= REPEATS:
            for commands, group in self._commands:
                commands.send([angles[each] for each in group], self._period)

    def added_to(self, readings: Readings) -> Readings:
        self._states.update()
        for stream in self._streams:
            stream.update()
        angles, speeds, torques, stamps, _ = np.array([self._states.joints[name] for name in self._names]).T
        return replace(
            readings,
            # Torques show a touch only beside the change of speed, which takes the samples' true times.
            stamp=float(stamps.max()) if self._by_torque else readings.stamp,
            angles=angles,
            speeds=speeds if self._by_torque else None,
            torques=torques if self._by_torque else None,
            contacts=self._contacts(),
            wrenches={side: _wrench(stream.message.wrench) for side, stream in self._wrists.items()},
        )

    def _contacts(self) -> dict[Side, Contact]:
        try:
            return contacts_in(self._skin.message) if self._skin else {}
        except ValueError as error:
            assert self._skin
            self._broken = f"{self._skin.inlet.name} cannot be read as a skin: {error}"
            return {}

    def _unfit(self) -> str | None:
        self._contacts()
        for servo in self._servos:
            joint = self._states.joints[servo.joint]
            if self._by_torque and math.isnan(joint.velocity + joint.effort):
                return f"an arm feels by its joints, but {self._states.name} lacks 'velocity' or 'effort'"
            # The way there would be unguarded, and in a single period.
            if not abs(joint.position - servo.standing) <= HANGING:
                return (
                    f"{servo.joint} is at {joint.position:.2f} rad, and must be at {servo.standing:z.2f}. "
                    "A run begins with the arms hanging: lower them first"
                )
        return self._broken


def _wrench(wrench: Any) -> Wrench:
    return Wrench(*((part.x, part.y, part.z) for part in (wrench.force, wrench.torque)))
