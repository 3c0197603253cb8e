"""A tree that Feelway runs does what py_trees alone does with it."""

import importlib
import itertools
import operator
import random

import py_trees
import pytest
from py_trees import behaviours, composites, decorators, idioms
from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard
from py_trees.common import ComparisonExpression, OneShotPolicy, ParallelPolicy, Status
from py_trees.trees import BehaviourTree
from py_trees.visitors import VisitorBase

from feelway.formats.journal import Journal
from feelway.missions import load

STATUSES = {"R": Status.RUNNING, "S": Status.SUCCESS, "F": Status.FAILURE}
PLAIN = ("Inverter", "Count", "RunningIsFailure", "RunningIsSuccess", "FailureIsRunning", "SuccessIsRunning")
TICKS = 30


class Scripted(Behaviour):
    def __init__(self, name, script, log):
        super().__init__(name)
        self.answers, self.log = itertools.cycle(script), log

    def setup(self, **kwargs):
        self.log.append((self.name, "setup"))

    def initialise(self):
        self.log.append((self.name, "initialise"))

    def update(self):
        self.log.append((self.name, "update"))
        return STATUSES[next(self.answers)]

    def terminate(self, new_status):
        self.log.append((self.name, "terminate", self.status, new_status))

    def shutdown(self):
        self.log.append((self.name, "shutdown"))


class Watcher(VisitorBase):
    def __init__(self, log, full):
        super().__init__(full)
        self.log = log

    def run(self, behaviour):
        message = "" if "Enabled" in behaviour.name else behaviour.feedback_message
        self.log.append((behaviour.name, "visit", self.full, behaviour.status, message))


def random_tree(seed, log):
    dice, numbers = random.Random(seed), itertools.count()

    def is_set(key, value):
        return ComparisonExpression(key, value, operator.eq)

    def grow(depth):
        name, key, flag = f"n{next(numbers)}", dice.choice("ab"), dice.random() < 0.5
        if depth == 0 or dice.random() < 0.15:
            script = "".join(dice.choices("RRSSF", k=dice.randint(1, 5)))
            return dice.choice(
                [
                    *[lambda: Scripted(name, script, log)] * 6,
                    lambda: behaviours.SetBlackboardVariable(name, key, int(flag), overwrite=flag),
                    lambda: behaviours.UnsetBlackboardVariable(name, key),
                    lambda: behaviours.CheckBlackboardVariableValue(name, is_set(key, 1)),
                    lambda: behaviours.CheckBlackboardVariableExists(name, key),
                ]
            )()

        def one():
            return grow(depth - 1)

        def some():
            return [one() for _ in range(dice.randint(1, 3))]

        guard = itertools.cycle(dice.choices([True, True, True, False], k=5))
        policy = ParallelPolicy.SuccessOnAll(flag) if dice.random() < 0.5 else ParallelPolicy.SuccessOnOne()
        return dice.choice(
            [
                *[lambda: composites.Sequence(name, flag, some())] * 3,
                *[lambda: composites.Selector(name, flag, some())] * 3,
                *[lambda: composites.Parallel(name, policy, some())] * 2,
                *[lambda: getattr(decorators, dice.choice(PLAIN))(name, one())] * 2,
                lambda: decorators.Retry(name, one(), 2),
                lambda: decorators.Repeat(name, one(), 2),
                lambda: decorators.OneShot(name, one(), OneShotPolicy.ON_COMPLETION),
                lambda: decorators.Condition(name, one(), Status.FAILURE),
                lambda: decorators.EternalGuard(name, one(), lambda: next(guard)),
                lambda: idioms.oneshot(one(), name, f"{name}_shot"),
                lambda: idioms.pick_up_where_you_left_off(
                    name, [Scripted(name + s, "RS", log) for s in "xy"]
                ),
                lambda: idioms.either_or([is_set("a", 1), is_set("b", 1)], [one(), one()], name),
            ]
        )()

    root = composites.Sequence("top", True, [behaviours.SetBlackboardVariable("b", "b", 1, True), grow(4)])
    tree = BehaviourTree(decorators.Repeat("again", decorators.FailureIsSuccess("anyway", root), 4))
    tree.visitors += [Watcher(log, full=False), Watcher(log, full=True)]
    tree.add_post_tick_handler(lambda tree: log.append(("tick", tree.count, Blackboard.exists("a"))))
    return tree


