"""Feeling with an arm: reaching past things, pressing on them, and giving way to a person or a blow."""

from feelway.motion.haptic.outline import Outline
from feelway.skills.haptic.tactile_contour_follow import tactile_contour_follow

__all__ = ["Outline", "tactile_contour_follow"]
