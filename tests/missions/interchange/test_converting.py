"""From XML to YAML and back."""

import xml.etree.ElementTree as expat
from pathlib import Path

import pytest

from feelway.formats.sources import bundled_names
from feelway.missions import check, load
from feelway.missions.interchange.converting import convert, palette
from feelway.missions.language.files import LIBRARY
from feelway.skills.catalogue import bundled_skills

REAL = sorted((Path(__file__).parents[4] / "shared" / "data" / "trees").glob("*/*.xml"))

PATROL = """<!-- Patrols, and docks. -->
<root BTCPP_format="4" main_tree_to_execute="Patrol">
  <BehaviorTree ID="Patrol">
    <Sequence name="round" _uid="1">
      <Script code="laps := 0; place := 'hall'"/>
      <!-- Three tries are enough. -->
      <RetryUntilSuccessful num_attempts="3" _skipIf="laps > 2 &amp;&amp; place != 'dock'">
        <GoTo place="{place}" speed="0.5" result="{code}" _onSuccess="laps += 1"/>
      </RetryUntilSuccessful>
      <Inverter><IsLow/></Inverter>
      <SubTree ID="Dock" at="{place}" _description="Always."/>
    </Sequence>
  </BehaviorTree>
  <BehaviorTree ID="Dock">
    <Sleep msec="200"/>
  </BehaviorTree>
</root>
"""


def test_the_yaml_reads_as_if_a_person_had_written_it():
    converted = convert(PATROL)
    assert converted.text == (
        """# Patrols, and docks.
name: Patrol
dialect: behaviortree.cpp

tree:
  name: round
  sequence:
    - set: {laps: 0, place: hall}
    # Three tries are enough.
    - skip_if: $laps > 2 and $place != 'dock'
      retry:
        attempts: 3
        do:
          GoTo: {place: $place, speed: 0.5}
          save_as: {result: code}
          on_success: {laps: $laps + 1}
    - invert: IsLow
    # Always.
    - Dock: {at: $place}

behaviours:
  Dock:
    wait: 200 ms

unimplemented:
  GoTo: {inputs: [place, speed], outputs: [result]}
  IsLow: condition
"""
    )
    assert [str(each) for each in converted.notes] == [
        "<mission>:4:28: warning: the attribute '_uid' means nothing here, and is left out"
    ]


def test_comments_come_back_to_their_elements():
    lines = [line.strip() for line in convert(convert(PATROL).text).text.splitlines()]
    after = {line: lines[at + 1].split()[0] for at, line in enumerate(lines) if line.startswith("<!--")}
    assert after == {
        "<!-- Patrols, and docks. -->": "<root",
        "<!-- Three tries are enough. -->": "<RetryUntilSuccessful",
        "<!-- Always. -->": "<SubTree",
    }


def test_random_trees_give_the_same_trace_in_yaml_and_back(random_tree, trace):
    for seed in range(150):
        forms = [random_tree(seed).xml]
        forms += [in_yaml := convert(forms[0], plugins=False).text, convert(in_yaml, plugins=False).text]
        traces = [
            trace(load(each, plugins=False), mock_unknown="random", seed=seed, max_time=1) for each in forms
        ]
        assert traces[0] == traces[1] == traces[2], forms


def test_behaviortree_cpp_loads_what_is_written(random_tree):
    bt = pytest.importorskip("behaviortreepy")
    factory = bt.BehaviorTreeFactory()
    for name in (*random_tree.actions, *random_tree.questions):
        factory.register_simple_action(name, lambda *node: bt.NodeStatus.SUCCESS)
    for seed in range(150):
        # Its trees run `_onHalted` as they are destroyed.
        source = random_tree(seed).xml.replace("_onHalted", "_unused").replace("(!", "(0 > -1 && !")
        converted = convert(convert(source, plugins=False).text, plugins=False)
        assert converted.notes == []
        assert factory.create_tree_from_text(converted.text).root_node().name(), converted.text


@pytest.mark.skipif(not REAL, reason="the third-party trees are not here")
@pytest.mark.parametrize("path", REAL, ids=lambda path: path.stem)
def test_a_real_tree_loads_and_gives_the_same_trace_in_yaml_and_back(path, trace):
    assert all(each.severity == "warning" for each in check(path))
    in_yaml = convert(path).text
    forms = [path, in_yaml, convert(in_yaml).text]
    if path.stem == "nav2_tree_nodes":
        assert [check(each) for each in forms] == [[], [], []]
        return
    missions = list(map(load, forms))
    for seed in range(5):
        traces = [trace(each, mock_unknown="random", seed=seed, max_time=10) for each in missions]
        assert traces[0] == traces[1] == traces[2]
        assert traces[0][-1] != "error"


