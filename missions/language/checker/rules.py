"""How each control node passes on what is known, and the mistakes that only its children together show."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Protocol

from feelway.missions.language.arguments import constant_type
from feelway.missions.language.checker.keys import VARIES, Keys, Known
from feelway.missions.language.checker.states import Delay, Outcome, State, combined, either
from feelway.missions.language.expressions.annotations import as_listing
from feelway.missions.language.expressions.inference import require_comparable
from feelway.missions.language.expressions.operands import equal
from feelway.missions.language.expressions.syntax import ExpressionError
from feelway.missions.language.expressions.types import Listing, Record, Unknown, present
from feelway.missions.language.findings import Findings
from feelway.missions.language.kinds import KINDS
from feelway.missions.language.tree import Node


class Walker(Protocol):
    keys: Keys
    findings: Findings

    def visit(self, node: Node, state: State) -> Outcome: ...


Rule = Callable[[Walker, Node, State], Outcome]


def option(walker: Walker, node: Node, name: str, state: State) -> Any:
    """An option's value, or VARIES."""
    if name in node.arguments:
        return walker.keys.read(node.arguments[name], node.name, state).value
    parameter = KINDS[node.kind].options[name].parameter
    return VARIES if parameter.required else parameter.default


def _required(walker: Walker, node: Node, name: str, state: State) -> Known:
    argument = node.arguments.get(name)
    return walker.keys.read(argument, node.name, state) if argument else Known(Unknown())


def _enter(walker: Walker, node: Node, state: State | None, entry: State, why: str) -> Outcome:
    """Visit a node. One that cannot be reached is still looked through, for its other mistakes."""
    if state is not None:
        return walker.visit(node, state)
    if why:
        walker.findings.warn(f"'{_called(node)}' is unreachable: {why}. Remove or move it", node.location)
    walker.visit(node, entry.only_if(False))
    return Outcome(None, None)


def _called(node: Node) -> str:
    return node.label or node.name


def _asks(node: Node) -> bool:
    return node.kind == "check" or getattr(node.callee, "is_condition", False)


def _report_foregone(walker: Walker, node: Node, tested: Outcome, so: str) -> None:
    """Warn of a first child that cannot fail, unless it plainly says so, as `condition: true` does."""
    child = node.children[0]
    condition = child.arguments.get("condition") if child.kind == "check" else None
    is_plain = child.kind == "succeed" or (condition and condition.text == "true")
    is_reported = condition and walker.keys.is_doubted(condition)
    if tested.success and not (tested.failure or is_plain or is_reported):
        advice = "To compare, write 'check'" if child.kind == "set" else "Use a node that can"
        advice = "Test a key, as in $pose.x < 1 m" if condition else advice
        walker.findings.warn(f"'{_called(child)}' never fails, so {so}. {advice}", child.location)


def _looping(walker: Walker, node: Node, state: State) -> State:
    return state._replace(later=state.later | walker.keys.layout.below[node])


def after_rounds(walker: Walker, node: Node, state: State | None) -> State | None:
    return state and state.perhaps(walker.keys.layout.below[node])


def chain(walker: Walker, node: Node, entry: State, *, goes_on: str, reactive: bool = False) -> Outcome:
    """Children in turn, each after the one before it has ended with `goes_on`."""
    repeats = reactive or node.kind == "pipeline"
    state: State | None = _looping(walker, node, entry) if repeats else entry
    ended: State | None = None
    outcomes, slow = [], []
    why = ""
    for child in node.children:
        start = state._replace(delay=Delay.NONE) if state and reactive else state
        outcome = _enter(walker, child, start, entry, why)
        outcome = outcome if goes_on == "succeeds" else outcome.swapped()
        onward, out = outcome.success, outcome.failure
        if reactive and state:
            slow.append(onward.delay if onward and onward.live else Delay.NONE)
            onward, out = onward and onward.after(state.delay), out and out.after(state.delay)
        why = f"'{_called(child)}' before it never {goes_on}" if state and not onward else ""
        state, ended = onward, either(ended, out)
        outcomes.append(outcome)
    if reactive:
        _report_restarts(walker, node, slow, outcomes)
    if repeats:
        state, ended = after_rounds(walker, node, state), after_rounds(walker, node, ended)
    whole = combined(outcomes, state, ended)
    if node.kind in ("sequence_with_memory", "async_sequence", "async_fallback") and len(node.children) > 1:
        whole = _over_ticks(whole)
    return whole if goes_on == "succeeds" else whole.swapped()


