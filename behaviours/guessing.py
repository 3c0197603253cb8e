"""Stand-in values for the keys that a host program, or a node that is mocked, would have saved."""

from collections.abc import Collection, Mapping, Sequence
from random import Random

from feelway.behaviours.blackboard import Scope
from feelway.behaviours.context import Context


class Guesser:
    """Draws a key's value from among those that take the tree down its different branches.

    Args:
        candidates: Those values, for each key that a script or an option reads.
        given: The keys that the user has set, which are left alone.
        eager: Whether to give a value even where an unsaved key has a meaning of its own.
    """

    def __init__(
        self,
        context: Context,
        candidates: Mapping[str, Sequence[object]],
        given: Collection[str],
        seed: int,
        eager: bool,
    ) -> None:
        self.eager = eager
        self._context, self._candidates, self._given = context, candidates, given
        self._random = Random(f"guesses {seed}")

    def supply(self, scope: Scope, key: str) -> None:
        """Give an unsaved key a value. One with a capital letter may be an enum's, so every scope gets it."""
        if values := self._candidates.get(name := key.lstrip("@")):
            value = self._random.choice(values)
            context = self._context
            context.journal.message(
                context.now, f"nothing has saved '{name}', so a stand-in makes it {value!r}"
            )
            scope.leave_untyped(key)
            if key[:1].isupper():
                context.constants[key] = value
            else:
                scope[key] = value

    def renew(self, scope: Scope, key: str) -> None:
        """Write the output of a node that is mocked at random."""
        if (name := key.lstrip("@")) not in self._given and (values := self._candidates.get(name)):
            scope[key] = self._random.choice(values)
