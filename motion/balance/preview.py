"""ZMP preview control of a cart on a table, after Kajita et al. (2003)."""

import numpy as np
from numpy.typing import ArrayLike

from feelway.motion.geometry import Array

GRAVITY = 9.81
#: The cost of jerk, against 1 for the ZMP's error.
JERK_COST = 1e-6
# The recursion is unrolled over this many samples, so that numpy does the work.
_BLOCK = 64


class PreviewController:
    """Moves the centre of mass so that the ZMP follows a reference that is known a little in advance.

    A state is the centre's position, velocity and acceleration (3) along x and y (2). The controller has no
    memory, so a run may be cut at any sample and go on from there with another reference.

    Args:
        com_height: Of the centre of mass, above the floor.
        period: Between samples.
        preview: How far it looks ahead, in seconds. Beyond that it takes the reference to stay as it is.

    Attributes:
        horizon: `preview` in samples.
    """

    def __init__(self, com_height: float, period: float, preview: float = 1.6) -> None:
        from scipy.linalg import solve_discrete_are, toeplitz

        self.com_height, self.period = com_height, period
        self.horizon = max(1, round(preview / period))
        a = np.array(((1, period, period**2 / 2), (0, 1, period), (0, 0, 1)))
        b = np.array((period**3 / 6, period**2 / 2, period))
        self._output = c = np.array((1, 0, -com_height / GRAVITY))
        cost = solve_discrete_are(a, b[:, None], np.outer(c, c), np.array(((JERK_COST,),)))
        weight = JERK_COST + b @ cost @ b
        feedback = b @ cost @ a / weight
        powers = [np.eye(3)]
        for _ in range(max(self.horizon, _BLOCK)):
            powers.append((a - np.outer(b, feedback)) @ powers[-1])
        responses = np.array(powers) @ b
        self._gains = responses[: self.horizon] @ c / weight
        # Without the gains beyond the horizon, the error would grow with the distance from the origin.
        self._gains[-1] += feedback[0] - self._gains.sum()
        self._free = np.array(powers[1 : _BLOCK + 1])
        self._forced = np.stack([np.tril(toeplitz(column)) for column in responses[:_BLOCK].T], axis=1)

    @staticmethod
    def at_rest(position: ArrayLike) -> Array:
        """The state (3, 2) of a centre that stands still above (x, y)."""
        state = np.zeros((3, 2))
        state[0] = position
        return state

    def run(self, state: Array, reference: Array) -> Array:
        """The states (N, 3, 2) at the first N samples of a ZMP reference (N + horizon, 2).

        The first of them is `state`.
        """
        count = len(reference) - self.horizon
        if count < 1:
            raise ValueError(f"the reference needs more than the {self.horizon} samples of the horizon")
        ahead = np.column_stack([np.correlate(axis[1:], self._gains) for axis in reference.T])
        states = np.empty((count, 3, 2))
        states[0] = state
        for first in range(0, count - 1, _BLOCK):
            size = min(_BLOCK, count - 1 - first)
            forced = self._forced[:size, :, :size] @ ahead[first : first + size]
            states[first + 1 : first + 1 + size] = self._free[:size] @ states[first] + forced
        return states

    def zmp(self, states: Array) -> Array:
        """The ZMP (..., 2) of states (..., 3, 2)."""
        zmp: Array = self._output @ states
        return zmp
