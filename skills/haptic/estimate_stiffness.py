"""Telling a soft thing from a hard one by pressing on it."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from feelway.formats.units import Stiffness
from feelway.motion.haptic.stiffness import fit_pressing, object_stiffness
from feelway.skills import Force, Point, Positive, Robot, SkillFailed, Target, skill
from feelway.skills.haptic.contacts import felt_contacts

#: The arm slides this far (m) and back, until it knows with this margin which part of it touches.
RUBS = ((0.03, 10.0), (0.1, 1.0))


@dataclass(frozen=True)
class Material:
    """What pressing on a thing has shown.

    Attributes:
        stiffness: Of the thing alone. It is infinite if the thing is too hard to measure.
        verdict: "safe" to lean on, or "hard".
        point: Where it was pressed.
    """

    stiffness: Stiffness
    verdict: Literal["safe", "hard"]
    point: Point


@skill(uses=("arm", "torque"), saves="material")
async def estimate_stiffness(
    robot: Robot,
    target: Target | None = None,
    press: Annotated[Force, Positive] = 2.0,
    hard_above: Annotated[Stiffness, Positive] = 3000.0,
) -> Material:
    """Press on a thing, and save its stiffness and whether it is safe or hard.

    The arm first slides 3 to 10 cm over the thing and back, to find its lever. It ends resting on it.

    Args:
        target: A place for the hand to head for until it meets something. If left out, the arm presses on
            what it touches already.
        press: How hard to press.
        hard_above: The stiffness above which the verdict is "hard".
    """
    arm, description = robot.haptic_arm, robot.description.haptic_arm
    assert description
    if target and not (await arm.move(Point(target.x, target.y)) or arm.touch):
        raise SkillFailed(f"the hand came to ({target.x:z.2f}, {target.y:z.2f}) and met nothing")
    if not arm.touch:
        raise SkillFailed("the arm touches nothing to press on. Say where to find it, with 'target'")
    place = await _find_contact(robot)
    pressed = await arm.probe(press)
    total, place = fit_pressing(arm.linkage, pressed.poses, pressed.torques, place)
    if math.isnan(total):
        raise SkillFailed("the force did not grow and fall with the depth: what the arm touches is moving")
    stiffness, point = object_stiffness(total, description.stiffness), Point(place.real, place.imag)
    robot.draw("pressed", points=[point], add=True)
    return Material(stiffness, "hard" if stiffness > hard_above else "safe", point)


async def _find_contact(robot: Robot) -> complex:
    arm = robot.haptic_arm
    for length, margin in RUBS:
        await arm.rub(length)
        slides = felt_contacts(robot, margin)
        if sum(len(slide.points) for slide in slides) > 0.7 * np.count_nonzero(arm.trace.forces):
            return complex(slides[-1].points[-1])
    raise SkillFailed(
        "the arm cannot tell where it is touched, and so how hard. Meet the thing with the hand or the "
        "forearm, not with the upper arm"
    )
