"""What a robot knows by the touch of its arms. Skills share one, as `robot.memory(FeltSpace)`."""

import cmath
import math
from functools import lru_cache

import numpy as np

from feelway.motion.distances import Planar, as_complex, greatest_moves, inside_frame, outside_frame
from feelway.motion.geometry import Mask, Pose, Side, wrap
from feelway.motion.touch.envelope import GRAIN, LIMB_MARGIN, Envelope, along_links, lattice
from feelway.motion.touch.local_map import FreshSpace
from feelway.motion.touch.sweeps import Sweeper
from feelway.motion.touch.swept_area import NEGLIGIBLE
from feelway.motion.touch.touch_grid import TouchGrid
from feelway.robots.parts.arm import Stroke, Touch
from feelway.robots.parts.bumper import Bump
from feelway.robots.parts.catalogue import LOCOMOTION
from feelway.robots.robot import Robot
from feelway.skills import SkillFailed
from feelway.skills.feeling.felt_map import FeltMap, PoseEstimator

#: Two steps of this length fit into what one sweep feels beyond the tucked arms, in metres.
STRIDE = 0.125
#: What has been felt also ages as if a radian of turning, and a second, were this many metres of walking.
AGE_PER_RADIAN, AGE_PER_SECOND = 0.1, 0.003
#: A touch on the map is taken back once the space this far round it has been felt to be free.
DISPROVED_WITHIN = 0.05 * np.exp(1j * np.arange(8) * math.tau / 8)
#: What the legs bump into is taken to go on this far to each side, in metres.
BUMP_SPREAD = np.array((-0.08, 0.0, 0.08))
#: An arm that feels late cannot stop the walk in time. So tucked, it counts as thicker: by this many metres
#: for each second of its delay, and at most by that many.
BERTH, WIDEST_BERTH = 0.6, 0.025

_sweeper = lru_cache(maxsize=32)(Sweeper)


