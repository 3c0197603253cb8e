"""The same XML, run here and by BehaviorTree.CPP 4.8."""

import ctypes
import itertools
from collections import Counter

import pytest

from feelway.behaviours.errors import NodeError
from feelway.missions import load
from feelway.motion.geometry import Pose
from feelway.robots import Parts, Robot, load_robot
from feelway.skills import SkillFailed
from feelway.skills.skill import Skill

bt = pytest.importorskip("behaviortreepy")

TREES, BATCHES, TICKS = 5000, 5, 10


class Leaves:
    """Each answers with the next letter of its script, round and round, and notes that it was called."""

    def begin(self, scripts):
        self.calls, self.answers = [], {name: itertools.cycle(script) for name, script in scripts.items()}

    def answer(self, verb, name):
        self.calls.append(f"{verb} {name}")
        return next(self.answers[name])


class Ours(Leaves):
    def __init__(self, names):
        self.skills = [self.skill(name) for name in names]
        self.ticks = 0
        self.robot = Robot(load_robot("no-robot"), Parts(lambda: self.ticks / 20, lambda: Pose(0.0, 0.0)))

    def skill(self, name):
        async def scripted(robot):
            # An earlier tree's coroutine may be closed at any time.
            answer, calls = self.answer("start", name), self.calls
            try:
                while answer == "R":
                    await robot.next_tick()
                    answer = self.answer("tick", name)
            except GeneratorExit:
                calls.append(f"halt {name}")
                raise
            if answer == "F":
                raise SkillFailed("it was told to")

        scripted.__name__ = name.lower()
        return Skill(scripted, (), None)

    def plant(self, xml):
        self.root = load(xml, skills=self.skills, plugins=False).tree(self.robot)

    def tick(self):
        self.ticks += 1
        self.root.tick_once()
        return self.root.status.name.replace("INVALID", "SKIPPED")

    def blackboard(self):
        values = self.root.context.blackboard.values
        return {key: value for key, value in values.items() if key != "start"}


class Theirs(Leaves):
    def __init__(self, actions, questions):
        self.factory = bt.BehaviorTreeFactory()
        for name in actions:
            start, tick = self.answering("start", name), self.answering("tick", name)
            self.factory.register_simple_stateful_action(name, start, tick, self.halting(name))
        for name in questions:
            self.factory.register_simple_condition(name, self.answering("start", name))

    def answering(self, verb, name):
        statuses = {"R": bt.NodeStatus.RUNNING, "S": bt.NodeStatus.SUCCESS, "F": bt.NodeStatus.FAILURE}
        return lambda *node: statuses[self.answer(verb, name)]

    def halting(self, name):
        return lambda *node: self.calls.append(f"halt {name}")

    def plant(self, xml):
        self.tree = self.factory.create_tree_from_text(xml)
        # Its destructor would halt it, and a script that threw there would end the process.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self.tree))

    def tick(self):
        return self.tree.tick_exactly_once().name

    def blackboard(self, like):
        board, values = self.tree.root_blackboard(), {}
        for key in (key for key in board.get_keys() if key[0] != "@"):  # A port remapped to one leaves these.
            try:
                values[key] = (
                    board.get_string(key) if isinstance(like.get(key, ""), str) else board.get_double(key)
                )
            except RuntimeError:  # A port has made the entry, and nothing has given it a value.
                continue
        return values


def outcome(step, errors):
    try:
        return step()
    except errors:
        return "error"


@pytest.mark.filterwarnings("ignore:.*keeps being halted")
@pytest.mark.parametrize("batch", range(BATCHES))
def test_random_trees_give_the_same_ticks_halts_and_blackboard(random_tree, batch):
    actions, questions = random_tree.actions, random_tree.questions
    ours, theirs, seen = Ours([*actions, *questions]), Theirs(actions, questions), Counter()
    for seed in range(batch, TREES, BATCHES):
        tree = random_tree(seed)
        scripts = {name: tree.draw.choices("RSF", (4, 4, 2), k=tree.draw.randint(1, 7)) for name in actions}
        scripts |= {name: tree.draw.choices("SF", k=5) for name in questions}
        for side in (ours, theirs):
            side.begin(scripts)
            side.plant(tree.xml)
        for tick in range(TICKS):
            where = seed, tick, tree.xml
            status = outcome(theirs.tick, RuntimeError)
            assert outcome(ours.tick, NodeError) == status, where
            seen[status] += 1
            if status == "error":  # Here an error also halts all that runs.
                assert ours.calls[: len(theirs.calls)] == theirs.calls, where
                break
            assert ours.calls == theirs.calls, where
            assert ours.blackboard() == theirs.blackboard(ours.blackboard()), where
        seen.update([*tree.used, *{call.split()[0] for call in ours.calls}])
    common = TREES / BATCHES / 25
    assert min(seen[each] for each in (*random_tree.features, "SKIPPED", "error", "tick", "halt")) > common
    assert seen["error"] < TREES / BATCHES / 4
