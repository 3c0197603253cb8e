"""A whole session, with its worker: runs, what cancels and repeats them, trials, and the server's guards."""

import base64
import gzip
import http.client
import json
import os
import re
import signal
import subprocess
import sys

import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.missions import load
from feelway.missions.editing import worker_process
from feelway.missions.editing.opening import file_to_edit
from feelway.missions.editing.server import EditorServer
from feelway.missions.language.files import LIBRARY

SKILLS = '''
from feelway.skills import Robot, skill

@skill
async def rest(robot: Robot) -> None:
    """Stand still."""
    {body}
'''


def opened_with(desk, text, **files):
    for name, content in files.items():
        desk.path.with_name(name.replace("_", ".")).write_text(content)
    desk.path.write_text(text)
    desk.do("set_conditions", seed=0, noise="none", world="")
    return desk


def payload(run):
    return json.loads(gzip.decompress(base64.b64decode(run["packed"])))


def after_saving(desk, name, text):
    revision = desk.session.revision
    desk.path.with_name(name).write_text(text)
    desk.until(lambda: desk.session.revision > revision)
    return desk.ran()


def test_each_edit_is_run_as_the_command_would_run_it(running_desk):
    desk = opened_with(running_desk, (LIBRARY / "groping.yaml").read_text())
    before = payload(desk.ran())["ending"]
    desk.edit("set_parameter", sheet="", name="clearance", part="default", text="0.55 m")
    after = payload(desk.ran())["ending"]
    assert (after["status"], after["time"]) == ("success", load(desk.path).run().sim_time)
    assert after["time"] != before["time"]


def test_with_errors_there_is_no_run_but_the_world_is_shown(running_desk):
    desk = opened_with(running_desk, "world: right-wall\ntree: wlak\n")
    run = desk.ran()
    assert (run["state"], len(payload(run)["scene"]["solids"])) == ("none", 1)
    assert [problem["node"] for problem in desk["check"]["problems"]] == [["tree"]]


def test_a_save_to_the_mission_its_world_its_robot_or_a_plugin_is_run(running_desk):
    text = "plugins: mine.py\nrobot: bot.yaml\nworld: hall.yaml\ntree: [rest]\n"
    desk = opened_with(running_desk, text, bot_yaml="extends: turtlebot4\n", hall_yaml="start: [1, 0]\n")
    assert desk.ran()["state"] == "none"
    assert payload(after_saving(desk, "mine.py", SKILLS.format(body="await robot.sleep(1)")))["ending"][
        "time"
    ] == approx(1)
    assert "rest" in [term["name"] for term in desk["offers"]["terms"] if term["group"] == "plugins"]
    assert payload(after_saving(desk, "mine.py", SKILLS.format(body="await robot.sleep(2)")))["ending"][
        "time"
    ] == approx(2)
    assert payload(after_saving(desk, "hall.yaml", "start: [2, 0]\n"))["scene"]["start"] == [2, 0, 0]
    assert (
        payload(after_saving(desk, "bot.yaml", "extends: turtlebot4\nname: mine\n"))["figure"]["name"]
        == "mine"
    )
    assert payload(after_saving(desk, "mission.yaml", text.replace("[rest]", "[rest, rest]")))["ending"][
        "time"
    ] == approx(4)


def test_a_long_run_is_shown_as_it_goes_and_is_cancelled_by_the_next_edit(running_desk, monkeypatch):
    monkeypatch.setattr(worker_process, "PATIENCE", 600)
    desk = opened_with(
        running_desk, "tick_rate: 200 Hz\ntree: {keep_running_until_failure: [wait: 5 ms, set: {n: $time}]}\n"
    )
    run = desk.until(
        lambda: (
            (run := desk["run"])["state"] == "running" and run["revision"] == desk.session.revision and run
        )
    )
    assert payload(run)["batches"][0]["end"] > 0
    desk.do("rewrite", text="tree: {wait: 3 s}\n", revision=desk.session.revision)
    assert payload(desk.ran())["ending"]["time"] == approx(3)


def test_a_skill_that_never_awaits_or_that_kills_its_process_costs_only_its_own_run(
    running_desk, monkeypatch
):
    monkeypatch.setattr(worker_process, "PATIENCE", 0.2)
    skills = SKILLS.format(body="while True: pass") + SKILLS.format(body="import os; os._exit(7)").replace(
        "rest", "die"
    )
    desk = opened_with(running_desk, "plugins: stuck.py\ntree: rest\n", stuck_py=skills)
    desk.until(
        lambda: (
            (run := desk["run"]) and run["state"] == "running" and run["revision"] == desk.session.revision
        )
    )
    desk.edit("become", node=["tree"], name="die")
    assert "died, with the code 7" in desk.ran()["problems"][0]["message"]
    desk.edit("become", node=["tree"], name="succeed")
    assert payload(desk.ran())["ending"]["status"] == "success"


def test_a_run_writes_no_file_and_reaches_no_ros(running_desk):
    desk = opened_with(running_desk, "world: right-wall\ntree: [search_wall, save_map: {to: felt.yaml}]\n")
    assert payload(desk.ran())["ending"]["status"] == "success"
    assert desk["check"]["standIns"] == {"save_map": "writes a file"}
    assert not list(desk.path.parent.glob("felt*"))
    opened_with(desk, "plugins: talks.py\ntree: succeed\n", talks_py="import rclpy\n").ran()
    assert "the editor only simulates" in desk["check"]["problems"][0]["message"]


