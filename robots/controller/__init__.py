"""The shared controller: a whole backend from a driver that writes targets, reads sensors and waits."""

from typing import TYPE_CHECKING

from feelway.robots.controller.hardware import Contact, Hardware, Readings, Servo
from feelway.robots.physics import require_mujoco

if TYPE_CHECKING:
    from feelway.robots.controller.backend import Controller
else:

    def __getattr__(name: str) -> type:
        # A driver's interface is needed without MuJoCo, which only the controller's kinematics use.
        if name != "Controller":
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        require_mujoco("the shared controller")
        from feelway.robots.controller.backend import Controller

        return Controller


__all__ = ["Contact", "Controller", "Hardware", "Readings", "Servo"]
