"""Watching a run by Groot2's protocol."""

import json
import random
import socket
import struct
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest
from py_trees import behaviours, composites, decorators

from feelway.cli.options import with_groot_port
from feelway.missions import InputError, as_behaviour, load
from feelway.missions.groot.address import read_address
from feelway.missions.groot.layout import Layout
from feelway.missions.language.files import LIBRARY

msgpack = pytest.importorskip("msgpack")

MISSION = """
name: errand
behaviours:
  pause: {parameters: {tries: 2}, do: [set: {note: 'a < b'}, hold]}
tree:
  - set: {n: 1, far: 100000000000000000000000}
  - invert: fail
  - {pause: {tries: 3}, name: rest}
  - switch: {value: $n, cases: {1: {walk: 10 cm}}}
"""


def test_a_yaml_mission_is_shown_with_a_tree_for_each_call_of_a_behaviour(watcher):
    watcher.start(MISSION).until("Hold", 1)
    trees = [(each.get("ID"), each.get("_fullpath")) for each in watcher.tree.findall("BehaviorTree")]
    assert trees == [("errand", ""), ("pause", "rest")]
    assert [watcher.status(name) for name in ("Sequence", "Inverter", "AlwaysFailure", "Walk")] == [
        1,
        2,
        13,
        0,
    ]
    models = {each.get("ID") for each in watcher.tree.find("TreeNodesModel")}
    assert models == {each.tag for each in watcher.tree.iter() if each.get("_uid")}
    entries = msgpack.unpackb(watcher.ask("B", b"errand;rest;nonesuch"))
    assert (entries["errand"]["n"], entries["rest"], len(entries)) == (1, {"note": "a < b", "tries": 3}, 2)
    assert watcher.result().status == "success"


def test_transitions_are_stamped_by_the_robots_clock(watcher):
    watcher.start("tree: [hold, wait: 2 s, hold, {hold: true, name: end}]").until("Hold", 1)
    assert int(watcher.ask("r", b"start")) == pytest.approx(time.time() * 1e6, abs=5e6)
    watcher.go()
    watcher.until("end", 1)
    recorded = [
        (low + (high << 32), *rest) for low, high, *rest in struct.iter_unpack("<IHHB", watcher.ask("t"))
    ]
    assert [each[1:] for each in recorded] == [(2, 2), (3, 1), (3, 2), (4, 2), (5, 1)]
    assert (recorded[2][0] - recorded[1][0], watcher.ask("t")) == (pytest.approx(2e6, abs=2), b"")


def test_a_python_tree_is_shown_with_its_skills_and_their_subtrees(watcher):
    def patrol():
        onward = decorators.Retry("Go\x01", as_behaviour("walk_reactively", (0.2, 0), name="far"), 2)
        note = behaviours.SetBlackboardVariable("note", "/left/n", 3, overwrite=True)
        wait = decorators.Condition("until", as_behaviour(watcher.hold), behaviours.common.Status.SUCCESS)
        return composites.Sequence("all", True, [note, wait, onward])

    watcher.start(patrol).until("hold", 1)
    main, *inner = watcher.tree.findall("BehaviorTree")
    tags = [each.tag for each in main.iter()][1:]
    assert tags == [
        "Sequence",
        "SetBlackboardVariable",
        "PyCondition",
        "Hold",
        "RetryUntilSuccessful",
        "SubTree",
    ]
    assert (inner[0].get("_fullpath"), watcher.status("note")) == ("far", 2)
    assert msgpack.unpackb(watcher.ask("B", b"patrol"))["patrol"]["left/n"] == 3


@pytest.mark.parametrize("name", sorted(path.stem for path in LIBRARY.glob("*.yaml")))
def test_every_node_of_a_bundled_mission_has_its_uid(name):
    root = load(name)._checked.build()
    layout = Layout(root, name)
    written = [
        int(each.get("_uid")) for each in ElementTree.fromstring(layout.xml).iter() if each.get("_uid")
    ]
    assert written == list(layout.uids.values())
    assert sorted(written) == list(range(1, len(written) + 1))
    assert set(root.iterate()) <= layout.uids.keys()


