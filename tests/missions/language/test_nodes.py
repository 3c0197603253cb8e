"""Each node's YAML makes the node that it names. tests/behaviours holds the fine points of their meaning."""

import py_trees
import pytest

from feelway.formats.errors import InputError
from feelway.missions.language.kinds import KINDS

COUNT = "{set: {n: $n + 1}}"
SLOW_COUNT = f"[wait: 1 s, {COUNT}]"

CASES = [
    (f"sequence: [{COUNT}, fail, {COUNT}]", "failure", 1, 0),
    (f"fallback: [fail, {COUNT}, {COUNT}]", "success", 1, 0),
    (f"reactive_sequence: [check: $time < 0.5 s, {SLOW_COUNT}]", "failure", 0, 0.5),
    (f"reactive_fallback: [check: $time >= 0.5 s, {SLOW_COUNT}]", "success", 0, 0.5),
    (f"retry: {{attempts: 3, do: {{sequence_with_memory: [{SLOW_COUNT}, fail]}}}}", "failure", 1, 1.05),
    (f"parallel: [{SLOW_COUNT}, {SLOW_COUNT}]", "success", 2, 1),
    ("parallel: {success_count: 1, do: [wait: 1, wait: 2]}", "success", 0, 1),
    ("parallel: {success_count: 1, failure_count: 2, do: [fail, wait: 2]}", "success", 0, 2),
    (f"repeat: {{times: 3, do: {{round_robin: [{SLOW_COUNT}, wait: 2]}}}}", "success", 2, 4),
    (f"pipeline: [{COUNT}, wait: 0.2 s]", "success", 5, 0.2),
    (f"if: {{condition: $n == 0, then: {COUNT}, else: fail}}", "success", 1, 0),
    ("if: {condition: fail, then: fail}", "success", 0, 0),
    (f"while: {{condition: $n < 3, do: {SLOW_COUNT}}}", "success", 3, 3),
    (f"while: {{condition: true, do: {SLOW_COUNT}, limit: 2}}", "failure", 2, 2),
    (f"switch: {{value: $n, cases: {{0: {SLOW_COUNT}, 1: fail}}}}", "success", 1, 1),
    (f"switch: {{value: $n + 5, cases: {{0: fail}}, default: {COUNT}}}", "success", 1, 0),
    ("for_each: {in: [1, 2], as: k, do: [wait: $k, set: {n: $n + $k}]}", "success", 3, 3),
    ("for_each: {in: [], do: fail}", "success", 0, 0),
    (f"retry: {{attempts: forever, do: [{SLOW_COUNT}, check: $n == 4]}}", "success", 4, 4),
    (f"repeat: {{times: $n + 2, do: {SLOW_COUNT}}}", "success", 2, 2),
    (f"recovery: {{retries: 2, do: [wait: 1, fail], recover: {SLOW_COUNT}}}", "failure", 2, 5),
    (f"recovery: [check: $n == 1, {SLOW_COUNT}]", "success", 1, 1),
    ("timeout: {after: 1 h, do: {wait: 2 h}}", "failure", 0, 3600),
    (f"delay: {{by: 500ms, do: {COUNT}}}", "success", 1, 0.5),
    (f"repeat: {{times: 3, do: {{rate: {{frequency: 2 Hz, do: {COUNT}}}}}}}", "success", 3, 1),
    (f"nonblocking_sequence: [wait: 0.2 s, {COUNT}]", "success", 5, 0.2),
    (f"pipeline: [throttle: {{frequency: 2 Hz, do: {COUNT}}}, wait: 1.2 s]", "success", 3, 1.2),
    (f"persistent_sequence: {{index: n, do: [wait: 1, check: $n == 1, {SLOW_COUNT}]}}", "success", 0, 2),
    (f"pause_resume: {{paused: $time > 0.49 s and $n < 2, do: [wait: 1, {COUNT}]}}", "success", 2, 1.7),
    ("goal_updater: {input_goal: 4, output_goal: n, do: succeed}", "success", 4, 0),
    ("path_longer_on_approach: {path: [[0, 0], [1, 0]], do: fail}", "success", 0, 0),
    (f"recovery: {{retries: 3, at_once: true, do: {{check: $n == 3}}, recover: {COUNT}}}", "success", 3, 0),
    ("invert: fail", "success", 0, 0),
    ("force_success: {do: fail}", "success", 0, 0),
    (f"force_failure: {COUNT}", "failure", 1, 0),
    (f"repeat: {{times: 2, do: [run_once: {COUNT}, wait: 1]}}", "success", 1, 2),
    (f"keep_running_until_failure: [{COUNT}, check: $n < 3]", "failure", 3, 0.1),
    (f"async_sequence: [{COUNT}, {COUNT}, fail]", "failure", 2, 0.1),
    (f"async_fallback: [fail, {COUNT}, {COUNT}]", "success", 1, 0.05),
    (f"try_catch: [fail, wait: 5, {SLOW_COUNT}]", "failure", 1, 1),
    (f"try_catch: [check: $n == 0, wait: 1, {COUNT}]", "success", 0, 1),
    (
        f"timeout: {{after: 1, do: {{try_catch: {{catch_on_halt: true, do: [wait: 5, {COUNT}]}}}}}}",
        "failure",
        1,
        1,
    ),
    (f"parallel_all: [fail, {SLOW_COUNT}]", "failure", 1, 1),
    (f"parallel_all: {{failure_count: 2, do: [fail, {SLOW_COUNT}]}}", "success", 1, 1),
    (f"reactive_if: {{condition: $time < 0.5 s, then: {SLOW_COUNT}, else: {{wait: 2}}}}", "success", 0, 2.5),
    (f"reactive_if: {{condition: $time < 0.5 s, then: {SLOW_COUNT}}}", "failure", 0, 0.5),
    (f"reactive_if: {{condition: {{wait: 1}}, then: {SLOW_COUNT}}}", "success", 1, 2),
    ("pop_each: {in: [1, 2], as: k, do: {set: {n: $n + $k}}}", "success", 3, 0.1),
    ("sequence: [set: {q: [5]}, pop_each: {in: $q, do: succeed}, set: {n: len($q)}]", "success", 0, 0.05),
    (f"precondition: {{if: $time < 0.5 s, do: {SLOW_COUNT}}}", "success", 1, 1),
    (f"precondition: {{if: $time < 0.5 s, reactive: true, do: {SLOW_COUNT}}}", "failure", 0, 0.5),
    (f"precondition: {{if: $time >= 1 s, else: running, do: {COUNT}}}", "success", 1, 1),
    (f"repeat: {{times: 3, do: [when_updated: {{key: start, do: {COUNT}}}, succeed]}}", "success", 1, 0.1),
    ("repeat: {times: 2, do: {was_updated: n}}", "failure", 0, 0.05),
    ("sequence: [set: {m: 1}, unset: m, check: not saved($m)]", "success", 0, 0),
    (f"repeat: {{times: 3, do: {{run_once: {{then_skip: true, do: {COUNT}}}}}}}", "success", 1, 0.05),
    ("sequence: [succeed, log: n is $n, set: {n: 2, m: $n}, check: $m == 2]", "success", 2, 0),
]


