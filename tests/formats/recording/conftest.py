import numpy as np
import pytest

from feelway.formats.journal import Drawing
from feelway.formats.recording.header import Header, Outline, Scene, Solid
from feelway.formats.recording.recorder import Recorder


@pytest.fixture
def header():
    tree = Outline("root", "sequence", "sequence", children=[Outline("walk", "walk", "skill", "m.yaml", 3)])
    scene = Scene([Solid([[(0.0, 1.0), (2.0, 1.0), (2.0, 1.1)]])], goal=(3.0, 0.0))
    return Header("Stroll", tree, scene, seed=5, mission={"tree": ["walk"]}, options={"noise": "none"})


@pytest.fixture
def record(header, tmp_path):
    """Records a walk of one step a second, a chunk a step, and gives the file's path."""

    def walk(name="run.mcap", seconds=6, speed=0.1, close=True):
        recorder = Recorder(tmp_path / name, header)
        recorder.transition(0.0, "root", "running")
        recorder.transition(0.0, "walk", "running", details={"arguments": {"distance": np.float64(1)}})
        for second in range(1, seconds + 1):
            times = np.array([second - 0.5, second])
            recorder.track("body", ("x", "y", "heading"), times, np.outer(times, [speed, 0, 0]))
            recorder.saved(float(second), "steps", second)
            recorder.footstep(float(second), "left", (0.1 * second, 0.1, 0))
            recorder.drawing(float(second), Drawing("felt", points=[(second, 0), (np.nan, 0)], add=True))
            recorder.message(float(second), "a step")
            recorder.flush()
        for node in ("walk", "root"):
            recorder.transition(float(seconds), node, "success")
        recorder.close({"status": "success", "sim_time": float(seconds)} if close else None)
        return recorder.path

    return walk
