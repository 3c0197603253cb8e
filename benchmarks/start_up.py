"""How long the command takes as a whole process, beside importing the libraries that it stands on."""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

FEELWAY = str(Path(sysconfig.get_path("scripts"), "feelway"))
COMMANDS = {
    "import numpy, py_trees, shapely": [sys.executable, "-c", "import numpy, py_trees, shapely"],
    "feelway --help": [FEELWAY, "--help"],
    "feelway run groping": [FEELWAY, "run", "groping"],
}


def seconds(command: list[str], environment: dict[str, str]) -> tuple[float, float]:
    """The wall time and the CPU time of one process."""
    began, used = time.perf_counter(), cpu_of_children()
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began, cpu_of_children() - used


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=11)
    count = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as cache:
        # pip compiles what it installs, but not a checkout. The first round fills this cache for both sides.
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        # Feelway starts numpy with one thread, and so must the yardstick.
        environment["OPENBLAS_NUM_THREADS"] = "1"
        rounds = [[seconds(command, environment) for command in COMMANDS.values()] for _ in range(count + 1)]
    medians = [
        [statistics.median(times) for times in zip(*samples, strict=True)]
        for samples in zip(*rounds[1:], strict=True)
    ]
    print(f"{f'Median of {count}':34}{'wall':>8}{'ratio':>7}{'CPU':>10}{'ratio':>7}")
    for title, (wall, cpu) in zip(COMMANDS, medians, strict=True):
        print(f"{title:34}{wall:6.3f} s{wall / medians[0][0]:7.2f}{cpu:8.3f} s{cpu / medians[0][1]:7.2f}")


if __name__ == "__main__":
    main()
