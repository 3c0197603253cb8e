"""The peak memory of `feelway run --record --json` over ten simulated hours, beside that over one."""

import argparse
import json
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

FEELWAY = str(Path(sysconfig.get_path("scripts"), "feelway"))

#: Each goes on until it is stopped. The second runs a skill at every tick, 72,000 times an hour.
MISSIONS = {
    "feeling for a wall and walking": """
world: right-wall
tree:
  repeat:
    times: forever
    do: [search_wall, lower_arms, walk: 1 m, walk: -1 m]
""",
    "walking under a watchful skill": """
plugins: [watch.py]
tree:
  reactive_sequence:
    - near_home
    - repeat: {times: forever, do: [walk: 1 m, turn: 90 deg]}
""",
}
PLUGIN = '''
from feelway.skills import SkillFailed, skill

@skill
async def near_home(robot):
    """Fail once the robot has strayed."""
    if abs(robot.pose.x) > 5:
        raise SkillFailed("it has strayed")
'''


def run(folder: Path, hours: float) -> float:
    """Print how one run went, and return its peak memory in MB."""
    flags = ["--max-time", f"{hours}h", "--record", "run.mcap", "--json"]
    with open(folder / "result.json", "w") as output:
        process = subprocess.Popen(
            [FEELWAY, "run", "mission.yaml", *flags], cwd=folder, stdout=output, stderr=subprocess.DEVNULL
        )
        _, _, usage = os.wait4(process.pid, 0)
    # Only its head is read: a child inherits this process's peak.
    with open(folder / "result.json") as output:
        result = json.loads(output.read(2000).partition(', "blackboard"')[0] + "}")
    if "--max-time" not in result["reason"]:
        sys.exit(f"the run ended early: {result['reason']}")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    size, cpu = (folder / "run.mcap").stat().st_size / 2**20, usage.ru_utime + usage.ru_stime
    print(f"  {hours:4g} h: peak {peak:5.1f} MB; recording {size:5.1f} MB; {cpu:5.1f} s of CPU")
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=10, help="the longer run; the shorter is a tenth")
    hours = parser.parse_args().hours
    for title, mission in MISSIONS.items():
        print(title)
        with tempfile.TemporaryDirectory() as name:
            (Path(name) / "mission.yaml").write_text(mission)
            (Path(name) / "watch.py").write_text(PLUGIN)
            short, long = run(Path(name), hours / 10), run(Path(name), hours)
        print(f"  {long / short - 1:+.1%}")


if __name__ == "__main__":
    main()
