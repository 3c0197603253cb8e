"""Load, check, run and trial a mission."""

from typing import TYPE_CHECKING, Any

from feelway.formats.errors import InputError, Problem
from feelway.missions.checking import check
from feelway.missions.mission import Mission, load
from feelway.missions.python_trees.children import as_behaviour
from feelway.missions.running.result import Result

if TYPE_CHECKING:
    from feelway.missions.trials.trial import Trial

__all__ = ["InputError", "Mission", "Problem", "Result", "Trial", "as_behaviour", "check", "load"]


def __getattr__(name: str) -> Any:
    # A single run should not pay for importing the trials.
    if name != "Trial":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from feelway.missions.trials.trial import Trial

    return Trial
