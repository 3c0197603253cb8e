"""Publishers and subscriptions, which suit their quality of service to the other side's unless told."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rclpy.duration import Duration, Infinite
from rclpy.qos import DurabilityPolicy, QoSCompatibility, QoSProfile, ReliabilityPolicy, qos_check_compatible
from rclpy.serialization import deserialize_message

from feelway.robots.parts.ros2 import Endpoint, Heard, Message, Qos
from feelway.robots.ros2.graph.interfaces import slot_of
from feelway.robots.ros2.graph.link import Hub, Link, absent
from feelway.robots.ros2.graph.messages import from_ros

try:
    from rclpy import event_handler as events
except ImportError:  # Humble
    from rclpy import qos_event as events

#: A subscriber learns of a publisher a little after that learns of it, and misses what is sent between.
MATCHING_TIME = 0.3
#: How long the last messages may take to be acknowledged when the run ends, in s.
FLUSH_TIME = 1.0


def profile_of(qos: Qos, depth: int = 10) -> Any:
    """rclpy's profile. "auto" begins as "reliable"."""
    return QoSProfile(
        depth=1 if qos == "latched" else depth,
        reliability=ReliabilityPolicy.BEST_EFFORT if qos == "best_effort" else ReliabilityPolicy.RELIABLE,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if qos == "latched" else DurabilityPolicy.VOLATILE,
        # The same as the defaults, which `qos_check_compatible` takes for a mismatch with any peer's.
        deadline=Infinite,
        liveliness_lease_duration=Infinite,
    )


def _qos_of(peer: Any) -> Qos:
    if peer.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT:
        return "best_effort"
    return "latched" if peer.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL else "reliable"


class _TopicLink(Link):
    def __init__(self, hub: Hub, endpoint: Endpoint) -> None:
        super().__init__(hub, hub.node.resolve_topic_name(endpoint.name))
        self._endpoint, self._slot = endpoint, slot_of(endpoint.type)
        self._qos: Qos = "reliable" if endpoint.qos == "auto" else endpoint.qos
        self._warned: set[str] = set()

    def _judge(self, peers: Sequence[Any], called: str) -> str | None:
        """What is wrong if none of these can be talked to. If only some cannot, that is a warning."""
        if not peers:
            return absent(called, self.name, self._endpoint.type, self.hub.node.get_topic_names_and_types())
        faults = [fault for peer in peers if (fault := self._fault(peer, called))]
        if len(faults) == len(peers):
            return faults[0]
        for fault in set(faults) - self._warned:
            self._warned.add(fault)
            self.hub.warn(fault)
        return None

    def _fault(self, peer: Any, called: str) -> str | None:
        who = f"the {called} of '{self.name}' in the node '{peer.node_name}'"
        if peer.topic_type != self._endpoint.type:
            return f"{who} has the type {peer.topic_type}, not {self._endpoint.type}. Change the 'type'"
        sides = (peer.qos_profile, profile_of(self._qos))
        verdict, reason = qos_check_compatible(*(sides if called == "publisher" else sides[::-1]))
        if verdict != QoSCompatibility.ERROR:
            return None
        said = reason.replace("ERROR: ", "").strip("; ")
        advice = "" if self._endpoint.qos == "auto" else ". Leave 'qos' out, and it is matched"
        return f"{who} does not match 'qos: {self._qos}' in quality of service ({said}){advice}"


