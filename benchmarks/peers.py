"""Simulated seconds per second of processor time, beside ir-sim and pyrobosim. Needs the extra `peers`.

All three get the same wall and the same posts. Feelway runs the whole mission `groping`, with the set-up of
each run. A peer does the least that it can: with no window, sensor or controller, it moves one round robot
along the wall at 20 Hz and checks it for collisions. Nobody's loading of the world is timed.

The other missions run in their own worlds, in the same rounds, so that all figures are on one scale.
"""

import argparse
import math
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from feelway.missions import load
from feelway.worlds import load_world

STEP = 0.05
SPEED = 0.125
ROBOT_RADIUS, POST_RADIUS = 0.22, 0.06
#: The peers' robots go to and fro from here, for this many steps each way.
LANE, LEG = (0.0, 0.6), 200
#: The wall and the post of the bundled world `right-wall-obstacle`.
WALL = [[-2.0, -0.878], [6.0, 0.533]]
POST = [0.49, 0.08]
#: Each mission's options. The walks by touch are cut short.
MISSIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "contour-follow": ("contour-follow", {}),
    "contour-follow, with noise": ("contour-follow", {"noise": "realistic"}),
    "reactive-walk": ("reactive-walk", {}),
    "reactive-walk, with noise": ("reactive-walk", {"noise": "realistic"}),
    "touch-navigate by arms": ("touch-navigate", {"world": "random-rooms", "max_time": 400}),
    "touch-navigate by cane": (
        "touch-navigate",
        {"world": "random-homes", "robot": "bonten-maru-ii-cane", "max_time": 100},
    ),
    "groping on mujoco": ("groping", {"backend": "mujoco", "max_time": 30}),
}

#: Simulates for a while, and returns the seconds that it simulated.
Round = Callable[[], float]


class Scene(NamedTuple):
    posts: list[list[float]]
    half_size: float


def scene_of(posts: int) -> Scene:
    """This many posts: one in the mission's way, and about one to a square metre round the floor it uses."""
    random = np.random.default_rng(0)
    grid = np.mgrid[-30:31, -30:31].reshape(2, -1).T + random.uniform(-0.3, 0.3, (61 * 61, 2))
    grid = grid[(np.abs(grid - (0.7, 0.3)) > (1.6, 1.1)).any(axis=1)]
    places = grid[np.argsort(np.hypot(*grid.T))[: posts - 1]]
    return Scene([POST, *places.tolist()], float(np.abs(places).max()) + 4)


def feelway_in(scene: Scene) -> Round:
    obstacles = [{"circle": {"at": at, "radius": POST_RADIUS}} for at in scene.posts]
    mission, world = load("groping"), load_world({"walls": [WALL], "obstacles": obstacles})
    random = np.random.default_rng(0)

    def simulate() -> float:
        # No two runs are alike, or they would profit from what is remembered of steps and folds.
        result = mission.run(world=world, start=random.uniform(-0.02, 0.02, 3).tolist())
        assert result.status == "success", result.reason
        return result.sim_time

    return simulate


def ir_sim_in(scene: Scene) -> Round:
    import irsim

    size = 2 * scene.half_size
    posts = {
        "number": len(scene.posts),
        "distribution": {"name": "manual"},
        "shape": {"name": "circle", "radius": POST_RADIUS},
        "state": [[*at, 0] for at in scene.posts],
    }
    settings = {
        "world": {"width": size, "height": size, "offset": [-size / 2] * 2, "step_time": STEP},
        "robot": {
            "kinematics": {"name": "diff"},
            "shape": {"name": "circle", "radius": ROBOT_RADIUS},
            "state": [*LANE, 0],
        },
        "obstacle": [posts, {"shape": {"name": "linestring", "vertices": WALL}, "state": [0, 0, 0]}],
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "world.yaml").write_text(yaml.safe_dump(settings), "utf-8")
        world = irsim.make(str(Path(folder, "world.yaml")), headless=True, log_level="ERROR")
    assert world.obstacle_number == len(scene.posts) + 1
    steps = min(LEG, math.ceil(20 * LEG / len(scene.posts)) + 3)

    def simulate() -> float:
        for speed in (SPEED, -SPEED):
            before, command = world.robot.state[0, 0], np.array([[speed], [0.0]])
            for _ in range(steps):
                world.step(command)
            assert math.isclose(world.robot.state[0, 0] - before, speed * steps * STEP)
            assert not world.robot.collision
        return 2 * steps * STEP

    return simulate


