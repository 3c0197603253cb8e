"""Before the first tick, waits for the servers and topics that a mission's leaves will talk to."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from feelway.behaviours.node import Node
from feelway.formats.errors import InputError, Location, Problem
from feelway.robots.parts.ros2 import Endpoint, Peer, Ros2
from feelway.robots.robot import Robot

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


def connect(talkers: Sequence[Talker], root: Node, robot: Robot, interrupted: Callable[[], bool]) -> None:
    """Raises InputError, which names all that is missing, each at its node."""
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
    _wait(lambda: not any(ros2.missing(peer.at) for peer in required), ros2.discovery_time, interrupted)
    troubles = {peer: trouble for peer in required if (trouble := ros2.missing(peer.at))}
    if interrupted():
        return []
    if not troubles:
        _wait_for_first_messages(list(peers), ros2, interrupted)
    return [
        Problem(f"'{peers[peer].name}': after {ros2.discovery_time:g} s, {trouble}", peers[peer].location)
        for peer, trouble in troubles.items()
    ]


def _wait_for_first_messages(peers: Sequence[Peer], ros2: Ros2, interrupted: Callable[[], bool]) -> None:
    """Or a leaf that answers at once would find nothing at the first tick."""
    topics = [peer.at for peer in peers if peer.first_message and isinstance(peer.at, Endpoint)]
    _wait(lambda: all(map(ros2.latest, topics)), FIRST_MESSAGE, interrupted)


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
