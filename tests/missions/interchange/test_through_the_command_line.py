"""What `feelway run --json` says of a tree, against what BehaviorTree.CPP 4.8 does with it."""

import ctypes
import json
import random
from collections import Counter

import pytest

from feelway.cli.main import main

bt = pytest.importorskip("behaviortreepy")

TREES, TICKS, PERIOD = 120, 30, 0.05
ACTIONS = ("Fetch", "Carry", "Stow")
#: What the host program sets. Every subtree is given each of these, in one way or another.
HOST = {"level": 2.5, "count": 2, "mode": "idle", "armed": True}


class HostedTree:
    """Leans on the blackboard: the host's keys, literal ports, queues, switches and nested remapping."""

    def __init__(self, seed):
        self.draw, self.trees = random.Random(seed), []
        self.pick = self.draw.choice
        body = "".join(self.node(3) for _ in range(2))
        # So that each action can be mocked, and any key set.
        every = "".join(f"<{name}/>" for name in ACTIONS)
        first = f'<Sequence _skipIf="true">{every}<Script code="{{order}}"/></Sequence>'
        # 4.8.2's SetBlackboard loses text, unless a port has already made the key one for text.
        first += f'<Switch2 variable="{{phase}}" _skipIf="true">{"<AlwaysSuccess/>" * 3}</Switch2>'
        self.trees.append(f'<BehaviorTree ID="Main"><Sequence>{first}{body}</Sequence></BehaviorTree>')
        self.xml = f'<root BTCPP_format="4" main_tree_to_execute="Main">{"".join(self.trees)}</root>'
        outcomes = ["success"] * 3 + ["failure"]
        self.calls = {n: [(self.pick(outcomes), self.pick([0, 0, 1, 3])) for _ in range(4)] for n in ACTIONS}

    def key(self, name):
        return self.pick([name, name, f"@{name}"])

    def truth(self):
        key = self.key
        return self.pick(
            [
                f"{key('level')} > {self.pick(['2', '3.5', key('count')])}",
                f"{key('count')} {self.pick(['==', '!=', '>='])} {self.pick('123')}",
                f"{key('mode')} {self.pick(['==', '!='])} '{self.pick(['idle', 'dock', ''])}'",
                f"{key('armed')} == {self.pick(['true', 'false'])}",
                f"!@armed || {key('level')} < 0",
            ]
        )

    def script(self):
        return self.pick(
            [
                "@level += 0.75",
                f"@count = {self.pick('123')}",
                f"{self.key('mode')} := '{self.pick(['idle', 'dock'])}'",
                "@armed = !@armed",
                f"@seen := '' .. {self.key('mode')} .. {self.key('count')}",
                f"mine := {self.key('mode')}; _hidden := 1",
            ]
        )

    def element(self, tag, ports="", inside=""):
        chance = self.draw.random
        before = (f' {n}="{self.truth()}"' for n in ("_skipIf", "_successIf", "_while") if chance() < 0.1)
        after = (f' {n}="{self.script()}"' for n in ("_onSuccess", "_onFailure", "_post") if chance() < 0.15)
        return f"<{tag} {ports}{''.join(before)}{''.join(after)}>{inside}</{tag}>"

    def leaf(self):
        return self.pick(
            [
                *((name, "") for name in ACTIONS * 2),
                ("Script", f'code="{self.script()}"'),
                ("Script", 'code="{@order}"'),
                ("ScriptCondition", 'code="{@question}"'),
                ("Script", 'code=""'),
                ("SetBlackboard", f'output_key="@phase" value="{self.pick(["dock", "7", ""])}"'),
                ("SetBlackboard", 'output_key="note" value="{@count}"'),
                ("SetBlackboard", 'output_key="@copy" value="{@level}"'),
                ("UnsetBlackboard", 'key="mine"'),
            ]
        )

    def node(self, depth):
        pick, key = self.pick, self.key
        if not depth or self.draw.random() < 0.15:
            return self.element(*self.leaf())
        if self.draw.random() < 0.3:
            return self.subtree(self.node(depth - 1))
        tag, ports, count = pick(
            [
                *((tag, "", 2) for tag in ("Sequence", "Sequence", "Fallback", "ParallelAll")),
                ("ForceSuccess", "", 1),
                ("Switch2", f'variable="{{{key("mode")}}}" case_1="dock" case_2="{pick(["idle", "7"])}"', 3),
                ("Switch3", 'variable="{@phase}" case_1="7.0" case_2="{@mode}" case_3=""', 4),
                ("LoopInt", f'queue="{pick(["3;1", "1.9;2", "2,3"])}" value="{{@whole}}"', 1),
                ("LoopDouble", 'queue="0.5;4" value="{@level}"', 1),
                ("LoopString", 'queue="idle;dock" value="{@mode}" if_empty="FAILURE"', 1),
                ("Repeat", f'num_cycles="{pick(["{" + key("count") + "}", "2.7", "1e3"])}"', 1),
                ("RetryUntilSuccessful", f'num_attempts="{{{key("count")}}}"', 1),
                ("Precondition", f'if="{pick([self.truth(), "{@question}"])}" else="SUCCESS"', 1),
            ]
        )
        return self.element(tag, ports, "".join(self.node(depth - 1) for _ in range(count)))

    def subtree(self, inside):
        is_auto, name = self.draw.random() < 0.5, f"Sub{len(self.trees)}"
        literals = {"level": "3.75", "count": "3", "mode": "dock", "armed": "false"}
        ports = {key: self.pick(["{=}", f"{{@{key}}}", literals[key], *[None] * 3 * is_auto]) for key in HOST}
        self.trees.append(f'<BehaviorTree ID="{name}">{inside}</BehaviorTree>')
        written = "".join(f' {key}="{text}"' for key, text in ports.items() if text)
        return self.element("SubTree", f'ID="{name}" _autoremap="{str(is_auto).lower()}"{written}')


