"""The depth camera, as a skill sees it."""

from feelway.formats.model import Model


class CameraDescription(Model):
    """The `camera:` section of a robot description."""


class Camera:
    """A depth camera."""
