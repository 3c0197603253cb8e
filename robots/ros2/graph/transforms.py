"""TF, as far as a robot on a floor needs it: the latest pose of each frame in the plane of its parent."""

import math
from functools import partial
from typing import Any, NamedTuple

from rclpy.qos import DurabilityPolicy

from feelway.formats.errors import MotionFailed, suggest
from feelway.motion.geometry import Pose
from feelway.robots.parts.ros2 import Frames, yaw_of
from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.graph.link import Hub, Link
from feelway.robots.ros2.graph.topics import profile_of

#: A transform that has not been sent again for so long is stale, in s.
STALE = 5.0


class _Edge(NamedTuple):
    parent: str
    pose: Pose
    good_until: float


class TransformLink(Link):
    """Hears /tf and /tf_static."""

    def __init__(self, hub: Hub) -> None:
        super().__init__(hub, hub.node.resolve_topic_name("/tf"))
        self._type = find_type("tf2_msgs/msg/TFMessage")
        self._edges: dict[str, _Edge] = {}

    def open(self) -> None:
        latched = profile_of("reliable", 100)
        latched.durability = DurabilityPolicy.TRANSIENT_LOCAL
        subscribe = partial(self.hub.node.create_subscription, self._type)
        subscribe("/tf", partial(self._hear, STALE), profile_of("best_effort", 100))
        subscribe("/tf_static", partial(self._hear, math.inf), latched)

    def survey(self, now: float) -> None:
        return None

    def serve(self, now: float) -> None:
        pass

    def locate(self, frames: Frames) -> Pose:
        """From any thread. Raises MotionFailed."""
        edges, now = self._edges.copy(), self.hub.clock()
        child, parent = (_ancestry(edges, frame.lstrip("/")) for frame in (frames.child, frames.parent))
        common = next((frame for frame in child if frame in parent), None)
        if common is None:
            known = {*edges, *(edge.parent for edge in edges.values())}
            lacking = next((frame for frame in frames if frame not in known), None)
            likely = f" It has no '{lacking}'. {suggest(lacking, known)}" if lacking and known else ""
            raise MotionFailed(
                f"'{self.name}' has no transform from '{frames.parent}' to '{frames.child}'.{likely} "
                "Is localisation running, and has it been given an initial pose?"
            )
        poses = []
        for line in (child, parent):
            pose = Pose(0.0, 0.0)
            for frame in line[: line.index(common)]:
                edge = edges[frame]
                if now > edge.good_until or not all(map(math.isfinite, edge.pose)):
                    fault = f"is over {STALE:g} s old" if now > edge.good_until else "is not finite"
                    raise MotionFailed(f"the transform from '{edge.parent}' to '{frame}' {fault}")
                pose = edge.pose.moved(*pose)
            poses.append(pose)
        return poses[0].relative_to(poses[1])

    def _hear(self, lifetime: float, message: Any) -> None:
        good_until = self.hub.clock() + lifetime
        for each in message.transforms:
            shift, turn = each.transform.translation, each.transform.rotation
            pose = Pose(shift.x, shift.y, yaw_of(turn.x, turn.y, turn.z, turn.w))
            self._edges[each.child_frame_id.lstrip("/")] = _Edge(
                each.header.frame_id.lstrip("/"), pose, good_until
            )


def _ancestry(edges: dict[str, _Edge], frame: str) -> list[str]:
    """The frame, its parent, and so on to the root, or round a loop once."""
    line = [frame]
    while (edge := edges.get(line[-1])) and edge.parent not in line:
        line.append(edge.parent)
    return line
