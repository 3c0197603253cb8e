import pytest

from feelway.formats.errors import InputError
from feelway.missions import check, load
from feelway.missions.language.files import LIBRARY

ERRORS = [
    # Names
    ("[find_mrk, face_mark]", "1:8: unknown node 'find_mrk'. Did you mean 'find_mark'?"),
    ("[sequense: [succeed]]", "1:8: unknown node 'sequense'. Did you mean 'sequence'?"),
    ("[Inverter: fail]", "1:8: unknown node 'Inverter'. Did you mean 'invert'?"),
    ("[walk 1 m]", "1:8: unknown node 'walk 1 m'. Put a ':' after 'walk'"),
    ("[$time < 1 s]", "1:8: unknown node '$time < 1 s'. To test a value, write 'check: ' before it"),
    ("[walk: {distnce: 1 m}]", "1:15: 'walk' has no argument 'distnce'. Did you mean 'distance'?"),
    ("{if: {condition: echo, then: fail, els: fail}}", "1:42: 'if' has no key 'els'. Did you mean 'else'?"),
    ("{walk_to: {goal: [1, 0]}}", "1:18: 'walk_to' has no argument 'goal'. Did you mean 'target'?"),
    ("succeed\ngoal: [1, 0]", "2:1: a mission has no key 'goal'. It is a world's: put it under 'world:'"),
    (
        "succeed\nworld: {obstacles: [circle: {at: [1, 0], radius: 0.1, height: 1}]}",
        "2:55: unknown key 'height'. It goes beside 'circle', not under it.",
    ),
    ("{retry: {times: 2, do: fail}}", "1:16: 'retry' has no key 'times'. Did you mean 'attempts'?"),
    ("tree: fail\nexpct: []", "2:1: a mission has no key 'expct'. Did you mean 'expect'?"),
    (
        "{sequence: {children: [succeed]}}",
        "1:19: 'sequence' has no key 'children'. Children go in a list, or under 'do'",
    ),
    ("{invert: {child: fail}}", "1:17: 'invert' has no key 'child'. Children go in a list, or under 'do'"),
    ("{fallback: {steps: [fail]}}", "1:19: 'fallback' has no key 'steps'. Did you mean 'do'?"),
    ("{type: sequence, children: [fail]}", "1:14: a node's kind is its key. Write 'sequence:'"),
    ("[else: fail]", "1:8: unknown node 'else'. It is a key of 'if': indent it under that"),
    ("[expect: true]", "1:8: unknown node 'expect'. It is a key of the mission"),
    ("{if: {condition: not sees_mark, then: fail}}", "1:24: 'not' is for expressions. For a node, write"),
    ("[frobnicate]", "1:8: unknown node 'frobnicate'. If it is your own, name its file under 'plugins'"),
    (
        "succeed\nexpect: $truth.colisions == 0",
        "2:9: 'expect': $truth has no field 'colisions'",
    ),
    ("{walk_to: 1 m}", "1:17: 'target': expected a Target, not a length. Write it as [x, y, heading]"),
    # Shapes
    ("{repeat: {name: x, times: 1, do: fail}}", "1:17: 'repeat' has no key 'name'. To name a node, put"),
    ("tick_rate: 1 kHz\ntree: fail", "1:12: 'tick_rate': must be at most 200"),
    (
        "tree:\n- walk: 1\n  turn: 1",
        "3:3: a node has one key, but here 'turn' stands beside 'walk'. Make them",
    ),
    (
        "tree:\n- walk:\n  distance: 1",
        "3:3: a node has one key, but here 'distance' stands beside 'walk'. If it",
    ),
    ("{retry: fail}", "1:8: 'retry' needs 'attempts'. Write retry: {"),
    ("{sequence: []}", "1:18: 'sequence' needs at least one child"),
    ("{wait: 1, save_as: x}", "1:26: 'wait' has no result to save"),
    ("{set: {pose: 1}}", "1:14: 'pose' is the robot's own"),
    # Types, units and ranges
    ("{walk: 3 N}", "1:14: 'distance': expected a length, such as 45 cm, not a force"),
    ("{walk: far}", "1:14: 'distance': expected a length, such as 45 cm, not the text 'far'"),
    (
        "{turn: 90}",
        "1:14: 'angle': a bare angle is in radians, and 90 is more than a full turn. Did you mean 90",
    ),
    ("{check: $pose.heading > 90}", "1:15: 'check': a bare angle is in radians"),
    ("{wait: -1 s}", "1:14: 'duration': must not be negative"),
    ("{find_mark: {reach: 0}}", "1:27: 'reach': must be greater than 0"),
    ("{find_mark: lft}", "1:19: 'side': 'lft' is not allowed here. Did you mean 'left'?"),
    ("{retry: {attempts: 2.5, do: fail}}", "1:26: 'attempts': expected a whole number, not 2.5"),
    ("{echo: {loud: 1}}", "1:21: 'loud': expected true or false, not a number"),
    ("{walk_to: [1]}", "1:17: 'target': expected a Target, not a list of 1"),
    (
        "{parallel: {success_count: 3, do: [fail, fail]}}",
        "1:34: 'success_count' is 3, but there are 2 children",
    ),
    ("{switch: {value: $time, cases: {left: fail}}}", "1:39: the case 'left' can never match"),
    (
        "{switch: {value: $time, cases: {1: fail, 1000ms: fail}}}",
        "1:48: the case '1000ms' equals an earlier one",
    ),
    # The same, by way of a key
    ("[find_mark, turn: $mark.distance]", "1:25: 'angle': expected an angle, such as 30 deg, not a length"),
    ("[find_mark, walk: $mark.distanse]", "1:25: 'distance': a Mark has no field 'distanse'. Did you mean"),
    (
        "[set: {mark: 1}, face_mark]",
        "1:24: 'mark', which is left out and so read from $mark: expected a Mark",
    ),
    (
        "parameters: {t: -1 s}\ntree: {wait: $t}",
        "2:14: 'duration': must not be negative, but is -1 (from $t)",
    ),
    (
        "[for_each: {in: [1 s], do: {wait: $item}}, for_each: {in: [1 m], do: {wait: $item}}]",
        "1:83: 'duration': expected a duration, such as 2 s, not a length",
    ),
    # Keys that nothing saves
    ("face_mark", "1:7: 'face_mark' reads 'mark', which nothing before it saves. Add 'find_mark' first"),
    ("[face_mark, find_mark]", "1:8: 'face_mark' reads 'mark', which nothing before it saves"),
    ("{fallback: [find_mark, face_mark]}", "1:30: 'face_mark' reads 'mark', which nothing before it saves"),
    (
        "[set: {gap: 1}, walk: $gapp]",
        "1:29: 'walk' reads 'gapp', which nothing before it saves. Did you mean",
    ),
    ("{repeat: {times: 3, do: {set: {n: $n + 1}}}}", "1:41: 'set' reads 'n', which nothing before it saves"),
    # The robot
    ("robot: isora\ntree: {walk: 1}", "2:8: 'walk' needs legs or a base, which the robot 'isora' lacks"),
    ("robot: isora\ntree: sees_mark", "2:7: 'sees_mark' needs a camera, which the robot 'isora' lacks"),
    ("{parallel: [walk: 1, [wait: 1, turn: 1]]}", "1:38: 'turn' and 'walk' (<mission>:1) both use the legs"),
    (
        "{parallel: [find_mark, find_mark]}",
        "1:30: 'find_mark' and 'find_mark' (<mission>:1) both use the right",
    ),
    (
        "behaviours: {go: {walk: 1}}\ntree: {parallel: [go, turn: 1]}",
        "2:23: 'turn' and 'walk' (<mission>:1) both",
    ),
    ("world: {walls: [[[0, -1], [0, 1]]]}\ntree: succeed", "1:8: at the start"),
    # Conditions that would restart their action for ever
    (
        "{reactive_sequence: [find_mark, walk: 1]}",
        "1:28: 'find_mark' takes time, and 'reactive_sequence' starts",
    ),
    (
        "{reactive_fallback: [invert: {wait: 1}, walk: 1]}",
        "1:28: 'invert' takes time, and 'reactive_fallback'",
    ),
]

