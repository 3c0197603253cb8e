import codecs
import contextlib
import json
import math
from pathlib import Path
from random import Random

import jsonschema
import pytest

from feelway.formats.errors import InputError
from feelway.formats.yaml_reader import read_yaml
from feelway.worlds import load_world, save_world
from feelway.worlds.faults import Drift, Dropout, SkillFailure
from feelway.worlds.loading import LIBRARY, bundled_worlds
from feelway.worlds.schema import world_schema

SAMPLE = Path(__file__).with_name("format-1.yaml")
TEXT = SAMPLE.read_text(encoding="utf-8")
FILES = [SAMPLE, *sorted(LIBRARY.glob("*.yaml"))]


def test_every_key_of_format_1_is_read_into_si():
    world = load_world(SAMPLE)
    _, wall, post, box, wedge = world.shapes
    assert (world.name, world.start, world.goal) == ("Café", (0, 0, math.pi / 2), (3, 0, None))
    assert (wall.name, wall.radius, wall.height, wall.stiffness) == ("no", 0.05, 1.5, 8562.9)
    assert (post.core.coords[0], post.radius, post.height) == ((1, 0.4), 0.1, 1.2)
    assert box.core.bounds[2] == pytest.approx(2 + 0.2 * math.cos(math.pi / 6) + 0.3 * math.sin(math.pi / 6))
    assert (box.stiffness, wedge.stiffness, wedge.velocity) == (700, math.inf, (0, -0.1))
    assert wedge.core.area == pytest.approx(0.1 - 0.02)
    assert [world.pushes[0].force_at(time)[1] for time in (0.9, 1.25, 2, 2.75, 3)] == [0, 2.5, 5, 2.5, 0]
    assert [world.faults_of(Dropout)[0].covers(time) for time in (4.9, 5, 64.9, 65)] == [
        False,
        True,
        True,
        False,
    ]
    assert (world.faults_of(Drift)[0].rate, world.faults_of(SkillFailure)[0].skill) == (0.001, "search_wall")


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_saved_world_is_the_same_world(path, tmp_path):
    world = load_world(path, seed=2)
    save_world(world, tmp_path / "copy.yaml")
    assert load_world(tmp_path / "copy.yaml") == world
    assert load_world(json.loads(json.dumps(world.to_document()))) == world


def test_the_schema_accepts_good_worlds_and_refuses_a_bad_one():
    validator = jsonschema.Draft202012Validator(world_schema())
    for path in FILES:
        validator.validate(read_yaml(path).value)
    validator.validate({"start": [{"uniform": [0, "1 m"]}, 0]})
    assert not validator.is_valid({"obstacles": [{"circle": {"at": [0, 0]}}]})


