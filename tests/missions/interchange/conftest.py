import random
import textwrap

import pytest

from feelway.formats.journal import Journal
from feelway.missions import load

ACTIONS, QUESTIONS = [f"Act{n}" for n in range(8)], [f"Ask{n}" for n in range(3)]
NUMBERS, FLAGS, TEXTS = ("a", "b", "_own"), ("p", "q"), ("s", "t")
STATUSES = ("SUCCESS", "FAILURE", "SKIPPED", "RUNNING")
MANY = (
    *("Sequence", "Fallback", "ReactiveSequence", "ReactiveFallback", "SequenceWithMemory"),
    *("AsyncSequence", "AsyncFallback", "Parallel", "ParallelAll"),
)
ONE = (
    *("Inverter", "ForceSuccess", "ForceFailure", "KeepRunningUntilFailure", "RunOnce", "Repeat"),
    *(
        "RetryUntilSuccessful",
        "Precondition",
        "LoopInt",
        "LoopString",
        "SkipUnlessUpdated",
        "WaitValueUpdate",
    ),
)
SCRIPTED = ("_onSuccess", "_onFailure", "_onHalted", "_post")


class RandomTree:
    """XML with every built-in node that needs no clock, scripts, conditions and remapped subtrees."""

    def __init__(self, seed):
        self.draw, self.trees, self.used = random.Random(seed), [], set()
        body = self.node(self.draw.randint(1, 4), top=True)
        if self.chance(0.3):  # So that the whole of it is halted now and then.
            body = f"<ReactiveSequence><Fallback><Ask0/><Ask1/></Fallback>{body}</ReactiveSequence>"
        setting = "a := 1.0; b := 2; _own := 0.5; p := true; q := 0 > 1; s := 'x'; t := '2'; n:=2; log:=''"
        self.trees.append(
            f'<BehaviorTree ID="Main"><Sequence><RunOnce><Script code="{setting}"/></RunOnce>'
            f"{body}</Sequence></BehaviorTree>"
        )
        self.xml = f'<root BTCPP_format="4" main_tree_to_execute="Main">{"".join(self.trees)}</root>'

    def chance(self, of):
        return self.draw.random() < of

    def key(self, names):
        name = self.draw.choice(names if self.chance(0.98) else (*NUMBERS, *FLAGS, *TEXTS, "unsaved"))
        return f"@{name}" if self.chance(0.15) else name

    def number(self, depth=2):
        pick, inner = self.draw.randrange(12 if depth else 5), lambda: self.number(depth - 1)
        if pick < 5:
            return (
                self.key(NUMBERS)
                if pick < 3
                else self.draw.choice(["0", "1", "2", "3", "0x3", "-1", "2.0", "1e1"])
            )
        if pick < 9:
            # 4.8 takes a - b + c for a - (b + c), which we do not follow.
            return self.draw.choice(["{} + {}", "{} + {}", "(({}) - ({}))", "{} * {}"]).format(
                inner(), inner()
            )
        if pick == 9:
            return self.draw.choice([f"(({inner()}) / 0.5)", f"-({inner()})"])
        if pick == 10:
            return f"(@b {self.draw.choice('&|^')} {self.draw.choice(['3', '~@b', '5 & 6'])})"
        return f"({self.truth(depth - 1)} ? {inner()} : {inner()})"

    def text(self):
        return self.draw.choice(
            [self.key(TEXTS), "'x'", "'2'", "''", f"'y' + {self.key(TEXTS)}", f"('n' .. {self.key(NUMBERS)})"]
        )

    def truth(self, depth=2):
        pick, sign = (
            self.draw.randrange(10 if depth else 7),
            self.draw.choice(["==", "!=", "<", ">", "<=", ">="]),
        )
        if pick < 2:
            return self.draw.choice([self.key(FLAGS), f"(!{self.key(FLAGS)})", "true", "false"])
        if pick < 5:
            chained = f" <= {self.number(0)}" * self.chance(0.1)
            return f"{self.number(1)} {sign} {self.number(1)}{chained}"
        if pick < 7:
            return f"{self.text()} {sign} {self.text()}" if pick == 5 else f"'2' {sign} {self.number(0)}"
        both = f"{self.truth(depth - 1)} {self.draw.choice(['&&', '||'])} {self.truth(depth - 1)}"
        return both if pick < 9 else f"(!({both}))"

    def script(self):
        def statement():
            how, pick = self.draw.choice([":=", "="]), self.draw.randrange(10)
            if pick < 5:
                return f"{self.key(NUMBERS)} {self.draw.choice([how, how, '+=', '-='])} {self.number()}"
            if pick < 8:
                return f"{self.key(FLAGS)} {how} {self.truth()}"
            return (
                f"{self.key(TEXTS)} {how} {self.text()}"
                if pick == 8
                else f"{self.truth(0)} ? (@n := 1) : (@n := 3)"
            )

        statements = [statement() for _ in range(self.draw.randint(1, 2))]
        return "; ".join([*statements, f"@log += '{self.draw.choice('ghijklmnop')}'"])

    def conditions(self, may_skip):
        names = ["_successIf", "_failureIf", *["_skipIf", "_skipIf", "_while"] * may_skip]
        written = {name: self.truth() for name in names if self.chance(0.06)}
        written |= {name: self.script() for name in SCRIPTED if self.chance(0.12)}
        self.used.update(written)
        return "".join(f' {name}="{text}"' for name, text in written.items())

    def leaf(self, at_once):
        pick = self.draw.randrange(11, 20) if at_once else self.draw.randrange(20)
        if pick < 13:
            return self.draw.choice(ACTIONS if pick < 11 else QUESTIONS), ""
        if pick < 17:
            return (
                ("Script", f' code="{self.script()}"')
                if pick < 15
                else ("ScriptCondition", f' code="{self.truth()}"')
            )
        return self.draw.choice(
            [
                ("AlwaysSuccess", ""),
                ("AlwaysFailure", ""),
                ("WasEntryUpdated", ' entry="@n"'),
                ("SetBlackboard", f' output_key="copy" value="{self.draw.choice(["1", "$x y"])}"'),
                ("SetBlackboard", ' output_key="@kept" value="{a}"'),
                ("UnsetBlackboard", ' key="copy"'),
                ("ScriptCondition", f' code="{self.script()}; {self.truth()}"'),
            ]
        )

    def element(self, tag, ports="", inside="", may_skip=True):
        self.used.add(tag)
        return f"<{tag}{ports}{self.conditions(may_skip)}>{inside}</{tag}>"

    def node(self, depth, top=False):
        draw = self.draw
        if depth == 0 or (not top and self.chance(0.25)):
            return self.element(*self.leaf(at_once=False))
        tag = draw.choice([*MANY, *MANY, *ONE, "IfThenElse", "WhileDoElse", "Switch3", *["SubTree"] * 4])
        count = draw.randint(1, 3) if tag in MANY else {"Switch3": 4}.get(tag, 1)
        if tag in ("IfThenElse", "WhileDoElse"):
            # BehaviorTree.CPP does not reset these conditions, so one that is stateful would never run again.
            first = self.element(*self.leaf(at_once=True), may_skip=self.chance(0.1))
            return self.element(
                tag, "", first + "".join(self.node(depth - 1) for _ in range(draw.randint(1, 2)))
            )
        if tag in ("SkipUnlessUpdated", "WaitValueUpdate"):
            # Before 4.9 these did not pass on a halt, nor heed one of their own.
            self.used.add(tag)
            return f'<{tag} entry="{{@n}}">{self.element(*self.leaf(at_once=True))}</{tag}>'
        children = [self.node(depth - 1) for _ in range(count)]
        if tag == "ReactiveSequence":  # 4.8 refuses two of these as its children.
            children = [f"<Sequence>{e}</Sequence>" if e.startswith("<AsyncS") else e for e in children]
        inside = "".join(children)
        return self.subtree(inside) if tag == "SubTree" else self.element(tag, self.ports(tag, count), inside)

    def ports(self, tag, count):
        draw, counts = self.draw, [-1, -1, -2, *range(self.chance(0.9), count + 1)]
        times, status = draw.choice([0, 1, 2, 3, -1]), draw.choice(STATUSES)
        switched = draw.choice(["s", "@b", "p", "copy"])
        return {
            "Parallel": f' success_count="{draw.choice(counts)}" failure_count="{draw.choice(counts)}"',
            "ParallelAll": f' max_failures="{draw.choice(counts)}"',
            "RunOnce": draw.choice(["", ' then_skip="false"']),
            "Repeat": f' num_cycles="{times}"',
            "RetryUntilSuccessful": f' num_attempts="{times}"',
            "Precondition": f' if="{self.truth()}" else="{status}"',
            "LoopInt": f' queue="{draw.choice(["4;5", "7", ""])}" value="{{@item}}" if_empty="{status}"',
            "LoopString": ' queue="u;3 m;$w" value="{@word}"',
            "Switch3": f' variable="{{{switched}}}" case_1="x" case_2="{{t}}" case_3="1"',
        }.get(tag, "")

    def subtree(self, inside):
        draw, ports = self.draw, {}
        if self.chance(0.5):
            ports["_autoremap"] = "true"
        local = ["_own := 4.0"]
        for names in (NUMBERS[:2], FLAGS, TEXTS):
            for name in names:
                pick = draw.randrange(6 if "_autoremap" in ports else 4)
                if pick < 3:
                    ports[name] = ("{=}", f"{{{draw.choice(names)}}}", f"{{@{name}}}")[pick]
                elif pick == 3 and names is TEXTS:
                    ports[name] = draw.choice(["x", "2", "true"])
                elif pick == 3:
                    local.append(f"{name} := {'false' if names is FLAGS else '3.0'}")
        first = f'<RunOnce><Script code="{"; ".join(local)}"/></RunOnce>'
        self.trees.append(
            f'<BehaviorTree ID="T{len(self.trees)}"><Sequence>{first}{inside}</Sequence></BehaviorTree>'
        )
        written = "".join(f' {name}="{text}"' for name, text in ports.items())
        return self.element("SubTree", f' ID="T{len(self.trees) - 1}"{written}')


