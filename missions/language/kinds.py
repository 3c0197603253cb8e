"""The nodes that the language itself has. The reader, the schema and the reference come from this table."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field

from feelway.formats.units import Duration, Frequency, Length, NotNegative, Positive, Speed
from feelway.skills.parameters import IfSaved, Parameter

Count = Annotated[int, Field(ge=0)]
Times = Count | Literal["forever"]
Period = Annotated[Duration, NotNegative]


@dataclass(frozen=True)
class Option:
    """A setting of a node."""

    parameter: Parameter
    meaning: str


@dataclass(frozen=True)
class Kind:
    """One kind of node.

    Attributes:
        branches: The keys that its children stand under, and whether each is required.
        many: `do` is a list of children. For any other kind, a list there is one sequence.
        outputs: The options that name a key for it to save under.
    """

    name: str
    meaning: str
    example: str
    branches: Mapping[str, bool] = field(default_factory=dict)
    options: Mapping[str, Option] = field(default_factory=dict)
    many: bool = False
    outputs: tuple[str, ...] = ()


def _option(
    name: str, annotation: Any, meaning: str, default: Any = inspect.Parameter.empty
) -> dict[str, Option]:
    return {name: Option(Parameter(name, annotation, default, live=False), meaning)}


_DO = {"do": True}
_TWO_WALKS = "[walk: 10 cm, turn: 10 deg]"
_SOME = Annotated[int, Field(ge=1)]
_ANY_IF_SAVED: TypeAlias = IfSaved[Any]
_RATE = Annotated[Frequency, Positive]
_ANSWER = Literal["success", "failure", "running", "skipped"]
_AT_ONCE = _option(
    "at_once",
    bool,
    "Go on in the same tick after a round that took no time, if there are at most 100.",
    False,
)

_KINDS = (
    Kind(
        "sequence",
        "Runs its children in turn until one fails. It resumes at the running child.",
        _TWO_WALKS,
        _DO,
        many=True,
    ),
    Kind(
        "fallback",
        "Tries its children in turn until one succeeds. It resumes at the running child.",
        "[check: $pose.x > 1 m, walk: 10 cm]",
        _DO,
        many=True,
    ),
    Kind(
        "reactive_sequence",
        "A sequence that starts from its first child at every tick, so a condition can halt a later action.",
        "[check: $time < 1 min, walk: 10 cm]",
        _DO,
        many=True,
    ),
    Kind(
        "reactive_fallback",
        "A fallback that starts from its first child at every tick, so an earlier child can take over.",
        "[check: $pose.x > 20 cm, walk: 1 m]",
        _DO,
        many=True,
    ),
    Kind(
        "sequence_with_memory",
        "A sequence that keeps its place after a failure and after a halt.",
        _TWO_WALKS,
        _DO,
        _option("at_once", bool, "Go on in the same tick after a child that took no time.", False),
        many=True,
    ),
    Kind(
        "async_sequence",
        "A sequence that waits for the next tick after a child that succeeds at once, so it can be halted.",
        "[log: one, log: two]",
        _DO,
        many=True,
    ),
    Kind(
        "async_fallback",
        "A fallback that waits for the next tick after each child that fails at once, so it can be halted.",
        "[check: $pose.x > 1 m, log: not there yet]",
        _DO,
        many=True,
    ),
    Kind(
        "try_catch",
        "A sequence whose last child runs only if another fails, to clear up. It then fails.",
        "[walk: 10 cm, turn: 10 deg, log: gave up]",
        _DO,
        _option("catch_on_halt", bool, "Whether a halt also gives the last child one tick.", False),
        many=True,
    ),
    Kind(
        "parallel_all",
        "Runs its children at once until every one has ended, and halts none.",
        "[walk: 10 cm, wait: 3 s]",
        _DO,
        _option("failure_count", _SOME, "How many failures fail it.", 1),
        many=True,
    ),
    Kind(
        "parallel",
        "Runs its children at once, and halts the rest when enough have succeeded or failed. "
        "It fails as soon as success is impossible.",
        "{success_count: 1, do: [walk: 1 m, wait: 3 s]}",
        _DO,
        _option("success_count", _SOME, "How many must succeed; by default, all.", None)
        | _option("failure_count", _SOME, "How many failures fail it.", 1),
        many=True,
    ),
    Kind(
        "round_robin",
        "Tries the next child after each failure, and remembers its place between calls.",
        _TWO_WALKS,
        _DO,
        _option(
            "wrap_around",
            bool,
            "Whether the first child follows the last. If not, it fails once the last has ended, as in Nav2.",
            True,
        )
        | _option("reset_on_halt", bool, "Go back to the first child after a halt or a failure.", False)
        | _option(
            "reset_after_recovery",
            bool,
            "Go back to the first child when the `recovery` that has it under `recover` ends.",
            False,
        ),
        many=True,
    ),
    Kind(
        "pipeline",
        "Ticks earlier children again while later ones run. It ends when the last succeeds or any fails.",
        "[set: {seen_at: $time}, walk: 10 cm]",
        _DO,
        many=True,
    ),
    Kind(
        "nonblocking_sequence",
        "Ticks every child at every tick, until one fails or all succeed in the same tick.",
        "[set: {seen_at: $time}, walk: 10 cm]",
        _DO,
        many=True,
    ),
    Kind(
        "persistent_sequence",
        "A sequence that keeps its place after a halt, and starts over after a failure.",
        _TWO_WALKS,
        _DO,
        _option("index", str, "A key that holds its place, from 0, which other nodes may change.", None),
        many=True,
        outputs=("index",),
    ),
    Kind(
        "pause_resume",
        "Runs its first child, and halts that during a pause. "
        "Up to three more children run during a pause, as it begins, and as it ends.",
        "{paused: $time > 1 s and $time < 2 s, do: [wait: 3 s, log: paused]}",
        _DO,
        _option(
            "paused", bool, "Whether to pause; by default, the mission's key `paused` if that is saved.", None
        ),
        many=True,
    ),
    Kind(
        "if",
        "Runs `condition` once, and then one branch. With no `else`, a false condition succeeds.",
        "{condition: $pose.x < 1 m, then: {walk: 10 cm}, else: {turn: 10 deg}}",
        {"condition": True, "then": True, "else": False},
    ),
    Kind(
        "reactive_if",
        "Asks `condition` at every tick, and halts one branch when the answer turns to the other. "
        "With no `else`, a false condition fails.",
        "{condition: $pose.x < 20 cm, then: {walk: 1 m}, else: succeed}",
        {"condition": True, "then": True, "else": False},
    ),
    Kind(
        "while",
        "Runs `condition` to its end, then `do`, and again. It succeeds when the condition fails, "
        "and fails when `do` fails or `limit` rounds pass.",
        "{condition: $pose.x < 20 cm, do: {walk: 10 cm}, limit: 5}",
        {"condition": True, "do": True},
        _option("limit", Times, "The most rounds.", "forever"),
    ),
    Kind(
        "switch",
        "Reads `value` at every tick and runs the case that equals it, halting the old one first. "
        "With no such case and no `default`, it fails.",
        "{value: $pose.x < 1 m, cases: {true: {wait: 1 s}}, default: succeed}",
        {"cases": True, "default": False},
        _option("value", Any, "What the cases are compared with."),
    ),
    Kind(
        "for_each",
        "Runs `do` for each item of a list, until it fails. An empty list succeeds.",
        "{in: [10 cm, 20 cm], as: step, do: {walk: $step}}",
        _DO,
        _option("in", list[Any], "The list.") | _option("as", str, "The key that holds the item.", "item"),
    ),
    Kind(
        "pop_each",
        "Takes one item a tick off a queue, and runs `do` for it, until that fails. "
        "A queue in a key is used up, and may be added to meanwhile.",
        "{in: [10 cm, 20 cm], as: step, do: {walk: $step}}",
        _DO,
        _option("in", list[Any], "The queue.")
        | _option("as", str, "The key that holds the item.", "item")
        | _option("if_empty", _ANSWER, "What it answers when nothing is left.", "success")
        | _option(
            "item_type",
            Literal["int", "double", "bool", "string"],
            'What a queue that is text, such as "1;2;3", is split into.',
            "string",
        ),
    ),
    Kind(
        "retry",
        "Runs `do` again after each failure.",
        "{attempts: 3, do: {walk: 10 cm}}",
        _DO,
        _option("attempts", Times, "How many tries in all.") | _AT_ONCE,
    ),
    Kind(
        "repeat",
        "Runs `do` again after each success. Zero times succeeds at once.",
        "{times: 2, do: {turn: 10 deg}}",
        _DO,
        _option("times", Times, "How many runs in all.") | _AT_ONCE,
    ),
    Kind(
        "recovery",
        "Runs `do`; after a failure, runs `recover` and then `do` again. A failed recovery fails. "
        "Without `recover`, `do` is a list of those two.",
        "{retries: 2, do: {check: $pose.x > 5 cm}, recover: {walk: 10 cm}}",
        {"do": True, "recover": False},
        _option("retries", Times, "The most recoveries.", 1)
        | _option(
            "at_once", bool, "Go on in the same tick after a round that took no time, as in Nav2.", False
        ),
    ),
    Kind(
        "timeout",
        "Halts `do` and fails if it has not ended in time, by the robot's clock.",
        "{after: 30 s, do: {walk: 10 cm}}",
        _DO,
        _option("after", Period, "The time allowed."),
    ),
    Kind(
        "delay",
        "Waits, and then runs `do`.",
        "{by: 2 s, do: {walk: 10 cm}}",
        _DO,
        _option("by", Period, "How long to wait."),
    ),
    Kind(
        "rate",
        "Starts `do` no more often than this. Started too soon it waits; as a condition of a reactive node, "
        "it repeats its last result.",
        "{frequency: 2 Hz, do: {set: {seen_at: $time}}}",
        _DO,
        _option("frequency", _RATE, "How often."),
    ),
    Kind(
        "throttle",
        "Holds `do` back in a `pipeline` until a time, a distance or a change makes it due. Its first "
        "start in each run of the `pipeline` is at once.",
        "{distance: 1 m, do: {set: {seen_at: $time}}}",
        _DO,
        _option("frequency", _RATE, "Due a period after `do` last succeeded.", None)
        | _option(
            "distance", Annotated[Length, NotNegative], "Due this far from where it last succeeded.", None
        )
        | _option(
            "min_frequency",
            _RATE,
            "With this, the period counts from the start of `do`, and depends on the robot's speed.",
            None,
        )
        | _option("min_speed", Speed, "The speed for `min_frequency`.", 0.0)
        | _option("max_speed", Speed, "The speed for `frequency`.", 0.5)
        | _option("new_goal", bool, "Due when `goal` or `goals` changes.", False)
        | _option("goal", _ANY_IF_SAVED, "By default, `$goal`.", None)
        | _option("goals", _ANY_IF_SAVED, "By default, `$goals`.", None)
        | _option("once", bool, "Never due again: it fails instead of waiting.", False),
    ),
    Kind(
        "goal_updater",
        "Saves the newest goal before each tick of `do`. "
        "That is the mission's key `goal_update`, or until that is saved `input_goal`.",
        "{input_goal: [10 cm, 0], output_goal: target, do: walk_to}",
        _DO,
        _option("input_goal", _ANY_IF_SAVED, "The goal.", None)
        | _option("output_goal", str, "The key to save it under.", None)
        | _option("input_goals", _ANY_IF_SAVED, "Likewise a list, which `goals_update` replaces.", None)
        | _option("output_goals", str, "The key for that.", None),
        outputs=("output_goal", "output_goals"),
    ),
    Kind(
        "path_longer_on_approach",
        "Runs `do` when a short path has given way to a much longer one to the same goal. "
        "Otherwise it succeeds.",
        "{path: [[0, 0], [1, 0]], do: {wait: 5 s}}",
        _DO,
        _option("path", _ANY_IF_SAVED, "The path.")
        | _option("prox_len", Annotated[Length, NotNegative], "How short the old one must be.", 3.0)
        | _option("length_factor", Annotated[float, NotNegative], "How many times as long the new one.", 2.0),
    ),
    Kind("invert", "Swaps its child's success and failure.", "{check: $pose.x > 1 m}", _DO),
    Kind("force_success", "Succeeds however its child ends.", "{check: $pose.x > 1 m}", _DO),
    Kind("force_failure", "Fails however its child ends.", "{log: giving up}", _DO),
    Kind(
        "run_once",
        "Runs its child to its end once, and from then on repeats that result.",
        "{log: starting}",
        _DO,
        _option("then_skip", bool, "Be skipped from then on, instead.", False),
    ),
    Kind(
        "precondition",
        "Starts `do` only if an expression is true.",
        "{if: $pose.x < 1 m, do: {walk: 10 cm}}",
        _DO,
        _option("if", bool, "The condition.")
        | _option("else", _ANSWER, "What it answers if that is false.", "failure")
        | _option("reactive", bool, "Look again at every tick, and halt `do` once it is false.", False),
    ),
    Kind(
        "when_updated",
        "Starts `do` only if a key has been saved since it last looked.",
        "{key: start, do: {log: a new start}}",
        _DO,
        _option("key", str, "The key's name.")
        | _option("else", _ANSWER, "What it answers if not.", "skipped"),
    ),
    Kind(
        "keep_running_until_failure",
        "Runs its child again after each success. It never succeeds.",
        "{check: $time < 1 s}",
        _DO,
    ),
    Kind(
        "wait",
        "Succeeds after a time, by the robot's clock.",
        "2 s",
        options=_option("duration", Period, "How long."),
    ),
    Kind("set", "Saves values under keys, in the order written.", "{steps: 0, home: $pose}"),
    Kind("unset", "Takes a key off the blackboard.", "steps", options=_option("key", str, "The key's name.")),
    Kind(
        "was_updated",
        "Succeeds if a key has been saved since it last looked, and otherwise fails.",
        "start",
        options=_option("key", str, "The key's name."),
    ),
    Kind(
        "check", "Succeeds if an expression is true, and otherwise fails.", "$pose.x < 1 m and $time < 1 min"
    ),
    Kind(
        "log",
        "Writes a line of text, in which `$key` and `${expression}` stand for values.",
        "x is $pose.x m",
    ),
    Kind("succeed", "Succeeds.", ""),
    Kind("fail", "Fails, with a reason if one is given. The reason is text as for `log`.", "no way through"),
)

KINDS: Mapping[str, Kind] = {kind.name: kind for kind in _KINDS}

#: The kinds that no skill or behaviour may be named after. Any other gives way to a mission's own name.
RESERVED_KINDS = frozenset(
    [
        "sequence",
        "fallback",
        "reactive_sequence",
        "reactive_fallback",
        "sequence_with_memory",
        "parallel",
        "round_robin",
        "pipeline",
        "if",
        "while",
        "switch",
        "for_each",
        "retry",
        "repeat",
        "recovery",
        "timeout",
        "delay",
        "rate",
        "invert",
        "force_success",
        "force_failure",
        "run_once",
        "keep_running_until_failure",
        "wait",
        "set",
        "check",
        "log",
        "succeed",
        "fail",
    ]
)

#: What may stand beside any node's own key. The preconditions are looked at in this order.
CONDITIONS: Mapping[str, str] = {
    "fail_if": "If this holds as the node starts, it fails without running.",
    "succeed_if": "If this holds as the node starts, it succeeds without running.",
    "skip_if": "If this holds as the node starts, it is skipped.",
    "only_while": "Unless this holds at a tick, the node is halted and skipped.",
    "on_success": "Keys to save when the node succeeds, as for `set`.",
    "on_failure": "Keys to save when it fails.",
    "on_end": "Keys to save after either.",
    "on_halt": "Keys to save when it is halted.",
}

#: py_trees' names for the same nodes.
ALIASES: Mapping[str, str] = {"selector": "fallback", "reactive_selector": "reactive_fallback"}
