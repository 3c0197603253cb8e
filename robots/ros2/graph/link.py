"""What the clients of actions, services and topics share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from feelway.formats.errors import suggest
from feelway.robots.motion import Motion

#: How often the graph is looked at for peers that have come or gone, in s.
SURVEY_PERIOD = 0.1
#: A peer that has been missing for so long has gone, and is not merely being matched again.
ABSENCE = 0.5


@dataclass(frozen=True)
class Hub:
    """How a link reaches the rest.

    Attributes:
        node: The rclpy node. Only the graph's thread uses it.
        later: Runs a function in the ticking thread, before the next tick.
        warn: Tells the journal, from any thread.
        clock: ROS time in s, from any thread.
    """

    node: Any
    later: Callable[[Callable[[], None]], None]
    warn: Callable[[str], None]
    clock: Callable[[], float]


@dataclass(eq=False)
class Request:
    """One command to a link.

    Attributes:
        discovery_timeout: How long the link may be out of order before this fails, in s.
        since: When it was made, on the monotonic clock.
        withdrawn: Set by the ticking thread when the motion is cancelled.
    """

    motion: Motion[Any]
    message: Any
    discovery_timeout: float
    since: float
    withdrawn: bool = False


class Link(ABC):
    """The client of one endpoint. Its methods run in the graph's thread, unless they say otherwise.

    Attributes:
        name: As it is on the graph, after the namespace and remapping.
        trouble: What keeps it from working, if anything does. Any thread may read it.
    """

    def __init__(self, hub: Hub, name: str) -> None:
        self.hub, self.name = hub, name
        self.trouble: str | None = f"'{name}' has not been found yet"
        self.requests: list[Request] = []
        self._last_sound = self._surveyed = -SURVEY_PERIOD

    @abstractmethod
    def open(self) -> None:
        """Make its entities."""

    @abstractmethod
    def survey(self, now: float) -> str | None:
        """Look at the graph, and say what is amiss."""

    @abstractmethod
    def serve(self, now: float) -> None:
        """Take its requests as far as they can go now."""

    def step(self, now: float) -> None:
        if now >= self._surveyed + SURVEY_PERIOD:
            self._surveyed, self.trouble = now, self.survey(now)
            if not self.trouble:
                self._last_sound = now
        self.serve(now)

    def stop(self, reason: str) -> None:
        """Fail every command."""
        for request in list(self.requests):
            self.fail(request, reason)

    def close(self) -> None:  # noqa: B027
        """Do the last that can be done. The thread has ended, and the node is about to."""

    def finish(self, request: Request, result: object) -> None:
        self.drop(request)
        self.hub.later(lambda: request.motion.finish(result))

    def fail(self, request: Request, reason: str) -> None:
        self.drop(request)
        self.hub.later(lambda: request.motion.fail(reason))

    def drop(self, request: Request) -> None:
        self.requests.remove(request)

    def has_gone(self, now: float) -> bool:
        return self.trouble is not None and now > self._last_sound + ABSENCE

    def waits(self, request: Request, now: float) -> bool:
        """Whether the link is out of order. The request fails if that outlasts its discovery timeout."""
        if self.trouble and now > max(request.since, self._last_sound) + request.discovery_timeout:
            self.fail(request, f"after {request.discovery_timeout:g} s, {self.trouble}")
        return self.trouble is not None


def absent(what: str, name: str, wanted: str, known: Iterable[tuple[str, Sequence[str]]]) -> str:
    """Say that there is no `what` for a name, given the names of its kind on the graph and their types."""
    types = dict(known)
    if others := [each for each in types.pop(name, ()) if each != wanted]:
        return f"'{name}' has the type {others[0]}, not {wanted}. Change the 'type'"
    alike = [other for other, kinds in types.items() if wanted in kinds]
    likely = suggest(name, alike or types) if types else ""
    advice = likely if likely.startswith("Did") else "Start it, or check the name and ROS_DOMAIN_ID."
    return f"'{name}' has no {what}. {advice}".removesuffix(".")
