"""What the lidar has shown, which the skills of one run share, and one period of driving by it."""

import math

import numpy as np

from feelway.formats.errors import SkillFailed
from feelway.motion.distances import Planar, as_pairs, inside_frame
from feelway.motion.driving import Twist
from feelway.motion.floor_plan import FloorPlan
from feelway.motion.geometry import Pose
from feelway.motion.lidar.following import Chassis, guarded
from feelway.motion.lidar.giving_way import cautious, may_meet
from feelway.motion.lidar.slam import Slam
from feelway.motion.localising.faces import Faces
from feelway.motion.vision.clusters import Obstacle
from feelway.robots.parts.arm import Touch
from feelway.robots.parts.bumper import Bump
from feelway.robots.parts.lidar import Scan
from feelway.robots.robot import Robot

#: A robot at rest waits this many seconds for a lidar that has failed.
LIDAR_PATIENCE = 3.0
#: It looks once in this distance at full speed, in m, and between these many tenths of a second apart.
LOOK_EVERY, TENTHS = 0.1, (1, 3)
#: While something moves, it looks at least this often, in seconds.
ALERT_PERIOD = 0.2
#: It heeds what is within this distance, in m, or this many seconds from meeting a walker of this speed.
REACH, NOTICE, WALKING = 7.0, 4.0, 1.0
#: The map is drawn again after this many seconds. At every look it would be most of a recording.
_REDRAWN = 2.5
_CIRCLE = np.exp(1j * np.linspace(0.0, math.tau, 17))


class LidarMap:
    """Get it with `robot.memory(LidarMap)`. Its places are on the map, whose frame does not drift.

    Attributes:
        chassis: The base, with the speed that it may have now.
        bump: The one that stopped the base, until the robot has backed away from it.
        news: The points that have been put on the map since a route last took them.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot, body, lidar = robot, robot.description.body, robot.lidar.description
        assert body is not None
        box = (0.0, 0.0, body.radius) if body.radius else (body.depth / 2, body.width / 2, 0.0)
        self.chassis = self._unhindered = Chassis(robot.base.limits, *box, lidar.field_of_view / 2)
        self._cautious = cautious(self.chassis)
        self.slam = Slam(
            min(max(REACH, NOTICE * (WALKING + self.chassis.limits.speed)), lidar.range[1] / 1.1),
            robot.pose,
            robot.odometry_error,
        )
        self.map = self.slam.map
        self.bump: Bump | Touch | None = None
        self.news: list[Planar] = []
        tenths = math.floor(10 * LOOK_EVERY / self.chassis.limits.speed)
        self._period = min(max(tenths, TENTHS[0]), TENTHS[1]) / 10
        self._looked_at = self._drawn_at = -math.inf
        self._failed_at: float | None = None
        self._movers_drawn = False

    @property
    def pose(self) -> Pose:
        return self.slam.on_map(self._robot.pose)

    @property
    def period(self) -> float:
        """The time to the next look, in seconds."""
        return min(self._period, ALERT_PERIOD) if self.slam.tracker.alert else self._period

    def recall(self, plan: FloorPlan) -> None:
        """Put a floor plan on the map, and hold the pose to it."""
        known, body = self.map, self._robot.description.body
        assert body is not None
        level = self._robot.lidar.description.position[2]
        known.planned, unseen = plan.outlines(level, body.height)
        if len(walls := plan.parted(level, body.height)[0]):
            self.slam.walls = Faces(walls)
        known.unseen = np.append(known.unseen, unseen)
        self._robot.draw("floor plan", points=as_pairs(np.append(known.planned, unseen)))

    def movers(self) -> list[Obstacle]:
        return self.slam.tracker.movers(self._robot.time)

    def standing(self, position: complex, within: float = 0.0) -> Planar:
        """The points of the map and of the last scan that are this near, or that matter in driving."""
        within = max(within, self._unhindered.concern(self._period))
        points = np.concatenate((self.slam.standing, self.map.seen, self.map.unseen))
        return points[np.abs(points - position) < within]

    async def look(self) -> None:
        """Take in the newest scan. If the lidar fails, come to rest; if it does not come back, fail."""
        robot, lidar = self._robot, self._robot.lidar
        while (fault := lidar.fault(robot.time)) or (scan := lidar.latest()) is None:
            self._failed_at = robot.time if self._failed_at is None else self._failed_at
            await robot.base.stop()
            if robot.time >= self._failed_at + LIDAR_PATIENCE:
                x, y, _ = self.pose
                raise SkillFailed(f"{fault}, so the robot has stopped at ({x:z.2f}, {y:z.2f})")
            await robot.sleep(self._period)
        self._failed_at = None
        self._take_in(scan)

    def glance(self) -> str | None:
        """Take in the newest scan without waiting or stopping. Returns why there is none to trust, if so."""
        lidar = self._robot.lidar
        if not (fault := lidar.fault(self._robot.time)) and (scan := lidar.latest()):
            self._take_in(scan)
        return fault

    def _take_in(self, scan: Scan) -> None:
        if scan.time > self._looked_at:
            self._looked_at = scan.time
            self.slam.update(scan.time, scan.pose, scan.angles, scan.ranges)
            self.news = [*self.news[-50:], self.slam.added]
            position, speed = complex(*self.pose[:2]), self._unhindered.limits.speed
            wary = self._cautious != self._unhindered and any(
                may_meet(position, each, speed) for each in self.movers()
            )
            self.chassis = self._cautious if wary else self._unhindered
            if self._robot.watched:
                self._draw()

    async def drive(self, wanted: Twist, pose: Pose, near: Planar) -> bool:
        """Hold a velocity for a period, or as much of it as is safe among these points, and look again.

        Returns False if the robot had no room to move, or has bumped into something.
        """
        robot, base, period = self._robot, self._robot.base, self.period
        twist = guarded(wanted, base.velocity, inside_frame(near, pose), self._unhindered, period)
        stuck = twist is None and not any(base.velocity)
        journey = base.stop() if twist is None else base.drive(*twist, duration=period)
        timer = robot.sleep(period)
        await robot.first(journey, timer)
        if journey.done and (met := journey.result()):
            self.bump = met
            return False
        await timer
        await self.look()
        return not stuck

    def _draw(self) -> None:
        robot, movers = self._robot, self.movers()
        if movers or self._movers_drawn:
            self._movers_drawn = bool(movers)
            discs = [as_pairs(each.centre + each.radius * _CIRCLE) for each in movers]
            robot.draw(
                "movers", lines=[*discs, *([each.position, each.after(2.0).position] for each in movers)]
            )
        if robot.time - self._drawn_at >= _REDRAWN:
            self._drawn_at = robot.time
            robot.draw("seen", points=as_pairs(self.map.seen))
