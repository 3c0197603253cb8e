"""Other programs on ROS 2: their actions, services, topics and frames."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, cast

from feelway.formats.errors import InputError, suggest
from feelway.formats.units import describe
from feelway.motion.geometry import Pose
from feelway.robots.motion import Motion
from feelway.robots.parts.part import Part

#: The word of `uses` for it, and its name among a backend's parts. Any robot may have it.
ROS2 = "ros2"
#: How long a server or a topic may take to be discovered, in s of the wall clock.
DISCOVERY_TIMEOUT = 5.0

Role = Literal["action", "service", "publish", "subscribe"]
#: "auto" takes whatever suits the other side.
Qos = Literal["auto", "reliable", "best_effort", "latched"]
#: How a goal ended. It is "lost" if its server never said.
GoalEnd = Literal["succeeded", "aborted", "canceled", "rejected", "lost"]

_FOLDERS = {"action": "action", "service": "srv", "publish": "msg", "subscribe": "msg"}
_EXAMPLES = {
    "action": "nav2_msgs/action/NavigateToPose",
    "srv": "std_srvs/srv/SetBool",
    "msg": "std_msgs/msg/String",
}
_TYPE = re.compile(r"([a-z][a-z0-9_]*)/(?:([a-z]+)/)?([A-Z][A-Za-z0-9_]*)")
_NAME = re.compile(r"(~?/)?[A-Za-z_][A-Za-z0-9_]*(/[A-Za-z_][A-Za-z0-9_]*)*")


def full_type(role: Role, written: str) -> str:
    """A type's name with its folder, which may be left out. Raises InputError if it cannot be one."""
    folder = _FOLDERS[role]
    parts = _TYPE.fullmatch(written) if isinstance(written, str) else None
    if not parts:
        raise InputError(f"{written!r:.80} cannot name a type. Write one such as {_EXAMPLES[folder]}")
    if parts[2] not in (None, folder):
        raise InputError(f"'{written}' is not a type of '{folder}'. Write one such as {_EXAMPLES[folder]}")
    return f"{parts[1]}/{folder}/{parts[3]}"


def require_name(written: str) -> None:
    """Raise InputError if ROS 2 would refuse this as the name of an action, a service or a topic."""
    if not (isinstance(written, str) and len(written) < 200 and _NAME.fullmatch(written)):
        raise InputError(
            f"{written!r:.80} is not a name that ROS 2 takes. Use letters, digits and _ between single "
            "slashes, with no digit first, as in /arm/gripper_1"
        )


@dataclass(frozen=True)
class Endpoint:
    """An action or a service to call, or a topic to publish or subscribe to.

    Attributes:
        name: A relative one is in the robot's namespace. Remapping applies.
        type: Such as "std_srvs/srv/SetBool".
        qos: A topic's quality of service.
    """

    role: Role
    name: str
    type: str
    qos: Qos = "auto"

    def __post_init__(self) -> None:
        require_name(self.name)
        object.__setattr__(self, "type", full_type(self.role, self.type))


class Frames(NamedTuple):
    """Two frames that TF should join."""

    parent: str
    child: str


#: Stands for the map's frame and the robot's, whatever its description calls them.
ON_MAP = Frames("", "")


class Peer(NamedTuple):
    """What a skill will talk to. It is connected to before the robot moves.

    Attributes:
        required: Whether the run is refused if it is not there by then.
        first_message: Whether to wait a little then for a topic's first message, or for TF.
    """

    at: Endpoint | Frames
    required: bool = True
    first_message: bool = False


