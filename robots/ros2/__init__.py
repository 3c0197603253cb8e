"""The `ros2` backend: a robot that speaks ROS 2, through the user's own rclpy. Importing it needs none."""

from feelway.robots.backend import Backend, Setup


def open_ros2(setup: Setup) -> Backend:
    """Join the ROS graph, and wait for the parts that the mission uses."""
    from feelway.robots.ros2.backend import Ros2Backend

    return Ros2Backend(setup)
