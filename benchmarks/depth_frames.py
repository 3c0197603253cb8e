"""Obstacle detection on two real depth frames: how long it takes, and an overlay to look at."""

import argparse
import math
import statistics
import time
from pathlib import Path

import numpy as np
from courses import DATA
from PIL import Image, ImageDraw

from feelway.motion.vision.floor import segment
from feelway.motion.vision.frames import DepthFrame, Intrinsics, Viewpoint
from feelway.motion.vision.scans import obstacles_in, scan_frame

#: fx, fy, cx, cy; units to the metre; the camera's height and tilt. Its roll is not given.
FRAMES = {
    "tum_office": ((535.4, 539.2, 320.1, 247.6), 5000, 1.53, 22),
    "cape_tunnel": ((575.9, 576.4, 315.2, 230.6), 1000, 1.35, 21),
}
#: Pixels to the metre, in the view from above.
SCALE = 90


def read_frame(folder: Path, name: str) -> DepthFrame:
    lens, units, height, tilt = FRAMES[name]
    depth = np.asarray(Image.open(folder / "depth" / f"{name}.png"), dtype=np.float32) / np.float32(units)
    return DepthFrame(depth, Intrinsics(640, 480, *lens), Viewpoint(0, 0, height, 0, math.radians(tilt)))


def overlay(frame: DepthFrame) -> Image.Image:
    """The frame with the floor green and obstacles red; beside it, their outline and discs from above."""
    pixels = segment(frame)
    tints = np.ones((*frame.depth.shape, 3))
    tints[pixels.floor], tints[pixels.obstacle] = (0.4, 1.0, 0.5), (1.0, 0.35, 0.3)
    shade = np.where(frame.depth > 0, np.clip(280 - 40 * frame.depth, 50, 255), 0)
    picture = Image.new("RGB", (640 + 480, 480), "white")
    picture.paste(Image.fromarray((tints * shade[..., None]).astype(np.uint8)))
    pen = ImageDraw.Draw(picture)

    def place(point: complex) -> tuple[float, float]:
        return 880 - SCALE * point.imag, 470 - SCALE * point.real

    scan, obstacles = scan_frame(frame), obstacles_in(frame)
    for index in np.flatnonzero(scan.clear_to > scan.clear_from):
        way = -np.exp(1j * (index + 0.5) * scan.resolution)
        pen.line((place(way * scan.clear_from[index]), place(way * scan.clear_to[index])), "#9d9", 3)
    for obstacle in obstacles:
        pen.circle(place(obstacle.centre), SCALE * obstacle.radius + 1, outline="#33c")
    for point in (*scan.points, *scan.beyond):
        pen.circle(place(point), 1.5, fill="#d22")
    pen.circle(place(0j), 5, fill="black")
    return picture


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--overlays", type=Path, help="a folder to write the pictures to")
    flags = parser.parse_args()
    for name in FRAMES:
        frame = read_frame(flags.data, name)
        obstacles = obstacles_in(frame)
        times = []
        for _ in range(flags.runs):
            start = time.process_time()
            obstacles_in(frame)
            times.append(1e3 * (time.process_time() - start))
        pixels = segment(frame)
        print(
            f"{name}: {statistics.median(times):.1f} ms (at most {max(times):.1f}), {len(obstacles)} discs; "
            f"{pixels.floor.mean():.0%} of the pixels are floor and {pixels.obstacle.mean():.0%} obstacles"
        )
        if flags.overlays:
            flags.overlays.mkdir(parents=True, exist_ok=True)
            overlay(frame).save(flags.overlays / f"{name}.png")


if __name__ == "__main__":
    main()
