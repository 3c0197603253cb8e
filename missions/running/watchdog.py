"""Watches for a skill that keeps the tree from ticking, as a loop with no `await` does."""

import os
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import NamedTuple, Self

from feelway.behaviours.leaves.py_trees_node import LeafActivity
from feelway.missions.running.interrupts import Interrupts
from feelway.skills.activity import Activity, Owner
from feelway.skills.run import SkillRun

#: How often it looks, how long a turn may last before it is named, and how long once a signal waits: in s.
PERIOD, PATIENCE, GRACE = 0.25, 5.0, 1.0

_TURNS = (SkillRun.resume.__code__, SkillRun._close.__code__, LeafActivity.take_turn.__code__)
#: What lies between a turn's beginning and its author's code.
_GO_BETWEENS = ("feelway.skills.condition", "feelway.skills.skill", "feelway.behaviours.", "py_trees.")
_DEBUGGERS = ("bdb", "pdb", "pydevd", "_pydevd", "debugpy")


class Turn(NamedTuple):
    """Whose code is running, and where; nowhere, if the code is Feelway's or a debugger holds it."""

    owner: Owner
    place: str


class Watchdog:
    """Within it, a thread looks at the stack of the one that entered. It costs a tick nothing.

    Args:
        pulse: Changes with each tick.
        tell: Called from that thread with a warning's text and its node's path, once a turn.
    """

    def __init__(
        self, pulse: Callable[[], int], interrupts: Interrupts, tell: Callable[[str, str], None]
    ) -> None:
        self._pulse, self._interrupts, self._tell = pulse, interrupts, tell
        self._over = threading.Event()

    def __enter__(self) -> Self:
        watched = threading.get_ident()
        self._thread = threading.Thread(target=self._watch, args=(watched,), name="watchdog", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *raised: object) -> None:
        self._over.set()
        self._thread.join()

    def _watch(self, thread: int) -> None:
        # Looks are counted, not timed, so that a process which was suspended is not blamed for it.
        last, held, named = None, 0.0, False
        while not self._over.wait(PERIOD):
            turn = _turn_at(sys._current_frames().get(thread))
            if (now := turn and (self._pulse(), turn.owner)) != last or turn is None:
                last, held, named = now, 0.0, False
                continue
            held += PERIOD
            forcing = self._interrupts.requested and held >= GRACE
            if turn.place and not named and (forcing or held >= PATIENCE):
                named = True
                self._tell(
                    f"'{turn.owner.called}' has kept the tree from ticking for seconds, and stands at "
                    f"{turn.place}. Time passes only while a skill awaits or a leaf returns RUNNING: in a "
                    "loop, 'await robot.next_tick()'",
                    turn.owner.path,
                )
            if forcing:
                self._interrupts.insist(lambda frame: _turn_at(frame) is not None)


def _turn_at(frame: FrameType | None) -> Turn | None:
    within: list[FrameType] = []
    while frame and frame.f_code not in _TURNS:
        within.append(frame)
        frame = frame.f_back
    activity: Activity | None = frame.f_locals.get("self") if frame else None
    if activity is None or activity.owner is None:
        return None
    first = next((each for each in reversed(within) if not _module(each).startswith(_GO_BETWEENS)), None)
    is_paused = any(_module(each).startswith(_DEBUGGERS) for each in within)
    if first is None or is_paused or _module(first).startswith("feelway."):
        return Turn(activity.owner, "")
    file = first.f_code.co_filename
    line = next(each.f_lineno for each in within if each.f_code.co_filename == file)
    return Turn(activity.owner, f"{os.path.basename(file)}:{line}")


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))
