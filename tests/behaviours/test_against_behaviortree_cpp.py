"""The order of starts, ticks and halts, against BehaviorTree.CPP 4 on random trees."""

import itertools
import math
import random
from collections import Counter

import pytest

from feelway.behaviours import nodes

bt = pytest.importorskip("behaviortreepy")

TREES, TICKS = 5000, 12
CONTROLS = {
    "Sequence": nodes.Sequence,
    "Fallback": nodes.Fallback,
    "ReactiveSequence": nodes.ReactiveSequence,
    "ReactiveFallback": nodes.ReactiveFallback,
    "SequenceWithMemory": nodes.SequenceWithMemory,
}
DECORATORS = {
    "Inverter": nodes.Invert,
    "ForceSuccess": nodes.ForceSuccess,
    "ForceFailure": nodes.ForceFailure,
    "KeepRunningUntilFailure": nodes.KeepRunningUntilFailure,
}
KINDS = [*CONTROLS, *DECORATORS, "Parallel", "Retry", "Repeat", "RunOnce", "IfThenElse", "Switch2", "SubTree"]


class Twins:
    """One random tree, made both as Feelway's nodes and as XML."""

    def __init__(self, seed, rig):
        self.random, self.rig = random.Random(seed), rig
        self.scripts, self.subtrees, self.kinds = {}, [], set()
        self.root, xml = self.node(self.random.randint(1, 4), top=True)
        trees = "".join(
            f'<BehaviorTree ID="T{n}">{tree}</BehaviorTree>' for n, tree in enumerate(self.subtrees)
        )
        main = f'<BehaviorTree ID="M">{xml}</BehaviorTree>'
        self.xml = f'<root BTCPP_format="4" main_tree_to_execute="M">{main}{trees}</root>'

    def node(self, depth, top=False):
        draw = self.random
        if depth == 0 or (not top and draw.random() < 0.25):
            return self.leaf()
        self.kinds.add(kind := draw.choice(KINDS))
        count = {"IfThenElse": draw.randint(2, 3), "Switch2": 3}.get(kind, 1)
        count = draw.randint(1, 4) if kind in (*CONTROLS, "Parallel") else count
        children, written = zip(*(self.node(depth - 1) for _ in range(count)), strict=True)
        inside, ports, times = "".join(written), "", draw.choice([1, 2, 3, -1])
        total = math.inf if times == -1 else times
        if kind in CONTROLS:
            ours = CONTROLS[kind](children)
        elif kind in DECORATORS:
            ours = DECORATORS[kind](*children)
        elif kind == "Parallel":
            needed, fatal = draw.randint(1, count), draw.randint(1, count)
            ours, ports = (
                nodes.Parallel(children, needed, fatal),
                f'success_count="{needed}" failure_count="{fatal}"',
            )
        elif kind == "Retry":
            ours, kind, ports = (
                nodes.Retry(*children, total),
                "RetryUntilSuccessful",
                f'num_attempts="{times}"',
            )
        elif kind == "Repeat":
            times = draw.choice([0, times, times, times])
            ours, ports = nodes.Repeat(*children, total if times else 0), f'num_cycles="{times}"'
        elif kind == "RunOnce":
            ours, ports = nodes.RunOnce(*children), 'then_skip="false"'
        elif kind == "IfThenElse":
            # A stated departure: with no else, a false condition succeeds.
            ours, inside = nodes.If(*children), inside + "<AlwaysSuccess/>" * (count == 2)
        elif kind == "Switch2":
            value = nodes.Formula(lambda scope: scope["goal"])
            ours = nodes.Switch(value, [("a", children[0]), ("b", children[1])], children[2])
            ports = 'variable="{@goal}" case_1="a" case_2="b"'
        else:
            self.subtrees.append(inside)
            ours, inside, ports = (
                nodes.Subtree("part", *children, {}, {}),
                "",
                f'ID="T{len(self.subtrees) - 1}"',
            )
        return ours, f"<{kind} {ports}>{inside}</{kind}>"

    def leaf(self):
        name = f"L{len(self.scripts)}"
        self.scripts[name] = self.random.choices("RSF", (4, 4, 2), k=self.random.randint(1, 7))
        return self.rig.leaf(name, self.scripts[name]), f"<{name}/>"


class Oracle:
    """One factory for all the trees, since making one takes longer than running a tree."""

    def __init__(self):
        self.factory, self.calls, self.answers = bt.BehaviorTreeFactory(), [], {}
        for name in (f"L{number}" for number in range(256)):
            self.factory.register_simple_stateful_action(
                name, self.answering("start", name), self.answering("tick", name), self.halting(name)
            )

    def answering(self, verb, name):
        statuses = {"R": bt.NodeStatus.RUNNING, "S": bt.NodeStatus.SUCCESS, "F": bt.NodeStatus.FAILURE}

        def answer(*node):
            self.calls.append(f"{verb} {name}")
            return statuses[next(self.answers[name])]

        return answer

    def halting(self, name):
        return lambda *node: self.calls.append(f"halt {name}")

    def plant(self, twins):
        self.calls, self.answers = [], {name: itertools.cycle(s) for name, s in twins.scripts.items()}
        return self.factory.create_tree_from_text(twins.xml)


def test_random_trees_start_tick_and_halt_their_leaves_in_the_same_order(make_rig):
    oracle, seen = Oracle(), Counter()
    for seed in range(TREES):
        twins = Twins(seed, rig := make_rig())
        rig.plant(twins.root)
        theirs = oracle.plant(twins)
        for tick in range(TICKS):
            if tick == 0 or twins.random.random() < 0.2:
                rig.blackboard["goal"] = value = twins.random.choice("abc")
                theirs.root_blackboard().set_string("goal", value)
            assert rig.tick() == theirs.tick_exactly_once().name[0], (seed, tick, twins.xml)
            if tick == TICKS - 1 or twins.random.random() < 0.08:
                rig.root.stop()
                theirs.halt_tree()
            assert rig.calls == oracle.calls, (seed, tick, twins.xml)
        seen.update([*twins.kinds, *{call.split()[0] for call in rig.calls}])
    assert min(seen[each] for each in (*KINDS, "start", "tick", "halt")) > TREES / 20
