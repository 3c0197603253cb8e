"""One topic in or out: its type, its quality of service, and what to say while it is not there."""

import itertools
import time
from collections.abc import Sequence
from typing import Any

from feelway.formats.errors import InputError
from feelway.robots.ros2.graph.interfaces import find_type

#: A topic that is not there is looked for again after this many wall seconds, and ever less often up to this.
RETRY, SLOWEST_RETRY = 0.1, 1.0
SILENT = "no message has come"


def is_installed(kind: str) -> bool:
    """Whether there is a type of this name, such as "std_msgs/msg/Bool"."""
    try:
        return kind.count("/") == 2 and bool(find_type(kind))
    except InputError:
        return False


def seconds(stamp: Any) -> float:
    """Of a Time or a Duration."""
    return float(stamp.sec + stamp.nanosec / 1e9)


def stamp_of(when: float, kind: str = "Time") -> Any:
    """A Time, or a Duration, of so many seconds."""
    whole, nanoseconds = divmod(round(when * 1e9), 10**9)
    return find_type(f"builtin_interfaces/msg/{kind}")(sec=whole, nanosec=nanoseconds)


def quality(depth: int, *, reliable: bool = True, latched: bool = False) -> Any:
    from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def subscribe(node: Any, kind: str, topic: str, qos: Any) -> Any:
    """A subscription that no executor serves, for `take`."""
    return node.create_subscription(find_type(kind), topic, lambda _: None, qos, callback_group=_unserved())


def advertise(node: Any, kind: str, topic: str, qos: Any) -> Any:
    """A publisher whose events no executor waits for, which would slow it at every message of /clock."""
    return node.create_publisher(find_type(kind), topic, qos, callback_group=_unserved())


def _unserved() -> Any:
    from rclpy.callback_groups import ReentrantCallbackGroup

    group = ReentrantCallbackGroup()
    group.can_execute = lambda entity: False
    return group


def take(subscription: Any) -> list[Any]:
    """The messages that wait, oldest first.

    The control loop takes them itself, as `rclpy.wait_for_message` does. An executor's thread would starve
    while a skill computes, and then fresh readings would pass for stale ones.
    """
    messages = []
    with subscription.handle:
        while taken := subscription.handle.take_message(subscription.msg_type, False):
            messages.append(taken[0])
    return messages


class _Topic:
    """`key` is the description's for it, and `kinds` the types that it may have: any, if there are none."""

    def __init__(self, node: Any, key: str, topic: str, kinds: Sequence[str]) -> None:
        self.name: str = node.resolve_topic_name(topic)
        self.kind = ""
        self._node, self._key, self._topic, self._kinds = node, key, topic, kinds
        self._lack: str | None = "it has not been looked for"
        self._next_look, self._retry = 0.0, RETRY

    def connect(self) -> str | None:
        """Join the other end if that is there. Otherwise it says what is wrong."""
        if self._lack and time.monotonic() >= self._next_look:
            self._lack, self._next_look = self._join(), time.monotonic() + self._retry
            self._retry = min(1.03 * self._retry, SLOWEST_RETRY)
        return self._lack

    def _join(self) -> str | None:
        raise NotImplementedError

    def _others(self, ends: Sequence[Any]) -> list[Any]:
        return [end for end in ends if _node_of(end) != self._node.get_fully_qualified_name()]

    def _mismatch(self, ends: Sequence[Any], verb: str) -> str | None:
        """Why these ends do not settle its type."""
        if not ends:
            return f"nothing {verb} {self.name}{self._advice()}"
        fitting = sorted({end.topic_type for end in ends if not self._kinds or end.topic_type in self._kinds})
        if not fitting:
            return (
                f"{_node_of(ends[0])} {verb} {self.name} as {ends[0].topic_type}, "
                f"not as {' or '.join(self._kinds)}{self._advice()}"
            )
        if fitting[1:]:
            advice = ". Choose with 'ros2.stamped'" if self._key == "cmd_vel" else ""
            return f"{self.name} is both {' and '.join(fitting)}{advice}"
        if not is_installed(fitting[0]):
            package = fitting[0].partition("/")[0]
            return f"{self.name} is {fitting[0]}, which is not installed. Install and source {package}"
        self.kind = fitting[0]
        return None

    def _advice(self) -> str:
        last = self.name.rpartition("/")[2]
        like = [
            name
            for name, kinds in self._node.get_topic_names_and_types()
            if name != self.name and (set(kinds) & set(self._kinds) or name.endswith(f"/{last}"))
        ]
        seen = f" (there {'are' if like[1:] else 'is'} {', '.join(sorted(like)[:4])})" if like else ""
        return f"{seen}. Start it, remap it, or set 'ros2.{self._key}' in the robot's description"


