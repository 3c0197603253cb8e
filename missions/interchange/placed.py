"""A mission's values with their places and comments: a document for the reader, or YAML for people."""

import json
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from feelway.formats.documents import Document, Place
from feelway.formats.errors import InputError, Location
from feelway.formats.yaml_reader import parse_yaml

_WIDTH = 110
_PLAIN = re.compile(r"[\w$(/][^\x00-\x1f\x7f-\xa0]*(?<![\s:])")


@dataclass(eq=False)
class Placed:
    """A scalar, or a list or mapping of these.

    Attributes:
        is_block: Whether each part stands on a line of its own, however short they are.
    """

    value: Any
    location: Location | None = None
    comments: list[str] = field(default_factory=list)
    last_comments: list[str] = field(default_factory=list)
    is_block: bool = False

    @classmethod
    def of(cls, value: Any, location: Location | None = None, is_block: bool = False) -> "Placed":
        """Plain values, among which some may be placed already."""
        if isinstance(value, Placed):
            return value
        if isinstance(value, dict):
            value = {str(key): cls.of(part, location) for key, part in value.items()}
        elif isinstance(value, list):
            value = [cls.of(part, location) for part in value]
        return cls(value, location, is_block=is_block)

    @property
    def parts(self) -> "list[Placed]":
        value = self.value
        return list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []

    def document(self, folder: Path | None = None) -> Document:
        value, place = self._stripped()
        return Document(value, self.location.file if self.location else None, place, folder)

    def _stripped(self) -> tuple[Any, Place]:
        line, column = (self.location.line, self.location.column) if self.location else (1, 1)
        if not isinstance(self.value, dict | list):
            return self.value, Place(line, column)
        is_mapping = isinstance(self.value, dict)
        values, places = dict[Any, Any](), dict[Any, Place]()
        for key in self.value if is_mapping else range(len(self.value)):
            values[key], places[key] = self.value[key]._stripped()
        return values if is_mapping else list(values.values()), Place(line, column, places, places)


def yaml_of(mission: Placed) -> str:
    """The text of a file, with a blank line before each long part of it."""
    lines = list(_commented(mission.comments, ""))
    for key, part in mission.value.items():
        written = list(_entry(f"{_scalar(key)}:", part, ""))
        lines += [""] * (len(written) > 1 and bool(lines)) + written
    return "\n".join((*lines, *_commented(mission.last_comments, ""), ""))


def flow_text(value: Any) -> str:
    """Plain values on one line."""
    return _flow(Placed.of(value), within=False) or ""


def _entry(lead: str, placed: Placed, indent: str) -> Iterator[str]:
    """`lead` is a key with its colon, or a dash."""
    yield from _commented(placed.comments, indent)
    flow = _flow(placed, within=False)
    if flow is not None and (not placed.parts or len(indent + lead + flow) < _WIDTH):
        yield f"{indent}{lead} {flow}"
    else:
        inner = f"{indent}  "
        leads = [f"{_scalar(key)}:" for key in placed.value] if isinstance(placed.value, dict) else None
        pairs = zip(leads or ["-"] * len(placed.parts), placed.parts, strict=True)
        lines = [line for each, part in pairs for line in _entry(each, part, inner)]
        if lead == "-" and not lines[0].lstrip().startswith("#"):
            lines[0] = f"{indent}- {lines[0].lstrip()}"
        else:
            yield indent + lead
        yield from lines
    yield from _commented(placed.last_comments, f"{indent}  " if placed.parts else indent)


def _flow(placed: Placed, within: bool) -> str | None:
    """None if it cannot stand on one line."""
    if within and (placed.comments or placed.last_comments):
        return None
    if not isinstance(placed.value, dict | list):
        return _scalar(placed.value, within)
    if placed.is_block and placed.value:
        return None
    parts = [_flow(part, within=True) for part in placed.parts]
    if None in parts:
        return None
    if isinstance(placed.value, list):
        return f"[{', '.join(map(str, parts))}]"
    pairs = (f"{_scalar(key, True)}: {part}" for key, part in zip(placed.value, parts, strict=True))
    return f"{{{', '.join(pairs)}}}"


def _scalar(value: object, in_flow: bool = False) -> str:
    if not isinstance(value, str):
        return json.dumps(value)
    if (
        _PLAIN.fullmatch(value)
        and value.isprintable()
        and not re.search(r"[][{},:?#]" if in_flow else ": | #", value)
    ):
        try:
            if re.match(r"(?i)\d|(true|false|null)$", value) is None or parse_yaml(value).value == value:
                return value
        except InputError:
            pass
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)


def _commented(comments: list[str], indent: str) -> Iterator[str]:
    for comment in comments:
        first, _, rest = comment.expandtabs(2).partition("\n")
        text = "\n".join((first.strip(), textwrap.dedent(rest))).strip()
        for line in text.split("\n"):
            yield f"{indent}# {''.join(char if char.isprintable() else ' ' for char in line)}".rstrip()
