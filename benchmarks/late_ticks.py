"""Whether `touch-navigate` slows down as its felt map grows: its cost early and late in long runs.

The goal lies outside the building, so the robot feels its way along the outer wall until the time is up.
"""

import argparse
import time

import numpy as np

from feelway.formats.journal import Journal
from feelway.missions import load


class Stopwatch(Journal):
    """Notes the simulated and the processor time at every footfall."""

    def __init__(self) -> None:
        self.times: list[tuple[float, float]] = []

    def footstep(self, at: float, *step: object) -> None:
        self.times.append((at, time.process_time()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--noise", default="none")
    flags = parser.parse_args()
    mission = load("touch-navigate")
    mission.run(max_time=60)
    for seed in range(flags.seed, flags.seed + flags.runs):
        stopwatch = Stopwatch()
        result = mission.run(goal=(12, 0), seed=seed, noise=flags.noise, journal=stopwatch)
        simulated, spent = np.array(stopwatch.times).T
        tenths = np.diff(np.interp(np.linspace(simulated[0], simulated[-1], 11), simulated, spent))
        early, late = 1e6 * tenths[[0, -1]] / (result.ticks / 10)
        print(
            f"seed {seed}, {result.sim_time:.0f} s: a tick costs {early:.0f} µs in the first tenth and "
            f"{late:.0f} µs in the last, {late / early:.2f} times as much. {result.reason}"
        )


if __name__ == "__main__":
    main()