class PublishLink(_TopicLink):
    """A request whose `discovery_timeout` is NaN needs no subscriber."""

    _publisher: Any = None

    def __init__(self, hub: Hub, endpoint: Endpoint) -> None:
        super().__init__(hub, endpoint)
        self._lock = threading.Lock()
        self._matched, self._matched_at = 0, math.inf
        self._is_warm = False

    def open(self) -> None:
        node = self.hub.node
        # A mismatch is ours to mend or to name, so rclpy need not log it.
        quiet = events.PublisherEventCallbacks(use_default_callbacks=False)
        publisher = node.create_publisher(
            self._slot.message, self._endpoint.name, profile_of(self._qos), event_callbacks=quiet
        )
        with self._lock:
            earlier, self._publisher = self._publisher, publisher
        if earlier:
            node.destroy_publisher(earlier)
        self._matched, self._is_warm = 0, False

    def survey(self, now: float) -> str | None:
        peers = self.hub.node.get_subscriptions_info_by_topic(self.name)
        wants_latch = any(each.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL for each in peers)
        if self._endpoint.qos == "auto" and wants_latch and self._qos != "latched":
            self._qos = "latched"
            self.open()
        if (matched := self._publisher.get_subscription_count()) != self._matched:
            self._matched, self._matched_at = matched, now
        self._is_warm = matched > 0 and (self._is_warm or now >= self._matched_at + MATCHING_TIME)
        waiting = None if self._is_warm else f"the subscriber of '{self.name}' has not been matched yet"
        return self._judge(peers, "subscriber") or waiting

    def serve(self, now: float) -> None:
        for request in list(self.requests):
            if request.withdrawn:
                self.drop(request)
            elif math.isnan(request.discovery_timeout) or not self.waits(request, now):
                self.send(request.message)
                self.finish(request, None)

    def send(self, message: Any) -> bool:
        """From any thread. False if it has no publisher yet."""
        with self._lock:
            if self._publisher:
                self._publisher.publish(message)
            return self._publisher is not None

    def close(self) -> None:
        # Not every middleware can tell.
        with suppress(NotImplementedError, RuntimeError):
            self._publisher.wait_for_all_acked(Duration(seconds=FLUSH_TIME))


class SubscribeLink(_TopicLink):
    """Messages stay serialised until one is asked for, so that a fast topic costs little."""

    _subscription: Any = None
    #: The last message, and when it came.
    _last: tuple[bytes, float] | None = None
    _is_unread = _may_repeat = False

    def open(self) -> None:
        node, earlier = self.hub.node, self._subscription
        self._subscription = node.create_subscription(
            self._slot.message,
            self._endpoint.name,
            self._hear,
            profile_of(self._qos),
            raw=True,
            event_callbacks=events.SubscriptionEventCallbacks(use_default_callbacks=False),
        )
        if earlier:
            node.destroy_subscription(earlier)
            self._may_repeat = self._qos == "latched"

    def survey(self, now: float) -> str | None:
        peers = self.hub.node.get_publishers_info_by_topic(self.name)
        offered = {_qos_of(each) for each in peers if each.topic_type == self._endpoint.type}
        if self._endpoint.qos == "auto" and offered:
            weakest: tuple[Qos, ...] = ("best_effort", "reliable", "latched")
            if (qos := min(offered, key=weakest.index)) != self._qos:
                self._qos = qos
                self.open()
        return self._judge(peers, "publisher")

    def serve(self, now: float) -> None:
        if self.requests and self._is_unread and self._qos == "latched":
            self._deliver()
        for request in list(self.requests):
            if request.withdrawn:
                self.drop(request)
            else:
                self.waits(request, now)

    def latest(self) -> Heard | None:
        """From any thread."""
        if (last := self._last) is None:
            return None
        # After simulated time has been reset, a message from before is of no known age.
        age = self.hub.clock() - last[1]
        return Heard(self._read(last[0]), age if age >= 0 else math.inf)

    def _hear(self, raw: bytes) -> None:
        is_repeat, self._may_repeat = self._may_repeat and self._last and self._last[0] == raw, False
        if not is_repeat:
            self._last, self._is_unread = (raw, self.hub.clock()), True
            self._deliver()

    def _deliver(self) -> None:
        assert self._last is not None
        for request in [each for each in self.requests if not each.withdrawn]:
            self._is_unread = False
            self.finish(request, self._read(self._last[0]))

    def _read(self, raw: bytes) -> Message:
        message: Message = from_ros(self._slot, deserialize_message(raw, self._slot.message))
        return message
