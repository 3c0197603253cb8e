"""Skills with several named outputs."""

from dataclasses import dataclass

import pytest

from feelway.behaviours import StandIn
from feelway.formats.errors import InputError
from feelway.harness import SkillBench
from feelway.missions import check, load
from feelway.skills import Length, SkillFailed, save_outputs, skill
from feelway.skills.parameters import IfSaved


@dataclass(frozen=True)
class Measured:
    gap: Length
    code: int


@skill(saves=("gap", "code"))
async def measure(robot, fails: bool = False) -> Measured:
    save_outputs(gap=0.5)
    await robot.sleep(1)
    if fails:
        raise SkillFailed("too dark", outputs={"code": 7})
    return Measured(0.25, 0)


@skill(saves=["code"])
async def measure_again(robot) -> dict:
    await measure(robot, fails=True)
    return {"code": 1}


@skill(saves=("gap", "code"))
async def slip(robot, how: str):
    if how == "saves":
        save_outputs(gapp=1)
    return {"gap": 1}


@skill(saves="seen")
async def peek(robot, gap: IfSaved[Length]) -> list:
    return [gap]


SKILLS = (measure, measure_again, slip, peek)


def run(tree, **options):
    return load(f"tree: {tree}\n", skills=SKILLS).run(**options)


def problems(tree):
    return [each.message for each in check(f"tree: {tree}\n", skills=SKILLS)]


def saved(result):
    return {key: value for key, value in result.blackboard.items() if key != "start"}


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("measure", {"gap": 0.25, "code": 0}),
        ("{measure: {save_as: {code: why}}}", {"why": 0}),
        ("{measure: , save_as: {code: why, gap: g}}", {"why": 0, "g": 0.25}),
        ("{measure: {save_as: {}}}", {}),
        ("{measure: {fails: true}}", {"gap": 0.5, "code": 7}),
        ("{measure_again: {save_as: why}}", {"why": 7}),
        ("{peek: {gap: 1, save_as: {seen: s}}}", {"s": [1]}),
        ("{peek: {gap: 1, save_as: {}}}", {}),
    ],
)
def test_just_the_outputs_that_are_named_are_saved(tree, expected):
    result = run(tree)
    assert saved(result) == expected
    assert not result.warnings


def test_feedback_can_be_read_while_the_skill_runs():
    result = run("{reactive_fallback: [{check: saved($gap) and $gap > 40 cm}, measure]}")
    assert (result.status, result.sim_time) == ("success", pytest.approx(0.05))


def test_a_behaviour_saves_the_keys_that_are_named():
    both = "behaviours: {both: {saves: [a, b], do: {set: {a: 1, b: 2 m}}}}\n"
    assert saved(load(both + "tree: {both: {save_as: {b: c}}}\n").run()) == {"c": 2}
    assert check(both + "tree: [{both: {save_as: {b: c}}}, wait: $c]\n")


@pytest.mark.parametrize(
    ("tree", "said"),
    [
        ("{measure: {save_as: {cod: c}}}", "Did you mean 'code'?"),
        ("{measure: {save_as: c}}", "save_as: {gap: c}"),
        ("{measure: {save_as: {code: $c}}}", "Leave out the $"),
        ("[{measure: {save_as: {gap: g}}}, wait: $g]", "length"),
        ("[{measure: {save_as: {gap: g}}}, check: $code == 0]", "nothing before it saves"),
        ("{fallback: [measure, check: $code == 7]}", "only some paths"),
        ("{peek: $gapp}", "nothing before it saves"),
    ],
)
def test_the_checker_knows_each_output(tree, said):
    assert said in problems(tree)[0]


@pytest.mark.parametrize(("how", "said"), [("saves", "no output 'gapp'"), ("returns", "output 'code'")])
def test_a_misspelt_or_missing_output_is_an_error(how, said):
    result = run(f"{{slip: {how}}}")
    assert result.status == "error"
    assert said in result.reason


def test_an_argument_may_wait_for_its_key():
    tree = "[{peek: {save_as: before}}, measure, {peek: $gap}]"
    assert problems(tree) == []
    assert saved(run(tree)) == {"before": [None], "gap": 0.25, "code": 0, "seen": [0.25]}


def test_a_stand_in_gives_outputs_for_a_success_or_a_failure():
    tree = "{measure: {save_as: {gap: g, code: c}}}"
    assert saved(run(tree, mock={"measure": StandIn("success", result={"gap": "5 cm"})})) == {"g": 0.05}
    assert saved(run(tree, mock={"measure": StandIn("failure", result={"code": 3})})) == {"c": 3}
    assert "no output 'cod'" in run(tree, mock={"measure": StandIn("success", result={"cod": 3})}).reason


def test_the_bench_keeps_each_output():
    with SkillBench() as bench:
        bench.start(measure, fails=True)
        assert bench.saved == {"gap": 0.5}
        with pytest.raises(SkillFailed):
            bench.finish()
        assert bench.saved == {"gap": 0.5, "code": 7}


def test_an_output_is_one_word():
    with pytest.raises(InputError, match="one word"):
        skill(saves=("gap", "error code"))(measure.function)
