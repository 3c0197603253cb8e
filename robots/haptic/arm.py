"""An arm with a torque sensor in each joint, as a skill sees it."""


class HapticArm:
    """An arm with a torque sensor in each joint."""
