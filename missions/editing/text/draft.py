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
from feelway.missions.editing.text import layout
from feelway.missions.editing.text.fragments import Fragment, comments_within, flow_text
from feelway.missions.editing.text.spans import Route, Span, source_of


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
            not layout.fits(self.source, span.lead, span.end, value) or (moved and self.source.note_of(span))
        ):
            self._unfold(route[:-1])
            span = self.at(route)
        if span.in_flow:
            text = value.in_flow(as_item=span.key is None) or ("" if span.key else "null")
            colon = ":" * (span.key is not None and span.opened == span.key.end)
            start, end = span.opened if span.start == span.end else span.start, span.end
            text = f"{colon} {text}" if span.start == span.end else text
        else:
            start, end, text = layout.in_block(self.source, span, value, moved, without, self._steps)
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
        if outer.flow and not layout.fits(self.source, outer.end, outer.end, value if key is None else whole):
            if not outer.parts:
                self.replace(route, whole)
                return
            self._unfold(route)
            outer = self.at(route)
        if outer.flow:
            text = whole.in_flow()[1:-1]
            start, end, text = layout.among_flow(self.source, outer, index, text)
        else:
            start, text = layout.among_block(self.source, outer, index, whole)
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

        start, end, text = (
            layout.without_flow(self.source, span)
            if outer.flow
            else layout.without_block(self.source, span, moved)
        )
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
