"""A description's block `ros2`: the topics and frames by which the robot is reached over ROS 2."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from feelway.formats.model import Model
from feelway.formats.units import Angle, Duration, NotNegative, Number
from feelway.motion.geometry import Side

_WORD = r"[A-Za-z_]\w*"


def _like(pattern: str, advice: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text, re.ASCII) or len(text) > 200:
            raise ValueError(advice)
        return text

    return AfterValidator(check)


Topic = Annotated[
    str, _like(f"(~?/)?{_WORD}(/{_WORD})*", "a topic's name is words and slashes, such as base/cmd_vel")
]
TypeName = Annotated[str, _like(f"{_WORD}/msg/{_WORD}", "a message's type is such as std_msgs/msg/Bool")]
FieldPath = Annotated[str, _like(rf"{_WORD}(\.{_WORD})*", "a field is such as data, or header.frame_id")]


class Switches(Model):
    """Where to read a bumper or cliff sensors, which have no standard message.

    Attributes:
        type: The message that `feelway serve` sends. The backend takes whatever the topic has.
        each: A list in the message, if it has an item for each switch that is closed.
        when: The values that other fields must have, or else no switch is closed.
        field: A flag; a list of flags, or several fields, from the right; or what `names` lists.
        names: The value by which the field names each switch, from the right.
    """

    topic: Topic
    type: TypeName | None = None
    each: FieldPath | None = None
    when: dict[FieldPath, bool | int | str] = Field(default_factory=dict)
    field: FieldPath | Annotated[tuple[FieldPath, ...], Field(min_length=1)] = "data"
    names: tuple[int | str, ...] = ()

    @model_validator(mode="after")
    def _names_are_of_one_field(self) -> Self:
        if self.names and not isinstance(self.field, str):
            raise ValueError("'names' are the values of one 'field'. Several fields are flags, and need none")
        return self


class Frames(Model):
    """Their names, as in REP 105."""

    map: str = "map"
    odom: str = "odom"
    base: str = "base_link"
    lidar: str = "laser"
    camera: str = "camera_depth_optical_frame"


class Ros2Description(Model):
    """A name with no slash before it is in the node's namespace, and any name may be remapped.

    Attributes:
        stamped: Whether `cmd_vel` is a TwistStamped. By default it is whichever its subscriber takes.
        joint_trajectory: One topic for both arms, or one for each.
        map: An OccupancyGrid, which is only drawn.
        neck_joints: Those that pan the camera to the left, and tilt it down from level.
        lidar_heading: Which way `frames.lidar` faces on the body, for when `/tf_static` does not say.
        odometry_error: How much the odometry errs, as a multiple of the noise "realistic".
        discovery_timeout: How long a run waits for a topic or a server before it names it as missing.
        odom_timeout, joint_timeout: Readings that are older than this stop the run.
        hold_after: A base is sent zero while a tick keeps the controller waiting for longer than this.
        stuck_after: After this long, its motion fails and every goal is cancelled too.
    """

    cmd_vel: Topic = "cmd_vel"
    stamped: bool | None = None
    odom: Topic = "odom"
    scan: Topic = "scan"
    map: Topic = "map"
    battery_state: Topic = "battery_state"
    bumper: Switches = Field(default_factory=lambda: Switches(topic="bumper"))
    cliff_sensors: Switches = Field(default_factory=lambda: Switches(topic="cliff"))
    depth: Topic = "camera/depth/image_raw"
    camera_info: Topic = "camera/depth/camera_info"
    joint_states: Topic = "joint_states"
    joint_trajectory: Topic | dict[Side, Topic] = "joint_trajectory_controller/joint_trajectory"
    skin: Topic = "skin"
    wrench: dict[Side, Topic] = Field(default_factory=lambda: {side: f"{side}_wrist/wrench" for side in Side})
    neck_trajectory: Topic = "neck_controller/joint_trajectory"
    neck_joints: tuple[str, str] = ("neck_yaw", "neck_pitch")
    frames: Frames = Field(default_factory=Frames)
    lidar_heading: Angle = 0.0
    odometry_error: Annotated[Number, NotNegative] = 1.0
    discovery_timeout: Annotated[Duration, Field(ge=0.1, le=3600)] = 5.0
    odom_timeout: Annotated[Duration, Field(ge=0.02, le=60)] = 0.25
    joint_timeout: Annotated[Duration, Field(ge=0.01, le=60)] = 0.1
    hold_after: Annotated[Duration, Field(ge=0.02, le=60)] = 0.07
    stuck_after: Annotated[Duration, Field(ge=0.1, le=3600)] = 1.0

    def trajectory_of(self, side: Side) -> str:
        """The topic that moves this arm."""
        topics = self.joint_trajectory
        return topics if isinstance(topics, str) else topics[side]
