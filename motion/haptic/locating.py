"""Where an arm was touched along a finished slide, from its joint angles and torques alone.

The source takes the contact to be where two forearm lines cross. That fails when the forearm moves without
turning, and whenever it is the hand that touches. Here each sample has a row of candidates along the forearm,
and one on the hand. A candidate is doubtful if it does not explain the torques, or if the arm passed through
it at another time. The answer is the least doubtful path through the rows that also moves least, which on a
corner is the crossing of the lines.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from feelway.motion.distances import Planar, as_pairs
from feelway.motion.geometry import Array
from feelway.motion.haptic.contact import PULLING, TORQUE_ERROR
from feelway.motion.haptic.linkage import Linkage
from feelway.motion.haptic.outline import Contacts
from feelway.motion.interpolation import running_sum

#: Between the candidates on the forearm, in m.
SPACING = 0.0025
#: A place counts as passed through if the arm went this far (m) beyond it. Less may be a soft thing's give.
PASSED = 0.002
#: The doubt of one sample is at most this, for each of the two reasons. A sample that reaches it is left out.
WORST = 4.0
#: The doubt for each metre that the contact moves, and for each radian that its normal jumps.
MOVING, TURNING = 400.0, 60.0
#: The share of that which a hand pays for moving, since it cannot help it.
HAND_MOVING = 0.8
#: The doubt for each radian of a hollow under the hand. A forearm on a convex thing often feels like one.
HOLLOW = 150.0
#: The doubt of going to or from the upper arm, where the place cannot be told.
ELSEWHERE = 30.0
MARGIN = 3.0
#: Places further apart than this (m) are different answers, and touches further apart are different slides.
APART = 0.01
HAND, UPPER_ARM = -2, -1


def locate(
    linkage: Linkage, poses: Array, torques: Array, sunk: Array, margin: float = MARGIN
) -> Iterator[Contacts]:
    """The contacts of each slide in a row of samples.

    Args:
        linkage: The arm.
        poses: The shoulder's pitch and the elbow's angle (N, 2), also while nothing touched.
        torques: What the world put on those joints (N, 2).
        sunk: How far the arm's cover was pressed in (N,), which is 0 where nothing touched.
        margin: A sample is left out unless every other answer is more doubtful by this much.
    """
    touching = np.flatnonzero(sunk)
    if not len(touching):
        return
    swept, hands = _swept(linkage, poses, sunk), linkage.all_joints(poses)[1]
    for slide in np.split(touching, 1 + np.flatnonzero(np.abs(np.diff(hands[touching])) > APART)):
        points, normals, doubts = _candidates(linkage, poses[slide], torques[slide], sunk[slide])
        doubts[:, :UPPER_ARM] += WORST * shapely.contains_xy(swept, points.real, points.imag)
        ahead = _least_doubts(points, normals, doubts)
        totals = ahead + _least_doubts(points[::-1], normals[::-1], doubts[::-1])[::-1] - doubts
        best, rows = totals[:, :UPPER_ARM].argmin(axis=1), np.arange(len(slide))
        lead = totals - totals[rows, best, None]
        lead[:, :UPPER_ARM][np.abs(points - points[rows, best, None]) < APART] = np.inf
        kept = np.flatnonzero((doubts[rows, best] < WORST) & (lead.min(axis=1) > margin))
        for part in np.split(kept, 1 + np.flatnonzero(np.diff(kept) > 8)):
            if len(part):
                yield Contacts(points[part, best[part]], normals[part, best[part]])


def _swept(linkage: Linkage, poses: Array, sunk: Array) -> shapely.Geometry:
    """All that the forearm has surely passed through."""
    axes = shapely.linestrings(np.stack([as_pairs(ends) for ends in linkage.all_joints(poses)], axis=1))
    swept = shapely.union_all(shapely.buffer(axes, linkage.fore_radius - PASSED - sunk))
    shapely.prepare(swept)
    return swept


def _candidates(linkage: Linkage, poses: Array, torques: Array, sunk: Array) -> tuple[Planar, Planar, Array]:
    """Points and normals (N, levers + hand), and the torques' doubts of those and of the upper arm."""
    elbows, hands = linkage.all_joints(poses)
    along = (hands - elbows) / linkage.fore
    # The rows keep their place in the world as the forearm slips by, so staying at a corner is free.
    beside = hands - 1j * along * linkage.fore_radius * np.sign(torques[:, 1])
    slips = (np.diff(beside) / (along[1:] + along[:-1]) * 2).real
    shifts = running_sum(slips) % SPACING
    levers = np.arange(linkage.fore, 2 * SPACING, -SPACING) - shifts[:, None]
    shoulder, elbow = torques[:, :1], torques[:, 1:]
    from_shoulder = levers + linkage.upper * np.cos(poses[:, 1:])
    misfit = (shoulder * levers - elbow * from_shoulder) / np.hypot(levers, from_shoulder)
    across = 1j * along[:, None] * np.where(shoulder * from_shoulder + elbow * levers < 0, -1, 1)
    pushes = np.array([linkage.force_at_hand(*sample) for sample in zip(poses, torques, strict=True)])
    pushes = np.exp(1j * np.angle(pushes))
    pulling = np.maximum(0.0, (pushes / along).real) / PULLING
    normals = np.column_stack((across, pushes))
    axis = np.column_stack((elbows[:, None] + levers * along[:, None], hands))
    error = np.maximum(TORQUE_ERROR, 0.015 * np.hypot(shoulder, elbow))
    errors = np.column_stack((misfit / error, 2 * pulling, elbow / error))
    doubts = np.minimum(errors**2, WORST)
    doubts[:, HAND] += np.minimum(HOLLOW * _hollowing(hands, pushes), WORST / 2)
    return axis - (linkage.fore_radius - sunk[:, None]) * normals, normals, doubts


def _hollowing(hands: Planar, normals: Planar) -> Array:
    """How far (rad) the normal turns at each sample as it would inside a bowl, beyond what noise explains."""
    rows = np.arange(len(hands))
    before, after = np.maximum(rows - 4, 0), np.minimum(rows + 4, rows[-1])
    onward = np.exp(1j * np.angle(hands[after] - hands[before]))
    turns: Array = -((normals[after] - normals[before]) / onward).real
    return np.maximum(0.0, turns - 0.02) / 8


def _least_doubts(points: Planar, normals: Planar, doubts: Array) -> Array:
    """For each candidate, the doubt of the best path that ends at it."""
    totals = doubts.copy()
    steps = np.full((doubts.shape[1],) * 2, ELSEWHERE)
    steps[UPPER_ARM, UPPER_ARM] = 0.0
    for last, now in pairwise(range(len(doubts))):
        steps[:UPPER_ARM, :UPPER_ARM] = MOVING * np.abs(points[now, :, None] - points[last])
        steps[HAND, HAND] *= HAND_MOVING
        steps[HAND, :HAND] += TURNING * np.abs(normals[now, -1] - normals[last, :-1])
        steps[:HAND, HAND] += TURNING * np.abs(normals[now, :-1] - normals[last, -1])
        totals[now] += (steps + totals[last]).min(axis=1)
    return totals
