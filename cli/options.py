"""The flags that several subcommands share."""

import shlex
import sys
from collections.abc import Iterable
from typing import Annotated, Any

import typer

from feelway.formats.errors import InputError
from feelway.formats.terminal import printable


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


MissionArgument = Annotated[
    str,
    typer.Argument(
        metavar="MISSION",
        help="A YAML or XML file, a py_trees tree (FILE.py or FILE.py:NAME), or a bundled mission's name.",
    ),
]
WorldOption = Annotated[
    str | None,
    _option("--world", "WORLD", "A bundled world, a world file or a ROS map, in place of the mission's."),
]
StartOption = Annotated[str | None, _option("--start", "X,Y,HEADING", "Where to start, such as 1,-2,90deg.")]
GoalOption = Annotated[str | None, _option("--goal", "X,Y[,HEADING]", "The value of $goal.")]
SetOption = Annotated[
    list[str] | None, _option("--set", "KEY=VALUE", "Set a parameter, such as clearance=0.6m. Repeatable.")
]
RobotOption = Annotated[
    str | None, _option("--robot", "ROBOT", "A bundled robot or a robot file, in place of the mission's.")
]
BackendOption = Annotated[
    str,
    _option(
        "--backend",
        "NAME",
        "What runs the robot: sim (the default), mujoco, ros2, a plugin's, file.py:Name or module:Name.",
    ),
]
NoiseOption = Annotated[
    str,
    _option(
        "--noise", "LEVEL", "none (the default), realistic, harsh, or a multiple of realistic such as 0.5."
    ),
]
SeedOption = Annotated[int, _option("--seed", "N", "Decides all that is random. The default is 0.")]
MaxTimeOption = Annotated[
    str | None, _option("--max-time", "T", "Fail after this much simulated time. The default is 2h.")
]
OnCollisionOption = Annotated[
    str,
    _option(
        "--on-collision",
        "WHAT",
        "stop (the default) ends the run. continue counts it, and leaves the robot to its own senses.",
    ),
]
MockOption = Annotated[
    list[str] | None,
    _option(
        "--mock",
        "NAME=OUTCOMES",
        "Script a skill or a named node, such as grope=failure:2s,real. Repeatable.",
    ),
]
RosArgsOption = Annotated[
    str | None,
    _option("--ros-args", "...", "All after it, up to --, is ROS 2's: such as -r __ns:=/robot."),
]
MockUnknownOption = Annotated[
    str | None,
    _option(
        "--mock-unknown", "OUTCOMES", "Script every node that nothing implements, such as random or success."
    ),
]
PluginOption = Annotated[
    list[str] | None,
    _option("--plugin", "FILE", "A Python file or module of skills, besides the mission's own. Repeatable."),
]
NoPluginsOption = Annotated[
    bool, typer.Option("--no-plugins", help="Run no plugin's code: refuse a mission that needs any.")
]
GrootOption = Annotated[
    str | None,
    _option("--groot", "[PORT]", "Serve Groot2's protocol: on loopback at 1667, or at PORT or ADDRESS:PORT."),
]
GrootHooksOption = Annotated[
    bool,
    typer.Option("--groot-hooks", help="As --groot, and let a client set breakpoints and force results."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]


def pairs(written: Iterable[str] | None, flag: str) -> dict[str, str]:
    """The values of a repeatable KEY=VALUE flag. The last one for a key counts."""
    found = {}
    for text in written or ():
        key, equals, value = text.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag}: expected NAME=VALUE, not '{text}'")
        found[key.strip()] = value.strip()
    return found


def with_ros_args_joined(arguments: Iterable[str]) -> list[str]:
    """The arguments, with all that stands between a `--ros-args` and a `--` made the value of one flag."""
    ours: list[str] = []
    theirs: list[str] = []
    into = ours
    for word in arguments:
        if word == "--ros-args" or (word == "--" and into is theirs):
            into = theirs if word == "--ros-args" else ours
        else:
            into.append(word)
    # A launch file gives every node a --ros-args, even with nothing after it.
    return [*ours, f"--ros-args={shlex.join(theirs)}"] if theirs else ours


def plugins(named: list[str] | None, are_off: bool) -> bool | list[str]:
    """What `load` takes for --plugin and --no-plugins."""
    if named and are_off:
        raise InputError("--plugin runs code, and --no-plugins forbids that. Leave one out")
    return named or not are_off


def with_groot_port(arguments: list[str]) -> list[str]:
    """The arguments, with a value for a bare `--groot`. The parser knows no flag whose value is optional."""
    if "--groot" not in arguments:
        return arguments
    from feelway.missions.groot.address import DEFAULT_PORT, looks_like_address

    return [
        f"--groot={DEFAULT_PORT}" if word == "--groot" and not looks_like_address(after) else word
        for word, after in zip(arguments, [*arguments[1:], ""], strict=True)
    ]


def warn(problems: str | Iterable[object]) -> None:
    """Print a message, or each of some problems, to standard error."""
    for problem in [problems] if isinstance(problems, str) else problems:
        print(printable(str(problem), lines=isinstance(problems, str)), file=sys.stderr, flush=True)
