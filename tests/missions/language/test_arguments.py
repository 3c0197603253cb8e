"""Arguments of the types that people annotate their own skills with."""

import enum
import math
from dataclasses import dataclass

import numpy as np
import pytest
from pydantic import BaseModel
from typing_extensions import TypedDict

from feelway.missions import check, load
from feelway.skills import Angle, Length, skill


class Pace(enum.Enum):
    FAST = "fast"
    SLOW = "slow"


@dataclass
class Box:
    width: Length
    heading: Angle = 0.0


class Model(BaseModel):
    width: Length = 0.0


class Table(TypedDict):
    width: Length


def taking(annotation):
    async def take(robot, value):
        return value

    take.__annotations__ = {"value": annotation, "return": annotation}
    return [skill(saves="taken")(take)]


@pytest.mark.parametrize(
    ("annotation", "written", "expected"),
    [
        (Pace, "Slow", Pace.SLOW),
        (Pace | None, "none", None),
        (Box, "{width: 3 cm, heading: 720 deg}", Box(0.03, 2 * math.tau)),
        (Model, "{width: 3 cm}", Model(width=0.03)),
        (Table, "{width: 3 cm}", {"width": 0.03}),
        (dict[str, Angle], "{a: 720 deg}", {"a": 2 * math.tau}),
        (list[str], "[no, 1 m]", ["no", "1 m"]),
        (tuple[Length, bool], "[1 cm, yes]", (0.01, True)),
        (Length | str, "far", "far"),
        (np.ndarray, "[[1, 2 cm]]", np.array([[1, 0.02]])),
    ],
)
def test_a_value_arrives_as_its_type_and_can_be_passed_on(annotation, written, expected):
    text = f"tree: [take: {{value: {written}}}, take: $taken]"
    taken = load(text, skills=taking(annotation)).run().blackboard["taken"]
    assert (type(taken), repr(taken)) == (type(expected), repr(expected))


@pytest.mark.parametrize(
    ("annotation", "written", "message"),
    [
        (Box, "{width: 1, haeding: 1}", "has no field 'haeding'. Did you mean 'heading'?"),
        (Box, "{heading: 1}", "needs 'width'"),
        (Model, "{wdith: 1}", "Did you mean 'width'?"),
        (Table, "{width: 3 s}", "not a duration"),
        (dict[str, Length], "{a: 3 s}", "not a duration"),
        (list[Length], "[1 m, 1 s]", "not a duration"),
        (np.ndarray, "[[1], [1, 2]]", "rows that are equally long"),
    ],
)
def test_a_mistake_inside_a_value_is_found(annotation, written, message):
    (problem,) = check(f"tree: {{take: {{value: {written}}}}}", skills=taking(annotation))
    assert message in problem.message
