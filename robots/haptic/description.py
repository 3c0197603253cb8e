"""The `haptic_arm:` section of a robot description."""

from feelway.formats.model import Model


class HapticArmDescription(Model):
    """An arm with a torque sensor in each joint."""
