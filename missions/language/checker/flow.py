"""Follows every path through a mission, visiting each node once for each call of its behaviour."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from feelway.formats.errors import Location
from feelway.missions.language.arguments import Argument
from feelway.missions.language.checker.code import delay_of
from feelway.missions.language.checker.expectations import check_expectations
from feelway.missions.language.checker.interchange_rules import INTERCHANGE_RULES
from feelway.missions.language.checker.keys import (
    VARIES,
    Keys,
    Known,
    Layout,
    has_blackboard,
    saved_by_client,
)
from feelway.missions.language.checker.peers import heard_type, peers_of
from feelway.missions.language.checker.rules import RULES, in_turn
from feelway.missions.language.checker.skills import (
    limbs_used,
    output_type,
    part_asked_about,
    parts_needed,
    side_of,
)
from feelway.missions.language.checker.slips import report_slips
from feelway.missions.language.checker.states import EVERY_KEY, Delay, Outcome, State, either
from feelway.missions.language.expressions.syntax import Key, saved_if
from feelway.missions.language.expressions.types import Numeric, Unknown
from feelway.missions.language.findings import Findings
from feelway.missions.language.plugins import Leaf
from feelway.missions.language.program import Program
from feelway.missions.language.tree import MAX_NODES, Definition, Node, remaps_all
from feelway.robots.description import Description
from feelway.robots.parts.ros2 import Peer
from feelway.skills.skill import Skill

_RULES = {**RULES, **INTERCHANGE_RULES}
# Below these, a node is reached only by way of all that stands before it, so a loop's first round reaches it.
_STRAIGHT = ("sequence", "sequence_with_memory")


class Summary(NamedTuple):
    """A behaviour as its caller sees it."""

    outcome: Outcome
    results: tuple[Known, ...]
    goal_read_at: Location | None


class Needs(NamedTuple):
    """What a mission asks of the robot and the world: parts by node, and where a goal is first read."""

    parts: Mapping[tuple[Node, str], None]
    goal_read_at: Location | None
    asks_about_parts: bool
    peers: Collection[tuple[Node, Peer]] = ()


class Flow:
    """Checks one program. `order` holds its definitions that are in no cycle, callees first."""

    def __init__(
        self,
        program: Program,
        order: Sequence[Definition],
        findings: Findings,
        robot: Description | None = None,
    ) -> None:
        self.findings, self.robot = findings, robot
        self.asks_about_parts = False
        self.parts: dict[tuple[Node, str], None] = {}
        #: Is told of each node as it is reached, with its scope and what is saved by then.
        self.on_visit: Callable[[Node, Keys, State], None] | None = None
        self.peers: dict[tuple[Node, Peer], None] = {}
        self._work = 0
        self._program = program
        self._layouts = {definition: Layout(definition) for definition in order}
        self._by_default: dict[Definition, Summary] = {}

    def check_behaviours(self) -> None:
        """Each behaviour with its defaults, whether or not it is called; and what needs no values to see."""
        for definition in self._layouts:
            if definition is not self._program.main and not definition.file.bundled:
                defaults = {name: Known.of(each.default) for name, each in definition.parameters.items()}
                self._by_default[definition] = self._summarise(definition, defaults, False, True)
        report_slips(self._program, self.findings)
        self.parts.clear()
        self.peers.clear()
        self._by_default.clear()

    def check_tree(self, settings: Mapping[str, Argument]) -> Needs:
        """The mission's tree and expectations, with these values in place of its defaults."""
        main = self._program.main
        inputs = {name: Known.of(settings.get(name, each.default)) for name, each in main.parameters.items()}
        walk = self._walk(main, inputs, has_goal=False)
        with self.findings.suspecting(main.dialect):
            walk.visit(main.body, walk.entry)
        if not main.dialect:
            check_expectations(self._program, walk.keys, self.findings)
        return Needs(self.parts, walk.keys.goal_read_at, self.asks_about_parts, self.peers)

    def call(self, node: Node, inputs: Mapping[str, Known], has_goal: bool, live: bool) -> Summary | None:
        """What this call of a behaviour does. None if it is part of a cycle."""
        definition = node.callee
        assert isinstance(definition, Definition)
        if definition not in self._layouts:
            return None
        # Thousands of unused behaviours could each expand to thousands of nodes.
        if self._work > 2 * MAX_NODES and definition in self._by_default:
            return self._by_default[definition]
        outer = self.findings.context
        self.findings.context = outer or f" (in '{definition.name}', as called at {node.location})"
        try:
            return self._summarise(definition, inputs, has_goal, live)
        finally:
            self.findings.context = outer

    def _walk(self, definition: Definition, inputs: Mapping[str, Known], has_goal: bool) -> "_Walk":
        is_behaviour = definition is not self._program.main
        savers = self._program.vocabulary.savers
        keys = Keys(definition, self._layouts[definition], self.findings, savers, is_behaviour)
        for name, declared in definition.parameters.items():
            known = inputs.get(name, Known(Unknown()))
            if isinstance(known.type, Numeric) and known.type.bare and declared.wanted != Numeric():
                known = (
                    known._replace(type=declared.wanted) if isinstance(declared.wanted, Numeric) else known
                )
            keys.write(name, known)
        for declared in definition.parameters.values():
            if declared.default:
                keys.doubt(declared.default, "parameters")
        saved = keys.layout.bits(("start", *definition.parameters, *(("goal",) if has_goal else ())))
        own_goal = is_behaviour and "goal" in keys.layout.writers
        entry = State(saved, saved, later=keys.layout.bits(definition.kept if is_behaviour else ()))
        return _Walk(self, keys, entry, has_goal if own_goal else None)

    def _summarise(
        self, definition: Definition, inputs: Mapping[str, Known], has_goal: bool, live: bool
    ) -> Summary:
        self._work += definition.weight
        walk = self._walk(definition, inputs, has_goal)
        with self.findings.suspecting(definition.dialect):
            outcome = walk.visit(definition.body, walk.entry.only_if(live))
        at_end = outcome.success or walk.entry.only_if(False)
        results = tuple(
            walk.keys.hand_over(key, location, at_end) for key, location in definition.saves.items()
        )
        return Summary(outcome, results, walk.keys.goal_read_at)


