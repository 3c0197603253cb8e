"""Which of our nodes each ID stands for. Both ways of converting read this."""

from collections.abc import Mapping
from functools import cache

from feelway.missions.interchange.nav2 import NAV2_ROWS
from feelway.missions.interchange.rows import OWN_ID, Row, Via, id_of
from feelway.missions.language.kinds import KINDS


def _built_in(id_: str, name: str, fixed: Mapping[str, object] = {}, /, **ports: str | Via) -> Row:
    vias = {port: Via(via) if isinstance(via, str) else via for port, via in ports.items()}
    return Row(id_, name, vias, fixed, is_built_in=True)


_QUEUE = {"queue": "in", "value": "as", "if_empty": "if_empty"}
_BUILT_IN = (
    _built_in("Sequence", "sequence"),
    _built_in("AsyncSequence", "async_sequence"),
    _built_in("SequenceWithMemory", "sequence_with_memory"),
    _built_in("ReactiveSequence", "reactive_sequence"),
    _built_in("Fallback", "fallback"),
    _built_in("AsyncFallback", "async_fallback"),
    _built_in("ReactiveFallback", "reactive_fallback"),
    _built_in(
        "Parallel",
        "parallel",
        success_count="success_count",
        failure_count="failure_count",
        success_threshold="success_count",
        failure_threshold="failure_count",
        threshold="success_count",
    ),
    _built_in("ParallelAll", "parallel_all", max_failures="failure_count"),
    _built_in("IfThenElse", "if"),
    _built_in("WhileDoElse", "reactive_if"),
    _built_in("TryCatch", "try_catch", catch_on_halt="catch_on_halt"),
    _built_in("Inverter", "invert"),
    _built_in("ForceSuccess", "force_success"),
    _built_in("ForceFailure", "force_failure"),
    _built_in("KeepRunningUntilFailure", "keep_running_until_failure"),
    _built_in("RetryUntilSuccessful", "retry", num_attempts="attempts"),
    _built_in("Repeat", "repeat", num_cycles="times"),
    _built_in("Timeout", "timeout", msec=Via("after", "ms")),
    _built_in("Delay", "delay", delay_msec=Via("by", "ms")),
    _built_in("Sleep", "wait", msec=Via("duration", "ms")),
    _built_in("RunOnce", "run_once", then_skip=Via("then_skip", default="true")),
    _built_in("Precondition", "precondition", **{"if": "if", "else": "else"}),
    _built_in("SkipUnlessUpdated", "when_updated", {"else": "skipped"}, entry="key"),
    _built_in("WaitValueUpdate", "when_updated", {"else": "running"}, entry="key"),
    _built_in("WasEntryUpdated", "was_updated", entry="key"),
    _built_in("UnsetBlackboard", "unset", key="key"),
    _built_in("AlwaysSuccess", "succeed"),
    _built_in("AlwaysFailure", "fail"),
    *(
        _built_in(f"Loop{items.title()}", "pop_each", {"item_type": items}, **_QUEUE)
        for items in ("string", "int", "double", "bool")
    ),
    _built_in("SequenceStar", "sequence_with_memory"),
    _built_in("FallbackStar", "fallback"),
    _built_in("RetryUntilSuccesful", "retry", num_attempts="attempts"),
)
#: These have no row, as their ports are not simply options.
SPECIAL_KINDS = ("set", "check", "switch")


@cache
def rows() -> Mapping[str, Row]:
    """By ID: BehaviorTree.CPP's, Nav2's, and last one for each of our kinds, whose ports are its options."""
    own = (
        Row(OWN_ID + id_of(name), name, {option: Via(option) for option in options_of_kind(name)})
        for name in KINDS
        if name not in SPECIAL_KINDS
    )
    return {row.id: row for row in (*_BUILT_IN, *NAV2_ROWS, *own)}


def options_of_kind(name: str) -> list[str]:
    return {"log": ["text"], "fail": ["reason"]}.get(name) or list(KINDS[name].options)