def in_turn(walker: Walker, node: Node, entry: State) -> Outcome:
    """The children of a node that nothing implements. Each may be reached, whatever the last one did."""
    outcomes, state = [], entry
    for child in node.children:
        outcomes.append(outcome := walker.visit(child, state))
        state = outcome.success or outcome.failure or state
    return combined(outcomes, state, either(*(each.failure for each in outcomes)))


def _over_ticks(outcome: Outcome) -> Outcome:
    """The outcome of a node that waits for the next tick on its way to success, however quick its parts."""
    return outcome._replace(success=outcome.success and outcome.success.after(Delay.LIKELY), lasts=True)


def _report_restarts(walker: Walker, node: Node, slow: Sequence[Delay], outcomes: Sequence[Outcome]) -> None:
    last = max((index for index, outcome in enumerate(outcomes) if outcome.lasts), default=0)
    action = _called(node.children[last])
    if slow and slow[0] is Delay.CERTAIN and last == 0 and any(map(_asks, node.children[1:2])):
        walker.findings.warn(
            f"'{node.kind}' comes to '{_called(node.children[1])}' only after '{action}' has ended. "
            "To watch it meanwhile, put it first",
            node.children[1].location,
        )
    for child, delay in zip(node.children[:last], slow, strict=False):
        if delay:
            report = walker.findings.error if delay is Delay.CERTAIN else walker.findings.warn
            takes = "takes" if delay is Delay.CERTAIN else "can take"
            report(
                f"'{_called(child)}' {takes} time, and '{node.kind}' starts it again at every "
                f"tick, so it would halt and restart '{action}' for ever. "
                f"Use '{node.kind.removeprefix('reactive_')}', or a condition that answers at once",
                child.location,
            )


def _parallel(walker: Walker, node: Node, entry: State) -> Outcome:
    count, below = len(node.children), walker.keys.layout.below
    waits_for_all = node.kind == "parallel_all"
    needed = None if waits_for_all else option(walker, node, "success_count", entry)
    needed = max(count + needed + 1, 0) if isinstance(needed, int) and needed < 0 else needed
    for name, argument in node.arguments.items():
        if isinstance(value := option(walker, node, name, entry), int) and value > count:
            message = (
                f"'{name}' is {value}, but there {'is 1 child' if count == 1 else f'are {count} children'}"
            )
            walker.findings.error(f"{message}. Write {count} or less", argument.location)
    if waits_for_all and option(walker, node, "failure_count", entry) != 1:
        needed = VARIES
    is_known = needed is not VARIES
    needed = count if needed is None else 1 if needed is VARIES else min(needed, count)
    following = [0] * (count + 1)
    for index in reversed(range(count)):
        following[index] = following[index + 1] | below[node.children[index]]
    outcomes, state = [], entry
    for child, later in zip(node.children, following[1:], strict=True):
        outcomes.append(outcome := walker.visit(child, state.perhaps(later)))
        at_once = either(outcome.success, outcome.failure)
        state = state.perhaps(below[child]).saving(at_once.must if at_once and not outcome.lasts else 0)
    _report_clashes(walker, outcomes)
    if 0 < needed < count and is_known:
        _report_early_end(walker, node, outcomes, needed)
    successes = [each.success for each in outcomes if each.success]
    success = either(*successes) if len(successes) >= needed else None
    for each in successes if success and len(successes) == needed else ():
        success = success and success.saving(each.must).after(each.delay).only_if(each.live)
    failure = either(*(each.failure for each in outcomes))
    return combined(outcomes, after_rounds(walker, node, success), after_rounds(walker, node, failure))


def _report_early_end(walker: Walker, node: Node, outcomes: Sequence[Outcome], needed: int) -> None:
    pairs = zip(node.children, outcomes, strict=True)
    instant = [child for child, each in pairs if each.success and not (each.failure or each.lasts)]
    if len(instant) >= needed:
        walker.findings.warn(
            f"'{_called(instant[0])}' succeeds at once, so this 'parallel' ends in its first tick. "
            "Put it before the 'parallel', or raise 'success_count'",
            instant[0].location,
        )


