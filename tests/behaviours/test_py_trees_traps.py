"""One test for each way in which stock py_trees 2.6 would let a robot down."""

import threading
import time

import py_trees
import pytest
from py_trees.blackboard import Blackboard
from py_trees.common import Access, Status

from feelway.behaviours import leaf, nodes
from feelway.behaviours.errors import NodeError
from feelway.behaviours.nodes import PyTreesLeaf, SkillLeaf
from feelway.formats.errors import InputError
from feelway.robots.motion import Motion
from feelway.skills.skill import skill


def test_a_fresh_tree_shares_nothing_with_an_earlier_one(make_rig):
    clients, stored = len(Blackboard.clients), dict(Blackboard.storage)
    for _ in range(2):
        rig = make_rig()
        rig.plant(nodes.RunOnce(nodes.Sequence([rig.leaf("job", "S"), nodes.Set({"done": True})])))
        assert "done" not in rig.blackboard
        assert (rig.tick(2), rig.starts) == ("SS", "job")
    assert (len(Blackboard.clients), Blackboard.storage) == (clients, stored)


def test_a_py_trees_leaf_leaves_nothing_on_the_global_blackboard(rig):
    class Note(py_trees.behaviour.Behaviour):
        def update(self):
            client = self.attach_blackboard_client()
            client.register_key("noted", Access.WRITE)
            client.noted = True
            return Status.SUCCESS

    clients = len(Blackboard.clients)
    rig.plant(PyTreesLeaf(leaf(Note))).tick()
    assert "/noted" in Blackboard.storage
    rig.root.shutdown()
    assert ("/noted" in Blackboard.storage, len(Blackboard.clients)) == (False, clients)


def test_no_timer_reads_the_wall_clock(rig, monkeypatch):
    timers = nodes.Timeout(nodes.Delay(nodes.Repeat(nodes.Rate(nodes.Wait(0.1), 1), 9), 1), 3)
    rig.plant(timers)
    with monkeypatch.context() as patch:
        for clock in ("time", "monotonic", "perf_counter"):
            patch.delattr(time, clock)
        letters = rig.finish()
    assert letters == "R" * 60 + "F"


def mover(name, told):
    async def move(robot):
        try:
            motion = Motion()
            told.append(f"command {name}")
            await motion
        finally:
            told.append(f"stop {name}")

    return SkillLeaf(skill(uses="legs")(move)).written(name)


@pytest.mark.parametrize("depth", [0, 2])
def test_the_old_branch_stops_before_the_new_ones_first_command(rig, depth):
    told = []
    escape = nodes.Sequence([rig.leaf("alarm", "FS"), mover("new", told)])
    for _ in range(depth):
        escape = nodes.ReactiveSequence([escape])
    rig.plant(nodes.ReactiveFallback([escape, mover("old", told)])).tick(2)
    assert told == ["command old", "stop old", "command new"]


def test_a_condition_that_only_reads_a_limb_leaves_the_action_running(rig):
    @skill(uses="legs")
    async def upright(robot):
        pass

    told = []
    rig.plant(nodes.ReactiveSequence([SkillLeaf(upright), mover("walk", told)])).tick(3)
    assert told == ["command walk"]


def test_a_py_trees_leaf_that_drives_a_limb_starts_after_the_old_one_has_stopped(rig):
    told = []

    class Motor(py_trees.behaviour.Behaviour):
        def initialise(self):
            told.append(f"on {self.name}")

        def update(self):
            return Status.RUNNING

        def terminate(self, new_status):
            told.append(f"off {self.name}")

    new, old = (PyTreesLeaf(leaf(Motor, uses="legs")).written(name) for name in ("new", "old"))
    rig.plant(nodes.ReactiveFallback([nodes.Sequence([rig.leaf("alarm", "FS"), new]), old])).tick(2)
    assert told == ["on old", "off old", "on new"]


def test_a_halt_reaches_only_the_leaf_that_is_running(rig):
    rig.plant(nodes.Sequence([rig.leaf("done", "S"), rig.leaf("busy", "R"), rig.leaf("never", "S")])).tick()
    rig.root.stop(Status.INVALID)
    rig.root.stop(Status.INVALID)
    halted = [path for _, path, state, *_ in rig.transitions if state == "halted"]
    assert halted == ["sequence/busy", "sequence"]


def test_an_exception_halts_what_is_running(rig):
    @skill
    async def broken(robot):
        raise ValueError

    with pytest.raises(NodeError):
        rig.plant(nodes.Parallel([rig.leaf("a", "R"), SkillLeaf(broken)])).tick()
    assert rig.calls == ["start a", "halt a"]


