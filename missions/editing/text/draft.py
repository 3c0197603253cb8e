"""A YAML text that is being changed, a splice at a time.

Libraries that load and dump YAML lay some of it out afresh. Here only the characters that must change do,
and after each splice the text is parsed again, to make sure that it holds what was meant and no more.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property
from typing import Any

from feelway.formats.errors import InputError
from feelway.missions.editing.text.fragments import Fragment, comments_within, flow_text
from feelway.missions.editing.text.spans import Route, Span, source_of

#: What would make a line in brackets longer than this gets lines of its own.
WIDTH = 110


@dataclass(eq=False)
class Pin:
    """Follows a value as the text changes round it. Its route is None once the value is gone."""

    route: Route | None


class Draft:
    """Each method raises InputError if it cannot do its change safely."""

    def __init__(self, text: str) -> None:
        self._ends_open = bool(text) and not text.endswith("\n")
        self.source = source_of(text + "\n" * self._ends_open)
        self._pins: list[Pin] = []

    @property
    def text(self) -> str:
        return self.source.text.removesuffix("\n") if self._ends_open else self.source.text

    def find(self, route: Route) -> Span | None:
        return self.source.find(route)

    def at(self, route: Route | None) -> Span:
        span = None if route is None else self.find(route)
        if span is None:
            raise InputError("that is no longer in the file")
        return span

    def pin(self, route: Route) -> Pin:
        self._pins.append(pin := Pin(route))
        return pin

    def cut(self, route: Route) -> Fragment:
        return Fragment.cut(self.source, self.at(route))

    def entry(self, key: str, value: Fragment) -> Fragment:
        """A mapping of one key, indented as this file is."""
        return Fragment.entry(key, value, *self._steps)

    def put(self, route: Route, value: Fragment, before: tuple[str, ...] = ()) -> None:
        """Give a key or an item this value, and make the mappings and lists that lead to it.

        A new key goes before the first of the keys `before` that there is, or else last.
        """
        span = self.find(route)
        outer = self.find(route[:-1])
        if span and outer and span.parent is outer.meant:
            self._revise(span, value)
        elif not route:
            self.replace(route, value)
        elif outer is None or outer.meant.is_null:
            step = route[-1]
            self.put(
                route[:-1], self.entry(step, value) if isinstance(step, str) else Fragment.item(value), before
            )
        else:
            later = (at for at, part in enumerate(outer.meant.parts) if part.route[-1] in before)
            key = route[-1] if isinstance(route[-1], str) else None
            self.insert(route[:-1], next(later, len(outer.meant.parts)), value, key)

    def replace(
        self, route: Route, value: Fragment, *, moved: bool = False, without: tuple[str, ...] = ()
    ) -> None:
        """Put another value in a value's place.

        Its anchor and its note stay, unless it has `moved`. So do the comments before it, bar `without`.
        """
        if self.source.root is None:
            lines = "".join(f"{line}\n" for line in (*value.above, value.text + value.note))
            self._splice(len(self.source.text), len(self.source.text), lines, (), lambda _: value.shape)
            return
        span = self.at(route)
        route = span.route
        if span.anchor and not moved and not value.properties:
            value = replace(value, properties=f"&{span.anchor}")
        if span.in_flow and (
            not self._fits(span.lead, span.end, value) or (moved and self.source.note_of(span))
        ):
            self._unfold(route[:-1])
            span = self.at(route)
        if span.in_flow:
            text = value.in_flow(as_item=span.key is None) or ("" if span.key else "null")
            colon = ":" * (span.key is not None and span.opened == span.key.end)
            start, end = span.opened if span.start == span.end else span.start, span.end
            text = f"{colon} {text}" if span.start == span.end else text
        else:
            start, end, text = self._in_block(span, value, moved, without)
        self._splice(start, end, text, route, lambda _: value.shape)
        self._move_pins(route, lambda rest: None if rest else ())

    def insert(self, route: Route, index: int, value: Fragment, key: str | None = None) -> None:
        """Add an item to a list, or with a `key` an entry to a mapping, to stand at this index."""
        outer = self.at(route).meant
        route = outer.route
        if outer.kind != ("list" if key is None else "map") or key in [
            part.route[-1] for part in outer.parts
        ]:
            raise InputError(f"there is no place for {'an item' if key is None else repr(key)} there")
        whole = Fragment.item(value) if key is None else self.entry(key, value)
        if outer.flow and not self._fits(outer.end, outer.end, value if key is None else whole):
            if not outer.parts:
                self.replace(route, whole)
                return
            self._unfold(route)
            outer = self.at(route)
        if outer.flow:
            text = whole.in_flow()[1:-1]
            start, end, text = self._among_flow(outer, index, text)
        else:
            start, text = self._among_block(outer, index, whole)
            end = start

        def added(shape: Any) -> Any:
            return (
                [*shape[:index], value.shape, *shape[index:]] if key is None else {**shape, key: value.shape}
            )

        self._splice(start, end, text, route, added)
        if key is None:
            self._move_pins(route, lambda rest: _shifted(rest, index, 1))

    def remove(self, route: Route, *, moved: bool = False) -> None:
        """Take an item or an entry out. The comments above it stay, unless it has `moved` with them."""
        span = self.at(route)
        outer, step = span.parent, span.route[-1]
        if outer is not self.at(route[:-1]).meant or outer is None:
            line = self.source.line(span.lead)
            raise InputError(f"'{step}' is merged in from line {line}. Remove it there")
        if not moved:
            self._refuse_if_repeated(span)
        if len(outer.parts) == 1 and outer.parent and (outer.is_block or outer.is_pair):
            above = Fragment.cut(self.source, span).above if moved else ()
            self.replace(outer.route, Fragment(), without=above)
            return

        def removed(shape: Any) -> Any:
            del shape[step]
            return shape if shape or outer.flow else None

        start, end, text = self._without_flow(span) if outer.flow else self._without_block(span, moved)
        self._splice(start, end, text, outer.route, removed)
        self._move_pins(span.route, lambda _: None)
        if isinstance(step, int):
            self._move_pins(outer.route, lambda rest: _shifted(rest, step, -1))

    def clear(self, route: Route, *, moved: bool = False) -> None:
        """Leave a key or a dash with no value."""
        if not moved:
            self._refuse_if_repeated(self.at(route))
        self.replace(route, Fragment(), moved=True)

    def rename(self, route: Route, name: str) -> None:
        """Change a value's key."""
        span = self.at(route)
        if span.key is None or span.parent is None or (name != span.key.text and name in span.parent.entries):
            raise InputError(f"there is a '{name}' already. Choose another name")
        old = span.key.text

        def renamed(shape: Any) -> Any:
            return {name if key == old else key: part for key, part in shape.items()}

        written = Fragment.key(name)
        text = written.in_flow() if span.in_flow else written.text
        self._splice(span.key.body, span.key.end, text, span.parent.route, renamed)
        self._move_pins(span.parent.route, lambda rest: (name, *rest[1:]) if rest[:1] == (old,) else rest)

    def nest(self, route: Route, step: str | int, *, inline: bool = False) -> None:
        """Put a value under a key, or into a list, where it stands. `inline` prefers brackets."""
        span = self.at(route)
        value = replace(self.cut(route), above=())
        if inline and not span.is_block and "\n" not in value.text:
            value = replace(value, note="")
            whole = self.entry(step, value) if isinstance(step, str) else Fragment.item(value)
            self.enclose(route, replace(Fragment(whole.in_flow()), note=self.cut(route).note), (step,))
        else:
            self.enclose(
                route, self.entry(step, value) if isinstance(step, str) else Fragment.item(value), (step,)
            )

    def enclose(self, route: Route, value: Fragment, inner: Route, *, moved: bool = True) -> None:
        """Replace a value with one that holds it, comments and anchor and all, at the route `inner`."""
        route = self.at(route).route
        within = self.pins_within(route)
        self.replace(route, value, moved=moved)
        for pin, rest in within:
            pin.route = (*route, *inner, *rest)

    def pins_within(self, route: Route) -> list[tuple[Pin, Route]]:
        """The pins at a value and inside it, each with its route from there."""
        held = ((pin, pin.route) for pin in self._pins if pin.route is not None)
        return [(pin, own[len(route) :]) for pin, own in held if own[: len(route)] == route]

    def _revise(self, span: Span, value: Fragment) -> None:
        """Of a list or a mapping that is replaced by another, only the parts that differ are."""
        route, (source, new) = span.route, value.parsed
        is_alike = new and new.parts and span.parts and new.kind == span.kind
        if new is None or not is_alike or any(part.route[-1] == "<<" for part in (*span.parts, *new.parts)):
            self.replace(route, value)
            return
        if span.kind == "map":
            for key, part in new.entries.items():
                if key not in span.entries or span.entries[key].shape() != part.shape():
                    self.put((*route, key), Fragment.cut(source, part))
            for key in span.entries.keys() - new.entries.keys():
                self.remove((*route, key))
            return
        old_shapes, shapes = ([repr(part.shape()) for part in each.parts] for each in (span, new))
        for tag, start, end, first, last in reversed(SequenceMatcher(None, old_shapes, shapes).get_opcodes()):
            parts = [Fragment.cut(source, part) for part in new.parts[first:last]] if tag != "equal" else []
            for index, item in enumerate(parts, start):
                if index < end:
                    self.put((*route, index), item)
                else:
                    self.insert(route, index, item)
            for index in reversed(range(start + last - first, end)):
                self.remove((*route, index))

    @cached_property
    def _steps(self) -> tuple[int, int]:
        """How far this file indents a mapping under a key, and how far a list."""
        found: dict[str, int] = {}
        for span in self.source.root.walk() if self.source.root else ():
            if span.key and span.is_block:
                found.setdefault(span.kind, self.source.column(span.body) - self.source.column(span.lead))
        step = found.get("map") or found.get("list") or 2
        return step, found.get("list", step)

    def _in_block(
        self, span: Span, value: Fragment, moved: bool, without: tuple[str, ...]
    ) -> tuple[int, int, str]:
        source = self.source
        column, end = source.column(span.lead), source.line_end(span.end)
        note = source.comment_after(span.end)
        if span.parent is None:
            return span.start, end, "\n".join((*value.above, value.indented(column) + (value.note or note)))
        if (
            not (span.is_block or value.block or value.note or moved or "\n" in value.text)
            and span.end > span.start
        ):
            written = value.after_dash(column).lstrip()
            return span.start if written else span.opened, span.end, written
        # The comments between the key or the dash and the value are about the place, and stay there.
        between = source.text[span.opened : span.body]
        kept = [each for each in re.findall(r"[^\S\n]*#.*", between) if each.strip() not in without]
        if not span.is_block and not moved:
            kept += [note] if note else []
        if span.key is None:
            start = span.lead if source.starts_line(span.lead) else source.line_start(span.lead)
            comments = [comment.strip() for comment in (*kept, *value.above)]
            if kept == [note] and not value.note and "\n" not in value.text:
                value, comments = replace(value, note=note), list(value.above)
            above = "".join(f"{comment}\n{' ' * source.column(start)}" for comment in comments)
            return (
                start,
                end,
                above + source.text[start : span.opened] + value.after_dash(column) + value.note,
            )
        on_key_line = kept[:1] if "\n" not in between.partition("#")[0] else []
        below = tuple(comment.strip() for comment in kept[len(on_key_line) :])
        value = replace(value, above=(*below, *value.above))
        first, newline, rest = value.after_key(column, *self._steps).partition("\n")
        if value.block:
            return span.opened, end, first + "".join(on_key_line) + newline + rest + value.note
        text = first + newline + rest + "".join(on_key_line) + value.note
        if not value.above or not source.starts_line(span.lead):
            return span.opened, end, text + "".join(f"\n{' ' * column}{line}" for line in value.above)
        above = "".join(f"{line}\n{' ' * column}" for line in value.above)
        return span.lead, end, above + source.text[span.lead : span.opened] + text

    def _among_block(self, outer: Span, index: int, whole: Fragment) -> tuple[int, str]:
        source = self.source
        margin = " " * source.column(outer.body)
        text = f"\n{margin}".join((*whole.above, whole.indented(len(margin)) + whole.note))
        if index:
            return source.line_end(outer.parts[index - 1].end), f"\n{margin}{text}"
        # A comment above a list's first item is about that item. One above a file's first key is not.
        if outer.kind == "list" and source.starts_line(outer.body):
            return source.above(outer.body), f"{margin}{text}\n"
        return outer.body, f"{text}\n{margin}"

    def _among_flow(self, outer: Span, index: int, text: str) -> tuple[int, int, str]:
        source, parts = self.source, outer.parts
        if outer.is_pair:
            own = source.text[outer.body : outer.end]
            return outer.body, outer.end, f"{{{own}, {text}}}" if index else f"{{{text}, {own}}}"
        if not parts:
            return outer.body + 1, outer.body + 1, text
        beside = parts[min(index, len(parts) - 1)]
        own_line = source.starts_line(beside.lead)
        space = f"\n{' ' * source.column(beside.lead)}" if own_line else " "
        if index < len(parts):
            return beside.lead, beside.lead, f"{text},{space}"
        rest = source.text[beside.end : source.line_end(beside.end)]
        if own_line and source.line_end(beside.end) < outer.end:
            had_comma = rest.lstrip().startswith(",")
            text = f"{rest}{space}{text}," if had_comma else f",{rest}{space}{text}"
            return beside.end, beside.end + len(rest), text
        return beside.end, beside.end, f"{' ' * source.text.startswith(':', beside.end - 1)},{space}{text}"

    def _without_block(self, span: Span, moved: bool) -> tuple[int, int, str]:
        source = self.source
        end = source.line_end(span.end) + 1
        margin = " " * source.column(span.lead)
        kept = re.findall("#.*", source.text[span.opened : span.body]) if moved and span.key else []
        if source.starts_line(span.lead):
            start = source.above(span.lead) if moved and not span.key else source.line_start(span.lead)
            return start, end, "".join(f"{margin}{comment}\n" for comment in kept)
        following = len(source.text) - len(source.text[end:].lstrip())
        return span.lead, following, "".join(f"{comment}\n{margin}" for comment in kept)

    def _without_flow(self, span: Span) -> tuple[int, int, str]:
        source = self.source
        assert span.parent
        parts = span.parent.parts
        index, comma = parts.index(span), source.skip(span.end)
        if source.text[comma] == ",":
            start, end = span.lead, comma + 1
            end += len(source.text[end:]) - len(source.text[end:].lstrip(" "))
        else:
            before = parts[index - 1].end if index else span.lead
            has_comments = "#" in source.text[before : span.lead] or source.note_of(span)
            start, end = span.lead if has_comments else before, span.end
        if start == span.lead and source.starts_line(start) and source.skip(end) > source.line_end(end):
            return source.line_start(start), source.line_end(end) + 1, ""
        return start, end, ""

    def _fits(self, start: int, end: int, value: Fragment) -> bool:
        """Whether a value may go in brackets, in the place of the text from `start` to `end`."""
        if value.has_comments:
            return False
        others = self.source.column(start) + self.source.line_end(end) - end
        return "\n" not in value.text or others + len(value.in_flow()) <= WIDTH

    def _unfold(self, route: Route) -> None:
        """Lay out by indentation the list or mapping at this route, and those in brackets round it."""
        for length in range(len(route) + 1):
            span = self.at(route[:length])
            if span.flow:
                self.enclose(span.route, self._unfolded(span), (), moved=False)

    def _unfolded(self, span: Span) -> Fragment:
        source, blocks = self.source, []
        # A comment after the bracket is about the whole, and stays on the line of its key.
        heading = source.comment_after(span.body + 1) if span.parent else ""
        offset = span.body + 1 + len(heading)
        for part, following in zip(span.parts, [*span.parts[1:], None], strict=True):
            above = tuple(re.findall("#.*", source.text[offset : part.lead]))
            offset = min(source.line_end(part.end), following.lead if following else span.end)
            note = "".join(f"  {comment}" for comment in re.findall("#.*", source.text[part.end : offset]))
            value = Fragment.cut(source, part)
            if "\n" in value.text and not comments_within(source, part):
                value = Fragment(flow_text(source, part))
            value = replace(value, note="")
            block = self.entry(part.key.text, value) if part.key else Fragment.item(value)
            blocks.append(replace(block, above=above, note=note))
        properties = f"{Fragment.cut(source, span).properties}{heading.removeprefix(' ')}"
        whole = replace(Fragment.joined(blocks), properties=properties.replace("#", " #", bool(span.anchor)))
        last = "".join(f"\n{comment}" for comment in re.findall("#.*", source.text[offset : span.end]))
        return replace(whole, text=whole.text + whole.note + last, note="") if last else whole

    def _refuse_if_repeated(self, span: Span) -> None:
        anchored = {each for each in span.walk() if each.anchor}
        for each in self.source.root.walk() if anchored and self.source.root else ():
            if each.target in anchored and not span.start <= each.start < span.end:
                line = self.source.line(each.start)
                raise InputError(f"line {line} repeats this as *{each.text}. Remove that first")

    def _splice(self, start: int, end: int, text: str, route: Route, change: Callable[[Any], Any]) -> None:
        """Replace these characters, if that changes the value at `route` as `change` does, and no other."""
        old = self.source
        holder = [old.root and old.root.shape()]
        steps: list[Any] = [0, *route]
        outer: Any = holder
        for step in steps[:-1]:
            outer = outer[step]
        outer[steps[-1]] = change(outer[steps[-1]])
        try:
            new = source_of(old.text[:start] + text + old.text[end:])
        except InputError as error:
            if alias := re.search(r"\*[\w-]+", str(error)):
                raise InputError(
                    f"that would leave {alias[0]} with no anchor before it. Remove it first"
                ) from None
            new = None
        if new is None or (new.root and new.root.shape()) != holder[0]:
            raise InputError(
                f"line {old.line(start)} is laid out in a way that cannot be changed from here. Edit its text"
            )
        self.source = new

    def _move_pins(self, route: Route, move: Callable[[Route], Route | None]) -> None:
        for pin, rest in self.pins_within(route):
            moved = move(rest)
            pin.route = None if moved is None else (*route, *moved)


def _shifted(rest: Route, index: int, by: int) -> Route:
    return (rest[0] + by, *rest[1:]) if rest and isinstance(rest[0], int) and rest[0] >= index else rest
