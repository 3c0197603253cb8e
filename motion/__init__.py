"""Mathematics with no robot object or tree in it: geometry, kinematics, gait, balance and planning."""

from feelway.motion.geometry import Point, Pose, Side, Target

__all__ = ["Point", "Pose", "Side", "Target"]
