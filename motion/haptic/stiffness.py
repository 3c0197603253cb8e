"""An object's stiffness, from how far the arm sinks in as it presses harder."""

import math

import numpy as np

from feelway.motion.geometry import Array
from feelway.motion.haptic.contact import on_forearm, on_hand
from feelway.motion.haptic.linkage import Linkage

#: A total within this share of the arm's own stiffness cannot be told from it.
RESOLUTION = 0.03
#: With a smaller cosine of the elbow's angle, the ratio of the torques does not give the forearm's lever.
SQUARE = 0.1
#: The least correlation of force and depth that a spring gives.
CORRELATED = 0.9


def object_stiffness(total: float, arm: float) -> float:
    """The object's own part of a total. `arm` is the total on something rigid. Infinite if it is rigid."""
    return arm * total / (arm - total) if total < (1 - RESOLUTION) * arm else math.inf


def fit_pressing(linkage: Linkage, poses: Array, torques: Array, place: complex) -> tuple[float, complex]:
    """The total stiffness (N/m) and the mean place of one press, from its samples (N, 2).

    Both joints may turn and the contact may slip, so each step's depth is taken as its work over its
    force. `place` says roughly where the contact is. The stiffness is NaN unless force grew with depth.
    """
    pose, load = poses.mean(axis=0), torques.mean(axis=0)
    elbow, hand = linkage.joints(tuple(pose))
    lever = linkage.fore * ((place - elbow) / (hand - elbow)).real
    if abs(math.cos(pose[1])) > SQUARE and load[0] != load[1]:
        lever = load[1] * linkage.upper * math.cos(pose[1]) / (load[0] - load[1])
    samples = list(zip(poses.tolist(), torques.tolist(), strict=True))
    candidates = [[on_hand(linkage, *sample) for sample in samples]]
    if 0 < lever < linkage.fore:
        slips = (poses[:, 0] - pose[0]) * linkage.upper * math.sin(pose[1])
        candidates.append(
            [on_forearm(linkage, *s, lever - slip) for s, slip in zip(samples, slips, strict=True)]
        )
    presses = min(candidates, key=lambda row: abs(row[0].point - place))
    forces = np.array([press.force for press in presses])
    levers = torques / forces[:, None]
    depths = np.cumsum((np.diff(poses, axis=0) * (levers[1:] + levers[:-1]) / -2).sum(axis=1))
    (spread, shared), (_, swing) = np.cov(forces[1:], depths)
    follows = shared > CORRELATED * math.sqrt(spread * swing)
    return float(spread / shared) if follows else math.nan, complex(np.mean([p.point for p in presses]))