class _Walk:
    """One pass through one scope. `outer_goal` is set where the scope's own `goal` hides the mission's."""

    def __init__(self, flow: Flow, keys: Keys, entry: State, outer_goal: bool | None) -> None:
        self.keys = keys
        self.findings = flow.findings
        self.entry = entry
        self._flow = flow
        self._outer_goal = outer_goal

    def visit(self, node: Node, state: State) -> Outcome:
        if self._flow.on_visit:
            self._flow.on_visit(node, self.keys, state)
        if not node.conditions:
            return self._visit(node, state)
        before = [name for name in node.conditions if not name.startswith("on_")]
        for name in before:
            self.keys.read(node.conditions[name][0], name, state)
        outcome = self._visit(node, state)
        skipped = (
            state.perhaps(self.keys.layout.below[node]) if {"skip_if", "only_while"} & {*before} else None
        )
        self._after(node, "on_halt", state.perhaps(self.keys.layout.below[node]))
        ends = []
        for end, forced, after in (
            (outcome.success, "succeed_if", "on_success"),
            (outcome.failure, "fail_if", "on_failure"),
        ):
            ended = self._after(node, after, either(end, state if forced in before else None))
            # A sequence takes a skip for a success, and a fallback for a failure.
            ends.append(either(self._after(node, "on_end", ended), skipped))
        return outcome.ending(*ends)

    def _after(self, node: Node, name: str, state: State | None) -> State | None:
        if state is None or name not in node.conditions or node.dialect:
            return state
        arguments = {each.name: each for each in node.conditions[name]}
        return self._set(
            Node("set", name, node.location, arguments=arguments, saves=(*arguments,)), state
        ).success

    def _visit(self, node: Node, state: State) -> Outcome:
        if node.kind in _RULES:
            if state.later and node.children and node.kind not in _STRAIGHT:
                state = state.perhaps(state.later)
            outcome = _RULES[node.kind](self, node, state)
        elif node.kind == "set":
            outcome = self._set(node, state)
        else:
            if isinstance(node.callee, Definition) and node.callee.dialect:
                remapped = (e.keys[0] for e in node.arguments.values() if isinstance(e.expression, Key))
                state = state.saving(self.keys.layout.bits(remapped))
            arguments = {
                name: self.keys.read(each, node.name, state) for name, each in node.arguments.items()
            }
            if isinstance(node.callee, Definition):
                outcome = self._behaviour(node, node.callee, arguments, state)
            elif node.callee:
                outcome = self._leaf(node, node.callee, arguments, state)
            elif node.kind == "check":
                outcome = self._check(node.arguments["condition"], arguments["condition"], state)
            elif node.unimplemented:
                for key in node.saves:
                    self.keys.write(key, Known(Unknown()))
                saved = state.saving(self.keys.layout.bits(node.saves))
                outcome = in_turn(self, node, saved) if node.children else Outcome(saved, state, lasts=True)
                outcome = outcome.ending(outcome.success or saved, either(outcome.failure, state))
            elif node.kind == "broken":
                outcome = self._opaque(node, state)
            else:
                outcome = Outcome(None, state) if node.kind == "fail" else Outcome(state, None)
        return outcome if state.live else Outcome(outcome.success, outcome.failure)

    def _set(self, node: Node, state: State) -> Outcome:
        for key in node.saves:
            argument = node.arguments.get(key)
            known = self.keys.read(argument, "set", state) if argument else Known(Unknown())
            self.keys.report_change_of_type(key, known, argument.location if argument else node.location)
            self.keys.write(key, known)
            state = state.saving(self.keys.layout.bits((key,)))
        return Outcome(state, None)

    def _check(self, condition: Argument, known: Known, state: State) -> Outcome:
        def ending(holds: bool) -> State | None:
            possible = known.value is VARIES or bool(known.value) is holds
            if not (possible or condition.keys):
                return None
            return state.saving(self.keys.layout.bits(saved_if(condition.expression, holds))).only_if(
                possible
            )

        return Outcome(ending(True), ending(False))

    def _leaf(self, node: Node, leaf: Leaf, arguments: Mapping[str, Known], state: State) -> Outcome:
        if part := part_asked_about(leaf, arguments):
            self._flow.asks_about_parts = True
            if robot := self._flow.robot:
                return Outcome(state.only_if(robot.offers(part)), state.only_if(not robot.offers(part)))
        side, peers = side_of(leaf, arguments), peers_of(node, leaf, arguments, self.findings)
        if state.live:
            self._flow.parts.update(dict.fromkeys((node, part) for part in parts_needed(leaf, side)))
            self._flow.peers.update(dict.fromkeys((node, peer) for peer in peers))
        for key, output in zip(node.saves, node.outputs, strict=True):
            type_ = heard_type(leaf, output, arguments) or output_type(leaf, output)
            self.keys.write(key, Known(type_, side=side))
        if isinstance(leaf, Skill) and leaf.names_outputs:
            state = state.perhaps(self.keys.layout.bits(node.saves))
        if by_client := saved_by_client(node, self.keys.layout):
            state = state.saving(by_client)
        elif has_blackboard(node):
            state = state.perhaps(EVERY_KEY)
        delay = delay_of(leaf)
        state = state.after(delay or Delay.NONE)
        whole = getattr(leaf, "whole_output", "")
        sure = (key for key, output in zip(node.saves, node.outputs, strict=True) if whole in ("", output))
        success = state.saving(self.keys.layout.bits(sure))
        return Outcome(success, state, delay is not None, limbs_used(node, leaf, side))

    def _behaviour(
        self, node: Node, callee: Definition, arguments: Mapping[str, Known], state: State
    ) -> Outcome:
        inputs = {
            name: arguments.get(name) or Known.of(each.default) for name, each in callee.parameters.items()
        }
        has_goal = self._outer_goal
        if has_goal is None:
            has_goal = bool(state.may & self.keys.layout.bits(("goal",)))
        summary = self._flow.call(node, inputs, has_goal, state.live)
        if summary is None:
            return self._opaque(node, state)
        self.keys.goal_read_at = self.keys.goal_read_at or summary.goal_read_at
        results = dict(zip(callee.saves, summary.results, strict=True))
        for key, output in zip(node.saves, node.outputs, strict=True):
            self.keys.write(key, results.get(output, Known(Unknown())))
        if remaps_all(node):
            state = state.saving(EVERY_KEY)
        inner = summary.outcome
        success, failure = (state.after(end.delay).only_if(end.live) if end else None for end in inner[:2])
        return inner.ending(success and success.saving(self.keys.layout.bits(node.saves)), failure)

    def _opaque(self, node: Node, state: State) -> Outcome:
        """A node whose own fault has been reported is given the benefit of every doubt."""
        saved = state.saving(self.keys.layout.below[node])
        for child in node.children:
            self.visit(child, saved)
        return Outcome(saved, saved)
