"""Trees that would run, and probably succeed, without doing what their author means."""

import difflib
from collections.abc import Iterable, Sequence
from functools import cached_property

from feelway.missions.language.arguments import Argument
from feelway.missions.language.checker.code import answers_with
from feelway.missions.language.expressions.syntax import Constant, parts_of
from feelway.missions.language.findings import Findings
from feelway.missions.language.program import Program
from feelway.missions.language.tree import Definition, Node
from feelway.skills.hidden_failures import hidden_failures
from feelway.skills.skill import Skill

_NEED_SEVERAL = ("fallback", "reactive_sequence", "reactive_fallback", "parallel", "round_robin", "pipeline")
_WATCH = ("was_updated", "when_updated")


def report_slips(program: Program, findings: Findings) -> None:
    """Look through the tree and each of the mission's own behaviours, once."""
    if findings.errors:  # A node that could not be read hides what it reads and saves.
        return
    scopes = {
        each: _Scope(each, program.expectations if each is program.main else (), findings)
        for each in (program.main, *program.definitions)
        if not (each.file.bundled or each.dialect)
    }
    for scope in scopes.values():
        scope.report()
        for call in scope.nodes:
            if isinstance(call.callee, Definition) and call.callee in scopes:
                scopes[call.callee].report_lost_writes(scope)
                scopes[call.callee].report_lost_arguments(call)
    if program.main in scopes:
        scopes[program.main].report_resets(program.main.body)


class _Scope:
    def __init__(self, definition: Definition, expectations: Sequence[Argument], findings: Findings) -> None:
        self.definition = definition
        self.nodes = list(definition.body.walk())
        self.written = {*definition.parameters, *(key for node in self.nodes for key in node.writes)}
        arguments = (each for node in self.nodes for each in node.expressions)
        self.read = {*definition.saves, *_keys_of((*arguments, *expectations))}
        self.read |= {
            node.arguments["key"].value for node in self.nodes if node.kind in _WATCH and node.arguments
        }
        self._warn = findings.warn

    def report(self) -> None:
        for node in self.nodes:
            if node.kind in _NEED_SEVERAL and len(node.children) == 1:
                self._warn(
                    f"'{node.kind}' has only one child, and so changes nothing. "
                    "Indent the others under it, or remove it",
                    node.location,
                )
            elif node.kind == "switch":
                self._switch(node)
            elif node.kind == "set":
                self._misspelt_keys(node)
            if node.callee:
                self._arguments_left_out(node)
            if isinstance(node.callee, Skill):
                self._lost_answer(node, node.callee)
                for fault in hidden_failures(node.callee):
                    self._warn(f"'{node.name}' {fault}", node.location)

    def report_lost_writes(self, caller: "_Scope") -> None:
        """A behaviour that sets its caller's key, or so its author thinks."""
        for node, key in self._unread:
            if key in caller.written and not self._has_py_trees_leaf:
                self._warn(
                    f"this '{key}' is lost when '{self.definition.name}' ends: a behaviour has keys of its "
                    f"own. To change its caller's, add saves: {key}",
                    node.arguments[key].location,
                )

    def report_lost_arguments(self, call: Node) -> None:
        """What a caller gives to a behaviour that never looks at it."""
        for name, argument in call.arguments.items():
            if name not in self.read and not self._has_py_trees_leaf:
                message = f"nothing in '{call.name}' reads '{name}'. Use ${name} there, or remove it"
                self._warn(message, argument.location)

    def report_resets(self, node: Node) -> None:
        """A `round_robin` that would reset after a recovery, in a part of the tree that has none."""
        reset = node.arguments.get("reset_after_recovery") if node.kind == "round_robin" else None
        if reset and reset.value:
            message = "this is not under the 'recover' of any 'recovery', so it never resets. Move it there"
            self._warn(message, reset.location)
        for child in node.children[: 1 if node.kind == "recovery" else None]:
            self.report_resets(child)

    @cached_property
    def _unread(self) -> list[tuple[Node, str]]:
        sets = (node for node in self.nodes if node.kind == "set")
        return [(node, key) for node in sets for key in node.arguments if key not in self.read]

    @cached_property
    def _has_py_trees_leaf(self) -> bool:
        """Such a leaf may read any key."""
        return any(node.kind == "leaf" for node in self.nodes)

    @cached_property
    def _tested(self) -> set[Node]:
        """The nodes whose status alone is wanted."""
        tested = [node.children[0] for node in self.nodes if node.kind in ("if", "while", "invert")]
        for node in tested:
            tested += node.children[-1:] if node.kind == "sequence" else ()
        return set(tested)

    def _lost_answer(self, node: Node, skill: Skill[..., object]) -> None:
        answer = answers_with(skill)
        is_kept = node.saves and (self.read.intersection(node.saves) or node is self.nodes[-1])
        if answer == "a Status":
            self._warn(
                f"'{node.name}' returns a Status, but a skill succeeds whatever it returns. "
                "To fail, raise SkillFailed; to keep running, await",
                node.location,
            )
        elif answer and (not is_kept or node in self._tested):
            keeping = f"check: ${node.saves[0]}" if node.saves else "save_as"
            self._warn(
                f"'{node.name}' returns a bool, but a skill succeeds even if it returns False. "
                f"Make it a @condition, or use its answer with '{keeping}'",
                node.location,
            )

    def _arguments_left_out(self, node: Node) -> None:
        assert node.callee is not None
        parameters = node.callee.parameters
        left_out = [name for name in parameters if name not in node.arguments]
        unused = [name for name in left_out if name in self._given and name not in self.read]
        if unused and not self._has_py_trees_leaf:
            self._warn(
                f"nothing reads '{unused[0]}', and '{node.name}' uses its own default for that. "
                f"Pass it with {unused[0]}: ${unused[0]}",
                node.location,
            )
        elif isinstance(node.callee, Skill) and left_out and not node.arguments and node.callee.limbs():
            defaults = [each.default for each in node.callee.parameters.values()]
            if all(type(each) is float and each == 0 for each in defaults):
                message = f"'{node.name}' is given nothing, and its '{left_out[0]}' is 0 by default"
                self._warn(f"{message}. Write {node.name}: {{{left_out[0]}: ...}}", node.location)

    @cached_property
    def _given(self) -> set[str]:
        """The keys that the author gives values to, unlike those that skills save by themselves."""
        return {*self.definition.parameters, *(key for _, key in self._unread)}

    def _misspelt_keys(self, node: Node) -> None:
        for key, argument in node.arguments.items():
            others = [each for each in argument.keys if not _is_variant(key, each)]
            if key not in self.read and (close := difflib.get_close_matches(key, others, 1, 0.85)):
                self._warn(f"nothing reads '{key}'. Did you mean '{close[0]}'?", argument.location)

    def _switch(self, node: Node) -> None:
        for case in node.cases if len(node.cases) == len(node.children) else ():
            if case.value in ("default", "else", "otherwise") and not _is_quoted(case):
                self._warn(
                    f"this is a case for the word '{case.value}'. For every other value, "
                    "put 'default' beside 'cases', not under it",
                    case.location,
                )


def _keys_of(arguments: Iterable[Argument]) -> set[str]:
    return {key for argument in arguments for key in argument.keys}


def _is_quoted(argument: Argument) -> bool:
    return any(isinstance(part, Constant) and part.quoted for part in parts_of(argument.expression))


def _is_variant(key: str, other: str) -> bool:
    """Whether two keys are alike on purpose, as `corner` is to `corners` and `wall1` to `wall2`."""
    return key in other or other in key or key[:-1] == other[:-1]
