"""The files that the editor may write, what has been done to them, and what was about to be lost.

Every change is written at once, so the disk is never behind the page. A change that was made to an earlier
text, be it an edit or an undo, is merged with whatever has been saved since.
"""

import itertools
import os
import re
import time
from collections import Counter, deque
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feelway.formats.errors import InputError
from feelway.formats.reading import read_bytes
from feelway.formats.writing import clear_drafts, write_atomically
from feelway.formats.yaml_reader import MAX_FILE_BYTES, parse_yaml
from feelway.missions.editing.text.encodings import Encoded
from feelway.missions.editing.text.merging import difference, hunks, merge
from feelway.missions.editing.watching import Stamp, stamp_of

#: In s. Many editors empty a file and then fill it, so a new content counts once it has stood for this long.
SETTLING = 0.05
#: What the steps that can be undone may hold in all.
MAX_HISTORY_BYTES = 200 * 2**20
#: How many of its own texts it keeps for a file, to tell which of them a save from outside began with.
MAX_VERSIONS = 40

_WORD = re.compile(r"[\w.$]+")


class _Overtaken(Exception):
    """Someone saved the file while a change to it was being written."""


class OpenFile:
    """A mission or a world that is being edited.

    Attributes:
        content: What it held when it was last read or written; None if it was not there.
        fault: Why what it holds now cannot be read, if so.
        versions: Its text after the last save from outside, and after each change made here since.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        self.stamp: Stamp = stamp_of(path)
        self.content = read_bytes(path, MAX_FILE_BYTES) if self.stamp else None
        self.encoded = Encoded.of(self.content or b"", self.name)
        self.versions = [self.text]
        self.fault = ""

    @property
    def text(self) -> str:
        return self.encoded.text


@dataclass(frozen=True)
class Step:
    """One thing that can be undone.

    Attributes:
        gesture: Steps in a row with the same one, such as those of a drag, are undone together.
        selections: What the page had selected before and after.
    """

    file: OpenFile
    before: bytes
    after: bytes
    label: str
    gesture: str = ""
    selections: tuple[Any, Any] = (None, None)


@dataclass(frozen=True)
class Rescue:
    """A change of the editor's, from `base` to `text`, that the file lacks because of a save from outside."""

    number: int
    file: OpenFile
    base: str
    text: str
    message: str

    @property
    def difference(self) -> str:
        return difference(self.base, self.text)


