import pytest
from py_trees.blackboard import Blackboard

from feelway.formats.journal import Journal


@pytest.fixture(autouse=True)
def _clean_blackboard():
    Blackboard.clear()
    yield
    Blackboard.clear()


class Heard(Journal):
    def __init__(self):
        self.transitions, self.saves = [], []

    def transition(self, time, node, state, reason="", details=None):
        self.transitions.append((round(time, 2), node.rpartition("/")[2], state, reason))

    def saved(self, time, key, value):
        self.saves.append((key, value))

    def of(self, name):
        return [(time, state) for time, node, state, _ in self.transitions if node == name]


@pytest.fixture
def heard():
    return Heard()
