"""The selectors, which hear their topics; and the question whether TF joins two frames."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from feelway.robots.parts.ros2 import Endpoint, Frames, Peer
from feelway.robots.robot import Robot
from feelway.skills.nav2 import conditions, selectors
from feelway.skills.skill import Skill


def _topic(ports: Mapping[str, Any]) -> Endpoint:
    return Endpoint("subscribe", ports["topic_name"], "std_msgs/msg/String")


async def _select(leaf: Skill[..., str], robot: Robot, ports: Mapping[str, Any]) -> str:
    heard = robot.ros2.latest(_topic(ports))
    return heard.message.data if heard and heard.message.data else await leaf.function(robot, **ports)


async def _transform_available(robot: Robot, ports: Mapping[str, Any]) -> None:
    robot.ros2.locate(Frames(ports["parent"], ports["child"]))


for _leaf in vars(selectors).values():
    if isinstance(_leaf, Skill):
        _leaf.on_ros2 = partial(_select, _leaf)
        _leaf.peers = lambda known: [Peer(_topic(known), required=False)]

conditions.transform_available.on_ros2 = _transform_available
conditions.transform_available.peers = lambda known: [Peer(Frames(known["parent"], known["child"]), False)]
