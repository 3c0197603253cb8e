import math
from random import Random

import pytest

from feelway.missions.language.expressions.evaluation import evaluate
from feelway.missions.language.expressions.parser import parse, parse_template
from feelway.missions.language.expressions.syntax import ExpressionError
from feelway.motion.geometry import Pose

VALUES = {"n": 3, "here": Pose(1.0, 2.0, math.pi / 2), "list": [1, 2, 3], "side": "left", "table": {"a": 5}}


def value_of(text):
    return evaluate(parse(text), VALUES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("45 cm + 5mm", 0.455),
        ("2 * 30° + 30 deg", math.pi / 2),
        ("1 m / 20 cm/s", 5),
        ("1e-3 km", 1),
        ("50 % * 2", 1),
        ("7 % $n", 1),
        ("min(1 min, 2 s)", 2),
        ("max($list)", 3),
        ("$list[-1] + len($list + [0])", 7),
        ("$table.a + $here.position.y", 7),
        ("distance($here, [4, 6])", 5),
        ("bearing($here, [0, 2])", math.pi / 2),
        ("wrap(270 deg)", -math.pi / 2),
        ("atan2(1 m, 1 m)", math.pi / 4),
        ("sqrt(9 m^2) * cos(60 deg) + sin(pi)", 1.5),
        ("round(2.6) + floor(2.6) + ceil(2.1)", 8),
        ("1 if $side == left else 2", 1),
    ],
)
def test_arithmetic_is_in_si(text, expected):
    assert value_of(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "10 cm + 20 cm == 30 cm",
        "10 cm + 20 cm <= 30 cm and not 10 cm + 20 cm > 30 cm",
        "1 < $n <= 3",
        "$side in [left, right] and $n not in [1, 2]",
        "not saved($missing) or $missing > 0",
        "$n ≥ 3 and 2 × 2 ≠ −4",
    ],
)
def test_conditions_hold(text):
    assert value_of(text) is True


def random_sum(random, depth):
    if depth == 0 or random.random() < 0.2:
        return random.choice(("1", "2", "7", "0.5", "$n"))
    one, other = random_sum(random, depth - 1), random_sum(random, depth - 1)
    return random.choice(
        [
            *(f"{one} {sign} {other}" for sign in "+-*/%"),
            *(f"({one})", f"-{one}", f"({one}) ** 2 * {other}", f"abs({one})", f"max({one}, {other})"),
            f"({one} if {random_condition(random, depth - 1)} else {other})",
        ]
    )


def random_condition(random, depth):
    if depth == 0 or random.random() < 0.4:
        # The offset keeps clear of ties, which Python breaks by rounding and a mission does not.
        return (
            f"{random_sum(random, depth)} {random.choice(('<', '>=', '!='))} 0.123 + {random_sum(random, 0)}"
        )
    one, other = random_condition(random, depth - 1), random_condition(random, depth - 1)
    return random.choice((f"{one} and {other}", f"{one} or {other}", f"not {one}", f"({one})"))


def test_operators_and_their_precedence_are_those_of_python():
    random = Random(1)
    for number in range(1000):
        text = (random_sum if number % 2 else random_condition)(random, 3)
        try:
            expected = eval(text.replace("$n", "3"))
        except ZeroDivisionError:
            with pytest.raises(ExpressionError, match="divides by zero"):
                value_of(text)
        else:
            assert value_of(text) == pytest.approx(expected), text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "unknown function"),
        ("$here.__class__", "is private"),
        ("$here.moved(1)", "methods cannot"),
        ("$here.moved", "has no field 'moved'"),
        ("$side.upper", "has no field 'upper'"),
        ("9 ** 9 ** 9", "not a finite number"),
        ("sqrt(-1)", "not a finite number"),
        ("$side * 1000000000", "expected a number"),
        ("$n and true", "expected true or false"),
        ("$list[3]", "a list of 3 has no item 3"),
        ("$n = 3", "To compare, write =="),
        ("true && true", "Write 'and'"),
        ("$n < 0,5", "decimal comma"),
        ("1 +", "ends too early"),
        ("(" * 40 + "1" + ")" * 40, "nests more than 30 deep"),
        ("1" + "+1" * 200, "past the limit"),
    ],
)
def test_what_is_unsafe_or_senseless_is_refused(text, message):
    with pytest.raises(ExpressionError, match=message):
        value_of(text)


def test_text_takes_keys_and_expressions():
    template = parse_template("$$$n at $here.x, ${$n * 10 cm} m to the ${side}most")
    assert evaluate(template, VALUES) == "$3 at 1, 0.3 m to the leftmost"


@pytest.mark.parametrize(
    ("text", "sound"),
    [
        ("$pose.x / $time < 1 m/s", True),
        ("$pose.x / $time < 1 m", False),
        ("sqrt($pose.x ** 2 + $pose.y ** 2) < 1 m", True),
        ("$pose.x ** 2 < 1 m", False),
        ("2 * $pose.heading < 1", True),
        ("sin($pose.x) < 1", False),
        ("$pose.x + $time > 0", False),
        ("distance($pose, $start) < 1 s", False),
        ("$pose.x", False),
    ],
)
def test_dimensions_are_checked_before_the_run(problems, text, sound):
    assert (problems(f"tree:\n  check: {text}") == []) is sound


def test_a_list_cannot_double_for_ever(run):
    result = run("[set: {a: [1]}, repeat: {times: forever, do: {set: {a: $a + $a}}}]")
    assert result.status == "error"
    assert "past the limit of 100,000 items" in result.reason


def test_a_failed_check_says_what_the_values_were(run):
    assert "$n > 3 does not hold: $n is 2" in run("[set: {n: 2}, check: $n > 3]").reason
    assert run("""[set: {s: "''"}, check: $s != '']""").reason.endswith("$s is ''")
