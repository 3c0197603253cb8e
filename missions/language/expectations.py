"""`expect:`, the conditions on how a run ends that make a mission a test."""

from collections.abc import Mapping, Sequence
from typing import Any

from feelway.formats.units import ANGLE, DURATION, FORCE, LENGTH, NUMBER
from feelway.missions.language.arguments import Argument
from feelway.missions.language.expressions.evaluation import Values, evaluate
from feelway.missions.language.expressions.operands import field, show, truth
from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    ExpressionError,
    Field,
    Key,
    Operation,
    key_path,
    parts_of,
)
from feelway.missions.language.expressions.types import Boolean, Entries, Listing, Numeric, Record, Text, Type
from feelway.motion.geometry import Pose

_TIME = Numeric(DURATION)
_FOOTFALL = Listing(Numeric(), (_TIME, Numeric(LENGTH), Numeric(LENGTH), Numeric(ANGLE)))

#: What an expectation can read besides the blackboard: the fields of the result, and `ran`.
END_KEYS: Mapping[str, Type] = {
    "status": Text(("success", "failure")),
    "reason": Text(),
    "ticks": Numeric(NUMBER),
    "sim_time": _TIME,
    "skills": Listing(Entries((("skill", Text()), ("status", Text()), ("start", _TIME), ("end", _TIME)))),
    "ran": Listing(Text()),
    "truth": Entries(
        (
            ("pose", Record(Pose)),
            ("path", Listing(_FOOTFALL)),
            ("collisions", Numeric(NUMBER)),
            ("fell", Boolean()),
            ("peak_force", Numeric(FORCE)),
            ("clearance", Numeric(LENGTH)),
        )
    ),
}


def expects_failure(expectations: Sequence[Argument]) -> bool:
    """Whether one of them says that the tree must fail."""
    failure = {("==", "failure"), ("!=", "success")}
    waiting = [each.expression for each in expectations]
    for expression in waiting:
        match expression:
            case Operation("and", operands):
                waiting += operands
            case Comparison(
                (sign,), (Key("status"), Constant(str(word))) | (Constant(str(word)), Key("status"))
            ):
                if (sign, word) in failure:
                    return True
    return False


def unmet(expectations: Sequence[Argument], end: Mapping[str, Any]) -> list[str]:
    """A sentence for each expectation that does not hold. On hardware, those about the truth are left out."""
    values = dict(end)
    if any(key in each.keys for each in expectations for key in ("skills", "ran")):
        values["skills"] = runs = list(end["skills"])
        values["ran"] = [field(run, "skill") for run in runs]
    sentences = []
    for each in expectations:
        if "truth" in each.keys and values.get("truth") is None:
            continue
        try:
            fault = None if truth(evaluate(each.expression, values)) else readings(each.expression, values)
        except ExpressionError as error:
            fault = str(error)
        if fault is not None:
            place = f" ({each.location.file}:{each.location.line})" if each.location else ""
            sentences.append(f"expected {each.text}{place}{f', but {fault}' if fault else ''}")
    return sentences


def readings(expression: Expression, values: Values) -> str:
    """What each `$key.field` in an expression is now, in SI, such as "$wall.distance is 0.52"."""
    found: dict[str, str] = {}
    within: set[int] = set()
    for part in parts_of(expression):
        name = None if id(part) in within else key_path(part)
        if isinstance(part, Field) and (name or id(part) in within):
            within.add(id(part.owner))
        if name:
            try:
                shown = show(evaluate(part, values)) or "''"
            except ExpressionError:
                shown = "not saved"
            found[name] = shown if len(shown) <= 120 else f"{shown[:117]}..."
    return " and ".join(f"{name} is {shown}" for name, shown in found.items())
