"""Sweeping space with the arms, and tucking them in again."""

from collections.abc import Container, Generator, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from feelway.motion.distances import Planar, inside_frame
from feelway.motion.geometry import Side
from feelway.motion.slanted_arm import LEAST_PITCH
from feelway.motion.touch.sweeps import Fan
from feelway.robots.motion import Motion
from feelway.robots.parts.arm import Arm, Posture, Stroke
from feelway.skills import Robot, SkillFailed
from feelway.skills.feeling.bearings import taking_bearing
from feelway.skills.feeling.felt_space import FeltSpace

#: One arm's motions, each begun when the last has ended. Unlike skills, two of these can run side by side.
Routine: TypeAlias = Generator[Motion[Any], Stroke, None]

#: The hands' sweeps overlap, so one sets off this many seconds after the other.
STAGGER = 0.25
#: A hand this near to its place is tucked, in metres. One that can get no nearer than this is caught.
TUCKED, CAUGHT = 0.015, 0.12
TRIES = 4
#: A sweep that a touch cuts short is tried again round that touch, up to this many times.
SWEEPS = 4


def sweeps_while_news(robot: Robot) -> Iterator[int]:
    """Count a loop's sweeps, for as long as the last one touched something new."""
    sense = robot.memory(FeltSpace)
    for attempt in range(SWEEPS):
        known = sense.discoveries
        yield attempt
        if sense.discoveries == known:
            return


async def sweep(robot: Robot, fans: Mapping[Side, Fan], behind: bool = False, wary: bool = False) -> None:
    """Sweep a fan with each of these arms, as far as known and new touches allow, and tuck them in.

    A `wary` sweep also keeps off the surfaces that are presumed beside the touches.
    """
    posture = Posture.BEHIND if behind else Posture.FRONT
    sense = robot.memory(FeltSpace)
    sides = [side for side in _able(robot, behind) if side in fans]
    sides = [side for side in sides if _held(robot.arm(side)) is posture or sense.room_to_lift(side, behind)]
    await _together([_taking(robot, side, posture) for side in sides], robot)
    clash = len(fans) > 1 and all(fan.inwards for fan in fans.values())
    routines = [
        _sweeping(robot, side, fan, STAGGER * (clash and side is Side.LEFT), wary)
        for side, fan in fans.items()
        if _held(robot.arm(side)) is posture
    ]
    await _together(routines, robot)


async def sweep_over(robot: Robot, points: Planar, behind: bool = False, wary: bool = False) -> bool:
    """Sweep as many as the arms can of these points of the odometry frame. False if they reach none."""
    sense, seen = robot.memory(FeltSpace), inside_frame(points, robot.pose)
    seen, touches = (
        seen[sense.envelope.body_clearance(seen) > 0],
        sense.surfaces() if wary else sense.touches(),
    )
    sweepers = {side: sense.sweeper(side, behind) for side in _able(robot, behind)}
    fans = {
        side: fan for side, each in sweepers.items() if (fan := each.fan_over(each.reached(seen, touches)))
    }
    await sweep(robot, fans, behind, wary)
    return bool(fans)


async def ready_to_walk(robot: Robot, lowered: Container[Side] = ()) -> None:
    """Leave each arm tucked in front or hanging, whichever is nearer; these `lowered` ones hanging."""
    tucked = [side for side in Side if robot.arm(side).posture is Posture.FRONT and side not in lowered]
    await _together(
        [_taking(robot, side, Posture.FRONT if side in tucked else Posture.REST) for side in Side], robot
    )


def _able(robot: Robot, behind: bool) -> list[Side]:
    """The arms that can sweep there. The space that only another could feel stays unfelt."""
    return [side for side in Side if not behind or robot.arm(side).backmost[0] >= LEAST_PITCH]


def _held(arm: Arm) -> Posture:
    """For a sweep, an arm that is as far back as it goes is behind, level or not."""
    return Posture.BEHIND if arm.reaching_back else arm.posture


async def _together(routines: Iterable[Routine], robot: Robot) -> None:
    running = {motion: routine for routine in routines if (motion := next(routine, None))}
    while running:
        await robot.first(*running)
        for ended in [motion for motion in running if motion.done]:
            routine = running.pop(ended)
            with suppress(StopIteration):
                running[routine.send(ended.result())] = routine


def _sweeping(robot: Robot, side: Side, fan: Fan, delay: float, wary: bool) -> Routine:
    sense, arm = robot.memory(FeltSpace), robot.arm(side)
    sweeper = sense.sweeper(side, arm.reaching_back)
    if delay:
        yield robot.sleep(delay)
    planned = sweeper.plan(fan, sense.surfaces() if wary else sense.touches())
    stroke = yield arm.move(sweeper.hands(planned.poses))
    sense.note_stroke(stroke)
    if stroke.touch:
        yield from taking_bearing(robot, stroke.touch)
        sense.note_stroke((yield arm.move(sweeper.hands(sweeper.way_back(planned, arm.hand)))))
        yield from _tucking(robot, side)


def _tucking(robot: Robot, side: Side) -> Routine:
    """Bring a lifted arm back to its tuck, from wherever it is."""
    sense, arm = robot.memory(FeltSpace), robot.arm(side)
    sweeper = sense.sweeper(side, arm.reaching_back)
    for _ in range(TRIES):
        if abs(complex(*arm.hand) - sweeper.tucked[2]) < TUCKED:
            return
        poses = sweeper.way_home(arm.hand, sense.surfaces(), sense.free)
        sense.note_stroke((yield arm.move(sweeper.hands(poses))))
    for way in (sweeper.way_in, sweeper.way_tight):
        stroke = yield arm.move(sweeper.hands(way(arm.hand)))
        sense.note_stroke(stroke)
        if abs(complex(*arm.hand) - sweeper.tucked[2]) <= CAUGHT:
            return
    felt = f": {stroke.touch}" if stroke.touch else ""
    raise SkillFailed(f"the {side} arm is caught, and cannot fold past what it touches{felt}")


def _taking(robot: Robot, side: Side, posture: Posture) -> Routine:
    """Tuck the arm in a posture. Where there is no room for that, it goes back the way it came.

    One that is pinned on its way stays there. It is no further out than a tucked arm, and as well guarded.
    """
    sense, arm = robot.memory(FeltSpace), robot.arm(side)
    if arm.cane_is_out():
        yield robot.cane.draw_in()
    before = _held(arm)
    if before in (Posture.FRONT, Posture.BEHIND):
        yield from _tucking(robot, side)
    if before is posture:
        return
    folds = {Posture.REST: arm.lower, Posture.FRONT: arm.lift, Posture.BEHIND: arm.reach_back}
    for goal in (posture, before if before in folds else Posture.REST, Posture.REST):
        stroke = yield folds[goal]()
        sense.note_stroke(stroke)
        if not stroke.touch:
            return
