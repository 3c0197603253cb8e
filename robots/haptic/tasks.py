"""The simpler motions. Each is a generator that looks at the senses and yields a Drive for each decision."""

from collections.abc import Generator
from math import hypot
from typing import TypeAlias, TypeVar

import numpy as np

from feelway.formats.errors import MotionFailed
from feelway.motion.haptic.admittance import Mode
from feelway.motion.haptic.contact import Press
from feelway.motion.haptic.linkage import Pair
from feelway.robots.haptic.arm import Trace
from feelway.robots.haptic.controller import Drive
from feelway.robots.haptic.senses import Senses

T = TypeVar("T")
Task: TypeAlias = Generator[Drive, None, T]

#: The hand has arrived within this distance (m), even if something holds it off.
ARRIVED = 0.004
#: It slows down so as to cover what is left in this time, in s.
BRAKING = 0.25
#: In rad/s. A joint whose turning hardly moves the hand still moves the links.
FASTEST_TURN = 0.5
#: With this force (N) an arm rests on what has stopped it.
RESTING_FORCE = 0.8
#: A probe sinks in at this speed (m/s), and gives up at this depth (m).
PROBE_SPEED, DEEPEST_PROBE = 0.0015, 0.03


def paced(senses: Senses, turn: Pair, speed: float) -> Pair:
    """The joints' speeds along `turn` at which the arm travels at `speed`."""
    duration = max(senses.linkage.travel(senses.pose, turn) / speed, hypot(*turn) / FASTEST_TURN, 1e-9)
    return turn[0] / duration, turn[1] / duration


def pressing(senses: Senses, contact: Press, force: float) -> Pair:
    """The torques of this contact at another force, but never so small that it would not be felt."""
    share = max(force / contact.force, 1.3 * senses.arm.touch_torque / hypot(*senses.torques))
    return share * senses.torques[0], share * senses.torques[1]


def gap(senses: Senses, goal: Pair) -> float:
    """From the hand to where it is in the pose `goal`."""
    return abs(senses.linkage.hand(goal) - senses.linkage.hand(senses.pose))


def pause(senses: Senses, duration: float, drive: Drive) -> Task[None]:
    for _ in range(round(duration / senses.period)):
        yield drive


def approach(senses: Senses, goal: Pair, speed: float) -> Task[Press | None]:
    """Go to a pose, or as far as a contact that opposes the way. One that helps it along is no obstacle."""
    while True:
        reference = senses.controller.reference
        way = senses.workspace.way(reference, goal)
        left = senses.linkage.travel(reference, way)
        if senses.contact and way[0] * senses.torques[0] + way[1] * senses.torques[1] < 0:
            return senses.contact if gap(senses, goal) > ARRIVED else None
        if left < 2e-4:
            break
        yield Drive(paced(senses, way, min(speed, left / BRAKING)))
    for _ in range(round(3.0 / senses.period)):
        if gap(senses, goal) < ARRIVED / 4:
            return None
        yield Drive()
    if (off := gap(senses, goal)) > ARRIVED:
        raise MotionFailed(f"something holds the hand {off * 1e3:.0f} mm off its goal")
    return None


def move(senses: Senses, goal: Pair, speed: float) -> Task[Press | None]:
    contact = yield from approach(senses, goal, speed)
    drive = Drive()
    if contact:
        for _ in range(round(0.5 / senses.period)):
            if senses.contact:
                contact, drive = senses.contact, Drive(press=pressing(senses, senses.contact, RESTING_FORCE))
            yield drive._replace(loose=senses.contact is not None)
    yield drive
    return contact


def probe(senses: Senses, force: float) -> Task[Trace]:
    """Down to a light touch, up to `force` and down again: a lag between the sensors then cancels."""
    if senses.contact is None:
        raise MotionFailed("the arm is not touching anything to press on")
    lightest = hypot(*pressing(senses, senses.contact, force / 5))
    hardest = max(hypot(*pressing(senses, senses.contact, force)), 3 * lightest)
    start, (pitch, elbow) = senses.pose, senses.torques
    lever, size = hypot(pitch, elbow) / senses.contact.force, hypot(pitch, elbow)
    inward = -PROBE_SPEED / lever * pitch / size, -PROBE_SPEED / lever * elbow / size
    rows: list[tuple[float, ...]] = []
    for sign, level in ((-1, lightest), (1, hardest), (-1, lightest)):
        drive, deadline = Drive((sign * inward[0], sign * inward[1]), firm=True), senses.time
        deadline += DEEPEST_PROBE / PROBE_SPEED
        while sign * (level - hypot(*senses.torques)) > 0:
            if senses.time > deadline:
                depth = lever * hypot(senses.pose[0] - start[0], senses.pose[1] - start[1])
                raise MotionFailed(
                    f"the force did not follow the arm over {depth * 1e3:.0f} mm: "
                    "what it touches is moving, or is too soft to measure"
                )
            if senses.contact and (rows or sign > 0):
                rows.append((*senses.pose, *senses.torques, senses.contact.force))
            yield drive
    yield Drive(press=(lightest * pitch / size, lightest * elbow / size))
    if len(rows) < 10:
        raise MotionFailed("the contact was lost while the arm pressed on it")
    samples = np.array(rows)
    return Trace(samples[:, :2], samples[:, 2:4], samples[:, 4])


def comply(senses: Senses, rest: float) -> Task[None]:
    """Let go of the reference while a hand leads. A lighter touch only bends the springs."""
    led, touched_at = False, senses.time
    while not led or senses.time - touched_at < rest:
        pushed = senses.mode is not Mode.SERVICE and senses.contact is not None
        if pushed or (led and senses.contact):
            led, touched_at = True, senses.time
        if pushed:
            for joint in senses.controller.joints:
                joint.let_go()
        yield Drive()


def hold(reflex: bool) -> Task[None]:
    while True:
        yield Drive(variable=reflex)
