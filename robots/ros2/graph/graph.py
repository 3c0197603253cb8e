"""The part through which skills reach other programs."""

import contextvars
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Mapping
from functools import cached_property, partial
from typing import Any, TypeVar

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter

from feelway.formats.errors import InputError, MotionFailed, RobotError
from feelway.motion.geometry import Pose
from feelway.robots.motion import Motion, require_sound
from feelway.robots.parts.ros2 import (
    DISCOVERY_TIMEOUT,
    ON_MAP,
    Endpoint,
    Fields,
    Frames,
    Goal,
    Heard,
    Message,
    Role,
    Ros2,
)
from feelway.robots.ros2.graph.actions import ActionLink, GoalRequest
from feelway.robots.ros2.graph.interfaces import Slot, slot_of
from feelway.robots.ros2.graph.link import Hub, Link, Request
from feelway.robots.ros2.graph.messages import to_ros
from feelway.robots.ros2.graph.services import ServiceLink
from feelway.robots.ros2.graph.topics import PublishLink, SubscribeLink
from feelway.robots.ros2.graph.transforms import TransformLink
from feelway.robots.ros2.graph.users_node import UsersNode
from feelway.robots.ros2.stops import Stops

L = TypeVar("L", bound=Link)

#: How long a stop waits for the servers to end the goals that it has cancelled, in s.
SETTLING_TIME = 5.0
#: The longest that the thread sleeps.
IDLE = 0.05

_SENT: dict[Role, str] = {"action": "Goal", "service": "Request", "publish": "", "subscribe": ""}
#: A new motion would halt the later branch of a reactive node, which a message has no cause to.
_PUBLISHED = contextvars.Context().run(Motion[None])
_PUBLISHED.finish(None)


