"""Drives one skill's coroutine. A tree's leaf and the skill bench both use this; there is no asyncio loop."""

from collections.abc import Coroutine
from typing import Any, Generic, TypeVar

from feelway.formats.errors import SkillFailed
from feelway.robots.motion import Motion, issued

T = TypeVar("T")


class SkillRun(Generic[T]):
    """One execution of a skill: `SkillRun(skill(robot, **arguments))`.

    However it ends, the motions that it started and that are still going are cancelled.
    """

    result: T

    def __init__(self, coroutine: Coroutine[Any, Any, T]) -> None:
        self._coroutine = coroutine
        self._awaited: Motion[Any] | None = None
        self._motions: list[Motion[Any]] = []

    @property
    def wake_time(self) -> float:
        """Until this time, or the backend's next event, `resume` would do nothing. 0 if it has work now."""
        return 0.0 if self._awaited is None or self._awaited.done else self._awaited.wake_time

    def resume(self) -> bool:
        """Run until the skill waits (False) or returns (True, with `result` set). Its exceptions pass out."""
        if self._awaited is not None and not self._awaited.done:
            return False
        if self._motions and self._motions[-1] is self._awaited:
            self._motions.pop()
        if self._motions:
            self._motions = [motion for motion in self._motions if not motion.done]
        token = issued.set(self._motions)
        try:
            awaited = self._coroutine.send(None)
            if not isinstance(awaited, Motion):
                raise TypeError(
                    "a skill can await only the robot's motions and other skills, for there is no asyncio "
                    "loop. To wait, use 'await robot.sleep(seconds)'"
                )
        except StopIteration as returned:
            self.result = returned.value
            if self._motions:
                self.halt()
            return True
        except BaseException:
            self.halt()
            raise
        finally:
            issued.reset(token)
        self._awaited = awaited
        return False

    def halt(self) -> None:
        """Close the coroutine, so that its `finally` blocks run, and cancel its motions."""
        token = issued.set(self._motions)
        try:
            self._coroutine.close()
        except SkillFailed:
            # A robot that has hit something refuses the commands in a `finally`, and that is no error.
            pass
        except RuntimeError as error:
            if "ignored GeneratorExit" not in str(error):
                raise
            raise SkillFailed(
                "it waited for something after it was halted. A 'finally' block cannot await"
            ) from error
        finally:
            issued.reset(token)
            while self._motions:
                self._motions.pop().cancel()
