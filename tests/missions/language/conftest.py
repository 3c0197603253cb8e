from dataclasses import dataclass
from typing import Annotated

import pytest

from feelway.missions import check, load
from feelway.skills import Angle, Length, Live, Positive, Side, skill


@dataclass(frozen=True)
class Mark:
    distance: Length
    bearing: Angle


@skill(uses="arm", saves="mark")
async def find_mark(robot, side: Side = Side.RIGHT, reach: Annotated[Length, Positive] = 0.4) -> Mark:
    await robot.sleep(1)
    return Mark(reach, 0.1)


@skill(uses="legs")
async def face_mark(robot, mark: Mark) -> None:
    await robot.sleep(1)


@skill(uses="camera")
async def sees_mark(robot) -> None:
    pass


@skill(saves="echoed")
async def echo(robot, times: int = 1, loud: bool = False, text: str = "") -> list:
    return [times, loud, text]


@skill(saves="seen")
async def watch(robot, subject: Live[float]) -> list:
    first = subject.value
    await robot.sleep(2)
    return [first, subject.value]


SKILLS = (find_mark, face_mark, sees_mark, echo, watch)


def as_mission(text):
    """A whole file as it is, or else a tree on one line."""
    return f"{text}\n" if "tree:" in text else f"tree: {text}\n"


@pytest.fixture
def mission():
    return lambda text: load(as_mission(text), skills=SKILLS)


@pytest.fixture
def run(mission):
    return lambda text, **options: mission(text).run(**options)


@pytest.fixture
def problems():
    """What the checker says, each as "line:column: message"."""

    def said(text, **options):
        found = check(as_mission(text), skills=SKILLS, **options)
        return [str(problem).removeprefix("<mission>:") for problem in found]

    return said


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return written
