"""XML as BehaviorTree.CPP reads it, with the place of every element and attribute.

Its parser, TinyXML-2, accepts a bare `&` or `<` in an attribute, and real trees have them. Python's parsers
refuse those, and do not say where an attribute stands. No entity is ever expanded but XML's own.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field

from feelway.formats.errors import InputError, Location

#: Elements within elements, and elements and attributes in one file.
MAX_NESTING, MAX_PARTS = 110, 200_000
NAME_PATTERN = r"[A-Za-z_:\x80-\U0010ffff][\w:.\-\x80-\U0010ffff]*+"

_OPENING = re.compile(rf"<\s*+({NAME_PATTERN})")
_CLOSES = re.compile(r"<\s*+/")
_CLOSING = re.compile(rf"<\s*+/\s*+({NAME_PATTERN})[^<>]*+>")
_ATTRIBUTE = re.compile(rf"""\s*+({NAME_PATTERN})\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_SPACES = re.compile(r"[ \t]{0,200}")
_TAG_END = re.compile(r"\s*+(/?)>")
_REFERENCE = re.compile(r"&(?:(lt|gt|amp|quot|apos)|#(\d{1,7})|#x([0-9a-fA-F]{1,6}));")
_ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
_ESCAPED = {**{char: f"&{name};" for name, char in _ENTITIES.items() if char != "'"}, "\n": "&#10;"}
#: What is passed over, by how it starts and ends.
_SPANS = (("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">"))


@dataclass(eq=False)
class Element:
    """One element.

    Attributes:
        places: Where each attribute stands.
        comments: Those just before it, and one that follows either of its tags on the same line.
        last_comments: Those inside it, after its last child.
        text_line: The line on which its text starts.
    """

    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    location: Location | None = None
    places: dict[str, Location] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    last_comments: list[str] = field(default_factory=list)
    text: str = ""
    text_line: int = 1

    def place(self, attribute: str) -> Location | None:
        return self.places.get(attribute, self.location)

    def walk(self) -> Iterator["Element"]:
        """It and all within it, in the order of the file."""
        stack = [self]
        while stack:
            yield (element := stack.pop())
            stack.extend(reversed(element.children))


def parse_xml(text: str, name: str) -> Element:
    """The first element of a file that messages call `name`. Raises InputError."""
    return _Parser(text, name).document()


class _Parser:
    def __init__(self, text: str, name: str) -> None:
        self._text = re.sub("\r\n?", "\n", text)
        self._name = name
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", self._text))]
        self._parts = 0
        self._open = [Element("")]
        self._last_tag = self._open[0], 0

    def document(self) -> Element:
        text, position = self._text, 0
        while (start := text.find("<", position)) >= 0:
            self._add_text(_unescaped(text[position:start]))
            if text.startswith(("<!", "<?"), start):
                position = self._pass_over(start)
            elif not _CLOSES.match(text, start):
                position = self._begin(start)
            elif len(self._open) == 1 and self._open[0].children:
                break  # TinyXML-2 reads no further than a closing tag that is left over.
            else:
                position = self._close(start)
        top, *unclosed = self._open
        if unclosed:
            last = unclosed[-1]
            raise InputError(f"<{last.tag[:60]}> is never closed. Is the file cut short?", last.location)
        if not top.children:
            raise InputError("this holds no element. A tree's XML starts with <root>", Location(self._name))
        top.children[0].last_comments += top.last_comments
        return top.children[0]

    def _at(self, position: int) -> Location:
        line = bisect_right(self._line_starts, position)
        return Location(self._name, line, position - self._line_starts[line - 1] + 1)

    def _count(self, position: int) -> None:
        self._parts += 1
        if self._parts > MAX_PARTS:
            message = f"this is past the limit of {MAX_PARTS:,} elements, attributes and comments"
            raise InputError(message, self._at(position))

    def _add_text(self, text: str) -> None:
        if not self._open[-1].children and len(self._open[-1].text) < 100_000:
            self._open[-1].text += text

    def _pass_over(self, start: int) -> int:
        opening, closing = next(span for span in _SPANS if self._text.startswith(span[0], start))
        self._count(start)
        if (end := self._text.find(closing, start + len(opening))) < 0:
            message = f"this '{opening}' is never closed by '{closing}'. Is the file cut short?"
            raise InputError(message, self._at(start))
        inside = self._text[start + len(opening) : end]
        if opening == "<!--":
            element, tag_end = self._last_tag
            trails = len(self._open) > 1 and _SPACES.fullmatch(self._text, tag_end, start)
            (element.comments if trails else self._open[-1].last_comments).append(inside)
        elif opening == "<![CDATA[":
            self._add_text(inside)
        elif opening == "<!" and re.search(r"^ENTITY|<!ENTITY", inside):
            message = (
                "entities of your own are not expanded, here or by BehaviorTree.CPP. Write their text out"
            )
            raise InputError(message, self._at(start))
        return end + len(closing)

    def _begin(self, start: int) -> int:
        if not (opening := _OPENING.match(self._text, start)):
            raise InputError("a name must follow this '<'. In text, write &lt;", self._at(start))
        parent = self._open[-1]
        element = Element(opening[1], location=self._at(start), comments=parent.last_comments)
        parent.last_comments = []
        parent.children.append(element)
        self._count(start)
        position = opening.end()
        while attribute := _ATTRIBUTE.match(self._text, position):
            name, position = attribute[1], attribute.end()
            self._count(position)
            place = self._at(attribute.start(1))
            if name in element.attributes:
                raise InputError(f"duplicate attribute '{name[:60]}'. Keep one", place)
            element.attributes[name], element.places[name] = (
                _unescaped(attribute[2] or attribute[3] or ""),
                place,
            )
        if not (end := _TAG_END.match(self._text, position)):
            raise self._unfinished(element, position)
        if not end[1]:
            if len(self._open) > MAX_NESTING:
                message = f"elements are nested past the limit of {MAX_NESTING} deep. Flatten the tree"
                raise InputError(message, element.location)
            element.text_line = self._at(end.end()).line
            self._open.append(element)
        self._last_tag = element, end.end()
        return end.end()

    def _unfinished(self, element: Element, position: int) -> InputError:
        rest = self._text[position:].lstrip()
        if ">" not in rest:
            return InputError(f"<{element.tag[:60]} has no '>'. Is the file cut short?", element.location)
        advice = 'Write an attribute as name="value", in straight quotes, and end the tag with > or />'
        found = rest[:20].split()[0]
        return InputError(
            f"unexpected '{found}' in <{element.tag[:60]}>. {advice}", self._at(len(self._text) - len(rest))
        )

    def _close(self, start: int) -> int:
        if not (closing := _CLOSING.match(self._text, start)):
            raise InputError("this closing tag is unfinished. Write it as </Name>", self._at(start))
        last = self._open[-1]
        if closing[1] != last.tag:
            opened = f"<{last.tag[:60]}> of line {last.location.line} is" if last.location else "nothing is"
            advice = "Close that first, or end it with />" if last.location else "Remove this"
            raise InputError(
                f"</{closing[1][:60]}> comes where {opened} still open. {advice}", self._at(start)
            )
        self._last_tag = self._open.pop(), closing.end()
        return closing.end()


def _unescaped(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        if found[1]:
            return _ENTITIES[found[1]]
        code = int(found[2]) if found[2] else int(found[3], 16)
        return chr(code) if 0 < code < 0xD800 or 0xE000 <= code <= 0x10FFFF else found[0]

    return _REFERENCE.sub(character, text) if "&" in text else text


def xml_text(root: Element) -> str:
    """A well-formed file."""
    return "\n".join(('<?xml version="1.0" encoding="UTF-8"?>', *_lines(root, ""), ""))


def _lines(element: Element, indent: str) -> Iterator[str]:
    yield from (_comment(text, indent) for text in element.comments)
    written = (f' {name}="{_escaped(value)}"' for name, value in element.attributes.items())
    opening = f"{indent}<{element.tag}{''.join(written)}"
    if element.children or element.last_comments:
        yield f"{opening}>"
        for child in element.children:
            yield from _lines(child, f"{indent}  ")
        yield from (_comment(text, f"{indent}  ") for text in element.last_comments)
        yield f"{indent}</{element.tag}>"
    elif element.text:
        yield f"{opening}>{_escaped(element.text, in_attribute=False)}</{element.tag}>"
    else:
        yield f"{opening}/>"


def _escaped(text: str, in_attribute: bool = True) -> str:
    special = r'[<>&"\x00-\x1f]' if in_attribute else r"[<>&\x00-\x08\x0b-\x1f]"
    return re.sub(special, lambda found: _ESCAPED.get(found[0]) or f"&#{ord(found[0])};", text)


def _comment(text: str, indent: str) -> str:
    first, *rest = re.sub(r"-(?=-)", "- ", re.sub(r"[\x00-\x08\x0b-\x1f]", " ", text.strip())).split("\n")
    return "\n".join((f"{indent}<!-- {first}", *(f"{indent}     {line}".rstrip() for line in rest))) + " -->"
