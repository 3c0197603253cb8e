"""The source's own estimators, against which `locating` and `stiffness` are checked and measured."""

from math import sin

from feelway.motion.haptic.linkage import Linkage, Pair, direction


def crossing(linkage: Linkage, pose: Pair, later: Pair) -> complex | None:
    """Where the forearm's axis crosses its later self. None unless that is on the forearm."""
    if not (turn := sin(sum(later) - sum(pose))):
        return None
    point = (
        linkage.upper * (direction(sum(pose)) * sin(later[1]) - direction(sum(later)) * sin(pose[1])) / turn
    )
    elbow, hand = linkage.joints(pose)
    return point if 0 <= ((point - elbow) / (hand - elbow)).real <= 1 else None


def total_stiffness(torque: float, turn: float, lever: float) -> float:
    """Of arm and object in series (N/m), from a rise of torque over a turn of the joint."""
    return torque / (lever * lever * turn)
