"""What a scene holds, from the bottom up, and how each thing looks. Every medium only renders this.

The media are the page's plan and 3D view, the still pictures and the film. Colours are names from
`page/theme.css`. Lengths are in pixels, unless they are called metres.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from feelway.formats.recording.header import Ring, Solid
from feelway.viewer.theme import numbered


@dataclass(frozen=True)
class Coat:
    """One pass over all of a layer's shapes: a fill, or a stroke with round ends.

    A stroke is `width` wide, plus `metres`, plus a `share` of its shape's size, plus `swell` for each
    e-fold of its force; and from `least` to `most`. With no `colour`, each shape has its own.
    """

    colour: str = ""
    width: float = 0.0
    metres: float = 0.0
    share: float = 0.0
    swell: float = 0.0
    least: float = 0.0
    most: float = 1e6
    dashes: Sequence[float] = ()
    fill: bool = False


@dataclass(frozen=True)
class Layer:
    """Things of one kind.

    Attributes:
        source: What gives its shapes, in `contents.py` and in `page/contents.js`.
        form: Whether their points are outlines, polylines or dots.
        key: Its name in the key, where it can be hidden. A drawing has its own.
        outline: For a source of poses, what of the `RobotModel` stands at each.
        sign: Lines that stand in place of each dot, turned by its heading.
        beyond: A shape whose size is less than this is left out.
        lasts: An event shows for this many seconds; with none, for good.
        labelled: Whether each shape's force is written beside it.
        plan: Whether it is in the plan and the still pictures.
        space: Where it is in three dimensions. Dots aloft are balls of their first coat.
        filmed: Whether the film has it too. That has MuJoCo's robot and solids, and no beliefs.
    """

    source: str
    form: Literal["areas", "lines", "dots"]
    coats: Sequence[Coat]
    key: str = ""
    opacity: float = 1.0
    outline: str = ""
    sign: Sequence[Ring] = ()
    beyond: float = 0.0
    lasts: float = 0.0
    labelled: bool = False
    plan: bool = True
    space: Literal["floor", "aloft", "nowhere"] = "floor"
    filmed: bool = False


def _fill(colour: str = "") -> Coat:
    return Coat(colour, fill=True)


def _in_plan(*layers: Layer) -> list[Layer]:
    """In three dimensions, the robot's own model stands for these."""
    return [replace(layer, space="nowhere") for layer in layers]


_RING = [[(9 * math.cos(step * math.tau / 24), 9 * math.sin(step * math.tau / 24)) for step in range(25)]]
_CROSS = [[(-7, -7), (7, 7)], [(-7, 7), (7, -7)]]
# All the edges go under all the fills, so that solids which overlap show as one.
_RAISED, _STANDING = [Coat("edge", 2.5, dashes=(3, 6)), _fill()], [Coat("edge", 2.5), _fill()]
_BUMP = [Coat("touch", 9), Coat("floor", 4.5)]
#: An arm that is this thick is hollow.
_HOLLOW = 11

LAYERS = (
    # What is raised comes first, so that a table's legs show.
    Layer("raised", "areas", _RAISED, "raised"),
    Layer("drops", "areas", [Coat("failure", 4), _fill("drop")], "drops"),
    Layer("standing", "areas", _STANDING),
    Layer("flying", "areas", _RAISED, "raised"),
    Layer("moving", "areas", _STANDING),
    Layer("footprints", "areas", [_fill("print")], "footprints", 0.55, "sole", filmed=True),
    Layer("sensed", "areas", [_fill()], opacity=0.2),
    Layer("believed", "areas", [_fill()], opacity=0.2),
    Layer("path", "lines", [Coat("robot", 1.5)], "path", 0.7, filmed=True),
    Layer("goal", "dots", [Coat("success", 2)], sign=_RING, filmed=True),
    Layer("goal", "dots", [Coat("success", 7)], filmed=True),
    Layer("bearing", "dots", [Coat("success", 2)], sign=[[(9, 0), (20, 0)]], filmed=True),
    Layer(
        "touches",
        "dots",
        [Coat("touch", metres=0.05, least=3, most=7)],
        "touches",
        space="aloft",
        filmed=True,
    ),
    # What a part senses is finer, and under what the skills make of it.
    Layer("sensed", "lines", [Coat(width=1.4)]),
    Layer("sensed", "dots", [Coat(metres=0.04, least=2, most=2.8)], space="aloft", filmed=True),
    Layer("depth", "dots", [Coat("cloud", 2.2)], "depth", plan=False, space="aloft"),
    Layer("believed", "lines", [Coat(width=2.2)]),
    Layer("believed", "dots", [Coat(metres=0.06, least=3, most=4)]),
    Layer(
        "odometry", "areas", [Coat("belief-pose", 1.5, dashes=(4, 4))], "believed pose", 1, "hull", beyond=1.5
    ),
    Layer("odometry", "lines", [Coat("belief-pose", 1.5)], "believed pose", 1, "nose", beyond=1.5),
    Layer("body", "areas", [_fill("body")], opacity=0.85, outline="hull"),
    *_in_plan(
        Layer("planted", "areas", [_fill("robot")], opacity=0.45, outline="sole"),
        Layer("lifted", "areas", [_fill("robot")], opacity=0.2, outline="sole"),
    ),
    Layer("body", "areas", [Coat("robot", 1.5)], outline="hull"),
    *_in_plan(
        Layer("body", "lines", [Coat("ink", 1)], outline="fittings", beyond=28),
        Layer("body", "lines", [Coat("robot", 2)], outline="nose"),
        Layer("pressing", "dots", [Coat("touch", 8, share=1, swell=7)], opacity=0.3, labelled=True),
        Layer("arms", "lines", [Coat("robot", share=1, least=2)]),
        Layer("arms", "dots", [Coat("body", share=0.5)]),
        Layer("arms", "lines", [Coat("body", -3, share=1)], beyond=_HOLLOW),
        Layer("arms", "dots", [Coat("robot", share=0.3)], beyond=_HOLLOW),
        Layer("pressing", "dots", [Coat("touch", share=0.4, least=4)]),
        Layer("cane", "lines", [Coat("ink", share=1, least=2)]),
        # Its tip is solid on the floor, and hollow in the air.
        Layer("tip", "dots", [Coat("ink", 5, share=1, least=7)]),
        Layer("hovering", "dots", [Coat("floor", 2, share=1, least=4)]),
    ),
    Layer("bumps", "dots", [Coat("touch", 26)], "bumps", 0.35, lasts=1),
    Layer("bumps", "dots", _BUMP, "bumps", space="aloft", filmed=True),
    Layer("collisions", "dots", [Coat("floor", 7), Coat("failure", 3.5)], sign=_CROSS),
    # The cross on the floor may be under the robot.
    Layer("collisions", "dots", [Coat("failure", 12)], plan=False, space="aloft", filmed=True),
)
#: The grid's lines are a round number of metres apart, which is this far or a little more.
GRID = 55
#: The names that skills draw under take these colours in turn.
BELIEFS = numbered("belief")
#: What is pale in the plan takes another colour where it is lit and shaded.
IN_SPACE = {"raised": "furniture", "body": "shell", "print": "edge"}
#: No force of up to this many N is shown, and a foot that is no higher than this many metres is planted.
FAINTEST_FORCE, PLANTED = 0.1, 1e-3


def solid_colour(solid: Solid) -> str:
    moving = any(solid.velocity)
    if solid.bottom and not moving:
        return "raised"
    return "soft" if solid.material else "moving" if moving else "solid"
