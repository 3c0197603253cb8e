"""The torque that the world puts on a moving arm: what is left when its own inertia is taken out."""

from math import expm1

from feelway.motion.haptic.linkage import Linkage, Pair

#: In rad/s, for each of two poles. Any higher, and one encoder step would pass for a touch.
BANDWIDTH = 60.0


class TorqueObserver:
    """Filters the pose and the torques alike, so that they and the acceleration are of the same moment.

    Attributes:
        pose, speeds, torques: The latest estimates, for the shoulder's pitch and the elbow.
    """

    def __init__(self, linkage: Linkage, pose: Pair, period: float) -> None:
        self._linkage, self._period = linkage, period
        self._blend = -expm1(-BANDWIDTH * period)
        self._rough = self._smooth = [*pose, 0.0, 0.0]
        self.pose: Pair = pose
        self.speeds: Pair = (0.0, 0.0)
        self.torques: Pair = (0.0, 0.0)

    def update(self, pose: Pair, torques: Pair) -> None:
        """Take the means of one period. The torques are those left when gravity's are taken out."""
        blend, period, old = self._blend, self._period, self._smooth
        self._rough = [a + blend * (b - a) for a, b in zip(self._rough, (*pose, *torques), strict=True)]
        self._smooth = new = [a + blend * (b - a) for a, b in zip(old, self._rough, strict=True)]
        speeds = (new[0] - old[0]) / period, (new[1] - old[1]) / period
        pitching, bending = (speeds[0] - self.speeds[0]) / period, (speeds[1] - self.speeds[1]) / period
        shoulder, both, elbow = self._linkage.inertia(old[1])
        whirl = self._linkage.whirl(old[1], *speeds)
        self.pose, self.speeds = (old[0], old[1]), speeds
        self.torques = (
            old[2] + shoulder * pitching + both * bending + whirl[0],
            old[3] + both * pitching + elbow * bending + whirl[1],
        )
