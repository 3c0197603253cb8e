"""Leaves for any action, service or topic of ROS 2. They need `--backend ros2`, or a stand-in."""

from feelway.robots.parts.ros2 import Endpoint, Message
from feelway.skills.ros2.actions import ros_action
from feelway.skills.ros2.peers import talks_to
from feelway.skills.ros2.services import ros_service
from feelway.skills.ros2.topics import ros_latest, ros_publish, ros_receive

__all__ = [
    "Endpoint",
    "Message",
    "ros_action",
    "ros_latest",
    "ros_publish",
    "ros_receive",
    "ros_service",
    "talks_to",
]
