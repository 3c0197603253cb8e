"""`as_behaviour`: in a tree that Feelway runs, in one that its author ticks, and within a leaf."""

import py_trees
import pytest
from py_trees import behaviours, decorators
from py_trees.blackboard import Blackboard
from py_trees.common import Status
from py_trees.composites import Selector, Sequence
from py_trees.trees import BehaviourTree
from pytest import approx

from feelway.behaviours import leaf
from feelway.missions import InputError, as_behaviour, load
from feelway.motion import Target
from feelway.skills import Length, skill
from feelway.skills.walking import walk

EVENTS = []


@skill(saves="doubled")
async def double(robot, length: Length) -> Length:
    return 2 * length


@skill(uses="legs")
async def stroll(robot, label: str):
    try:
        await walk(robot, 2.0)
    finally:
        EVENTS.append(f"{label} ended")


@skill(uses="legs")
async def interrupt(robot):
    motion = robot.locomotion.go_through([Target(0.1, 0.0)], 0.05)
    EVENTS.append("commanded")
    await motion


def tick_until_done(root, bench):
    tree = BehaviourTree(root)
    tree.setup(robot=bench.robot)
    while root.status in (Status.INVALID, Status.RUNNING):
        tree.tick()
        bench.wait("50 ms")
    tree.shutdown()


def test_it_is_an_ordinary_child_in_a_tree_that_its_author_ticks(skill_bench):
    Blackboard.set("length", 0.1)
    root = Sequence("out", True, [as_behaviour(double), as_behaviour("walk", "$doubled", name="Go")])
    tick_until_done(root, skill_bench)
    assert (root.status, root.tip().name, Blackboard.get("doubled")) == (Status.SUCCESS, "Go", 0.2)
    assert skill_bench.truth.pose.x == approx(0.2, abs=0.01)
    assert "Go" in py_trees.display.unicode_tree(root, show_status=True)
    assert "/doubled" in py_trees.display.dot_tree(root, with_blackboard_variables=True).to_string()


def test_a_failure_is_its_feedback_message(skill_bench):
    tick_until_done(child := as_behaviour("search_wall"), skill_bench)
    assert (child.status, "touched nothing" in child.feedback_message) == (Status.FAILURE, True)


def test_without_a_robot_it_says_how_to_give_one():
    with pytest.raises(InputError, match=r"tree.setup\(robot=...\)"):
        as_behaviour("walk", 1).tick_once()


def pre_empting():
    alarm = behaviours.StatusQueue("alarm", [Status.FAILURE] * 3, Status.SUCCESS)
    urgent = Sequence("urgent", True, [alarm, as_behaviour(interrupt)])
    return Selector("priorities", False, [urgent, as_behaviour(stroll, "stroll")])


@pytest.mark.parametrize("way", ["run", "by hand", "in a leaf"])
def test_the_branch_that_is_pre_empted_stops_before_the_new_one_commands(way, skill_bench):
    EVENTS.clear()
    if way == "by hand":
        tick_until_done(pre_empting(), skill_bench)
    else:
        mission = load(pre_empting) if way == "run" else load("tree: pre_empting", skills=[leaf(pre_empting)])
        assert mission.run().status == "success"
    assert EVENTS == ["stroll ended", "commanded"]


def test_a_bundled_behaviour_is_a_child_with_all_its_nodes_and_python_values_pass():
    mission = load(lambda: Sequence("go", True, [as_behaviour("walk_reactively", Target(0.4, 0.0))]))
    assert len(list(mission.outline().walk())) > 3
    result = mission.run()
    assert (result.status, result.truth.pose.x) == ("success", approx(0.4, abs=0.15))


def test_keys_are_remapped_and_results_renamed():
    def tree():
        Blackboard.set("/left/length", 1.0)
        left = as_behaviour(double, remap={"length": "/left/length", "doubled": "left/twice"})
        return Sequence("both", True, [left, as_behaviour(double, "30 cm", save_as="right")])

    result = load(tree).run()
    assert (result.blackboard["left/twice"], result.blackboard["right"], result.warnings) == (2, 0.6, [])
    assert "doubled" not in result.blackboard


def test_a_live_argument_follows_what_a_py_trees_behaviour_sets():
    def tree():
        Blackboard.set("aim", Target(3.0, 0.0))
        nearer = behaviours.SetBlackboardVariable("nearer", "aim", Target(0.3, 0.0), overwrite=True)
        change = Sequence("change", True, [py_trees.timers.Timer("soon", 1.0), nearer])
        policy = py_trees.common.ParallelPolicy.SuccessOnAll()
        return py_trees.composites.Parallel("both", policy, [as_behaviour("walk_to", "$aim"), change])

    assert load(tree).run().truth.pose.x == approx(0.3, abs=0.02)


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_leaf_as_a_child_shares_the_trees_blackboard(by_hand, skill_bench):
    def tree():
        sets = leaf(behaviours.SetBlackboardVariable)
        note = as_behaviour(sets, variable_name="length", variable_value=4, overwrite=False)
        return Sequence("both", True, [note, as_behaviour(double)])

    if by_hand:
        tick_until_done(tree(), skill_bench)
    assert (Blackboard.get("doubled") if by_hand else load(tree).run().blackboard["doubled"]) == 8


def test_a_skill_alone_is_a_tree():
    assert load(as_behaviour("walk", "20 cm")).run().truth.pose.x == approx(0.2, abs=0.01)


@pytest.mark.parametrize(
    ("make", "told"),
    [
        (lambda: as_behaviour("wlak", 1), "Did you mean 'walk'"),
        (lambda: as_behaviour("walk", "3 N"), "length"),
        (lambda: as_behaviour("walk", distanse=1), "Did you mean 'distance'"),
        (lambda: as_behaviour(double, 1, 2), "too many arguments"),
        (lambda: as_behaviour(double, 1, length=2), "given 'length' twice"),
        (lambda: as_behaviour(double, remap={"lenght": "x"}), "uses: length, doubled"),
    ],
)
def test_a_mistake_is_refused_at_the_line_that_makes_it(make, told):
    with pytest.raises(InputError, match=told) as refusal:
        make()
    place = refusal.value.problems[0].location
    assert (place.file, place.line) == ("test_skills_as_children.py", make.__code__.co_firstlineno)


@pytest.mark.parametrize(
    ("wrong", "told"),
    [(tick_until_done, "@skill"), (decorators.Retry, "@skill"), (behaviours.Success(), "already")],
)
def test_what_is_no_skill_is_refused(wrong, told):
    with pytest.raises(InputError, match=told):
        as_behaviour(wrong)
