"""Loading, running, recording and trialling a tree that is built in Python."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from py_trees import behaviours, decorators
from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard
from py_trees.common import Access, ParallelPolicy, Status
from py_trees.composites import Parallel, Selector, Sequence
from py_trees.timers import Timer
from py_trees.trees import BehaviourTree
from pytest import approx

from feelway.behaviours import StandIn
from feelway.cli.main import main
from feelway.formats.recording.reader import read_recording
from feelway.missions import InputError, as_behaviour, check, load
from feelway.skills import Length, SkillFailed


class Does(Behaviour):
    """Calls a function at each tick, and logs its own life."""

    def __init__(self, name, work=lambda self: Status.SUCCESS):
        super().__init__(name)
        self.work, self.life = work, []

    def setup(self, robot):
        self.robot = robot
        self.life.append("setup")

    def update(self):
        self.life.append("update")
        return self.work(self)

    def terminate(self, new_status):
        self.life.append(new_status.name)

    def shutdown(self):
        self.life.append("shutdown")


def out_and_back(distance: Length = 0.2, legs: int = 1):
    """Walk in some legs."""
    walks = [as_behaviour("walk", distance, name=f"leg {number}") for number in range(legs)]
    return Sequence("trip", True, walks)


def test_a_functions_arguments_are_the_missions_parameters():
    mission = load(out_and_back)
    assert (mission.name, mission.description) == ("out_and_back", "Walk in some legs.")
    assert mission.parameters == {"distance": 0.2, "legs": 1}
    result = mission.run(parameters={"distance": "15 cm", "legs": "2"})
    assert (result.truth.pose.x, result.blackboard["distance"]) == (approx(0.3, abs=0.01), 0.15)
    with pytest.raises(InputError, match="length"):
        mission.run(parameters={"distance": "2 s"})


def test_an_argument_with_no_default_must_be_set():
    mission = load(lambda seconds: Timer("wait", seconds))
    assert mission.run(parameters={"seconds": 2}).sim_time == approx(2)
    with pytest.raises(InputError, match="--set seconds="):
        mission.run()


def test_a_function_may_take_the_robot_for_later():
    def tree(robot):
        return Does("wait", lambda self: Status.SUCCESS if robot.time >= 1 else Status.RUNNING)

    assert load(tree).run().sim_time == approx(1)
    with pytest.raises(InputError, match="no robot yet"):
        load(lambda robot: Timer("wait", robot.time))


@pytest.mark.parametrize(
    ("limit", "status", "seconds"), [(1e-4, "failure", 0.05), (1, "failure", 1), (9, "success", 3)]
)
def test_timers_count_the_robots_time_however_slow_a_tick_is(limit, status, seconds):
    def slow(self):
        threading.Event().wait(0.002)
        return Status.SUCCESS

    def tree():
        return decorators.Timeout("limit", Sequence("job", True, [Does("slow", slow), Timer("t", 3)]), limit)

    result = load(tree).run()
    assert (result.status, result.sim_time) == (status, approx(seconds))


def test_skipping_ticks_changes_nothing(heard):
    def tree(watched: bool = False):
        job = Sequence(
            "job", True, [as_behaviour("walk", 0.2), as_behaviour("wait", 1), as_behaviour("fail")]
        )
        whole = BehaviourTree(decorators.Retry("retry", job, 2))
        whole.post_tick_handlers += [lambda tree: None] * watched
        return whole

    other = type(heard)()
    load(tree).run(journal=heard)
    load(tree).run(journal=other, parameters={"watched": True})
    assert heard.transitions == other.transitions
    assert len(heard.of("walk")) == 4


def test_a_failure_is_blamed_on_the_leaf_and_its_line():
    def refuse(self):
        raise SkillFailed("the door is shut")

    def tree():
        return Selector("ways", True, [behaviours.Failure("no"), Does("open door", refuse)])

    result = load(tree).run()
    line = tree.__code__.co_firstlineno + 1
    assert result.reason == f"open door (test_running.py:{line}) failed at 0.0 s: the door is shut"


@pytest.mark.parametrize(
    ("work", "told"), [(lambda self: 1 / 0, "ZeroDivisionError"), (lambda self: None, "must return")]
)
def test_an_error_halts_all_that_runs_and_stops_the_robot(work, told):
    waiting, faulty = Does("waiting", lambda self: Status.RUNNING), Does("faulty", work)
    late = Sequence("late", True, [Timer("soon", 1), faulty])
    result = load(
        Parallel("all", ParallelPolicy.SuccessOnAll(), [as_behaviour("walk", 3), waiting, late])
    ).run()
    assert (result.status, result.blamed, told in result.reason) == ("error", "faulty", True)
    assert (waiting.life[-1], "INVALID" in waiting.life, faulty.life[-1]) == ("shutdown", True, "shutdown")
    assert (result.skills[0].status, result.truth.pose.x < 0.3) == ("halted", True)


def test_an_error_in_setup_names_its_behaviour_and_shuts_down_those_before_it():
    class Broken(Does):
        def setup(self):
            raise OSError("no camera")

    first = Does("first")
    result = load(Sequence("all", True, [first, Broken("camera")])).run()
    assert (result.status, result.blamed, first.life) == ("error", "camera", ["setup", "shutdown"])


def test_any_node_has_a_stand_in_by_its_name_or_class_and_is_then_left_untouched(heard):
    inner = Does("Read\nsensor")
    root = Selector("ways", True, [Sequence("Main way", True, [inner]), Timer("pause", 100)])
    result = load(root).run(mock={"main_way": "failure:2s", "Timer": "success"}, journal=heard)
    assert (result.status, result.sim_time, inner.life) == ("success", approx(2), [])
    assert heard.of("Main way") == [(0, "running"), (2, "failure")]


def test_a_stand_in_cannot_skip_what_py_trees_ticks():
    result = load(Sequence("all", True, [Does("inner")])).run(mock={"inner": "skipped"})
    assert (result.status, "py_trees has no such status" in result.reason) == ("error", True)


def test_a_stand_in_may_give_way_to_the_real_one_and_be_halted():
    inner = Does("inner")
    root = decorators.Retry("retry", decorators.Timeout("limit", inner, 1), 3)
    assert load(root).run(mock={"inner": "running,failure,real"}).status == "success"
    assert inner.life == ["setup", "update", "SUCCESS", "shutdown"]


def test_a_stand_ins_result_goes_to_the_key_that_the_behaviour_writes():
    def tree():
        return behaviours.SetBlackboardVariable("measure", "range", 1, overwrite=True)

    assert load(tree).run(mock={"measure": StandIn("success", result=7)}).blackboard["range"] == 7


def counting_tree():
    queue = behaviours.StatusQueue("queue", [Status.FAILURE, Status.FAILURE], Status.SUCCESS)
    guard = decorators.EternalGuard("guard", queue, lambda: len(queue.current_queue) >= 0)
    note = behaviours.SetBlackboardVariable("note", "left", lambda: len(queue.current_queue), overwrite=True)
    return decorators.Retry("retry", Sequence("all", True, [note, guard, as_behaviour("walk", 0.1)]), 5)


def test_the_first_run_of_a_built_tree_ticks_that_very_tree_and_later_ones_a_copy():
    mission = load(root := counting_tree())
    with pytest.raises(InputError):
        mission.run(mock={"nonesuch": "success"})
    first = mission.run()
    assert (root.status, root.failures, Blackboard.get("left")) == (Status.SUCCESS, 2, 0)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: mission.run(), range(3))) == [first] * 3
    assert pickle.loads(pickle.dumps(mission)).run() == first
    assert "tick" not in vars(root)
    assert load(root).run().status == "success"


def test_a_tree_that_cannot_be_copied_runs_once_and_says_what_to_do():
    root = Does("locked")
    root.lock = threading.Lock()
    mission = load(root)
    with pytest.raises(InputError, match="Pass a function that builds the tree"):
        mission.trial(2, jobs=1)
    assert mission.run().status == "success"
    with pytest.raises(InputError, match="Pass a function that builds the tree"):
        mission.run()


def test_a_subclass_of_behaviour_tree_sets_up_and_shuts_down_by_itself():
    class Own(BehaviourTree):
        def setup(self, **kwargs):
            self.root.life.append("tree")
            super().setup(robot=kwargs["robot"])

    assert load(Own(root := Does("only"))).run().status == "success"
    assert root.life == ["tree", "setup", "update", "SUCCESS", "shutdown"]


def test_a_child_that_is_added_in_mid_run_is_ticked_with_a_warning():
    def add(self):
        self.parent.add_child(as_behaviour("walk", 0.2, name="extra"))
        return Status.SUCCESS

    result = load(lambda: Sequence("jobs", True, [Does("add", add), Timer("pause", 0.1)])).run()
    assert result.truth.pose.x == approx(0.2, abs=0.01)
    assert [each.message[:26] for each in result.warnings] == ["'extra' was added during t"]


def by_chance(tries: int = 1):
    coin = behaviours.ProbabilisticBehaviour("coin", [1.0, 1.0, 0.0])
    steps = [as_behaviour("wait", "$pause", name=f"wait {number}") for number in range(tries)]
    return Selector("either", True, [coin, Sequence("else", True, steps)])


@pytest.mark.parametrize("built", [False, True])
def test_a_trial_in_workers_covers_every_node_and_has_the_hosts_keys(built):
    Blackboard.set("pause", 2.0)
    mission = load(by_chance() if built else by_chance)
    trial = mission.trial(12, jobs=1)
    covered = {each.path: each for each in trial.coverage}
    assert 0 < covered["either/coin"].failed == covered["either/else/wait 0"].succeeded < 12
    assert {round(run.sim_time) for run in trial.results} == {0, 2}
    assert list(trial.results) == list(mission.trial(12, jobs=0).results)


def test_a_trials_parameters_may_change_the_trees_shape():
    Blackboard.set("pause", 0.1)
    assert len(load(by_chance).trial(4, jobs=0, parameters={"tries": 3}).coverage) == 6


TREE = """
import py_trees
from feelway.missions import as_behaviour