WARNINGS = [
    (
        "[force_success: find_mark, face_mark]",
        "1:34: warning: 'face_mark' reads 'mark', which is saved on only",
    ),
    ("[if: {condition: sees_mark, then: find_mark}, face_mark]", "1:53: warning: 'face_mark' reads 'mark'"),
    ("[while: {condition: sees_mark, do: find_mark}, face_mark]", "1:54: warning: 'face_mark' reads 'mark'"),
    ("{parallel: [find_mark, face_mark]}", "1:30: warning: 'face_mark' reads 'mark'"),
    ("[fail, walk: 1]", "1:14: warning: 'walk' is unreachable: 'fail' before it never succeeds"),
    ("{fallback: [force_success: find_mark, walk: 1]}", "1:45: warning: 'walk' is unreachable"),
    ("[repeat: {times: forever, do: find_mark}, walk: 1]", "1:49: warning: 'walk' is unreachable"),
    ("{if: {condition: 1 < 2, then: succeed, else: fail}}", "1:52: warning: 'fail' is unreachable"),
    ("{repeat: {times: 0, do: fail}}", "1:31: warning: 'fail' is unreachable: it is run 0 times"),
    ("{reactive_sequence: [watch: 1, walk: 1]}", "1:28: warning: 'watch' can take time"),
    ("[set: {a: 1 m}, set: {a: 2 s}]", "1:32: warning: 'a' holds a length elsewhere, and a duration here"),
    (
        "{round_robin: {reset_after_recovery: true, do: [fail, fail]}}",
        "1:44: warning: this is not under the 'recover' of any 'recovery'",
    ),
    ("{check: saved($mrak)}", "1:15: warning: nothing saves 'mrak', so saved($mrak) is always false"),
    ("{walk_to: $goal}", "1:17: warning: this reads $goal, but the world has none"),
    (
        "parameters: [far]\ntree: {walk: $far}",
        "1:14: warning: 'far' has no default, so a run needs --set far=",
    ),
]

