"""Nav2's selectors. No topic tells them otherwise here, so each gives its default."""

from feelway.formats.errors import SkillFailed
from feelway.robots.robot import Robot
from feelway.skills.nav2.ports import Name
from feelway.skills.skill import skill


def _selected(default: str, what: str) -> str:
    if not default:
        raise SkillFailed(f"no {what} has been selected, and there is no default")
    return default


@skill(saves="selected_planner")
async def planner_selector(
    robot: Robot, default_planner: Name = "", topic_name: Name = "planner_selector"
) -> str:
    """Give the name of the planner to use.

    Args:
        default_planner: The name. With none, it fails.
    """
    return _selected(default_planner, "planner")


@skill(saves="selected_controller")
async def controller_selector(
    robot: Robot, default_controller: Name = "", topic_name: Name = "controller_selector"
) -> str:
    """Give the name of the controller to use.

    Args:
        default_controller: The name. With none, it fails.
    """
    return _selected(default_controller, "controller")


@skill(saves="selected_smoother")
async def smoother_selector(
    robot: Robot, default_smoother: Name = "", topic_name: Name = "smoother_selector"
) -> str:
    """Give the name of the smoother to use.

    Args:
        default_smoother: The name. With none, it fails.
    """
    return _selected(default_smoother, "smoother")


@skill(saves="selected_goal_checker")
async def goal_checker_selector(
    robot: Robot, default_goal_checker: Name = "", topic_name: Name = "goal_checker_selector"
) -> str:
    """Give the name of the goal checker to use.

    Args:
        default_goal_checker: The name. With none, it fails.
    """
    return _selected(default_goal_checker, "goal checker")


@skill(saves="selected_progress_checker")
async def progress_checker_selector(
    robot: Robot, default_progress_checker: Name = "", topic_name: Name = "progress_checker_selector"
) -> str:
    """Give the name of the progress checker to use.

    Args:
        default_progress_checker: The name. With none, it fails.
    """
    return _selected(default_progress_checker, "progress checker")


@skill(saves="selected_path_handler")
async def path_handler_selector(
    robot: Robot, default_path_handler: Name = "", topic_name: Name = "path_handler_selector"
) -> str:
    """Give the name of the path handler to use.

    Args:
        default_path_handler: The name. With none, it fails.
    """
    return _selected(default_path_handler, "path handler")
