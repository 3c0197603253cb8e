"""The decorator that keeps a stage of a pipeline from running at every tick."""

import math
from typing import Any

from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.control.pipeline import Pipeline
from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import AT_ONCE, ROUNDING, RUNNING, SKIPPED, SUCCESS, Node
from feelway.formats.errors import InputError
from feelway.skills.parameters import fresh

#: A speed is measured over at least this long, in seconds.
SMOOTHING = 0.25


class Relay(Decorator):
    """A decorator of Nav2's that does not reset its child, so that a throttle below it still counts."""


class Throttle(Relay):
    """Runs its child at once. Started again by the same run of a pipeline, it waits until that is due.

    It is due when any of these says so. This is Nav2's RateController, DistanceController, SpeedController,
    GoalUpdatedController and SingleTrigger.

    Args:
        frequency: A period has passed since the child last succeeded.
        distance: The robot is this far from where it then was.
        min_frequency: With this, the period counts from the child's start. Its frequency goes from this at
            `min_speed` to `frequency` at `max_speed`.
        new_goal: `goal` or `goals` has changed. They are the keys of those names, unless they are given.
        once: It is never due, and fails instead of waiting.
    """

    kind = "throttle"
    _pipeline_starts = 0
    _first = True
    _measured: tuple[float, float, float] | None = None

    def __init__(
        self,
        child: Node,
        frequency: Value = None,
        distance: Value = None,
        min_frequency: Value = None,
        min_speed: Value = 0.0,
        max_speed: Value = 0.5,
        new_goal: Value = False,
        once: Value = False,
        **watched: Value,
    ) -> None:
        super().__init__(child)
        self._frequency, self._distance, self._min_frequency = frequency, distance, min_frequency
        self._speeds, self._new_goal, self._once, self._watched = (
            (min_speed, max_speed),
            new_goal,
            once,
            watched,
        )

    def initialise(self) -> None:
        pipeline = self.parent
        while isinstance(pipeline, Relay):
            pipeline = pipeline.parent
        starts = pipeline.starts if isinstance(pipeline, Pipeline) else 0
        if not starts or starts != self._pipeline_starts or self.ended == "skipped":
            self._pipeline_starts, self._goals, self._speed = starts, self._goals_now(), 0.0
            self._begin_afresh()

    def update(self) -> Status:
        if (goals := self._goals_now()) != self._goals:
            self._goals = goals
            self._begin_afresh()
        expired = self.context.now >= self._due
        if self._min_frequency is not None:
            self._measure_speed()
            if expired:
                self._count_from_now(self._frequency_at(self._speed))
        if not (self._first or expired or self.child.status is RUNNING or self._has_travelled()):
            return self.fail(f"{self.child.name} has run already") if self.scope.read(self._once) else RUNNING
        self._first = False
        status = self.follow(self.child)
        if status is SUCCESS and self._min_frequency is None:
            self._count_from_now(self._frequency)
        return self.skip(self.child.feedback_message) if status is SKIPPED else status

    def wake_time(self) -> float:
        if self._min_frequency is not None or self.scope.read(self._new_goal):
            return AT_ONCE
        if self.child.status is RUNNING:
            return self.child.actor.wake_time()
        return self._due if self._distance is None else AT_ONCE

    def _begin_afresh(self) -> None:
        self._first = True
        self._count_from_now(self._frequency)

    def _count_from_now(self, frequency: Value) -> None:
        self._due = math.inf
        if frequency is not None:
            if not (hertz := self.amount("frequency", frequency)):
                raise InputError("'frequency' must be greater than 0")
            self._due = self.context.now + 1 / hertz - ROUNDING
        if self._distance is not None:
            self._place = self.context.robot.pose[:2]

    def _has_travelled(self) -> bool:
        if self._distance is None:
            return False
        return math.dist(self._place, self.context.robot.pose[:2]) >= self.amount("distance", self._distance)

    def _goals_now(self) -> list[Any]:
        if not self.scope.read(self._new_goal):
            return []
        scope, watched = self.scope, self._watched
        return [
            fresh(scope.read(watched[key]) if key in watched else key in scope and scope[key])
            for key in ("goal", "goals")
        ]

    def _measure_speed(self) -> None:
        now, (x, y, _) = self.context.now, self.context.robot.pose
        if self._measured is None or now - self._measured[0] >= SMOOTHING - ROUNDING:
            if self._measured:
                self._speed = math.dist((x, y), self._measured[1:]) / (now - self._measured[0])
            self._measured = now, x, y

    def _frequency_at(self, speed: float) -> float:
        least = self.amount("min_frequency", self._min_frequency)
        most = least if self._frequency is None else self.amount("frequency", self._frequency)
        slow, fast = map(self.scope.read, self._speeds)
        share = (speed - slow) / (fast - slow) if fast != slow else float(speed > slow)
        return float(least + min(max(share, 0.0), 1.0) * (most - least))
