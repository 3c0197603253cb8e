"""What Nav2's actions share: their error codes, and being cancelled by another node."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import TypedDict

from feelway.formats.errors import SkillFailed
from feelway.robots.robot import Robot
from feelway.skills.nav2.ports import Milliseconds, Name
from feelway.skills.skill import skill

#: The outputs that every action has.
ERRORS = ("error_code_id", "error_msg")


class Code(IntEnum):
    """Those of nav2_msgs' error codes that are given or looked for here."""

    NONE = 0
    FOLLOW_UNKNOWN = 100
    FOLLOW_INVALID_PATH = 103
    PATIENCE_EXCEEDED = 104
    FAILED_TO_MAKE_PROGRESS = 105
    NO_VALID_CONTROL = 106
    CONTROLLER_TIMED_OUT = 107
    PLAN_UNKNOWN = 200
    GOAL_OUTSIDE_MAP = 204
    PLAN_TIMEOUT = 207
    NO_VALID_PATH = 208
    THROUGH_UNKNOWN = 300
    THROUGH_GOAL_OUTSIDE_MAP = 304
    THROUGH_TIMEOUT = 307
    THROUGH_NO_VALID_PATH = 308
    NO_VIAPOINTS_GIVEN = 309
    ROUTE_UNKNOWN = 400
    ROUTE_TIMEOUT = 404
    NO_VALID_ROUTE = 405
    SMOOTH_UNKNOWN = 500
    SMOOTH_TIMEOUT = 502
    SMOOTHED_PATH_IN_COLLISION = 503
    FAILED_TO_SMOOTH_PATH = 504
    SMOOTH_INVALID_PATH = 505
    SPIN_UNKNOWN = 700
    SPIN_TIMEOUT = 701
    SPIN_COLLISION_AHEAD = 703
    BACK_UP_UNKNOWN = 710
    BACK_UP_TIMEOUT = 711
    BACK_UP_INVALID_INPUT = 713
    BACK_UP_COLLISION_AHEAD = 714
    DRIVE_UNKNOWN = 720
    DRIVE_TIMEOUT = 721
    DRIVE_COLLISION_AHEAD = 723
    DRIVE_INVALID_INPUT = 724


class Outcome(TypedDict):
    """How an action ended: 0 and no text for a success."""

    error_code_id: int
    error_msg: str


def done() -> Outcome:
    return {"error_code_id": 0, "error_msg": ""}


def aborted(code: int, reason: str, **outputs: object) -> SkillFailed:
    """The failure of an action, which carries its error code and any other outputs."""
    said = f"{reason} (error {int(code)})" if code else reason
    return SkillFailed(said, outputs={"error_code_id": int(code), "error_msg": reason, **outputs})


@contextmanager
def failing_with(code: Code, **outputs: object) -> Iterator[None]:
    """Gives this code to a failure that has none, such as a lidar's or the base's."""
    try:
        yield
    except SkillFailed as failure:
        if failure.outputs:
            raise
        raise aborted(code, str(failure), **outputs) from None


class Cancels:
    """How often each action has been cancelled in this run."""

    def __init__(self, robot: Robot) -> None:
        self.counts: dict[str, int] = {}

    def add(self, action: str) -> None:
        self.counts[action] = self.counts.get(action, 0) + 1


class GoalHandle:
    """One start of an action."""

    def __init__(self, robot: Robot, action: str) -> None:
        self._counts, self._action = robot.memory(Cancels).counts, action
        self._before = self._counts.get(action)

    @property
    def cancelled(self) -> bool:
        return self._counts.get(self._action) != self._before


@skill
async def cancel_control(robot: Robot, server_name: Name = "", server_timeout: Milliseconds = None) -> None:
    """Cancel any `follow_path` that is running. That one stops the robot and fails, as it has not arrived."""
    robot.memory(Cancels).add("follow_path")


@skill
async def cancel_spin(robot: Robot, server_name: Name = "", server_timeout: Milliseconds = None) -> None:
    """Cancel any `spin` that is running."""
    robot.memory(Cancels).add("spin")


@skill
async def cancel_back_up(robot: Robot, server_name: Name = "", server_timeout: Milliseconds = None) -> None:
    """Cancel any `back_up` that is running."""
    robot.memory(Cancels).add("back_up")


@skill
async def cancel_drive_on_heading(
    robot: Robot, server_name: Name = "", server_timeout: Milliseconds = None
) -> None:
    """Cancel any `drive_on_heading` that is running."""
    robot.memory(Cancels).add("drive_on_heading")


@skill
async def cancel_wait(robot: Robot, server_name: Name = "", server_timeout: Milliseconds = None) -> None:
    """Cancel any `nav2_wait` that is running."""
    robot.memory(Cancels).add("wait")
