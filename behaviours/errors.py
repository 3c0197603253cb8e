"""An exception inside a node, told in a line that names the node."""

import os
import sysconfig
import traceback

from feelway.formats.errors import FeelwayError


class NodeError(FeelwayError):
    """Something other than a failure went wrong in a node. Its `__cause__` is what was raised."""

    def __init__(self, title: str, time: float, cause: BaseException) -> None:
        super().__init__(title, time, cause)
        self.title, self.time, self.reason = title, time, describe_error(cause)
        self.__cause__ = cause

    def __str__(self) -> str:
        return f"{self.title} met an error at {self.time:.1f} s: {self.reason}"


def describe_error(error: BaseException) -> str:
    """What a traceback would be read for: the exception, and the last line of its author's code."""
    text = "".join(traceback.format_exception_only(error)[:1]).strip()[:2000]
    kind = type(error)
    if isinstance(error, FeelwayError) or kind.__module__.startswith("feelway."):
        return str(error)
    places = [
        (frame.f_code.co_filename, line, frame.f_globals.get("__name__", ""))
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    libraries = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), "<")
    ours = [place for place in places if place[2].startswith("feelway.")]
    users = [place for place in places if place not in ours and not place[0].startswith(libraries)]
    for file, line, _ in (users or ours or places)[-1:]:
        return f"{text} ({os.path.basename(file)}:{line})"
    return text
