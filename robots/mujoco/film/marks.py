"""What is laid over MuJoCo's scene. The viewer says what that is, and how it looks."""

import math
from collections.abc import Iterable, Sequence
from typing import Protocol

import mujoco
import numpy as np

#: Its kind, half sizes, centre, heading and RGBA.
Piece = tuple[str, Sequence[float], Sequence[float], float, Sequence[float]]
#: A scene has room for this many.
MOST = 3000
_GEOMS = mujoco.mjtGeom
_KINDS = {"ball": _GEOMS.mjGEOM_SPHERE, "disc": _GEOMS.mjGEOM_CYLINDER, "plate": _GEOMS.mjGEOM_BOX}


class Overlay(Protocol):
    def pieces(self, time: float) -> Iterable[Piece]: ...

    def caption(self, time: float) -> str: ...

    def charge(self, time: float) -> str: ...


def add_pieces(scene: mujoco.MjvScene, pieces: Iterable[Piece], plane: float) -> None:
    """Their heights are from that of the `plane`."""
    for index, (kind, size, at, heading, rgba) in zip(
        range(scene.ngeom, scene.maxgeom), pieces, strict=False
    ):
        cos, sin, geom = math.cos(heading), math.sin(heading), scene.geoms[index]
        axes = np.array((cos, -sin, 0, sin, cos, 0, 0, 0, 1))
        mujoco.mjv_initGeom(
            geom, _KINDS[kind], np.array(size), np.add(at, (0, 0, plane)), axes, np.array(rgba)
        )
        geom.category, scene.ngeom = mujoco.mjtCatBit.mjCAT_DECOR, index + 1
