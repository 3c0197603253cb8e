"""Feelway's one family of errors, and the places in files that they point at."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal, Self

MAX_NAMES_LISTED = 12


@dataclass(frozen=True, order=True)
class Location:
    """A place in a file. Lines and columns count from 1."""

    file: str
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: what it is, what to do about it, and where."""

    message: str
    location: Location | None = None
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        place = f"{self.location}: " if self.location else ""
        return f"{place}{'warning: ' if self.severity == 'warning' else ''}{self.message}"


class FeelwayError(Exception):
    """The base of every error that Feelway raises on purpose."""


class InputError(FeelwayError):
    """A file, flag or argument is wrong. `problems` holds every fault that was found."""

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message, location)
        self.problems: tuple[Problem, ...] = (Problem(message, location),)

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        """One error for several problems."""
        first, *others = problems
        error = cls(first.message, first.location)
        error.problems = (first, *others)
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class DiskError(InputError):
    """A file's path is good, but the disk would not take it. The command exits as for an error."""


class SkillFailed(FeelwayError):
    """A skill could not do its job. Its leaf returns FAILURE, with the message as the reason.

    Attributes:
        outputs: Values for some of the skill's named outputs, such as an error code. They are saved.
    """

    outputs: Mapping[str, object] = MappingProxyType({})

    def __init__(self, *reason: object, outputs: Mapping[str, object] | None = None) -> None:
        super().__init__(*reason)
        if outputs:
            self.outputs = dict(outputs)


class MotionFailed(SkillFailed):
    """The robot refused a motion or could not finish it. Unless the skill catches this, it fails."""


class RobotError(FeelwayError):
    """The robot or its backend has broken down. The run ends as an error."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """The sentence that follows "unknown ...": the likeliest name, or else the valid ones."""
    names = sorted(choices)
    if close := difflib.get_close_matches(name[:80], names, n=1):
        return f"Did you mean '{close[0]}'?"
    if not names:
        return "None is allowed here."
    more = ", ..." if len(names) > MAX_NAMES_LISTED else "."
    return f"Choose from {', '.join(names[:MAX_NAMES_LISTED])}{more}"
