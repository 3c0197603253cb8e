"""Finds a way for MuJoCo to draw, which it must be told before it is imported."""

import os
import subprocess
import sys
from importlib.util import find_spec

from feelway.formats.errors import InputError
from feelway.robots.physics import require_mujoco

VARIABLE = "MUJOCO_GL"
# A process is bound to the first OpenGL library that it tries, and a wrong one may abort it.
_PROBE = "import mujoco; mujoco.Renderer(mujoco.MjModel.from_xml_string('<mujoco/>'), 8, 8).close()"


def has_screen() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def choose_opengl(window: bool) -> None:
    """Set MUJOCO_GL to something that works here, or raise InputError."""
    if not find_spec("mujoco"):
        require_mujoco("'feelway video'")
    if window and not has_screen():
        raise InputError("--window needs a screen, and there is none. Write a file with --output instead")
    chosen = None if window else os.environ.get(VARIABLE)
    offscreen = ("egl", "osmesa") if sys.platform == "linux" and not window else ()
    complaint = ""
    for kind in (chosen,) if chosen else ("on",) * has_screen() + offscreen:
        probe = subprocess.run(
            (sys.executable, "-P", "-c", _PROBE),
            env={**os.environ, VARIABLE: kind},
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
        if not probe.returncode:
            os.environ[VARIABLE] = kind
            return
        complaint = probe.stderr.strip().rpartition("\n")[2]
    advice = "Install OpenGL, on Debian or Ubuntu with: apt install libosmesa6"
    if chosen or window:
        advice = "Write a file with --output instead" if window else f"Try it without {VARIABLE}={chosen}"
    raise InputError(f"MuJoCo cannot draw here ({complaint}). {advice}")
