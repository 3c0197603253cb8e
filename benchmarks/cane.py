"""`touch-navigate` with a cane: in furnished homes, over empty floor, and past things of every size."""

import argparse
import json
import math
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any

from courses import DATA

from feelway.missions import Result, load

#: A run has arrived if it succeeds and truly ends this near to the goal, in m.
ARRIVED = 0.3
Scene = dict[str, Any]


def _block(random: Random, side: float, **traits: float) -> Scene:
    at = [random.uniform(1.5, 2.0), random.uniform(-0.25, 0.25)]
    return {"box": {"at": at, "size": [side, side], "heading": random.uniform(0, math.pi)}, **traits}


def _slab(random: Random, side: float) -> Scene:
    bottom = random.uniform(0.3, 1.2)
    return {"obstacles": [_block(random, side, bottom=bottom, height=bottom + 0.02)]}


#: Each is alone on the floor, in the robot's way. Its sizes are in m.
THINGS: dict[str, tuple[tuple[float, ...], Callable[[Random, float], Scene]]] = {
    "a cube on the floor": ((0.1, 0.07, 0.04), lambda r, size: {"obstacles": [_block(r, size, height=size)]}),
    "a leg 2 cm thick, this high": (
        (0.3, 0.15, 0.08),
        lambda r, h: {"obstacles": [_block(r, 0.02, height=h)]},
    ),
    "a square 2 cm thick, in the air": ((0.4, 0.3, 0.2, 0.1), _slab),
    "a square hole": ((0.5, 0.25, 0.15), lambda r, size: {"drops": [_block(r, size)]}),
}


def miss(result: Result) -> float:
    assert result.truth is not None
    assert result.world.goal is not None
    return math.dist(result.truth.pose[:2], result.world.goal[:2])


def arrives(result: Result) -> bool:
    return result.status == "success" and miss(result) <= ARRIVED


def run_all(scenes: Iterator[Scene], flags: argparse.Namespace, backend: str) -> list[Result]:
    mission, results = load("touch-navigate"), []
    for seed, scene in enumerate(scenes, flags.seed):
        result = mission.run(robot=flags.robot, noise=flags.noise, backend=backend, seed=seed, **scene)
        results.append(result)
        if flags.verbose or (not arrives(result) and flags.set != "things"):
            assert result.truth is not None
            force = result.truth.peak_force
            off = f"{miss(result):.2f} m off, doubt {result.blackboard.get('doubt', math.nan):.2f} m"
            print(f"  {backend}, seed {seed}: {off}, {force:.1f} N. {result.reason}")
    return results


def summary(results: list[Result], began: float) -> str:
    """`began` is the processor time before the first."""
    truths = [result.truth for result in results if result.truth]
    times = [result.sim_time for result in results]
    successes = [result for result in results if result.status == "success"]
    covered = sum(miss(result) <= result.blackboard["doubt"] for result in successes)
    return (
        f"{sum(map(arrives, results))} of {len(results)} arrive, "
        f"{sum(bool(each.collisions) for each in truths)} collide, {sum(each.fell for each in truths)} fall; "
        f"the greatest force is {max(each.peak_force for each in truths):.1f} N. "
        f"Of {len(successes)} successes, {covered} end within their doubt, "
        f"and the furthest {max(map(miss, successes), default=math.nan):.2f} m off. "
        f"The median run takes {statistics.median(times):.0f} s and the longest {max(times):.0f} s, "
        f"at {sum(times) / (time.process_time() - began):.0f} times real time."
    )


def scenes_of(flags: argparse.Namespace) -> Iterator[Scene]:
    if flags.set == "house":
        for route in json.loads((flags.data / "homes" / "routes.json").read_text())[: flags.runs]:
            yield {"world": flags.data / "homes" / "aws_house.yaml", **route}
    for number in range(flags.runs * (flags.set == "floor")):
        heading = Random(flags.seed + number).uniform(-math.pi, math.pi)
        yield {"world": {"start": [0, 0, heading], "goal": [10 * math.cos(heading), 10 * math.sin(heading)]}}
    yield from [{"world": "random-homes"}] * flags.runs * (flags.set == "homes")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=("homes", "house", "floor", "things"))
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--robot", default="bonten-maru-ii-cane")
    parser.add_argument("--noise", default="none")
    parser.add_argument("--backend", default="sim", help="another is also compared with sim")
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--verbose", action="store_true", help="print every run")
    flags = parser.parse_args()
    if flags.set == "things":
        for name, (sizes, make) in THINGS.items():
            for size in sizes:
                random, began = Random(flags.seed), time.process_time()
                worlds = ({"world": make(random, size) | {"goal": [3.2, 0]}} for _ in range(flags.runs))
                print(f"{name}, {100 * size:g} cm: {summary(run_all(worlds, flags, flags.backend), began)}")
        return
    began = time.process_time()
    results = run_all(scenes_of(flags), flags, flags.backend)
    print(summary(results, began))
    if flags.backend != "sim":
        pairs = zip(results, run_all(scenes_of(flags), flags, "sim"), strict=True)
        print(
            f"The outcome agrees with sim's in {sum(arrives(one) == arrives(other) for one, other in pairs)}."
        )


if __name__ == "__main__":
    main()
