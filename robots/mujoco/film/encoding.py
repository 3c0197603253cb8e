"""From frames to the bytes of a file."""

import io
import math
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from feelway.formats.errors import InputError


class Medium(NamedTuple):
    """A kind of file: its frames a second, its most frames, and its longest run by default, in s."""

    suffix: str
    rate: float
    most: int
    length: float


MEDIA = (
    Medium("mp4", 25, 90_000, 30),
    Medium("webm", 25, 90_000, 30),
    Medium("gif", 12.5, 1000, 15),
    Medium("png", 0, 1, math.inf),
)
CODECS = {"mp4": ("libx264", {"crf": "22"}), "webm": ("libvpx-vp9", {"crf": "32", "b": "0", "cpu-used": "5"})}
#: A GIF rests on its last frame for this many milliseconds before it starts again.
PAUSE = 1500


def medium_of(output: Path) -> Medium:
    """The kind of file that this name asks for. Raises InputError if it cannot be written."""
    suffix = output.suffix.lower().lstrip(".")
    for medium in (medium for medium in MEDIA if medium.suffix == suffix):
        if suffix in CODECS and not find_spec("av"):
            raise InputError(
                f"a .{suffix} file needs PyAV. Install it with: pip install 'feelway[video]', or write a .gif"
            )
        return medium
    known = ", ".join(f".{medium.suffix}" for medium in MEDIA)
    raise InputError(f"--output: the name '{output}' must end in one of {known}")


def encode(frames: Iterable[Image.Image], medium: Medium) -> bytes:
    file = io.BytesIO()
    if medium.suffix in CODECS:
        _video(frames, medium, file)
    elif medium.suffix == "gif":
        _gif(list(frames), medium, file)
    else:
        (frame,) = frames
        frame.save(file, "PNG", optimize=True)
    return file.getvalue()


def _gif(frames: list[Image.Image], medium: Medium, file: io.BytesIO) -> None:
    # With one palette for all, each frame is stored as its difference from the one before.
    samples, (width, height) = frames[:: max(1, len(frames) // 6)], frames[0].size
    strip = Image.new("RGB", (width, height * len(samples)))
    for row, sample in enumerate(samples):
        strip.paste(sample, (0, row * height))
    palette = strip.quantize(127, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [round(1000 / medium.rate)] * len(rest) + [PAUSE]
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


def _video(frames: Iterable[Image.Image], medium: Medium, file: io.BytesIO) -> None:
    import av

    codec, options = CODECS[medium.suffix]
    with av.open(file, "w", format=medium.suffix) as container:
        stream = container.add_stream(codec, round(medium.rate), options)
        assert isinstance(stream, av.VideoStream)
        stream.pix_fmt = "yuv420p"
        for number, frame in enumerate(frames):
            if not number:
                stream.width, stream.height = frame.size
            container.mux(stream.encode(av.VideoFrame.from_ndarray(np.asarray(frame), "rgb24")))
        container.mux(stream.encode())
