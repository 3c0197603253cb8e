"""Walking along a wall, and knowing when it has led all the way round."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feelway.motion.geometry import wrap
from feelway.motion.touch.boundary import roll, roomiest, seat
from feelway.motion.touch.costmap import SLACK
from feelway.skills import Length, Positive, Robot, Side, SkillFailed, skill
from feelway.skills.condition import as_condition
from feelway.skills.feeling.felt_map import FeltMap
from feelway.skills.navigation.wall_feelers import Feeler, ready_feeler
from feelway.skills.skill import using_if_any

#: A lap has closed when the robot is this near to where it was a whole turn and this far ago, in metres.
CLOSED, SHORTEST = 0.3, 0.8
#: Each dead end widens the gaps that are passed by, by this much, until the robot has got on.
WIDENING, DEAD_ENDS = 0.06, 5


@dataclass(frozen=True)
class Loop:
    """A lap that has closed.

    Attributes:
        length: How far the robot walked.
        inside: True if it went round the inside of a room, and False if round an obstacle.
    """

    length: Length
    inside: bool


class Lap:
    """The wall that is being followed, on the map. It lasts while each call starts where the last ended."""

    def __init__(self, robot: Robot) -> None:
        self._felt = robot.memory(FeltMap)
        self.begin(Side.RIGHT, None)

    def begin(self, side: Side, pivot: complex | None) -> None:
        self.side, self.pivot, self.pose = side, pivot, self._felt.pose
        #: The place, the distance walked and the angle turned, at each move.
        self.history: list[tuple[complex, float, float]] = []
        self.walked = self.turned = 0.0
        self.closed = False
        self.dead_ends: list[float] = []

    def catch_up(self) -> None:
        pose = self._felt.pose
        self.walked += math.dist(pose[:2], self.pose[:2])
        self.turned += wrap(pose.heading - self.pose.heading)
        self.pose = pose
        self.dead_ends = [each for each in self.dead_ends if self.walked - each < 4 * SHORTEST]
        self.history.append((complex(*pose.position), self.walked, self.turned))


@using_if_any("cane")
@skill(uses=("locomotion", "arms"))
async def follow_wall(
    robot: Robot,
    distance: Annotated[Length, Positive] = 1.0,
    side: Side = Side.RIGHT,
    clearance: Annotated[Length, Positive] = 0.5,
    hand_on: bool = True,
) -> None:
    """Walk along the nearest wall, round its inside and outside corners, feeling ahead before every stride.

    It turns into every opening that the robot fits. A call that starts where the last one ended goes on along
    the same wall, so a tree can check conditions between short calls. It fails if no wall is within reach.
    With a cane it follows what that meets at any height, and the edge of a drop, and keeps no hand on.

    Args:
        distance: How far to walk, at least.
        side: On which side to keep the wall.
        clearance: From the wall to the body's centre, where there is room.
        hand_on: Whether to keep a hand pressed to the wall on straight stretches. It is slower, and misses no
            recess.
    """
    feeler, lap = await ready_feeler(robot), robot.memory(Lap)
    felt, turned_round = feeler.map, lap.side is not side
    moved = math.dist(lap.pose[:2], felt.pose[:2]) > feeler.run_on
    if lap.pivot is None or moved or (turned_round and lap.walked):
        lap.begin(side, await _nearest_wall(feeler, side))
    elif lap.closed or turned_round:
        lap.begin(side, lap.pivot)
    until = lap.walked + distance
    while lap.walked < until:
        assert lap.pivot is not None
        await feeler.feel_ahead(side)
        radius = (feeler.width + WIDENING * len(lap.dead_ends)) / 2
        here, touches = complex(*felt.pose.position), felt.grid.touches
        ahead = roll(seat(lap.pivot, touches, radius, here), touches, side, radius, here, feeler.lead)[-1]
        lap.pivot = ahead.pivot
        try:
            await feeler.advance(
                roomiest(ahead, feeler.surfaces(), radius, clearance), side if hand_on else None
            )
        except SkillFailed:
            if len(lap.dead_ends) == DEAD_ENDS:
                raise
            lap.dead_ends.append(lap.walked)
            await feeler.back_off()
        lap.catch_up()


@as_condition
@skill(saves="loop")
async def loop_closed(robot: Robot) -> Loop:
    """Succeed if `follow_wall` has come all the way round, to where it has been before."""
    lap = robot.memory(Lap)
    here = complex(*lap.pose.position)
    for place, walked, turned in lap.history:
        if (
            abs(place - here) < CLOSED
            and abs(lap.turned - turned) > 1.75 * math.pi
            and lap.walked - walked > SHORTEST
        ):
            lap.closed = True
            return Loop(lap.walked - walked, (lap.turned - turned) * lap.side.sign < 0)
    raise SkillFailed(f"{lap.walked:.1f} m of wall have not led all the way round")


async def _nearest_wall(feeler: Feeler, side: Side) -> complex:
    """The nearest touch, with a liking for those ahead or on the proper side."""
    if not (np.abs(feeler.seen()) < feeler.within).any():
        await feeler.feel_around()
    seen, half = feeler.seen(), (feeler.width - SLACK) / 2
    if not (np.abs(seen) < feeler.within).any():
        raise SkillFailed("there is no wall within reach to follow")
    wrong = (seen.imag * side.sign < -half) | (seen.real < -half)
    return complex(feeler.touches()[np.argmin(np.abs(seen) + feeler.lead * wrong)])
