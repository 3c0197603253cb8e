"""Load, check, run and trial a mission."""

from feelway.formats.errors import InputError, Problem
from feelway.missions.checking import check
from feelway.missions.mission import Mission, load, restore
from feelway.missions.running.result import Result
from feelway.missions.trials.trial import Trial

__all__ = ["InputError", "Mission", "Problem", "Result", "Trial", "check", "load", "restore"]
