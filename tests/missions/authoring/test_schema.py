import textwrap
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from feelway.formats.yaml_reader import parse_yaml, read_yaml
from feelway.missions.authoring.catalogue import Catalogue
from feelway.missions.authoring.schema import schema_of
from feelway.missions.interchange.converting import convert
from feelway.missions.language import files
from feelway.missions.language.kinds import KINDS
from feelway.missions.language.vocabulary import BEHAVIOURS
from feelway.robots import gaits
from feelway.robots import loading as robots
from feelway.worlds import loading as worlds

LIBRARIES = {
    "mission": files.LIBRARY,
    "world": worlds.LIBRARY,
    "robot": robots.LIBRARY,
    "gait": gaits.LIBRARY,
}


@pytest.fixture(scope="module")
def faults():
    validator = Draft202012Validator(schema_of("mission", Catalogue(plugins=False)))
    return lambda text: [error.message[:200] for error in validator.iter_errors(parse_yaml(text).value)]


@pytest.mark.parametrize("kind", LIBRARIES)
def test_every_bundled_file_meets_its_schema(kind):
    schema = schema_of(kind, Catalogue(plugins=False))
    Draft202012Validator.check_schema(schema)
    validator = Draft202012Validator(schema)
    assert [
        path.name for path in LIBRARIES[kind].glob("*.yaml") if not validator.is_valid(read_yaml(path).value)
    ] == []


@pytest.mark.parametrize(
    ("tag", "port"),
    [
        ("ParallelAll", 'max_failures="0"'),
        ("Parallel", 'failure_count="0"'),
        ("Parallel", 'success_count="0"'),
        ("Parallel", 'success_count="-2"'),
        ("Sequence", '_post="a := 1; a := 2"'),
        ("Sequence", '_onSuccess="true ? (a := 1) : (a := 2)"'),
    ],
)
def test_what_only_xml_allows_meets_the_schema_once_converted(faults, tag, port):
    tree = f"<{tag} {port}><AlwaysSuccess/><AlwaysFailure/></{tag}>"
    text = convert(f'<root BTCPP_format="4"><BehaviorTree ID="Main">{tree}</BehaviorTree></root>').text
    assert faults(text) == []
    assert faults(text.replace("dialect: behaviortree.cpp", ""))


def test_every_bundled_behaviour_and_example_meets_the_schema(faults):
    for path in BEHAVIOURS.glob("*.yaml"):
        assert faults(f"behaviours:\n  it:\n{textwrap.indent(path.read_text('utf-8'), '    ')}") == [], path
    for name, kind in KINDS.items():
        assert faults(f"tree:\n  - {name}: {kind.example}") == [], name
    assert faults((Path(__file__).parents[1] / "language" / "format-1.yaml").read_text("utf-8")) == []


@pytest.mark.parametrize(
    "text",
    [
        "tree: [walk, walk: 45cm, walk: -1e-3, turn: 30°, turn: pi / 2, walk: 2 * 5 cm, walk: $x]",
        "tree: [walk_to: [1, 2], walk_to: {x: 1, y: 2}, walk_to: {target: $goal}]",
        "tree: {selector: {do: [fail, succeed]}, name: no}",
        "tree: {recovery: [fail, succeed]}",
        "tree: {parallel: {walk: 1}}",
        "tree: {if: {condition: 1 < 2, then: fail}}",
        "plugins: own.py\ntree: [own_skill, own_skill: {x: 1}]",
        "world: {walls: [[[0, 1], [{uniform: [1, 2]}, 1]]]}\ntree: succeed",
    ],
)
def test_what_the_language_allows_the_schema_allows(faults, text):
    assert faults(text) == []


@pytest.mark.parametrize(
    "text",
    [
        "name: no tree",
        "tree: succeed\nexpct: []",
        "tree: [wlak]",
        "tree: {sequence: [{wlak: 1}]}",
        "tree: {walk: {distnce: 1}}",
        "tree: {walk: 3 N}",
        "tree: {walk: far}",
        "tree: {wait: -1}",
        "tree: {retry: {do: fail}}",
        "tree: {repeat: {times: 1.5, do: fail}}",
        "tree: {walk: 1, turn: 1}",
        "tree: []",
        "behaviours: {a: {walk: {distnce: 1}}}\ntree: a",
        "world: {wals: []}\ntree: succeed",
    ],
)
def test_a_mistake_fails_the_schema(faults, text):
    assert faults(text)


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        ("extends: turtlebot4", True),
        ("extends: turtlebot4\nbody: {radius: 20 cm}\nlidar: null\nbase: {speed: null}", True),
        ("extends: bonten-maru-ii\narms: {left: null, right: {forearm: 0.3}}\nlegs: {thigh: 0.3}", True),
        ("extends: turtlebot4\nbody: {raduis: 20 cm}", False),
        ("extends: turtlebot4\nlidar: {beams: many}", False),
        ("name: mine\nbody: {radius: 20 cm}", False),
        ("body: {radius: 20 cm, height: 1}", False),
    ],
)
def test_only_a_robot_that_extends_another_may_leave_keys_out(text, valid):
    validator = Draft202012Validator(schema_of("robot", Catalogue(plugins=False)))
    assert validator.is_valid(parse_yaml(text).value) == valid
