"""Scripts, as they are read, written and worked out."""

import random

import pytest

from feelway.missions import check
from feelway.missions.interchange.scripts import script_text
from feelway.missions.interchange.values import expression_text
from feelway.missions.language.expressions.parser import parse
from feelway.missions.language.expressions.script_parser import ScriptParser
from feelway.missions.language.expressions.scripts import SCRIPT_FUNCTIONS
from feelway.missions.language.expressions.syntax import ExpressionError


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("x := 10 - 3 - 2", 5),
        ("x := 8 / 2 * 2", 8),
        ("x := 0x1F & 6 | 8", 14),
        ("x := 1 || 0 && 0", 0),
        ("x := 1 < 2 < 3", 1),
        ("x := 0.1 + 0.2 == 0.3000001", 1),
        ("x := 'n' .. 2 .. '/' .. 2.5", "n2/2.500000"),
        ("x := '7' > 6 ? 'yes' : 'no'", "yes"),
        ("x := 1.0; x := '2.5'", 2.5),
        ("x := 3; x *= 2; x -= 1;", 5),
        ("x := true; x = 1 > 2", False),
        ("x := 1 / 0 > 1e300", 1),
        ("x := (y := 2) + y", 4),
    ],
)
def test_a_script_gives(run, code, value):
    assert run(f'<Script code="{code}"/>').blackboard["x"] == value


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("x = 1", "nothing has saved 'x' yet. If the host program sets it, give it with --set x=..."),
        (
            "x := 1; x := 1.5",
            "'x' holds a whole number, and cannot be given 1.5. A key keeps its type, so start it as 1.0",
        ),
        ("x := 'a'; x := 1", "'x' holds text"),
        ("x := 'a' + 1", "'+' cannot take the text 'a' and 1"),
        ("x := 1.5 & 1", "needs whole numbers"),
        ("x := 2 && 1", "a condition must be true or false, but is 2"),
    ],
)
def test_what_behaviortree_cpp_throws_at_is_an_error(run, code, said):
    result = run(f'<Script code="{code}"/>')
    assert result.status == "error"
    assert said in result.reason


@pytest.mark.parametrize(
    ("code", "severity", "said"),
    [
        ("a and b", "error", "unexpected 'and' in a script. Write &&"),
        ("{a} > 1", "error", "a key has no braces"),
        ("a.b", "error", "cannot read a field"),
        ("1 := 2", "error", "only a key can stand before ':='"),
        ("(" * 99 + "1" + ")" * 99, "error", "nests more than"),
        (" ", "error", "this script is empty"),
        ("1 || 0 && 0", "warning", "unlike in C"),
        ("3 - 2 - 1", "warning", "from the right in BehaviorTree.CPP 4.8"),
        ("a := 1; a = 2", "warning", "To compare, write =="),
    ],
)
def test_a_doubtful_script_is_reported_at_its_attribute(xml, code, severity, said):
    (problem,) = check(xml(f'<ScriptCondition code="{code}"/>'))
    assert (problem.severity, problem.location.line, problem.location.column) == (severity, 3, 18)
    assert said in problem.message


def assert_survives_yaml(statements):
    again = [parse(expression_text(each), SCRIPT_FUNCTIONS) for each in statements]
    assert ScriptParser(script_text(again)).statements() == statements


def test_a_script_is_the_same_after_being_written_in_either_form(random_tree):
    for seed in range(500):
        statements = ScriptParser(random_tree(seed).script()).statements()
        assert ScriptParser(script_text(statements)).statements() == statements
        assert_survives_yaml(statements)


def test_any_text_is_a_script_or_is_refused():
    draw, read = random.Random(0), 0
    words = [
        *"+-*/&|^~!?:;()<>='\"\\\n.@",
        ":=",
        "==",
        "&&",
        "..",
        "1",
        "1.5",
        "1e999",
        "0x",
        "0xF",
        "a",
        "true",
        "@b",
    ]
    for _ in range(20_000):
        try:
            statements = ScriptParser(" ".join(draw.choices(words, k=draw.randint(1, 6)))).statements()
        except ExpressionError:
            continue
        read += 1
        assert_survives_yaml(statements)
    assert read > 500
