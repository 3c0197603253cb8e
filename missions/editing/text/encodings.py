"""From a file's bytes to text whose lines end in "\\n", and back to the same bytes."""

import codecs
import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Self

from feelway.formats.errors import InputError
from feelway.formats.reading import decode

_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_LINE_END = re.compile(r"\r\n|\r|\n")
# A comment may hold bytes that mean nothing in the file's encoding. libyaml refuses the surrogates that
# Python keeps those in, so the last code points of a private plane stand for them.
_TO_PRIVATE = {0xDC80 + byte: 0x10FF00 + byte for byte in range(128)}
_FROM_PRIVATE = {private: surrogate for surrogate, private in _TO_PRIVATE.items()}


@dataclass(frozen=True)
class Encoded:
    """A file's text, and how it was stored.

    Attributes:
        marks: The byte-order marks that it begins with.
        endings: That of each line.
    """

    name: str
    text: str = ""
    encoding: str = "utf-8"
    marks: str = ""
    endings: tuple[str, ...] = ()

    @classmethod
    def of(cls, content: bytes, name: str) -> Self:
        """Raises InputError for what a mission's reader would not take as text."""
        encoding = _encoding_of(content, decode(content, name))
        stored = content.decode(encoding, "surrogateescape").translate(_TO_PRIVATE)
        text = stored.lstrip("\ufeff")
        marks = stored[: len(stored) - len(text)]
        return cls(name, _LINE_END.sub("\n", text), encoding, marks, tuple(_LINE_END.findall(text)))

    def store(self, text: str) -> bytes:
        """Another text, stored in the same way. Raises InputError if the encoding cannot hold it."""
        stored = self.marks + self._with_endings(text)
        try:
            content = stored.translate(_FROM_PRIVATE).encode(self.encoding, "surrogateescape")
            if self.of(content, self.name).text == text or self.encoding == "utf-8":
                return content
            fault = "would be misread with this text in it"
        except UnicodeEncodeError as error:
            fault = f"cannot hold {stored[error.start]!r}"
        raise InputError(f"{self.name} is in {self.encoding}, which {fault}. Save the file as UTF-8")

    def _with_endings(self, text: str) -> str:
        usual = max(sorted(set(self.endings)), key=self.endings.count, default="\n")
        if len(set(self.endings)) < 2:
            return text.replace("\n", usual)
        *lines, last = text.split("\n")
        endings = [usual] * len(lines)
        for _, old, old_end, new, new_end in SequenceMatcher(
            None, self.text.split("\n")[:-1], lines
        ).get_opcodes():
            count = min(old_end - old, new_end - new)
            endings[new : new + count] = self.endings[old : old + count]
        return "".join(line + ending for line, ending in zip(lines, endings, strict=True)) + last


def _encoding_of(content: bytes, as_read: str) -> str:
    for encoding in _MARKED:
        if content.startswith(codecs.encode("\ufeff", encoding)):
            return encoding
    if content[:2].count(0) == 1 and len(content) >= 2:
        return "utf-16-le" if content[0] else "utf-16-be"
    return "utf-8" if content.decode("utf-8", "replace") == as_read else "cp1252"
