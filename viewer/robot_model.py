"""The robot's shapes, worked out once for the page's plan, its 3D view and the still pictures.

Heights come from the description that every recording holds. All is in metres, in the body's frame.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from feelway.formats.recording.header import Figure, Header, Ring

Size = Annotated[float, Field(gt=0, lt=1000)]
Place = tuple[float, float, float]

#: The height of a body whose recording has no description.
UNKNOWN_HEIGHT = 1.0
#: A base's underside is this far above the floor, and one that carries a torso is this tall.
GROUND_CLEARANCE, CARRIAGE = 0.025, 0.22
#: A lidar inside the body looks out through a slot that is this tall.
SLOT = 0.06


@dataclass(frozen=True)
class Prism:
    """An outline, from `bottom` up to `height`. `colour` is a name from the page's style sheet."""

    ring: Ring
    bottom: float
    height: float
    colour: str


@dataclass(frozen=True)
class Rod:
    """All that is within `radius` of a polyline. A single point makes a ball."""

    points: Sequence[Place]
    radius: float
    colour: str


@dataclass(frozen=True)
class Arm:
    """`joints` names its shoulder's pitch and roll and its elbow, as the tracks do."""

    joints: tuple[str, str, str]
    shoulder: Place
    upper_arm: Size
    forearm: Size
    radius: Size


@dataclass(frozen=True)
class Legs:
    """`joints` names each side's six, from the hip down."""

    joints: Mapping[str, tuple[str, str, str, str, str, str]]
    thigh: Size
    shin: Size
    ankle_height: float
    hip_spacing: float
    stance_width: float


@dataclass(frozen=True)
class CaneLook:
    """Its thickness, the least span from above of one that is out, and the height of a tip on the floor."""

    thickness: float = 0.015
    drawn_in: float = 0.03
    lowered: float = 0.03


@dataclass(frozen=True)
class _Body:
    height: Size


@dataclass(frozen=True)
class _Mounted:
    position: Place


@dataclass(frozen=True)
class _Described:
    """What is drawn of a robot's description."""

    body: _Body = _Body(UNKNOWN_HEIGHT)
    legs: Legs | None = None
    arms: Mapping[str, Arm] = field(default_factory=dict)
    lidar: _Mounted | None = None


@dataclass(frozen=True)
class RobotModel:
    """What never moves on the body, and the sizes of the limbs that the tracks move.

    Attributes:
        hull: The body from above. It is empty, as are `nose` and `sole`, if there is none.
        nose: An arrowhead, which shows the heading.
        sole: A foot's outline, in its own frame.
        fittings: The lines that show its parts from above.
        prisms: With `rods`, the body in three dimensions.
        scan_height: That of the lidar's plane.
    """

    hull: Ring = ()
    nose: Ring = ()
    sole: Ring = ()
    fittings: Sequence[Ring] = ()
    height: float = 0.0
    prisms: Sequence[Prism] = ()
    rods: Sequence[Rod] = ()
    arms: Mapping[str, Arm] = field(default_factory=dict)
    legs: Legs | None = None
    scan_height: float = 0.0
    cane: CaneLook = CaneLook()


def robot_model(header: Header) -> RobotModel:
    figure = header.figure
    if not figure.body:
        return RobotModel()
    try:
        robot = TypeAdapter(_Described).validate_python(header.robot or {})
    except ValidationError:
        robot = _Described()
    depth, width = figure.body
    hull = _disc(depth / 2) if figure.round else _rounded_box(depth, width)
    nose = [(-0.1 * depth, 0.22 * depth), (0.2 * depth, 0.0), (-0.1 * depth, -0.22 * depth)]
    pieces = [
        *(_torso(figure, robot, hull) if robot.arms else _block(robot, hull, nose)),
        *_parts(figure, robot),
    ]
    return RobotModel(
        hull,
        nose,
        _rounded_box(*figure.foot) if figure.foot else (),
        [line for lines in figure.outlines.values() for line in lines if line],
        robot.body.height,
        [piece for piece in pieces if isinstance(piece, Prism)],
        [piece for piece in pieces if isinstance(piece, Rod)],
        robot.arms,
        robot.legs,
        robot.lidar.position[2] if robot.lidar else 0.0,
    )