class OpenFiles:
    """They share one history.

    Attributes:
        outside_saves: Counts the changes that were not made here.
    """

    def __init__(self) -> None:
        self.files: dict[str, OpenFile] = {}
        self.done: deque[Step] = deque()
        self.undone: list[Step] = []
        self.rescues: list[Rescue] = []
        self.outside_saves = 0
        self._numbers = itertools.count(1)

    def open(self, path: Path) -> OpenFile:
        """Raises InputError if it is there and cannot be read."""
        real = os.path.realpath(path)
        if real not in self.files:
            clear_drafts(path)
            self.files[real] = OpenFile(path)
        return self.files[real]

    def refresh(self) -> bool:
        """Take in what has been saved from outside. Says whether anything was."""
        changed = [self._reread(file) for file in self.files.values() if stamp_of(file.path) != file.stamp]
        return any(changed)

    def change(
        self,
        file: OpenFile,
        base: str,
        text: str,
        label: str,
        gesture: str = "",
        selections: tuple[Any, Any] = (None, None),
    ) -> bool:
        """Write a change that was made to `base`. If it collides with a save, it becomes a rescue instead."""
        written = self._write_merged(file, base, text, f"Your change ({label})")
        if written and written[0] != written[1]:
            step = Step(file, *written, label, gesture, selections)
            last = self.done[-1] if self.done else None
            if gesture and last and (last.gesture, last.file, last.after) == (gesture, file, step.before):
                step = replace(
                    step, before=last.before, selections=(self.done.pop().selections[0], selections[1])
                )
            self._remember(step)
        return written is not None

    def undo(self) -> Any:
        """Take back the last change that was made here, and no save from outside. Gives the selection."""
        return self._turn_back(self.done, self.undone, "Undoing")

    def redo(self) -> Any:
        return self._turn_back(self.undone, self.done, "Redoing")

    def restore(self, number: int) -> None:
        """Put a rescue into the file. Where it collides it wins, and that can be undone."""
        rescue = self._rescue(number)
        self.refresh()
        file = rescue.file
        merged = merge(rescue.base, rescue.text, file.text).text
        if self.change(file, file.text, merged if _is_yaml(merged) else rescue.text, "put back"):
            self.rescues.remove(rescue)

    def dismiss(self, number: int) -> None:
        self.rescues.remove(self._rescue(number))

    def _rescue(self, number: int) -> Rescue:
        for rescue in self.rescues:
            if rescue.number == number:
                return rescue
        raise InputError("that has been dealt with already")

    def _remember(self, step: Step) -> None:
        self.undone.clear()
        if step.before != step.after:
            self.done.append(step)
        while len(self.done) * len(step.after) > MAX_HISTORY_BYTES / 2:
            self.done.popleft()

    def _turn_back(self, source: deque[Step] | list[Step], to: deque[Step] | list[Step], verb: str) -> Any:
        if not source:
            return None
        step, file = source[-1], source[-1].file
        base, text = (Encoded.of(content, file.name).text for content in (step.after, step.before))
        written = self._write_merged(file, base, text, f"{verb} ({step.label})", exactly=step)
        source.pop()
        if written:
            to.append(Step(file, *written, step.label, "", step.selections[::-1]))
        return step.selections[0]

    def _write_merged(
        self, file: OpenFile, base: str, text: str, what: str, exactly: Step | None = None
    ) -> tuple[bytes, bytes] | None:
        """The file's content before and after, or None if the change has become a rescue."""
        for _ in range(5):
            self.refresh()
            if file.fault:
                raise InputError(file.fault)
            merged = merge(base, text, file.text)
            if not merged.clean or (merged.text != text and _is_yaml(text) and not _is_yaml(merged.text)):
                message = (
                    f"{what} collides with a save to {file.name} from outside. The file keeps that save."
                )
                self.rescues.append(Rescue(next(self._numbers), file, base, text, message))
                return None
            before = file.content or b""
            after = exactly.before if exactly and before == exactly.after else file.encoded.store(merged.text)
            try:
                if after != before:
                    self._write(file, after)
            except _Overtaken:
                continue
            return before, after
        raise InputError(f"another program keeps saving {file.name}. Try again")

    def _write(self, file: OpenFile, content: bytes) -> None:
        def look_again() -> None:
            # Two saves within one tick of the clock may have the same stamp.
            if _content(file.path) != file.content:
                file.stamp = ()
                raise _Overtaken

        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"{file.name} would pass the limit of {MAX_FILE_BYTES // 2**20} MB")
        if file.stamp and not os.access(file.path, os.W_OK):
            raise InputError(f"{file.name} is read-only. Make it writable, or edit a copy")
        write_atomically(file.path, content, look_again)
        # With no stamp it is read once more, in case a save came straight after this one.
        file.stamp, file.content, file.encoded = (), content, Encoded.of(content, file.name)
        file.versions[1:] = [*file.versions[1:], file.text][-MAX_VERSIONS:]

    def _reread(self, file: OpenFile) -> bool:
        was_faulty, file.fault = file.fault, ""
        try:
            file.stamp, content = stamp_of(file.path), _content(file.path)
            if content == file.content:
                return bool(was_faulty)
            for _ in range(20):
                time.sleep(SETTLING)
                file.stamp, earlier, content = stamp_of(file.path), content, _content(file.path)
                if content == earlier:
                    break
            encoded = file.encoded if content is None else Encoded.of(content, file.name)
        except InputError as error:
            file.fault = error.problems[0].message
            return True
        file.content = content
        if encoded.text != file.text:
            self._look_for_losses(file, encoded.text)
            file.versions = [encoded.text]
            self.outside_saves += 1
        file.encoded = encoded
        return True

    def _look_for_losses(self, file: OpenFile, saved: str) -> None:
        """A text editor that has not loaded the file again saves over what was changed here meanwhile."""

        def distance(version: str) -> tuple[int, int]:
            lines = sum(hunk.end - hunk.start + len(hunk.lines) for hunk in hunks(version, saved))
            words = Counter(_WORD.findall(version))
            words.subtract(saved_words)
            return lines, sum(map(abs, words.values()))

        # If both have set one value, it cannot be told whether the save knew of ours. It is then offered.
        saved_words = Counter(_WORD.findall(saved))
        base = min(file.versions, key=distance)
        if base != file.text and merge(base, file.text, saved).text != saved:
            message = f"{file.name} was saved from outside, without the latest changes that were made here."
            self.rescues.append(Rescue(next(self._numbers), file, base, file.text, message))


def _content(path: Path) -> bytes | None:
    return read_bytes(path, MAX_FILE_BYTES) if os.path.exists(path) else None


def _is_yaml(text: str) -> bool:
    try:
        parse_yaml(text)
    except InputError as error:
        return "is empty" in str(error)
    return True
