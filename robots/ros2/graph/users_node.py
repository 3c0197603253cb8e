"""The node that the user's own code is given, such as a py_trees_ros behaviour."""

import threading
import time
from contextlib import suppress
from typing import Any

from rclpy.action import ActionClient
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor, TimeoutException

#: The longest that its callbacks are run for between two ticks, in s.
CALLBACK_TIME = 0.01


class UsersNode:
    """Its callbacks run between ticks, as they do under py_trees_ros, so they need no lock.

    rclpy has no public list of a client's goals, so a stop reads its private ones, and does without if a
    release lacks them.
    """

    def __init__(self, node: Any) -> None:
        self.node = node
        self._executor = SingleThreadedExecutor(context=node.context)
        self._lock = threading.Lock()
        self._cancels: dict[bytes, Any] = {}
        #: The goals that had been sent at a stop, and not yet accepted.
        self._on_their_way: list[Any] = []

    def spin(self) -> None:
        """Run the callbacks that are ready. What they raise passes out."""
        # `rclpy.spin_until_future_complete` takes the node away to an executor of its own.
        self._executor.add_node(self.node)
        deadline = time.monotonic() + CALLBACK_TIME
        with suppress(TimeoutException):
            while time.monotonic() < deadline:
                task, _, _ = self._executor.wait_for_ready_callbacks(timeout_sec=0)
                task()
                if error := task.exception():
                    raise error
                self._cancel_latecomers()

    def cancel_goals(self) -> None:
        """From any thread: those of each of its action clients."""
        with self._lock, suppress(InvalidHandle):
            self._cancels = {goal: each for goal, each in self._cancels.items() if not each.done()}
            for client in [each for each in list(self.node.waitables) if isinstance(each, ActionClient)]:
                self._on_their_way += list(getattr(client, "_pending_goal_requests", {}).values())
                for reference in list(getattr(client, "_goal_handles", {}).values()):
                    if handle := reference():
                        self._cancel(handle)

    def settle(self, deadline: float) -> None:
        """Wait until the cancels have been answered, or the monotonic clock reads `deadline`."""
        while time.monotonic() < deadline and any(self.node.waitables) and self._is_waiting():
            self.spin()
            time.sleep(0.005)

    def close(self) -> None:
        self._executor.shutdown()
        # A py_trees_ros tree destroys the node that it was given.
        with suppress(InvalidHandle):
            self.node.destroy_node()

    def _is_waiting(self) -> bool:
        with self._lock:
            return bool(self._on_their_way) or not all(each.done() for each in self._cancels.values())

    def _cancel_latecomers(self) -> None:
        with self._lock:
            for response in [each for each in self._on_their_way if each.done()]:
                self._on_their_way.remove(response)
                if (handle := response.result()) and handle.accepted:
                    self._cancel(handle)

    def _cancel(self, handle: Any) -> None:
        if (goal := bytes(handle.goal_id.uuid)) not in self._cancels:
            self._cancels[goal] = handle.cancel_goal_async()
