"""The rule that keeps the robot safe: the body moves only into space that has been felt to be free."""

import math
from collections.abc import Awaitable, Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from feelway.motion.distances import inside_frame
from feelway.motion.geometry import Pose, Side
from feelway.motion.touch.swept_area import SweptArea
from feelway.robots.parts.arm import Posture, Touch
from feelway.robots.parts.bumper import Bump
from feelway.robots.parts.locomotion import Move
from feelway.skills import Robot, SkillFailed
from feelway.skills.feeling.felt_space import FeltSpace
from feelway.skills.feeling.sweeping import ready_to_walk, sweep, sweep_over, sweeps_while_news

#: No more is planned at once than one sweep can feel: so many strides, and so many steps.
HORIZON, MOST_STEPS = 2.1, 20
BUMPS = 4
#: How far the robot backs from what its legs or its trunk have met, in metres.
BACKING = 0.15


class Blocked(SkillFailed):
    """Something is in the way, or the arms cannot get at the space that the body needs."""


async def go(
    robot: Robot, target: Pose, lifted: bool = True, until: Callable[[], Awaitable[bool]] | None = None
) -> None:
    """Feel and walk by turns, in a straight line to a pose of the odometry frame. Raises Blocked.

    `until` is asked at each stop, and may end the walk there.
    """
    bumps = 0
    while not (until and await until()) and (steps := await felt_steps(robot, target, lifted=lifted)):
        bumps = 0 if await take(robot, steps) else bumps + 1
        if bumps == BUMPS:
            raise Blocked(f"an arm has stopped the walk {BUMPS} times in a row")


async def go_any_way(robot: Robot, ways: Iterable[Iterable[Pose]]) -> None:
    """Try each way, through its poses, until one is open. Raises the first one's Blocked if none is."""
    refusals = []
    for way in ways:
        try:
            for pose in way:
                await go(robot, pose)
        except Blocked as blocked:
            refusals.append(blocked)
        else:
            return
    raise refusals[0]


async def felt_steps(
    robot: Robot,
    target: Pose,
    horizon: float = math.inf,
    thorough: bool = True,
    lifted: bool = True,
    heedful: bool = False,
) -> list[Move]:
    """Feel for the next steps towards a pose, and ready the arms for those that are safe.

    There are none if the robot is there already. Raises Blocked if not even the first is safe.

    Args:
        horizon: How far the body may go.
        thorough: Whether to feel for all of the steps, and for the arms' room, when some are safe already.
        lifted: Whether to stop only where there is room to lift the arms, and so to feel on.
        heedful: Whether to make do with one step, and to raise Blocked at the first new touch, for a caller
            that would plan again.
    """
    sense = await at_rest(robot)
    steps, swept = planned(robot, target, horizon)
    if not steps:
        return []
    felt = swept.felt_steps()
    if felt < min(1 if heedful else 2, len(steps)) or (thorough and lifted):
        known = sense.discoveries
        await _feel_for(robot, swept, lifted, heedful)
        if heedful and sense.discoveries != known:
            raise Blocked("the arms have touched something new")
        felt = swept.felt_steps()
    if thorough and lifted and not felt and swept.clear_steps():
        # No arm can sweep what is left, but a hand may still touch what stands there.
        seen = inside_frame(swept.unfelt(1), robot.pose)
        await sweep(robot, {side: fan for side in Side if (fan := sense.sweeper(side).fan_over(seen))})
        felt = swept.felt_steps()
    clear = swept.clear_steps(lifted)
    if not (count := min(clear, felt)):
        raise Blocked(_refusal(swept, bool(clear)))
    brushed = [side for side, brushes in zip(Side, swept.brushed(count), strict=True) if brushes]
    await ready_to_walk(robot, [side for side in brushed if sense.room_to_lift(side, behind=False)])
    for side, pressed in zip(Side, swept.brushed(1, presumed=False), strict=True):
        if pressed and robot.arm(side).posture is not Posture.REST:
            raise Blocked(_refusal(swept, clear=False))
    return steps[:count]


async def feel_through(robot: Robot, poses: Sequence[Pose]) -> None:
    """Feel now for a way that is to be walked in pieces, so that the arms need go behind only once."""
    sense = await at_rest(robot)
    await _feel_for(robot, SweptArea(sense.envelope, sense.fresh, robot.pose, poses), True, False)


async def take(robot: Robot, steps: Sequence[Move]) -> bool:
    """Take steps that `felt_steps` has given. False if the robot bumps into something and stops them."""
    met = await _take(robot, steps)
    if isinstance(met, Bump) and met.height:
        # Its place is rough, and the knees and the shoulders need room to turn in.
        ahead, aside = robot.pose.to_inner(met.point).tolist()
        away = (
            (math.copysign(BACKING, -ahead), 0.0)
            if abs(ahead) > abs(aside) / 2
            else (0.0, math.copysign(BACKING, -aside))
        )
        target = robot.pose.moved(*away)
        with suppress(Blocked):
            while (back := await felt_steps(robot, target, thorough=False, lifted=False)) and not await _take(
                robot, back
            ):
                pass
    return met is None


async def _take(robot: Robot, steps: Sequence[Move]) -> Touch | Bump | None:
    sense = robot.memory(FeltSpace)
    touch = await robot.locomotion.take(steps)
    sense.catch_up()
    if isinstance(touch, Touch):
        sense.note_touch(touch)
    elif touch:
        sense.note_bump(touch)
    return touch


async def at_rest(robot: Robot) -> FeltSpace:
    """Wait for the steps of a halted skill to end, and bring what is known up to date."""
    await robot.locomotion.rest()
    sense = robot.memory(FeltSpace)
    sense.catch_up()
    return sense


def planned(robot: Robot, target: Pose, horizon: float = math.inf) -> tuple[list[Move], SweptArea]:
    """The steps towards a pose that one sweep can feel for, and the area that they need."""
    sense, start = robot.memory(FeltSpace), robot.locomotion.committed
    moves: list[Move] = []
    for move in islice(robot.locomotion.plan(target, sense.stride), MOST_STEPS):
        if moves and math.dist(move.pose[:2], start[:2]) > min(HORIZON * sense.stride, 1.05 * horizon):
            break
        moves.append(move)
    return moves, SweptArea(sense.envelope, sense.fresh, robot.pose, [move.pose for move in moves])


async def _feel_for(robot: Robot, swept: SweptArea, lifted: bool, heedful: bool) -> None:
    for behind in (False, True):
        for attempt in sweeps_while_news(robot):
            if heedful and attempt:
                return
            count = swept.clear_steps(lifted)
            points = swept.unfelt(count)
            if behind:
                if (inside_frame(swept.unfelt(min(count, 1)), robot.pose).real > 0).any():
                    return
                points = points[inside_frame(points, robot.pose).real < 0]
            elif lifted and not attempt:
                points = np.concatenate((points, swept.unfelt_by_arms(count)))
            if not points.size or not await sweep_over(robot, points, behind):
                break


def _refusal(swept: SweptArea, clear: bool) -> str:
    obstacle = swept.obstacle()
    if obstacle is not None and not clear:
        return f"something at ({obstacle.real:z.2f}, {obstacle.imag:z.2f}) is in the way"
    point = swept.unfelt(1).mean()
    return f"the arms cannot feel the space at ({point.real:z.2f}, {point.imag:z.2f}), which the body needs"
