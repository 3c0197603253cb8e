"""Steps 2 and 3 of groping: sliding the hand along a wall, and fitting a line to its track."""

import math
from typing import Annotated

import numpy as np

from feelway.motion.distances import as_complex, as_pairs
from feelway.motion.geometry import Array, rotate
from feelway.motion.line_fit import fit_line, longest_straight
from feelway.robots.arm import Arm, Posture
from feelway.skills import Force, Length, Positive, Robot, SkillFailed, Touch, skill
from feelway.skills.feeling.sense import Sense
from feelway.skills.feeling.sweeping import ready_to_walk
from feelway.skills.feeling.treading import at_rest
from feelway.skills.groping.wall import Wall

#: A track is straight if it bends by less than this from its chord, in metres.
FLAT_WITHIN = 0.005
#: The shares of the stroke that must be straight: to be content, and to name a wall at all.
ENOUGH, LEAST = 0.7, 0.35
#: The hand backs off this far to let go, and pushes this far past a touch to find it again.
CLEAR = 0.02
#: One point of the hand's track goes on the felt map in this many metres.
MAP_SPACING = 0.05


@skill(uses="arm", saves="wall")
async def grope(
    robot: Robot,
    contact: Touch,
    stroke: Annotated[Length, Positive] = 0.2,
    press: Annotated[Force, Positive] = 3.0,
) -> Wall:
    """Slide the hand along the surface that it touches, and fit a wall to its track.

    If it meets a corner, runs off an edge or runs out of reach, it slides the other way too and keeps the
    longest straight piece. It fails on a surface with none, such as a pillar.

    Args:
        contact: Where the hand met the surface.
        stroke: How far to slide.
        press: How hard to press.
    """
    sense, arm = await at_rest(robot), robot.arm(contact.side)
    along = _roomier_way(robot, arm, contact)
    pieces = []
    for way in (along, -along):
        if not await _touch_again(robot, arm, contact):
            break
        slid = await arm.slide(stroke * way, press)
        sense.note_stroke(slid)
        if len(track := slid.hands[slid.forces > press / 2]) > 2:
            pieces.append(longest_straight(_smoothed(track), FLAT_WITHIN))
        await _let_go(robot, arm)
        if pieces and _length(pieces[-1]) >= ENOUGH * stroke:
            break
    await ready_to_walk(robot)
    if not pieces:
        raise SkillFailed(f"the {arm.side} hand lost the surface at once, and did not find it again")
    if len(pieces) > 1 and fit_line(np.vstack(pieces)).residual < FLAT_WITHIN / 4:
        pieces = [np.vstack((pieces[0][::-1], pieces[1]))]
    track = max(pieces, key=_length)
    if _length(track) < LEAST * stroke:
        raise SkillFailed(
            f"the surface is not flat: no more than {_length(track) * 100:.0f} cm of it is straight"
        )
    # The ends of a piece run a little way round the corners that bound it.
    line = fit_line(robot.pose.to_inner(track[len(track) // 10 : len(track) - len(track) // 10]))
    radius = arm.description.radius
    wall = Wall(line.distance + radius, line.bearing, robot.pose, arm.side, _length(track), line.residual)
    _note_wall(robot, wall, track)
    return wall


def _roomier_way(robot: Robot, arm: Arm, contact: Touch) -> Array:
    """The direction along the surface, in the body's frame, in which the hand can go further."""
    normal = rotate(contact.normal, -robot.pose.heading)
    hand, along = _hand_on(robot, arm, contact), np.array((-normal[1], normal[0]))
    distances = np.arange(1, 40)[:, None] * 0.01

    def room(way: Array) -> int:
        angles, reached = arm.geometry.solve(hand + distances * way)
        elbows_clear = (arm.geometry.points(angles)[:, 1] - hand) @ normal > 0.005
        return int(np.logical_and.accumulate(reached & elbows_clear).sum())

    return max((along, -along), key=room)


async def _touch_again(robot: Robot, arm: Arm, contact: Touch) -> bool:
    """Put the hand on the surface, unless it is there."""
    sense, hand = robot.memory(Sense), _hand_on(robot, arm, contact)
    if (touch := arm.touch) and touch.link == "hand" and math.dist(arm.hand, hand) < CLEAR:
        return True
    if arm.posture is not Posture.FRONT:
        sense.note_stroke(await arm.lift())
    path = hand + rotate(contact.normal, -robot.pose.heading) * np.linspace(CLEAR, -CLEAR, 9)[:, None]
    if not len(path := path[arm.geometry.reaches(path)]):
        raise SkillFailed(f"the {arm.side} hand can no longer reach the contact")
    sense.note_stroke(await arm.move(path))
    return (touch := arm.touch) is not None and touch.link == "hand"


async def _let_go(robot: Robot, arm: Arm) -> None:
    """Draw the hand towards the shoulder, which takes it off any wall that it can reach."""
    inwards = np.subtract(arm.geometry.shoulder, arm.hand)
    path = arm.hand + inwards / np.hypot(*inwards) * np.linspace(0, 2 * CLEAR, 5)[1:, None]
    if len(path := path[arm.geometry.reaches(path)]):
        robot.memory(Sense).note_stroke(await arm.move(path))


def _note_wall(robot: Robot, wall: Wall, track: Array) -> None:
    first, last = sorted(wall.frame.to_inner(track[[0, -1]])[:, 0])
    places = [
        wall.pose(along, 0.0) for along in np.linspace(first, last, 2 + int((last - first) / MAP_SPACING))
    ]
    normal = wall.frame._replace(x=0, y=0).moved(left=-wall.side.sign).position
    for place in places:
        robot.memory(Sense).note_touch(Touch(wall.side, "hand", place.position, normal, 0.0))
    robot.draw("wall", lines=[[wall.pose(along, 0.0).position for along in (first - 0.5, last + 1.5)]])


def _hand_on(robot: Robot, arm: Arm, contact: Touch) -> Array:
    return robot.pose.to_inner(np.add(contact.point, np.multiply(contact.normal, arm.description.radius)))


def _smoothed(track: Array) -> Array:
    """Noise in single samples must not pass for a corner."""
    count = min(9, len(track) - 1)
    return as_pairs(np.convolve(as_complex(track), np.full(count, 1 / count), "valid"))


def _length(piece: Array) -> float:
    return math.dist(piece[0], piece[-1])
