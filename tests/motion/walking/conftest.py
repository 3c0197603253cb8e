import pytest

from feelway.motion.footsteps import Stance
from feelway.motion.geometry import Pose
from feelway.robots.gaits import load_gait
from feelway.robots.loading import load_robot


@pytest.fixture(scope="session")
def legs():
    return load_robot().leg_geometry()


@pytest.fixture(scope="session")
def gait():
    return load_gait("balanced")


@pytest.fixture(scope="session")
def area(gait):
    return load_robot().legs.landing_area(gait.step_length)


@pytest.fixture
def rest(area):
    return Stance.at(Pose(0.0, 0.0), area.stance_width)


@pytest.fixture
def stances(area):
    """The stances through which some steps lead, the first included. Each step must be inside the area."""

    def walk(stance, steps, area=area):
        passed = [stance]
        for step in steps:
            assert area.refusal(passed[-1], step) is None
            passed.append(passed[-1].after(step))
        return passed

    return walk
