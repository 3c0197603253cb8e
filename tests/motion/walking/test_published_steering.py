"""The three tests of Kobayashi and Sugihara. Their landing area is not published; this one is assumed."""

from dataclasses import replace
from math import dist, pi

import numpy as np
import pytest
from pytest import approx

from feelway.motion import steering
from feelway.motion.footsteps import LandingArea, Stance
from feelway.motion.geometry import Pose
from feelway.motion.steering import next_step, steps_to

AREA = LandingArea(stride=0.15, min_width=0.075, max_width=0.2, toe_in=0.3, toe_out=1.6, stance_width=0.1)
WIDE = replace(AREA, stance_width=0.16)
START = Stance.at(Pose(0, 0), 0.1)
WALK = {1: Pose(0.07, -0.03), 2: Pose(0.14, -0.03), 3: Pose(0.21, -0.07)}
CHASE = {1: Pose(0.13, 0.27, 1.57), 5: Pose(0.42, 0.07, -1.0), 9: Pose(0.65, 0.29, 0.89)}


def chase(targets, area=AREA):
    stance, steps, target = START, [], None
    while step := next_step(stance, target := targets.get(len(steps) + 1, target), area):
        steps.append(step)
        stance = stance.after(step)
        assert len(steps) < 150
    return steps


@pytest.mark.parametrize("stagger", [0, 0.05])
def test_the_pivot_takes_two_steps(stagger):
    left, right = steps_to(Stance(Pose(-stagger, 0.08), Pose(stagger, -0.08)), Pose(0, 0, pi / 2), WIDE)
    assert (left.side, right.side) == ("left", "right")
    assert (*left.pose, *right.pose) == approx((-0.08, 0, pi / 2, 0.08, 0, pi / 2), abs=1e-6)


def test_the_pivot_takes_four_steps_with_half_the_toe_out():
    assert len(steps_to(Stance.at(Pose(0, 0), 0.16), Pose(0, 0, pi / 2), replace(WIDE, toe_out=pi / 4))) == 4


def test_the_walk_takes_four_steps_and_the_body_lags_until_the_last(stances):
    steps = chase(WALK)
    assert [step.side for step in steps] == ["right", "left", "right", "left"]
    feet = [(0.07, -0.08, 0), (0.14, 0.02, 0), (0.21, -0.12, 0), (0.21, -0.02, 0)]
    assert np.array([step.pose for step in steps]) == approx(np.array(feet), abs=1e-6)
    bodies = [stance.body.position for stance in stances(START, steps, AREA)[1:]]
    lagging = [(0.035, -0.015), (0.105, -0.03), (0.175, -0.05), (0.21, -0.07)]
    assert np.array(bodies) == approx(np.array(lagging), abs=1e-6)


def test_the_walk_takes_five_steps_if_the_first_is_a_tie():
    assert len(chase(WALK, replace(AREA, min_width=0.07))) == 5


def test_the_chase_takes_thirteen_steps_and_ends_in_the_canonical_stance(stances):
    steps = chase(CHASE)
    assert "".join(step.side[0] for step in steps) == "lrlrrlrllrlrl"
    left, right = stances(START, steps, AREA)[-1]
    assert (*left, *right) == approx((0.6111, 0.3215, 0.89, 0.6889, 0.2585, 0.89), abs=1e-4)


@pytest.mark.parametrize(("target", "count"), [(Pose(1, 0), 8), (Pose(0, 1), 18), (Pose(0, 0, pi), 6)])
def test_step_counts_ahead_aside_and_round(target, count):
    assert len(steps_to(START, target, AREA)) == approx(count, abs=1)


def test_a_deadlock_is_left_by_one_restart(stances, monkeypatch):
    best_step, outcomes = steering._best_step, []
    monkeypatch.setattr(
        steering, "_best_step", lambda *given: outcomes.append(best_step(*given)) or outcomes[-1]
    )
    stuck = Stance(Pose(0.15, 0.075, 1.6), Pose(0, 0, 0))
    passed = stances(stuck, steps_to(stuck, Pose(-1, 0), AREA), AREA)
    assert (outcomes.count(None), len(passed) - 1) == (1, 8)
    assert dist(passed[-1].body, (-1, 0, 0)) < 1e-6


@pytest.mark.parametrize("narrower", [{"toe_out": 1.56}, {"min_width": 0.081}, {"stride": 0.129}])
def test_the_two_step_pivot_needs_this_much_of_an_area(narrower):
    staggered, target = Stance(Pose(-0.05, 0.08), Pose(0.05, -0.08)), Pose(0, 0, pi / 2)
    just_enough = replace(WIDE, toe_out=pi / 2, min_width=0.0799, stride=0.1301)
    level = Stance.at(Pose(0, 0), 0.16)
    assert [len(steps_to(start, target, just_enough)) for start in (level, staggered)] == [2, 2]
    area = replace(just_enough, **narrower)
    assert max(len(steps_to(start, target, area)) for start in (level, staggered)) > 2


def test_the_chase_takes_ten_steps_with_no_limits():
    boundless = LandingArea(stride=9, min_width=-9, max_width=9, toe_in=9, toe_out=9, stance_width=0.1)
    stance, count = START, 0
    for number in range(1, 20):
        if step := next_step(stance, CHASE[max(n for n in CHASE if n <= number)], boundless):
            stance, count = stance.after(step), number
    assert count == 10


def alternate(rule, start, targets, first=0):
    """The feet (2, 3) after one step towards each target by a rule that the source compares with its own."""
    feet, offset = np.array(start), np.subtract(*start)
    for number, target in enumerate(targets, first):
        swing = number % 2
        feet[swing] = rule(np.array(target), feet.mean(axis=0), feet[1 - swing], offset * (1 - 2 * swing))
    return feet


def midpoint_rule(target, body, support, offset):
    return 2 * target - support


def displacement_rule(target, body, support, offset):
    return support + offset + target - body


def test_the_midpoint_rule_twists_crosses_or_splits_the_legs():
    assert alternate(midpoint_rule, START, [Pose(0, 0, pi / 2)])[0] == approx((0, 0.05, pi))
    widths = [np.subtract(*alternate(midpoint_rule, START, WALK.values(), first))[1] for first in (0, 1)]
    assert widths == approx([-0.04, 0.24])


def test_the_displacement_rule_has_not_arrived_after_four_steps():
    walked = alternate(displacement_rule, START, [*WALK.values(), WALK[3]]).mean(axis=0)
    turned = alternate(displacement_rule, START, [Pose(0, 0, pi / 2)] * 4).mean(axis=0)
    assert dist(walked, WALK[3]) == approx(0.049, abs=0.001)
    assert abs(turned[2] - pi / 2) == approx(0.10, abs=0.005)
