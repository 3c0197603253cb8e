"""What keeps a success from passing for a plain one."""

from typing import cast

from feelway.robots.motion import in_control
from feelway.robots.robot import Robot
from feelway.skills.activity import Activity

#: A robot that doubts its place by more than this, in metres, cannot be sure of having arrived.
MAX_DOUBT = 0.5


class Caveats:
    """The run's, as `robot.memory(Caveats)`. The reason of a success ends with each that still stands."""

    def __init__(self, robot: Robot) -> None:
        self.standing: dict[str, str] = {}


def warn_of_doubt(robot: Robot, doubt: float, max_doubt: float) -> float:
    """Warn if the doubt is more than `max_doubt`, and give it back."""
    caveats = robot.memory(Caveats).standing
    caveats.pop("doubt", None)
    if doubt > max_doubt:
        caveats["doubt"] = caveat = f"the robot is sure of its place only to within {doubt:.2f} m"
        if activity := cast(Activity | None, in_control.get()):
            activity.warn(
                f"finds that {caveat}, so it may be further than {max_doubt:g} m from where it was sent"
            )
    return doubt
