"""From the tree as it was read to py_trees nodes, afresh for each run."""

import copy
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from feelway.behaviours import nodes
from feelway.behaviours.blackboard import Formula, Scope
from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.behaviours.node import FAILURE, RUNNING, SKIPPED, SUCCESS
from feelway.behaviours.node import Node as Behaviour
from feelway.missions.language.arguments import Argument
from feelway.missions.language.checker.code import answers_with
from feelway.missions.language.expectations import readings
from feelway.missions.language.expressions.operands import truth
from feelway.missions.language.expressions.scripts import holds, is_case_of, split_queue
from feelway.missions.language.expressions.syntax import Constant, Key
from feelway.missions.language.kinds import KINDS
from feelway.missions.language.tree import AUTOREMAP, Definition, Node, Unimplemented, remaps_all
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
    "async_sequence": nodes.AsyncSequence,
    "async_fallback": nodes.AsyncFallback,
    "try_catch": nodes.TryCatch,
    "parallel": nodes.Parallel,
    "parallel_all": nodes.ParallelAll,
    "round_robin": nodes.RoundRobin,
    "pipeline": nodes.Pipeline,
    "nonblocking_sequence": nodes.NonblockingSequence,
    "persistent_sequence": nodes.PersistentSequence,
    "pause_resume": nodes.PauseResume,
}
#: These take each child as an argument of its own, and then their options by name.
_OTHERS: Mapping[str, Maker] = {
    "if": nodes.If,
    "reactive_if": nodes.ReactiveIf,
    "while": nodes.While,
    "retry": nodes.Retry,
    "repeat": nodes.Repeat,
    "recovery": nodes.Recovery,
    "timeout": nodes.Timeout,
    "delay": nodes.Delay,
    "rate": nodes.Rate,
    "throttle": nodes.Throttle,
    "goal_updater": nodes.GoalUpdater,
    "path_longer_on_approach": nodes.PathLongerOnApproach,
    "invert": nodes.Invert,
    "force_success": nodes.ForceSuccess,
    "force_failure": nodes.ForceFailure,
    "run_once": nodes.RunOnce,
    "keep_running_until_failure": nodes.KeepRunningUntilFailure,
    "wait": nodes.Wait,
    "unset": nodes.Unset,
    "was_updated": nodes.WasUpdated,
    "log": nodes.Log,
    "succeed": nodes.Succeed,
    "fail": nodes.Fail,
}
_STATUSES = {"success": SUCCESS, "failure": FAILURE, "running": RUNNING, "skipped": SKIPPED}
#: In BehaviorTree.CPP's dialect, these read their counts at every tick.
_RECOUNTING = ("retry", "repeat", "parallel", "parallel_all")


def build(node: Node) -> Behaviour:
    """A new tree, which shares nothing with any other."""
    written = {name: each.text for name, each in node.arguments.items() if each.text}
    made = _make(node, [build(child) for child in node.children])
    if node.conditions:
        written |= {name: _shown(name, each) for name, each in node.conditions.items()}
        formulas = {
            name: _saving(each) if name.startswith("on_") else _condition(each[0])
            for name, each in node.conditions.items()
        }
        made.conditions = nodes.PreAndPost(formulas)
    return made.written(node.label, node.location, node.source, written)


def _make(node: Node, children: list[Behaviour]) -> Behaviour:
    callee, arguments = node.callee, node.arguments
    if node.unimplemented:
        made = _unimplemented(node, node.unimplemented, children)
        made.unavailable += node.unimplemented.remark
        return made
    if isinstance(callee, Definition):
        return _remapped(node, callee) if callee.dialect else _subtree(node, callee)
    if isinstance(callee, Skill):
        keys = dict(zip(node.outputs, node.saves, strict=True))
        return nodes.SkillLeaf(callee, _values(arguments), keys, doubted=bool(answers_with(callee)))
    if isinstance(callee, LeafType):
        return nodes.PyTreesLeaf(callee, _values(arguments))
    if node.kind == "set":
        return nodes.Script(_saving(arguments.values())) if node.dialect else nodes.Set(_values(arguments))
    if node.kind == "check":
        return nodes.Check(_condition(arguments["condition"]), partial(_why_not, arguments["condition"]))
    if node.kind == "switch" and node.dialect:
        labelled = [(_if_saved(case), child) for case, child in zip(node.cases, children, strict=False)]
        default = next(iter(children[len(labelled) :]), None)
        return nodes.Switch(_if_saved(arguments["value"]), labelled, default, is_case_of)
    if node.kind == "switch":
        cases = [(case.value, child) for case, child in zip(node.cases, children, strict=False)]
        return nodes.Switch(_value(arguments["value"]), cases, next(iter(children[len(cases) :]), None))
    if node.kind == "for_each":
        return nodes.ForEach(children[0], _value(arguments["in"]), node.saves[0])
    if node.kind == "pop_each":
        return _pop_each(node, children[0])
    options = {name: _option(each) for name, each in arguments.items() if name not in ("if", "else")}
    if node.kind == "precondition":
        return nodes.Precondition(children[0], _condition(arguments["if"]), _answer(node, "else"), **options)
    if node.kind == "when_updated":
        return nodes.WhenUpdated(children[0], options["key"], _answer(node, "else"))
    if node.outputs:
        options["keys"] = dict(zip(node.outputs, node.saves, strict=True))
    if node.dialect:
        options |= _as_in_xml(node, options)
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


