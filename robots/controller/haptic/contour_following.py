"""Reach a pose past unknown obstacles by sliding round them, as `feelway.motion.haptic.bug` describes."""

from typing import Literal

import numpy as np

from feelway.formats.errors import MotionFailed
from feelway.motion.haptic import bug
from feelway.motion.haptic.contact import Press
from feelway.motion.haptic.linkage import Pair, cross
from feelway.robots.controller.haptic.admittance_loop import Drive
from feelway.robots.controller.haptic.contact_estimation import ContactEstimator
from feelway.robots.controller.haptic.tasks import (
    ARRIVED,
    Task,
    approach,
    gap,
    paced,
    pause,
    pressing,
    sliding,
)

Ending = Literal["arrived", "clear", "lost", "blocked", "cramped"]

#: With nothing there, it presses on for this long (s) before it heads for the goal again.
LOST_AFTER = 0.3
#: It is wedged if it gets less than a tenth as far as it should in this time, in s.
WEDGED_AFTER = 2.0
#: The first moments (s) of a touch are a bounce, whose torque points anywhere.
BOUNCE = 0.15
#: A thing this near (m) to the elbow's circle is taken to be in the upper arm's way.
CRAMPED = 0.02
#: In rad: how near a pose on the way back must be passed.
PASSING = 0.02


class Follower:
    """One attempt to reach `goal`."""

    def __init__(self, senses: ContactEstimator, goal: Pair, press: float, speed: float) -> None:
        self._senses, self._goal, self._press, self._speed = senses, goal, press, speed
        self._deadline = senses.time + bug.LONGEST * senses.workspace.span[1] / speed
        #: +1 or −1: which way round the obstacle.
        self._sense = 0.0
        #: Why it has turned round on this obstacle.
        self._turns: list[Ending] = []

    def run(self) -> Task[None]:
        senses, left_at = self._senses, None
        while (yield from approach(senses, self._goal, self._speed)):
            touched_at = gap(senses, self._goal)
            if left_at is None or abs(senses.linkage.hand(senses.pose) - left_at) > bug.SAME_OBSTACLE:
                self._sense, self._turns = 0.0, []
            else:
                touched_at = min(touched_at, abs(senses.linkage.hand(self._goal) - left_at) - bug.PROGRESS)
            while (ending := (yield from self._slide(touched_at))) in ("blocked", "cramped"):
                if "blocked" in self._turns or senses.time > self._deadline:
                    yield from self._give_up()
                self._sense = -self._sense
                self._turns.append(ending)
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
            felt_at = senses.time
            if (settled := (senses.time - began) / BOUNCE) < 1:
                press = pressing(senses, contact, self._press)
                drive = Drive(press=(settled * press[0], settled * press[1]), loose=True)
                yield drive
                continue
            normal, way = senses.normal, senses.workspace.way
            if left < touched_at and bug.is_clear(normal, way(pose, self._goal)):
                return "clear"
            if left < ARRIVED:
                return "arrived"
            self._sense = self._sense or bug.choose_sense(normal, way(pose, self._goal))
            tangent = bug.tangent_to(normal, self._sense)
            if ending := self._obstruction(contact, tangent):
                return ending
            if senses.time - marked_at > WEDGED_AFTER:
                moved = senses.linkage.travel(pose, (pose[0] - mark[0], pose[1] - mark[1]))
                if moved < speed * WEDGED_AFTER / 10:
                    return "blocked"
                mark, marked_at = pose, senses.time
            drive = sliding(senses, contact, tangent, self._press, speed * min(1.0, 0.2 + left / 0.02))
            yield drive
        return "blocked"

    def _obstruction(self, contact: Press, tangent: Pair) -> Ending | None:
        senses = self._senses
        linkage, pose = senses.linkage, senses.pose
        if senses.workspace.stops(pose, tangent, self._goal[1]):
            return "blocked"
        if self._turns:
            return None
        # No bend of the elbow frees the upper arm, and the force on it cannot be measured. So the other way
        # round is tried first. This one is not given up, for the contact may have been misjudged.
        if contact.link == "upper_arm" and contact.sure and tangent[1] * (self._goal[1] - pose[1]) < 0:
            return "cramped"
        if contact.link == "forearm":
            elbow = linkage.joints(pose)[0]
            in_the_way = abs(contact.point) < linkage.upper + linkage.upper_radius + CRAMPED
            closing = tangent[0] * cross(elbow, contact.point) > 0
            if in_the_way and closing and abs(contact.point - elbow) < 0.7 * linkage.fore:
                return "cramped"
        return None

    def _give_up(self) -> Task[None]:
        senses = self._senses
        trail, goal = senses.trace().poses, senses.linkage.hand(self._goal)
        nearest = float(np.abs(senses.linkage.all_joints(trail)[1] - goal).min())
        late = senses.time > self._deadline
        home = yield from self._retrace([(a, b) for a, b in bug.way_back(trail, PASSING / 2).tolist()])
        raise MotionFailed(bug.dead_end(late, nearest, goal, home))

    def _retrace(self, poses: list[Pair]) -> Task[bool]:
        """Go back along the poses that it came by. False if they are no longer free."""
        senses = self._senses
        for pose in poses:
            while True:
                reference = senses.controller.reference
                turn = pose[0] - reference[0], pose[1] - reference[1]
                if max(map(abs, turn)) < PASSING:
                    break
                if senses.contact and senses.contact.force > 2 * self._press:
                    return False
                yield Drive(paced(senses, turn, self._speed), grazing=True)
        blocked = yield from approach(senses, poses[-1], self._speed)
        yield from pause(senses, 0.1, Drive())
        return blocked is None
