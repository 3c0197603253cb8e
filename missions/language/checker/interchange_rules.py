"""As `rules.py`, for the nodes that are there for the trees of BehaviorTree.CPP and Nav2."""

from collections.abc import Mapping
from dataclasses import replace

from feelway.missions.language.checker.rules import (
    Rule,
    Walker,
    after_rounds,
    chain,
    for_each,
    option,
    with_options,
)
from feelway.missions.language.checker.states import Outcome, State, combined, either
from feelway.missions.language.expressions.syntax import saved_if
from feelway.missions.language.tree import Node


def _try_catch(walker: Walker, node: Node, entry: State) -> Outcome:
    option(walker, node, "catch_on_halt", entry)
    tried = chain(walker, replace(node, children=node.children[:-1]), entry, goes_on="succeeds")
    caught = walker.visit(node.children[-1], either(tried.failure, entry) or entry)
    return combined((tried, caught), tried.success, tried.failure and either(caught.success, caught.failure))


def _gate(walker: Walker, node: Node, entry: State) -> Outcome:
    """A node that may answer anything in place of its child."""
    for name in node.arguments:
        option(walker, node, name, entry)
    vouched = saved_if(node.arguments["if"].expression, True) if "if" in node.arguments else ()
    outcome = walker.visit(node.children[0], entry.saving(walker.keys.layout.bits(vouched)))
    answer = option(walker, node, "else", entry)
    success = either(outcome.success, None if answer in ("failure", "running") else entry)
    failure = either(outcome.failure, None if answer in ("success", "running") else entry)
    return Outcome(success, failure, outcome.lasts or answer == "running", outcome.limbs)


def _pop_each(walker: Walker, node: Node, entry: State) -> Outcome:
    for name in node.arguments.keys() - {"in"}:
        option(walker, node, name, entry)
    outcome = for_each(walker, node, entry)
    ended = after_rounds(walker, node, entry)
    return Outcome(ended, ended, True, outcome.limbs)


def _unset(walker: Walker, node: Node, entry: State) -> Outcome:
    key = node.arguments.get("key")
    return Outcome(
        entry._replace(must=entry.must & ~walker.keys.layout.bits([key.value] if key else [])), None
    )


def _throttle(walker: Walker, node: Node, entry: State) -> Outcome:
    outcome = walker.visit(node.children[0], with_options(walker, node, entry))
    again = entry if option(walker, node, "once", entry) else None
    return Outcome(outcome.success, either(outcome.failure, again), outcome.lasts or not again, outcome.limbs)


def _now_and_then(walker: Walker, node: Node, entry: State) -> Outcome:
    """A node that mostly succeeds without running its child."""
    outcome = walker.visit(node.children[0], with_options(walker, node, entry))
    return outcome.ending(either(outcome.success, entry), outcome.failure)


def _pause_resume(walker: Walker, node: Node, entry: State) -> Outcome:
    inside = with_options(walker, node, entry).perhaps(walker.keys.layout.below[node])
    outcomes = [walker.visit(child, inside) for child in node.children]
    failure = either(*(each.failure for each in outcomes))
    return combined(outcomes, outcomes[0].success, failure)._replace(lasts=True)


def _nonblocking(walker: Walker, node: Node, entry: State) -> Outcome:
    outcomes, state, success = [], entry.perhaps(walker.keys.layout.below[node]), either(entry)
    for child in node.children:
        outcomes.append(outcome := walker.visit(child, state))
        ended = outcome.success
        state = state.saving(ended.must) if ended and not outcome.lasts else state
        success = success and ended and success.saving(ended.must).after(ended.delay).only_if(ended.live)
    failure = either(*(each.failure for each in outcomes))
    return combined(outcomes, after_rounds(walker, node, success), failure)


INTERCHANGE_RULES: Mapping[str, Rule] = {
    "try_catch": _try_catch,
    "nonblocking_sequence": _nonblocking,
    "persistent_sequence": lambda w, node, s: chain(w, node, with_options(w, node, s), goes_on="succeeds"),
    "pause_resume": _pause_resume,
    "throttle": _throttle,
    "goal_updater": lambda w, node, s: w.visit(node.children[0], with_options(w, node, s)),
    "path_longer_on_approach": _now_and_then,
    **dict.fromkeys(("precondition", "when_updated"), _gate),
    "pop_each": _pop_each,
    "unset": _unset,
    "was_updated": lambda w, node, s: Outcome(s, s),
}