def _report_clashes(walker: Walker, outcomes: Sequence[Outcome]) -> None:
    earlier = Outcome(None, None)
    for outcome in outcomes:
        clashes = [
            (limb, use, earlier.limbs[limb]) for limb, use in outcome.limbs.items() if limb in earlier.limbs
        ]
        if clashes:
            limb, use, other = max(clashes, key=lambda clash: clash[1].sure and clash[2].sure)
            sure = use.sure and other.sure
            either = {"legs", "base"} <= {clash[0] for clash in clashes} and limb == "legs"
            what = (
                f"both use the {limb.replace('_', ' ')}{' or the base' * either}"
                if sure
                else "may use the same arm"
            )
            place = f" ({other.node.location.file}:{other.node.location.line})" if other.node.location else ""
            (walker.findings.error if sure else walker.findings.warn)(
                f"'{use.node.name}' and '{other.node.name}'{place} {what}, in two branches of a 'parallel'. "
                f"Run them in a 'sequence'{', or give each its own side' * limb.endswith('_arm')}",
                use.node.location,
            )
        earlier = combined((earlier, outcome), None, None)


def _round_robin(walker: Walker, node: Node, entry: State) -> Outcome:
    wraps, _, _ = (option(walker, node, name, entry) for name in KINDS[node.kind].options)
    outcomes = [walker.visit(child, entry.perhaps(walker.keys.layout.below[node])) for child in node.children]
    failures = [each.failure for each in outcomes]
    failure = either(*failures) if all(failures) else None
    if wraps is not True:
        failure = either(failure, outcomes[-1].success, outcomes[-1].failure)
    return combined(outcomes, either(*(each.success for each in outcomes)), failure)


def _if(walker: Walker, node: Node, entry: State) -> Outcome:
    condition, then, *rest = node.children
    tested = walker.visit(condition, entry)
    yes = _enter(walker, then, tested.success, entry, "its condition never succeeds")
    no = Outcome(tested.failure, None)
    if rest:
        no = _enter(walker, rest[0], tested.failure, entry, "its condition never fails")
    elif node.dialect or node.kind == "reactive_if":
        no = no.swapped()
    else:
        _report_foregone(walker, node, tested, "'if' always takes 'then'")
    return combined((tested, yes, no), either(yes.success, no.success), either(yes.failure, no.failure))


def _while(walker: Walker, node: Node, entry: State) -> Outcome:
    limit = option(walker, node, "limit", entry)
    tested = walker.visit(node.children[0], _looping(walker, node, entry))
    _report_foregone(walker, node, tested, "'while' never succeeds")
    done = _enter(walker, node.children[1], tested.success, entry, "its condition never succeeds")
    failure = either(done.failure, None if limit == "forever" else tested.success)
    ends = (after_rounds(walker, node, each) for each in (tested.failure, failure))
    return combined((tested, done), *ends)._replace(lasts=True)


def _switch(walker: Walker, node: Node, entry: State) -> Outcome:
    known = _required(walker, node, "value", entry)
    for case in () if node.dialect else node.cases:
        try:
            require_comparable("==", known.type, constant_type(case))
        except ExpressionError as error:
            walker.findings.error(f"the case '{case.text}' can never match: {error}", case.location)
    value, argument = known.value, node.arguments.get("value")
    if argument and not (argument.keys or walker.keys.is_doubted(argument)):
        message = "this reads no key, so 'switch' always takes the same branch. Is a $ missing?"
        walker.findings.warn(message, argument.location)
    matches = [value is VARIES or equal(value, case.value) for case in node.cases]
    matches.append(value is VARIES or not any(matches))
    state = _looping(walker, node, entry)
    outcomes = [
        walker.visit(child, state.only_if(hit)) for child, hit in zip(node.children, matches, strict=False)
    ]
    unmatched = None if len(node.children) > len(node.cases) else entry.only_if(matches[-1])
    success, failure = (
        either(*(each.success for each in outcomes)),
        either(*(each.failure for each in outcomes)),
    )
    return combined(outcomes, success, either(failure, unmatched))


def for_each(walker: Walker, node: Node, entry: State) -> Outcome:
    items = _required(walker, node, "in", entry)
    listing = as_listing(items.type) if isinstance(items.type, Record) else present(items.type)
    item = Known(listing.item if isinstance(listing, Listing) else Unknown())
    count = len(listing.items) if isinstance(listing, Listing) and listing.items is not None else VARIES
    count = count if items.value is VARIES else len(items.value)
    with walker.keys.holding(node.saves, item):
        return _rounds(walker, node, entry, count, entry.saving(walker.keys.layout.bits(node.saves)))


