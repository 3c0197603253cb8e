"""From the tree as it was read to py_trees nodes, afresh for each run."""

import copy
import math
from collections.abc import Callable, Mapping
from functools import partial
from operator import itemgetter
from typing import Any

from feelway.behaviours import nodes
from feelway.behaviours.blackboard import Formula, Scope
from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.behaviours.node import Node as Behaviour
from feelway.missions.language.arguments import Argument
from feelway.missions.language.checker.code import answers_with
from feelway.missions.language.expectations import readings
from feelway.missions.language.expressions.operands import truth
from feelway.missions.language.tree import Definition, Node
from feelway.skills.skill import Skill

Maker = Callable[..., Behaviour]

_IMMUTABLE = (type(None), bool, int, float, str)

#: These take a list of children, and then their options by name.
_COMPOSITES: Mapping[str, Maker] = {
    "sequence": nodes.Sequence,
    "fallback": nodes.Fallback,
    "reactive_sequence": nodes.ReactiveSequence,
    "reactive_fallback": nodes.ReactiveFallback,
    "sequence_with_memory": nodes.SequenceWithMemory,
    "parallel": nodes.Parallel,
    "round_robin": nodes.RoundRobin,
    "pipeline": nodes.Pipeline,
}
#: These take each child as an argument of its own, and then their options by name.
_OTHERS: Mapping[str, Maker] = {
    "if": nodes.If,
    "while": nodes.While,
    "retry": nodes.Retry,
    "repeat": nodes.Repeat,
    "recovery": nodes.Recovery,
    "timeout": nodes.Timeout,
    "delay": nodes.Delay,
    "rate": nodes.Rate,
    "invert": nodes.Invert,
    "force_success": nodes.ForceSuccess,
    "force_failure": nodes.ForceFailure,
    "run_once": nodes.RunOnce,
    "keep_running_until_failure": nodes.KeepRunningUntilFailure,
    "wait": nodes.Wait,
    "log": nodes.Log,
    "succeed": nodes.Succeed,
    "fail": nodes.Fail,
}


def build(node: Node) -> Behaviour:
    """A new tree, which shares nothing with any other."""
    written = {name: each.text for name, each in node.arguments.items() if each.text}
    return _make(node, [build(child) for child in node.children]).written(
        node.label, node.location, node.source, written
    )


def _make(node: Node, children: list[Behaviour]) -> Behaviour:
    callee, arguments = node.callee, node.arguments
    if isinstance(callee, Definition):
        return _subtree(node, callee)
    if isinstance(callee, Skill):
        keys = dict(zip(node.outputs, node.saves, strict=True))
        return nodes.SkillLeaf(callee, _values(arguments), keys, doubted=bool(answers_with(callee)))
    if isinstance(callee, LeafType):
        return nodes.PyTreesLeaf(callee, _values(arguments))
    if node.kind == "set":
        return nodes.Set(_values(arguments))
    if node.kind == "check":
        condition = arguments["condition"]
        holds = Formula(lambda scope: truth(condition.given(scope)), condition.text)
        return nodes.Check(holds, partial(_why_not, condition))
    if node.kind == "switch":
        cases = [(case.value, child) for case, child in zip(node.cases, children, strict=False)]
        return nodes.Switch(_value(arguments["value"]), cases, *children[len(cases) :])
    if node.kind == "for_each":
        return nodes.ForEach(children[0], _value(arguments["in"]), node.saves[0])
    options = {name: _option(each) for name, each in arguments.items()}
    if node.kind in _COMPOSITES:
        return _COMPOSITES[node.kind](children, **options)
    return _OTHERS[node.kind](*children, **options)


def _subtree(node: Node, definition: Definition) -> Behaviour:
    defaults = {name: each.default for name, each in definition.parameters.items() if each.default}
    outputs = {
        outer: Formula(itemgetter(inner), f"${inner}")
        for outer, inner in zip(node.saves, node.outputs, strict=True)
    }
    inputs = _values({**defaults, **node.arguments})
    return nodes.Subtree(
        definition.name, build(definition.body), inputs, outputs, definition.live, definition.kept
    )


def _values(arguments: Mapping[str, Argument]) -> dict[str, Any]:
    return {name: _value(each) for name, each in arguments.items()}


def _value(argument: Argument) -> Any:
    if argument.keys:
        return Formula(argument.given, argument.text)
    return own_copy(argument.value)


def own_copy(constant: Any) -> Any:
    """A constant for one run, whose skills may change a list that they are given."""
    if isinstance(constant, _IMMUTABLE):
        return constant
    try:
        return copy.deepcopy(constant)
    except (TypeError, copy.Error):
        return constant


def _option(argument: Argument) -> Any:
    def amount(value: Any) -> Any:
        return math.inf if argument.parameter and value == "forever" else value

    if argument.keys:
        return Formula(lambda scope: amount(argument.validated(scope)), argument.text)
    return amount(argument.value)


def _why_not(condition: Argument, scope: Scope) -> str:
    now = readings(condition.expression, scope)
    return f"{condition.text} does not hold{f': {now}' if now else ''}"
