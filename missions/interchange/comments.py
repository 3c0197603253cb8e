"""The comments of a YAML file, handed to the elements that its nodes become."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import yaml

from feelway.missions.interchange.elements import Element
from feelway.missions.language.files import File


class Comment(NamedTuple):
    """Lines of comment that follow each other. One that `trails` stands after something on its line."""

    line: int
    text: str
    trails: bool


def hand_out_comments(file: File, elements: Sequence[Element], root: Element) -> None:
    """Each goes to the element that it stands beside or above, or else to the root."""
    placed = [(place.line, each) for each in elements if (place := each.location) and place.file == file.name]
    placed.sort(key=itemgetter(0))
    lines = [line for line, _ in placed]
    keys = {place.line for key in file.document.value if (place := file.document.key_location(key))}
    for comment in _comments(file.text):
        at = bisect_right(lines, comment.line) - comment.trails
        # A key of the mission between the two means that it is about something else, unless it is the node's.
        apart = sorted((comment.line, lines[at])) if 0 <= at < len(lines) else None
        is_near = apart and sum(apart[0] < key <= apart[1] for key in keys) <= (not comment.trails and at > 0)
        (placed[at][1] if is_near else root).comments.append(comment.text)


def _comments(text: str) -> Iterator[Comment]:
    text = re.sub("\r\n?", "\n", text)
    ends: dict[int, int] = {}
    for token in yaml.scan(text):
        if isinstance(token, yaml.ScalarToken):
            ends |= dict.fromkeys(range(token.start_mark.line, token.end_mark.line), len(text))
            ends[token.end_mark.line] = token.end_mark.column
    gathered: Comment | None = None
    for number, line in enumerate(text.split("\n")):
        found = re.compile(r"(?<!\S)# ?(.*)").search(line, min(ends.get(number, 0), len(line)))
        trails = bool(found and line[: found.start()].strip())
        if gathered and found and not (trails or gathered.trails):
            gathered = gathered._replace(text=f"{gathered.text}\n{found[1]}")
            continue
        if gathered:
            yield gathered
        is_schema = found and found[1].startswith("yaml-language-server")
        gathered = Comment(number + 1, found[1], trails) if found and not is_schema else None
    if gathered:
        yield gathered
