"""Reading a file safely, whichever editor saved it."""

import codecs
import os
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
    for attempt in (encoding,) if encoding else ("utf-8", "cp1252"):
        try:
            return content.removeprefix(codecs.BOM_UTF8).decode(attempt).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
    raise InputError("this is not a text file, or it is damaged. Save it as UTF-8", Location(name))
