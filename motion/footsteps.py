"""Footsteps, the stance between them, and where a foot may land."""

from dataclasses import dataclass
from math import cos, degrees, isfinite, sin
from typing import NamedTuple

from feelway.motion.geometry import Pose, Side, wrap

SLACK = 1e-9
#: The least space between the soles, in metres. It takes up the slip of a step.
SOLE_GAP = 0.005


class Footstep(NamedTuple):
    """Which foot moves, and where the middle of its sole lands."""

    side: Side
    pose: Pose


class Stance(NamedTuple):
    """Where both feet stand."""

    left: Pose
    right: Pose

    @classmethod
    def at(cls, pose: Pose, width: float) -> "Stance":
        """The canonical stance of a body pose: the feet level, parallel and `width` apart."""
        x, y, heading = pose
        dx, dy, heading = -sin(heading) * width / 2, cos(heading) * width / 2, wrap(heading)
        return cls(Pose(x + dx, y + dy, heading), Pose(x - dx, y - dy, heading))

    @property
    def body(self) -> Pose:
        """The pose midway between the feet."""
        (lx, ly, left), (rx, ry, right) = self
        return Pose((lx + rx) / 2, (ly + ry) / 2, wrap(right + wrap(left - right) / 2))

    def foot(self, side: Side) -> Pose:
        return self.left if side is Side.LEFT else self.right

    def after(self, step: Footstep) -> "Stance":
        """The stance once this step has landed."""
        return Stance(step.pose, self.right) if step.side is Side.LEFT else Stance(self.left, step.pose)


@dataclass(frozen=True)
class LandingArea:
    """Where a foot may land, seen from the foot that the robot stands on.

    It is a box, less the poses in which either sole reaches across the inner edge of the other. So the soles
    never overlap, on the floor or while one swings past the other.

    Attributes:
        stride: How far ahead or behind.
        min_width: The least distance to the side, between the middles of the soles.
        max_width: The greatest.
        toe_in: How far the toes may turn towards each other.
        toe_out: How far they may turn apart.
        stance_width: The distance between the feet at rest.
        foot_length: Of a sole.
        foot_width: Of a sole. With 0 the feet are points, and the area is the whole box.
    """

    stride: float
    min_width: float
    max_width: float
    toe_in: float
    toe_out: float
    stance_width: float
    foot_length: float = 0.0
    foot_width: float = 0.0

    def sole_width(self, splay: float) -> float:
        """How far to the side each foot must be of the other, at this angle between them, to clear it."""
        # Linear in the angle, unlike the exact width, so what holds at both ends of a swing holds between.
        return min(self.foot_width + SOLE_GAP, self.min_width) + self.foot_length / 2 * abs(splay)

    def refusal(self, stance: Stance, step: Footstep) -> str | None:
        """Why this step cannot be taken from this stance, or None if it can."""
        side = step.side
        if not isfinite(sum(step.pose)):
            return f"the {side} foot's pose is not finite"
        ahead, aside, splay = step.pose.relative_to(stance.foot(side.other))
        aside, splay = aside * side.sign, splay * side.sign
        if abs(ahead) > self.stride + SLACK:
            way = "ahead of" if ahead > 0 else "behind"
            fault = f"land {abs(ahead):.3f} m {way} the other, and the gait's step is {self.stride:.3f} m"
        elif not self.min_width - SLACK <= aside <= self.max_width + SLACK:
            span = f"{self.min_width:.3f} m to {self.max_width:.3f} m"
            fault = f"land {aside:.3f} m to the {side} of the other, outside {span}"
        elif not -self.toe_in - SLACK <= splay <= self.toe_out + SLACK:
            way, limit = ("out", self.toe_out) if splay > 0 else ("in", self.toe_in)
            fault = f"toe {way} by {degrees(abs(splay)):.1f}°, and the limit is {degrees(limit):.1f}°"
        elif self.foot_width and (
            min(aside, aside * cos(splay) - ahead * sin(splay)) < self.sole_width(splay) - SLACK
        ):
            fault = "land where one sole is in the way of the other"
        else:
            return None
        return f"the {side} foot would {fault}"
