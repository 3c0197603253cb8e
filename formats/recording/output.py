"""Files that a run writes: found unwritable before it starts, and never replaced by one that did not."""

import contextlib
import os
import shutil
from pathlib import Path

from feelway.formats.errors import InputError


class Draft:
    """A file that grows under a hidden name until `publish` gives it the real one.

    Raises:
        InputError: It cannot be created. Missing folders are made.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        try:
            # Renaming over a device or a pipe would replace it.
            self.published = os.path.exists(path) and not os.path.isfile(path)
            self._target = Path(os.path.realpath(path))
            self._hidden = self._target.with_name(f".{self._target.name[:50]}.{os.urandom(4).hex()}.tmp")
            self._target.parent.mkdir(parents=True, exist_ok=True)
            self.stream = open(path if self.published else self._hidden, "wb")  # noqa: SIM115
        except (OSError, ValueError) as error:
            raise InputError(f"cannot write '{path}': {getattr(error, 'strerror', None) or error}") from None

    def publish(self) -> None:
        """Put the file in its place. It stays open, and goes on growing."""
        if not self.published:
            if self._target.exists():
                shutil.copymode(self._target, self._hidden)
            self._hidden.replace(self._target)
            self.published = True

    def close(self) -> None:
        """Close the file, and remove it if it was never published."""
        with contextlib.suppress(OSError):
            self.stream.close()
        if not self.published:
            self._hidden.unlink(missing_ok=True)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise InputError now if this file could not be written at the end of a run. It is left untouched."""
    if os.path.isdir(path) or os.path.isfile(path) or not os.path.exists(path):
        Draft(path).close()
