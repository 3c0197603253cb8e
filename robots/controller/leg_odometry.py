"""Where the encoders say that each foot has landed, so that small misses do not add up."""

import math

import numpy as np

from feelway.motion.geometry import Pose, Side
from feelway.motion.interpolation import quintic
from feelway.robots.controller.phases import Phase
from feelway.robots.controller.whole_body import Foot, Poise

#: A foot is taken to lie flat and still while it carries at least this share of the weight.
PLANTED = 0.25
#: A miss is made good up to this much (x, y, heading). More than that is a stumble, and would start another.
MOST_MISS = np.array((0.015, 0.015, math.radians(3)))


class LegOdometry:
    """Keeps the soles on their footsteps.

    A soft leg lags its swing, and lands some millimetres short. While both feet are down, the encoders show
    where the new one stands from the other. Through the next swing the model's standing foot goes to where
    the real one is, so the swinging one is aimed at its footstep from there. A foot that slips is not seen.
    """

    def __init__(self) -> None:
        #: How far (x, y, heading) each sole is from its footstep: as measured, and in the model.
        self._misses, self._modelled = np.zeros((2, 3)), np.zeros((2, 3))
        self._landed: int | None = None
        self._samples = 0

    def measuring(self, poise: Poise) -> bool:
        """Whether a foot has just landed, and both are planted."""
        return self._landed is not None and PLANTED <= poise.left_load <= 1 - PLANTED

    def note(self, planned: Poise, right: Pose) -> None:
        """While it is measuring, the encoders put the right sole at this pose in the left one's frame."""
        assert self._landed is not None
        new, old, soles = self._landed, 1 - self._landed, (Pose(0.0, 0.0, 0.0), right)
        standing = Pose(*(self._misses[old] + planned[:2][old][:3]).tolist())
        miss = np.subtract(standing.moved(*soles[new].relative_to(soles[old])), planned[:2][new][:3])
        miss[2] = math.remainder(miss[2], math.tau)
        self._samples += 1
        self._misses[new] += (miss.clip(-MOST_MISS, MOST_MISS) - self._misses[new]) / self._samples
        if planned.centring == 1:
            self._landed = None

    def swing(self, phase: Phase, now: int) -> None:
        """The period `now` of a swing has come."""
        assert phase.step
        foot = list(Side).index(phase.step.side)
        self._misses[foot], self._samples = 0.0, 0
        self._landed = foot if now == phase.last else None
        before, after = quintic((np.array((now - 1, now)) - phase.first) / (phase.last - phase.first))
        self._modelled += (self._misses - self._modelled) * (after - before) / max(1 - before, 1e-12)

    def corrected(self, planned: Poise) -> Poise:
        """The poise with the model's soles."""
        left, right = (_shifted(*each) for each in zip(planned[:2], self._modelled.tolist(), strict=True))
        return planned._replace(left=left, right=right)


def _shifted(foot: Foot, by: list[float]) -> Foot:
    return foot[0] + by[0], foot[1] + by[1], foot[2] + by[2], foot[3]
