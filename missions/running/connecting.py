"""Before the first tick, waits for the servers and topics that a mission's leaves will talk to."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.node import Node
from feelway.behaviours.tree import walk
from feelway.formats.errors import InputError, Location, Problem
from feelway.robots.opening import BackendSource
from feelway.robots.parts.ros2 import ON_MAP, ROS2, Endpoint, Frames, Peer, Ros2
from feelway.robots.robot import Robot
from feelway.skills.skill import Skill

#: The longest wait for a topic's first message, in s.
FIRST_MESSAGE = 2.0
_PERIOD = 0.02


class Talker(NamedTuple):
    """A node that talks to other programs, if it is not mocked.

    Attributes:
        needs_ros2: False if it has another way on another backend.
    """

    name: str
    location: Location | None
    peers: tuple[Peer, ...]
    needs_ros2: bool


def is_served(leaf: object) -> bool:
    """Whether it is a skill whose work another program does on ROS 2."""
    return isinstance(leaf, Skill) and leaf.on_ros2 is not None


def lacking_on(backend: BackendSource, root: Node, lacking: Mapping[str, str]) -> dict[str, str]:
    """The skills that --mock-unknown replaces there, given those that the robot has no parts for."""
    skills = [node.skill for node in walk(root) if isinstance(node, SkillLeaf)]
    if backend == "ros2":
        served = {each.name for each in skills if is_served(each)}
        return {name: why for name, why in lacking.items() if why and name not in served}
    return {each.name: "" for each in skills if ROS2 in each.uses} | dict(lacking)


def connect(
    talkers: Sequence[Talker], root: Node, robot: Robot, interrupted: Callable[[], bool]
) -> list[str]:
    """Gives warnings. Raises InputError, which names all that is missing, each at its node."""
    real = {(node.called, node.location) for node in _unmocked(root)} if talkers else set()
    talkers = [each for each in talkers if (each.name, each.location) in real]
    if not robot.is_on_ros2:
        problems = [
            Problem(
                f"'{each.name}' talks to ROS 2, which this backend does not. Run it with --backend ros2, or "
                f"with a stand-in: --mock {each.name}=success",
                each.location,
            )
            for each in talkers
            if each.needs_ros2
        ]
    else:
        problems = _wait_for(talkers, robot.ros2, interrupted)
    if problems:
        raise InputError.of(dict.fromkeys(problems))
    is_asked = robot.is_on_ros2 and any(peer.at == ON_MAP for each in talkers for peer in each.peers)
    trouble = robot.ros2.missing(ON_MAP) if is_asked and not interrupted() else None
    return [f"the leaves that ask where the robot is on the map will fail while {trouble}"] if trouble else []


def _wait_for(talkers: Sequence[Talker], ros2: Ros2, interrupted: Callable[[], bool]) -> list[Problem]:
    peers: dict[Peer, Talker] = {}
    for talker in talkers:
        for peer in talker.peers:
            try:
                ros2.missing(peer.at)
            except InputError as error:
                return [Problem(f"'{talker.name}': {error}", talker.location)]
            peers.setdefault(peer, talker)
    required = [peer for peer in peers if peer.required]
    _wait(lambda: not any(ros2.missing(peer.at) for peer in required), ros2.discovery_timeout, interrupted)
    troubles = {peer: trouble for peer in required if (trouble := ros2.missing(peer.at))}
    if interrupted():
        return []
    if not troubles:
        _wait_for_first_messages(list(peers), ros2, interrupted)
    return [
        Problem(f"'{peers[peer].name}': after {ros2.discovery_timeout:g} s, {trouble}", peers[peer].location)
        for peer, trouble in troubles.items()
    ]


def _wait_for_first_messages(peers: Sequence[Peer], ros2: Ros2, interrupted: Callable[[], bool]) -> None:
    """Or a leaf that answers at once would find nothing at the first tick."""

    def has_come(at: Endpoint | Frames) -> bool:
        return ros2.latest(at) is not None if isinstance(at, Endpoint) else not ros2.missing(at)

    _wait(lambda: all(has_come(peer.at) for peer in peers if peer.first_message), FIRST_MESSAGE, interrupted)


def _wait(reached: Callable[[], bool], longest: float, interrupted: Callable[[], bool]) -> None:
    deadline = time.monotonic() + longest
    while not (reached() or interrupted()) and time.monotonic() < deadline:
        time.sleep(_PERIOD)


def _unmocked(root: Node) -> Iterator[Node]:
    stack = [root]
    while stack:
        if (node := stack.pop()).actor is node:
            yield node
            stack += node.nodes
