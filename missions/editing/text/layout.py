"""Where a splice begins and ends, and its text there, so that the indentation and the comments stay right."""

import re
from dataclasses import replace

from feelway.missions.editing.text.fragments import Fragment
from feelway.missions.editing.text.spans import Source, Span

#: What would make a line in brackets longer than this gets lines of its own.
WIDTH = 110


def in_block(
    source: Source, span: Span, value: Fragment, moved: bool, without: tuple[str, ...], steps: tuple[int, int]
) -> tuple[int, int, str]:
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
    first, newline, rest = value.after_key(column, *steps).partition("\n")
    if value.block:
        return span.opened, end, first + "".join(on_key_line) + newline + rest + value.note
    text = first + newline + rest + "".join(on_key_line) + value.note
    if not value.above or not source.starts_line(span.lead):
        return span.opened, end, text + "".join(f"\n{' ' * column}{line}" for line in value.above)
    above = "".join(f"{line}\n{' ' * column}" for line in value.above)
    return span.lead, end, above + source.text[span.lead : span.opened] + text


def among_block(source: Source, outer: Span, index: int, whole: Fragment) -> tuple[int, str]:
    margin = " " * source.column(outer.body)
    text = f"\n{margin}".join((*whole.above, whole.indented(len(margin)) + whole.note))
    if index:
        return source.line_end(outer.parts[index - 1].end), f"\n{margin}{text}"
    # A comment above a list's first item is about that item. One above a file's first key is not.
    if outer.kind == "list" and source.starts_line(outer.body):
        return source.above(outer.body), f"{margin}{text}\n"
    return outer.body, f"{text}\n{margin}"


def among_flow(source: Source, outer: Span, index: int, text: str) -> tuple[int, int, str]:
    parts = outer.parts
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


def without_block(source: Source, span: Span, moved: bool) -> tuple[int, int, str]:
    end = source.line_end(span.end) + 1
    margin = " " * source.column(span.lead)
    kept = re.findall("#.*", source.text[span.opened : span.body]) if moved and span.key else []
    if source.starts_line(span.lead):
        start = source.above(span.lead) if moved and not span.key else source.line_start(span.lead)
        return start, end, "".join(f"{margin}{comment}\n" for comment in kept)
    following = len(source.text) - len(source.text[end:].lstrip())
    return span.lead, following, "".join(f"{comment}\n{margin}" for comment in kept)


def without_flow(source: Source, span: Span) -> tuple[int, int, str]:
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


def fits(source: Source, start: int, end: int, value: Fragment) -> bool:
    """Whether a value may go in brackets, in the place of the text from `start` to `end`."""
    if value.has_comments:
        return False
    others = source.column(start) + source.line_end(end) - end
    return "\n" not in value.text or others + len(value.in_flow()) <= WIDTH
