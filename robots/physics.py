"""The `physics:` section of a robot description."""

from feelway.formats.model import Model


class PhysicsDescription(Model):
    """What a backend with dynamics needs to know of a robot."""