@pytest.mark.parametrize(("node", "status", "count", "time"), CASES)
def test_a_node_means_what_the_reference_says(run, node, status, count, time):
    result = run(f"[set: {{n: 0}}, {node}]")
    assert (result.status, result.blackboard["n"], result.sim_time) == (status, count, pytest.approx(time))


def test_the_cases_cover_every_node():
    assert [name for name in KINDS if not any(name in case[0] for case in CASES)] == []


def test_a_mission_sets_its_own_tick_rate(run):
    assert run("tick_rate: 50 Hz\ntree: {wait: 30 ms}").sim_time == pytest.approx(0.04)
    assert run("{wait: 30 ms}").sim_time == pytest.approx(0.05)


def test_a_failure_gives_its_own_reason_and_name(run):
    result = run("tree:\n- set: {n: 2}\n- fail: only $n tries\n  name: give up")
    assert result.reason == "give up (<mission>:3) failed at 0.0 s: only 2 tries"


def test_a_result_is_saved_under_its_key_or_under_save_as(run):
    result = run("[echo: 1, echo: {times: 2, save_as: b}, {echo: 3, save_as: c}]")
    assert [result.blackboard[key][0] for key in ("echoed", "b", "c")] == [1, 2, 3]


def test_an_argument_is_read_as_the_type_that_it_has(run):
    assert run("{echo: {loud: yes, text: no}}").blackboard["echoed"] == [1, True, "no"]
    assert run("{echo: {text: 3 m}}").blackboard["echoed"][2] == "3 m"
    assert run("{echo: {text: at $time s}}").blackboard["echoed"][2] == "at 0 s"


