"""Where each value of a YAML text begins and ends, from the parser's marks."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import yaml

from feelway.formats.errors import InputError, Location
from feelway.formats.names import match_name

#: The keys and indices that lead from the root to a value.
Route: TypeAlias = tuple[str | int, ...]

NULLS = ("", "~", "null", "Null", "NULL")

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_GAP = re.compile(r"(?:\s+|#.*)*")
_PROPERTY = re.compile(r"&[^\s,\[\]{}]+|![^\s,\[\]{}]*")


@dataclass(eq=False, slots=True)
class Span:
    """A value in the text.

    Attributes:
        start: Where its anchor or tag begins, or else its body.
        lead: Where its `-` or its key begins.
        opened: Just after its `-` or its `:`.
        text: A scalar's value, or an alias's name.
        style: A scalar's quote, `|` or `>`.
        flow: Whether it is a list or a mapping in brackets, or a lone pair in such a list.
        parts: A list's items, or a mapping's values.
        target: What an alias repeats.
    """

    kind: Literal["scalar", "list", "map", "alias"]
    start: int
    body: int
    end: int
    lead: int = 0
    opened: int = 0
    text: str = ""
    style: str = ""
    anchor: str = ""
    flow: bool = False
    parts: list["Span"] = field(default_factory=list)
    key: "Span | None" = None
    parent: "Span | None" = None
    target: "Span | None" = None
    route: Route = ()

    @property
    def meant(self) -> "Span":
        """Itself, or what it is an alias of."""
        return self.target or self

    @property
    def is_null(self) -> bool:
        return self.kind == "scalar" and not self.style and self.text in NULLS

    @property
    def is_block(self) -> bool:
        """Whether it is a list or a mapping that is laid out by indentation."""
        return self.kind in ("list", "map") and not self.flow

    @property
    def in_flow(self) -> bool:
        return self.parent is not None and self.parent.flow

    @property
    def is_pair(self) -> bool:
        """Whether it is a mapping with no braces, as in `[walk: 1 m]`."""
        return self.kind == "map" and self.flow and bool(self.parts) and self.parts[0].lead == self.body

    @property
    def entries(self) -> dict[str, "Span"]:
        """A mapping's values by key, with those that `<<` brings in."""
        own = {part.key.text: part for part in self.meant.parts if part.key}
        if merged := own.pop("<<", None):
            for source in merged.meant.parts if merged.meant.kind == "list" else (merged,):
                own |= {key: part for key, part in source.entries.items() if key not in own}
        return own

    @property
    def items(self) -> list["Span"]:
        return self.meant.parts if self.meant.kind == "list" else []

    def get(self, name: str) -> "Span | None":
        """The value under a key, however that is spelt."""
        entries = self.entries
        return entries.get(match_name(name, entries) or "")

    def walk(self) -> Iterator["Span"]:
        """Itself and all within it, keys too, in the order of the text."""
        stack = [self]
        while stack:
            yield (span := stack.pop())
            for part in reversed(span.parts):
                stack += (part, part.key) if part.key else (part,)

    def shape(self) -> Any:
        """What it holds, whatever its layout: to tell whether a splice did what it was meant to."""
        if self.kind == "list":
            return [part.shape() for part in self.parts]
        if self.kind == "map":
            return {part.route[-1]: part.shape() for part in self.parts}
        if self.kind == "alias":
            return ("*", self.text)
        return None if self.is_null else self.text


