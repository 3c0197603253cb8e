"""Where in its author's code each behaviour was made. py_trees keeps no record of that."""

import linecache
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from itertools import islice
from types import CodeType, FrameType
from typing import Any, NamedTuple

from py_trees.behaviour import Behaviour

from feelway.formats.errors import Location

_PLACE = "_feelway_place"
_noting: ContextVar[bool] = ContextVar("noting", default=False)
_INSTALLING = threading.Lock()


class Place(NamedTuple):
    """The location has the file's bare name, which is the same wherever the file is run."""

    location: Location | None = None
    source: str = ""


def place_of(behaviour: Behaviour) -> Place:
    place: Place = vars(behaviour).get(_PLACE, Place())
    return place


def file_of(code: CodeType, module: Mapping[str, Any]) -> str:
    """Code that was sent to a worker has lost its file's name, but its module has not."""
    return (
        str(module.get("__file__") or code.co_filename) if code.co_filename[:1] == "<" else code.co_filename
    )


def note_place(behaviour: Behaviour) -> Place:
    """Note the nearest caller that is neither a library nor a constructor of this behaviour."""
    frame: FrameType | None = sys._getframe(1)
    while frame and (_is_library(frame) or _constructs(frame, behaviour)):
        frame = frame.f_back
    place = Place()
    if frame:
        file, column = file_of(frame.f_code, frame.f_globals), 0
        with suppress(StopIteration):
            column = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))[2] or 0
        location = Location(os.path.basename(file), frame.f_lineno or 1, column + 1)
        place = Place(location, linecache.getline(file, location.line).strip()[:300])
    vars(behaviour)[_PLACE] = place
    return place


@contextmanager
def noting_places() -> Iterator[None]:
    """Within this, each behaviour that this thread makes gets its place."""
    with _INSTALLING:
        if not hasattr(Behaviour.__init__, _PLACE):
            _wrap_constructor()
    token = _noting.set(True)
    try:
        yield
    finally:
        _noting.reset(token)


def _wrap_constructor() -> None:
    construct = Behaviour.__init__

    @wraps(construct)
    def noted(self: Behaviour, *arguments: Any, **named: Any) -> None:
        construct(self, *arguments, **named)
        if _noting.get():
            note_place(self)

    vars(noted)[_PLACE] = True
    Behaviour.__init__ = noted  # type: ignore[method-assign]


def _is_library(frame: FrameType) -> bool:
    module = str(frame.f_globals.get("__name__"))
    return module.startswith(("feelway.", "py_trees.")) and not module.startswith("py_trees.demos.")


def _constructs(frame: FrameType, behaviour: Behaviour) -> bool:
    code = frame.f_code
    return bool(code.co_argcount) and frame.f_locals.get(code.co_varnames[0]) is behaviour
