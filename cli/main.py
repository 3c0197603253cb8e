"""The `feelway` command: finds the subcommand, and turns what goes wrong into a message and a code."""

import contextlib
import functools
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

from feelway.cli.options import warn, with_groot_port, with_ros_args_joined
from feelway.cli.start_up import tune_process
from feelway.cli.streams import drop_output, prepare_streams, show_traceback
from feelway.formats.errors import DiskError, FeelwayError, InputError

#: In the order of `--help`. Each is the function of that name in the module of that name.
COMMANDS = (
    *("new", "edit", "check", "run", "trial", "convert", "serve"),
    *("view", "explain", "rerun", "draw", "video"),
    *("list", "describe", "schema", "gait"),
)
BAD_INPUT, ERROR, INTERRUPTED, BROKEN_PIPE = 2, 3, 130, 141


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit."""
    if arguments is None:
        tune_process()
    arguments = with_groot_port(with_ros_args_joined(sys.argv[1:] if arguments is None else arguments))
    prepare_streams()
    try:
        with _errors_as_messages():
            _application(arguments[:1])(arguments or ["--help"], prog_name="feelway")
    except typer.Exit as leaving:
        sys.exit(leaving.exit_code)


def _application(first: Sequence[str]) -> typer.Typer:
    """The application, with only the subcommand asked for if there is one."""
    application = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    application.callback()(_feelway)
    for name in [name for name in first if name in COMMANDS] or COMMANDS:
        module = import_module(f"feelway.cli.{name}")
        application.command(name)(_guarded(getattr(module, f"{name}_", None) or getattr(module, name)))
    return application


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"feelway {version('feelway')}")
        raise typer.Exit


def _feelway(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Behaviour-tree missions for robots that find their way by touch. Try: feelway run groping"""


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    # typer has ideas of its own about a broken pipe and an EOFError, so they must not reach it.
    @functools.wraps(command)
    def guarded(**flags: Any) -> None:
        with _errors_as_messages():
            try:
                command(**flags)
            finally:
                sys.stdout.flush()
                drop_output()

    return guarded


@contextlib.contextmanager
def _errors_as_messages() -> Iterator[None]:
    try:
        yield
    except (typer.Exit, typer.Abort, typer.BadParameter):
        raise
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:
        drop_output()
        raise typer.Exit(BROKEN_PIPE) from None
    except Exception as error:
        with contextlib.suppress(OSError):
            show_traceback(error)
            warn(error.problems if isinstance(error, InputError) else _message(error))
        if isinstance(error, OSError):
            drop_output()
        is_bad_input = isinstance(error, InputError) and not isinstance(error, DiskError)
        raise typer.Exit(BAD_INPUT if is_bad_input else ERROR) from None


def _message(error: Exception) -> str:
    if isinstance(error, FeelwayError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'cannot go on'}: {error.strerror or error}"
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    return (
        f"Feelway met an error of its own: {type(error).__name__}: {error}\n"
        "Please report it. FEELWAY_TRACEBACK=1 shows where it happened."
    )
