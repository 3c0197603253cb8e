"""An object's stiffness, from how far the arm sinks in as it presses harder."""

import math

import numpy as np

from feelway.motion.geometry import Array


def total_stiffness(torque: float, turn: float, lever: float) -> float:
    """Of arm and object in series (N/m), from a rise of torque over a turn of the joint."""
    return torque / (lever * lever * turn)


def object_stiffness(total: float, arm: float) -> float:
    """The object's own part of a total. `arm` is the total on something rigid. Infinite if it is rigid."""
    return arm * total / (arm - total) if total < arm else math.inf


def fit_pressing(poses: Array, torques: Array) -> tuple[Array, float]:
    """From samples (N, 2) of one press: the unit direction of the torque, and the turn for each N·m of it.

    Both come from slopes, so a sensor's offset does no harm.
    """
    changes = torques - torques.mean(axis=0)
    axis = np.linalg.svd(changes, full_matrices=False)[2][0]
    axis *= np.sign(torques.mean(axis=0) @ axis)
    loads = changes @ axis
    return axis, float(-(poses @ axis) @ loads / (loads @ loads))
