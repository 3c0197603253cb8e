import pytest

from feelway.motion.haptic.linkage import Linkage
from feelway.robots import load_robot


@pytest.fixture(scope="session")
def isora():
    return load_robot("isora").haptic_arm


@pytest.fixture(scope="session")
def linkage(isora):
    return Linkage(isora.upper_arm, isora.forearm)
