"""`feelway convert`, and XML through the other commands."""

import json
from pathlib import Path

import pytest

from feelway.cli.main import main

TREE = """<root BTCPP_format="4"><BehaviorTree ID="Fetch">
  <Sequence><Fallback><IsHeld/><Grasp item="cup" _onSuccess="held := true"/></Fallback></Sequence>
</BehaviorTree></root>"""


@pytest.fixture
def feelway(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    Path("t.xml").write_text(TREE)

    def command(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code or 0, *capsys.readouterr()

    return command


def test_a_tree_goes_to_yaml_and_back_and_runs_alike(feelway):
    assert feelway("convert t.xml -o a/t.yaml")[0] == feelway("convert a/t.yaml -o b.xml")[0] == 0
    for file in ("t.xml", "a/t.yaml", "b.xml"):
        code, out, _ = feelway(f"run {file} --mock IsHeld=failure --mock-unknown success --json")
        assert (code, json.loads(out)["blackboard"]) == (0, {"held": True})


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("convert", "name the file to convert"),
        ("convert t.xml -o u.xml", "end its name in .yaml"),
        ("convert --palette -o nodes.yaml", "end its name in .xml"),
        ("run t.xml", "t.xml:2:23: 'IsHeld' cannot run: nothing implements it"),
        ("trial t.xml", "--mock Grasp=success, or all such with --mock-unknown success"),
        ("run t.xml --mock-unknown maybe", "--mock-unknown: unknown outcome 'maybe'"),
        ("check t.xml --plugin p.py --no-plugins", "Leave one out"),
        ("check t.xml --strict", "nothing implements the action 'Grasp'"),
    ],
)
def test_bad_input(feelway, line, said):
    code, _, err = feelway(line)
    assert code == 2
    assert said in err


def test_a_converted_tree_says_that_its_declaration_hides_a_plugins_skill(feelway):
    Path("p.py").write_text(
        "from feelway.skills import condition\n@condition\ndef is_held(robot): return True"
    )
    feelway("convert t.xml -o t.yaml")
    said = "'IsHeld' hides your 'is_held'. To run that, remove this from 'unimplemented'"
    assert said in feelway("check t.yaml --plugin p.py")[2]
    assert said in feelway("run t.yaml --plugin p.py --mock-unknown failure")[2]
    Path("t.yaml").write_text(Path("t.yaml").read_text().replace("  IsHeld: condition\n", ""))
    assert feelway("run t.yaml --plugin p.py --mock-unknown failure")[0] == 0


def test_a_port_that_a_plugins_skill_lacks_is_told_with_how_to_add_it(feelway):
    Path("p.py").write_text("from feelway.skills import skill\n@skill\nasync def grasp(robot): return 1")
    said = feelway("check t.xml --plugin p.py")[2]
    assert "give 'grasp' an argument of that name" in said
    assert "saves=" not in said
    Path("t.xml").write_text(TREE.replace('"cup"', '"{cup}"'))
    assert 'for an output, write @skill(saves="item")' in feelway("check t.xml --plugin p.py")[2]


def test_a_remapped_key_that_is_set_before_it_is_made_is_named_as_it_is_written(feelway):
    Path("t.xml").write_text(
        """<root BTCPP_format="4"><BehaviorTree ID="A"><SubTree ID="B" ok="{arrived}"/></BehaviorTree>
        <BehaviorTree ID="B"><Script code="ok = true"/></BehaviorTree></root>"""
    )
    said = "nothing saves 'arrived', which is 'ok' here. '=' only changes a key, and ':=' makes one"
    assert said in feelway("check t.xml")[2]


def test_a_plugin_implements_a_leaf_and_joins_the_palette(feelway):
    Path("p.py").write_text(
        "from feelway.skills import skill\n@skill\nasync def grasp(robot, item: str): pass"
    )
    assert "Grasp" not in feelway("check t.xml --plugin p.py")[2]
    assert '<Action ID="Grasp">' in feelway("convert --palette --plugin p.py")[1]
    out = feelway(
        "trial t.xml:Fetch --plugin p.py --mock Grasp=failure --mock-unknown random --runs 30 --jobs 0"
    )[1]
    assert (
        "feelway run t.xml:Fetch --plugin p.py --mock-unknown random --mock Grasp=failure --seed"
        in " ".join(out.split())
    )


def test_a_recording_with_random_stand_ins_is_run_again_without_its_file(feelway):
    feelway("run t.xml --mock-unknown random(0.5) --seed 4 --record r.mcap")
    assert "IsHeld" in feelway("draw t.xml")[1]
    Path("t.xml").unlink()
    assert feelway("rerun r.mcap")[0] == 0
