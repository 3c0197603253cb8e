"""Breakpoints and forced results."""

import json
import time

import pytest
from py_trees import composites
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from feelway.missions import as_behaviour
from feelway.missions.groot.hooks import Hook, Hooks
from feelway.robots.sim import open_sim

WALK = "tree: [hold, walk: 20 cm, {wait: 0.1 s, name: end}]"


def test_hooks_are_off_unless_asked_for(watcher):
    watcher.start(WALK)
    with pytest.raises(ValueError, match="--groot-hooks"):
        watcher.hook("Walk", "replace", "FAILURE")
    assert (watcher.ask("D"), watcher.ask("A"), watcher.ask("X")) == (b"[]", None, None)
    assert watcher.result().status == "success"


def test_a_breakpoint_freezes_the_run_and_leaves_no_mark_on_it(watcher):
    watcher.start(WALK, groot_hooks=True).hook("Walk")
    watcher.go()
    assert watcher.reached() == watcher.uid("Walk")
    time.sleep(0.2)
    assert (watcher.status("Hold"), watcher.status("Walk")) == (2, 0)
    watcher.unlock("Walk")
    result = watcher.result()
    assert (result.truth.pose.x, result.warnings) == (pytest.approx(0.2, abs=0.01), [])
    assert "but" not in result.reason


@pytest.mark.parametrize("mode", ["replace", "break"])
def test_a_forced_success_is_told_in_the_reason_and_a_warning(mode, watcher):
    watcher.start(WALK, groot_hooks=True).hook("Walk", mode, "SUCCESS")
    watcher.go()
    watcher.reached()
    if mode == "break":
        watcher.unlock("Walk", "SUCCESS")
    result = watcher.result()
    assert (result.status, result.truth.pose.x) == ("success", 0)
    assert result.reason.endswith("but a Groot2 hook forced 'walk' to succeed")
    assert [each.message for each in result.warnings] == ["a Groot2 hook forced 'walk' to succeed"]


@pytest.mark.parametrize("position", [0, 1])
@pytest.mark.parametrize("name", ["Walk", "trip"])
def test_forcing_a_running_node_stops_the_robot(name, position, watcher):
    mission = """
tree: [force_success: {sequence: [walk: 50 m], name: trip}, wait: 20 s, set: {x: $pose.x}, wait: 9 s]
"""
    watcher.start(mission, groot_hooks=True, speed=100).until("Walk", 1)
    watcher.hook(name, "replace", "FAILURE", position, once=True)
    result = watcher.result()
    assert result.truth.pose.x == pytest.approx(result.blackboard["x"])
    assert f"forced '{name.lower()}' to fail" in result.reason


def test_a_hook_after_a_node_replaces_what_it_ended_with_once(watcher):
    mission = "tree: [hold, retry: {attempts: 3, do: {set: {n: 1}, name: note}}]"
    watcher.start(mission, groot_hooks=True)
    watcher.hook("note", "replace", "FAILURE", position=1, once=True)
    result = watcher.result()
    assert (result.status, result.blackboard["n"], "forced it to fail" in result.explanation) == (
        "success",
        1,
        True,
    )


def test_a_py_trees_behaviour_that_is_forced_is_stopped_first(watcher):
    class Busy(Behaviour):
        ended = None

        def update(self):
            return Status.RUNNING

        def terminate(self, new_status):
            self.ended = self.ended or new_status

    root = composites.Sequence("all", True, [busy := Busy("busy"), as_behaviour("walk", 0.1)])
    watcher.start(root, groot_hooks=True).until("busy", 1)
    watcher.hook("busy", "replace", "SUCCESS")
    result = watcher.result()
    assert (result.status, busy.ended, result.truth.pose.x > 0.09) == ("success", Status.INVALID, True)


@pytest.mark.parametrize("release", ["R", "A", "X", "silence"])
def test_a_breakpoint_lets_go_when_its_hook_or_its_client_does(release, watcher, monkeypatch):
    if release == "silence":
        monkeypatch.setattr("feelway.missions.groot.hooks.HEARTBEAT", 1.0)
    watcher.start(WALK, groot_hooks=True).hook("Walk", status="FAILURE")
    watcher.hook("end", "replace", "FAILURE" if release != "R" else "SKIPPED")
    assert [each["uid"] for each in json.loads(watcher.ask("D"))] == [3, 4]
    watcher.go()
    watcher.reached()
    if release != "silence":
        watcher.ask(release, {"uid": 3, "position": 0} if release == "R" else None)
    result = watcher.result()
    assert (result.status, result.warnings) == ("success", [])


def test_ctrl_c_at_a_breakpoint_ends_the_wait_before_the_node_starts():
    announced = []
    hooks = Hooks({1}, lambda: bool(announced), announced.append)
    hooks.gate.attend()
    hooks.insert([Hook(uid=1, position=0, mode=0, once=False, desired_status="SKIPPED")])
    with pytest.raises(KeyboardInterrupt):
        hooks.meet(1, 0)


def test_a_real_robot_is_never_held_at_a_breakpoint(watcher):
    def hardware(setup):
        backend = open_sim(setup)
        backend.truth = lambda: None
        return backend

    watcher.start("tree: hold", groot_hooks=True, backend=hardware, speed=None, max_time="100 h")
    with pytest.raises(ValueError, match="real robot cannot be held"):
        watcher.hook("Hold")
    watcher.hook("Hold", "replace", "FAILURE")
    watcher.reached()
    assert "a Groot2 hook forced it to fail" in watcher.result().reason
