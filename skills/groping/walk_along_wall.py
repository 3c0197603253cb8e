"""The last step of groping."""

import math
from contextlib import suppress
from typing import Annotated

import numpy as np

from feelway.motion.distances import Planar
from feelway.skills import Length, Positive, Robot, SkillFailed, skill
from feelway.skills.condition import as_condition
from feelway.skills.feeling.felt_space import FeltSpace
from feelway.skills.feeling.guarded_walk import Blocked, at_rest, go
from feelway.skills.groping.grope import ENOUGH, STROKE
from feelway.skills.groping.wall import Wall
from feelway.skills.groping.wall_track import APART, BEYOND, LastWall, WallTrack

# All in metres.
#: The hand slides only ahead of the body, so the last grope is made this far before the end.
LEAD = 0.13
#: The robot ends abreast of what it has groped, if that is no further than this from its goal.
NEAR_ENOUGH = 0.2
#: To end with nothing nearer than the wall, it goes back from a corner, or on past one, by up to these.
BACK, ON = 0.35, 1.5
#: It walks past a gap of up to this, such as a doorway.
WIDEST_GAP = 1.5
#: It goes in by these distances, before it says that the wall is not there.
NEARER = 0.0, 0.12
#: A post or a box has no face longer than the first of these, and is within the second from end to end.
FACE, WHOLE = 0.3, 0.45
#: Touches that stand out by more than this from their chord have gone round a corner.
BULGE = 0.06
#: This near to the clearance it has not left it.
KEPT = 0.06


@skill(uses=("locomotion", "arms"))
async def walk_along_wall(
    robot: Robot, wall: Wall, distance: Length = 1.0, clearance: Annotated[Length, Positive] | None = None
) -> None:
    """Walk parallel to a groped wall, feeling ahead and for the wall before every step.

    It follows a curve and passes a doorway. It fails if something is in the way, or if there is no wall
    beside it at the end. A flat wall that is out of the hand's reach is taken on trust.

    Args:
        wall: From `grope`.
        distance: Where to stop, along the wall from the place at which it was groped. So after a failure
            and a side-step, the same call finishes the same walk.
        clearance: The distance from the wall to end at, having felt it there. After side-steps the robot
            goes on until it can come back to that, unless they took it round something that stands apart
            from a flat wall.
    """
    await at_rest(robot)
    track = robot.memory(LastWall).track_of(wall)
    trusted = not (track.curved or track.lost)
    track.lost, out = "", track.locate(robot.pose)[1]
    if clearance is None:
        backwards = distance < track.locate(robot.pose)[0] - KEPT
        if trusted and (backwards or not track.in_reach(out)):
            await go(robot, track.pose(distance, out))
        else:
            await _follow(robot, track, distance, out)
        return
    if abs(out - clearance) > KEPT:
        await _walk_on(robot, track, distance, out)
        if _stood_apart(track, distance, out):
            return
        await _come_back(robot, track, clearance)
        distance, out = track.locate(robot.pose)[0] + LEAD, clearance
    await _follow(robot, track, distance, out, ON)
    if track.clear_from > distance + ON:
        raise Blocked(f"for {ON:g} m beyond the goal, something was felt that stands out from the wall")
    if back := await track.too_far():
        end = track.locate(robot.pose)[0] - min(back, BACK)
        if end < track.clear_from - KEPT:
            raise Blocked("corners were felt ahead and behind, too close together to leave the clearance")
        await go(robot, track.pose(end, out))


@as_condition
@skill(uses="arms")
async def wall_goes_on(robot: Robot, wall: Wall | None = None) -> None:
    """Succeed unless the last `walk_along_wall` failed for want of a wall, which no side-step can mend.

    Args:
        wall: From `grope`. With it, a hand also feels whether what is in the way is joined to the wall.
    """
    last = robot.memory(LastWall)
    if last.track and last.track.lost:
        raise SkillFailed(last.track.lost)
    if wall:
        await at_rest(robot)
        await last.track_of(wall).feel_between()


