"""The mission `reactive-walk` on obstacle courses, on real maps, and among things that move."""

import argparse
import cmath
import math
import statistics
import time
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
import shapely
from courses import DATA, Course, barn_courses, map_routes, random_routes

from feelway.missions import load
from feelway.motion.geometry import Point, Pose, Target, rectangle
from feelway.robots.gaits import load_gait
from feelway.worlds import Shape, World, save_world

#: A run has arrived if it truly ends this near to the goal, in m.
ARRIVED = 0.25
DISTANCE = 6.0


def collision_courses(seed: int) -> Iterator[Course]:
    """Scenes with one to three movers, each aimed to meet a robot that walks straight, and some posts.

    They come from any direction, at 20 to 100 % of the robot's speed, and make way for nobody.
    """
    pace = load_gait("balanced").speed
    for number in range(seed, 1 << 30):
        random = np.random.default_rng(number)
        shapes: list[Shape] = []
        movers, posts = random.integers(1, 4), random.integers(0, 3)
        while len(shapes) < movers + posts:
            moves = len(shapes) < movers
            velocity = cmath.rect(pace * random.uniform(0.2, 1.0), random.uniform(0, math.tau)) * moves
            meeting = complex(
                random.uniform(1.0, DISTANCE - 1.0), random.uniform(-1, 1) * (0.3 if moves else 1.5)
            )
            # The robot looks round for three seconds before it sets off.
            place = meeting - velocity * (3 + meeting.real / pace)
            if abs(place) >= 1.0:
                shapes.append(_thing(random, place, velocity))
        world = World(tuple(shapes), goal=Target(DISTANCE, 0.0), name=f"movers_{number}")
        yield Course(world.name, world, DISTANCE)


def _thing(random: np.random.Generator, place: complex, velocity: complex) -> Shape:
    height, moving = random.uniform(0.3, 1.8), Point(velocity.real, velocity.imag)
    if random.random() < 0.6:
        return Shape(shapely.Point(place.real, place.imag), random.uniform(0.1, 0.3), height, velocity=moving)
    pose = Pose(place.real, place.imag, random.uniform(0, math.pi))
    corners = pose.to_outer(rectangle(*random.uniform(0.2, 0.5, 2)))
    return Shape(shapely.Polygon(corners), 0.0, height, velocity=moving)


def measure(title: str, courses: Iterable[Course], flags: argparse.Namespace) -> None:
    mission, started = load("reactive-walk"), time.process_time()
    runs, collisions, simulated, detours = 0, 0, 0.0, []
    for name, world, shortest in islice(courses, flags.runs):
        result = mission.run(
            world=world,
            noise=flags.noise,
            seed=flags.seed + runs,
            parameters={"planning": not flags.no_planning},
        )
        truth = result.truth
        assert truth is not None
        assert world.goal is not None
        runs, collisions, simulated = runs + 1, collisions + truth.collisions, simulated + result.sim_time
        miss = math.dist(truth.pose[:2], world.goal[:2])
        if result.status == "success" and miss <= flags.within:
            detours.append(sum(math.dist(a[1:3], b[1:3]) for a, b in pairwise(truth.path)) / shortest)
            continue
        print(f"  {name}, seed {result.seed}: {miss:.2f} m from the goal. {result.reason}")
        if flags.failures:
            flags.failures.mkdir(parents=True, exist_ok=True)
            save_world(world, flags.failures / f"{name}.yaml")
    print(
        f"{title}: {len(detours)} of {runs} arrive, {collisions} collide; the median path is "
        f"{statistics.median(detours or [math.nan]):.2f} times the shortest, the longest "
        f"{max(detours, default=math.nan):.2f}; {simulated / (time.process_time() - started):.0f} times real time"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=("barn", "maps", "random-routes", "movers"))
    parser.add_argument("--runs", type=int, default=200, help="at most, of each set")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--noise", default="none")
    parser.add_argument("--within", type=float, default=ARRIVED, help="how near the goal to end, in m")
    parser.add_argument("--no-planning", action="store_true", help="steer by repulsion alone")
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--failures", type=Path, help="a folder to write the failing worlds to")
    flags = parser.parse_args()
    sets = {
        "barn": lambda: barn_courses(flags.data),
        "maps": lambda: map_routes(flags.data),
        "random-routes": lambda: random_routes(math.ceil(flags.runs / 7), flags.seed, flags.data),
        "movers": lambda: collision_courses(flags.seed),
    }
    for name in flags.sets:
        measure(name, sets[name](), flags)


if __name__ == "__main__":
    main()
