"""What holds for any tree, shown on seeded random trees of every kind of node, on the simulator."""

import dataclasses
import gc
import math
import random
import signal
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from feelway.behaviours import nodes
from feelway.behaviours.node import AT_ONCE
from feelway.behaviours.tree import walk
from feelway.missions import load
from feelway.missions.language.kinds import KINDS
from feelway.missions.running.runner import run_mission
from feelway.skills import SkillFailed, skill
from feelway.skills.walking import turn
from feelway.skills.walking import walk as walk_ahead


@skill(uses="right_arm")
async def wave(robot):
    await robot.arm("right").lift()
    await robot.arm("right").lower()


@skill
async def nap(robot, seconds: float, fails: bool):
    await robot.sleep(seconds)
    if fails:
        raise SkillFailed("it overslept")


@skill
async def poll(robot, ticks: int):
    for _ in range(ticks):
        await robot.next_tick()


THROTTLES = [{"frequency": 2}, {"distance": 0.02}, {"frequency": 3, "min_frequency": 1}, {"once": True}]


def random_tree(seed):
    draw = random.Random(seed)

    def seconds():
        return draw.choice([0, 0.05, 0.3, 1, draw.uniform(0, 3)])

    def phase():
        period = draw.uniform(0.3, 3)
        return nodes.Formula(lambda scope: int(scope["time"] / period) % 2)

    def path():
        is_long = phase()
        return nodes.Formula(lambda scope: [[0, 5 * is_long.evaluate(scope)], [1, 0]])

    def count():
        return draw.choice([0, 1, 2, 3, math.inf])

    def leaf():
        return draw.choice(
            [
                lambda: nodes.SkillLeaf(walk_ahead, {"distance": draw.uniform(-0.1, 0.2)}),
                lambda: nodes.SkillLeaf(turn, {"angle": draw.uniform(-0.3, 0.3)}),
                lambda: nodes.SkillLeaf(wave),
                lambda: nodes.SkillLeaf(nap, {"seconds": seconds(), "fails": draw.random() < 0.5}),
                lambda: nodes.SkillLeaf(poll, {"ticks": draw.randrange(4)}),
                lambda: nodes.Wait(seconds()),
                lambda: nodes.Check(phase()),
                lambda: draw.choice([nodes.Unset, nodes.WasUpdated])("at"),
                lambda: nodes.Set({"at": nodes.Formula(lambda scope: scope["time"])}),
                lambda: draw.choice([nodes.Succeed, nodes.Fail, partial(nodes.Log, "hello")])(),
            ]
        )()

    def node(depth):
        made = plain_node(depth)
        if draw.random() < 0.1:
            due = phase()
            holds = nodes.Formula(lambda scope: bool(due.evaluate(scope)))
            made.conditions = nodes.PreAndPost({draw.choice(["fail_if", "skip_if", "only_while"]): holds})
        return made

    def asking():
        """A node that is never skipped."""
        return nodes.Fallback([leaf(), nodes.Fail()])

    def plain_node(depth):
        if depth == 0 or draw.random() < 0.15:
            return leaf()
        one = partial(node, depth - 1)

        def some():
            return [one() for _ in range(draw.randint(2, 3))]

        lists = [nodes.Sequence, nodes.Fallback, nodes.ReactiveSequence, nodes.ReactiveFallback]
        lists += [nodes.SequenceWithMemory, nodes.RoundRobin, nodes.Pipeline]
        lists += [nodes.AsyncSequence, nodes.AsyncFallback, nodes.TryCatch, nodes.ParallelAll]
        lists += [nodes.NonblockingSequence, nodes.PersistentSequence]
        wrappers = [nodes.Invert, nodes.ForceSuccess, nodes.ForceFailure, nodes.RunOnce]
        return draw.choice(
            [
                *(lambda kind=kind: kind(some()) for kind in lists),
                *(lambda kind=kind: kind(one()) for kind in (*wrappers, nodes.KeepRunningUntilFailure)),
                *(lambda kind=kind: kind(one(), count()) for kind in (nodes.Retry, nodes.Repeat)),
                *(lambda kind=kind: kind(one(), seconds()) for kind in (nodes.Timeout, nodes.Delay)),
                *(lambda kind=kind: kind(one(), one(), count()) for kind in (nodes.While, nodes.Recovery)),
                lambda: nodes.Parallel(some(), draw.randint(1, 2), draw.randint(1, 2)),
                *(lambda kind=kind: kind(asking(), *some()[:2]) for kind in (nodes.If, nodes.ReactiveIf)),
                lambda: nodes.Precondition(one(), phase(), reactive=draw.random() < 0.5),
                lambda: nodes.WhenUpdated(one(), "at"),
                lambda: nodes.PopEach(one(), [1, 2], "item"),
                lambda: nodes.Switch(phase(), [(0, one())], one()),
                lambda: nodes.ForEach(one(), [1, 2], "item"),
                lambda: nodes.Rate(one(), draw.uniform(0.5, 5)),
                lambda: nodes.Pipeline([nodes.Throttle(one(), **draw.choice(THROTTLES)), one()]),
                lambda: nodes.PauseResume(some(), phase()),
                lambda: nodes.GoalUpdater(one(), {"output_goal": "at"}, input_goal=phase()),
                lambda: nodes.PathLongerOnApproach(one(), path()),
                lambda: nodes.Subtree("part", one(), {}, {}),
            ]
        )()

    return nodes.Repeat(nodes.ForceSuccess(node(3)), 3)