class FeltSpace:
    """Keeps every stroke and touch twice: in `fresh` for the safety of the next steps, and on the `map`.

    `fresh` is in the odometry frame. The map's frame is that, less the drift that has been found.
    """

    def __init__(self, robot: Robot) -> None:
        description = robot.description
        if not (description.body and description.offers(LOCOMOTION) and len(description.arms) == len(Side)):
            raise SkillFailed(
                f"the robot '{description.name}' needs two arms, and legs or a base, to feel its way"
            )
        self._robot = robot
        self._torso = description.body.depth / 2, description.body.width / 2
        self._sweepers: dict[tuple[Side, bool], Sweeper] = {}
        tucks = {side: self.sweeper(side).tucked for side in Side}
        reach = min(arm.shoulder[0] + arm.upper_arm + arm.forearm for arm in description.arms.values())
        knees = max((each.front for each in robot.locomotion.extents(STRIDE)), default=-math.inf)
        #: Shorter than STRIDE if two such steps would take the knees beyond what a sweep feels.
        self.stride = min(max((reach - knees - LIMB_MARGIN) / 2, STRIDE / 2), STRIDE)
        half_length = max(self._torso[0], robot.locomotion.overhang(self.stride))
        rounding = description.body.radius or 0.0
        extents = robot.locomotion.extents(self.stride)
        self._berth = min(BERTH * max(arm.delay for arm in description.arms.values()), WIDEST_BERTH)
        radius = description.arms[Side.RIGHT].radius + self._berth
        self.envelope = Envelope(half_length, self._torso[1], tucks, radius, rounding, extents)
        inside = lattice(self._torso[0] - GRAIN / 2, self._torso[1] - GRAIN / 2)
        self._torso_points = inside[self.envelope.body_clearance(inside) < 0]
        self._felt = felt = robot.memory(FeltMap)
        self.fresh, self.on_map = FreshSpace(), felt.on_map
        self.sideways = robot.locomotion.sideways
        #: Counts the touches that were news.
        self.discoveries = 0
        self._bumps: Planar = np.empty(0, complex)
        self._pose, self._time = robot.pose, robot.time
        self._note_free(outside_frame(self._torso_points, self._pose))

    @property
    def pose(self) -> Pose:
        """The body's pose on the map."""
        return self._felt.pose

    @property
    def map(self) -> TouchGrid:
        return self._felt.grid

    @property
    def drift(self) -> PoseEstimator:
        return self._felt.drift

    def sweeper(self, side: Side, behind: bool = False) -> Sweeper:
        if (side, behind) not in self._sweepers:
            description, limb = self._robot.description, self._robot.arm(side)
            arm = limb.geometry_behind if behind else description.planar_arm(side)
            tuck = limb.backmost[1:] if behind else limb.description.lift[-1][1:]
            self._sweepers[side, behind] = _sweeper(arm, tuck, self._torso)
        return self._sweepers[side, behind]

    def touches(self) -> Planar:
        """The fresh touches, in the body's frame."""
        return inside_frame(self.fresh.touches, self._robot.pose)

    def bumps(self) -> Planar:
        """What only the legs or the trunk have met, in the body's frame."""
        return inside_frame(self.fresh.bumps, self._robot.pose)

    def surfaces(self) -> Planar:
        """The same, with the short pieces of surface that they probably lie on."""
        return inside_frame(self.fresh.surfaces(), self._robot.pose)

    def room_to_lift(self, side: Side, behind: bool) -> bool:
        """Whether the touches leave room to lift this arm in front or behind, or to lower it from there."""
        touches = self.touches()
        gaps = self.envelope.arm_clearance(-touches.conjugate() if behind else touches)
        return bool((gaps[:, list(Side).index(side)] > NEGLIGIBLE - self._berth).all())

    def free(self, points: Planar) -> Mask:
        """Whether each of these points of the body's frame has lately been felt to be free."""
        return self.fresh.free(outside_frame(points, self._robot.pose))

    def catch_up(self) -> None:
        """Note where the body has got to, by whichever skill."""
        pose, time = self._robot.pose, self._robot.time
        moved = math.dist(pose[:2], self._pose[:2]) + AGE_PER_RADIAN * abs(wrap(pose[2] - self._pose[2]))
        self.fresh.age(moved + AGE_PER_SECOND * (time - self._time))
        self._pose, self._time = pose, time
        if moved:
            self.drift.walk(pose)
            self._note_free(outside_frame(self._torso_points, pose))
        self.fresh.bumps = inside_frame(self._bumps, self.drift.frame)

    def note_stroke(self, stroke: Stroke) -> None:
        """Note the space that an arm has passed through, and what stopped it."""
        joints = as_complex(stroke.points)
        travel = np.floor(greatest_moves(joints).cumsum() / GRAIN)
        kept = np.concatenate(((0,), (travel[1:] != travel[:-1]).nonzero()[0] + 2, (-1,)))
        self._note_free(along_links(joints.take(kept, axis=0)))
        self._erase_disproved()
        if stroke.touch and self._robot.arm(stroke.touch.side).touch:
            self.note_touch(stroke.touch)
        elif stroke.touch:
            # A stopped arm rests on what it met. With nothing there, the sensor erred or the thing has gone.
            self.discoveries += 1

    def note_touch(self, touch: Touch) -> None:
        # A flat surface meets the hand or the elbow first, so what meets the forearm is an edge.
        self.note_surface(complex(*touch.point), complex(*touch.normal) * (touch.link != "forearm"))

    def note_bump(self, bump: Bump) -> None:
        """What legs or a trunk meet, the arms have passed over. So it is kept for good, and from the arms."""
        point, normal = complex(*bump.point), complex(*bump.normal)
        if bump.height is None:
            self.note_surface(point, 0j)
            return
        points = self.on_map(point + 1j * normal * BUMP_SPREAD)
        self._bumps = np.append(self._bumps, points)
        self._felt.note_touches(points)
        self.discoveries += 1
        self.catch_up()

    def note_surface(self, point: complex, normal: complex) -> None:
        """Note a point of a surface in the odometry frame, and the way that it faces; 0 for an edge."""
        if not self.fresh.touch(point, normal):
            return
        self.discoveries += 1
        self.drift.touch(point, normal)
        facing = normal * cmath.rect(1, self.drift.frame.heading)
        self._felt.note_touches(self.on_map(np.array([point])), facing)

    def _note_free(self, points: Planar) -> None:
        self.fresh.sweep(points)
        self._felt.note_free(points.ravel()[::2])

    def _erase_disproved(self) -> None:
        """Drift, a false touch or something that has moved leaves a touch on the map where nothing is."""
        pose, touches = self.pose, self.map.touches
        near = (np.abs(touches - complex(pose.x, pose.y)) < self.envelope.width).nonzero()[0]
        near = near[~np.isin(touches[near], self._bumps)] if self._bumps.size else near
        if near.size:
            around = inside_frame(touches[near], self.drift.frame)[:, None] + DISPROVED_WITHIN
            disproved = near[self.fresh.free(around).all(axis=1)]
            if disproved.size and self.fresh.touches.size:
                places = inside_frame(touches[disproved], self.drift.frame)[:, None]
                disproved = disproved[np.abs(places - self.fresh.touches).min(axis=1) > GRAIN]
            self._felt.erase(disproved)