def _rounds(
    walker: Walker, node: Node, entry: State, count: Any, inside: State, swap: bool = False
) -> Outcome:
    """A child that runs again after each success, or with `swap` after each failure, `count` times in all."""
    start = _looping(walker, node, inside).only_if(count != 0)
    never = count == 0 and not any(argument.keys for argument in node.arguments.values())
    outcome = _enter(walker, node.children[0], None if never else start, inside, "it is run 0 times")
    if swap:
        _report_foregone(walker, node, outcome, "'retry' never tries again")
    outcome = outcome.swapped() if swap else outcome
    exhausted = (
        None if count == "forever" else either(outcome.success, entry if count in (0, VARIES) else None)
    )
    ends = (after_rounds(walker, node, each) for each in (exhausted, outcome.failure))
    whole = outcome.ending(*ends)._replace(lasts=outcome.lasts or count not in (0, 1))
    if isinstance(count, int) and count > 1:
        whole = _over_ticks(whole)
    return whole.swapped() if swap else whole


def _recovery(walker: Walker, node: Node, entry: State) -> Outcome:
    with_options(walker, node, entry)
    main = walker.visit(node.children[0], _looping(walker, node, entry))
    mended = _enter(walker, node.children[1], main.failure, entry, "what it would recover from never fails")
    ends = (after_rounds(walker, node, each) for each in (main.success, either(main.failure, mended.failure)))
    whole = combined((main, mended), *ends)
    return whole._replace(lasts=whole.lasts or mended.success is not None)


def with_options(walker: Walker, node: Node, entry: State) -> State:
    """Check the options of a node that may save keys of its own. Returns the state with those saved."""
    for name in node.arguments:
        option(walker, node, name, entry)
    for key in node.saves:
        walker.keys.write(key, Known(Unknown()))
    return entry.saving(walker.keys.layout.bits(node.saves))


def _timeout(walker: Walker, node: Node, entry: State) -> Outcome:
    option(walker, node, "after", entry)
    outcome = walker.visit(node.children[0], entry)
    late = after_rounds(walker, node, entry.after(Delay.CERTAIN))
    # A stand-in can make any skill take time.
    can_be_late = outcome.lasts or node.children[0].callee is not None
    return outcome.ending(outcome.success, either(outcome.failure, late if can_be_late else None))


def _waited(walker: Walker, node: Node, name: str, entry: State) -> State:
    period = option(walker, node, name, entry)
    return entry.after(Delay.LIKELY if period is VARIES else Delay.CERTAIN if period else Delay.NONE)


def _remembered(walker: Walker, node: Node, entry: State) -> Outcome:
    """A node that can repeat its child's last result at once."""
    setting = option(walker, node, "frequency" if node.kind == "rate" else "then_skip", entry)
    outcome = walker.visit(node.children[0], entry)
    success, failure = (each and each._replace(delay=entry.delay) for each in outcome[:2])
    if node.kind == "run_once" and setting:
        success, failure = success or failure, failure or success
    return Outcome(success, failure, outcome.lasts or node.kind == "rate", outcome.limbs)


def _forced(walker: Walker, node: Node, entry: State) -> Outcome:
    outcome = walker.visit(node.children[0], entry)
    forced = outcome.ending(either(outcome.success, outcome.failure), None)
    return forced if node.kind == "force_success" else forced.swapped()


RULES: Mapping[str, Rule] = {
    **dict.fromkeys(("sequence", "sequence_with_memory", "pipeline"), partial(chain, goes_on="succeeds")),
    **dict.fromkeys(("fallback", "async_fallback"), partial(chain, goes_on="fails")),
    "async_sequence": partial(chain, goes_on="succeeds"),
    "reactive_sequence": partial(chain, goes_on="succeeds", reactive=True),
    "reactive_fallback": partial(chain, goes_on="fails", reactive=True),
    **dict.fromkeys(("parallel", "parallel_all"), _parallel),
    "round_robin": _round_robin,
    **dict.fromkeys(("if", "reactive_if"), _if),
    "while": _while,
    "switch": _switch,
    "for_each": for_each,
    "repeat": lambda w, node, s: _rounds(w, node, s, option(w, node, "times", s), s),
    "retry": lambda w, node, s: _rounds(w, node, s, option(w, node, "attempts", s), s, swap=True),
    "keep_running_until_failure": lambda w, node, s: _rounds(w, node, s, "forever", s),
    "recovery": _recovery,
    "timeout": _timeout,
    "delay": lambda w, node, s: w.visit(node.children[0], _waited(w, node, "by", s))._replace(lasts=True),
    "wait": lambda w, node, s: Outcome(_waited(w, node, "duration", s), None, lasts=True),
    **dict.fromkeys(("rate", "run_once"), _remembered),
    **dict.fromkeys(("force_success", "force_failure"), _forced),
    "invert": lambda w, node, s: w.visit(node.children[0], s).swapped(),
}