def create_root(distance=0.2):
    return py_trees.composites.Sequence("trip", True, [
        py_trees.timers.Timer("pause", 1.0),
        as_behaviour("walk", distance),
    ])

built = create_root(0.1)
"""


def feelway(*words):
    with pytest.raises(SystemExit) as ended:
        main(list(words))
    return ended.value.code or 0


@pytest.mark.parametrize("named", ["trip.py", "trip.py:built"])
def test_a_file_is_checked_run_recorded_and_run_again(named, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trip.py").write_text(TREE)
    assert feelway("check", named, "--strict") == feelway("run", named, "--record", "run.mcap") == 0
    nodes = [node for node, _ in read_recording("run.mcap").header.tree.walk()]
    assert [node.title for node in nodes] == ["trip (trip.py:6)", "pause (trip.py:7)", "walk (trip.py:8)"]
    assert feelway("trial", named, "--runs", "2", "--jobs", "0", "--mock", "pause=failure") in (0, 1)
    assert f"feelway run {named} " in "".join(capsys.readouterr())
    assert feelway("run", named, "--no-plugins") == feelway("convert", named, "-o", "trip.xml") == 2
    (tmp_path / "trip.py").unlink()
    assert (feelway("rerun", "run.mcap"), feelway("rerun", "run.mcap", "--trust-plugins")) == (2, 0)


HEAD = "from py_trees import behaviours, composites\nfrom feelway.skills.walking import walk\n"


@pytest.mark.parametrize(
    ("code", "told"),
    [
        ("def make(): pass", "there is no tree here.*tree.py:make"),
        ("def create_root(): behaviours.Success()", "tree.py:3:1: .*'return root'"),
        ("def create_root():\n  return composites.Sequence('s')", "tree.py:4:1: .*memory"),
        ("def create_root(): return composites.Sequence('s', True, [walk])", "as_behaviour"),
        ("one = behaviours.Success()\ndef create_root(): return one", "the same tree each time"),
        ("import uuid\ndef create_root(): return behaviours.Success(uuid.uuid4().hex)", "a different tree"),
        ("class B(behaviours.Success):\n  def __init__(self): pass\ndef create_root(): return B()", "super"),
        ("def create_root(:", "SyntaxError"),
    ],
)
def test_a_wrong_file_is_refused_with_what_to_do(code, told, tmp_path):
    (path := tmp_path / "tree.py").write_text(HEAD + code)
    with pytest.raises(InputError, match=told):
        load(path).run()


def test_what_the_checker_suspects_is_a_warning_in_py_trees_words():
    def tree():
        return Sequence("trip", False, [as_behaviour("walk", 1), as_behaviour("correct_angle")])

    restarts, unsaved = check(tree)
    assert "a Sequence with memory=False starts it again" in restarts.message
    assert "reads 'wall', which nothing before it saves" in unsaved.message
    assert restarts.severity == unsaved.severity == "warning"


def test_a_missing_part_or_goal_is_refused_before_the_robot_moves():
    with pytest.raises(InputError, match="lacks"):
        load(as_behaviour("search_wall")).run(robot="turtlebot4")
    with pytest.raises(InputError, match="--goal"):
        load(as_behaviour("walk_to", "$goal")).run()


def test_a_tree_may_set_its_own_goal():
    class Aims(Behaviour):
        def setup(self):
            self.keys = self.attach_blackboard_client()
            self.keys.register_key("goal", Access.WRITE)

        def update(self):
            self.keys.goal = (0.2, 0.0)
            return Status.SUCCESS

    result = load(lambda: Sequence("s", True, [Aims("aim"), as_behaviour("walk_to", "$goal")])).run()
    assert (result.truth.pose.x, result.warnings) == (approx(0.2, abs=0.01), [])


def test_its_root_works_in_a_hosts_tree(skill_bench):
    root = Sequence("host", True, [load(out_and_back).tree(skill_bench.robot)])
    while root.status is not Status.SUCCESS:
        root.tick_once()
        skill_bench.wait("50 ms")
    assert skill_bench.truth.pose.x == approx(0.2, abs=0.01)
