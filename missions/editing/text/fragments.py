"""Pieces of YAML that are on their way from one place to another, with their comments."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from feelway.formats.errors import InputError
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions.editing.text.spans import NULLS, Source, Span

_UNPRINTABLE = re.compile(
    "[^\x20-\x7e\xa1-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd\U00010000-\U0010ffff]"
)
_ALIAS = re.compile(r"(?<![\w&])\*([^\s,\[\]{}]+)")


@dataclass(frozen=True)
class Fragment:
    """A value's text, which starts at column 0.

    Attributes:
        block: Whether it is laid out by indentation, and so cannot follow a key on the same line.
        properties: Its anchor and its tag.
        above: The comments on the lines before it.
        note: The comment after its last line, with the space before that.
    """

    text: str = ""
    block: bool = False
    properties: str = ""
    above: tuple[str, ...] = ()
    note: str = ""

    @classmethod
    def cut(cls, source: Source, span: Span) -> Self:
        """A copy of a value. An item of a list takes the comments above it along."""
        first, *rest = source.text[span.body : span.end].split("\n")
        first = first.rstrip(" ") if span.is_pair else first
        margins = [len(line) - len(line.lstrip(" ")) for line in rest if line.strip()]
        margin = source.column(span.body) if span.is_block else min(margins, default=0)
        lines = [first, *(re.sub(rf"^ {{0,{margin}}}", "", line) for line in rest)]
        before = source.text[span.start : span.body]
        if span.key is None and span.parent and not span.in_flow:
            before = source.text[source.above(span.lead) : source.line_start(span.lead)]
            before += source.text[span.opened : span.body]
        properties = " ".join(re.sub("#.*", "", source.text[span.start : span.body]).split())
        above = tuple(re.findall("#.*", before)) if span.key is None else ()
        note = source.note_of(span)
        if span.is_pair and rest:
            return cls(f"{{{source.text[span.body : span.end]}}}", note=note)
        return cls("\n".join(lines), span.is_block or span.is_pair, properties, above, note)

    @classmethod
    def of(cls, text: str) -> Self:
        """The value that a whole text holds. Raises InputError."""
        source = Source(f"{text.rstrip()}\n")
        if source.root is None:
            return cls()
        above = re.findall("#.*", source.text[: source.root.start])
        return replace(cls.cut(source, source.root), above=tuple(above))

    @classmethod
    def words(cls, text: str, quote: str = "") -> Self:
        """Text that is to be read as text, even if it looks like a number or a list."""
        return cls(_quoted(text, quote) if quote or _read_plainly(text) != text else text)

    @classmethod
    def typed(cls, text: str, quote: str = "") -> Self:
        """What a user typed for a value: a number, a list or a mapping in brackets, or else text."""
        text = text.strip()
        value = _read_plainly(text) if text else ""
        # YAML would split `[distance($a, $b), 0]` at the wrong comma, and the language reads it as text too.
        is_collection = text[:1] in ("[", "{") and isinstance(value, list | dict) and "(" not in text
        is_constant = isinstance(value, int | float) and re.fullmatch(r"[-+\w.]+", text)
        return cls(text) if (is_collection and "#" not in text) or is_constant else cls.words(text, quote)

    @classmethod
    def key(cls, name: str) -> Self:
        """A key is always read as text, so `true` and `3` need no quotes."""
        return cls(name) if re.fullmatch(r"-?\w[-\w.]*", name) and name not in NULLS else cls.words(name)

    @classmethod
    def entry(cls, key: str, value: "Fragment", step: int = 2, list_step: int = 2) -> Self:
        """A mapping of one key, whose value is indented by one of the steps if it needs lines of its own."""
        text = f"{cls.key(key).text}:{value.after_key(0, step, list_step)}"
        return cls(text, True, above=() if value.block else value.above, note=value.note)

    @classmethod
    def item(cls, value: "Fragment") -> Self:
        """A list of one item."""
        return cls(f"-{value.after_dash(0)}", True, above=value.above, note=value.note)

    @classmethod
    def joined(cls, blocks: Iterable["Fragment"]) -> Self:
        """One list from several, or one mapping."""
        first, *rest = blocks
        text, note = first.text, first.note
        for block in rest:
            text, note = "\n".join((text + note, *block.above, block.text)), block.note
        return cls(text, True, above=first.above, note=note)

    @property
    def is_list(self) -> bool:
        return self.block and re.match(r"-(\s|$)", self.text) is not None

    def after_dash(self, column: int) -> str:
        """What follows a `-` in this column, without the comments round it."""
        if self.block and self.properties:
            return f" {self.properties}\n{' ' * (column + 2)}{self.indented(column + 2)}"
        return self._on_the_line(column + 2)

    def after_key(self, column: int, step: int, list_step: int) -> str:
        """What follows the `:` of a key in this column, without its note."""
        if not self.block:
            return self._on_the_line(column + step)
        inner = column + (list_step if self.is_list else step)
        lines = "".join(f"\n{' ' * inner}{line}" for line in (*self.above, self.indented(inner)))
        return f" {self.properties}".rstrip() + lines

    def indented(self, column: int) -> str:
        """Its text, for a place in this column."""
        return re.sub(r"\n(?=.)", "\n" + " " * column, self.text)

    def _on_the_line(self, column: int) -> str:
        return "".join(f" {part}" for part in (self.properties, self.indented(column)) if part)

    @cached_property
    def parsed(self) -> tuple[Source, Span | None]:
        """It by itself, after stand-ins for the anchors that it refers to."""
        anchors = "".join(
            f"- &{name} _\n" for name in dict.fromkeys(_ALIAS.findall(self.text)) if _is_name(name)
        )
        source = Source(f"{anchors}-{self.after_dash(0)}\n")
        return source, source.root and source.root.parts[-1]

    @property
    def shape(self) -> object:
        span = self.parsed[1]
        return span and span.shape()

    @property
    def has_comments(self) -> bool:
        source, span = self.parsed
        return bool(self.above or self.note or (span and comments_within(source, span)))

    def in_flow(self, as_item: bool = False) -> str:
        """On one line, as it may stand in brackets, with no comments. An item of one key needs no braces."""
        source, span = self.parsed
        return flow_text(source, span, as_item) if span else ""

    def without_anchors(self) -> "Fragment":
        """For a copy. With them, it would take the original's place in every alias that follows."""
        source, span = self.parsed
        assert span
        text = source.text
        for each in reversed([each for each in span.walk() if each.anchor]):
            rest = re.sub(r"&\S+ *", "", text[each.start : each.body], count=1) + text[each.body :]
            text = (text[: each.start].rstrip(" ") if rest.startswith("\n") else text[: each.start]) + rest
        bare = Source(text)
        assert bare.root
        return replace(self.cut(bare, bare.root.parts[-1]), above=self.above, note=self.note)