SOUND = [
    "[fallback: [find_mark, find_mark: left], face_mark]",
    "[force_success: find_mark, if: {condition: saved($mark), then: face_mark}]",
    "[force_success: find_mark, check: not saved($mark) or $mark.distance > 0]",
    "[retry: {attempts: 3, do: find_mark}, face_mark]",
    "[parallel: [find_mark, walk: 1], face_mark]",
    "{while: {condition: find_mark, do: face_mark}}",
    "{parallel: [find_mark: left, find_mark: right, walk: 1]}",
    "{reactive_sequence: [sees_mark, check: $time < 1 min, walk: 1]}",
    "{reactive_sequence: [run_once: find_mark, face_mark]}",
    "{reactive_sequence: [rate: {frequency: 0.1 Hz, do: find_mark}, face_mark]}",
    "[set: {n: 0}, repeat: {times: 3, do: {set: {n: $n + 1 cm}}}, walk: $n]",
    "{turn: 450 deg}",
    "parameters: {fast: false}\ntree: {if: {condition: $fast, then: {walk: 1}, else: {walk: 2}}}",
    "robot: isora\nparameters: {legs: false}\ntree: {if: {condition: $legs, then: {walk: 1}}}",
]


@pytest.mark.parametrize(("text", "message"), ERRORS + WARNINGS, ids=lambda each: each[:50])
def test_one_mistake_gives_one_message_at_its_place(problems, text, message):
    (said,) = problems(text)
    assert said.startswith(message)


@pytest.mark.parametrize("text", SOUND)
def test_a_sound_mission_gets_no_message(problems, text):
    assert problems(text) == []


def test_every_problem_is_reported_at_once_in_the_order_of_the_file(problems):
    text = (
        "world: nowhere\ntree:\n  - wlak: 1\n  - turn: 1 m\n  - face_mark\n  - fail\n  - wait: 1\nexpect: $x"
    )
    assert [said.split(":")[0] for said in problems(text)] == ["1", "3", "4", "5", "7", "8"]


def test_loading_raises_the_errors_and_keeps_the_warnings(mission):
    with pytest.raises(InputError) as caught:
        mission("[wlak, trun]")
    assert [problem.location.column for problem in caught.value.problems] == [8, 14]
    assert [problem.severity for problem in mission("[fail, succeed]").warnings] == ["warning"]


def test_a_run_is_checked_with_its_own_robot_and_parameters(mission):
    loaded = mission("parameters: {pause: 1 s}\ntree: [walk: 10 cm, wait: $pause]")
    with pytest.raises(InputError, match="'walk' needs legs"):
        loaded.run(robot="isora")
    with pytest.raises(InputError, match="must not be negative"):
        loaded.run(parameters={"pause": "-2 s"})


def test_a_check_takes_the_options_of_a_run(problems):
    assert (
        problems("parameters: [far]\ntree: [walk: $far, walk_to: $goal]", goal="1,0", parameters={"far": 1})
        == []
    )
    assert problems("world: {walls: [[[0, -1], [0, 1]]]}\ntree: succeed", start="1,0,0") == []
    with pytest.raises(InputError, match=r"no option 'wrold'\. Did you mean 'world'"):
        check("steer", wrold="front-wall")


@pytest.mark.parametrize("name", sorted(path.stem for path in LIBRARY.glob("*.yaml")))
def test_a_bundled_mission_has_no_problem(name):
    assert check(name, goal="1,0") == []
    assert load(name).description


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("walls: [[[1, 0], [1, 1]]]", None),
        ("goal: [1, 0]", None),
        ("walls: [[[1, 0], [1, 1 s]]]", "1:22: "),
        ("walls: [[[0, -1], [0, 1]]]", "1:1: warning: at the start"),
        ("{step_length: 0.1, hip_height: 0.5, duty_ratio: 2, step_time: 2}", "1:49: "),
        (
            "{step_length: 0.1, hip_height: 2, duty_ratio: 0.7, step_time: 2}",
            "1:1: warning: 'bonten-maru-ii' cannot",
        ),
        ("joints: {}", "1:1: "),
    ],
)
def test_other_kinds_of_file_are_checked_as_what_they_are(write, text, message):
    path = write("other.yaml", text)
    said = [str(problem).removeprefix(f"{path}:")[: len(message or "")] for problem in check(path)]
    assert said == ([message] if message else [])


@pytest.mark.parametrize("value", ["60 cm", "$far", {"bearing": "10 deg"}])
def test_a_value_that_was_taken_for_the_wall_leads_to_the_other_arguments(value):
    (problem,) = check({"parameters": {"far": "1 m"}, "tree": {"walk_along_wall": value}})
    assert problem.message.endswith("first argument. For another, write {distance: ...} or {clearance: ...}")


def test_a_wrong_argument_that_has_its_name_needs_no_such_advice():
    (problem,) = check({"tree": {"walk_along_wall": {"wall": "60 cm"}}})
    assert "first argument" not in problem.message
