"""How often `navigate` arrives, on real maps, on BARN courses, in generated rooms and among people.

The people are discs that walk straight on, avoid nothing, and are timed to meet a robot that does the same.
"""

import argparse
import cmath
import json
import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import Any

import numpy as np
from courses import DATA, barn_courses, map_routes, mover_scenes, random_routes

from feelway.formats.journal import Journal
from feelway.missions import load
from feelway.robots import load_robot
from feelway.worlds import World, load_world
from feelway.worlds.loading import open_world

#: The length of the robot's way among people, in m.
DISTANCE = 8.0


class Chance(Random):
    """A scene's random numbers, and the speed in m/s at which its people expect the robot to come."""

    def __init__(self, seed: int, pace: float) -> None:
        super().__init__(seed)
        self.pace = pace


def person(random: Chance, direction: float, aside: float, meeting: float | None = None) -> dict[str, Any]:
    """One who walks at 0.3 to 1 m/s, and starts at least 1.5 m from the robot."""
    while True:
        velocity = cmath.rect(random.uniform(0.3, 1.0), direction)
        place = complex(meeting or random.uniform(1.5, DISTANCE - 1), random.uniform(-aside, aside))
        start = place - velocity * (place.real / random.pace + 0.2)
        if abs(start) > 1.5:
            circle = {"at": [start.real, start.imag], "radius": random.uniform(0.18, 0.28)}
            return {"circle": circle, "velocity": [velocity.real, velocity.imag], "name": "a person"}


def corridor(width: float, direction: float, random: Chance) -> dict[str, Any]:
    walls = [[[-30, side * width / 2], [40, side * width / 2]] for side in (1, -1)]
    return {"walls": walls, "obstacles": [person(random, direction, min(0.3, width / 2 - 0.3))]}


def junction(random: Chance) -> dict[str, Any]:
    """Two corridors 1.5 m wide cross, and the corner hides the person until the robot is nearly there."""
    corners = [(4 + 0.75 * x, 0.75 * y, 30 * x, 30 * y) for x in (1, -1) for y in (1, -1)]
    walls = [[[x + far_x, y], [x, y], [x, y + far_y]] for x, y, far_x, far_y in corners]
    crossing = person(random, random.choice((1, -1)) * math.pi / 2, 0.3, random.uniform(3.6, 4.4))
    return {"walls": walls, "obstacles": [crossing]}


def doorway(random: Chance) -> dict[str, Any]:
    """A person comes the other way through a door 0.9 m wide."""
    walls = [[[4, 0.45 * side], [4, 20 * side]] for side in (1, -1)]
    return {"walls": walls, "obstacles": [person(random, math.pi, 0.15, random.uniform(3.0, 5.0))]}


PEOPLE: dict[str, Callable[[Chance], dict[str, Any]]] = {
    "head-on": lambda random: {"obstacles": [person(random, math.pi + random.uniform(-0.2, 0.2), 0.2)]},
    "crossing": lambda random: {
        "obstacles": [person(random, random.choice((1, -1)) * random.uniform(0.6, 2.5), 0.2)]
    },
    "overtaking": lambda random: {"obstacles": [person(random, random.uniform(-0.2, 0.2), 0.2)]},
    "crowd": lambda random: {
        "obstacles": [person(random, random.uniform(0, math.tau), 0.5) for _ in range(6)]
    },
    "corridor-2m": partial(corridor, 2.0, math.pi),
    "corridor-1.5m": partial(corridor, 1.5, math.pi),
    "corridor-1.5m-overtaking": partial(corridor, 1.5, 0.0),
    "corridor-1.2m": partial(corridor, 1.2, math.pi),
    "junction": junction,
    "doorway": doorway,
}
SUITES = (
    "routes",
    "routes-with-map",
    "more-routes",
    "barn",
    "house",
    "random-homes",
    "random-rooms",
    "random-movers",
    "fast-movers",
    *PEOPLE,
)


