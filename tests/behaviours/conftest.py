import itertools

import pytest

from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.tree import attach
from feelway.formats.errors import SkillFailed
from feelway.formats.journal import Journal
from feelway.motion.geometry import Pose
from feelway.robots import Parts, Robot, load_robot
from feelway.skills.skill import Skill


class Rig(Journal):
    """A robot that is only a clock, scripted leaves, and everything that they and the tree say."""

    detailed = True

    def __init__(self):
        self.ticks = 0
        self.robot = Robot(load_robot(), Parts(lambda: self.ticks / 20, lambda: Pose(1.0, 2.0)))
        self.calls, self.transitions, self.saves, self.said = [], [], [], []

    def transition(self, time, node, state, reason="", details=None):
        self.transitions.append((time, node, state, reason, details))

    def saved(self, time, key, value):
        self.saves.append((key, value))

    def message(self, time, text):
        self.said.append(text)

    def leaf(self, name, script):
        """A skill that answers each tick with the script's next letter, R, S or F, round and round."""
        answers = itertools.cycle(script)

        async def scripted(robot):
            self.calls.append(f"start {name}")
            try:
                while (answer := next(answers)) == "R":
                    await robot.next_tick()
                    self.calls.append(f"tick {name}")
            except GeneratorExit:
                self.calls.append(f"halt {name}")
                raise
            if answer == "F":
                raise SkillFailed(f"{name} gave up")

        scripted.__name__ = name
        return SkillLeaf(Skill(scripted, (), None))

    def plant(self, root, **values):
        self.root = root
        self.blackboard = attach(root, self.robot, values, self).blackboard
        return self

    def tick(self, times=1):
        """The root's status after each tick, as letters."""
        letters = ""
        for _ in range(times):
            self.root.tick_once()
            letters += self.root.status.name[0]
            self.ticks += 1
        return letters

    def finish(self):
        letters = self.tick()
        while letters[-1] == "R" and len(letters) < 100_000:
            letters += self.tick()
        return letters

    @property
    def starts(self):
        return "".join(call[6:] for call in self.calls if call.startswith("start"))

    def times(self, name, state):
        return [time for time, path, was, *_ in self.transitions if path.endswith(name) and was == state]


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture
def make_rig():
    return Rig
