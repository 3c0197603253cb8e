"""What a skill talks to, so that a server or a topic that is missing is named before the robot moves."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from feelway.formats.errors import InputError
from feelway.formats.units import Duration, NotNegative
from feelway.robots.parts.ros2 import ROS2, Endpoint, Peer, Qos, Role
from feelway.robots.robot import Robot
from feelway.skills.skill import Skill

S = TypeVar("S", bound=Skill[..., Any])

Limit = Annotated[Duration, NotNegative] | Literal["forever"]


def seconds(limit: Limit) -> float:
    return math.inf if limit == "forever" else limit


def patience(robot: Robot, discovery_timeout: Limit | None) -> float:
    """How long the other side may be missing."""
    return robot.ros2.discovery_timeout if discovery_timeout is None else seconds(discovery_timeout)


def talks_to(*endpoints: Endpoint) -> Callable[[S], S]:
    """Above `@skill`: the run begins only once these are there, and `check` looks up their types.

    As in `@talks_to(Endpoint("action", "/dock", "irobot_create_msgs/action/Dock"))`.
    """
    for each in endpoints:
        if not isinstance(each, Endpoint):
            raise InputError(f"@talks_to takes such as Endpoint('service', name, type), not {each!r:.80}")

    def mark(skill: S) -> S:
        if not isinstance(skill, Skill):
            raise InputError("@talks_to goes above @skill or @condition")
        earlier = skill.peers
        own = [Peer(each, first_message=each.role == "subscribe") for each in endpoints]
        skill.uses = tuple(dict.fromkeys((*skill.uses, ROS2)))
        skill.peers = lambda known: (*own, *(earlier(known) if earlier else ()))
        return skill

    return mark


@dataclass(frozen=True)
class Signature:
    """Where a leaf that is given its endpoint has that among its arguments. It marks the leaf.

    Attributes:
        name: The argument that names the endpoint.
        sends: The argument that holds a message, and which part of the type that is.
        gives: For each output, which part of the type it is.
    """

    role: Role
    name: str
    sends: tuple[str, str] | None
    gives: Mapping[str, str]

    def __call__(self, skill: S) -> S:
        SIGNATURES[skill] = self
        skill.peers = self._peers
        return skill

    def _peers(self, known: Mapping[str, Any]) -> Iterator[Peer]:
        qos: Qos = known["qos"] if self.name == "topic" else "auto"
        # An option that only the run will tell is not among those known.
        is_expected = known.get("discovery_timeout", 0) is None and known.get("needs_subscriber", True)
        required = known.get("needs_publisher", is_expected)
        yield Peer(Endpoint(self.role, known[self.name], known["type"], qos), required, "max_age" in known)


SIGNATURES: dict[object, Signature] = {}
