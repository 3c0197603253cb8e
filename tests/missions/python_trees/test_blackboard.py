"""py_trees' blackboard within a run is the mission's, and no other run's."""

import threading
from concurrent.futures import ThreadPoolExecutor

import py_trees
import pytest
from py_trees import behaviours
from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard, Client
from py_trees.common import Access, Status
from py_trees.composites import Sequence

from feelway.behaviours import leaf
from feelway.missions import check, load


class Adds(Behaviour):
    def __init__(self, name, to: str = "sum"):
        super().__init__(name)
        self.keys = self.attach_blackboard_client(namespace="maths")
        self.keys.register_key("/a", Access.READ)
        self.keys.register_key("b", Access.READ, remap_to="/other")
        self.keys.register_key("out", Access.EXCLUSIVE_WRITE, remap_to=f"/{to}")
        self.keys.register_key("calls", Access.WRITE)

    def update(self):
        self.keys.out, self.keys.calls = self.keys.get("/a") + self.keys.b, 1
        return Status.SUCCESS


def doing(work, **options):
    """A leaf that calls a function at each tick. It runs until that returns anything but RUNNING."""

    class Does(Behaviour):
        def update(self):
            return Status.RUNNING if work() is Status.RUNNING else Status.SUCCESS

    return leaf(Does, **options)


def test_a_client_reads_and_saves_the_missions_keys_with_namespaces_and_remapping(heard):
    text = "parameters: {a: 1}\ntree: [set: {other: 2}, adds, check: $sum == 3]"
    result = load(text, skills=[leaf(Adds)]).run(journal=heard)
    assert (result.status, result.warnings) == ("success", [])
    assert heard.saves[-2:] == [("sum", 3), ("maths/calls", 1)]
    assert Blackboard.storage == Blackboard.metadata == Blackboard.clients == {}


def test_a_leaf_that_is_made_again_gets_its_exclusive_key_again():
    text = "tree: [set: {a: 1, other: 2}, for_each: {in: [x, y, x], as: to, do: {adds: $to}}]"
    assert load(text, skills=[leaf(Adds)]).run().blackboard["y"] == 3


def test_the_static_methods_and_the_display_see_the_mission():
    seen = {}

    def look():
        Blackboard.set("twice", 2 * Blackboard.get("n"))
        Blackboard.unset("gone")
        seen.update(keys=Blackboard.keys(), x=Blackboard.get("pose.x"), goal=Blackboard.get("/goal").y)
        seen["shown"] = py_trees.display.unicode_blackboard()

    mission = load("tree: [set: {n: 4, gone: 1}, does, check: $twice == 8]", skills=[doing(look)])
    result = mission.run(start=(1, 0), goal=(0, 5))
    assert (result.status, result.warnings, "gone" in result.blackboard) == ("success", [], False)
    assert (seen["x"], seen["goal"], "/twice" in seen["shown"]) == (1, 5, True)
    assert {"/n", "/twice", "/goal"} <= seen["keys"]


def test_within_a_behaviour_it_sees_that_scope_and_what_py_trees_leaves_set_anywhere():
    seen = []
    look = doing(
        lambda: seen.append([Blackboard.exists(key) for key in ("own", "outer", "note")]), name="look"
    )
    text = """
behaviours:
  inner: {parameters: {own: 1}, do: look}
  noting: {do: note}
tree: [set: {outer: 1}, noting, inner, look]
"""
    load(text, skills=[look, doing(lambda: Blackboard.set("note", 1), name="note")]).run()
    assert seen == [[True, False, True], [False, True, True]]


def test_setting_pose_does_not_move_the_robots():
    seen = []

    def lie():
        Blackboard.set("pose", "mine")
        seen.append(Blackboard.get("pose"))

    result = load("tree: [does, check: $pose.x == 0]", skills=[doing(lie)]).run()
    assert (result.status, seen) == ("success", ["mine"])


def test_a_leaf_that_uses_no_blackboard_leaves_the_checker_strict():
    (problem,) = check("tree: [success, check: $n == 1]", skills=[leaf(behaviours.Success)])
    assert problem.severity == "error"
    assert check("tree: [adds, walk_to: $goal]", skills=[leaf(Adds)])[0].message.startswith(
        "this reads $goal"
    )


@pytest.mark.parametrize("python", [False, True])
def test_runs_in_threads_do_not_see_each_other_though_the_host_has_a_client(python):
    together = threading.Barrier(3, timeout=20)
    Client().register_key("mine", Access.READ)

    class Keeps(Behaviour):
        def __init__(self, name):
            super().__init__(name)
            self.keys = self.attach_blackboard_client()
            self.keys.register_key("mine", Access.WRITE)

        def update(self):
            fresh = not self.keys.exists("mine")
            self.keys.mine = Blackboard.get("start").x
            together.wait()
            kept = self.keys.mine == Blackboard.get("start").x
            return Status.SUCCESS if fresh and kept else Status.FAILURE

    mission = load(lambda: Keeps("keeps")) if python else load("tree: keeps", skills=[leaf(Keeps)])
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda x: mission.run(start=(x, 0)), range(6)))
    assert [(each.status, each.blackboard["mine"]) for each in results] == [("success", x) for x in range(6)]


def test_what_a_subscribers_thread_sets_reaches_its_own_run(heard):
    class Listens(Behaviour):
        def initialise(self):
            self.keys = Client()
            self.keys.register_key("door", Access.WRITE)
            self.keys.door = "shut"

        def update(self):
            thread = threading.Thread(target=self.keys.set, args=("door", "open"))
            thread.start()
            thread.join()
            return Status.SUCCESS

    result = load("tree: [listens, check: $door == 'open']", skills=[leaf(Listens)]).run(journal=heard)
    assert (result.status, heard.saves[-1], Blackboard.storage) == ("success", ("door", "open"), {})


def test_what_the_host_sets_in_mid_run_is_seen_even_if_it_is_the_same_again(skill_bench):
    seen = []

    def take():
        seen.append(Blackboard.get("flag"))
        Blackboard.set("flag", False)
        return Status.RUNNING

    root = load("tree: does", skills=[doing(take)]).tree(skill_bench.robot)
    for raised in (True, False, True):
        if raised:
            Blackboard.set("flag", True)
        root.tick_once()
    assert seen == [True, False, True]


def test_a_python_tree_cannot_change_the_hosts_list_or_clear_its_blackboard():
    Blackboard.set("jobs", [1, 2])

    def tree():
        take = behaviours.SetBlackboardVariable("take", "job", lambda: Blackboard.get("jobs").pop(), True)
        forget = behaviours.SetBlackboardVariable("forget", "none", Blackboard.storage.clear, True)
        return Sequence("s", True, [take, behaviours.CheckBlackboardVariableExists("has", "job"), forget])

    for _ in range(3):
        result = load(tree).run()
        assert (result.status, "job" in result.blackboard, "start" in result.blackboard) == (
            "success",
            False,
            True,
        )
    assert Blackboard.storage == {"/jobs": [1, 2]}
