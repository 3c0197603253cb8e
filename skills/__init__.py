"""What a robot can do, and what a new skill is written with. The bundled skills are in the subpackages."""

from feelway.formats.errors import SkillFailed
from feelway.formats.units import Angle, Duration, Force, Length, NotNegative, Positive, Speed
from feelway.motion.geometry import Point, Pose, Side, Target
from feelway.robots.parts.arm import Touch
from feelway.robots.robot import Robot
from feelway.skills.condition import condition
from feelway.skills.outputs import save_outputs
from feelway.skills.parameters import Live
from feelway.skills.skill import Skill, skill

__all__ = [
    "Angle",
    "Duration",
    "Force",
    "Length",
    "Live",
    "NotNegative",
    "Point",
    "Pose",
    "Positive",
    "Robot",
    "Side",
    "Skill",
    "SkillFailed",
    "Speed",
    "Target",
    "Touch",
    "condition",
    "save_outputs",
    "skill",
]
