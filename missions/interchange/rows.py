"""How an ID and its ports stand for one of our nodes and its options, and XML's names for ours."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

#: Starts the ID of a node that only we have, and a port's value that is written as in YAML.
OWN_ID, OWN_VALUE = "Feelway", "feelway:"
#: The kinds that in format 3 go on in the same tick, and our attribute which says so in format 4.
HASTY_KINDS, AT_ONCE = ("retry", "repeat", "sequence_with_memory"), "_atOnce"

#: The attributes of pre- and postconditions, and our keys for them.
CONDITION_ATTRIBUTES: Mapping[str, str] = {
    "_failureIf": "fail_if",
    "_successIf": "succeed_if",
    "_skipIf": "skip_if",
    "_while": "only_while",
    "_onSuccess": "on_success",
    "_onFailure": "on_failure",
    "_post": "on_end",
    "_onHalted": "on_halt",
}


class Via(NamedTuple):
    """The option or argument that a port gives.

    Attributes:
        unit: That of the port's bare numbers, if it is not SI.
        default: The port's, if the option has another or none.
    """

    option: str
    unit: str = ""
    default: str | None = None


@dataclass(frozen=True)
class Row:
    """One ID. Of several rows that suit a node, the first is written.

    Attributes:
        name: A kind of node, or a skill.
        ports: For a skill, only those that are not named as its arguments and outputs are.
        fixed: The options that the ID itself stands for.
        ignored: The ports that mean nothing here, such as a topic's name.
        is_built_in: Whether BehaviorTree.CPP itself has it.
    """

    id: str
    name: str
    ports: Mapping[str, Via] = field(default_factory=dict)
    fixed: Mapping[str, object] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    is_built_in: bool = False


def id_of(name: str) -> str:
    """The ID of a skill or a behaviour."""
    return "".join(word[:1].upper() + word[1:] for word in name.split("_"))
