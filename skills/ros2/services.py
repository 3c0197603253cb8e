"""Any service."""

from typing import Any

from feelway.robots.parts.ros2 import ROS2, Endpoint, Message
from feelway.skills import Robot, SkillFailed, skill
from feelway.skills.ros2.peers import Limit, Signature, patience, seconds
from feelway.skills.skill import saving_whole

#: How long a service may take to answer unless a mission says otherwise, in s.
RESPONSE_TIME = 30.0


@Signature("service", "service", ("request", "Request"), {"response": "Response"})
@saving_whole
@skill(uses=ROS2, saves=("response",))
async def ros_service(
    robot: Robot,
    service: str,
    type: str,
    request: Any = None,
    check_success: bool = True,
    discovery_timeout: Limit | None = None,
    response_timeout: Limit = RESPONSE_TIME,
) -> Message:
    """Call a ROS 2 service, and succeed when it answers. `save_as` saves the response.

    Args:
        service: Its name, such as /lights.
        type: Such as std_srvs/srv/SetBool.
        request: The fields that are not to have their defaults.
        check_success: Whether a response whose field `success` is false is a failure.
        discovery_timeout: For a server that comes late: how long to wait for it here. Without this, it must
            be there before the run begins.
        response_timeout: Fail if the server takes longer than this.
    """
    waits = patience(robot, discovery_timeout), seconds(response_timeout)
    response = await respond(robot, Endpoint("service", service, type), request, *waits)
    if check_success and response.get("success") is False:
        text = response.get("message") or response.get("error_msg")
        said = f": {text[:200]}" if isinstance(text, str) and text else ""
        raise SkillFailed(
            f"'{service}' answered that it did not succeed{said}", outputs={"response": response}
        )
    return response


async def respond(robot: Robot, service: Endpoint, request: Any, patience: float, timeout: float) -> Message:
    """The response. The `timeout` runs from when the server has been found."""
    call, since = robot.ros2.call(service, request, patience), None
    while not call.done:
        if since is None and not robot.ros2.missing(service):
            since = robot.time
        if since is not None and robot.time - since > timeout:
            raise SkillFailed(f"'{service.name}' did not answer within {timeout:g} s")
        await robot.next_tick()
    return call.result()
