"""The time and memory that loading a ROS map takes, and the cost of finding the edges near a place."""

import argparse
import math
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from random import Random

import numpy as np
from PIL import Image, ImageDraw

from feelway.formats.ros_maps import save_map
from feelway.worlds import load_world

ROOM = 100
#: The quickest of so many loads counts.
REPEATS = 3


def write_building(path: Path, side: int) -> None:
    """Rooms of 5 m, as a laser would map them: slanted walls, round things, ragged faces and specks."""
    random = Random(0)
    image = Image.new("1", (side, side))
    pen = ImageDraw.Draw(image)
    for x in range(0, side, ROOM):
        for y in range(0, side, ROOM):
            pen.line([(x + 80, y), (x, y), (x, y + 80)], fill=1, width=3)
            pen.line([(x + random.randrange(ROOM), y + random.randrange(ROOM)) for _ in range(2)], 1, 2)
            pen.circle((x + random.randrange(ROOM), y + random.randrange(ROOM)), random.uniform(2, 12), 1)
    solid = np.array(image)
    chance = np.random.default_rng(0).random(solid.shape, np.float32)
    beside = np.roll(solid, 1, 0) | np.roll(solid, 1, 1)
    save_map(path, solid | (chance < 0.001) | beside & (chance < 0.1), 0.05)


def load(path: Path) -> tuple[float, float, int]:
    """Seconds of CPU, with the index built; the process's peak in MB; the number of edges."""
    began = time.process_time()
    edges = len(load_world(path).edges)
    return time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, edges


def edges_near_cost(shapes: int) -> float:
    """Microseconds a call, among boxes of the same density however many there are."""
    random, half = Random(0), math.sqrt(shapes)
    boxes = [{"at": [random.uniform(-half, half) for _ in "xy"], "size": [0.3, 0.3]} for _ in range(shapes)]
    world = load_world({"obstacles": [{"box": box} for box in boxes]})
    world.edges_near(0.0, 0.0, 1.0)
    began = time.process_time()
    for step in range(10_000):
        world.edges_near(step / 5000, 0.0, 1.0)
    return (time.process_time() - began) * 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=2000, help="in pixels")
    largest = parser.parse_args().side
    seconds = []
    # A new process for each task, so that the peak is that of loading alone.
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        for side in (round(largest / math.sqrt(10)), largest, round(largest * math.sqrt(10))):
            path = Path(folder, "map.yaml")
            pool.submit(write_building, path, side).result()
            took, peak, edges = min(pool.submit(load, path).result() for _ in range(REPEATS))
            seconds.append(took)
            growth = f", {took / seconds[-2]:.1f} times the last" if len(seconds) > 1 else ""
            print(f"{side:,} × {side:,}: {took:.2f} s{growth}; peak {peak:.0f} MB; {edges:,} edges")
    for shapes in (20, 2000):
        print(f"edges_near among {shapes:,} shapes: {edges_near_cost(shapes):.0f} µs")


if __name__ == "__main__":
    main()
