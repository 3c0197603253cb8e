"""A skill's named outputs: what it returns, what its failure carries, and what it saves as it runs."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from feelway.formats.errors import InputError, SkillFailed, suggest
from feelway.robots.motion import in_control

_ABSENT: Any = object()


class Outputs:
    """Those of one start of a skill.

    Args:
        save: Takes an output's name and its value.
        whole: The output that takes all that the skill returns, if one does.

    Attributes:
        borrowed: The outputs of the skills that it has called. It takes those that it has too.
    """

    def __init__(
        self, skill: str, names: Collection[str], save: Callable[[str, object], None], whole: str = ""
    ) -> None:
        self.borrowed: set[str] = set()
        self._skill, self._names, self._save, self._whole = skill, names, save, whole
        self._given: set[str] = set()

    def give(self, values: Mapping[str, object]) -> None:
        for name, value in values.items():
            if name in self._names:
                self._given.add(name)
                self._save(name, value)
            elif name not in self.borrowed:
                raise InputError(f"'{self._skill}' has no output '{name}'. {suggest(str(name), self._names)}")

    def fail(self, failure: SkillFailed) -> None:
        self.give(failure.outputs)

    def succeed(self, result: object) -> None:
        """Take what it returned, which holds every output that it has not saved yet."""
        if self._whole:
            self.give({self._whole: result})
            return
        values = fields_in(result, self._names)
        for name in self._names:
            if name not in values and name not in self._given:
                raise InputError(
                    f"'{self._skill}' returned {result!r:.80}, which lacks its output '{name}'. "
                    f"Return a mapping or a record with: {', '.join(self._names)}"
                )
        self.give(values)


def fields_in(result: object, names: Collection[str]) -> dict[str, object]:
    """Those of these names that a mapping or a record has, with their values."""
    if isinstance(result, Mapping):
        return {name: result[name] for name in names if name in result}
    return {name: value for name in names if (value := getattr(result, name, _ABSENT)) is not _ABSENT}


def running_outputs() -> Outputs | None:
    """The outputs of the skill whose code is running, if it has named ones."""
    return getattr(in_control.get(), "outputs", None)


def save_outputs(**outputs: object) -> None:
    """Save some of the running skill's named outputs now, as feedback: `save_outputs(remaining=2.5)`.

    If another skill is awaiting this one, they go to its outputs of the same names, if it has any.
    """
    if running := running_outputs():
        running.give(outputs)