@pytest.mark.parametrize("name", bundled_names(LIBRARY))
def test_a_bundled_mission_does_the_same_as_xml(name):
    converted = convert(name)
    expat.fromstring(converted.text)
    results = [
        load(each).run(max_time=30, goal="2,1" if name == "steer" else None)
        for each in (name, converted.text)
    ]
    assert len({(each.status, each.sim_time, each.truth.pose, tuple(each.skills)) for each in results}) == 1


NATIVE = """# About the whole.
world: right-wall
parameters: {step: 5 cm}
behaviours:
  count:
    parameters: {from: 1, by: 1}
    saves: total
    do: {set: {from: $from + $by, total: $from * 2}}
tree:
  - set: {n: 0, word: "it's #1", corners: [[0.1, 0], [0.1, 0.1]]}  # beside
  - if: {condition: $n > 0, then: fail}
  - while: {condition: $n < 1, do: [walk: $step, set: {n: $n + 0.5}]}
  - count: {from: $n, by: 2, save_as: sum}
  - for_each: {in: $corners, as: corner, do: {walk_to: $corner}}
  - switch: {value: $sum, cases: {6: {log: sum is $sum}}}
  - check: distance($pose, [0.1, 0.1]) < 3 cm
    on_success: {arrived: true}
  - force_success: {fail: costs $$5}
  - run_once: {wait: 0.25 s}
expect: $sum == 6 and $n == 1
"""


def test_what_behaviortree_cpp_lacks_is_named_and_still_runs_here():
    converted = convert(NATIVE)
    ours, again = load(NATIVE).run(), load(converted.text).run()
    assert ours.status == again.status == "success"
    assert (again.truth.pose, again.sim_time) == (ours.truth.pose, ours.sim_time)
    assert again.blackboard == {key: value for key, value in ours.blackboard.items() if key != "start"}
    said = {(each.location.line, each.message) for each in converted.notes}
    for line, what in [
        (10, "lists"),
        (12, "FeelwayWhile"),
        (13, "a copy"),
        (15, "FeelwayLog"),
        (16, "'distance'"),
        (2, "'expect'"),
    ]:
        assert any(at == line and what in message for at, message in said), (what, said)
    assert "<!-- About the whole. -->\n<root" in converted.text
    assert "<!-- beside -->\n      <Script" in converted.text


def test_paths_start_from_the_new_file(tmp_path):
    (tmp_path / "room.yaml").write_text("start: [3, 0]")
    (tmp_path / "mine.py").write_text("from feelway.skills import skill\n@skill\nasync def rest(robot): pass")
    (tmp_path / "m.yaml").write_text("world: room.yaml\nplugins: [mine.py]\ntree: rest")
    (out := tmp_path / "out").mkdir()
    (out / "m.xml").write_text(convert(tmp_path / "m.yaml", out).text)
    (tmp_path / "back.yaml").write_text(convert(out / "m.xml", tmp_path).text)
    for path in (out / "m.xml", tmp_path / "back.yaml"):
        result = load(path).run()
        assert (result.truth.pose.x, result.skills[0].skill) == (3, "rest")


def test_the_palette_has_every_skill_and_each_node_that_groot2_makes_from_it_is_ours():
    text = palette().text
    (models,) = expat.fromstring(text)
    walk = next(each for each in models if each.get("ID") == "Walk")
    assert (walk.tag, walk.find("input_port").get("name"), walk.find("input_port").get("type")) == (
        "Action",
        "distance",
        "double",
    )
    assert len({each.get("ID") for each in models}) == len(models) > len(bundled_skills())
    nodes = []
    for model in (each for each in models if each.tag in ("Action", "Condition")):
        ports = {port.get("name"): port.get("default", "{k}") for port in model if port.tag.endswith("_port")}
        nodes.append(expat.tostring(expat.Element(model.get("ID"), ports), "unicode"))
    tree = f'<BehaviorTree ID="All"><Sequence>{"".join(nodes)}</Sequence></BehaviorTree></root>'
    problems = check(text.replace("</root>", tree))
    assert [each for each in problems if each.severity == "error" or "implements" in each.message] == []
