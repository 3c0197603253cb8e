"""Sweeping space with the arms, and tucking them in again."""

import math
from collections.abc import Generator, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from feelway.motion.distances import Planar, inside_frame
from feelway.motion.geometry import Side
from feelway.motion.touch.sweeps import Fan
from feelway.robots.arm import Arm, Posture, Stroke
from feelway.robots.motion import Motion
from feelway.skills import Robot, SkillFailed
from feelway.skills.feeling.sense import Sense

#: One arm's motions, each begun when the last has ended. Unlike skills, two of these can run side by side.
Routine: TypeAlias = Generator[Motion[Any], Stroke, None]

#: The hands' sweeps overlap, so one sets off this many seconds after the other.
STAGGER = 0.3
#: A hand this near to its place is tucked, in metres.
TUCKED = 0.015
TRIES = 4


async def sweep(robot: Robot, fans: Mapping[Side, Fan], behind: bool = False) -> None:
    """Sweep a fan with each of these arms, as far as known and new touches allow, and tuck them in."""
    sense = robot.memory(Sense)
    await _together(robot, [_lifting(robot.arm(side), sense, behind) for side in fans])
    clash = len(fans) > 1 and all(fan.inwards for fan in fans.values())
    routines = [
        _sweeping(robot, side, fan, behind, STAGGER * (clash and side is Side.LEFT))
        for side, fan in fans.items()
        if robot.arm(side).posture is not Posture.REST
    ]
    await _together(robot, routines)


async def sweep_over(robot: Robot, points: Planar, behind: bool = False) -> bool:
    """Sweep as many as the arms can of these points of the odometry frame. False if they reach none."""
    sense, seen = robot.memory(Sense), inside_frame(points, robot.pose)
    fans = {side: fan for side in Side if (fan := sense.sweeper(side, behind).fan_over(seen))}
    await sweep(robot, fans, behind)
    return bool(fans)


async def lower(robot: Robot, sides: Iterable[Side] = tuple(Side)) -> None:
    """Let these arms hang, inside the body's outline."""
    sense = robot.memory(Sense)
    await _together(robot, [_lowering(robot.arm(side), sense) for side in sides])


async def ready_to_walk(robot: Robot) -> None:
    """Leave each arm tucked in front or hanging, whichever is nearer."""
    sense = robot.memory(Sense)
    routines = []
    for side in Side:
        arm = robot.arm(side)
        if arm.posture is Posture.FRONT:
            routines.append(_lifting(arm, sense, behind=False))
        elif arm.posture is not Posture.REST:
            routines.append(_lowering(arm, sense))
    await _together(robot, routines)


async def _together(robot: Robot, routines: Iterable[Routine]) -> None:
    running = {motion: routine for routine in routines if (motion := next(routine, None))}
    while running:
        await robot.first(*running)
        for ended in [motion for motion in running if motion.done]:
            routine = running.pop(ended)
            try:
                running[routine.send(ended.result())] = routine
            except StopIteration:
                continue


def _sweeping(robot: Robot, side: Side, fan: Fan, behind: bool, delay: float) -> Routine:
    sense, arm = robot.memory(Sense), robot.arm(side)
    sweeper = sense.sweeper(side, behind)
    if delay:
        yield robot.sleep(delay)
    planned = sweeper.plan(fan, sense.touches())
    stroke = yield arm.move(sweeper.hands(planned.poses))
    sense.note_stroke(stroke)
    if not stroke.touch:
        return
    quick, *sure = sweeper.ways_back(planned, np.array(arm.hand))
    path = sweeper.hands(quick)
    stroke = yield arm.move(path)
    sense.note_stroke(stroke)
    if stroke.touch and sure:
        passed = int(np.argmin(np.hypot(*(path - arm.hand).T)))
        sense.note_stroke((yield arm.move(np.vstack((path[passed::-1], sweeper.hands(sure[0]))))))
    yield from _lifting(arm, sense, behind)


def _lifting(arm: Arm, sense: Sense, behind: bool) -> Routine:
    """Tuck the arm in front or behind. Where there is no room for that, it is left hanging."""
    sweeper = sense.sweeper(arm.side, behind)
    tucked = complex(sweeper.joints(sweeper.tuck)[2])
    posture = Posture.BEHIND if behind else Posture.FRONT
    if arm.posture is posture and math.dist(arm.hand, (tucked.real, tucked.imag)) < TUCKED:
        return
    stroke = yield arm.lift(behind)
    sense.note_stroke(stroke)
    if stroke.touch:
        yield from _lowering(arm, sense)


def _lowering(arm: Arm, sense: Sense) -> Routine:
    for _ in range(TRIES):
        if arm.posture is Posture.REST:
            return
        stroke = yield arm.lower()
        sense.note_stroke(stroke)
    if stroke.touch:
        raise SkillFailed(f"the {arm.side} arm is caught and cannot fold: {stroke.touch}")