class Library:
    """Its actions follow the same scripts as our stand-ins."""

    def __init__(self):
        self.factory = bt.BehaviorTreeFactory()
        for name in ACTIONS:
            self.factory.register_simple_stateful_action(name, *self.callbacks(name))

    def callbacks(self, name):
        def start(node):
            script, done = self.scripts[name], sum(call[0] == name for call in self.calls)
            outcome, ticks = script[min(done, len(script) - 1)]
            self.calls.append(call := [name, "halted", self.tick, None])
            self.running[node.name] = call, outcome, self.tick + ticks
            return tick(node)

        def tick(node):
            call, outcome, due = self.running[node.name]
            if self.tick < due:
                return bt.NodeStatus.RUNNING
            call[1], call[3] = outcome, self.tick
            return getattr(bt.NodeStatus, outcome.upper())

        def halt(node):
            self.running[node.name][0][3] = self.tick

        return start, tick, halt

    def run(self, xml, scripts, keys):
        self.scripts, self.calls, self.running, board = scripts, [], {}, bt.Blackboard.create()
        setters = {float: board.set_double, int: board.set_int, str: board.set_string, bool: board.set_bool}
        for key, value in keys.items():
            setters[type(value)](key, value)
        for name in ACTIONS:
            first, *rest = xml.split(f"<{name} ")
            xml = first + "".join(f'<{name} name="{name}{at}" {each}' for at, each in enumerate(rest))
        tree = self.factory.create_tree_from_text(xml, board)
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(tree))  # Its destructor would run scripts.
        for self.tick in range(TICKS):
            try:
                if (status := tree.tick_exactly_once().name.lower()) != "running":
                    break
            except RuntimeError:
                return "error", board
        return status, board


def held(board, key, like):
    return board.get_string(key) if isinstance(like, str) else board.get_double(key)


def has_value(board, key):
    try:
        board.get_string(key)
    except RuntimeError:
        return False
    return key[0] != "@"


def compare(seed, library, path, printed):
    """The status on which they agree."""
    tree = HostedTree(seed)
    keys = {**HOST, "order": "@level *= 2", "question": "@count > 1"}
    xml = tree.xml
    status, board = library.run(xml, tree.calls, keys)
    if status == "running":
        return status
    path.write_text(xml)
    flags = [f"--set={key}={json.dumps(value)}" for key, value in keys.items()]
    for name, calls in tree.calls.items():
        flags.append(f"--mock={name}={','.join(f'{end}:{ticks * PERIOD:g}s' for end, ticks in calls)}")
    with pytest.raises(SystemExit):
        main(["run", str(path), "--json", "--max-time", "2", *flags])
    said = json.loads(printed())
    assert said["status"] == status.replace("skipped", "failure"), (seed, said["reason"], xml)
    if status != "error":
        ticks = [
            [each["skill"], each["status"], round(each["start"] / PERIOD), round(each["end"] / PERIOD)]
            for each in said["skills"]
        ]
        assert sorted(ticks) == sorted(library.calls), (seed, xml)
        ours = said["blackboard"]
        theirs = {k: held(board, k, ours.get(k, "")) for k in board.get_keys() if has_value(board, k)}
        assert ours == theirs, (seed, xml)
    return status


def test_the_json_has_the_librarys_status_calls_and_blackboard(tmp_path, capsys):
    library = Library()
    ends = Counter(
        compare(seed, library, tmp_path / "tree.xml", lambda: capsys.readouterr().out)
        for seed in range(TREES)
    )
    assert min(ends["success"], ends["failure"]) > TREES / 8
    assert ends["error"] + ends["running"] < TREES / 5
