"""The keys that stand beside a node, nodes that are only declared, and names that are new to the language."""

import pytest

from feelway.missions import check, load

ADD = "{set: {n: $n + 1}}"


@pytest.mark.parametrize(
    ("node", "status", "count"),
    [
        ("{set: {n: 1}, skip_if: $n == 0}", "success", 0),
        ("{set: {n: 1}, fail_if: $n == 0, succeed_if: true, on_failure: {n: 5}}", "failure", 5),
        ("{fail: no, succeed_if: $n == 0, on_success: {n: 2}, on_end: {n: $n * 3}}", "success", 6),
        ("{wait: 9, only_while: $time < 1, on_halt: {n: $time}, on_end: {n: 9}}", "success", 1),
        (f"{{fallback: [{{fail: no, skip_if: true}}, {ADD}]}}", "success", 1),
        (f"{{parallel: [{{fail: no, skip_if: true}}, {ADD}]}}", "success", 1),
        ("{invert: {succeed: {}, skip_if: true}}", "success", 0),
    ],
)
def test_a_condition_beside_a_node(node, status, count):
    result = load(f"tree: [set: {{n: 0}}, {node}]").run()
    assert (result.status, result.blackboard["n"]) == (status, count)


def test_the_checker_follows_keys_through_them():
    said = [
        each.message for each in check("tree: [{wait: 1, skip_if: $a > 1, on_success: {b: 2 m}}, turn: $b]")
    ]
    assert "'skip_if' reads 'a', which nothing before it saves" in said[0]
    assert any("saved on only some paths" in each for each in said)
    assert any("expected an angle" in each for each in said)


def test_a_node_that_is_only_declared_is_checked_and_must_be_mocked():
    declared = "unimplemented: {open_door: {inputs: [door], outputs: [angle]}}\n"
    mission = load(text := declared + "tree: [open_door: {door: 3}, turn: $angle]")
    assert [each.message for each in check(text)] == [
        "nothing implements the action 'open_door'. A run must mock it"
    ]
    result = mission.run(mock={"open_door": {"outcome": "success", "result": 0.5}})
    assert result.truth.pose.heading == pytest.approx(0.5, abs=0.01)
    assert "has no port 'dor'" in check(declared + "tree: {open_door: {dor: 3}}")[1].message


@pytest.mark.parametrize("name", ["unset", "precondition", "try_catch", "on_success", "skip_if"])
def test_a_missions_own_name_is_not_displaced_by_a_newer_word(name):
    mission = load(f"behaviours: {{{name}: {{parameters: [t], do: {{wait: $t}}}}}}\ntree: [{name}: 2]")
    assert mission.run().sim_time == 2
