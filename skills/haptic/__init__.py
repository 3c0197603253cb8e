"""Feeling with an arm: reaching past things, pressing on them, and giving way to a person or a blow."""

from feelway.motion.haptic.outline import Outline
from feelway.skills.haptic.conditions import feels_contact, felt_impact
from feelway.skills.haptic.estimate_stiffness import Material, estimate_stiffness
from feelway.skills.haptic.reach import reach
from feelway.skills.haptic.tactile_contour_follow import tactile_contour_follow
from feelway.skills.haptic.yielding import comply, hold_still

__all__ = [
    "Material",
    "Outline",
    "comply",
    "estimate_stiffness",
    "feels_contact",
    "felt_impact",
    "hold_still",
    "reach",
    "tactile_contour_follow",
]
