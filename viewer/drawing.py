"""The formats that `feelway draw` offers, and which one is meant."""

from collections.abc import Callable
from pathlib import Path

from feelway.formats.errors import InputError, suggest
from feelway.formats.recording.events import Recording
from feelway.formats.recording.header import Outline
from feelway.viewer.diagrams import tree_dot, tree_mermaid, tree_svg, tree_text
from feelway.viewer.picture import animation_gif, picture_png, picture_svg
from feelway.viewer.table import table_csv

TREES: dict[str, Callable[[str, Outline], str]] = {
    "text": tree_text,
    "svg": tree_svg,
    "dot": tree_dot,
    "mermaid": tree_mermaid,
}
PICTURES: dict[str, Callable[[Recording, float | None], str | bytes]] = {
    "svg": picture_svg,
    "png": picture_png,
    "gif": animation_gif,
}
FORMATS = (*TREES, "png", "gif", "csv")
SUFFIXES = {"txt": "text", "gv": "dot", "mmd": "mermaid"}


def choose_format(named: str | None, output: Path | None) -> str:
    """The format that was named, or else the one that the output's suffix implies, or else text."""
    if named is None and output is None:
        return "text"
    word = (named if named is not None else output.suffix[1:] if output else "").lower()
    if (chosen := SUFFIXES.get(word, word)) in FORMATS:
        return chosen
    if named is None:
        raise InputError(f"cannot tell a format from the name '{output}'. Add --format: {', '.join(FORMATS)}")
    raise InputError(f"unknown format '{named}'. {suggest(word, FORMATS)}")


def draw_tree(name: str, tree: Outline, kind: str) -> str:
    """A mission's tree in this format."""
    if kind not in TREES:
        raise InputError(
            f"a tree is drawn as one of {', '.join(TREES)}. The format {kind} shows what the robot did, "
            "so record a run first: "
            "feelway run MISSION --record run.mcap, and then draw run.mcap"
        )
    return TREES[kind](name, tree)


def draw_recording(recording: Recording, kind: str, time: float | None = None) -> str | bytes:
    """A picture or table of a run, or in the other formats its tree."""
    if time is not None and kind not in PICTURES:
        raise InputError(f"--time applies to {', '.join(PICTURES)}, not to {kind}")
    if time is not None and not 0 <= time <= recording.duration + 0.05:
        raise InputError(f"--time is {time:g} s, but the recording runs from 0 to {recording.duration:.1f} s")
    if kind in PICTURES:
        return PICTURES[kind](recording, time)
    if kind == "csv":
        return table_csv(recording)
    return draw_tree(recording.header.name, recording.header.tree, kind)
