"""What the robot learns of a groped wall as it walks along it."""

import cmath
import math

import numpy as np

from feelway.motion.arc_fit import Arc
from feelway.motion.distances import Planar, as_complex, as_pairs, inside_frame
from feelway.motion.geometry import Array, wrap
from feelway.motion.touch.envelope import GRAIN
from feelway.motion.touch.sweeps import Fan
from feelway.robots.parts.arm import Posture
from feelway.skills import Point, Pose, Robot, SkillFailed, Touch
from feelway.skills.feeling.feel import LANE
from feelway.skills.feeling.felt_space import FeltSpace
from feelway.skills.feeling.guarded_walk import Blocked
from feelway.skills.feeling.sweeping import ready_to_walk, sweep
from feelway.skills.groping.grope import STROKE, feel_face
from feelway.skills.groping.wall import Wall

#: A touch is on the wall within this of the last one's offset, and within that of the line, in metres.
STEP, DRIFT = 0.012, 0.035
#: Two touches further apart than this, in metres, could have a doorway between them.
SPACING = 0.55
#: The hand is put on the wall these shares of the arm's length ahead of the shoulder.
LEADS = 0.6, 0.4, 0.22
#: It looks for the wall from this far before where it should be, and to this far beyond, in metres.
BEFORE, PAST = 0.07, 0.2
#: What faces further than this from the way that the wall should is something else.
ASKEW = math.radians(35)
#: Between two gropes a flat wall seems to turn by less than this.
STRAIGHT = math.radians(2)
#: A turn between two gropes is taken to go on with a curvature of at most this, in 1/m.
SHARPEST = 1.0
#: The shares of an arm's length, out from the shoulder, at which it can slide on a wall, and touch one.
SLIDES, TOUCHES = (0.55, 0.75), 0.88
#: A door's frame stands out by up to this, in metres.
FRAME = 0.03
#: The wall is felt to this far beyond the walk's end, where it could have begun to turn, in metres.
BEYOND = 0.15
#: What was touched only further than this from the wall is no part of it, in metres.
APART = 0.3
_WIDE, _AHEAD = Fan(math.inf, True, math.radians(85)), Fan(math.inf, True, LANE)


