"""How `feelway trial` scales: two jobs against one, and memory against the number of runs.

Each trial is a whole process, timed by the wall clock, so `speed` needs two idle cores.
"""

import argparse
import contextlib
import hashlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

FEELWAY = [sys.executable, "-c", "from feelway.cli.main import main; main()"]
#: A run of the second takes a few milliseconds and mostly fails, which makes the most of a trial's own costs.
MISSIONS = {"groping": ["groping"], "steer": ["steer", "--goal", "1,0.5"]}


class Cost(NamedTuple):
    """Wall seconds; the peak MB of the command and its workers together; a digest of its JSON."""

    seconds: float
    memory: float
    digest: str


def trial(mission: str, runs: int, jobs: int, *flags: str, watch_memory: bool = False) -> Cost:
    flags = (*flags, "--world=random-wall", "--noise=realistic", f"--runs={runs}", f"--jobs={jobs}", "--json")
    with tempfile.TemporaryDirectory() as folder, open(Path(folder, "trial.json"), "w+b") as output:
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [*FEELWAY, "trial", *MISSIONS[mission], *flags],
            stdout=output,
            cwd=folder,
            env=os.environ | {"XDG_CACHE_HOME": folder},
        )
        # Watching takes processor time, which two jobs on two cores would pay for and one would not.
        while watch_memory and process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            time.sleep(0.05)
        process.wait()
        seconds = time.perf_counter() - began
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        output.seek(0)
        return Cost(seconds, peak / 2**20, hashlib.file_digest(output, "sha256").hexdigest())


def speed(mission: str, runs: int) -> None:
    one, two = (trial(mission, runs, jobs) for jobs in (1, 2))
    print(
        f"{mission}, {runs:,} runs: {one.seconds:.1f} s with one job, {two.seconds:.1f} s with two: "
        f"{one.seconds / two.seconds:.2f} times as fast; "
        f"{'the same' if one.digest == two.digest else 'DIFFERENT'} results"
    )


def memory(mission: str, runs: int) -> None:
    files = ("--csv=trial.csv", "--junit=trial.xml", "--html=trial.html")
    few, many = (trial(mission, count, 1, *files, watch_memory=True).memory for count in (runs, 10 * runs))
    print(
        f"{mission}, with every report: {few:.0f} MB at {runs:,} runs, {many:.0f} MB at {10 * runs:,}: "
        f"{many / few - 1:+.1%}"
    )


def main() -> None:
    measures = {"speed": speed, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--mission", choices=MISSIONS, default="groping")
    parser.add_argument("--runs", type=int, default=1000)
    flags = parser.parse_args()
    measures[flags.measure](flags.mission, flags.runs)


if __name__ == "__main__":
    main()
