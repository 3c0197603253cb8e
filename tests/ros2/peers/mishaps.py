"""A plugin: skills that set the base going, and go wrong when a file called `go` appears."""

import json
import time
from pathlib import Path

from feelway.robots.ros2 import open_ros2
from feelway.skills import Robot, skill


def tell(event, **fields):
    print(json.dumps({"event": event, "time": time.monotonic(), **fields}), flush=True)


def open_watched(setup):
    """The backend, telling of each stop as whatever holds goals would hear of it."""
    backend = open_ros2(setup)
    backend.stops.listen(lambda reason: tell("stop", reason=reason))
    return backend


@skill(uses=("base", "lidar"))
async def cruise(robot: Robot, then: str = "go on") -> None:
    """Drive, and then raise, block or spin."""
    journey = robot.base.drive(0.2, duration=3000)
    while then == "go on" or not Path("go").exists():
        await robot.next_tick()
    tell("mishap")
    if then == "raise":
        raise ZeroDivisionError("oops")
    while Path("go").exists():
        time.sleep(0.05 if then == "block" else 0)
    await journey
