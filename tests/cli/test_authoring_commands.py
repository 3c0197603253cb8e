import json
import subprocess
import sys
from importlib import import_module

import pytest

from feelway.cli.main import main
from feelway.missions import check, load


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `feelway` in an empty folder, and gives its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as leaving:
            main(arguments)
        return leaving.value.code or 0, *capsys.readouterr()

    return run


def test_check_reports_on_every_file_and_exits_with_2_for_an_error(command, tmp_path):
    (tmp_path / "bad.yaml").write_text("tree:\n  - wait: 1 m\n  - fail\n  - succeed\n")
    (tmp_path / "room.yaml").write_text("walls: [[[1, 0], [1, 1]]]")
    code, output, messages = command("check", "bad.yaml", "missing.yaml", "room.yaml")
    assert (code, output) == (2, "")
    assert [line[:27] for line in messages.splitlines()] == [
        "bad.yaml:2:11: 'duration': ",
        "bad.yaml:4:5: warning: 'suc",
        "bad.yaml: 1 error, 1 warnin",
        "there is no mission file 'm",
        "missing.yaml: 1 error",
        "room.yaml: ok",
    ]


def test_a_warning_fails_only_a_strict_check(command):
    assert command("check", "steer")[0] == 0
    assert command("check", "steer", "--strict")[0] == 2
    assert command("check", "steer", "--strict", "--goal", "1,0")[0] == 0


def test_check_prints_json_whatever_a_plugin_prints(command, tmp_path):
    (tmp_path / "chatty.py").write_text("print('hello')")
    (tmp_path / "m.yaml").write_text("plugins: chatty.py\ntree: {walk: 1}")
    code, output, _ = command("check", "m.yaml", "--json", "--robot", "isora")
    report = json.loads(output)
    assert (code, report["ok"]) == (2, False)
    assert [
        (each["file"], each["line"], each["column"], each["severity"]) for each in report["problems"]
    ] == [
        ("m.yaml", 1, 10, "warning"),
        ("m.yaml", 2, 8, "error"),
    ]


def test_list_shows_every_category_or_one(command):
    everything = command("list")[1]
    assert all(
        f"\n  {name} " in everything for name in ("retry", "walk_to", "steer", "front-wall", "isora", "sim")
    )
    assert "bonten-maru-ii" in [line.split()[0] for line in command("list", "robot")[1].splitlines()]
    assert "steer" in [
        each["name"] for each in json.loads(command("list", "missions", "--json")[1])["missions"]
    ]
    assert command("list", "skils")[::2] == (2, "there is no list of 'skils'. Did you mean 'skills'?\n")


def test_skills_are_listed_by_topic_and_say_where_to_import_them_from(command):
    topics = dict(line.split()[:2] for line in command("list", "skills")[1].splitlines())
    assert (topics["grope"], topics["turn"]) == ("groping", "walking")
    assert list(topics.values()) == sorted(topics.values(), key=lambda topic: (topic == "nav2", topic))
    assert all(hasattr(import_module(f"feelway.skills.{topic}"), name) for name, topic in topics.items())
    assert "from feelway.skills.groping import grope" in command("describe", "grope")[1]


def test_describe_gives_arguments_with_units_and_a_source_that_loads(command):
    assert "angle: an angle" in command("describe", "turn")[1]
    assert "feelway run steer --goal" in command("describe", "steer")[1]
    assert 'default ""' in command("describe", "navigate")[1]
    assert load(command("describe", "steer", "--source")[1]).name == load("steer").name
    assert command("describe", "turn", "--source")[0] == 2


def test_describe_takes_a_file_and_shows_its_control_codes_as_text(command, tmp_path):
    (tmp_path / "m.yaml").write_text('description: "\\e[2J"\nparameters: {far: 5 cm}\ntree: {walk: $far}')
    code, output, _ = command("describe", "m.yaml")
    assert code == 0
    assert "far: a length; default 5 cm" in output
    assert "\\x1b[2J" in output


def test_schema_is_printed_or_written(command, tmp_path):
    printed = json.loads(command("schema", "world")[1])
    assert command("schema", "world", "-o", "out/world.json")[:2] == (0, "")
    assert json.loads((tmp_path / "out" / "world.json").read_text()) == printed
    assert "walls" in printed["properties"]


def test_new_projects_pass_their_own_tests_at_once(command, tmp_path):
    for folder in ("my-mission", "3 cafés"):
        assert command("new", folder)[0] == 0
        assert check(f"{folder}/mission.yaml") == []
    tested = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True, cwd=tmp_path
    )
    assert "10 passed" in tested.stdout, tested.stdout


def test_new_replaces_nothing(command, tmp_path):
    (tmp_path / "patrol").mkdir()
    (tmp_path / "patrol" / "test_patrol.py").write_text("mine")
    code, _, messages = command("new", "patrol")
    assert (code, "nothing was written" in messages) == (2, True)
    assert [path.read_text() for path in (tmp_path / "patrol").iterdir()] == ["mine"]


def test_describing_an_unknown_name_says_how_to_reach_a_skill_of_your_own(command):
    code, _, messages = command("describe", "frobnicate")
    assert code == 2
    assert "add --mission FILE" in messages