@pytest.mark.parametrize("target", ["[20 cm, 0]", "{x: 0.2, y: 0}", "{target: [0.1 + 10 cm, $pose.y]}"])
def test_a_place_may_be_a_list_or_a_mapping(run, target):
    assert run(f"{{walk_to: {target}}}").truth.pose[:2] == pytest.approx((0.2, 0))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, (0.5, [1, 2], False, "a")),
        ({"Far": "60cm", "marks": "3,4", "fast": "yes", "word": "$5"}, (0.6, [3, 4], True, "$5")),
        ({"far": 2, "marks": (5,), "fast": True, "word": "no"}, (2, [5], True, "no")),
    ],
)
def test_parameters_are_set_by_text_or_by_value(run, given, expected):
    text = "parameters: {far: 50 cm, marks: [1, 2], fast: false, word: a}\ntree: succeed"
    values = run(text, parameters=given).blackboard
    assert (values["far"], values["marks"], values["fast"], values["word"]) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"fra": 1}, "no parameter 'fra'. Did you mean 'far'"),
        ({"far": "3 s", "near": 1}, "--set far: expected a length"),
        ({"far": "0,5", "near": 1}, "decimal comma"),
        ({"far": float("nan"), "near": 1}, "--set far: .*NaN"),
        ({}, "'near' has no default"),
    ],
)
def test_a_wrong_parameter_is_refused_before_the_run(run, given, message):
    with pytest.raises(InputError, match=message):
        run("parameters: {far: 50 cm, near: }\ntree: succeed", parameters=given)


def test_a_mission_is_an_ordinary_py_trees_root(mission, skill_bench):
    root = mission("[walk: 20 cm, {name: done, set: {n: 1}}]").tree(skill_bench.robot)
    after = py_trees.behaviours.Success("after")
    tree = py_trees.trees.BehaviourTree(py_trees.composites.Sequence("mine", True, [root, after]))
    while after.status != py_trees.common.Status.SUCCESS and skill_bench.robot.time < 20:
        tree.tick()
        skill_bench.wait(0.05)
    assert after.status == py_trees.common.Status.SUCCESS
    assert skill_bench.truth.pose.x == pytest.approx(0.2)
    drawn = py_trees.display.unicode_tree(tree.root), py_trees.display.dot_tree(tree.root).to_string()
    assert all("walk" in each and "done" in each for each in drawn)


@pytest.mark.parametrize(("option", "tried"), [("false", ["gentle", "drastic"]), ("true", ["gentle"] * 2)])
def test_a_round_robin_takes_its_options_from_a_mission(run, option, tried):
    turns = ", ".join(f"set: {{tried: '$tried + [{each}]', ok: true}}" for each in ("gentle", "drastic"))
    recovery = f"recovery: [check: $ok, round_robin: {{reset_after_recovery: {option}, do: [{turns}]}}]"
    result = run(f"[set: {{tried: []}}, repeat: {{times: 2, do: [set: {{ok: false}}, {recovery}]}}]")
    assert result.blackboard["tried"] == tried