class Message(dict[str, Any]):
    """A ROS message's fields, by key or as attributes. An array of over 10,000 numbers is numpy's."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"the message has no field '{name}'. {suggest(name, self)}")
        return self[name]

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        """Any mapping will do for one, as a stand-in's result or a skill's argument."""
        from pydantic_core import core_schema

        def read(value: object) -> "Message":
            if not isinstance(value, Mapping):
                raise ValueError(f"expected a mapping of a message's fields, not {describe(value)}")
            return cast(Message, _as_messages(value))

        return core_schema.no_info_plain_validator_function(read)


def _as_messages(value: object) -> object:
    if isinstance(value, Mapping) and not isinstance(value, Message):
        return Message({name: _as_messages(each) for name, each in value.items()})
    return list(map(_as_messages, value)) if type(value) is list else value


class Derived(Message):
    """A message that answers to one more field, which is worked out from its own."""

    field: str

    def __contains__(self, name: object) -> bool:
        return name == self.field or super().__contains__(name)

    def __missing__(self, name: str) -> float:
        if name != self.field:
            raise KeyError(name)
        return self._derive()

    def _derive(self) -> float:
        raise NotImplementedError


class Span(Derived):
    """A Time or a Duration, which has `seconds`."""

    field = "seconds"

    def _derive(self) -> float:
        return float(self["sec"] + 1e-9 * self["nanosec"])


class Rotation(Derived):
    """A Quaternion, which has a `yaw`."""

    field = "yaw"

    def _derive(self) -> float:
        return yaw_of(self["x"], self["y"], self["z"], self["w"])


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """Of a quaternion."""
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


#: A mapping of a message's fields, a message of rclpy's own, or None for the defaults.
Fields: TypeAlias = Any


class Heard(NamedTuple):
    """A topic's last message, and how long ago it came on the robot's clock."""

    message: Message
    age: float


class Goal(Motion[Message]):
    """A goal for an action server. It finishes with the result if that succeeds, and else fails.

    Attributes:
        is_accepted: Whether the server has taken it on.
        feedback: The latest. It is a new object each time that some comes.
        end: How it ended.
        answer: The server's result, which an aborted goal has too.
    """

    is_accepted = False
    feedback: Message | None = None
    end: GoalEnd | None = None
    answer: Message | None = None

    def __init__(self, on_cancel: Callable[[], None], on_update: Callable[[Fields], None]) -> None:
        super().__init__(on_cancel)
        self._on_update = on_update

    def update(self, goal: Fields) -> None:
        """Send another goal in its place, with no cancel between, to a server that pre-empts."""
        if not self.done:
            self._on_update(goal)


class Ros2(Part, ABC):
    """Nothing here blocks. A wrong type or field raises InputError, before anything is sent.

    A motion fails if the other side is missing for `discovery_timeout`, in s of the wall clock.

    Attributes:
        discovery_timeout: How long this robot's peers are waited for, unless a leaf says otherwise.
        on_map: The map's frame, and the robot's.
    """

    discovery_timeout = DISCOVERY_TIMEOUT
    on_map = Frames("map", "base_link")

    @property
    @abstractmethod
    def node(self) -> Any:
        """An rclpy node for the user's own code. Its callbacks run between ticks."""

    @abstractmethod
    def fields(self, endpoint: Endpoint) -> Mapping[str, str]:
        """The fields of what is sent there, as installed, with the type of each that is a message."""

    @abstractmethod
    def missing(self, at: Endpoint | Frames) -> str | None:
        """Begin to connect, if that is not done. Says what keeps it from working, if anything does."""

    @abstractmethod
    def send_goal(
        self, action: Endpoint, goal: Fields = None, discovery_timeout: float = DISCOVERY_TIMEOUT
    ) -> Goal:
        """It is sent once the server has dealt with the goals that were cancelled before it."""

    @abstractmethod
    def cancel_goals(self, action: Endpoint, discovery_timeout: float = DISCOVERY_TIMEOUT) -> Motion[None]:
        """Ask a server to cancel every goal that it has, whoever sent it. Done when it answers."""

    @abstractmethod
    def call(
        self, service: Endpoint, request: Fields = None, discovery_timeout: float = DISCOVERY_TIMEOUT
    ) -> Motion[Message]:
        """Done with the response. A request that has been sent cannot be taken back."""

    @abstractmethod
    def publish(
        self, topic: Endpoint, message: Fields = None, discovery_timeout: float | None = DISCOVERY_TIMEOUT
    ) -> Motion[None]:
        """Done at once if the topic has a subscriber. With no `discovery_timeout`, it needs none."""

    @abstractmethod
    def receive(self, topic: Endpoint, discovery_timeout: float = DISCOVERY_TIMEOUT) -> Motion[Message]:
        """Done with the next message, or with a latched one that has not been received yet."""

    @abstractmethod
    def latest(self, topic: Endpoint) -> Heard | None:
        """The last message, if one has come."""

    @abstractmethod
    def locate(self, frames: Frames) -> Pose:
        """Where the child lies in the parent's plane. Raises MotionFailed if TF is silent or stale on it."""
