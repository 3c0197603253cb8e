"""Any topic."""

from typing import Any

from feelway.robots.parts.ros2 import ROS2, Endpoint, Message, Qos
from feelway.skills import Robot, SkillFailed, skill
from feelway.skills.condition import as_condition
from feelway.skills.ros2.peers import Limit, Signature, patience, seconds


@Signature("publish", "topic", ("message", ""), {})
@skill(uses=ROS2)
async def ros_publish(
    robot: Robot,
    topic: str,
    type: str,
    message: Any = None,
    qos: Qos = "auto",
    needs_subscriber: bool = True,
    discovery_timeout: Limit | None = None,
) -> None:
    """Publish one message on a ROS 2 topic. If the topic has a subscriber, this takes no time.

    Args:
        topic: Its name, such as /say.
        type: Such as std_msgs/msg/String.
        message: The fields that are not to have their defaults.
        qos: With auto it is reliable, and latched too if a subscriber asks for that.
        needs_subscriber: If false, it is published whether or not anyone listens.
        discovery_timeout: For a subscriber that comes late: how long to wait for it here. Without this, it
            must be there before the run begins.
    """
    waits = patience(robot, discovery_timeout) if needs_subscriber else None
    await robot.ros2.publish(Endpoint("publish", topic, type, qos), message, waits)


@Signature("subscribe", "topic", None, {"": ""})
@skill(uses=ROS2)
async def ros_receive(
    robot: Robot, topic: str, type: str, qos: Qos = "auto", discovery_timeout: Limit | None = None
) -> Message:
    """Wait for the next message on a ROS 2 topic. `save_as` saves it.

    A latched message from before counts, if no `ros_receive` has had it yet.

    Args:
        topic: Its name, such as /door.
        type: Such as std_msgs/msg/Bool.
        qos: With auto it is whatever every publisher offers.
        discovery_timeout: For a publisher that comes late: how long the topic may have none. Without this,
            it must have one before the run begins.
    """
    return await robot.ros2.receive(
        Endpoint("subscribe", topic, type, qos), patience(robot, discovery_timeout)
    )


@Signature("subscribe", "topic", None, {"": ""})
@as_condition
@skill(uses=ROS2)
async def ros_latest(
    robot: Robot,
    topic: str,
    type: str,
    max_age: Limit = 2.0,
    qos: Qos = "auto",
    needs_publisher: bool = True,
) -> Message:
    """Succeed at once if a ROS 2 topic has a message that is not stale. `save_as` saves it.

    Args:
        topic: Its name, such as /door.
        type: Such as std_msgs/msg/Bool.
        max_age: It is stale once it came longer ago than this. For a latched topic, write forever.
        qos: With auto it is whatever every publisher offers.
        needs_publisher: Whether the topic must have one before the run begins.
    """
    endpoint = Endpoint("subscribe", topic, type, qos)
    heard = robot.ros2.latest(endpoint)
    if heard is None:
        trouble = robot.ros2.missing(endpoint)
        raise SkillFailed(f"nothing has come on '{topic}'{f': {trouble}' if trouble else ''}")
    if heard.age > seconds(max_age):
        raise SkillFailed(
            f"the last message on '{topic}' came {heard.age:.1f} s ago, and 'max_age' is {max_age:g} s"
        )
    return heard.message
