"""A recording as a still picture or an animated GIF, with no browser needed."""

import io

import numpy as np

from feelway.formats.recording.events import Recording
from feelway.viewer.marks import OVERSAMPLING, blank, paint, svg_document, svg_element
from feelway.viewer.scenery import GROUNDS, INKS, Scenery

STILL_WIDTH, ANIMATION_WIDTH = 880, 640
#: A run is played in real time if it fits in this many frames, and otherwise faster.
MAX_FRAMES = 120
FRAME_MS, LAST_FRAME_MS = 100, 2000


def picture_svg(recording: Recording, time: float | None = None) -> str:
    """The run at this time in s, or at its end."""
    scenery = Scenery(recording, STILL_WIDTH)
    marks = [*scenery.backdrop(), *scenery.moment(recording.duration if time is None else time)]
    return svg_document(recording.header.name, scenery.width, scenery.height, map(svg_element, marks))


def picture_png(recording: Recording, time: float | None = None) -> bytes:
    """The same picture in pixels."""
    scenery = Scenery(recording, STILL_WIDTH)
    canvas, file = blank(scenery.width, scenery.height), io.BytesIO()
    paint(canvas, [*scenery.backdrop(), *scenery.moment(recording.duration if time is None else time)])
    canvas.reduce(OVERSAMPLING).save(file, "PNG")
    return file.getvalue()


def animation_gif(recording: Recording, time: float | None = None) -> bytes:
    """The run up to this time in s, or all of it, as a GIF that loops."""
    from PIL import Image

    scenery, end = Scenery(recording, ANIMATION_WIDTH), recording.duration if time is None else time
    backdrop = blank(scenery.width, scenery.height)
    paint(backdrop, scenery.backdrop())
    frames = []
    for moment in np.linspace(end, 0, min(MAX_FRAMES, 1 + round(end * 1000 / FRAME_MS)))[::-1]:
        canvas = backdrop.copy()
        paint(canvas, scenery.moment(float(moment)))
        frames.append(canvas.reduce(OVERSAMPLING))
    # With one palette for all, each frame is stored as its difference from the one before.
    palette = Image.new("P", (1, 1))
    palette.putpalette(_palette())
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    file, durations = io.BytesIO(), [FRAME_MS] * len(rest) + [LAST_FRAME_MS]
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()


def _palette() -> bytes:
    """Every colour of the scenery, and the blends that its edges make."""
    from PIL.ImageColor import getrgb

    inks, grounds = (np.array(list(map(getrgb, colours))) for colours in (INKS, GROUNDS))
    blends = [(ground + ink) / 2 for ground in grounds[1:] for ink in inks]
    tints = [ink + share * (255 - ink) for ink in inks for share in (0.25, 0.5, 0.75)]
    return bytes(np.vstack([grounds, inks, blends, tints]).astype(np.uint8))
