"""The `physics:` section of a robot description, and the library that it needs."""

from importlib import import_module
from typing import Annotated

from pydantic import Field

from feelway.formats.errors import InputError
from feelway.formats.model import Model
from feelway.formats.units import Angle, Number


class ServoGains(Model):
    """A position servo's stiffness (N·m/rad) and damping (N·m·s/rad)."""

    stiffness: Annotated[Number, Field(ge=10, le=100_000)]
    damping: Annotated[Number, Field(ge=0, le=10_000)]


class PhysicsDescription(Model):
    """What a backend with dynamics needs to know of a robot. Every key may be left out.

    Attributes:
        model: An MJCF file whose joints include those of `legs` and `arms`, by name. Without one, the model
            is built from the description's sizes and mass.
        zero: The model's angle for each joint that is not at 0 when the legs are straight and the arms hang.
        reversed: The model's joints that turn the opposite way from the description's.
        leg_servo: For the legs and the waist. The default is in proportion to the mass.
        arm_servo: For the arms. The default makes the hand about as stiff as the arm's `stiffness`.
    """

    model: str | None = None
    zero: dict[str, Angle] = Field(default_factory=dict)
    reversed: tuple[str, ...] = ()
    leg_servo: ServoGains | None = None
    arm_servo: ServoGains | None = None


def require_mujoco(user: str) -> None:
    """Raise InputError, saying what to do, unless MuJoCo can be imported."""
    try:
        import_module("mujoco")
    except (ImportError, RuntimeError, OSError) as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "mujoco":
            raise InputError(f"{user} needs MuJoCo. Install it with: pip install 'feelway[mujoco]'") from None
        raise InputError(f"{user} needs MuJoCo, which is installed but does not load: {error}") from error
