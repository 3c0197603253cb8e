"""Any action."""

from typing import Any

from feelway.robots.parts.ros2 import ROS2, Endpoint, Goal, Message
from feelway.skills import Robot, SkillFailed, save_outputs, skill
from feelway.skills.ros2.peers import Limit, Signature, patience, seconds
from feelway.skills.skill import saving_whole


@Signature("action", "action", ("goal", "Goal"), {"result": "Result", "feedback": "Feedback"})
@saving_whole
@skill(uses=ROS2, saves=("result", "feedback"))
async def ros_action(
    robot: Robot,
    action: str,
    type: str,
    goal: Any = None,
    discovery_timeout: Limit | None = None,
    feedback_timeout: Limit = "forever",
) -> Message:
    """Send a goal to a ROS 2 action server, and succeed if the goal does. A halt cancels it.

    `save_as: key` saves the result, that of an aborted goal too. `save_as: {result: key, feedback: other}`
    also saves the feedback as it comes.

    Args:
        action: Its name, such as /navigate_to_pose.
        type: Such as nav2_msgs/action/NavigateToPose.
        goal: The fields that are not to have their defaults.
        discovery_timeout: For a server that comes late: how long to wait for it here. Without this, it must
            be there before the run begins.
        feedback_timeout: Cancel the goal and fail if the server is silent for so long.
    """
    endpoint = Endpoint("action", action, type)
    sent = robot.ros2.send_goal(endpoint, goal, patience(robot, discovery_timeout))
    heard, heard_at = None, robot.time
    while True:
        if sent.feedback is not heard or not sent.is_accepted:
            heard_at = robot.time
        if sent.feedback is not heard:
            save_outputs(feedback=(heard := sent.feedback))
        if sent.done:
            return _result_of(sent)
        if robot.time - heard_at > seconds(feedback_timeout):
            raise SkillFailed(
                f"'{action}' gave no feedback for {feedback_timeout:g} s, so its goal was cancelled"
            )
        await robot.next_tick()


def _result_of(sent: Goal) -> Message:
    try:
        return sent.result()
    except SkillFailed as failure:
        raise SkillFailed(
            str(failure), outputs=None if sent.answer is None else {"result": sent.answer}
        ) from None
