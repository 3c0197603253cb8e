"""The client of an action, which leaves no goal running that nobody wants."""

import math
import uuid
from collections import deque
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient, get_action_names_and_types
from rclpy.action.client import ClientGoalHandle
from unique_identifier_msgs.msg import UUID

from feelway.robots.parts.ros2 import Goal, GoalEnd, Message
from feelway.robots.ros2.graph.interfaces import find_type, slot_of
from feelway.robots.ros2.graph.link import ABSENCE, Hub, Link, Request, absent
from feelway.robots.ros2.graph.messages import from_ros

#: How long a server may take to accept a goal, or to deal with a cancel, in s.
ANSWER_TIME = 10.0
#: So many goals that were never seen to end are remembered, in case their server comes back.
MOST_UNWANTED = 32

_ENDS: dict[int, GoalEnd] = {
    GoalStatus.STATUS_SUCCEEDED: "succeeded",
    GoalStatus.STATUS_ABORTED: "aborted",
    GoalStatus.STATUS_CANCELED: "canceled",
}
_ALREADY_OVER = (CancelGoal.Response.ERROR_UNKNOWN_GOAL_ID, CancelGoal.Response.ERROR_GOAL_TERMINATED)


@dataclass(eq=False)
class _Sent:
    """A goal that has left this process.

    Attributes:
        handle: Names it to the server, whether or not that has answered.
        response, results, cancel: The futures of what has been asked about it.
        since: When it was sent; or later, when its cancel was.
        excused: Whether it no longer holds back other goals, though it may be running.
    """

    handle: Any
    response: Any
    since: float
    results: list[Any] = field(default_factory=list)
    cancel: Any = None
    cancelled_blind: bool = False
    refused_at: float = math.inf
    excused: bool = False

    @property
    def is_accepted(self) -> bool:
        return bool(self.response.done() and self.response.result().accepted)

    @property
    def is_rejected(self) -> bool:
        return self.response.done() and not self.is_accepted

    @property
    def result(self) -> Any:
        return next((future.result() for future in self.results if future.done()), None)

    def ask_for_result(self) -> None:
        if self.is_accepted and not self.results:
            self.results.append(self.handle.get_result_async())


@dataclass(eq=False)
class GoalRequest(Request):
    """Its `message` is the goal to be sent next, if there is one.

    Attributes:
        sent: Its goals that may be running. The last has pre-empted the others.
        feedback: The latest as rclpy gave it, until it has been passed on.
    """

    motion: Goal
    sent: list[_Sent] = field(default_factory=list)
    feedback: deque[Any] = field(default_factory=lambda: deque(maxlen=1))
    held_since: float = math.inf


