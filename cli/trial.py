"""`feelway trial`."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from feelway.cli import options as flags
from feelway.cli.main import ERROR, INTERRUPTED
from feelway.cli.streams import output_kept_for_json
from feelway.formats.errors import FeelwayError, InputError

if TYPE_CHECKING:
    from feelway.missions.trials.trial import Trial

_RESUME = "To go on, give the same command with --resume."


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def trial(
    mission: flags.MissionArgument,
    runs: Annotated[int, _option("N", "How many runs. The default is 100.")] = 100,
    world: flags.WorldOption = None,
    start: flags.StartOption = None,
    goal: flags.GoalOption = None,
    parameters: flags.SetOption = None,
    robot: flags.RobotOption = None,
    backend: flags.BackendOption = "sim",
    noise: flags.NoiseOption = "none",
    seed: Annotated[
        int, _option("N", "The first run's seed; each next run has the next. The default is 0.")
    ] = 0,
    max_time: flags.MaxTimeOption = None,
    on_collision: flags.OnCollisionOption = "stop",
    mock: flags.MockOption = None,
    mock_unknown: flags.MockUnknownOption = None,
    require: Annotated[
        str | None, _option("RATE", "Exit with 1 below this success rate, such as 0.99.")
    ] = None,
    sweep: Annotated[
        list[str] | None,
        _option(
            "KEY=A,B,...", "Compare values of a parameter, or of noise, world, robot or backend. Repeatable."
        ),
    ] = None,
    against: Annotated[
        str | None, _option("MISSION", "Compare with another mission on the same seeds.")
    ] = None,
    shrink: Annotated[
        bool, typer.Option("--shrink", help="Write the least world that shows each kind of failure.")
    ] = False,
    shrink_to: Annotated[str | None, _option("FOLDER", "As --shrink, but into this folder.")] = None,
    jobs: Annotated[int | None, _option("J", "How many worker processes. The default is one a core.")] = None,
    cluster: Annotated[str | None, _option("ADDRESS", "Run on the Dask scheduler at this address.")] = None,
    timeout: Annotated[
        str | None,
        _option("T", "A run has hung when its clock stands still for so long. The default is 30s."),
    ] = None,
    results: Annotated[str | None, _option("FILE.jsonl", "Save the runs here, not in the cache.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the runs that are saved.")] = False,
    csv: Annotated[str | None, _option("FILE", "Write a row for each run.")] = None,
    junit: Annotated[str | None, _option("FILE", "Write JUnit XML.")] = None,
    html: Annotated[str | None, _option("FILE", "Write a page with plots, and replays of failures.")] = None,
    json: flags.JsonOption = False,
    plugin: flags.PluginOption = None,
    no_plugins: flags.NoPluginsOption = False,
) -> None:
    """Run a mission many times, and report how often it works and where it breaks.

    Exits with 0 when all the runs are done, 1 if the success rate is below --require, 2 for bad input, 3 if
    the trial itself breaks down or a file cannot be written, and 130 if interrupted.
    """
    from feelway.missions import load
    from feelway.missions.trials.progress import progress_on
    from feelway.missions.trials.reports.outputs import Unwritten
    from feelway.missions.trials.scheduler import Scheduler

    with output_kept_for_json(json):
        loaded = load(mission, plugins=flags.plugins(plugin, no_plugins))
        other = None if against is None else load(against, plugins=flags.plugins(plugin, no_plugins))
        options = {
            "world": world,
            "start": start,
            "goal": goal,
            "robot": robot,
            "max_time": max_time,
            "backend": None if backend == "sim" else backend,
            "noise": None if noise == "none" else noise,
            "on_collision": None if on_collision == "stop" else on_collision,
            "parameters": flags.pairs(parameters, "--set"),
            "mock": flags.pairs(mock, "--mock"),
            "mock_unknown": mock_unknown,
            "sweep": {key: _values(text) for key, text in flags.pairs(sweep, "--sweep").items()},
            "shrink": shrink if shrink_to is None else shrink_to,
            "seed": seed,
            "require": require,
            "against": other,
            "csv": csv,
            "junit": junit,
            "html": html,
            "jobs": jobs,
            "cluster": cluster,
            "timeout": timeout,
            "results": results,
            "resume": resume,
        }
        scheduler = Scheduler(loaded, runs, options, progress_on(sys.stderr))
        flags.warn((*loaded.warnings, *(other.warnings if other else ()), *scheduler.warnings))
        unwritten = None
        try:
            found, interrupted = scheduler.run(always_save=True), False
        except KeyboardInterrupt:
            found, interrupted = scheduler.so_far(), True
        except Unwritten as error:
            found, interrupted, unwritten = scheduler.so_far(), False, error
        except FeelwayError as error:
            if isinstance(error, InputError) or not scheduler.saves:
                raise
            raise FeelwayError(f"{error}\n{_RESUME}") from error
    _print(found, json)
    if interrupted:
        flags.warn(f"Interrupted. {_RESUME}" if scheduler.saves else "Interrupted.")
    if unwritten:
        flags.warn(unwritten.problems)
        if scheduler.saves:
            flags.warn("The runs are saved. To write it again, give the same command with --resume.")
    if not interrupted and (unwritten or scheduler.lacks_a_file):
        raise typer.Exit(ERROR)
    raise typer.Exit(INTERRUPTED if interrupted else 0 if found.passed else 1)


def _values(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    values, depth = [""], 0
    for character in text:
        depth += (character in "[{(") - (character in "]})")
        if character == "," and not depth:
            values.append("")
        else:
            values[-1] += character
    return [value.strip() for value in values]


def _print(found: "Trial", json: bool) -> None:
    from feelway.missions.trials.reports import wording
    from feelway.missions.trials.reports.documents import json_pieces

    if json:
        flags.warn(wording.requirements(found))
        sys.stdout.writelines(json_pieces(found))
        print()
    elif sys.stdout.isatty():
        from rich.console import Console

        from feelway.missions.trials.reports.table import show

        show(found, Console())
    else:
        print(found)
