"""What a torque-sensing arm's latest motion touched."""

from feelway.motion.haptic.locating import MARGIN, locate
from feelway.motion.haptic.outline import Contacts
from feelway.skills import Robot


def felt_contacts(robot: Robot, margin: float = MARGIN) -> list[Contacts]:
    arm, description = robot.haptic_arm, robot.description.haptic_arm
    assert description
    trace = arm.trace
    return list(locate(arm.linkage, trace.poses, trace.torques, trace.forces / description.stiffness, margin))