async def _follow(robot: Robot, track: WallTrack, asked: float, out: float, on: float = 0.0) -> None:
    """Check a flat wall by one touch a stride, and grope any other, stride by stride.

    It may go `on` this much further than it is asked, to be clear of a corner that it has passed.
    """

    def goal() -> float:
        return min(max(asked, track.clear_from), asked + on)

    async def in_doubt() -> bool:
        return not await track.check(goal())

    # Nearer than this, the elbow would meet the wall before the hand did.
    lane, found = max(out, track.sliding[0]), True
    while True:
        if track.flat and track.in_reach(out) and track.locate(robot.pose)[0] < goal() + KEPT:
            await go(robot, track.pose(goal(), out), until=in_doubt)
            if track.flat:
                return
        here = track.locate(robot.pose)[0]
        found_before, found = found, track.in_reach(lane) and await track.grope()
        # A convex wall may only have curved out of reach.
        just_lost = found_before and track.in_reach(lane) and track.clear_from < here
        if not found and (just_lost or abs(goal() - LEAD - here) < KEPT):
            found = await _grope_from_nearer(robot, track, lane)
        last = abs(goal() - LEAD - here) < KEPT
        first, end = track.felt
        abreast = min(max(goal(), first + BEYOND / 4), end - BEYOND) if track.flat else (first + end) / 2
        if found and abs(abreast - goal()) < (NEAR_ENOUGH if last else KEPT):
            await go(robot, track.pose(abreast, out))
            return
        if last or (track.in_reach(lane) and here - track.felt[1] > WIDEST_GAP):
            raise track.give_up()
        await _stride(robot, track, goal() - LEAD, out if track.flat else lane)


def _stood_apart(track: WallTrack, distance: float, out: float) -> bool:
    """Whether the robot has gone round something in front of a flat wall, and not round a part of it."""
    passed = track.obstacles()
    passed = passed[(passed.imag < out) & (passed.real > 0) & (passed.real < distance + BEYOND)]
    sure = track.unbroken and max(track.wall.length, track.felt[1]) >= ENOUGH * STROKE
    return bool(sure and passed.size and passed.imag.min() > APART and not _may_go_on(passed))


def _may_go_on(touches: Planar) -> bool:
    """Whether these could be on an open door or another wall, which joins this one out of reach."""
    spans = touches - touches[:, None]
    first, last = np.unravel_index(np.abs(spans).argmax(), spans.shape)
    length = abs(spans[first, last])
    return bool(
        length > FACE
        and (length > WHOLE or np.abs((spans[first] / spans[first, last]).imag).max() * length < BULGE)
    )


async def _stride(robot: Robot, track: WallTrack, goal: float, out: float) -> None:
    """Go as far towards a place along the wall as one sweep feels."""
    here = track.locate(robot.pose)[0]
    most = track.along_for(2 * robot.memory(FeltSpace).stride, out)
    strides = max(1, math.ceil(abs(goal - here) / most - 0.1))
    await go(robot, track.pose(here + (goal - here) / strides, out))


async def _walk_on(robot: Robot, track: WallTrack, goal: float, out: float) -> None:
    """Go on to a place along the wall, without feeling for it."""
    while not track.flat and goal - track.locate(robot.pose)[0] > KEPT:
        await _stride(robot, track, goal, out)
    await go(robot, track.pose(max(goal, track.locate(robot.pose)[0]), out), until=track.feel_past)


async def _grope_from_nearer(robot: Robot, track: WallTrack, out: float) -> bool:
    here, start = track.locate(robot.pose)[0], min(out, track.sliding[1])
    for nearer in NEARER[start == out :]:
        with suppress(Blocked):
            await go(robot, track.pose(here, start - nearer))
        if await track.grope():
            return True
    return False


async def _come_back(robot: Robot, track: WallTrack, clearance: float) -> None:
    """Go on past what stands in the way of the clearance, and slant back to it."""
    first = track.locate(robot.pose)[0]
    sense = robot.memory(FeltSpace)
    envelope, stride = sense.envelope, 2 * sense.stride
    while True:
        here, out = track.locate(robot.pose)
        if here - first > WIDEST_GAP:
            raise Blocked(f"for {WIDEST_GAP:g} m there was no room {clearance:g} m from the wall")
        beside = track.obstacles()
        beside = beside[(beside.imag < out) & (abs(beside.real - here) < 2 * envelope.front)]
        if not (beside.real > here - envelope.half_length).any():
            with suppress(Blocked):
                return await go(robot, track.pose(here + max(stride, out - clearance), clearance))
        here, out = track.locate(robot.pose)
        await _stride(robot, track, here + stride, out)