class Balanced(Journal):
    """Each node starts under a running parent, and ends once, after its children."""

    def __init__(self):
        self.running, self.faults = set(), []

    def transition(self, time, node, state, reason="", details=None):
        parent = node.rpartition("/")[0]
        below = any(each.startswith(f"{node}/") for each in self.running)
        if (state == "running") == (node in self.running) or below or (parent and parent not in self.running):
            self.faults.append((node, state))
        self.running ^= {node}


def by_py_trees(tree, ticks):
    tree.setup()
    for _ in range(ticks):
        tree.tick()
        if tree.root.status is not Status.RUNNING:
            break
    else:
        tree.root.stop(Status.INVALID)
    tree.shutdown()
    return {key[1:]: value for key, value in Blackboard.storage.items() if "conditions" not in key}


def compare(seed):
    theirs, ours, journal = [], [], Balanced()
    result = load(lambda: random_tree(seed, ours)).run(max_time=(TICKS - 1) / 20, journal=journal)
    assert not Blackboard.storage
    values = by_py_trees(random_tree(seed, theirs), TICKS)
    Blackboard.clear()
    assert result.status != "error", result.reason
    assert ours == theirs, seed
    assert {key: value for key, value in result.blackboard.items() if key != "start"} == values, seed
    assert (journal.faults, journal.running) == ([], set()), seed


def test_random_trees_make_the_same_calls_visits_and_blackboard():
    for seed in range(60):
        compare(seed)


@pytest.mark.parametrize(
    "demo",
    [
        "selector:create_root",
        "sequence:create_root",
        "context_switching:create_root",
        "either_or:create_root",
        "eternal_guard:create_root",
        "pick_up_where_you_left_off:create_root",
        "blackboard:create_root",
        "stewardship:create_tree",
        "logging:create_tree",
    ],
)
def test_py_trees_own_demos_run_unchanged(demo):
    Blackboard.set("/parameters/default_speed", 30.0)  # As one demo's main() does.
    result = load(f"py_trees.demos.{demo}").run(max_time=(TICKS - 1) / 20)
    module, function = demo.split(":")
    tree = BehaviourTree(getattr(importlib.import_module(f"py_trees.demos.{module}"), function)())
    by_py_trees(tree, TICKS)
    ended = "success" if tree.root.status is Status.SUCCESS else "failure"
    assert (result.status, result.ticks) == (ended, tree.count)


def test_a_tree_from_py_trees_own_xml_parser_runs_the_same_each_time(tmp_path):
    from py_trees.parsers.behaviour_tree_xml import parse_behaviour_tree_xml

    class Doubles(py_trees.ports.BehaviourWithPorts):
        INPUT_PORTS = {"of": py_trees.ports.PortInformation(int)}  # noqa: RUF012
        OUTPUT_PORTS = {"to": py_trees.ports.PortInformation(int)}  # noqa: RUF012

        def update(self):
            self._set_output("to", 2 * self.get_input("of"))
            return Status.SUCCESS

    (path := tmp_path / "tree.xml").write_text(
        '<root main_tree_to_execute="Main"><BehaviorTree ID="Main"><Sequence>'
        '<Doubles of="3" to="{six}"/><Doubles of="{six}" to="{twelve}"/></Sequence></BehaviorTree></root>'
    )
    mission = load(lambda: parse_behaviour_tree_xml(str(path)))
    assert mission.run().blackboard["twelve"] == 12
    assert mission.run() == mission.run()