def flow_text(source: Source, span: Span, as_item: bool = False) -> str:
    """A value on one line, as it may stand in brackets."""
    written = source.text[span.body : span.end]
    properties = re.sub("#.*", "", source.text[span.start : span.body]).split()
    if span.kind == "scalar":
        is_safe = span.in_flow or span.style in ("'", '"') or not re.search(r"[,\[\]{}]|^[?:]|:$", written)
        body = written if is_safe and "\n" not in written else _quoted(span.text)
    elif span.kind == "alias" or (span.flow and not span.is_pair and "\n" not in written):
        body = written
    elif span.kind == "list":
        body = f"[{', '.join(flow_text(source, part, True) or 'null' for part in span.parts)}]"
    else:
        pairs = [
            f"{flow_text(source, part.key)}: {flow_text(source, part)}" for part in span.parts if part.key
        ]
        is_bare = as_item and len(pairs) == 1 and not properties and not span.parts[0].is_null
        body = pairs[0] if is_bare else f"{{{', '.join(pairs)}}}"
    return " ".join(filter(None, (*properties, body)))


def shown(source: Source, span: Span) -> str:
    """A value as a form shows it, which is how `Fragment.typed` takes it."""
    span = span.meant
    if span.kind == "scalar":
        return "" if span.is_null else span.text.strip()
    return flow_text(source, span).removeprefix(f"&{span.anchor} ")


def comments_within(source: Source, span: Span) -> Sequence[str]:
    """Those between its first character and its last."""
    found, offset = [], span.body
    for each in span.walk():
        if each.kind == "scalar":
            found += re.findall("#.*", source.text[offset : each.body])
            offset = max(offset, each.end)
    return found + re.findall("#.*", source.text[offset : span.end])


def own_quote(span: Span | None) -> str:
    """The quote that a value's author chose to use, though it needed none."""
    chose = span and span.style in ("'", '"') and span.text and not re.search(r"[,\[\]{}]", span.text)
    return span.style if span and chose and _read_plainly(span.text) == span.text else ""


def _is_name(anchor: str) -> bool:
    return re.fullmatch(r"[\w-]+", anchor, re.ASCII) is not None


def _read_plainly(text: str) -> object:
    """What the mission's reader makes of this text with no quotes round it; None if it refuses it."""
    if re.fullmatch(r"[a-z_]+( [a-z_]+)*", text) and text not in ("null", "true", "false"):
        return text
    try:
        return None if _UNPRINTABLE.search(text) or text == "<<" else parse_yaml(f"_: {text}").value["_"]
    except InputError:
        return None


def _quoted(text: str, quote: str = "") -> str:
    needs_escapes = _UNPRINTABLE.search(text)
    if not needs_escapes and (quote == "'" or (not quote and "'" not in text and re.search(r'["\\]', text))):
        return "'" + text.replace("'", "''") + "'"
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(text, ensure_ascii=False))
