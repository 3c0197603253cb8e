"""A bumper's switches and cliff sensors, in whatever message the description says."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from feelway.motion.geometry import Pose
from feelway.robots.parts.base import Base
from feelway.robots.parts.cliff_sensors import Cliff, CliffSensors, CliffSensorsDescription
from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.topics import Inlet
from feelway.robots.ros2_description import Switches

#: What `feelway serve` sends where the maker's type is not installed: words such as "bumper/2".
STAND_IN = "std_msgs/msg/String"


def field_of(message: Any, path: str) -> Any:
    """Raises a LookupError that lists the fields which there are."""

    def step(within: Any, name: str) -> Any:
        fields = within.get_fields_and_field_types() if hasattr(within, "get_fields_and_field_types") else ()
        if name not in fields:
            raise LookupError(f"has no field '{path}'" + (f", but {', '.join(fields)}" if fields else ""))
        return getattr(within, name)

    return functools.reduce(step, path.split("."), message)


def closed_in(message: Any, block: Switches, count: int) -> list[int]:
    """The numbers of the switches that a message says are closed. Raises LookupError."""
    items = field_of(message, block.each) if block.each else [message]
    if not isinstance(items, Iterable):
        raise LookupError(f"has no list in '{block.each}'")
    closed: set[int] = set()
    for item in items:
        paths = [block.field] if isinstance(block.field, str) else block.field
        values = [field_of(item, path) for path in paths]
        if not all([_same(field_of(item, path), value) for path, value in block.when.items()]):  # noqa: C419
            continue
        if block.names:
            # A namespace may stand before a frame's name.
            named = [at for at, name in enumerate(block.names) if _same(str(values[0]).split("/")[-1], name)]
            # What `when` says is closed must stop the robot, even if it has no known name.
            closed.update(_spread(named, len(block.names), count) or ([count // 2] if block.when else []))
        elif (flags := np.ravel(values)).dtype.kind in "biuf":
            closed.update(_spread(np.flatnonzero(flags).tolist(), len(flags), count))
        else:
            raise LookupError(f"has no flags in '{paths[0]}'. List its values under 'names'")
    return sorted(closed)


def _same(value: object, written: object) -> bool:
    return str(value).lower() == str(written).lower()


def _spread(numbers: Sequence[int], among: int, count: int) -> list[int]:
    """Where the message tells fewer or more switches apart than the description, the nearest ones."""
    return [int((number + 0.5) * count / among) for number in numbers]


class SwitchTopic:
    """Many robots tell only of changes, so silence is no fault while the publisher is there.

    Attributes:
        closed: The switches that are, or that have been since the update before.
    """

    def __init__(self, node: Any, part: str, block: Switches, count: int) -> None:
        self.inlet = Inlet(node, f"{part}.topic", block.topic, depth=50, lossless=True)
        self._part, self._block, self._count = part, block, count
        self._last: list[int] = []
        self._broken: str | None = None
        self.closed: list[int] = []

    def update(self) -> None:
        states = [self._read(message) for message in self.inlet.take()] or [self._last]
        self._last, self.closed = states[-1], next((each for each in reversed(states) if each), [])

    def lack(self) -> str | None:
        if lack := self.inlet.connect():
            return lack
        # An empty message shows most wrong fields before the first bump does.
        self._read(find_type(self.inlet.kind)())
        self.update()
        return self._broken

    def fault(self, now: float) -> str | None:
        if self.inlet.kind and not self.inlet.published:
            return f"the publisher of {self.inlet.name} has gone"
        return self._broken

    def _read(self, message: Any) -> list[int]:
        block = self._block
        if self.inlet.kind == STAND_IN and not (block.field == "data" and block.names):
            words = message.data.split()
            return [number for number in range(self._count) if f"{self._part}/{number}" in words]
        try:
            return closed_in(message, block, self._count)
        except LookupError as error:
            self._broken = f"{self.inlet.name} is {self.inlet.kind}, which {error}. Mend 'ros2.{self._part}'"
            return []


class RosCliffSensors(CliffSensors):
    """They stop the base when one loses the floor, or is driven on outwards without it. It may back away."""

    def __init__(
        self, description: CliffSensorsDescription, topic: SwitchTopic, odometry: Callable[[], Pose]
    ) -> None:
        super().__init__(description)
        self._topic, self._odometry = topic, odometry
        self._before: list[int] = []

    @property
    def cliff(self) -> Cliff | None:
        lost = self._topic.closed
        return self.description.cliff(lost[0], self._odometry()) if lost else None

    def guard(self, base: Base) -> None:
        before, self._before = self._before, self._topic.closed
        for sensor in self._before:
            if sensor not in before or np.dot(self.description.positions[sensor], base.velocity[:2]) > 0:
                base.stop_at(self.description.cliff(sensor, self._odometry()))
                return