def pyrobosim_in(scene: Scene) -> Round:
    import shapely
    from pyrobosim.core import Robot, World
    from pyrobosim.utils.pose import Pose

    world = World(inflation_radius=ROBOT_RADIUS)
    world.logger.setLevel("ERROR")
    half = scene.half_size
    room = world.add_room(
        name="floor", footprint=[(-half, -half), (half, -half), (half, half), (-half, half)]
    )
    # Its collision check reads one polygon of free floor, which adding a piece of furniture works out anew
    # from all the others. That is too slow for 2,000, so they are cut out of the polygon at once.
    posts = shapely.buffer(shapely.points(scene.posts), POST_RADIUS + ROBOT_RADIUS, quad_segs=4)
    room.internal_collision_polygon -= shapely.union_all(
        [*posts, shapely.LineString(WALL).buffer(ROBOT_RADIUS)]
    )
    world.update_polygons()
    robot = Robot(radius=ROBOT_RADIUS, start_sensor_threads=False)
    world.add_robot(robot, pose=Pose(*LANE))
    assert robot.is_in_collision(Pose(*scene.posts[-1]))

    def simulate() -> float:
        for speed in (SPEED, -SPEED) * 5:
            before, command = robot.get_pose().x, np.array([speed, 0.0, 0.0])
            for _ in range(LEG):
                pose = robot.dynamics.step(command, STEP)
                if not robot.is_in_collision(pose):
                    robot.dynamics.pose = pose
            assert math.isclose(robot.get_pose().x - before, speed * LEG * STEP)
        return 10 * LEG * STEP

    return simulate


def mission_rounds(name: str, options: dict[str, Any]) -> Round:
    mission, seeds = load(name), count()
    return lambda: mission.run(seed=next(seeds), **options).sim_time


def times_real_time(simulate: Round) -> float:
    began = time.process_time()
    return simulate() / (time.process_time() - began)


SIMULATORS = {"feelway": feelway_in, "ir-sim": ir_sim_in, "pyrobosim": pyrobosim_in}


def first_round(name: str) -> float:
    return times_real_time(SIMULATORS[name](scene_of(20)))


def cold_speeds(rounds: int) -> dict[str, float]:
    """Among 20 posts, each in the first round of a new process, which has nothing cached.

    Feelway's includes importing its simulator and loading its robot, which it leaves until they are needed.
    """
    # pip compiles what it installs, but not a checkout. The first process of each does that here.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        speeds = pool.map(first_round, list(SIMULATORS) * (rounds + 1), chunksize=1)
    return dict(zip(SIMULATORS, np.median(np.reshape(speeds, (rounds + 1, -1))[1:], axis=0), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=15)
    rounds = parser.parse_args().rounds
    turns: dict[object, Round] = {
        (name, size): make(scene_of(size)) for name, make in SIMULATORS.items() for size in (20, 2000)
    }
    turns |= {title: mission_rounds(*each) for title, each in MISSIONS.items()}
    # They take turns, so that a busy spell of the machine falls on all of them. The first round warms up.
    speeds = [[times_real_time(simulate) for simulate in turns.values()] for _ in range(rounds + 1)]
    speed = dict(zip(turns, np.median(speeds[1:], axis=0), strict=True))
    cold = cold_speeds(rounds)
    print(f"{f'Times real time, median of {rounds}':32}{'20 posts':>10}{'2,000 posts':>13}{'20, cold':>10}")
    for name in SIMULATORS:
        print(
            f"{f'{name} {version(name)}':32}{speed[name, 20]:10.1f}{speed[name, 2000]:13.1f}",
            f"{cold[name]:9.1f}",
        )
    for peer in ("ir-sim", "pyrobosim"):
        few, many = (speed["feelway", size] / speed[peer, size] for size in (20, 2000))
        print(f"{f'feelway / {peer}':32}{few:10.2f}{many:13.2f}{cold['feelway'] / cold[peer]:10.2f}")
    growth = speed["feelway", 20] / speed["feelway", 2000]
    print(f"Among 2,000, feelway costs {growth:.2f} times its cost among 20\n")
    print(f"{'':32}{'real time':>10}{'ir-sim':>13}")
    for title in MISSIONS:
        print(f"{title:32}{speed[title]:10.1f}{speed[title] / speed['ir-sim', 20]:13.2f}")


if __name__ == "__main__":
    main()