class Inlet(_Topic):
    """A subscription that suits whatever its publisher offers.

    Args:
        depth: How many messages may wait to be taken.
        lossless: Whether to ask for every message, and for the last one sent, where those are offered.
            Otherwise it is best effort, which never holds a fresh reading up behind a lost one.
    """

    def __init__(
        self, node: Any, key: str, topic: str, *kinds: str, depth: int = 1, lossless: bool = False
    ) -> None:
        super().__init__(node, key, topic, kinds)
        self._depth, self._lossless = depth, lossless
        self._subscription: Any = None

    @property
    def published(self) -> bool:
        return bool(self._node.count_publishers(self.name))

    def take(self) -> list[Any]:
        """The messages that have come since the last time, oldest first."""
        return [] if self.connect() else take(self._subscription)

    def newest(self) -> Any:
        """The last of those, or None."""
        return next(reversed(self.take()), None)

    def lack(self, heard: object) -> str | None:
        """What is wrong with a topic that must have been heard."""
        return self.connect() or (None if heard else f"{self.name} has a publisher, but {SILENT}")

    def _join(self) -> str | None:
        ends = self._others(self._node.get_publishers_info_by_topic(self.name))
        if mismatch := self._mismatch(ends, "publishes"):
            return mismatch
        offers = [end.qos_profile for end in ends]
        reliable = self._lossless and all(each.reliability.name == "RELIABLE" for each in offers)
        latched = reliable and all(each.durability.name == "TRANSIENT_LOCAL" for each in offers)
        qos = quality(self._depth, reliable=reliable, latched=latched)
        self._subscription = subscribe(self._node, self.kind, self._topic, qos)
        return None


class Outlet(_Topic):
    """A publisher of commands. It is reliable, and keeps nothing for a latecomer, who would act on it."""

    def __init__(self, node: Any, key: str, topic: str, *kinds: str) -> None:
        super().__init__(node, key, topic, kinds)
        self._publisher: Any = None

    @property
    def is_open(self) -> bool:
        return self._publisher is not None

    def publish(self, message: Any) -> None:
        self._publisher.publish(message)

    def flush(self, patience: float) -> None:
        """Wait until the reliable subscribers have all that was sent."""
        from rclpy.duration import Duration

        if self._publisher:
            self._publisher.wait_for_all_acked(Duration(seconds=patience))

    def _join(self) -> str | None:
        from rclpy.qos import QoSCompatibility, qos_check_compatible

        ends = self._others(self._node.get_subscriptions_info_by_topic(self.name))
        if not self._publisher:
            if mismatch := self._mismatch(ends, "subscribes to"):
                return mismatch
            self._publisher = advertise(self._node, self.kind, self._topic, quality(1))
        # Only as the graph tells of ours are its defaults spelt as theirs are.
        publishers = self._node.get_publishers_info_by_topic(self.name)
        ours = [end for end in publishers if _node_of(end) == self._node.get_fully_qualified_name()]
        # One that cannot hear may be the robot, while one that can is only a recorder.
        for own, end in itertools.product(ours, ends):
            verdict, reason = qos_check_compatible(own.qos_profile, end.qos_profile)
            if verdict == QoSCompatibility.ERROR:
                causes = [each[7:] for each in reason.split(";") if each.startswith("ERROR: ")]
                return (
                    f"{_node_of(end)} asks for a quality of service on {self.name} that commands do not "
                    f"have ({'; '.join(causes) or reason}). They are reliable and volatile, with no deadline"
                )
        return (
            None
            if ours and self._publisher.get_subscription_count()
            else f"no subscriber has joined {self.name}"
        )


def _node_of(end: Any) -> str:
    return f"{end.node_namespace.rstrip('/')}/{end.node_name}"
