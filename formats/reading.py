"""Reading a file safely, whichever editor saved it."""

import codecs
import contextlib
import os
import re
import stat
from pathlib import Path

from feelway.formats.errors import InputError, Location

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A byte that Windows-1252 lacks; three letters beyond ASCII in a row; or an accent or sign in UTF-8.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{3}|[\xc2\xc3][\xa1-\xbf]")


def read_bytes(path: str | Path, limit: int, named_at: Location | None = None) -> bytes:
    """The content of an ordinary file of at most `limit` bytes. `named_at` is where the path was written."""
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"'{path}' is a folder. Name a file in it", named_at)
        if not stat.S_ISREG(status.st_mode):
            # Opening a pipe can wait for ever, and a device may never end.
            raise InputError(f"'{path}' is a pipe or a device. Save its content in a file", named_at)
        if status.st_size <= limit:
            with open(path, "rb") as file:
                content = file.read(limit + 1)
            if len(content) <= limit:
                return content
    except FileNotFoundError:
        raise InputError(f"there is no file '{path}'", named_at) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read '{str(path)[:300]}': {reason}", named_at) from None
    raise InputError(
        f"'{path}' is larger than the limit of {limit / 2**20:g} MB", named_at or Location(str(path))
    )


def decode(content: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else from Windows-1252."""
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if encoding is None and len(content) >= 2 and content[:2].count(0) == 1:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    content = content.removeprefix(codecs.BOM_UTF8)
    with contextlib.suppress(UnicodeDecodeError):
        return content.decode(encoding or "utf-8").lstrip("\ufeff")
    if encoding or re.search(rb"[\x00-\x08\x1a]", content):
        raise InputError("this is not a text file, or it is damaged. Save it as UTF-8", Location(name))
    return _decode_legacy(content, name)


def _decode_legacy(content: bytes, name: str) -> str:
    """A comment may be in any code page. The rest must be UTF-8, or look like Windows-1252."""
    lines = [re.split(rb"(?:^|\s)#", line, maxsplit=1)[0] for line in content.splitlines()]
    number = next((number for number, line in enumerate(lines, 1) if not _is_utf8(line)), None)
    if number is None:
        return content.decode("cp1252" if all(map(bytes.isascii, lines)) else "utf-8", "replace")
    if any(_NOT_WESTERN.search(line) or (_is_utf8(line) and not line.isascii()) for line in lines):
        raise InputError(
            "this line is not UTF-8, and its encoding cannot be told. Save the file as UTF-8",
            Location(name, number),
        )
    return content.decode("cp1252", "replace")


def _is_utf8(line: bytes) -> bool:
    return line.decode("utf-8", "ignore").encode() == line
