"""The keys of a mapping, and the names of blackboard keys, as people spell them."""

import re
from collections.abc import Collection, Mapping

from feelway.formats.documents import Document
from feelway.formats.errors import Location, suggest
from feelway.formats.names import fold_name, match_name
from feelway.formats.units import describe
from feelway.missions.language.expressions.tokens import NAME_PATTERN
from feelway.missions.language.findings import Findings
from feelway.missions.language.tree import ROBOT_KEYS

#: What other tools, and newcomers, call the key that children stand under.
CHILD_WORDS = ("child", "children", "body", "steps", "nodes", "tree", "action", "actions", "main")
# Words that a newcomer may try, and those that they stand for where these are allowed.
_MEANT = {
    **dict.fromkeys(CHILD_WORDS, ("do", "tree")),
    **dict.fromkeys(("result", "results", "returns", "outputs"), ("saves",)),
    **dict.fromkeys(("params", "args", "arguments", "inputs"), ("parameters",)),
    **dict.fromkeys(("items", "over", "list"), ("in",)),
    **dict.fromkeys(("duration", "for", "seconds", "msec", "delay_msec", "after"), ("after", "by")),
    **dict.fromkeys(
        ("count", "times", "tries", "num_cycles", "num_attempts", "number_of_retries"),
        ("times", "attempts", "retries", "limit"),
    ),
    **dict.fromkeys(("root", "do"), ("tree", "then")),
    **dict.fromkeys(("goal", "target", "to", "destination", "position"), ("target", "goal")),
    "subtrees": ("behaviours",),
    "otherwise": ("else", "default"),
    "recovery": ("recover",),
    "hz": ("frequency",),
    "max_failures": ("failure_count",),
}
_OF_A_WORLD = ("start", "goal", "walls", "obstacles", "map", "faults", "pushes")


def read_keywords(
    document: Document, allowed: Collection[str], owner: str, noun: str, findings: Findings
) -> dict[str, Document | None]:
    """A mapping's values under their proper keys. A key that was only guessed at is there, with None."""
    found: dict[str, Document | None] = {}
    for key, value in document.items():
        known = match_name(key, allowed)
        if known is None:
            meant = next((word for word in _MEANT.get(fold_name(key), ()) if word in allowed), None)
            advice = f"Did you mean '{meant}'?" if meant else suggest(key, allowed)
            if meant == "do" and fold_name(key) in ("child", "children"):
                found.setdefault("do", None)
                advice = "Children go in a list, or under 'do'."
            elif fold_name(key) == "memory" and "do" in allowed:
                advice = "For a node with no memory, use 'reactive_sequence' or 'reactive_fallback'."
            elif fold_name(key) == "name":
                advice = "To name a node, put 'name' beside the node's own key, not under it."
            elif "world" in allowed and "tree" in allowed and match_name(key, _OF_A_WORLD):
                advice = "It is a world's: put it under 'world:'."
            if advice.startswith("Did you mean"):
                found.setdefault(advice.split("'")[1], None)
            if ":" in key:
                advice = "Put a space after the ':'."
            findings.error(f"{owner} has no {noun} '{key[:60]}'. {advice}", document.key_location(key))
        elif found.get(known) is not None:
            findings.error(f"duplicate key '{known}', in two spellings. Keep one", document.key_location(key))
        else:
            found[known] = value
    return found


def read_key(
    written: object, location: Location | None, findings: Findings, as_is: bool = False
) -> str | None:
    """The name of a key that is being written, or None after an error. In XML, any text will do `as_is`."""
    if as_is and isinstance(written, str | int) and written != "":
        return str(written)
    if not isinstance(written, str):
        findings.error(f"expected the name of a key, such as wall, not {describe(written)}", location)
        return None
    name = written if re.fullmatch(NAME_PATTERN, written) else fold_name(written)
    if not re.fullmatch(NAME_PATTERN, name):
        advice = "Leave out the $, which reads a key" if "$" in name else "Use letters, digits and _"
        findings.error(f"'{written[:60]}' cannot name a key. {advice}", location)
    elif name in ROBOT_KEYS:
        findings.error(f"'{name}' is the robot's own, and cannot be written. Choose another name", location)
    else:
        return name
    return None


def read_text(document: Document | None, what: str, findings: Findings) -> str:
    """A name or a description, for which a number or `true` will do."""
    if document is None or document.value is None:
        return ""
    if isinstance(document.value, Mapping | list):
        message = f"'{what}' is text, not {describe(document.value)}. Put it in quotes"
        findings.error(message, document.location)
        return ""
    return str(document.value).lower() if isinstance(document.value, bool) else str(document.value).strip()


def one_or_many(document: Document | None) -> list[Document]:
    """The items of a list, or the one value that stands in its place."""
    if document is None or document.value is None:
        return []
    return list(document.elements()) if isinstance(document.value, list) else [document]
