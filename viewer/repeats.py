"""Thins out the ticks that only repeat the one before, as those of a tree that polls its conditions do."""

import math
from collections.abc import Iterator, Sequence, Set
from itertools import accumulate, groupby

from feelway.formats.recording.events import Event, Said, Saved, Transition


def without_repeats(
    events: Sequence[Event], most: int, needed: Set[int]
) -> tuple[list[Event], int, dict[int, int]]:
    """About `most` events, or as near to that as dropping repeats can come.

    A tick is a repeat if the same nodes start and end in it, in the same ways, and the same keys are saved,
    as in the ticks before and after it. So every change of course is kept, with the values on both sides.

    Args:
        events: Those of a run.
        most: How many are wanted.
        needed: Transitions that must stay, by their number among the transitions.

    Returns:
        The events; one in how many repeats is kept; and the new number of each needed transition.
    """
    if len(events) <= most:
        return list(events), 1, {number: number for number in needed}
    ticks = [list(tick) for _, tick in groupby(filter(_is_trees, events), lambda event: event.time)]
    repeats = list(_repeats(ticks))
    droppable = sum(len(ticks[index]) for index in repeats)
    stride = max(1, math.ceil(droppable / max(most - (len(events) - droppable), most // 4, 1)))
    transitions = [event for event in events if isinstance(event, Transition)]
    wanted = {id(transitions[number]) for number in needed}
    dropped: set[int] = set()
    for count, index in enumerate(repeats):
        if count % stride and wanted.isdisjoint(map(id, ticks[index])):
            dropped.update(map(id, ticks[index]))
    kept_so_far = list(accumulate(id(transition) not in dropped for transition in transitions))
    kept = [event for event in events if id(event) not in dropped]
    return kept, stride, {number: kept_so_far[number] - 1 for number in needed}


def _is_trees(event: Event) -> bool:
    return isinstance(event, Transition | Saved | Said)


def _repeats(ticks: Sequence[Sequence[Event]]) -> Iterator[int]:
    """The ticks inside each series of like ones."""
    for _, series in groupby(range(len(ticks)), lambda index: list(map(_gist, ticks[index]))):
        yield from list(series)[1:-1]


def _gist(event: Event) -> object:
    if isinstance(event, Transition):
        return event.node, event.state
    return event.key if isinstance(event, Saved) else None