class Source:
    """A text whose lines end in "\\n", parsed. Raises InputError if it is not YAML."""

    def __init__(self, text: str) -> None:
        self.text = text
        #: As the mission's reader sees it.
        self.scanned = text.replace("\xa0", " ")
        self._lines = [0, *(found.end() for found in re.finditer("[\n\x85\u2028\u2029]", text)), len(text)]
        self.root: Span | None = None
        try:
            self._read()
        except (yaml.YAMLError, ValueError) as error:
            raise InputError(f"this is not YAML: {getattr(error, 'problem', error)}") from None

    def find(self, route: Route) -> Span | None:
        """The value at the end of a route, which may pass through aliases."""
        span = self.root
        for step in route:
            if span and isinstance(step, str):
                span = span.entries.get(step)
            elif span and isinstance(step, int):
                span = span.items[step] if 0 <= step < len(span.items) else None
        return span

    def offset(self, location: Location) -> int:
        return self._lines[min(location.line, len(self._lines)) - 1] + location.column - 1

    def line(self, offset: int) -> int:
        return min(bisect_right(self._lines, offset), len(self._lines) - 1)

    def line_start(self, offset: int) -> int:
        return self.text.rfind("\n", 0, offset) + 1

    def line_end(self, offset: int) -> int:
        end = self.text.find("\n", offset)
        return len(self.text) if end < 0 else end

    def column(self, offset: int) -> int:
        return offset - self.line_start(offset)

    def starts_line(self, offset: int) -> bool:
        return not self.scanned[self.line_start(offset) : offset].strip()

    def skip(self, offset: int) -> int:
        """The next place that is neither space nor comment."""
        gap = _GAP.match(self.scanned, offset)
        return gap.end() if gap else offset

    def comment_after(self, offset: int) -> str:
        """The comment that is all that follows on this line, with the space before it."""
        rest = self.text[offset : self.line_end(offset)]
        return rest if rest.lstrip().startswith("#") else ""

    def note_of(self, span: Span) -> str:
        """The comment after a value. In brackets, a value has one only if the line is its own."""
        if not span.in_flow:
            return self.comment_after(span.end)
        after = span.end + self.text.startswith(",", span.end)
        return self.comment_after(after) if self.starts_line(span.lead) else ""

    def above(self, offset: int) -> int:
        """Where the comments begin that stand on the lines just above this one, and no further in."""
        top, deepest = self.line_start(offset), self.column(offset)
        while top and self.starts_line(offset):
            line = self.text[self.line_start(top - 1) : top]
            if not line.lstrip().startswith("#") or line.index("#") > deepest:
                break
            top -= len(line)
        return top

    def _at(self, mark: Any) -> int:
        # A mark's index counts bytes in some versions of libyaml. Its column always counts characters.
        return int(min(self._lines[min(mark.line, len(self._lines) - 1)] + mark.column, len(self.text)))

    def _read(self) -> None:
        anchors: dict[str, Span] = {}
        outer: Span | None = None
        key: Span | None = None
        for event in yaml.parse(self.scanned, _PARSER):
            if isinstance(event, yaml.CollectionEndEvent) and outer:
                closes = outer.flow and not outer.is_pair
                outer.end = self._at(event.end_mark) if closes else outer.parts[-1].end
                if outer.anchor:
                    anchors[outer.anchor] = outer
                outer = outer.parent
            elif isinstance(event, yaml.DocumentEndEvent) and self.root:
                return
            elif isinstance(event, yaml.NodeEvent):
                span = self._span(event, anchors)
                if outer and outer.kind == "map" and key is None:
                    if span.kind != "scalar":
                        raise ValueError("a key must be a name")
                    key = span
                    continue
                if outer:
                    self._adopt(outer, key, span)
                elif not span.is_null:
                    self.root, span.lead, span.opened = span, span.start, span.start
                key = None
                if span.kind in ("list", "map"):
                    outer = span

    def _span(self, event: Any, anchors: dict[str, Span]) -> Span:
        start, end = self._at(event.start_mark), self._at(event.end_mark)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise ValueError(f"the alias '*{event.anchor}' has no anchor before it")
            return Span(
                "alias", start, start, end, text=event.anchor or "", target=anchors[event.anchor or ""]
            )
        body = start
        for _ in filter(None, (event.anchor, event.tag)):
            if found := _PROPERTY.match(self.scanned, body):
                body = self.skip(found.end())
        if not isinstance(event, yaml.ScalarEvent):
            kind: Any = "list" if isinstance(event, yaml.SequenceStartEvent) else "map"
            return Span(kind, start, body, end, anchor=event.anchor or "", flow=bool(event.flow_style))
        if event.style in ("|", ">"):
            end = self.line_end(start + len(self.scanned[start:end].rstrip()))
        span = Span("scalar", start, min(body, end), end, text=event.value, style=event.style or "")
        if event.anchor:
            span.anchor, anchors[event.anchor] = event.anchor, span
        return span

    def _adopt(self, outer: Span, key: Span | None, span: Span) -> None:
        span.parent, span.key = outer, key
        span.route = (*outer.route, key.text if key else len(outer.parts))
        if key:
            colon = self.skip(key.end)
            span.lead, span.opened = key.start, colon + 1 if self.text.startswith(":", colon) else key.end
        elif outer.flow:
            span.lead = span.opened = span.start
        else:
            span.lead = self.skip(outer.parts[-1].end if outer.parts else outer.body)
            span.opened = span.lead + 1
        if span.kind == "scalar" and span.start == span.end:
            # An empty value's own mark may be on a later line.
            span.start = span.body = span.end = span.opened
            if outer.flow and self.text.startswith(": ", span.opened - 1):
                # Without the space, a comma or a bracket that follows would be part of the key.
                span.start = span.body = span.end = span.opened + 1
        outer.parts.append(span)


@lru_cache(maxsize=4)
def source_of(text: str) -> Source:
    """An edit begins with the text that the last one left, and a Source never changes."""
    return Source(text)