class WallTrack:
    """The arc that the wall was last felt to follow. `along` is measured on it from where it was groped.

    Attributes:
        flat: Whether it is straight as far as it has been felt, so that one touch a stride can check it.
        unbroken: Whether nothing but one straight wall has been felt on its line.
        felt: From where and to where, along it, the hand last followed it.
        clear_from: From where on nothing that the robot has passed is nearer to it than the wall is.
        lost: What the hand found instead, once the wall has been given up.
        sliding: The least and the greatest distance from the wall at which a hand can slide on it.
    """

    def __init__(self, robot: Robot, wall: Wall) -> None:
        self._robot, self._sense, self.wall = robot, robot.memory(FeltSpace), wall
        self._arm, self._outwards = robot.arm(wall.side), -wall.side.sign
        self._arc, self._origin = Arc(wall.frame, wall.side.sign * wall.curvature), 0.0
        arm = self._arm.geometry
        near, far, self._touching = (
            abs(arm.shoulder.y) + arm.radius + share * arm.length for share in (*SLIDES, TOUCHES)
        )
        self.sliding = near, far
        self.flat, self.lost = not wall.curvature, ""
        self.felt, self.clear_from = (0.0, 0.0), -math.inf
        self._offset, self._groped_at, self._instead = 0.0, arm.length / 2, ""
        self._swept_from: Pose | None = None
        self.unbroken = self.flat

    def locate(self, place: Pose | Point) -> tuple[float, float]:
        """How far a place is along the wall, and how far out from it."""
        located = complex(self._located(np.array([complex(place.x, place.y)]))[0])
        return located.real, located.imag

    def pose(self, along: float, out: float) -> Pose:
        """The pose at these coordinates, parallel to the wall."""
        return self._arc.at(along - self._origin, self._outwards * out)

    def along_for(self, walked: float, out: float) -> float:
        """How much of the wall the body passes in a walk of this length. Round a curve the two differ."""
        if (share := 1 - self._arc.curvature * self._outwards * out) < 0.1:
            radius = 1 / abs(self._arc.curvature)
            raise Blocked(
                f"the wall curves with a radius of {radius:.2f} m, and {out:.2f} m is too far from it"
            )
        return walked / max(share, 0.8)

    @property
    def curved(self) -> bool:
        """Whether it curved where it was last felt."""
        return bool(self._arc.curvature)

    def in_reach(self, out: float) -> bool:
        """Whether a hand can touch the wall from this far out."""
        return out < self._touching

    def obstacles(self) -> Planar:
        """What has been touched in front of the wall: how far along, as the real part, and how far out."""
        touches = self._located(inside_frame(self._sense.map.touches, self._sense.drift.frame))
        return touches[touches.imag > 2 * DRIFT]

    async def check(self, goal: float) -> bool:
        """Sweep the way ahead, and on to a flat wall. It is no longer `flat` unless it is where it was."""
        here, out = self.locate(self._robot.pose)
        arm, side = self._arm.geometry, self.wall.side
        aside = out - abs(arm.shoulder.y) - arm.radius
        lead = arm.shoulder.x + math.sqrt(max(arm.length**2 - aside**2, 0.0))
        arrived = goal - here < GRAIN
        needed = here + min(0.7 * lead, BEYOND if arrived else goal - here)
        # Far from the end, every other stride is often enough.
        if self._felt_to(needed if goal - here < 2 * lead else here + GRAIN):
            return True
        await sweep(self._robot, {side: _WIDE} if arrived else {side: _WIDE, side.other: _AHEAD})
        self._swept_from = self._robot.pose
        if not self._felt_to(needed):
            # What stands in the way keeps the hand from the wall, and says nothing of it.
            self.flat = not arrived and self.felt[1] > here and bool(self._obstacles_ahead().size)
        return self.flat

    async def grope(self) -> bool:
        """Slide the hand on the wall ahead, and follow on from what it feels. False if there is none."""
        here = self.locate(self._robot.pose)[0]
        arm, self._instead = self._arm.geometry, ""
        for lead in LEADS:
            along = here + self.along_for(arm.shoulder.x + lead * arm.length, abs(arm.shoulder.y))
            if contact := await self._touch(along):
                try:
                    face, middle = await feel_face(self._robot, contact)
                except SkillFailed as failure:
                    self._instead = self._instead or f"at {_place(contact.point)} {failure}"
                else:
                    if self._follow(face, middle):
                        return True
        self.flat = self.unbroken = False
        if (passing := self._obstacles_ahead(behind=STROKE)).size:
            self.clear_from = max(self.clear_from, passing.real.max() + 2 * STROKE)
        return False

    async def too_far(self) -> float:
        """Sweep for a corner ahead. This is how far back the robot must go, for the wall to be nearer."""
        if self._swept_from != self._robot.pose:
            await sweep(self._robot, {self.wall.side: _WIDE})
        touches = self._sense.touches()
        normals = inside_frame(self._sense.fresh.normals, (0.0, 0.0, self._robot.pose.heading))
        across = (touches.real > 0) & (touches.imag * self._outwards < FRAME) & (normals.real < -0.5)
        # The side of a door's frame faces the robot as the next wall does.
        across &= self._located(self._sense.fresh.touches).imag > FRAME + STEP
        touches, normals = touches[across], normals[across]
        shortfalls = self.locate(self._robot.pose)[1] + FRAME + (touches * normals.conjugate()).real
        return float((shortfalls / -normals.real).max(initial=0.0))

    async def feel_between(self) -> None:
        """Reach ahead close beside the wall, to meet what is in the way if that is joined to it."""
        here, out = self.locate(self._robot.pose)
        if self.unbroken and self.in_reach(out) and (self._obstacles_ahead().imag > APART).all():
            ahead = here + self._arm.geometry.length * np.linspace(0.5, 1.0, 13)
            places = [complex(*self.pose(along, APART / 2).position) for along in ahead.tolist()]
            await self._withdraw(await self._reach(np.array(places)))

    async def feel_past(self) -> bool:
        """Sweep behind what the robot is passing, to learn how far it goes on. This never ends a walk."""
        here, out = self.locate(self._robot.pose)
        beside = self.obstacles()
        last = beside[beside.imag < out].real.max(initial=-math.inf)
        if self.unbroken and abs(last - here) < self._arm.geometry.length / 3:
            await sweep(self._robot, {self.wall.side: _WIDE, self.wall.side.other: _AHEAD})
        return False

    def give_up(self) -> SkillFailed:
        """The failure that says where the wall was last felt, and what has been felt since."""
        last, pose = self.pose(self.felt[1], 0.0), self._robot.pose
        instead = self._instead or f"beside {_place(pose)} the {self.wall.side} hand felt nothing"
        self.lost = f"the wall does not go on: it was last felt at {_place(last)}, and {instead}"
        return SkillFailed(self.lost)

    def _located(self, points: Planar) -> Planar:
        located = self._arc.locate(points)
        return self._origin + located.real + 1j * self._outwards * located.imag

    def _felt_to(self, needed: float) -> bool:
        """Go on from touch to touch, for as long as they are near to each other and keep to the line."""
        fresh = self._sense.fresh
        # An edge has no normal, and the end of a wall has one that points along it.
        facing = (fresh.normals * self._normal(needed).conjugate()).real > math.cos(ASKEW)
        first, last = self.felt
        for touch in np.sort(self._located(fresh.touches[facing])).tolist():
            if last < touch.real < last + SPACING and abs(touch.imag) < DRIFT:
                if abs(touch.imag - self._offset) > STEP * max(1.0, 3 * (touch.real - last)):
                    break
                last, self._offset = touch.real, touch.imag
        self.felt = first, last
        return last >= needed

    def _normal(self, along: float) -> complex:
        return cmath.rect(self._outwards, self.pose(along, 0.0).heading + math.pi / 2)

    def _obstacles_ahead(self, behind: float = 0.0) -> Planar:
        (here, out), obstacles = self.locate(self._robot.pose), self.obstacles()
        ahead = obstacles.real - here
        return obstacles[(ahead > -behind) & (ahead < SPACING) & (obstacles.imag < out)]

    async def _reach(self, places: Planar) -> Array:
        """Send the hand from its tuck through as many of these places in a row as it can reach.

        It gives the path that the hand was sent along, which is empty if there was none.
        """
        arm, side = self._arm, self.wall.side
        if arm.posture is not Posture.FRONT and self._sense.room_to_lift(side, behind=False):
            self._sense.note_stroke(await arm.lift())
        path = as_pairs(inside_frame(places, self._robot.pose))
        reached = arm.geometry.reaches(path) & (arm.posture is Posture.FRONT)
        path = path[reached & np.logical_and.accumulate(reached | ~np.logical_or.accumulate(reached))]
        if not len(path) or (approach := self._sense.sweeper(side).way_to(path[0])) is None:
            return path[:0]
        path = np.vstack((approach, path))
        self._sense.note_stroke(await arm.move(path))
        return path

    async def _withdraw(self, path: Array) -> None:
        """Bring the hand back the way it went. By another, the forearm could catch on what it passed."""
        if len(path) and (passed := int(np.abs(as_complex(path) - complex(*self._arm.hand)).argmin())):
            self._sense.note_stroke(await self._arm.move(path[passed - 1 :: -1]))
        await ready_to_walk(self._robot)

    async def _touch(self, along: float) -> Touch | None:
        """Put the hand on the wall about here, and leave it there. What faces another way is no wall."""
        normal, hand = self._normal(along), self.pose(along, self._arm.description.radius)
        path = await self._reach(complex(hand.x, hand.y) + normal * np.linspace(BEFORE, -PAST, 28))
        if touch := self._arm.touch:
            if touch.link == "hand" and (complex(*touch.normal) / normal).real > math.cos(ASKEW):
                return touch
            self._instead = self._instead or str(touch)
        await self._withdraw(path)
        return None

    def _follow(self, face: Wall, middle: Pose) -> bool:
        """Go on from a face that the hand has slid on, unless it faces another way."""
        along, out = self.locate(middle)
        turn = wrap(middle.heading - self.pose(along, 0.0).heading)
        if abs(turn) > ASKEW:
            self._instead = f"at {_place(middle)} the surface is turned by {abs(math.degrees(turn)):.0f}°"
            return False
        curvature, between = face.side.sign * face.curvature, along - self._groped_at
        turned = wrap(middle.heading - self.pose(self._groped_at, 0.0).heading)
        # One stroke is too short to tell a gentle curve, or one made of flat panels. Two can.
        if not curvature and between > STROKE / 2 and abs(turned) > STRAIGHT:
            curvature = min(max(turned / between, -SHARPEST), SHARPEST)
        self._note_passed(along - face.length / 2, -out, self._outwards * turn)
        self._arc, self._origin, self._groped_at = Arc(middle, curvature), along, along
        self.felt, self._offset = (along - face.length / 2, along + face.length / 2), 0.0
        self.flat = not curvature
        self.unbroken &= self.flat and abs(out) < 2 * DRIFT
        self._robot.draw("wall", lines=[[self.pose(each, 0.0).position for each in self.felt]], add=True)
        return True

    def _note_passed(self, first: float, set_back: float, inwards: float) -> None:
        """The wall is found again from `first` on, set back or turned inwards, so perhaps by a corner."""
        if first - self.felt[1] > SPACING:
            passed = self.obstacles()
            passed = passed[(passed.real > self.felt[1] - STROKE) & (passed.real < first)]
            set_back = max(set_back, passed.imag.max(initial=0.0 if self.unbroken else FRAME))
        out = self.locate(self._robot.pose)[1]
        if set_back > STEP:
            self.clear_from = first + math.sqrt(out**2 - max(out - set_back, 0.0) ** 2)
        elif inwards > ASKEW / 3:
            self.clear_from = first + out * math.tan(inwards / 2)


class LastWall:
    """The track of the wall that the robot last walked along, as `robot.memory(LastWall)`."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.track: WallTrack | None = None

    def track_of(self, wall: Wall) -> WallTrack:
        if self.track is None or self.track.wall != wall:
            self.track = WallTrack(self._robot, wall)
        return self.track


def _place(place: Pose | Point) -> str:
    return f"({place.x:z.2f}, {place.y:z.2f})"
