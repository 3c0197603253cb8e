"""The camera that follows the robot, and the frames that it takes."""

import math
from collections.abc import Iterator, Sequence

import mujoco
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from feelway.formats.terminal import printable
from feelway.robots.mujoco.film.marks import MOST, Overlay, add_pieces
from feelway.robots.mujoco.film.replay import Replay
from feelway.robots.mujoco.geoms import SCENERY

#: In degrees below the level, and in sizes of the robot.
ELEVATION, DISTANCE = 24.0, 1.9
#: A low base is seen from more steeply above, to show the floor round it.
OVERHEAD = 42.0
#: The directions to look from, in degrees from the robot's front, the most telling first.
ANGLES = (55, -55, 125, -125, 90, -90, 20, -20, 160, -160)
INK, PAPER = (30, 36, 48), (255, 255, 255)


def aim(camera: mujoco.MjvCamera, replay: Replay, times: Sequence[float], angle: float | None) -> None:
    """Look from `angle`, counter-clockwise from the robot's front, or from where the least is in the way."""
    camera.type, camera.distance = mujoco.mjtCamera.mjCAMERA_FREE, DISTANCE * replay.span
    camera.lookat[:] = replay.focus(times[0], 0.0)
    if not replay.upright:
        camera.azimuth, camera.elevation = 90.0, -89.9
        return
    bearings = replay.heading(times[0]) + (np.radians(ANGLES) if angle is None else np.array([angle]))
    groups = (np.arange(mujoco.mjNGROUP) == SCENERY).astype(np.uint8)
    hidden, elevation = np.zeros(len(bearings)), OVERHEAD if replay.span > 2 * replay.size else ELEVATION
    for time in np.linspace(times[0], times[-1], 12).tolist():
        replay.pose(time)
        for index, bearing in enumerate(bearings):
            ray = np.array((math.cos(bearing), math.sin(bearing), math.tan(math.radians(elevation))))
            reach = mujoco.mj_ray(
                replay.model, replay.state, replay.focus(time, 0.0), ray, groups, 1, -1, None
            )
            hidden[index] += 0 <= reach < camera.distance
    camera.azimuth, camera.elevation = math.degrees(bearings[hidden.argmin()]) + 180, -elevation


def frames(
    replay: Replay, overlay: Overlay, times: Sequence[float], angle: float | None, speed: float
) -> Iterator[Image.Image]:
    """A captioned picture for each of these times of the run."""
    model, camera = replay.model, mujoco.MjvCamera()
    width, height = model.vis.global_.offwidth, model.vis.global_.offheight
    font, pace = ImageFont.load_default(max(10, height // 22)), f"  ({speed:.3g}x)" * (speed != 1)
    aim(camera, replay, times, angle)
    with mujoco.Renderer(model, height, width, max_geom=model.ngeom + model.nsite + MOST) as renderer:
        for time in times:
            replay.pose(time)
            camera.lookat[:] = replay.focus(time, max(1.5, 0.7 * speed) * (len(times) > 1))
            renderer.update_scene(replay.state, camera)
            renderer.scene.flags[mujoco.mjtRndFlag.mjRND_REFLECTION] = False
            add_pieces(renderer.scene, overlay.pieces(time), replay.plane)
            picture = Image.fromarray(renderer.render())
            pen, margin = ImageDraw.Draw(picture), height // 30
            style = {"fill": INK, "font": font, "stroke_width": 1 + height // 400, "stroke_fill": PAPER}
            pen.text((margin, margin), printable(overlay.caption(time))[:80], **style)
            pen.text((margin, height - margin), f"{time:.1f} s{pace}", anchor="ls", **style)
            pen.text((width - margin, height - margin), overlay.charge(time), anchor="rs", **style)
            yield picture
