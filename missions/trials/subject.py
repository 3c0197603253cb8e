"""What a trial needs of a mission. `Mission.trial` starts one, so a trial cannot import `Mission`."""

from collections.abc import Mapping
from typing import Any, Protocol

from feelway.formats.recording.header import Outline
from feelway.missions.running.plan import Plan
from feelway.robots.loading import RobotSource
from feelway.worlds.loading import WorldSource


class Subject(Protocol):
    """The mission on trial. Its members are those of `Mission`."""

    name: str

    @property
    def parameters(self) -> dict[str, Any]: ...

    def plan(
        self,
        *,
        world: WorldSource = None,
        robot: RobotSource = None,
        parameters: Mapping[str, object] | None = None,
        attachments: Mapping[str, str] = {},
    ) -> Plan: ...

    def outline(self, parameters: Mapping[str, object] | None = None) -> Outline: ...

    def bundle(self) -> dict[str, Any]: ...

    def as_released(self) -> "Subject": ...