class Graph(Ros2):
    """Its clients have a node and a thread of their own, which are made on first use.

    So a cancel goes out while a skill is stuck, and a large message never delays the base. Motions begin
    and end only in the ticking thread.

    Args:
        owner: The backend's node, whose context, namespace and clock are used.
        stops: Each of these cancels every goal.
        warn: Tells the journal.
    """

    def __init__(self, owner: Any, stops: Stops, warn: Callable[[str], None]) -> None:
        self._owner, self._stops, self._warn = owner, stops, warn
        self._links: dict[Endpoint | None, Link] = {}
        self._opened: list[Link] = []
        self._commands: deque[Callable[[], None]] = deque()
        self._news: deque[Callable[[], None]] = deque()
        self._thread: threading.Thread | None = None
        self._users: UsersNode | None = None
        self._breakdown: Exception | None = None
        self._closing = False
        #: Whether a command has been given since the last stop settled.
        self._is_asked = False
        stops.listen(self._cancel_all)

    @property
    def node(self) -> Any:
        if self._users is None:
            self._users = UsersNode(self._make_node("tree", is_users=True))
        return self._users.node

    def fields(self, endpoint: Endpoint) -> Mapping[str, str]:
        return {name: slot.name for name, slot in _sent_slot(endpoint).fields.items()}

    def missing(self, at: Endpoint | Frames) -> str | None:
        if isinstance(at, Endpoint):
            return self._link(at, Link).trouble  # type: ignore[type-abstract]
        try:
            self.locate(at)
        except MotionFailed as failure:
            return str(failure)
        return None

    def send_goal(
        self, action: Endpoint, goal: Fields = None, discovery_timeout: float = DISCOVERY_TIMEOUT
    ) -> Goal:
        link, message = self._link(action, ActionLink), self._message(action, goal, "goal")

        def update(newer: Fields) -> None:
            self._command(partial(setattr, request, "message", self._message(action, newer, "goal")))

        motion = Goal(lambda: self._withdraw(request), update)
        request = GoalRequest(motion, message, discovery_timeout, time.monotonic())
        self._submit(link, request)
        return motion

    def cancel_goals(self, action: Endpoint, discovery_timeout: float = DISCOVERY_TIMEOUT) -> Motion[None]:
        return self._ask(self._link(action, ActionLink), None, discovery_timeout)

    def call(
        self, service: Endpoint, request: Fields = None, discovery_timeout: float = DISCOVERY_TIMEOUT
    ) -> Motion[Message]:
        return self._ask(
            self._link(service, ServiceLink), self._message(service, request, "request"), discovery_timeout
        )

    def publish(
        self, topic: Endpoint, message: Fields = None, discovery_timeout: float | None = DISCOVERY_TIMEOUT
    ) -> Motion[None]:
        link, made = self._link(topic, PublishLink), self._message(topic, message, "message")
        require_sound(self._stops.final)
        if (discovery_timeout is None or not link.trouble) and link.send(made):
            return _PUBLISHED
        return self._ask(link, made, math.nan if discovery_timeout is None else discovery_timeout)

    def receive(self, topic: Endpoint, discovery_timeout: float = DISCOVERY_TIMEOUT) -> Motion[Message]:
        return self._ask(self._link(topic, SubscribeLink), None, discovery_timeout)

    def latest(self, topic: Endpoint) -> Heard | None:
        return self._link(topic, SubscribeLink).latest()

    def locate(self, frames: Frames) -> Pose:
        try:
            link = self._link(None, TransformLink)
        except InputError as error:
            raise MotionFailed(f"TF cannot be heard: {error}") from None
        return link.locate(self.on_map if frames == ON_MAP else frames)

    def update(self) -> None:
        """Before each tick: end the motions that are over, and run the callbacks of the user's node."""
        self._pass_on_news()
        if self._breakdown:
            error, self._breakdown = self._breakdown, None
            raise RobotError(f"a client of ROS 2 broke down: {type(error).__name__}: {error}") from error
        if self._users:
            self._users.spin()

    def _cancel_all(self, reason: str) -> None:
        """From any thread, and at once: cancel every goal, and fail every command that is not yet done."""

        def stop() -> None:
            for link in self._opened:
                link.stop(f"the robot has stopped, because {reason}")

        if self._thread:
            self._command(stop)
        if users := self._users:
            users.cancel_goals()

    def settle(self) -> None:
        """Wait, though not for long, until the servers have ended the goals that were cancelled."""
        deadline, caught_up = time.monotonic() + SETTLING_TIME, threading.Event()
        if self._users:
            self._users.settle(deadline)
        if not (self._thread and self._thread.is_alive()):
            return
        self._command(caught_up.set)
        caught_up.wait(SETTLING_TIME)
        actions = [link for link in self._opened if isinstance(link, ActionLink)]
        while time.monotonic() < deadline and not all(link.is_settled for link in actions):
            time.sleep(0.005)
        self._is_asked = any(link.requests for link in actions)
        self._pass_on_news()

    def close(self) -> None:
        """Cancel what is left, and release the nodes. Safe to call twice."""
        if self._thread and not self._closing:
            if self._is_asked:
                self._cancel_all("the backend is closed")
                self.settle()
            self._closing = True
            self._guard.trigger()
            self._thread.join()
            for link in self._opened:
                link.close()
            self._executor.shutdown()
            self._hub.node.destroy_node()
            self._pass_on_news()
        users, self._users = self._users, None
        if users:
            users.close()

    @cached_property
    def _hub(self) -> Hub:
        node, clock = self._make_node("leaves", is_users=False), self._owner.get_clock()
        self._executor = SingleThreadedExecutor(context=self._owner.context)
        self._executor.add_node(node)
        self._guard = node.create_guard_condition(lambda: None)
        self._thread = threading.Thread(target=self._spin, name="ros2 leaves", daemon=True)
        self._thread.start()
        later = self._news.append
        return Hub(
            node, later, lambda text: later(partial(self._warn, text)), lambda: clock.now().nanoseconds / 1e9
        )

    def _make_node(self, suffix: str, is_users: bool) -> Any:
        owner = self._owner
        # The leaves read the owner's clock, so their node need not hear /clock too.
        use_sim_time = is_users and owner.get_parameter("use_sim_time").value
        return Node(
            f"{owner.get_name()}_{suffix}",
            context=owner.context,
            namespace=owner.get_namespace(),
            parameter_overrides=[Parameter("use_sim_time", value=use_sim_time)],
            start_parameter_services=is_users,
        )

    def _link(self, endpoint: Endpoint | None, kind: type[L]) -> L:
        require_sound("the backend is closed" if self._closing else None)
        if endpoint not in self._links:
            self._links[endpoint] = made = _make_link(self._hub, endpoint, self._links.values())
            self._command(partial(self._open, made))
        link = self._links[endpoint]
        if not isinstance(link, kind):
            raise InputError(f"{endpoint} has the wrong role for this command")
        return link

    def _open(self, link: Link) -> None:
        if link not in self._opened:
            link.trouble = f"the client of '{link.name}' could not be made"
            link.open()
            self._opened.append(link)

    def _message(self, endpoint: Endpoint, fields: Fields, called: str) -> Any:
        return to_ros(_sent_slot(endpoint), {} if fields is None else fields, self._hub.clock, called)

    def _ask(self, link: Link, message: Any, discovery_timeout: float) -> Motion[Any]:
        motion = Motion[Any](lambda: self._withdraw(request))
        request = Request(motion, message, discovery_timeout, time.monotonic())
        self._submit(link, request)
        return motion

    def _submit(self, link: Link, request: Request) -> None:
        self._is_asked = True

        def submit() -> None:
            link.requests.append(request)
            if self._stops.final:
                link.stop(f"the robot has stopped, because {self._stops.final}")

        self._command(submit)

    def _withdraw(self, request: Request) -> None:
        request.withdrawn = True
        if not self._closing:
            self._guard.trigger()

    def _command(self, command: Callable[[], None]) -> None:
        if not self._closing:
            self._commands.append(command)
            self._guard.trigger()

    def _pass_on_news(self) -> None:
        for _ in range(len(self._news)):
            self._news.popleft()()

    def _spin(self) -> None:
        while not self._closing and self._owner.context.ok():
            self._try(partial(self._executor.spin_once, timeout_sec=IDLE))
            while self._commands:
                self._try(self._commands.popleft())
            for link in self._opened:
                self._try(partial(link.step, time.monotonic()))

    def _try(self, work: Callable[[], None]) -> None:
        """The thread outlives any error, since the stop that follows needs it to cancel the goals."""
        try:
            work()
        except Exception as error:
            self._breakdown = self._breakdown or error
            time.sleep(0.001)


def _sent_slot(endpoint: Endpoint) -> Slot:
    return slot_of(endpoint.type, _SENT[endpoint.role])


def _make_link(hub: Hub, endpoint: Endpoint | None, others: Collection[Link]) -> Link:
    if endpoint is None:
        return TransformLink(hub)
    if endpoint.role == "action":
        # Two spellings of one server's name must share what they know of its cancels.
        link = ActionLink(hub, endpoint.name, endpoint.type)
        same = (each for each in others if isinstance(each, ActionLink) and each.identity == link.identity)
        return next(same, link)
    if endpoint.role == "service":
        return ServiceLink(hub, endpoint.name, endpoint.type)
    return (PublishLink if endpoint.role == "publish" else SubscribeLink)(hub, endpoint)