def test_a_malformed_request_gets_an_error_and_the_run_goes_on(watcher):
    watcher.start("tree: [hold, walk: 10 cm]", groot_hooks=True)
    good = {"uid": 3, "position": 0, "mode": 1, "once": False, "enabled": True, "desired_status": "FAILURE"}
    wrong = [
        {**good, key: value} for key in ("uid", "position", "mode") for value in (-1, 2**70, "x", None, 1.5)
    ]
    bodies = [
        b"",
        b"{",
        b"\xff",
        b"[" * 100_000,
        b"3",
        b"[[]]",
        *(json.dumps(each).encode() for each in wrong),
    ]
    requests = [[b""], [b"T"], [b"\x02T" + bytes(5)], [b"\x02N" + bytes(4)], [b"\x02r" + bytes(4), b"go"]]
    requests += [
        [bytes([2, letter, 0, 0, 0, 0]), *extra] for letter in b"BrIUR" for extra in ([], [b"", b""])
    ]
    requests += [[bytes([2, letter, 0, 0, 0, 0]), body] for letter in b"IUR" for body in bodies]
    requests.append([b"\x02I" + bytes(4), json.dumps([good, wrong[0]]).encode()])
    for request in requests:
        reply = watcher.send(*request)
        assert (reply[0], len(reply)) == (b"error", 2), request
    dice = random.Random(0)
    for _ in range(200):
        assert watcher.send(dice.randbytes(6), *(dice.randbytes(9) for _ in range(dice.randrange(3))))
    with socket.create_connection(("127.0.0.1", watcher.port)) as stranger:
        stranger.sendall(b"GET / HTTP/1.1\r\n\r\n")
    assert watcher.ask("D") == b"[]"
    result = watcher.result()
    assert (result.status, result.warnings) == ("success", [])


def test_watching_changes_nothing_in_the_result(watcher):
    mission = load("groping")
    assert mission.run(groot=watcher.port, groot_hooks=True, speed=1e6) == mission.run()


def test_it_listens_on_loopback_alone_and_frees_its_ports(watcher):
    psutil = pytest.importorskip("psutil")

    def listening():
        own = psutil.Process().net_connections("tcp")
        return {
            each.laddr for each in own if each.status == "LISTEN" and 0 <= each.laddr.port - watcher.port < 2
        }

    watcher.start("tree: hold")
    assert listening() == {("127.0.0.1", watcher.port), ("127.0.0.1", watcher.port + 1)}
    with pytest.raises(InputError, match="cannot listen on port"):
        load("tree: succeed").run(groot=watcher.port - 1)
    watcher.result()
    assert listening() == set()


@pytest.mark.parametrize(
    ("written", "meant"),
    [(True, "127.0.0.1:1667"), (7, "127.0.0.1:7"), ("localhost:9", "127.0.0.1:9"), ("[::1]", "[::1]:1667")],
)
def test_an_address_is_loopback_unless_one_is_named(written, meant):
    assert (str(read_address(written)), read_address(written).is_loopback) == (meant, True)
    assert not read_address("0.0.0.0:1667").is_loopback


@pytest.mark.parametrize(
    "written", [0, 65535, -3, "", ":1667", "robot:1667", "1.2.3", "0:1667", 1.5, "1" * 5000]
)
def test_a_wrong_address_is_refused(written):
    with pytest.raises(InputError, match="--groot"):
        read_address(written)


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("run m --groot", "run m --groot=1667"),
        ("run --groot tree.py:make --json", "run --groot=1667 tree.py:make --json"),
        ("run --groot 1700 m", "run --groot 1700 m"),
        ("run m --groot robot:1700", "run m --groot robot:1700"),
    ],
)
def test_the_port_may_be_left_out(words, meant):
    assert with_groot_port(words.split()) == meant.split()


def test_without_zeromq_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "zmq", None)
    assert load("tree: succeed").run().status == "success"
    with pytest.raises(InputError, match=r"feelway\[groot\]"):
        load("tree: succeed").run(groot=True)


def test_btview_shows_a_running_mission(watcher):
    pytest.importorskip("btview")
    watcher.start(MISSION, speed=1).until("Hold", 1)
    command = [sys.executable, "-m", "btview", "snapshot", "--host", "127.0.0.1", "-p", str(watcher.port)]
    shown = subprocess.run(
        [*command, "--ascii", "--no-color", "--active", "--timeout", "20"],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert shown.returncode == 0, shown.stderr
    assert ("Hold" in shown.stdout, "Walk" in shown.stdout) == (True, False), shown.stdout
