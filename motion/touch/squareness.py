"""How well the directions of some surfaces fit a square building: the Manhattan-world likelihood."""

import math

import numpy as np

from feelway.motion.geometry import Array

#: The chance that the place is a square building at all.
SQUARE_BUILDING = 0.8
#: The building's own direction is tried at so many angles in a quarter turn.
DIRECTIONS = 45

_DIRECTIONS = np.arange(DIRECTIONS) * math.tau / DIRECTIONS
_AXES = np.array((np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)), np.float32)
_STEP = math.pi / 2 / DIRECTIONS


def squareness(angles: Array, variances: Array, shares: Array) -> Array:
    """For each row of directions (K, N), how much likelier they are than if they lay anyhow.

    Args:
        variances: Of each surface's direction (N,).
        shares: The chance of each (N,) that it is square to the building. Otherwise it lies anyhow.
    """
    # Four times an angle has a von Mises distribution about four times the building's.
    sharpness = 1 / (16 * (variances + _STEP**2 / 4))
    towards = (np.stack((np.cos(4 * angles), np.sin(4 * angles)), axis=-1)).astype(np.float32)
    misfits = ((towards @ _AXES - 1) * sharpness.astype(np.float32)[:, None]).clip(-30.0)
    ratios = (
        np.exp(misfits) * (shares * np.exp(sharpness) / np.i0(sharpness))[:, None] + (1 - shares)[:, None]
    )
    fits: Array = SQUARE_BUILDING * ratios.prod(axis=1).mean(axis=1) + 1 - SQUARE_BUILDING
    return fits
