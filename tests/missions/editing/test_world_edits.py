import math

import pytest
import shapely
from PIL import Image
from pytest import approx

from feelway.formats.errors import InputError
from feelway.missions import load
from feelway.missions.editing.furniture import pieces
from feelway.worlds.loading import LIBRARY

ROOM = """\
# The hall.
Walls:
  - [[0, -1], [400cm, -1], {x: 4, y: 2 m}]   # south and east
obstacles:
  - box: {at: [150 cm, 0.5], size: [1, 0.5], heading: 30°}   # the desk
    name: desk
  - circle: {at: {uniform: [[1, 1], [2, 2]]}, radius: 5 cm}
start: [0, 0, 0.5]
"""


@pytest.fixture
def room(tmp_path, desk):
    (tmp_path / "room.yaml").write_text(ROOM, encoding="utf-8")
    opened = desk("world: room.yaml\ntree: succeed\n")
    opened.room = lambda: (tmp_path / "room.yaml").read_text(encoding="utf-8")
    return opened


def world_of(opened):
    return load(opened.path).plan().world.draw()


def test_things_are_described_in_si_and_what_is_random_has_no_place(room):
    wall, desk, post, start = room["document"]["world"]["things"]
    assert wall["points"] == [[0, -1], [4, -1], [4, 2]]
    assert (desk["at"], desk["heading"], desk["values"]["box.heading"]) == (
        [1.5, 0.5],
        approx(math.pi / 6),
        "30°",
    )
    assert "at" not in post
    assert (start["at"], start["heading"]) == ([0, 0], 0.5)


@pytest.mark.parametrize(
    ("thing", "old", "new"),
    [
        (
            {"route": ["obstacles", 0], "at": [1.75, 0.5], "heading": math.pi / 4},
            "[150 cm, 0.5], size: [1, 0.5], heading: 30°",
            "[175 cm, 0.5], size: [1, 0.5], heading: 45°",
        ),
        (
            {"route": ["Walls", 0], "points": [[0, -1], [4.5, -1], [4, 2.25]]},
            "[400cm, -1], {x: 4, y: 2 m}",
            "[450cm, -1], {x: 4, y: 2.25 m}",
        ),
        ({"route": ["Walls", 0], "points": [[0, -1], [2, -2], [4, -1], [4, 2]]}, "[400cm", "[2, -2], [400cm"),
        ({"route": ["Walls", 0], "points": [[0, -1], [4, 2]]}, "[400cm, -1], ", ""),
        ({"route": ["start"], "at": [0.1 + 0.2, 0], "heading": 1}, "[0, 0, 0.5]", "[0.3, 0, 1]"),
        ({"route": ["goal"], "at": [3, 1], "heading": math.pi / 2}, "0.5]\n", "0.5]\ngoal: [3, 1, 90 deg]\n"),
    ],
)
def test_a_thing_is_moved_in_the_worlds_own_file_and_in_its_own_units(room, thing, old, new):
    room.edit("place", things=[thing])
    assert room.room() == ROOM.replace(old, new)
    assert room.text == "world: room.yaml\ntree: succeed\n"
    room.do("undo")
    assert room.room() == ROOM


def test_a_walls_trait_keeps_it_on_its_line(room):
    room.edit("set_trait", things=[["Walls", 0]], name="thickness", text="10 cm")
    assert room.room() == ROOM.replace("[[0, -1]", "{points: [[0, -1]").replace(
        "2 m}]", "2 m}], thickness: 10 cm}"
    )


def test_the_steps_of_one_drag_are_undone_together(room):
    revision = room.session.revision
    for x in range(1, 40):
        room.edit("place", revision=revision, gesture="drag", things=[{"route": ["start"], "at": [x, 0]}])
    room.do("undo")
    assert (room.room(), room["document"]["undo"]) == (ROOM, "")


