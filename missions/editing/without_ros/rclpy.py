"""Stands in the way of the real rclpy in the editor's workers, which run a mission at every keystroke."""

raise ImportError(
    "the editor only simulates, so it keeps ROS 2 from plugins. "
    "Import rclpy inside the skill that needs it, and pass --mock for that skill"
)