def _underside(robot: _Described) -> float:
    """That of the body: a little below the hips of straight legs, since they walk bent."""
    legs = robot.legs
    hips = 0.85 * (legs.thigh + legs.shin) + legs.ankle_height if legs else GROUND_CLEARANCE
    return min(hips, 0.8 * robot.body.height)


def _torso(figure: Figure, robot: _Described, hull: Ring) -> Iterator[Prism | Rod]:
    """A trunk that leaves room for the arms to hang, and a head that ends at the body's height."""
    assert figure.body
    (depth, width), height, arms = figure.body, robot.body.height, robot.arms.values()
    between = min(width, max(0.4 * width, 2 * min(abs(arm.shoulder[1]) - arm.radius for arm in arms)))
    neck = min(height, max(arm.shoulder[2] + arm.radius for arm in arms))
    yield Prism(_rounded_box(0.8 * depth, between), _underside(robot), neck, "body")
    if not robot.legs:
        yield Prism(hull, GROUND_CLEARANCE, min(CARRIAGE, neck / 2), "body")
    if (head := min(0.45 * (height - neck), 0.4 * depth)) > 0.02:
        yield Rod([(0, 0, neck), (0, 0, height - head)], 0.4 * head, "robot")
        yield Rod([(0, 0, height - head)], head, "body")
        yield Rod([(0.7 * head, side * head, height - head) for side in (-0.4, 0.4)], 0.3 * head, "robot")


def _block(robot: _Described, hull: Ring, nose: Ring) -> Iterator[Prism | Rod]:
    """A body with no arms."""
    bottom, top = _underside(robot), robot.body.height
    yield Rod([(x, y, top) for x, y in nose], 0.07 * nose[1][0], "robot")
    if robot.lidar and bottom + SLOT < (plane := robot.lidar.position[2]) < top - SLOT:
        yield Prism(hull, bottom, plane - SLOT / 2, "body")
        yield Prism(hull, top - SLOT / 4, top, "body")
        for x, y in hull[len(hull) // 8 :: len(hull) // 4]:
            yield Rod([(0.8 * x, 0.8 * y, z) for z in (plane - SLOT / 2, top - SLOT / 2)], 0.008, "robot")
    else:
        yield Prism(hull, bottom, top, "body")


def _parts(figure: Figure, robot: _Described) -> Iterator[Prism | Rod]:
    outlines = {name: [line for line in lines if line] for name, lines in figure.outlines.items()}
    for wheel in outlines.get("base", ()):
        yield Prism(wheel, 0.0, 2 * GROUND_CLEARANCE, "ink")
    for arc in outlines.get("bumper", ()):
        yield Rod([(x, y, 2 * GROUND_CLEARANCE) for x, y in arc], 0.012, "ink")
    if robot.lidar:
        plane = robot.lidar.position[2]
        yield from (
            Prism(each, plane - SLOT / 2, plane + SLOT / 3, "ink") for each in outlines.get("lidar", ())
        )


def _disc(radius: float) -> Ring:
    angles = np.linspace(0, math.tau, 48, endpoint=False).tolist()
    return [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]


def _rounded_box(length: float, width: float) -> Ring:
    radius = 0.3 * min(length, width)
    angles = np.radians(
        [quarter + step for quarter in (0, 90, 180, 270) for step in np.linspace(0.1, 89.9, 6)]
    )
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    corners = np.sign(directions) * (length / 2 - radius, width / 2 - radius) + radius * directions
    return [(x, y) for x, y in corners.round(5).tolist()]
