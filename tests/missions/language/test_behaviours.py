import pytest

from feelway.missions import check, load

DOUBLE = "behaviours:\n  double: {parameters: {x: 1 m}, saves: y, do: [set: {scratch: 0, y: 2 * $x}]}\n"


def test_a_behaviour_takes_parameters_and_hands_back_only_what_it_saves(run):
    result = run(DOUBLE + "tree: [double, {double: $y + 50 cm, save_as: z}]")
    assert {key: value for key, value in result.blackboard.items() if key != "start"} == {"y": 2, "z": 5}


def test_a_parameter_with_no_default_is_read_from_its_own_key(run):
    text = "behaviours: {copy: {parameters: [x], saves: [y, z], do: {set: {y: $x, z: -$x}}}}\n"
    values = run(text + "tree: [set: {x: 4}, copy]").blackboard
    assert (values["y"], values["z"]) == (4, -4)


def test_each_call_starts_with_an_empty_scope(run):
    text = "behaviours: {once: [check: not saved($k), set: {k: 1}]}\n"
    assert run(text + "tree: [set: {k: 0}, repeat: {times: 2, do: once}, check: $k == 0]").status == "success"


@pytest.mark.parametrize(
    "body",
    [
        "[run_once: {set: {k: 1}}, check: $k == 1 and $time > 0]",
        "[rate: {frequency: 100 Hz, do: {set: {k: 1}}}, check: $k == 1 and $time > 0]",
        "{sequence_with_memory: [set: {k: 1}, check: $k == 1 and $time > 0.2]}",
    ],
)
def test_what_a_node_with_a_memory_saved_lasts_between_calls(run, body):
    assert run(f"behaviours: {{b: {body}}}\ntree: {{retry: {{attempts: 9, do: b}}}}").status == "success"


def test_a_live_argument_follows_the_callers_key_through_a_behaviour(run):
    text = "behaviours: {relay: {parameters: [it], saves: seen, do: {watch: $it}}}\n"
    result = run(text + "tree: [set: {k: 1}, parallel: [relay: $k, [wait: 1, set: {k: 2}]]]")
    assert result.blackboard["seen"] == [1, 2]


def test_a_missions_own_behaviour_hides_a_bundled_skill_of_that_name(run):
    assert run("behaviours: {walk: {set: {k: 1}}}\ntree: walk").skills == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DOUBLE + "tree: {double: 1 s}", "3:16: 'x': expected a length"),
        (DOUBLE + "tree: [double, turn: $y]", "3:22: 'angle': expected an angle"),
        (DOUBLE + "tree: [double, log: $scratch]", "3:21: 'log' reads 'scratch', which nothing"),
        ("behaviours: {a: {walk: $x}}\ntree: [set: {x: 1}, a]", "cannot see its caller's keys"),
        (
            "behaviours: {a: {saves: r, do: succeed}}\ntree: a",
            "1:25: 'a' saves 'r', but nothing in its 'do' does",
        ),
        (
            "behaviours: {a: {saves: mark, do: {force_success: find_mark}}}\ntree: a",
            "1:25: warning: 'a' saves 'mark', but only some paths",
        ),
        ("behaviours: {a: {parameters: [x], do: {turn: $x}}}\ntree: {a: 1 m}", "as called at <mission>:2:8"),
        ("behaviours: {unused: wlak}\ntree: succeed", "1:22: unknown node 'wlak'"),
        ("behaviours: {a: [b], b: [a]}\ntree: a", "1:26: 'a' calls itself in a cycle: a -> b -> a"),
        ("behaviours: {a: a}\ntree: succeed", "cycle: a -> a"),
        ("behaviours: {retry: succeed}\ntree: succeed", "'retry' is a word of the language"),
        ("behaviours: {go_on: fail, GoOn: fail}\ntree: go_on", "is already defined at <mission>:1:14"),
    ],
)
def test_mistakes_in_and_around_a_behaviour(problems, text, message):
    (said,) = problems(text)
    assert message in said


def test_an_include_is_found_from_the_file_that_names_it_and_is_read_once(write, monkeypatch, tmp_path):
    write("lib/base.yaml", DOUBLE)
    write("lib/more.yaml", "include: base.yaml\nbehaviours: {four: {saves: y, do: [double, double: $y]}}")
    path = write("missions/main.yaml", "include: [../lib/more.yaml, ../lib/base]\ntree: four")
    monkeypatch.chdir(tmp_path / "lib")
    assert load(path).run().blackboard["y"] == 4


def test_a_mistake_in_an_included_file_is_reported_there(write):
    library = write("library.yaml", "behaviours:\n  go: {walk: 1 s}")
    (problem,) = check(write("main.yaml", "include: library.yaml\ntree: go"))
    assert str(problem.location) == f"{library}:2:14"
    assert check(library) == [problem]


def test_files_that_include_each_other_are_refused(write):
    other = write("b.yaml", "include: a.yaml\nbehaviours: {b: succeed}")
    path = write("a.yaml", "include: b.yaml\ntree: b")
    (problem,) = check(path)
    assert str(problem).startswith(
        f"{other}:1:10: these files include each other in a cycle: {path} -> {other}"
    )
