"""The client of a service."""

from typing import Any

from feelway.robots.ros2.graph.interfaces import find_type, slot_of
from feelway.robots.ros2.graph.link import Hub, Link, Request, absent
from feelway.robots.ros2.graph.messages import from_ros


class ServiceLink(Link):
    """Requests are sent in the order in which they were made."""

    def __init__(self, hub: Hub, name: str, type_: str) -> None:
        super().__init__(hub, hub.node.resolve_service_name(name))
        self._written, self._type = name, type_
        self._response = slot_of(type_, "Response")
        self._sent: dict[Request, Any] = {}

    def open(self) -> None:
        self._client = self.hub.node.create_client(find_type(self._type), self._written)

    def survey(self, now: float) -> str | None:
        if self._client.service_is_ready():
            return None
        return absent("server", self.name, self._type, self.hub.node.get_service_names_and_types())

    def serve(self, now: float) -> None:
        for request in list(self.requests):
            future = self._sent.get(request)
            if request.withdrawn:
                self.drop(request)
            elif future is None:
                if not self.waits(request, now):
                    self._sent[request] = self._client.call_async(request.message)
            elif future.done():
                self.finish(request, from_ros(self._response, future.result()))
            elif self.has_gone(now):
                self.fail(request, f"the server of '{self.name}' went away before it answered")

    def drop(self, request: Request) -> None:
        super().drop(request)
        if (future := self._sent.pop(request, None)) is not None:
            self._client.remove_pending_request(future)
