"""What a served robot publishes: only what a real one could."""

import array
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from feelway.harness.serving.bodies import Body
from feelway.harness.serving.commands import Warn
from feelway.harness.serving.switches import SwitchMessages
from feelway.motion.geometry import Pose, Side
from feelway.robots.ros2.arms import ARMS, CLOUD, LINKS, SKIN_FIELDS, WRENCH
from feelway.robots.ros2.battery import BATTERY, CHARGING, DISCHARGING
from feelway.robots.ros2.camera import IMAGE, INFO, has_neck
from feelway.robots.ros2.frames import STATIC, TRANSFORMS
from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.joints import JOINT_STATE
from feelway.robots.ros2.lidar import SCAN
from feelway.robots.ros2.odometry import ODOMETRY
from feelway.robots.ros2.switches import STAND_IN
from feelway.robots.ros2.topics import advertise, is_installed, quality, stamp_of
from feelway.robots.ros2_description import Switches
from feelway.robots.simulated.camera import SimulatedCamera

#: In Hz. The joints and the arms' sensors come at the control rate, and scans at the lidar's.
ODOMETRY_RATE, CAMERA_RATE, BATTERY_RATE = 60.0, 15.0, 1.0
_FLOAT32 = 7


@dataclass
class _Channel:
    """`fill` writes the present into the one message that is used again, or returns another."""

    publisher: Any
    message: Any
    fill: Callable[[Any], Any]
    stride: int


