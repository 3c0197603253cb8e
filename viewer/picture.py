"""A recording as a still picture or an animated GIF, with no browser needed."""

import io
from collections import Counter
from typing import Any

import numpy as np

from feelway.formats.recording.events import Recording
from feelway.viewer.marks import OVERSAMPLING, as_png, as_svg, blank, paint
from feelway.viewer.scenery import Scenery

STILL_WIDTH, ANIMATION_WIDTH = 880, 640
#: A run is played in real time if it fits in this many frames, and otherwise faster.
MAX_FRAMES = 120
FRAME_MS, LAST_FRAME_MS = 100, 2000


def picture_svg(recording: Recording, time: float | None = None) -> str:
    """The run at this time in s, or at its end."""
    scenery = Scenery(recording, STILL_WIDTH)
    marks = [*scenery.backdrop(), *scenery.moment(recording.duration if time is None else time)]
    return as_svg(recording.header.name, scenery.width, scenery.height, marks)


def picture_png(recording: Recording, time: float | None = None) -> bytes:
    """The same picture in pixels."""
    scenery = Scenery(recording, STILL_WIDTH)
    marks = [*scenery.backdrop(), *scenery.moment(recording.duration if time is None else time)]
    return as_png(scenery.width, scenery.height, marks)


def animation_gif(recording: Recording, time: float | None = None) -> bytes:
    """The run up to this time in s, or all of it, as a GIF that loops."""
    from PIL import Image

    scenery, end = Scenery(recording, ANIMATION_WIDTH), recording.duration if time is None else time
    backdrop = blank(scenery.width, scenery.height)
    paint(backdrop, scenery.backdrop())
    frames, colours = [], Counter[Any]()
    for moment in np.linspace(end, 0, min(MAX_FRAMES, 1 + round(end * 1000 / FRAME_MS)))[::-1]:
        canvas = backdrop.copy()
        paint(canvas, scenery.moment(float(moment)))
        frames.append(canvas.reduce(OVERSAMPLING))
        colours.update({rgb: count for count, rgb in frames[-1].getcolors(2**16) or ()})
    # With one palette for all, each frame is stored as its difference from the one before.
    palette = Image.new("P", (1, 1))
    palette.putpalette(_palette(colours))
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    file, durations = io.BytesIO(), [FRAME_MS] * len(rest) + [LAST_FRAME_MS]
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()


def _palette(colours: Counter[Any]) -> bytes:
    """The commonest. Pillow would mistake those that are nearly the same, so one of them stands for all."""
    distinct: dict[bytes, bytes] = {}
    for rgb, _ in colours.most_common():
        distinct.setdefault(bytes(part // 8 for part in rgb), bytes(rgb))
    return b"".join(distinct.values())[: 3 * 255]
