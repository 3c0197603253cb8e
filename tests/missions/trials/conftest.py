import pytest

from feelway.cli.main import main

PLUGIN = '''
import ctypes
import os
import re
import time
from pathlib import Path

from feelway.skills import Robot, skill


@skill
async def act_up(robot: Robot) -> None:
    """Go wrong in the way that the start's y picks."""
    trouble = round(robot.pose.y)
    print("a skill may print")
    if trouble == 2:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        ctypes.string_at(0)
    if trouble == 3:
        # It never lets another thread run.
        re.match("(a+)+$", "a" * 99 + "b")
    if trouble == 4:
        raise ValueError("a bug")


@skill
async def pass_gate(robot: Robot, gate: str) -> None:
    """If the start is well to the left, leave the process ids at the gate, and wait for it to open."""
    if robot.pose.y > 0.2 and not Path(gate, "open").exists():
        Path(gate, f"{os.getpid()}-{os.getppid()}.pid").touch()
        while not Path(gate, "open").exists():
            time.sleep(0.02)
'''

POSTS = """
obstacles:
  - circle: {at: [0.5, {uniform: [-1, 1]}], radius: 5 cm}
    name: the post
  - box: {at: [5, 5], size: [1, 1]}
    chance: 0.5
"""

WALK = """
world: posts.yaml
parameters: {distance: 0.5 m}
tree:
  fallback:
    - walk: {distance: $distance}
    - log: never said
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with a walk past a post that is in the way for some seeds."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name, text in {"troubles.py": PLUGIN, "posts.yaml": POSTS, "walk.yaml": WALK}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.fixture
def command(capsys):
    """Runs `feelway`, and gives its exit code, output and messages."""

    def run(*arguments):
        with pytest.raises(SystemExit) as leaving:
            main(arguments)
        return leaving.value.code or 0, *capsys.readouterr()

    return run