class Sensors:
    """Each topic is reliable, so that any subscriber can hear it, and costs nothing while none does."""

    def __init__(self, node: Any, body: Body, warn: Warn) -> None:
        self._node, self._body, self._robot = node, body, body.backend.robot
        self._description = description = self._robot.description
        self._block = block = description.ros2
        self._channels: list[_Channel] = []
        self._before, self._velocity = (0.0, self._robot.pose), [0.0, 0.0, 0.0]
        self._has_neck = bool(description.camera and has_neck(description.camera))
        self._offer_switches(warn)
        if description.base:
            self._offer(block.odom, ODOMETRY, self._odometry, ODOMETRY_RATE, block.frames.odom)
        if description.lidar:
            self._offer(block.scan, SCAN, self._scan, description.lidar.rate, block.frames.lidar)
        if description.battery:
            self._offer(block.battery_state, BATTERY, self._battery, BATTERY_RATE)
        if description.camera:
            self._offer(block.camera_info, INFO, self._calibration, CAMERA_RATE, block.frames.camera)
            self._offer(block.depth, IMAGE, self._depth, CAMERA_RATE, block.frames.camera)
        if body.servos or self._has_neck:
            self._offer(block.joint_states, JOINT_STATE, self._joints, math.inf, "")
        sensing = {side: arm.sensing for side, arm in description.arms.items() if body.servos}
        if "skin" in sensing.values():
            field = partial(find_type("sensor_msgs/msg/PointField"), datatype=_FLOAT32, count=1)
            self._skin_fields = [field(name=name, offset=4 * at) for at, name in enumerate(SKIN_FIELDS)]
            self._offer(block.skin, CLOUD, self._skin)
        for side in (side for side in sensing if sensing[side] == "wrist"):
            self._offer(block.wrench[side], WRENCH, partial(self._wrench, side), math.inf, f"{side}_hand")
        if is_installed(TRANSFORMS):
            self._offer_transforms()

    @property
    def topics(self) -> list[str]:
        return [channel.publisher.topic_name for channel in self._channels]

    def publish(self, period: int, *, everything: bool = False) -> None:
        """What is due now that so many periods have passed."""
        (then, before), now, pose = self._before, self._robot.time, self._robot.pose
        if now > then:
            middle = before.moved(turn=pose.relative_to(before).heading / 2)
            ahead, aside, half_turn = pose.relative_to(middle)
            self._velocity = [each / (now - then) for each in (ahead, aside, 2 * half_turn)]
        self._before, self._stamp = (now, pose), stamp_of(now)
        for channel in self._channels:
            if (everything or period % channel.stride == 0) and channel.publisher.get_subscription_count():
                if hasattr(channel.message, "header"):
                    channel.message.header.stamp = self._stamp
                channel.publisher.publish(channel.fill(channel.message) or channel.message)

    def _offer(
        self,
        topic: str,
        kind: str,
        fill: Callable[[Any], Any],
        rate: float = math.inf,
        frame: str | None = None,
    ) -> None:
        message = find_type(kind)()
        if hasattr(message, "header"):
            message.header.frame_id = self._block.frames.base if frame is None else frame
        publisher = advertise(self._node, kind, topic, quality(5))
        stride = max(1, round(self._description.control_rate / rate))
        self._channels.append(_Channel(publisher, message, fill, stride))

    def _offer_switches(self, warn: Warn) -> None:
        description, topics = self._description, dict[str, dict[str, tuple[Switches, int]]]()
        if bumper := description.bumper:
            topics[self._block.bumper.topic] = {"bumper": (self._block.bumper, bumper.zones)}
        if cliffs := description.cliff_sensors:
            block = self._block.cliff_sensors
            topics.setdefault(block.topic, {})["cliff_sensors"] = block, len(cliffs.positions)
        for topic, parts in topics.items():
            messages, wanted = SwitchMessages(parts), next(iter(parts.values()))[0].type
            if messages.kind == STAND_IN != wanted:
                why = f"{wanted} is not installed" if wanted else "the description gives no 'type'"
                warn(
                    f"{why}, so {topic} is a {STAND_IN} of words such as '{min(parts)}/0', "
                    "which the backend 'ros2' reads too"
                )
            self._offer(topic, messages.kind, partial(self._switches, messages, list(parts)))

    def _offer_transforms(self) -> None:
        description, frames = self._description, self._block.frames
        if description.base or description.camera:
            self._offer("/tf", TRANSFORMS, self._transforms, ODOMETRY_RATE)
        if lidar := description.lidar:
            self._stamp = stamp_of(0.0)
            mount = self._transform(frames.base, frames.lidar, lidar.position, self._block.lidar_heading)
            self._static = advertise(self._node, TRANSFORMS, STATIC, quality(1, latched=True))
            self._static.publish(find_type(TRANSFORMS)(transforms=[mount]))

    def _switches(self, messages: SwitchMessages, parts: Sequence[str], blank: Any) -> Any:
        met = {
            name: getattr(self._robot.part(name), "bump" if name == "bumper" else "cliff") for name in parts
        }
        message = messages.telling({name: each.zone for name, each in met.items() if each})
        if hasattr(message, "header") and not message.header.frame_id:
            message.header = blank.header
        return message

    def _odometry(self, message: Any) -> None:
        pose, twist = message.pose.pose, message.twist.twist
        message.child_frame_id = self._block.frames.base
        pose.position.x, pose.position.y, heading = map(float, self._robot.pose)
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        twist.linear.x, twist.linear.y, twist.angular.z = self._velocity

    def _transforms(self, message: Any) -> None:
        frames, camera, message.transforms = self._block.frames, self._description.camera, []
        if self._description.base:
            x, y, heading = self._robot.pose
            message.transforms.append(self._transform(frames.odom, frames.base, (x, y, 0.0), heading))
        if camera:
            from scipy.spatial.transform import Rotation

            view = camera.viewpoint(Pose(0.0, 0.0, 0.0), *self._neck())
            mount = self._transform(frames.base, frames.camera, view[:3], 0.0)
            # An optical frame has x to the right, y down and z forward.
            turn, axes = mount.transform.rotation, view.rotation[:, (1, 2, 0)] * (-1, -1, 1)
            turn.x, turn.y, turn.z, turn.w = Rotation.from_matrix(axes).as_quat().tolist()
            message.transforms.append(mount)

    def _transform(self, parent: str, child: str, place: Sequence[float], heading: float) -> Any:
        stamped = find_type("geometry_msgs/msg/TransformStamped")(child_frame_id=child)
        stamped.header.stamp, stamped.header.frame_id = self._stamp, parent
        shift, turn = stamped.transform.translation, stamped.transform.rotation
        shift.x, shift.y, shift.z = map(float, place)
        turn.z, turn.w = math.sin(heading / 2), math.cos(heading / 2)
        return stamped

    def _scan(self, message: Any) -> None:
        lidar, scan = self._robot.lidar.description, self._robot.lidar.latest()
        assert scan
        message.header.stamp, message.scan_time = stamp_of(scan.time), 1 / lidar.rate
        angles, ranges = scan.angles - self._block.lidar_heading, scan.ranges
        step = float(angles[1] - angles[0])
        if lidar.field_of_view > math.tau - 1e-4:
            first = round((-math.pi - angles[0]) / step)
            angles, ranges = angles + first * step, np.roll(ranges, -first)
        message.angle_min, message.angle_max, message.angle_increment = (
            float(angles[0]),
            float(angles[-1]),
            step,
        )
        message.range_min, message.range_max = lidar.range
        message.ranges = array.array("f", ranges.astype(np.float32).tobytes())

    def _battery(self, message: Any) -> None:
        battery = self._robot.battery
        for unmeasured in ("voltage", "temperature", "current", "charge", "capacity", "design_capacity"):
            setattr(message, unmeasured, math.nan)
        message.percentage, message.present = float(battery.charge), True
        message.power_supply_status = CHARGING if battery.charging else DISCHARGING

    def _calibration(self, message: Any) -> None:
        message.width, message.height, fx, fy, cx, cy = self._robot.camera.description.intrinsics
        message.distortion_model, message.d = "plumb_bob", [0.0] * 5
        message.k, message.r = [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0], np.eye(3).ravel()
        message.p = [fx, 0.0, cx, 0.0, 0.0, fy, cy, 0.0, 0.0, 0.0, 1.0, 0.0]

    def _depth(self, message: Any) -> None:
        frame = self._robot.camera.latest()
        assert frame
        message.height, message.width = frame.depth.shape
        message.encoding, message.step = "32FC1", 4 * message.width
        message.data = array.array(
            "B", np.where(frame.depth > 0, frame.depth, np.nan).astype("<f4").tobytes()
        )

    def _neck(self) -> tuple[float, float]:
        camera = self._robot.camera
        assert isinstance(camera, SimulatedCamera)
        return camera.neck(self._robot.time)

    def _joints(self, message: Any) -> None:
        readings, neck = self._body.readings, self._neck() if self._has_neck else ()
        message.name = [*(servo.joint for servo in self._body.servos), *self._block.neck_joints[: len(neck)]]
        message.position = [*readings.angles.tolist(), *neck]
        if readings.speeds is not None and readings.torques is not None:
            message.velocity = [*readings.speeds.tolist(), *[math.nan] * len(neck)]
            message.effort = [*readings.torques.tolist(), *[math.nan] * len(neck)]

    def _skin(self, message: Any) -> None:
        rows = [
            (*contact.point, *contact.force, ARMS.index(side), LINKS.index(contact.link))
            for side, contact in self._body.readings.contacts.items()
        ]
        # Most clouds are empty, and their fields would take longer to read than all else in a period.
        message.fields = self._skin_fields if rows else []
        message.height, message.point_step, message.is_dense = 1, 4 * len(SKIN_FIELDS), True
        message.width, message.row_step = len(rows), len(rows) * message.point_step
        message.data = array.array("B", np.array(rows, "<f4").tobytes())

    def _wrench(self, side: Side, message: Any) -> None:
        wrench = self._body.readings.wrenches[side]
        for part, values in zip((message.wrench.force, message.wrench.torque), wrench, strict=True):
            part.x, part.y, part.z = map(float, values)
