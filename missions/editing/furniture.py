"""What the editor offers to put in a world, at everyday sizes."""

from collections.abc import Mapping
from random import Random

from feelway.motion.geometry import Point, Pose
from feelway.worlds.generators import furniture
from feelway.worlds.generators.furniture import Block, Piece
from feelway.worlds.shapes import DEFAULT_HEIGHT

_HERE = Pose(0.0, 0.0, 0.0)


class _Middling(Random):
    """Draws the middle of every range."""

    def random(self) -> float:
        return 0.5


def pieces() -> Mapping[str, Piece]:
    """Plain shapes, and then the furniture of `random-homes`. A block of no height is a drop."""
    makers = (
        *(furniture.round_table, furniture.coffee_table, furniture.chair, furniture.armchair, furniture.sofa),
        *(furniture.bed, furniture.wardrobe, furniture.bookcase, furniture.cabinet, furniture.counter),
        *(furniture.shelf, furniture.lamp, furniture.stairwell),
    )
    return {
        "post": [Block("post", _HERE, Point(0.12, 0.12), DEFAULT_HEIGHT, is_round=True)],
        "box": [Block("box", _HERE, Point(0.5, 0.5), DEFAULT_HEIGHT)],
        "drop": [Block("drop", _HERE, Point(1.0, 1.0), 0.0)],
        "table": [block for block in furniture.dining_table(_Middling()) if "table" in block.name],
        **{make.__name__.replace("_", " "): make(_Middling()) for make in makers},
    }