def test_shutdown_halts_what_is_running(rig):
    tree = py_trees.trees.BehaviourTree(rig.plant(nodes.Sequence([rig.leaf("a", "R")])).root)
    tree.tick()
    tree.shutdown()
    assert rig.calls == ["start a", "halt a"]


def test_a_leaf_that_returns_none_is_an_error_and_no_success(rig):
    class Forgetful(py_trees.behaviour.Behaviour):
        def update(self):
            pass

    with pytest.raises(NodeError, match="must return RUNNING, SUCCESS or FAILURE"):
        rig.plant(nodes.Retry(PyTreesLeaf(leaf(Forgetful)), 3)).tick()


def test_a_fallback_entered_again_shows_no_stale_status(rig):
    later = nodes.Sequence([rig.leaf("b", "S")])
    rig.plant(nodes.Fallback([rig.leaf("a", "FR"), later])).tick(2)
    assert [node.status for node in later.iterate()] == [Status.INVALID] * 2


def test_a_parallel_that_needs_one_success_outlives_a_failure(rig):
    children = [rig.leaf("a", "F"), rig.leaf("b", "RS")]
    assert rig.plant(nodes.Parallel(children, success_count=1, failure_count=2)).finish() == "RS"


@pytest.mark.parametrize("loop", [lambda child: nodes.Repeat(child, 0), lambda c: nodes.ForEach(c, [], "n")])
def test_no_rounds_succeed_at_once_without_ticking_the_child(rig, loop):
    assert (rig.plant(loop(rig.leaf("a", "F"))).tick(), rig.calls) == ("S", [])


def test_a_tree_is_set_up_and_ticked_off_the_main_thread(rig):
    rig.plant(nodes.Parallel([PyTreesLeaf(leaf(py_trees.behaviours.Success))]))
    letters = []
    thread = threading.Thread(target=lambda: (py_trees.trees.setup(rig.root), letters.append(rig.tick())))
    thread.start()
    thread.join()
    assert letters == ["S"]


def test_two_builds_of_a_tree_name_their_nodes_alike(rig):
    first, second = (nodes.outline_of(nodes.Sequence([nodes.Wait(1), nodes.Wait(1)])) for _ in range(2))
    assert first == second


def test_a_tick_visits_only_the_active_nodes(rig):
    groups = [nodes.Sequence([nodes.Wait(1) for _ in range(30)]) for _ in range(30)]
    rig.plant(nodes.Sequence(groups)).tick()
    assert [node.path for node in rig.root.tick()] == [
        "sequence/sequence/wait",
        "sequence/sequence",
        "sequence",
    ]


def nested(root, depth):
    for _ in range(depth - 1):
        root = nodes.Timeout(root, 9)
    return root


def test_the_deepest_tree_allowed_ticks_and_halts_and_a_deeper_one_is_refused(rig):
    rig.plant(nested(rig.leaf("a", "R"), nodes.MAX_DEPTH)).tick(2)
    assert rig.root.wake_time() <= rig.robot.time
    rig.root.stop()
    assert rig.calls == ["start a", "tick a", "halt a"]
    with pytest.raises(InputError, match="more than 200 nodes deep"):
        rig.plant(nested(nodes.Succeed(), 5000))


def test_a_root_works_inside_a_users_tree_and_with_the_display_functions(rig):
    branches = [nodes.If(nodes.Succeed(), nodes.Invert(nodes.Fail())), nodes.Parallel([rig.leaf("a", "RRS")])]
    rig.plant(nodes.Sequence(branches).written("ours"))
    alarm = py_trees.behaviours.StatusQueue("alarm", [Status.FAILURE], Status.SUCCESS)
    tree = py_trees.trees.BehaviourTree(py_trees.composites.Selector("theirs", False, [alarm, rig.root]))
    tree.visitors.append(snapshot := py_trees.visitors.SnapshotVisitor())
    tree.setup()
    tree.tick()
    assert (tree.tip().name, len(snapshot.visited)) == ("a", 9)
    text = py_trees.display.ascii_tree(tree.root, show_status=True)
    assert all(part in text for part in ("{-} ours [*]", "-^- invert [o]", "/_/ parallel [*]"))
    assert "ours -> parallel" in py_trees.display.dot_tree(tree.root).to_string()
    tree.tick()
    assert rig.calls == ["start a", "halt a"]