def _remapped(node: Node, definition: Definition) -> Behaviour:
    remapped, inputs = {}, {}
    for name, argument in node.arguments.items():
        if isinstance(argument.expression, Key):
            remapped[name] = argument.expression.name
        elif name != AUTOREMAP:
            inputs[name] = _value(argument)
    return nodes.RemappedSubtree(definition.name, build(definition.body), remapped, inputs, remaps_all(node))


def _unimplemented(node: Node, declared: Unimplemented, children: list[Behaviour]) -> Behaviour:
    if children:
        return nodes.UnimplementedControl(declared.name, children)
    ports = {name: each.keys[0] for name, each in node.arguments.items() if isinstance(each.expression, Key)}
    outputs = [*node.saves, *(key for name, key in ports.items() if name in declared.outputs)]
    ports |= zip(node.outputs, node.saves, strict=True)
    return nodes.UnimplementedLeaf(declared.name, ports, outputs, declared.kind == "condition")


def _as_in_xml(node: Node, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options by which a node of BehaviorTree.CPP's differs from ours."""
    if node.kind == "recovery":
        return {"at_once": options.get("at_once", True)}
    if node.kind == "timeout":
        after = options["after"]
        return {"after": Formula(lambda scope: scope.read(after) or math.inf)}
    return {"strict": True} if node.kind == "if" else {"live": True} if node.kind in _RECOUNTING else {}


def _pop_each(node: Node, child: Behaviour) -> Behaviour:
    queue, items = node.arguments["in"], node.arguments.get("item_type")

    def listed(scope: Scope) -> object:
        found = scope.read(_if_saved(queue) if node.dialect else _value(queue))
        kind = items.validated(scope) if items else "string"
        return [] if found is None else split_queue(found, kind) if isinstance(found, str) else found

    source = queue.keys[0] if isinstance(queue.expression, Key) else ""
    return nodes.PopEach(child, Formula(listed), "".join(node.saves), _answer(node, "if_empty"), source)


def _answer(node: Node, option: str) -> Any:
    """An option that names a status."""
    argument = node.arguments.get(option)
    if argument and argument.keys:
        return Formula(lambda scope: _STATUSES[argument.validated(scope)])
    return _STATUSES[argument.value if argument else KINDS[node.kind].options[option].parameter.default]


def _condition(argument: Argument) -> Formula:
    if argument.is_script:
        return Formula(partial(holds, argument.expression), argument.text)
    return Formula(lambda scope: truth(argument.given(scope)), argument.text)


def _saving(statements: Collection[Argument]) -> Formula:
    def save(scope: Scope) -> None:
        for each in statements:
            if each.is_script:
                each.given(scope)
            else:
                scope[each.name] = each.given(scope)

    return Formula(save)


def _if_saved(argument: Argument) -> Any:
    """A port that may name a key which is not saved, and then gives None."""
    if isinstance(argument.expression, Key):
        return Formula(lambda scope: scope.look_up(argument.keys[0], optional=True), argument.text)
    return _value(argument)


def _shown(name: str, arguments: Sequence[Argument]) -> str:
    if not name.startswith("on_"):
        return arguments[0].text
    return ", ".join(each.text if each.name == name else f"{each.name}: {each.text}" for each in arguments)


def _values(arguments: Mapping[str, Argument]) -> dict[str, Any]:
    return {name: _value(each) for name, each in arguments.items()}


def _value(argument: Argument) -> Any:
    if argument.keys or (argument.is_script and not isinstance(argument.expression, Constant)):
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
