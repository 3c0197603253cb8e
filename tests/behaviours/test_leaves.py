import sys

import py_trees
import pytest
from py_trees.common import Status

from feelway.behaviours import StandIn, leaf, nodes
from feelway.behaviours.errors import NodeError
from feelway.behaviours.mocking import stand_in
from feelway.behaviours.nodes import Formula, PyTreesLeaf, SkillLeaf
from feelway.behaviours.stand_ins import read_scripts
from feelway.formats.errors import InputError
from feelway.formats.units import Length
from feelway.motion.geometry import Point
from feelway.skills.parameters import Live
from feelway.skills.skill import skill


def key(name):
    return Formula(lambda scope: scope[name], f"${name}")


@skill(saves="place")
async def locate(robot, x: Length, y: Length = 2.0) -> Point:
    return Point(x, y)


def test_a_required_argument_is_read_from_its_own_key_and_the_result_is_saved(rig):
    rig.plant(nodes.Sequence([SkillLeaf(locate), SkillLeaf(locate, {"x": 3.0}, "other")]), x="50 cm", y=9)
    assert rig.tick() == "S"
    assert (rig.blackboard["place"], rig.blackboard["other"]) == ((0.5, 2), (3, 2))
    assert [details for _, path, *_, details in rig.transitions if path == "sequence/locate"] == [
        {"arguments": {"x": 0.5}},
        {"result": (0.5, 2)},
    ]


@pytest.mark.parametrize(("values", "told"), [({}, "nothing has saved 'x' yet"), ({"x": "3 s"}, "a length")])
def test_a_missing_or_wrong_value_is_an_error_that_names_the_leaf(rig, values, told):
    with pytest.raises(NodeError, match=f"locate met an error at 0.0 s: .*{told}"):
        rig.plant(SkillLeaf(locate), **values).tick()
    assert [state for _, _, state, *_ in rig.transitions] == ["running", "error"]


def test_a_live_argument_follows_the_blackboard(rig):
    seen = []

    @skill
    async def watch(robot, gap: Live[Length]):
        while True:
            seen.append(gap.value)
            await robot.next_tick()

    rig.plant(SkillLeaf(watch, {"gap": key("n")}), n=1).tick()
    rig.blackboard["n"] = "20 cm"
    rig.tick()
    assert seen == [1, 0.2]


def test_an_exception_is_told_with_the_line_of_the_skill(rig):
    @skill
    async def broken(robot):
        return {}["wall"]

    with pytest.raises(NodeError, match=r"KeyError: 'wall' \(test_leaves.py:\d+\)"):
        rig.plant(SkillLeaf(broken)).tick()


def test_a_skill_that_exits_is_an_error_like_any_other(rig):
    @skill
    async def leave(robot):
        sys.exit(0)

    with pytest.raises(NodeError, match="leave met an error"):
        rig.plant(SkillLeaf(leave)).tick()


def test_a_skill_that_awaits_while_halted_is_an_error_and_its_siblings_still_stop(rig):
    @skill
    async def linger(robot):
        try:
            await robot.sleep(9)
        finally:
            await robot.sleep(1)

    rig.plant(nodes.Timeout(nodes.Parallel([SkillLeaf(linger), rig.leaf("a", "R")]), 0.05)).tick()
    with pytest.raises(NodeError, match=r"linger met an error .* cannot await"):
        rig.tick()
    assert rig.calls[-1] == "halt a"


def test_nodes_are_named_by_path(rig):
    twice = nodes.Retry(nodes.Sequence([nodes.Wait(1), nodes.Wait(1), nodes.Wait(1).written("a/b#2")]), 2)
    paths = [node.path for node, _ in nodes.outline_of(twice).walk()]
    assert paths[1:] == [f"retry/sequence{end}" for end in ("", "/wait", "/wait#2", "/a_b_2")]