def test_a_trials_failure_is_repeated_by_its_seed(running_desk):
    world = "world: {obstacles: [{circle: {at: [0.5, 0], radius: 5 cm}, chance: 0.5}]}"
    desk = opened_with(running_desk, f"{world}\ntree: {{walk: 60 cm}}\n")
    desk.do("start_trial", runs=8, noise="realistic")
    trial = desk.until(lambda: desk["trial"]["state"] != "running" and desk["trial"])
    failing = [
        str(seed)
        for seed in range(8)
        if load(desk.path).run(seed=seed, noise="realistic").status != "success"
    ]
    assert 0 < len(failing) < 8
    assert sorted(seed for failure in trial["failures"] for seed in failure["seeds"]) == failing
    desk.do("set_conditions", seed=failing[0], noise="realistic")
    assert payload(desk.ran())["ending"]["status"] == "failure"
    assert "stale" not in desk["trial"]


XML = """<root BTCPP_format="4" main_tree_to_execute="Main">
  <BehaviorTree ID="Main"><Sequence>
    <Script code="n := 1"/>
    <Patiently><SubTree ID="OpenDoor" _skipIf="n == 0"/></Patiently>
    <ScriptCondition code="n == 1"/>
  </Sequence></BehaviorTree>
  <BehaviorTree ID="OpenDoor"><Push force="3"/></BehaviorTree>
</root>"""


def test_an_xml_tree_opens_as_a_yaml_copy_whose_unknown_nodes_have_forms_and_stand_ins(
    running_desk, tmp_path
):
    (tmp_path / "door.xml").write_text(XML)
    copy = file_to_edit(str(tmp_path / "door.xml")).path
    assert (copy, (tmp_path / "door.xml").read_text()) == (tmp_path / "door.yaml", XML)
    desk = opened_with(running_desk, copy.read_text())
    assert payload(desk.ran())["ending"]["status"] == "success"
    tree, door = desk["document"]["sheets"]
    assert [row["name"] for row in tree["rows"]] == ["sequence", "set", "Patiently", "OpenDoor", "check"]
    assert (tree["rows"][3]["beside"][0][0], door["rows"][0]["arguments"]) == ("skip_if", [["force", "3"]])
    desk.edit("lift", nodes=[tree["rows"][4]["route"]], name="IsOne")
    assert payload(desk.ran())["ending"]["status"] == "success"


def test_only_our_page_with_its_token_is_answered(desk):
    opened = desk("tree: succeed  # private\n")
    server = EditorServer(opened.session)
    edit = json.dumps({"text": "tree: fail\n", "revision": opened.session.revision})

    def ask(method, path, body=None, **headers):
        connection = http.client.HTTPConnection(*server.server_address, timeout=60)
        connection.request(
            method, path, body, {name.replace("_", "-"): value for name, value in headers.items()}
        )
        with connection.getresponse() as reply:
            return reply.status, reply.read()

    token = {"X_Feelway_Token": server.token}
    try:
        status, page = ask("GET", "/")
        assert (status, b"private" in page, server.token.encode() in page) == (200, False, False)
        for headers in (
            {},
            {"X_Feelway_Token": "x"},
            token | {"Origin": "http://other.example"},
            token | {"Host": "other.example"},
        ):
            assert ask("GET", "/news/0", **headers)[0] == ask("POST", "/rewrite", edit, **headers)[0] == 403
        assert ask("GET", "/mission.yaml", **token)[0] == 404
        assert [ask("POST", "/rewrite", body, **token)[0] for body in ("[", "[]", "")] == [400] * 3
        assert b"no command" in ask("POST", "/_changed", "{}", **token)[1]
        assert b"refusal" in ask("POST", "/set_conditions", '{"backend": "ros2"}', **token)[1]
        assert opened.text == "tree: succeed  # private\n"
        assert ask("POST", "/rewrite", edit, **token)[0] == 200
        assert opened.text == "tree: fail\n"
    finally:
        server.close()


def test_a_bundled_mission_opens_as_a_copy_that_displaces_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [
        str(file_to_edit(source).path)
        for source in ("groping", str(LIBRARY / "groping.yaml"), "groping.yaml")
    ]
    assert names == ["groping.yaml", "groping-2.yaml", "groping.yaml"]
    assert (tmp_path / "groping-2.yaml").read_bytes() == (LIBRARY / "groping.yaml").read_bytes()
    (tmp_path / "room.yaml").write_text("walls: []\n")
    for arguments, refusal in (
        (("steer", "groping.yaml"), "already"),
        (("room.yaml",), "this is a world"),
        (("gropng",), "Did you mean 'groping'"),
        (("nowhere/new.yaml",), "no folder"),
    ):
        with pytest.raises(InputError, match=refusal):
            file_to_edit(*arguments)


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_the_command_prints_its_address_and_leaves_no_process_behind(tmp_path, ending):
    program = "import signal; signal.signal(2, signal.default_int_handler)\n"
    program += "from feelway.cli.main import main; main()"
    command = [sys.executable, "-c", program, "edit", "new.yaml"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, env=os.environ | {"BROWSER": ""}
    ) as editor:
        assert "is new" in editor.stderr.readline()
        assert re.fullmatch(r"Edit it at http://127\.0\.0\.1:\d+/#token=\S+\n", editor.stderr.readline())
        editor.send_signal(getattr(signal, ending))
        # The worker holds the same pipe, so its end means that both have gone.
        assert editor.stderr.read() == ""
    assert editor.returncode == (0 if ending == "SIGINT" else -signal.SIGKILL)
    assert os.listdir(tmp_path) == []
