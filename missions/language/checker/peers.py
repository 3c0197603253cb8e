"""What a leaf will talk to on ROS 2, and what it will hear, as far as its arguments are known."""

from collections.abc import Mapping
from contextlib import suppress

from feelway.formats.errors import InputError
from feelway.missions.language.checker.keys import VARIES, Known
from feelway.missions.language.expressions.types import Type, Unknown
from feelway.missions.language.findings import Findings
from feelway.missions.language.plugins import Leaf
from feelway.missions.language.ros_messages import installed_part, type_of_message
from feelway.missions.language.tree import Node
from feelway.robots.parts.ros2 import ROS2, Endpoint, Peer
from feelway.skills.ros2.peers import SIGNATURES
from feelway.skills.skill import Skill


def peers_of(node: Node, leaf: Leaf, arguments: Mapping[str, Known], findings: Findings) -> list[Peer]:
    """Those that can be told before the run. A wrong name or type among them is reported."""
    if not (isinstance(leaf, Skill) and leaf.peers):
        return []
    known = {name: each.default for name, each in leaf.parameters.items() if not each.required}
    known |= {name: each.value for name, each in arguments.items()}
    peers: list[Peer] = []
    # The reader has said what is wrong with a name or a type that is written out.
    # A leaf that has a way without ROS 2 is held to its rules only when it runs there.
    is_told = ROS2 not in leaf.uses or (
        leaf in SIGNATURES
        and not any(
            each.keys for name, each in node.arguments.items() if name in ("type", SIGNATURES[leaf].name)
        )
    )
    with suppress(InputError) if is_told else findings.collecting(node.location), suppress(KeyError):
        peers += leaf.peers({name: value for name, value in known.items() if value is not VARIES})
        for at, _, _ in peers if ROS2 in leaf.uses else ():
            if isinstance(at, Endpoint):
                installed_part(at.role, at.type, "")
    return peers


def heard_type(leaf: Leaf, output: str, arguments: Mapping[str, Known]) -> Type | None:
    """The type of an output, if this is one of ROS 2's leaves."""
    if (signature := SIGNATURES.get(leaf)) is None:
        return None
    with suppress(InputError, KeyError):
        if slot := installed_part(signature.role, arguments["type"].value, signature.gives[output]):
            return type_of_message(slot)
    return Unknown()
