"""From each scan: a corrected pose, a map of what stands, and the things that move."""

import math

import numpy as np

from feelway.motion.distances import Planar
from feelway.motion.geometry import Array, Pose
from feelway.motion.lidar.movers import Tracker
from feelway.motion.lidar.obstacle_map import Comparison, ObstacleMap
from feelway.motion.lidar.plan_matching import match_plan
from feelway.motion.lidar.scan_matching import match
from feelway.motion.lidar.views import View
from feelway.motion.localising.faces import Faces
from feelway.motion.touch.drift_ekf import Drift

#: A correction that shifts a point 3 m away by more than this, in m, is matched again, so many times at most.
SETTLED, ROUNDS = 0.03, 6
#: The floor plan is checked against one scan in this many seconds.
PLAN_PERIOD = 0.8
#: The pose is brought back to the plan once such a point is this far (m) from where that has it.
ASTRAY = 0.02
#: The shares of the slips of position and heading that matching leaves, by how many directions it holds.
LEFT = (1.0, 1.0), (1.0, 0.2), (0.2, 0.2)
#: The doubt is brought up to date after so many metres. It is never less than the map's own error.
DOUBT_EVERY, MAP_ERROR = 0.5, 0.03
#: Odometry that scans have had to correct by this much (m) is no better than usual, whatever is said of it.
DISPROVED = 0.15


class Slam:
    """The map's frame is the odometry's as it was at the first scan, or else a floor plan's.

    Args:
        reach: Returns from further than this, in m, are not used.
        odometry_error: How much the odometry is said to err, as a multiple of the noise "realistic".
        start: Where the odometry began.

    Attributes:
        returns: The last scan's.
        standing: Those of them that are on no mover.
        added: Those of them that were new to the map.
        walls: Those of a floor plan, to which it holds the pose.
    """

    def __init__(self, reach: float, start: Pose, odometry_error: float) -> None:
        self.map, self.tracker = ObstacleMap(), Tracker()
        self.standing: Planar = np.empty(0, dtype=complex)
        self.added = self.returns = self.standing
        self.walls: Faces | None = None
        self._reach, self._odometry_error = reach, odometry_error
        self._odometry_frame = Pose(0.0, 0.0, 0.0)
        self._matched_at: Pose | None = None
        self._plan_checked = -math.inf
        self._drift, self._held, self._reckoned = Drift(start, odometry_error), 0, start

    def on_map(self, pose: Pose) -> Pose:
        """A pose of the odometry frame, corrected."""
        return self._odometry_frame.moved(*pose)

    def doubt(self, pose: Pose) -> float:
        """The radius in which it is 95 % sure that the body stands, which is at this pose of the odometry."""
        self._reckon(pose)
        return math.hypot(self._drift.doubt, MAP_ERROR)

    def _reckon(self, pose: Pose) -> None:
        self._drift.walk(self.on_map(pose), *LEFT[self._held])
        self._reckoned = pose

    def update(self, time: float, scanner: Pose, angles: Array, ranges: Array) -> None:
        """Take in a scan, whose `scanner` is in the odometry frame."""
        view = View(time, self.on_map(scanner), angles, ranges, self._reach)
        comparison = self.map.compare(view)
        plan_due = time >= self._plan_checked + PLAN_PERIOD
        if scanner != self._matched_at:
            comparison = self._localise(view, scanner, comparison)
            if self.walls and plan_due and self._hold_to_plan(view, scanner, self.walls):
                comparison = self.map.compare(view)
        bared, novel, lacking = self.map.erase_passed(view, comparison)
        on_movers, trails = self.tracker.update(view, novel, bared)
        for trail in trails:
            self.map.erase_round(trail.centre, trail.radius + 0.08)
        self.returns, self.standing = view.points, view.points[~on_movers]
        self.added = self.map.add(view.points[lacking & ~on_movers], view.origin)
        if self.map.planned.size and plan_due:
            self._plan_checked = time
            self.map.check_plan(view)

    def _hold_to_plan(self, view: View, scanner: Pose, walls: Faces) -> bool:
        """Correct the pose, and with it the map round about. Returns whether there was need to."""
        move, turn, held = match_plan(view, walls)
        before = self.on_map(scanner)
        after = Pose(before.x + move.real, before.y + move.imag, before.heading + turn)
        if astray := abs(move) + 3 * abs(turn) > ASTRAY:
            view.shift(move, turn)
            self.map.carry(before, after, self._reach)
            self._odometry_frame = after.moved(*Pose(0.0, 0.0, 0.0).relative_to(scanner))
        if held:
            self._drift, self._reckoned = Drift(self.on_map(scanner), self._odometry_error), scanner
        return astray

    def _localise(self, view: View, scanner: Pose, comparison: Comparison) -> Comparison:
        before = self._matched_at or scanner
        self._matched_at, heading = scanner, self.on_map(scanner).heading
        for _ in range(ROUNDS):
            move, turn, held = match(view, *comparison[1:])
            view.shift(move, turn)
            heading += turn
            if abs(move) + 3 * abs(turn) < SETTLED:
                break
            comparison = self.map.compare(view)
        if held != self._held or math.dist(scanner[:2], self._reckoned[:2]) > DOUBT_EVERY:
            self._reckon(before)
        self._held = held
        corrected = Pose(view.origin.real, view.origin.imag, heading)
        self._odometry_frame = corrected.moved(*Pose(0.0, 0.0, 0.0).relative_to(scanner))
        if self._odometry_error < 1 and not self.walls and math.dist(corrected[:2], scanner[:2]) > DISPROVED:
            self._odometry_error, self._drift, self._reckoned = 1.0, Drift(corrected), scanner
        return comparison