def plan_of(build):
    return dataclasses.replace(load({"tree": "succeed"}).plan(), build=build)


def assert_orderly(trace):
    """Each node that starts ends exactly once, and runs only while its parent does."""
    running = set()
    for _, path, state, _ in trace.transitions:
        parent = path.rpartition("/")[0]
        assert not parent or parent in running, f"{path} ran under a finished parent"
        assert (path in running) == (state != "running"), f"{path} started or ended twice"
        running ^= {path}
    assert not running


def assert_at_rest(backend, result):
    robot = backend.robot
    assert not any(part.moving for part in (robot.legs, robot.arm("left"), robot.arm("right")))
    hand = robot.arm("right").hand
    backend.advance(robot.time + 10)
    assert (backend.truth(), robot.arm("right").hand) == (result.truth, hand)


def test_every_node_ends_once_and_skipping_ticks_changes_nothing(backends, make_trace, monkeypatch):
    plan, seen = plan_of(None), Counter()
    for seed in range(260):
        plan = dataclasses.replace(plan, build=partial(random_tree, seed))
        skipping, every_tick = make_trace(), make_trace()
        result = run_mission(plan, max_time=12, journal=skipping)
        assert result.status != "error", (seed, result.reason)
        assert_orderly(skipping)
        assert_at_rest(backends[-1], result)
        with monkeypatch.context() as patch:
            patch.setattr(nodes.Repeat, "wake_time", lambda root: AT_ONCE)
            assert run_mission(plan, max_time=12, journal=every_tick) == result, seed
        assert vars(every_tick) == vars(skipping), seed
        seen.update({node.kind for node in walk(random_tree(seed))})
        seen.update({state for _, _, state, _ in skipping.transitions})
    assert min(seen[each] for each in (*KINDS, "behaviour", "skill", "halted", "failure", "skipped")) >= 10


def test_groping_goes_the_same_with_every_tick_made(make_trace, monkeypatch):
    run = partial(load("groping").run, noise="realistic", seed=1)
    skipping, every_tick = make_trace(), make_trace()
    result = run(journal=skipping)
    monkeypatch.setattr(nodes.Sequence, "wake_time", lambda root: AT_ONCE)
    assert (run(journal=every_tick), vars(every_tick)) == (result, vars(skipping))


def busy_until(tick, happens):
    """Walks and waves until a tick, at which a skill calls `happens`."""

    @skill
    async def trouble(robot):
        await robot.sleep(tick / 20)
        happens()
        await robot.sleep(1)

    legs = nodes.Sequence(
        [nodes.SkillLeaf(turn, {"angle": 0.2}), nodes.SkillLeaf(walk_ahead, {"distance": 1})]
    )
    return nodes.Parallel([legs, nodes.Repeat(nodes.SkillLeaf(wave), math.inf), nodes.SkillLeaf(trouble)])


def raising(kind):
    def happens():
        raise kind("now")

    return happens


@pytest.mark.parametrize(
    ("happens", "status"),
    [
        (raising(SkillFailed), "failure"),
        (raising(ZeroDivisionError), "error"),
        (partial(signal.raise_signal, signal.SIGINT), "interrupted"),
        (raising(KeyboardInterrupt), "interrupted"),
    ],
    ids=["halt", "exception", "Ctrl-C", "a second Ctrl-C"],
)
def test_whatever_happens_at_any_tick_the_robot_ends_at_rest_on_both_feet(
    backends, make_trace, ctrl_c, happens, status
):
    plan, in_mid_stride = plan_of(None), 0
    for tick in range(90):
        trace = make_trace()
        result = run_mission(
            dataclasses.replace(plan, build=partial(busy_until, tick, happens)), journal=trace
        )
        assert result.status == status
        assert_orderly(trace)
        assert_at_rest(backends[-1], result)
        assert tick / 20 <= result.sim_time < tick / 20 + 2
        in_mid_stride += bool(trace.footfalls) and trace.footfalls[-1][0] > tick / 20 + 0.05
    assert in_mid_stride > 45


SHORT = """
parameters: {marks: [1]}
tree:
  - run_once: {turn: 5 deg}
  - round_robin: [fail, {log: once}]
  - set: {marks: "$marks + [$pose.heading]"}
"""


def test_a_run_after_a_thousand_others_equals_a_fresh_one_and_memory_has_not_grown():
    run = partial(load(SHORT).run, noise="realistic")
    fresh = run(seed=0)
    assert fresh.status == "success"

    def blocks_after(seeds):
        for seed in seeds:
            run(seed=seed)
        gc.collect()
        return sys.getallocatedblocks()

    warm = blocks_after(range(1, 301))
    # One object kept by each run would be 700.
    assert blocks_after(range(301, 1001)) - warm < 350
    assert run(seed=0) == fresh != run(seed=1)


@pytest.fixture
def eager_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    yield
    sys.setswitchinterval(interval)


def test_one_seed_gives_one_result_also_in_two_threads_at_once(eager_threads):
    mission = load("groping")

    def run(seed):
        return mission.run(world="right-wall-obstacle", noise="realistic", seed=seed)

    alone = [run(1), run(2)]
    assert alone[0].truth.pose != alone[1].truth.pose
    with ThreadPoolExecutor(2) as pool:
        for seeds in ((1, 1), (1, 2)):
            assert list(pool.map(run, seeds)) == [alone[seed - 1] for seed in seeds]