class Beep(py_trees.behaviour.Behaviour):
    """Beeps."""

    def __init__(self, name, blackboard, times: int = 1):
        super().__init__(name)
        self.scope, self.left = blackboard, times

    def setup(self):
        self.scope["calls"] = ["setup"]

    def update(self):
        self.left -= 1
        self.feedback_message = "out of beeps"
        return Status.RUNNING if self.left > 0 else Status.FAILURE

    def terminate(self, new_status):
        self.scope["calls"].append(new_status.name)


def test_any_py_trees_behaviour_is_a_leaf(rig):
    beep = leaf(Beep)
    assert (beep.name, beep.summary, list(beep.parameters)) == ("beep", "Beeps.", ["times"])
    rig.plant(PyTreesLeaf(beep, {"times": key("n")}), n="3")
    assert (rig.finish(), rig.root.blame.reason) == ("RRF", "out of beeps")


def test_a_stock_subtree_is_a_leaf_and_keeps_its_state_between_starts(rig):
    queue = leaf(lambda: py_trees.behaviours.StatusQueue("q", [Status.FAILURE], Status.SUCCESS), name="queue")
    assert rig.plant(nodes.Retry(PyTreesLeaf(queue), 2)).finish() == "RS"


def test_a_py_trees_leaf_hears_of_a_halt_only_while_it_runs(rig):
    beep = PyTreesLeaf(leaf(Beep), {"times": 2})
    rig.plant(nodes.Sequence([nodes.ForceSuccess(beep), nodes.Wait(1)])).tick()
    rig.root.stop()
    rig.tick()
    rig.root.stop()
    assert rig.blackboard["calls"] == ["setup", "INVALID", "FAILURE"]


@pytest.mark.parametrize(
    ("make", "told"),
    [
        (lambda: leaf(py_trees.behaviours.Success("s")), "not an instance"),
        (lambda: leaf(lambda: None), "needs a name"),
        (lambda: leaf(Beep, uses="leg"), "Did you mean 'legs'"),
    ],
)
def test_a_wrong_leaf_is_refused(make, told):
    with pytest.raises(InputError, match=told):
        make()


def mocked(rig, root, **mock):
    stand_in(root, read_scripts(mock))
    return rig.plant(root)


def test_a_stand_in_plays_its_script_and_then_repeats_the_last_call(rig):
    mocked(rig, nodes.Retry(rig.leaf("grope", "RF"), 4), Grope="failure:1s, real, failure")
    assert rig.finish()[-1] == "F"
    assert rig.times("grope", "failure") == [1, 1.05, 1.05, 1.1]
    assert rig.starts == "grope"


def test_a_nodes_own_name_wins_over_its_skills(rig):
    root = nodes.Fallback([rig.leaf("a", "S"), rig.leaf("a", "S"), rig.leaf("a", "F").written("last")])
    assert (mocked(rig, root, a="failure", last="success").tick(), rig.calls) == ("S", [])


def test_a_stand_in_for_a_subtree_runs_none_of_it_and_can_be_halted(rig):
    root = nodes.Timeout(nodes.Sequence([rig.leaf("a", "S")]).written("job"), 0.1)
    assert (mocked(rig, root, job="running").finish(), rig.calls) == ("RRF", [])


def test_a_stand_ins_result_is_checked_and_saved(rig):
    mocked(rig, SkillLeaf(locate), locate=StandIn("success", after="100 ms", result=["1 cm", 2]))
    assert (rig.finish(), rig.blackboard["place"].x) == ("RRS", 0.01)


@pytest.mark.parametrize(
    ("mock", "told"),
    [
        ({"locat": "failure"}, "Did you mean 'locate'"),
        ({"locate": "fail"}, "Did you mean 'failure'"),
        ({"locate": "failure:2m"}, "expected a duration"),
        ({"locate": "failure:-1"}, "must not be negative"),
        ({"locate": []}, "expected an outcome"),
        ({"locate": {"outcome": "success", "afer": 1}}, "Did you mean 'after'"),
    ],
)
def test_a_wrong_stand_in_is_refused(rig, mock, told):
    with pytest.raises(InputError, match=told):
        mocked(rig, SkillLeaf(locate), **mock)