class ActionLink(Link):
    """A request that is not a GoalRequest cancels all of the server's goals."""

    def __init__(self, hub: Hub, name: str, type_: str) -> None:
        super().__init__(hub, hub.node.resolve_topic_name(name))
        self._type, self.identity = type_, (self.name, type_)
        self._result, self._feedback = slot_of(type_, "Result"), slot_of(type_, "Feedback")
        self._unwanted: list[_Sent] = []
        self._cancels: dict[Request, Any] = {}
        self._servers: set[bytes] = set()

    def open(self) -> None:
        self._client = ActionClient(self.hub.node, find_type(self._type), self.name)

    def survey(self, now: float) -> str | None:
        node = self.hub.node
        if not self._client.server_is_ready():
            return absent("action server", self.name, self._type, get_action_names_and_types(node))
        publishers = node.get_publishers_info_by_topic(f"{self.name}/_action/status")
        servers = {bytes(each.endpoint_gid) for each in publishers}
        if servers != self._servers:
            # A server that restarts is never seen to be missing. Only asking again shows that it forgot.
            self._servers = servers
            for sent in (*self._unwanted, *(each for goal in self._goals() for each in goal.sent)):
                if sent.results:
                    sent.results.append(sent.handle.get_result_async())
        return None

    def serve(self, now: float) -> None:
        for request in list(self.requests):
            if request.withdrawn:
                self.drop(request)
        self._unwanted = [each for each in self._unwanted if not self._cancel(each, now)][-MOST_UNWANTED:]
        for request in list(self.requests):
            if isinstance(request, GoalRequest):
                self._pursue(request, now)
            else:
                self._cancel_everything(request, now)

    @property
    def is_settled(self) -> bool:
        """Whether the process could end now, and leave no goal running. Any thread may read it."""
        is_pending = any(not each.excused for each in tuple(self._unwanted))
        return not self.requests and (self.trouble is not None or not is_pending)

    def drop(self, request: Request) -> None:
        if isinstance(request, GoalRequest):
            self._unwanted += request.sent
        self._cancels.pop(request, None)
        super().drop(request)

    def close(self) -> None:
        for sent in self._unwanted:
            if sent.cancel is None:
                sent.handle.cancel_goal_async()
            if not (sent.excused or self.trouble):
                self.hub.warn(
                    f"'{self.name}' was asked to cancel a goal, and has not ended it. It may be running"
                )
        self._client.destroy()

    def _goals(self) -> list[GoalRequest]:
        return [each for each in self.requests if isinstance(each, GoalRequest)]

    def _pursue(self, request: GoalRequest, now: float) -> None:
        for sent in request.sent:
            if sent.is_accepted and not sent.results:
                self.hub.later(partial(setattr, request.motion, "is_accepted", True))
            sent.ask_for_result()
        request.sent[:-1] = [each for each in request.sent[:-1] if each.result is None]
        last = request.sent[-1] if request.sent else None
        if last is None:
            if not (self.waits(request, now) or self._is_held_back(request, now)):
                self._send(request, now)
        elif last.is_rejected:
            self._end(request, "rejected", f"'{self.name}' rejected the goal")
        elif request.message is not None and last.is_accepted:
            self._send(request, now)
        elif last.result is not None:
            self._conclude(request, last.result)
        elif self.has_gone(now):
            self._end(request, "lost", f"the server of '{self.name}' went away before the goal had ended")
        elif not last.is_accepted and now > last.since + ANSWER_TIME:
            self._end(
                request, "lost", f"'{self.name}' neither accepted nor rejected the goal in {ANSWER_TIME:g} s"
            )

    def _is_held_back(self, request: GoalRequest, now: float) -> bool:
        if all(each.excused for each in self._unwanted):
            return False
        request.held_since = min(request.held_since, now)
        if now > request.held_since + ANSWER_TIME + ABSENCE:
            reason = f"'{self.name}' has not answered the cancel of an earlier goal, so this one was not sent"
            self._end(request, "lost", reason)
        return True

    def _send(self, request: GoalRequest, now: float) -> None:
        message, request.message = request.message, None
        identity = UUID(uuid=list(uuid.uuid4().bytes))
        response = self._client.send_goal_async(message, partial(self._hear, request), identity)
        request.sent.append(_Sent(ClientGoalHandle(self._client, identity, None), response, now))

    def _hear(self, request: GoalRequest, message: Any) -> None:
        request.feedback.append(message.feedback)
        self.hub.later(partial(self._pass_on_feedback, request))

    def _pass_on_feedback(self, request: GoalRequest) -> None:
        """In the ticking thread, which converts only the last of each tick."""
        if request.feedback:
            request.motion.feedback = from_ros(self._feedback, request.feedback.pop())

    def _conclude(self, request: GoalRequest, response: Any) -> None:
        end = _ENDS.get(response.status)
        if end is None:
            self._end(
                request, "lost", f"the server of '{self.name}' no longer knows the goal. Was it restarted?"
            )
            return
        answer = from_ros(self._result, response.result)
        if end == "aborted":
            self._end(request, end, f"'{self.name}' aborted the goal{self._explanation(answer)}", answer)
        else:
            self._end(request, end, f"the goal of '{self.name}' was cancelled, and not by this node", answer)

    def _explanation(self, answer: Message) -> str:
        """By the fields in which servers usually give one."""
        code, said = answer.get("error_code"), []
        if code and type(code) is int:
            names = [name for name, value in self._result.fields["error_code"].constants if value == code]
            said.append(f"error {code} ({names[0]})" if names else f"error {code}")
        texts = (answer.get(name) for name in ("error_msg", "error_string", "message"))
        said += [text[:200] for text in texts if text and isinstance(text, str)]
        return f": {', '.join(said)}" if said else ""

    def _end(self, request: GoalRequest, end: GoalEnd, reason: str, answer: Message | None = None) -> None:
        self.hub.later(lambda: vars(request.motion).update(end=end, answer=answer))
        if end == "succeeded":
            self.finish(request, answer)
        else:
            self.fail(request, reason)

    def _cancel(self, sent: _Sent, now: float) -> bool:
        """Take an unwanted goal a step towards its end, and say whether it is there."""
        sent.ask_for_result()
        if sent.is_rejected or sent.result is not None:
            return True
        if self.has_gone(now):
            # It may be only the network that went, so the cancel is sent again if the server comes back.
            sent.cancel, sent.excused = None, False
            return False
        # A server cannot cancel what it has not accepted; but its acceptance may have been lost.
        is_due = sent.is_accepted or now > sent.since + ANSWER_TIME
        if not self.trouble and (
            (sent.cancel is None and is_due) or (sent.cancelled_blind and sent.is_accepted)
        ):
            sent.cancel, sent.since = sent.handle.cancel_goal_async(), now
            sent.cancelled_blind, sent.excused = not sent.is_accepted, False
        if sent.excused or sent.cancel is None or not sent.cancel.done():
            return False
        answer = sent.cancel.result()
        if answer.return_code in _ALREADY_OVER or (sent.cancelled_blind and not answer.goals_canceling):
            sent.excused = True
        elif not answer.goals_canceling:
            # A goal that ended at that very moment is refused too, and its result is on the way.
            sent.refused_at = min(sent.refused_at, now)
            if now > sent.refused_at + ABSENCE:
                sent.excused = True
                self.hub.warn(f"'{self.name}' refused to cancel a goal, which is still running")
        elif now > sent.since + ANSWER_TIME:
            sent.excused = True
            self.hub.warn(
                f"'{self.name}' agreed to cancel a goal, but had not ended it {ANSWER_TIME:g} s later"
            )
        return False

    def _cancel_everything(self, request: Request, now: float) -> None:
        if request not in self._cancels:
            # A goal of ours that is still on its way would escape.
            is_on_its_way = any(not each.response.done() for goal in self._goals() for each in goal.sent)
            if not (self.waits(request, now) or is_on_its_way):
                # The id that is all zeros stands for every goal.
                self._cancels[request] = ClientGoalHandle(self._client, UUID(), None).cancel_goal_async()
                request.since = now
        elif self._cancels[request].done():
            self.finish(request, None)
        elif self.has_gone(now) or now > request.since + ANSWER_TIME:
            self.fail(request, f"'{self.name}' did not answer the request to cancel its goals")
