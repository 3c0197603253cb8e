"""What the clients of Nav2's servers share. Types differ by release, so they go by those installed."""

import contextvars
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, TypeAlias, TypeVar

from feelway.formats.errors import SkillFailed
from feelway.robots.motion import Motion, in_control
from feelway.robots.parts.ros2 import ON_MAP, Endpoint, Goal, Message, Peer, Role
from feelway.robots.robot import Robot
from feelway.skills.nav2.actions import Code, aborted
from feelway.skills.ros2.services import RESPONSE_TIME, respond
from feelway.skills.skill import Skill

S = TypeVar("S", bound=Skill[..., Any])

#: A leaf's arguments, each by its name.
Ports: TypeAlias = SimpleNamespace
Client: TypeAlias = Callable[[Robot, Ports, Endpoint], Coroutine[Any, Any, Any]]

#: The codes that Nav2's main gives a goal that was rejected, and one whose server was lost.
GOAL_REJECTED, SEND_GOAL_FAILURE = 1, 2
#: A guard's answer is good for this long, in s.
FRESH = 1.0
COSTMAPS = ("local_costmap", "global_costmap")


@dataclass(frozen=True)
class Server:
    """One of Nav2's, as the leaves of its trees find it.

    Attributes:
        name: Unless the leaf's port names another. With `{costmap}` in it, it stands for both costmaps.
        type: In nav2_msgs, unless it says.
    """

    role: Role
    name: str
    type: str

    def at(self, name: str) -> Endpoint:
        """Under the name that a port gives, or else its own."""
        return Endpoint(
            self.role, name or self.name, self.type if "/" in self.type else f"nav2_msgs/{self.type}"
        )

    def endpoints(self, ports: Mapping[str, Any]) -> list[Endpoint]:
        """Raises KeyError if the port that names it is not among these."""
        named = ports["server_name" if self.role == "action" else "service_name"]
        return [*map(self.at, dict.fromkeys(named or self.name.format(costmap=each) for each in COSTMAPS))]

    def behind(self, leaf: S) -> S:
        """Have it looked for before a run that has this leaf."""
        leaf.peers = lambda known: map(Peer, self.endpoints(known))
        return leaf

    async def cancel(self, robot: Robot, name: str) -> None:
        """Every goal that it has, whoever sent it."""
        await robot.ros2.cancel_goals(self.at(name), robot.ros2.discovery_timeout)

    def serves(self, *leaves: Skill[..., Any]) -> Callable[[Client], Client]:
        """Make a function what these leaves do on ROS 2."""

        def attach(client: Client) -> Client:
            async def call(robot: Robot, ports: Mapping[str, Any]) -> Any:
                return [await client(robot, Ports(**ports), each) for each in self.endpoints(ports)][-1]

            for leaf in leaves:
                self.behind(leaf).on_ros2 = call
            return client

        return attach


def needs_pose(*leaves: Skill[..., Any]) -> None:
    """Have TF heard before the run, for leaves that ask where the robot is on the map."""
    for leaf in leaves:
        leaf.peers = lambda known: [Peer(ON_MAP, required=False, first_message=True)]


def warn(text: str) -> None:
    if activity := in_control.get():
        activity.warn(text)


def installed(
    robot: Robot, server: Endpoint, fields: Mapping[str, Any], **newer: tuple[Any, Any]
) -> dict[str, Any]:
    """A goal or a request, with those of the `newer` fields that the installed type has.

    Each of those is given as its value and its default. To leave out another value is worth a warning.
    """
    known, kept = robot.ros2.fields(server), dict(fields)
    for name, (value, default) in newer.items():
        if name in known:
            kept[name] = default if value is None else value
        elif value not in (default, None):
            warn(f"leaves out '{name}', which {server.type} lacks in the release that is installed")
    return kept


def send(robot: Robot, server: Endpoint, goal: Mapping[str, Any]) -> Goal:
    return robot.ros2.send_goal(server, goal, robot.ros2.discovery_timeout)


async def outcome(sent: Goal, unknown: Code | int, **outputs: object) -> Message:
    """The result of a goal that succeeds. Any other end is a failure with its error code.

    Args:
        unknown: The code for an abort that has none, as in Humble, so that the recoveries still run.
        outputs: What a failure saves besides.
    """
    try:
        return await sent
    except SkillFailed as failure:
        answer, reason = sent.answer or Message(), str(failure)
        codes = {
            "aborted": answer.get("error_code") or unknown,
            "rejected": GOAL_REJECTED,
            "lost": SEND_GOAL_FAILURE,
        }
        if sent.end == "rejected":
            reason += ". Is Nav2 active, and not only started?"
        error = aborted(codes.get(sent.end or "", Code.NONE), answer.get("error_msg") or reason, **outputs)
        raise SkillFailed(reason, outputs=error.outputs) from None


@dataclass
class _Guard:
    """What a node was last told, of which request and when; and the request that is under way."""

    request: Any
    response: Message
    time: float
    pending: tuple[Any, Motion[Message]] | None = None


class _Guards(dict[tuple[str, Endpoint], _Guard]):
    """By the node's path and the service."""

    def __init__(self, robot: Robot) -> None:
        super().__init__()


async def ask(robot: Robot, server: Endpoint, request: Mapping[str, Any]) -> tuple[Any, Message]:
    """A service's response, after the request that it answers. It fails if the server says that it did."""
    request, response = await _latest_answer(robot, server, request)
    if response.get("success") is False:
        raise SkillFailed(f"'{server.name}' answered that it did not succeed")
    return request, response


async def _latest_answer(robot: Robot, server: Endpoint, request: Any) -> tuple[Any, Message]:
    """A node that guards another answers at once.

    Nav2's leaves block for a response, and so may guard a running action in a reactive node. Here to wait
    would halt that action. Such a guard goes by its last answer, and asks again meanwhile.
    """
    owner, guards = getattr(in_control.get(), "owner", None), robot.memory(_Guards)
    node = owner.path if owner else "", server
    if (guard := guards.get(node)) and getattr(owner, "is_guarding", False):
        if guard.pending and guard.pending[1].done:
            (guard.request, call), guard.pending = guard.pending, None
            guard.response, guard.time = call.result(), robot.time
        if robot.time - guard.time <= FRESH:
            # Outside the skill's context, the call outlasts it and halts nothing.
            guard.pending = guard.pending or (
                request,
                contextvars.Context().run(robot.ros2.call, server, request),
            )
            return guard.request, guard.response
    if guard and guard.pending:
        guard.pending[1].cancel()
    guards.pop(node, None)
    response = await respond(robot, server, request, robot.ros2.discovery_timeout, RESPONSE_TIME)
    guards[node] = _Guard(request, response, robot.time)
    return request, response