SAVED_AS = {
    "bom": codecs.BOM_UTF8 + TEXT.encode(),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-be"),
    "windows-1252": TEXT.encode("cp1252"),
    "a quoted format": TEXT.replace("format: 1", "format: '1'"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "markers": f"%YAML 1.2\n---\n{TEXT}...\n",
    "no-break spaces": TEXT.replace("  ", "\xa0\xa0"),
    "minus signs": TEXT.replace("-0.6", "−0.6"),
    "other spellings": TEXT.replace("walls", "Walls")
    .replace("false_touch", "FalseTouch")
    .replace("wood", "Wood"),
    "a merge key": TEXT.replace("    height: 1.2\n", "    <<: {height: 1.2, material: wood}\n"),
    "an anchor": TEXT.replace("[-9, -9], [9, -9]", "[&low -9, *low], [9, *low]"),
    "json": json.dumps(read_yaml(SAMPLE).value, indent="\t"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_is_the_same_world(world_file, form):
    assert load_world(world_file(SAVED_AS[form])) == load_world(SAMPLE)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("", "1:1", "the file is empty"),
        ("walls:\n\t- [[0, 1], [2, 1]]", "2:1", "tab"),
        ("start: [0, 0]\nstart: [1, 1]", "2:1", "duplicate key 'start'"),
        ("start: [0,5, 2]", "1:9", "decimal comma"),
        ("obstacles: [circle: {at: [1, 1], radius: 0,5}]", "1:42", "decimal comma"),
        ("start: [.nan, 0]", "1:9", "NaN"),
        ("start: [0, 0, 90]", "1:15", "Did you mean 90 deg?"),
        ("start: [3 s, 0]", "1:9", "is a duration"),
        ("start: [1e9, 0]", "1:8", "limit of 10,000 km"),
        ("tree: grope", "1:1", "this is a mission, not a world"),
        ("```yaml\nwalls: []\n```", "1:1", "Remove the ``` lines"),
        ("format: 2", "1:9", "Upgrade Feelway"),
        ("wals: []", "1:1", "Did you mean 'walls'?"),
        ("walls: [[0, 1], [2, 1]]", "1:9", "brackets missing"),
        ("obstacles: [polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]]", "1:13", "crosses itself"),
        ("obstacles: [height: 1]", "1:13", "exactly one of circle, box and polygon"),
        ("walls: [{points: [[0, 1], [2, 1]], material: spnge}]", "1:46", "Did you mean 'sponge'?"),
        ("faults: [slip: {chance: 5}]", "1:25", "at most 1"),
        ("faults: [drift: {sensor: force, rate: 1 mm/s}]", "1:39", "is a speed"),
        ("generate: random-room", "1:11", "Did you mean 'random-rooms'?"),
        ("map: nowhere.yaml", "1:6", "there is no ROS map file"),
    ],
)
def test_a_mistake_is_named_at_its_place(refusal, text, place, cause):
    message = refusal(text)
    assert message.startswith(f"world.yaml:{place}: ")
    assert cause in message


def test_every_mistake_is_reported_at_once(refusal):
    assert len(refusal("start: [a, 0]\ngoal: 3\nplane: up").splitlines()) == 3


def test_a_misspelt_bundled_name_gets_a_suggestion():
    assert {"front-wall", "right-wall", "right-wall-obstacle"} <= set(bundled_worlds())
    with pytest.raises(InputError, match="Did you mean 'front-wall'"):
        load_world("frontwal")


def damaged(content, random):
    pieces = [
        b"",
        b"-",
        b"1e308",
        b"[",
        b"]",
        b"{",
        b": ",
        b"\n",
        b"*a",
        b"&a ",
        b"\xff",
        b"0",
        b"null",
        b"[]",
        b"{}",
    ]
    for _ in range(random.randint(1, 3)):
        at, other = (random.randrange(len(content) + 1) for _ in range(2))
        piece = random.choice([*pieces, content[other : other + 30]])
        content = content[:at] + piece + content[at + random.choice((0, 1, 3, 20)) :]
    return content


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_damaged_copy_loads_or_is_refused(path, world_file):
    random, loaded = Random(path.name), 0
    tries = 600 if path == SAMPLE else 40
    for _ in range(tries):
        with contextlib.suppress(InputError):
            world = load_world(world_file(damaged(path.read_bytes(), random)))
            assert all(map(math.isfinite, world.bounds))
            loaded += 1
    assert loaded < tries


DAMAGE = [
    0,
    -1,
    1e-300,
    1e308,
    10**400,
    float("nan"),
    None,
    True,
    "",
    "5 deg",
    [],
    {},
    [[]],
    [[0, 0], [0, 0]],
]
DAMAGE += [{"uniform": [-1e308, 1e308]}, {"normal": [0.1, 5]}, {"choice": [None, [1, 2]]}]


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def test_a_damaged_world_is_refused_or_else_is_whole():
    random, sound, loaded = Random(0), json.dumps(read_yaml(SAMPLE).value), 0
    for _ in range(300):
        holder, key = random.choice(list(places(keys := json.loads(sound))))
        holder[key] = random.choice(DAMAGE)
        try:
            world = load_world(keys)
        except InputError:
            continue
        assert load_world(world.to_document()) == world
        loaded += 1
    assert 10 < loaded < 150
