"""A recording as CSV: a row for each transition and each sample, with every number's value at that time."""

import csv
import io
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from feelway.formats.recording.events import Recording, Saved, Transition
from feelway.formats.terminal import spreadsheet_text

#: The items of a list of up to this many have columns, as those of a point do. A path's have none.
LONGEST_VECTOR = 7


class _Write(NamedTuple):
    """`after` counts the transitions before it."""

    time: float
    after: int
    key: str
    numbers: dict[str, float]


def table_csv(recording: Recording) -> str:
    """The columns are time, node, label, state and reason; then the signals, such as `body.x`; and then the
    numbers on the blackboard, such as `$wall.distance`. All are in SI."""
    labels = {node.path: node.label for node, _ in recording.header.tree.walk()}
    transitions: list[Transition] = []
    writes: deque[_Write] = deque()
    for event in recording.events:
        if isinstance(event, Transition):
            transitions.append(event)
        elif isinstance(event, Saved):
            numbers = dict(_numbers(f"${event.key}", event.value))
            writes.append(_Write(float(np.round(event.time, 6)), len(transitions), event.key, numbers))
    tracks = dict(sorted(recording.tracks.items()))
    told = np.array([transition.time for transition in transitions]).round(6)
    saved = [write.time for write in writes if write.numbers]
    sampled = np.concatenate([told, saved, *(track.times.round(6) for track in tracks.values())])
    times = np.concatenate([told, np.setdiff1d(sampled, told)])
    signals = np.column_stack([times, *(track.at(times) for track in tracks.values())]).round(6) + 0.0

    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    names = [f"{channel}.{column}" for channel, track in tracks.items() for column in track.columns]
    in_order = sorted(writes, key=lambda write: write.key)
    board: dict[str, float | None] = {name: None for write in in_order for name in write.numbers}
    writer.writerow(["time", "node", "label", "state", "reason", *map(spreadsheet_text, [*names, *board])])
    standing: dict[str, dict[str, float]] = {}
    for row in np.argsort(times, kind="stable").tolist():
        time, *values = signals[row].tolist()
        # Among the transitions of one tick a value appears in its turn, and by the last of them all have.
        turn = row if row + 1 < len(told) and told[row + 1] == time else len(told)
        while writes and (writes[0].time, writes[0].after) <= (time, turn):
            write = writes.popleft()
            board |= dict.fromkeys(standing.get(write.key, ())) | write.numbers
            standing[write.key] = write.numbers
        words = ["", "", "", ""]
        if row < len(transitions):
            event = transitions[row]
            words = [event.node, labels.get(event.node, ""), event.state, event.reason]
        writer.writerow([time, *map(spreadsheet_text, words), *values, *board.values()])
    return file.getvalue()


def _numbers(name: str, value: Any) -> Iterator[tuple[str, float]]:
    """Each number in a value, under the expression that reads it. True is 1, and false 0."""
    if isinstance(value, int | float):
        yield name, round(value, 6) + 0
    elif isinstance(value, dict):
        for field, part in value.items():
            yield from _numbers(f"{name}.{field}", part)
    elif isinstance(value, list) and len(value) <= LONGEST_VECTOR:
        for index, part in enumerate(value):
            if isinstance(part, int | float):
                yield from _numbers(f"{name}[{index}]", part)
