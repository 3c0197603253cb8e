"""A depth image as it is recorded: small, a byte a pixel, and compressed. It is for looking at."""

import base64
import math
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from feelway.formats.recording.events import DepthImage

#: A larger image is thinned until neither side has more pixels than this.
LONGEST_SIDE = 128
#: The level 1 is this many metres, and each one after is this many times as far. 0 is no reading.
NEAREST, RATIO = 0.05, 1.03


def pack_depth(
    time: float, depth: NDArray[np.float32], lens: Sequence[float], viewpoint: Sequence[float]
) -> DepthImage:
    """`lens` is (fx, fy, cx, cy) in pixels."""
    stride = math.ceil(max(depth.shape) / LONGEST_SIDE)
    kept = np.asarray(depth[::stride, ::stride], np.float32)
    with np.errstate(divide="ignore", invalid="ignore"):
        levels = (np.log(kept / NEAREST) / math.log(RATIO) + 1.5).clip(1, 255)
    pixels = np.where((kept > 0) & (kept < np.inf), levels, 0).astype(np.uint8)
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    packed = base64.b64encode(packer.compress(pixels.tobytes()) + packer.flush()).decode()
    fx, fy, cx, cy = (round(float(each) / stride, 3) for each in lens)
    x, y, z, pan, tilt, roll = (round(float(each), 4) + 0.0 for each in viewpoint)
    height, width = pixels.shape
    return DepthImage(
        time, width, height, NEAREST, RATIO, (fx, fy, cx, cy), (x, y, z, pan, tilt, roll), packed
    )
