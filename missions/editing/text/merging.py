"""Two people's changes to one text, put together line by line."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple


class Hunk(NamedTuple):
    """The lines that take the place of the base's, from `start` up to `end`."""

    start: int
    end: int
    lines: Sequence[str]

    def collides(self, other: "Hunk") -> bool:
        """Changes to neighbouring lines do not. Nor do two insertions at one place: both are kept."""
        return self.start < other.end and other.start < self.end


class Merged(NamedTuple):
    """`clean` is False if both changed some lines. Those are then as in `ours`."""

    text: str
    clean: bool


def hunks(base: str, changed: str) -> list[Hunk]:
    """What was changed. Where as many lines stand as stood, each is a hunk of its own."""
    old, new = _lines(base), _lines(changed)
    # difflib takes the square of the time on a file whose lines are much alike.
    head = next(
        (at for at, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]),
        min(len(old), len(new)),
    )
    tail = 0
    while tail < min(len(old), len(new)) - head and old[-1 - tail] == new[-1 - tail]:
        tail += 1
    old, new = old[head : len(old) - tail], new[head : len(new) - tail]
    found = []
    for tag, start, end, first, last in SequenceMatcher(
        None, old, new, autojunk=len(new) > 2000
    ).get_opcodes():
        if tag == "replace" and end - start == last - first:
            found += [
                Hunk(head + at, head + at + 1, [line]) for at, line in enumerate(new[first:last], start)
            ]
        elif tag != "equal":
            found.append(Hunk(head + start, head + end, new[first:last]))
    return found


def merge(base: str, ours: str, theirs: str) -> Merged:
    """The base with both sets of changes."""
    if theirs in (base, ours):
        return Merged(ours, True)
    mine = hunks(base, ours)
    others = [hunk for hunk in hunks(base, theirs) if hunk not in mine]
    kept = [hunk for hunk in others if not any(map(hunk.collides, mine))]
    lines = _lines(base)
    for hunk in sorted([*mine, *kept], key=lambda hunk: hunk[:2], reverse=True):
        lines[hunk.start : hunk.end] = hunk.lines
    text = "".join(f"{line}\n" for line in lines)
    return Merged(text if theirs.endswith("\n") or not theirs else text.removesuffix("\n"), kept == others)


def difference(old: str, new: str) -> str:
    """The lines that go and the lines that come, as a diff marks them."""
    lines = _lines(old)
    return "".join(
        f"{sign} {line}\n"
        for hunk in hunks(old, new)
        for sign, part in (("-", lines[hunk.start : hunk.end]), ("+", hunk.lines))
        for line in part
    )


def _lines(text: str) -> list[str]:
    return text.removesuffix("\n").split("\n") if text else []
