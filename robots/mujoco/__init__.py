"""The `mujoco` backend: the same robots under full physics."""

import gc

from feelway.robots.backend import Backend, Setup
from feelway.robots.physics import require_mujoco


def open_mujoco(setup: Setup) -> Backend:
    """Open the simulation that suits this robot."""
    require_mujoco("the backend 'mujoco'")
    if setup.description.haptic_arm:
        from feelway.robots.mujoco.haptic import MujocoHapticBackend

        return MujocoHapticBackend(setup)
    from feelway.robots.mujoco.backend import MujocoBackend

    if (physics := setup.description.physics) and physics.model:
        # Earlier runs' meshes take hundreds of megabytes, which the collector cannot see and so lets pile up.
        gc.collect()
    return MujocoBackend(setup)