def scenes(suite: str, seeds: range, pace: float = 0.31) -> Iterator[tuple[int, World, dict[str, Any]]]:
    """Each run's seed, world and parameters."""
    if suite == "routes-with-map":
        for seed, (name, world, _) in enumerate(map_routes(), seeds.start):
            yield seed, world, {"map": str(next((DATA / "maps" / name).glob("*.yaml")))}
        return
    if suite in PEOPLE:
        worlds = (load_world({**PEOPLE[suite](Chance(seed, pace)), "goal": [DISTANCE, 0]}) for seed in seeds)
    elif suite == "house":
        house, routes = open_world(DATA / "homes" / "aws_house.yaml"), DATA / "homes" / "routes.json"
        worlds = (load_world(house, **ends) for ends in json.loads(routes.read_text())[: len(seeds)])
    elif suite == "fast-movers":
        worlds = mover_scenes(len(seeds), seeds.start, 1.0)
    elif suite.startswith("random"):
        worlds = (load_world(suite, seed) for seed in seeds)
    else:
        more = partial(random_routes, math.ceil(len(seeds) / 7), seeds.start)
        worlds = (each.world for each in {"routes": map_routes, "barn": barn_courses}.get(suite, more)())
    yield from ((seed, world, {}) for seed, world in enumerate(worlds, seeds.start))


def least_gap(world: World, path: list[tuple[float, ...]], radius: float) -> float:
    """Between a round robot and the round things that move, in m."""
    rows = np.array(path)
    times = np.arange(0.0, rows[-1, 0], 0.02)
    places = np.interp(times, rows[:, 0], rows[:, 1] + 1j * rows[:, 2])
    movers = [each for each in world.shapes if each.moves and each.radius]
    gaps = (
        np.abs(places - complex(each.core.x, each.core.y) - complex(*each.velocity) * times).min()
        - each.radius
        for each in movers
    )
    return min(gaps, default=math.inf) - radius


class Bumps(Journal):
    count = 0

    def touch(self, *_: object, **__: object) -> None:
        self.count += 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=SUITES, help=", ".join(SUITES))
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--noise", default="none")
    parser.add_argument("--robot", default="turtlebot4")
    parser.add_argument("--mission", default="navigate", help="such as one of Nav2's trees")
    parser.add_argument("--failures", action="store_true", help="say why each one failed")
    flags = parser.parse_args()
    mission, robot = load(flags.mission), load_robot(flags.robot)
    print(
        f"{'':25} arrived collided bumped   seconds: median, most   cm off: median, most   ms a 0.1 s",
        "  least gap, cm: median, least",
    )
    for suite in flags.suites:
        arrivals, runs, collided, bumped, processor, simulated = [], 0, 0, 0, 0.0, 0.0
        gaps = []
        for seed, world, parameters in scenes(
            suite, range(flags.seed, flags.seed + flags.runs), robot.base.speed
        ):
            bumps, began = Bumps(), time.process_time()
            result = mission.run(
                world=world, robot=robot, parameters=parameters, seed=seed, noise=flags.noise, journal=bumps
            )
            processor, simulated = processor + time.process_time() - began, simulated + result.sim_time
            runs, collided, bumped = runs + 1, collided + result.truth.collisions, bumped + (bumps.count > 0)
            if result.status == "success":
                arrivals.append((result.sim_time, 100 * math.dist(result.truth.pose[:2], world.goal[:2])))
                gaps.append(100 * least_gap(world, result.truth.path, robot.body.turning_radius))
            elif flags.failures:
                print(f"  {world.name}, seed {seed}: {result.reason}")
        (took, off), (longest, furthest) = (
            pick(arrivals or [(0, 0)], axis=0) for pick in (np.median, np.max)
        )
        print(
            f"{suite:25}{len(arrivals):4}/{runs:<4}{collided:8}{bumped:7}{took:18.1f}{longest:7.1f}",
            f"{off:16.1f}{furthest:6.1f}{100 * processor / simulated:13.2f}",
            f"{np.median(gaps):23.0f}{min(gaps):7.0f}" if suite in PEOPLE and gaps else "",
            flush=True,
        )


if __name__ == "__main__":
    main()
