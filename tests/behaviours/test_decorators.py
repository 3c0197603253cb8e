import math

import pytest

from feelway.behaviours import nodes
from feelway.behaviours.errors import NodeError
from feelway.behaviours.nodes import Formula


def key(name):
    return Formula(lambda scope: scope[name], f"${name}")


def test_for_each_saves_each_item_before_its_round(rig):
    rig.plant(nodes.ForEach(nodes.Log(key("room")), key("rooms"), "room"), rooms=("hall", "den"))
    assert (rig.finish(), rig.said) == ("RS", ["hall", "den"])


def test_for_each_stops_at_a_failure(rig):
    assert rig.plant(nodes.ForEach(rig.leaf("a", "RSRF"), [1, 2, 3], "n")).finish() == "RRF"
    assert rig.blackboard["n"] == 2


@pytest.mark.parametrize("items", ["text", 3, {"a": 1}])
def test_for_each_refuses_what_is_no_list(rig, items):
    with pytest.raises(NodeError, match="expected a list"):
        rig.plant(nodes.ForEach(nodes.Succeed(), items, "n")).tick()


@pytest.mark.parametrize(
    "endless",
    [
        lambda leaf: nodes.Repeat(leaf("a", "S"), math.inf),
        lambda leaf: nodes.Retry(leaf("a", "F"), math.inf),
        lambda leaf: nodes.While(nodes.Succeed(), leaf("a", "S")),
        lambda leaf: nodes.Recovery(leaf("a", "F"), nodes.Succeed(), math.inf),
    ],
)
def test_a_loop_of_instant_children_does_one_round_a_tick(rig, endless):
    assert (rig.plant(endless(rig.leaf)).tick(3), rig.starts) == ("RRR", "aaa")


@pytest.mark.parametrize("bad", [-1, math.nan, "soon", None, True])
def test_a_duration_that_is_none_is_an_error(rig, bad):
    with pytest.raises(NodeError, match="'duration' must be a number that is not negative"):
        rig.plant(nodes.Wait(key("t")), t=bad).tick()


@pytest.mark.parametrize(("duration", "ticks"), [(0, 0), (0.01, 1), (0.05, 1), (0.1 + 0.2, 6), (0.301, 7)])
def test_wait_and_delay_end_on_the_exact_tick(make_rig, duration, ticks):
    for root in (nodes.Wait(duration), nodes.Delay(nodes.Succeed(), duration)):
        rig = make_rig()
        rig.ticks = 1234
        assert rig.plant(root).finish() == "R" * ticks + "S"


def test_timeout_halts_its_child_without_ticking_it_again(rig):
    assert rig.plant(nodes.Timeout(rig.leaf("a", "R"), 0.1)).finish() == "RRF"
    assert rig.calls == ["start a", "tick a", "halt a"]
    assert rig.root.blame.reason == "a did not finish within 0.1 s"


def test_a_timeout_of_zero_lets_only_an_instant_child_succeed(make_rig):
    assert make_rig().plant(nodes.Timeout(nodes.Succeed(), 0)).tick() == "S"
    assert make_rig().plant(nodes.Timeout(nodes.Wait(1), 0)).tick() == "F"


def test_rate_paces_a_loop(rig):
    rig.plant(nodes.Repeat(nodes.Rate(rig.leaf("a", "RS"), 4), 3)).finish()
    assert rig.times("a", "running") == [0, 0.25, 0.5]


def test_rate_paces_a_stage_of_a_pipeline_and_starts_afresh_with_it(rig):
    stages = nodes.Pipeline([nodes.Rate(rig.leaf("plan", "S"), 2), nodes.Wait(1.1)])
    rig.plant(nodes.Repeat(stages, 2)).finish()
    assert rig.times("plan", "running") == [0, 0.5, 1, 1.1, 1.6, 2.1]


def test_rate_as_a_condition_repeats_its_answer_and_leaves_the_action_running(rig):
    rig.plant(nodes.ReactiveSequence([nodes.Rate(rig.leaf("c", "SSF"), 2), rig.leaf("a", "R")]))
    assert (rig.finish(), rig.starts) == ("R" * 20 + "F", "cacc")


def test_a_subtree_sees_only_its_inputs_and_gives_only_its_outputs(rig):
    seen = Formula(lambda scope: [name for name in ("n", "secret", "m", "goal", "time") if name in scope])
    body = nodes.Set({"seen": seen, "m": Formula(lambda scope: scope["n"] + scope["pose"].x)})
    part = nodes.Subtree("part", body, {"n": key("secret")}, {"sum": key("m"), "seen": key("seen")})
    rig.plant(nodes.Repeat(part, 2), secret=4, goal=(1, 1)).finish()
    assert rig.blackboard.values == {"secret": 4, "goal": (1, 1), "sum": 5, "seen": ["n", "goal", "time"]}
    assert ("part/m", 5) in rig.saves


def test_a_subtree_that_fails_gives_nothing(rig):
    body = nodes.Sequence([nodes.Set({"m": 1}), nodes.Fail("no")])
    assert rig.plant(nodes.Subtree("part", body, {}, {"m": key("m")})).tick() == "F"
    assert "m" not in rig.blackboard


def test_a_live_input_follows_the_callers_key(rig):
    body = nodes.Repeat(nodes.Log(Formula(lambda scope: f"{scope['now']}{scope['then']}")), 2)
    rig.plant(nodes.Subtree("part", body, {"now": key("n"), "then": key("n")}, {}, live=["now"]), n=1).tick()
    rig.blackboard["n"] = 2
    rig.tick()
    assert rig.said == ["11", "21"]
