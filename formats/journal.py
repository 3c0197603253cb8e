"""What happens in a run, as it is told to whoever listens: a recorder, a terminal, a live page."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

NodeState = Literal["running", "success", "failure", "halted", "error", "skipped"]
Motion = TypeVar("Motion")
#: Turns motions into the arguments of calls to `Journal.track`.
Sampler = Callable[
    [Sequence[Motion]], Iterable[tuple[str, Sequence[str], NDArray[np.float64], NDArray[np.float64]]]
]
#: The most warnings that a run tells of, in all and from one node.
MAX_WARNINGS, MAX_WARNINGS_A_NODE = 100, 5


@dataclass
class Warned:
    """Something was probably a mistake, though the run went on. `node` is the path of its cause, if any."""

    time: float
    text: str
    node: str = ""


@dataclass(frozen=True)
class Drawing:
    """Something that a skill believes, in the odometry frame.

    It replaces the earlier drawing of the same name, or with `add` joins it. With `on_floor_plan` it is in
    the world's own frame instead, as a floor plan is. The two differ by more than drift if the robot is lost.
    """

    name: str
    points: ArrayLike = ()
    lines: Sequence[ArrayLike] = ()
    areas: Sequence[ArrayLike] = ()
    add: bool = False
    on_floor_plan: bool = False


class Journal:
    """Hears a run. It keeps nothing here; a listener overrides those it needs.

    Times are the robot's, in seconds. Calls on one channel come in order of time, but a track arrives
    after the motion that it describes, and so after other events of that period.
    """

    #: Whether anyone wants tracks and drawings. They cost time, so their sources ask first.
    detailed = False
    #: Whether someone is watching, and so wants a track's samples as time passes, not when the motion ends.
    prompt = False

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        """The node at this path started or ended. `details` may hold "arguments" and "result".

        A start whose details hold a "precondition" was decided by that, and the node's own work never began.
        """

    def saved(self, time: float, key: str, value: object) -> None:
        """A value was written to the blackboard."""

    def message(self, time: float, text: str) -> None:
        """A `log` node spoke."""

    def warning(self, time: float, text: str, node: str = "") -> None:
        """Something is probably a mistake, though the run goes on. `node` is the path of its cause."""

    def drawing(self, time: float, drawing: Drawing) -> None:
        """A skill drew something."""

    def depth(
        self, time: float, depth: NDArray[np.float32], lens: Sequence[float], viewpoint: Sequence[float]
    ) -> None:
        """A skill read this depth image, in m.

        `lens` is (fx, fy, cx, cy) in pixels, and `viewpoint` (x, y, z, pan, tilt, roll) in the body's frame.
        """

    def footstep(self, time: float, side: str, pose: Sequence[float]) -> None:
        """A foot landed at this true (x, y, heading)."""

    def touch(self, time: float, part: str, point: Sequence[float], force: float) -> None:
        """A hand or arm link, such as "right hand", met something at this true point."""

    def collision(self, time: float, part: str, point: Sequence[float]) -> None:
        """The body or a foot hit something at this true point."""

    def track(
        self, channel: str, columns: Sequence[str], times: NDArray[np.float64], values: NDArray[np.float64]
    ) -> None:
        """Samples of a signal, one row a time. It is linear between samples and holds after the last.

        | Channel | Columns |
        |---|---|
        | `body`, `odometry` | x, y, heading: the true pose, and the believed one |
        | `foot/<side>` | x, y, heading, lift: true |
        | `arm/<side>` | shoulder_x, shoulder_y, elbow_x, elbow_y, hand_x, hand_y: in the body's frame |
        | `cane` | grip_x, grip_y, grip_z, tip_x, tip_y, tip_z: in the body's frame |
        | `joints/<limb>` | The joints' names: angles |
        | `force/<side>` | force: the true contact force on that arm |
        | `force/cane` | force: likewise on the cane |

        Any other channel, such as `torque/right`, is plotted under its own name.
        """

    def motion(self, sampler: Sampler[Motion], motion: Motion) -> None:
        """Tracks that are cheaper to work out for many motions at once than for each.

        A listener may gather the motions and sample them later, in another thread, so they must not change.
        """
        for samples in sampler([motion]):
            self.track(*samples)


class PythonWarnings(Journal):
    """Issues each warning as Python's own, where there is no result to hold it."""

    def warning(self, time: float, text: str, node: str = "") -> None:
        warnings.warn(text, RuntimeWarning, stacklevel=1)


class Journals(Journal):
    """Tells several listeners everything, in the order given; but each warning once, and only so many.

    Attributes:
        warned: The warnings that it has passed on.
    """

    def __init__(self, *listeners: Journal) -> None:
        self.warned: list[Warned] = []
        self._listeners = listeners
        self._warnings: set[tuple[str, str]] = set()
        self._warnings_from: Counter[str] = Counter()
        self.detailed = any(listener.detailed for listener in listeners)
        self.prompt = any(listener.prompt for listener in listeners)
        for name, silent in vars(Journal).items():
            if not callable(silent) or name.startswith("_") or name == "warning":
                continue
            methods = [getattr(listener, name) for listener in listeners]
            # Most calls have one hearer or none, and transitions are too frequent to pass through a loop.
            hearers = [method for method in methods if getattr(method, "__func__", None) is not silent]
            if name == "motion":
                hearers = [listener.motion for listener in listeners if listener.detailed]
            if hearers:
                setattr(self, name, reduce(_both_transitions if name == "transition" else _both, hearers))

    def redraw(self, change: Callable[[Drawing], Drawing]) -> None:
        """From now on, change each drawing before the listeners hear of it."""
        hear = self.drawing
        vars(self)["drawing"] = lambda time, drawing: hear(time, change(drawing))

    def warning(self, time: float, text: str, node: str = "") -> None:
        count, total = self._warnings_from[node], len(self.warned)
        if count > MAX_WARNINGS_A_NODE or total > MAX_WARNINGS or (text, node) in self._warnings:
            return
        self._warnings.add((text, node))
        self._warnings_from[node] += 1
        if total == MAX_WARNINGS:
            text, node = "further warnings are left out", ""
        elif count == MAX_WARNINGS_A_NODE:
            text = "further warnings from here are left out"
        self.warned.append(Warned(time, text, node))
        for listener in self._listeners:
            listener.warning(time, text, node)


def _both(first: Callable[..., None], second: Callable[..., None]) -> Callable[..., None]:
    def tell(*arguments: object, **named: object) -> None:
        first(*arguments, **named)
        second(*arguments, **named)

    return tell


def _both_transitions(first: Callable[..., None], second: Callable[..., None]) -> Callable[..., None]:
    """The same at half the cost, as no arguments are packed."""

    def tell(time: float, node: str, state: NodeState, reason: str = "", details: object = None) -> None:
        first(time, node, state, reason, details)
        second(time, node, state, reason, details)

    return tell