@pytest.fixture
def random_tree():
    RandomTree.actions, RandomTree.questions = ACTIONS, QUESTIONS
    RandomTree.features = (*MANY, *ONE, *SCRIPTED, "_skipIf", "_while", "SubTree", "Switch3", "WhileDoElse")
    return RandomTree


class Trace(Journal):
    def __init__(self):
        self.events = []

    def transition(self, time, node, state, reason="", details=None):
        self.events.append((round(time, 6), node, state))

    def saved(self, time, key, value):
        self.events.append((round(time, 6), key, repr(value)))


@pytest.fixture
def trace():
    """Every start, ending and saved value of a run, and how it ended."""

    def of(mission, **options):
        result = mission.run(journal=(heard := Trace()), **options)
        return [*heard.events, result.status]

    return of


@pytest.fixture
def xml():
    """A file of format 4 round one tree's node, and more elements."""
    return lambda node, more="", root='BTCPP_format="4"': (
        f'<root {root} main_tree_to_execute="Main">\n<BehaviorTree ID="Main">\n'
        f"{textwrap.dedent(node).strip()}\n</BehaviorTree>\n{more}</root>\n"
    )


@pytest.fixture
def run(xml):
    return lambda node, more="", root='BTCPP_format="4"', **options: load(xml(node, more, root)).run(
        **options
    )
