"""Where a sensor is fixed on the body, as /tf_static says."""

from typing import Any

import numpy as np

from feelway.motion.geometry import Array
from feelway.robots.ros2.topics import is_installed, quality, subscribe, take

TRANSFORMS, STATIC = "tf2_msgs/msg/TFMessage", "/tf_static"


class StaticFrames:
    """It needs only tf2's message, and knows nothing where even that is not installed."""

    def __init__(self, node: Any) -> None:
        self._node, self._name = node, node.resolve_topic_name(STATIC)
        self._parents: dict[str, tuple[str, Array]] = {}
        self._subscription = (
            subscribe(node, TRANSFORMS, STATIC, quality(100, latched=True))
            if is_installed(TRANSFORMS)
            else None
        )

    @property
    def published(self) -> bool:
        return bool(self._subscription and self._node.count_publishers(self._name))

    def place(self, frame: str, within: str) -> Array | None:
        """The transform (4, 4) from one frame's coordinates to another's, if a chain joins them."""
        for message in take(self._subscription) if self._subscription else ():
            for each in message.transforms:
                if np.isfinite(matrix := matrix_of(each.transform)).all():
                    self._parents[each.child_frame_id.lstrip("/")] = each.header.frame_id.lstrip("/"), matrix
        (root, inner), (other_root, outer) = self._from_root(frame), self._from_root(within)
        return np.linalg.inv(outer) @ inner if root == other_root else None

    def _from_root(self, frame: str) -> tuple[str, Array]:
        frame, matrix = frame.lstrip("/"), np.eye(4)
        # A broken tree may go round in a circle.
        for _ in self._parents:
            if frame not in self._parents:
                break
            frame, step = self._parents[frame]
            matrix = step @ matrix
        return frame, matrix


def matrix_of(transform: Any) -> Array:
    turn, shift = transform.rotation, transform.translation
    x, y, z, w = turn.x, turn.y, turn.z, turn.w
    cross, size = np.array(((0, -z, y), (z, 0, -x), (-y, x, 0))), x * x + y * y + z * z + w * w
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * (w * cross + cross @ cross) / size if size else np.nan
    matrix[:3, 3] = shift.x, shift.y, shift.z
    return matrix
