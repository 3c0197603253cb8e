"""Reach a pose past unknown obstacles by sliding round them.

In the plane of the two joint angles the arm is a point, and the torque of a frictionless contact is the normal
of the obstacle there, whichever link touches. So this is a Bug algorithm (Lumelsky and Stepanov, 1987) in that
plane: head for the goal; on a touch, follow the boundary; leave it when the way is clear and the hand is
nearer to the goal than it was at the touch.
"""

from math import hypot
from typing import Literal

import numpy as np

from feelway.formats.errors import MotionFailed
from feelway.motion.haptic.linkage import Pair
from feelway.robots.haptic.controller import Drive
from feelway.robots.haptic.senses import Senses
from feelway.robots.haptic.tasks import ARRIVED, Task, approach, gap, paced, pause, pressing

Ending = Literal["arrived", "clear", "lost", "blocked"]

#: The way to the goal is clear when the cosine between it and the normal is above this.
CLEAR = 0.15
#: With nothing there, it presses on for this long (s) before it heads for the goal again.
LOST_AFTER = 0.3
#: It is wedged if it gets less than a tenth as far as it should in this time, in s.
WEDGED_AFTER = 2.0
#: A touch within this distance (m) of leaving a surface is taken to be on the same obstacle.
SAME_OBSTACLE = 0.05
#: It gives up after the time that this many arm's lengths would take.
LONGEST = 12.0
BOUNCE = 0.15
LIMIT_MARGIN = 0.02
#: A straighter elbow would hide a force along the arm from the sensors.
LEAST_BEND = 0.2


class Follower:
    """One attempt to reach `goal`."""

    def __init__(self, senses: Senses, goal: Pair, press: float, speed: float) -> None:
        self._senses, self._goal, self._press, self._speed = senses, goal, press, speed
        self._deadline = senses.time + LONGEST * senses.workspace.span[1] / speed
        self._least_bend = min(LEAST_BEND, goal[1], senses.pose[1])
        #: +1 or −1: which way round the obstacle.
        self._sense = 0.0

    def run(self) -> Task[None]:
        senses, left_at, turned = self._senses, None, False
        while (yield from approach(senses, self._goal, self._speed)):
            if left_at is None or abs(senses.linkage.hand(senses.pose) - left_at) > SAME_OBSTACLE:
                self._sense, turned = 0.0, False
            touched_at = gap(senses, self._goal)
            while (ending := (yield from self._slide(touched_at))) == "blocked":
                if turned or senses.time > self._deadline:
                    yield from self._give_up()
                self._sense, turned = -self._sense, True
            if ending == "arrived":
                break
            left_at = senses.linkage.hand(senses.pose)
        yield Drive()

    def _slide(self, touched_at: float) -> Task[Ending]:
        senses, speed = self._senses, self._speed
        drive, felt_at, began = Drive(loose=True), senses.time, senses.time
        mark, marked_at = senses.pose, senses.time
        while senses.time <= self._deadline:
            contact, pose, left = senses.contact, senses.pose, gap(senses, self._goal)
            if left < ARRIVED / 2:
                return "arrived"
            if contact is None:
                if senses.time - felt_at > LOST_AFTER:
                    return "lost"
                yield drive._replace(speeds=(0.0, 0.0))
                continue
            felt_at, size = senses.time, hypot(*senses.torques)
            normal = senses.torques[0] / size, senses.torques[1] / size
            press = pressing(senses, contact, self._press)
            # The first moments of a touch are a bounce, whose torque points anywhere.
            if (settled := (senses.time - began) / BOUNCE) < 1:
                drive = Drive(press=(settled * press[0], settled * press[1]), loose=True)
                yield drive
                continue
            way = senses.workspace.way(pose, self._goal)
            opening = (way[0] * normal[0] + way[1] * normal[1]) / hypot(*way)
            if opening > CLEAR and left < touched_at:
                return "clear"
            if left < ARRIVED:
                return "arrived"
            self._sense = self._sense or self._choose_sense(normal, way)
            tangent = -self._sense * normal[1], self._sense * normal[0]
            if self._at_limit(tangent):
                return "blocked"
            if senses.time - marked_at > WEDGED_AFTER:
                moved = senses.linkage.travel(pose, (pose[0] - mark[0], pose[1] - mark[1]))
                if moved < speed * WEDGED_AFTER / 10:
                    return "blocked"
                mark, marked_at = pose, senses.time
            # Waiting for the force to recover keeps the arm from leaving a corner or ramming a second face.
            share = size / hypot(*press)
            pace = max(0.05, min(1.0, 2 * share - 0.4, 3.4 - 2 * share, 0.2 + left / 0.02))
            drive = Drive(paced(senses, tangent, speed * pace), press, loose=True)
            yield drive
        return "blocked"

    def _choose_sense(self, normal: Pair, way: Pair) -> float:
        """Towards the goal after a glancing touch. Otherwise the way that folds the elbow, which shortens the arm."""
        onward = (normal[0] * way[1] - normal[1] * way[0]) / hypot(*way)
        return 1.0 if (onward if abs(onward) > 0.85 or abs(normal[0]) < 0.2 else normal[0]) > 0 else -1.0

    def _at_limit(self, tangent: Pair) -> bool:
        workspace = self._senses.workspace
        ranges = workspace.pitch, (max(workspace.elbow[0], self._least_bend), workspace.elbow[1])
        return any(
            (angle < lowest + LIMIT_MARGIN and turn < 0) or (angle > highest - LIMIT_MARGIN and turn > 0)
            for angle, turn, (lowest, highest) in zip(self._senses.pose, tangent, ranges, strict=True)
        )

    def _give_up(self) -> Task[None]:
        senses = self._senses
        trace, goal = senses.trace(), senses.linkage.hand(self._goal)
        nearest = float(np.abs(senses.linkage.all_joints(trace.poses)[1] - goal).min())
        why = "it has run out of time" if senses.time > self._deadline else "the way is shut on both sides"
        home = yield from self._retrace([(pitch, elbow) for pitch, elbow in trace.poses.tolist()])
        raise MotionFailed(
            f"a dead end: {why}, and the hand came no nearer than {nearest * 1e3:.0f} mm to "
            f"({goal.real:.2f}, {goal.imag:.2f}). "
            + ("The arm has backed out to where it began" if home else "The way back is blocked too")
        )

    def _retrace(self, trail: list[Pair]) -> Task[bool]:
        """Go back along the poses that it came by, cutting out loops. False if they are no longer free."""
        senses, poses = self._senses, np.array(trail)
        index = len(trail) - 1
        while index > 0:
            reference = senses.controller.reference
            near = np.flatnonzero(np.abs(poses[:index] - reference).max(axis=1) < 0.02)
            index = int(near[0]) if len(near) else index
            turn = trail[index][0] - reference[0], trail[index][1] - reference[1]
            if max(map(abs, turn)) < 0.02:
                index = max(0, index - 1)
            if senses.contact and senses.contact.force > 2 * self._press:
                return False
            yield Drive(paced(senses, turn, self._speed))
        blocked = yield from approach(senses, trail[0], self._speed)
        yield from pause(senses, 0.1, Drive())
        return blocked is None
