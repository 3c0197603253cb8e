"""Drives one skill's coroutine. A tree's leaf and the skill bench both use this; there is no asyncio loop."""

import re
from collections.abc import Coroutine
from contextlib import suppress
from enum import Enum
from typing import Any, Generic, TypeVar

import numpy as np

from feelway.formats.errors import SkillFailed
from feelway.robots.call_site import CallSite
from feelway.robots.motion import Motion, Pause, in_control
from feelway.skills.activity import Activity, Owner
from feelway.skills.outputs import Outputs
from feelway.skills.python_warnings import hear_of_forgotten_awaits

T = TypeVar("T")

#: How many awaits that need not wait a skill may make in one tick.
PATIENCE = 1000
_NOT_SUCCESS = ("failure", "failed", "running")
_AFTER_A_HALT = "A halted skill can move nothing: use a node that follows it"
_NO_LOOP = (
    "a skill can await only the robot's motions and other skills, for there is no asyncio event loop. To "
    "wait, 'await robot.sleep(seconds)'. To do several things at once, start the motions and then await "
    "each, or put skills under 'parallel'"
)
#: What asyncio says when a skill uses it.
_FROM_ASYNCIO = re.compile("no running event loop|no current event loop|Task got bad yield")

hear_of_forgotten_awaits()


class SkillRun(Activity, Generic[T]):
    """One execution of a skill: `SkillRun(skill(robot, **arguments))`.

    However it ends, the motions that it started and that are still going are cancelled.
    """

    result: T
    #: Where its named outputs go, if it has any.
    outputs: Outputs | None = None
    _awaited: Motion[Any] | None = None
    _spins = 0
    _halted = False
    _patience = PATIENCE

    def __init__(self, coroutine: Coroutine[Any, Any, T], owner: Owner | None = None) -> None:
        # Activity's own, without the cost of the call: a condition starts at every tick.
        self.owner, self.motions = owner, []
        self._coroutine = coroutine

    @property
    def wake_time(self) -> float:
        """Until this time, or the backend's next event, `resume` would do nothing. 0 if it has work now."""
        return 0.0 if self._awaited is None or self._awaited.done else self._awaited.wake_time

    def resume(self) -> bool:
        """Run until the skill waits (False) or returns (True, with `result` set). Its exceptions pass out."""
        if self._awaited is not None and not self._awaited.done:
            return False
        if self.motions:
            self.begin_turn()
        if self._spins:
            # The longer it spins, the less it is allowed, so that --max-time comes quickly.
            self._patience = self._patience // 2 if self._spins > self._patience else PATIENCE
            self._spins = 0
        token = in_control.set(self)
        try:
            try:
                awaited = self._coroutine.send(None)
            except StopIteration as returned:
                self.result = returned.value
            else:
                if self.mistake:
                    raise self.mistake
                if not isinstance(awaited, Motion):
                    # Thrown in, so that its traceback has the line of that await.
                    self.mistake = refusal = TypeError(_NO_LOOP)
                    self._certain = True
                    with suppress(StopIteration):
                        self._coroutine.throw(refusal)
                    raise refusal
                if self.motions:
                    self.end_turn()
                self._awaited = awaited
                return False
            if self.result is not None or self.mistake or self.motions or self._failed or self._left_over:
                self._conclude()
            if self.outputs:
                self.outputs.succeed(self.result)
            return True
        except BaseException as error:
            explained = self.explained(error)
            self._close()
            if self.outputs and isinstance(explained, SkillFailed):
                self.outputs.fail(explained)
            raise explained  # noqa: B904 (Python sets its context)
        finally:
            in_control.reset(token)

    def halt(self) -> None:
        """Close the coroutine, so that its `finally` blocks run, and cancel its motions."""
        self._halted = True
        self._close()

    def forgot_await(self, call: CallSite | str) -> None:
        if not self._halted:
            super().forgot_await(call)
        elif isinstance(call, CallSite):
            # The calls that it had only put by are dropped too, and those have no site.
            self.warn(f"called {call} when it was halted, which did nothing. {_AFTER_A_HALT}")

    def explained(self, error: BaseException) -> BaseException:
        if type(error) is RuntimeError and _FROM_ASYNCIO.search(str(error)):
            error.args = (_NO_LOOP,)
            return error
        return super().explained(error)

    def spins(self) -> bool:
        self._spins += 1
        if self._spins <= self._patience:
            return False
        self.warn(
            f"made {PATIENCE} awaits in one tick, and none took any time, so it was made to wait. A loop "
            "that watches something should 'await robot.next_tick()'"
        )
        return True

    def doubt_result(self) -> None:
        """Warn of a result that looks like a refusal. Ask this only if nothing saves or reads the result."""
        result: object = self.result
        said = result.name if isinstance(result, Enum) else result
        if result is False or result is np.False_:
            self.warn(
                "returned False, but a @skill that returns has succeeded. If False means failure, make it "
                "a @condition"
            )
        elif isinstance(result, Exception) or (isinstance(said, str) and said.lower() in _NOT_SUCCESS):
            self.warn(
                f"returned {result!r:.80}, but a @skill that returns has succeeded. To fail, "
                "'raise SkillFailed(reason)'"
            )

    def _conclude(self) -> None:
        result: object = self.result
        parts = tuple(result.values()) if type(result) is dict else result
        for value in parts if type(parts) is tuple or type(parts) is list else (result,):
            if isinstance(value, Motion) and not value._watched:
                self.forgot_await(value.command if isinstance(value, Pause) else value._site or "Motion")
            elif isinstance(value, Coroutine):
                self.look_for_calls([value])
        if self.mistake:
            raise self.mistake
        if self.motions or self._failed or self._left_over:
            self.end_turn()
            self.doubt_success()
            self.cancel_motions()

    def _close(self) -> None:
        self.mistake = None
        self._earlier, self._spins, self._patience = len(self.motions), 0, PATIENCE
        token = in_control.set(self)
        try:
            self._coroutine.close()
            if self._halted:
                self.doubt_last_commands(_AFTER_A_HALT)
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
            in_control.reset(token)
            self.cancel_motions()
