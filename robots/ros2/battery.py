"""`battery_state`."""

import math
from collections.abc import Mapping
from typing import Any

from feelway.formats.errors import MotionFailed
from feelway.robots.parts.battery import Battery, BatteryDescription
from feelway.robots.ros2.topics import Inlet

BATTERY = "sensor_msgs/msg/BatteryState"
CHARGING, DISCHARGING, FULL = 1, 2, 4


def charge_of(message: Any) -> float | None:
    """A BatteryState's share, if it gives one."""
    share = message.percentage
    if math.isnan(share) and message.capacity > 0:
        share = message.charge / message.capacity
    # The field is from 0 to 1, but some drivers go by its name. A full one may read a little over.
    return float(min(max(share / 100 if share > 1.5 else share, 0.0), 1.0)) if math.isfinite(share) else None


class RosBattery(Battery):
    """A battery may report only every few seconds, so the last report stands."""

    def __init__(self, description: BatteryDescription, node: Any, topic: str) -> None:
        super().__init__(description)
        self._inlet = Inlet(node, "battery_state", topic, BATTERY, lossless=True)
        self._message: Any = None

    @property
    def charge(self) -> float:
        if lack := self.lack():
            raise MotionFailed(f"the battery's charge is not known: {lack}")
        return charge_of(self._message) or 0.0

    @property
    def charging(self) -> bool:
        if not (message := self._latest()):
            return False
        status = message.power_supply_status
        return bool(status in (CHARGING, FULL) if status else message.current > 0)

    def signals(self) -> Mapping[str, float]:
        return {} if self.lack() else super().signals()

    def lack(self) -> str | None:
        if self._latest() and charge_of(self._message) is None:
            return f"{self._inlet.name} gives neither a 'percentage' nor a 'charge' and a 'capacity'"
        return self._inlet.lack(self._message)

    def _latest(self) -> Any:
        self._message = self._inlet.newest() or self._message
        return self._message
