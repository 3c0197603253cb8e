"""Our replies beside those of BehaviorTree.CPP's own Groot2Publisher, for the same trees.

That publisher binds every interface, so it is started only in a network namespace with loopback alone.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TREES = 24


def test_replies_agree_for_random_trees_and_for_hooks():
    pytest.importorskip("behaviortreepy")
    if not (shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("this needs unshare and ip, to keep the real publisher off the network")
    for flags in (["--net"], ["--net", "--map-root-user"]):
        cut_off = ["unshare", *flags, "sh", "-c", 'ip link set lo up && exec "$@"', "-"]
        if subprocess.run([*cut_off, "true"], capture_output=True).returncode == 0:
            break
    else:
        pytest.skip("no network namespace can be made here, and the real publisher binds every interface")
    script = Path(__file__).with_name("side_by_side.py")
    ended = subprocess.run(
        [*cut_off, sys.executable, script, "0", str(TREES)], capture_output=True, text=True, timeout=300
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr
    assert f"{TREES} of {TREES} trees agree" in ended.stdout