def test_every_piece_of_furniture_makes_a_sound_world_and_goes_without_a_trace(desk):
    opened = desk("tree: succeed\n")
    for piece in pieces():
        things = opened.edit("furnish", piece=piece, at=[5, 5])["selection"]["things"]
        world = world_of(opened)
        shapes = (*world.shapes, *world.drops)
        assert [shape.name for shape in shapes] == [f"{piece} 1"] * len(things)
        assert shapely.union_all([shape.outline for shape in shapes]).distance(shapely.Point(5, 5)) == 0
        opened.edit("remove", things=things)
        assert opened.text == "world:\ntree: succeed\n"


def test_a_copy_of_a_piece_has_a_name_of_its_own(desk):
    opened = desk("tree: succeed\n")
    opened.edit("copy", things=opened.edit("furnish", piece="table", at=[2, 0])["selection"]["things"])
    assert [shape.name for shape in world_of(opened).shapes] == ["table 1"] * 5 + ["table 2"] * 5


def test_a_bundled_world_is_copied_into_the_mission_at_its_first_change(desk):
    bundled = (LIBRARY / "right-wall-obstacle.yaml").read_bytes()
    opened = desk("world: right-wall-obstacle  # the usual\ntree: succeed\n")
    opened.edit("place", things=[{"route": ["obstacles", 0], "at": [0.6, 0.08]}])
    moved = bundled.decode().replace("0.49", "0.6").splitlines(keepends=True)
    assert opened.text == f"world:  # the usual\n{''.join(f'  {line}' for line in moved)}tree: succeed\n"
    assert (LIBRARY / "right-wall-obstacle.yaml").read_bytes() == bundled


@pytest.mark.parametrize("by_flag", [False, True])
def test_on_a_ros_map_the_changes_go_into_the_mission_and_the_map_is_left_alone(tmp_path, desk, by_flag):
    (tmp_path / "maps").mkdir()
    Image.new("L", (60, 40), 254).save(tmp_path / "maps/floor.pgm")
    described = "image: floor.pgm\nresolution: 0.1\norigin: [10, 10, 0]\nnegate: 0\n"
    described += "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
    (tmp_path / "maps/floor.yaml").write_text(described)
    flags = {"world": str(tmp_path / "maps/floor.yaml"), "start": "11,11"} if by_flag else {}
    opened = desk("world: maps/floor.yaml\n" * (not by_flag) + "tree: succeed\n", **flags)
    opened.edit("place", things=[{"route": ["start"], "at": [12, 12]}])
    opened.edit("draw_wall", points=[[13, 10], [13, 12]])
    added = "  walls:\n    - [[13, 10], [13, 12]]\n  start: [12, 12]\n"
    assert opened.text == f"world:\n  map: maps/floor.yaml\n{added}tree: succeed\n"
    assert (opened["document"]["conditions"]["world"], opened["document"]["conditions"]["start"]) == (
        None,
        None,
    )
    assert world_of(opened).start[:2] == (12, 12)
    assert (tmp_path / "maps/floor.yaml").read_text() == described


def test_a_file_that_is_no_world_is_not_written(tmp_path, desk):
    for name, text in (
        ("robot.yaml", "extends: turtlebot4\n"),
        ("notes.txt", "a: 1\n"),
        ("ci.yaml", "jobs: {}\n"),
    ):
        (tmp_path / name).write_text(text)
        with pytest.raises(InputError, match="is no world"):
            desk(f"world: {name}\ntree: succeed\n").edit("furnish", piece="post", at=[1, 1])
        assert (tmp_path / name).read_text() == text


@pytest.mark.parametrize("own", ["{start: [1, 1]}", "room.yaml"])
def test_a_world_that_a_flag_names_does_not_displace_the_missions_own(desk, own):
    opened = desk(f"world: {own}\ntree: succeed\n", world="right-wall")
    with pytest.raises(InputError, match="stands in for the mission's own world"):
        opened.edit("furnish", piece="post", at=[1, 1])
