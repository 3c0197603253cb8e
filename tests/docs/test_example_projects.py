import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from feelway.missions import check

EXAMPLES = Path(__file__).parents[2] / "examples"
MISSIONS = sorted(
    (*EXAMPLES.glob("*/mission.yaml"), *EXAMPLES.glob("*/tree.py"), *EXAMPLES.glob("nav2-*/*.xml"))
)


@pytest.mark.parametrize("mission", MISSIONS, ids=lambda mission: mission.parent.name)
def test_an_example_checks_cleanly_and_passes_its_own_tests(mission, tmp_path):
    copy = shutil.copytree(mission.parent, tmp_path / mission.parent.name)
    options = {"robot": "turtlebot4", "world": "random-rooms"} if mission.suffix == ".xml" else {}
    assert check(copy / mission.name, **options) == []
    ended = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=copy, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
