"""How soon a base on ROS 2 hears zero after each stop, and whether a long run keeps its rate and its memory.

Run it as `.ci/ros2 --run python benchmarks/ros2.py`. All is in real time, with the default timeouts.
"""

import argparse
import json
import os
import runpy
import signal
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil

from feelway.robots.parts.lidar import STALE_AFTER
from feelway.robots.ros2_description import Ros2Description

ROOT = Path(__file__).parents[1]
TESTS = runpy.run_path(str(ROOT / "tests/ros2/conftest.py"))
Peer, PEERS, wait_until = TESTS["Peer"], TESTS["PEERS"], TESTS["_wait_until"]
FEELWAY, EXAMPLE = Path(sys.executable).with_name("feelway"), ROOT / "examples/ros2-rover"

#: What the skill does, what the base is told, and the signal that is sent.
STOPS = {
    "stale odometry": ("go on", {"odom": "silent"}, None),
    "NaN odometry": ("go on", {"odom": "nan"}, None),
    "silent lidar": ("go on", {"scan": "silent"}, None),
    "a skill blocks": ("block", None, None),
    "a skill computes": ("spin", None, None),
    "an exception": ("raise", None, None),
    "Ctrl-C": ("go on", None, signal.SIGINT),
    "SIGTERM": ("go on", None, signal.SIGTERM),
}
#: How long a topic is silent before that is a fault, in seconds.
SILENCES = {"odom": Ros2Description().odom_timeout, "scan": STALE_AFTER / 10}

TICKS = """
import time
from feelway.skills import Robot, skill

@skill
async def count_ticks(robot: Robot) -> None:
    with open("ticks", "w", buffering=1) as file:
        while True:
            print(time.monotonic(), file=file)
            await robot.next_tick()
"""
PATROL = """
plugins: [ticks.py]
tree:
  parallel:
    - count_ticks
    - repeat:
        times: forever
        do: [drive_by_lidar: {goal: [1.6, 0.2]}, drive_by_lidar: {goal: [0, 0]}]
"""


def time_to_zero(folder: Path, then: str, fault: dict[str, str] | None, number: int | None) -> float | None:
    """From a stop's cause to the zero after which the base hears no speed. None if it was at rest before."""
    (folder / "go").unlink(missing_ok=True)
    (folder / "m.yaml").write_text(f"plugins: ['{PEERS / 'mishaps.py'}']\ntree: {{cruise: {{then: {then}}}}}")
    command = FEELWAY, "run", "m.yaml", "--backend", "ros2", "--robot", "turtlebot4"
    with closing(Peer(PEERS / "base.py", "--timeout=600")) as base:
        base.wait_for("ready")
        with closing(Peer(*command, cwd=folder)) as run:
            wait_until(lambda: len(base.heard("velocity")) > 50, "speed", lambda: run.output)
            caused = time.monotonic()
            if number:
                run.process.send_signal(number)
            elif fault:
                base.tell(**fault)
            else:
                (folder / "go").touch()
                caused = run.wait_for("mishap")["time"]
            time.sleep(1.5)
            base.tell(asked=True)
            sent = base.wait_for("state", asked=True)["sent"]
    for topic, how in (fault or {}).items():
        caused = sent["nan"] if how == "nan" else sent[topic] + SILENCES[topic]
    heard = base.heard("velocity")
    zero = heard[1 + max(at for at, each in enumerate(heard) if each["forward"])]["time"]
    return zero - caused if zero > caused - 0.02 else None


def stops(folder: Path, runs: int) -> None:
    print("| Stop | Runs | Median | Most |\n|---|---|---|---|")
    for name, how in STOPS.items():
        times = [each for each in (time_to_zero(folder, *how) for _ in range(runs)) if each is not None]
        print(
            f"| {name} | {len(times)} | {statistics.median(times) * 1e3:.0f} ms | {max(times) * 1e3:.0f} ms |"
        )


def long_run(folder: Path, minutes: float) -> None:
    (folder / "ticks.py").write_text(TICKS)
    (folder / "m.yaml").write_text(PATROL)
    flags = "--backend", "ros2", "--robot", "turtlebot4", "--record", "run.mcap", "--max-time", 60 * minutes
    with closing(Peer(FEELWAY, "serve", "--world", EXAMPLE / "office.yaml", "--json")) as server:
        server.wait_for_text("It takes")
        sim_time = "--ros-args", "-p", "use_sim_time:=true"
        with closing(Peer(FEELWAY, "run", "m.yaml", *flags, "--json", *sim_time, cwd=folder)) as run:
            process, samples = psutil.Process(run.process.pid), []
            while run.process.poll() is None and not run.events:
                samples.append(
                    (time.monotonic(), process.memory_info().rss / 1e6, sum(process.cpu_times()[:2]))
                )
                time.sleep(1)
            run.finish()
        server.process.send_signal(signal.SIGINT)
        server.finish()
    ticks, (times, memory, used) = np.loadtxt(folder / "ticks"), np.transpose(samples)
    gaps, marks = np.diff(ticks) * 1e3, np.linspace(ticks[0], ticks[-1] - 2, 11)[1:]
    print(run.events[0]["reason"], json.dumps(run.events[0]["warnings"]))
    print(f"{len(ticks)} ticks in {ticks[-1] - ticks[0]:.1f} s: {1e3 / gaps.mean():.2f} Hz")
    print(
        "Between ticks, in ms: median {:.0f}, 99 % {:.0f}, most {:.0f}".format(
            *np.percentile(gaps, (50, 99, 100))
        )
    )
    print(f"The longest is tick {gaps.argmax() + 1}; without it, {1e3 / np.sort(gaps)[:-1].mean():.2f} Hz")
    print("MB after each tenth:", " ".join(f"{each:.1f}" for each in np.interp(marks, times, memory)))
    print(f"{used[-1] / (times[-1] - times[0]):.0%} of a core")
    print(server.events[0]["truth"]["collisions"], "collisions")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5, help="of each stop")
    parser.add_argument("--minutes", type=float, default=10, help="of the long run")
    options = parser.parse_args()
    if reason := TESTS["_why_not"]():
        sys.exit(f"{reason}: run this with .ci/ros2 --run")
    for part, size in ((stops, options.runs), (long_run, options.minutes)):
        if size:
            with tempfile.TemporaryDirectory() as folder:
                part(Path(folder), size)
            print("Load averages:", *(f"{each:.1f}" for each in os.getloadavg()), flush=True)


if __name__ == "__main__":
    main()
