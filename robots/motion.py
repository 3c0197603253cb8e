"""A command in progress, which a skill can await or cancel."""

import math
from collections.abc import Callable, Generator
from contextvars import ContextVar
from typing import Any, Generic, TypeVar, cast

from feelway.formats.errors import MotionFailed

T = TypeVar("T")

#: Where new motions are noted while a skill has control, so that a halt can cancel them.
issued: ContextVar[list["Motion[Any]"] | None] = ContextVar("issued", default=None)
#: What a tree must do before a skill's command takes effect: halt the branch that this skill replaces.
before_command: ContextVar[Callable[[], None] | None] = ContextVar("before_command", default=None)


def give_way() -> None:
    """Let whatever a command replaces stop first. Call it before a command reads its limb's state."""
    if hook := before_command.get():
        hook()


class Motion(Generic[T]):
    """A command in progress. Awaiting it gives its result, or raises MotionFailed.

    A backend makes one for each command, and ends it with `finish` or `fail`.

    Args:
        on_cancel: Brings the limb to a safe stop. It is called at most once, and never after the end.
    """

    #: The time by which a timer is done. The backend foretells the ends of all other motions.
    wake_time = math.inf
    _moves = True

    def __init__(self, on_cancel: Callable[[], None] | None = None) -> None:
        if self._moves:
            give_way()
        self._on_cancel = on_cancel
        self._ended = False
        self._result: T | None = None
        self._failure: str | None = None
        if (motions := issued.get()) is not None:
            motions.append(self)

    @property
    def done(self) -> bool:
        """Whether it has finished, failed or been cancelled. A cancelled limb may still be stopping."""
        return self._ended

    def result(self) -> T:
        """What awaiting it gives, once it is done."""
        if not self.done:
            raise RuntimeError("this motion is not done yet: await it")
        if self._failure is not None:
            raise MotionFailed(self._failure)
        return cast(T, self._result)

    def cancel(self) -> None:
        """Stop this motion safely, and no other. After its end this does nothing."""
        if not self.done:
            self.fail("the motion was cancelled")
            if self._on_cancel:
                self._on_cancel()

    def finish(self, result: T) -> None:
        """End it well. For backends."""
        if not self._ended:
            self._ended, self._result = True, result

    def fail(self, reason: str) -> None:
        """End it badly. For backends."""
        if not self._ended:
            self._ended, self._failure = True, reason

    def __await__(self) -> Generator["Motion[Any]", None, T]:
        while not self.done:
            yield self
        return self.result()


class Timer(Motion[None]):
    """Done from a time on the robot's clock."""

    _moves = False

    def __init__(self, clock: Callable[[], float], until: float) -> None:
        super().__init__()
        self._clock = clock
        # Sums of tick lengths miss the exact time by rounding, which must not cost a tick.
        self.wake_time = until - 1e-9

    @property
    def done(self) -> bool:
        return self._ended or self._clock() >= self.wake_time

    def __await__(self) -> Generator["Motion[Any]", None, None]:
        while not self._ended and self._clock() < self.wake_time:
            yield self
        if self._ended:
            self.result()


class FirstOf(Motion[Motion[Any]]):
    """Done when any of some motions is. Its result is that motion; the others go on."""

    _moves = False

    def __init__(self, motions: tuple[Motion[Any], ...]) -> None:
        super().__init__()
        self._motions = motions
        self.wake_time = min(motion.wake_time for motion in motions)

    @property
    def done(self) -> bool:
        for motion in self._motions:
            if motion.done:
                self.finish(motion)
        return self._ended
