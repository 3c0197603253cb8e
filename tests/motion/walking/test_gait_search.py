from dataclasses import replace

import pytest

from feelway.formats.errors import MotionFailed
from feelway.motion.gait_check import check_gait
from feelway.motion.gait_search import Grid, fastest, kinematic_bound, search_gaits


@pytest.fixture(scope="module")
def around(legs, area):
    """The bundled gait's neighbours in the default grid."""
    return list(search_gaits(legs, area, Grid((0.1, 0.15, 0.2), (0.493, 0.518, 0.543), (0.55, 0.6, 0.65))))


def test_the_default_grid_holds_the_published_one(legs):
    grid = Grid.of(legs)
    assert {0.468, 0.518, 0.568} <= set(grid.hip_heights)
    assert {0.2, 0.3, 0.35} <= set(grid.step_lengths)
    assert {0.7, 0.75, 0.8, 0.85} <= set(grid.duty_ratios)


def test_the_bundled_gait_is_the_optimum_and_lies_inside_the_grid(around, gait):
    assert fastest(around) is around[len(around) // 2]
    assert fastest(around).gait == gait.model_copy(update={"description": ""})


def test_the_published_walk_is_faster_but_its_zmp_leaves_the_feet(around):
    assert all(each.bound_margin < -0.029 for each in around if each.bound)
    assert all(each.speed < each.bound and each.trial.margin >= 0.02 for each in around if each.speed)
    assert kinematic_bound(around).refusal


@pytest.mark.parametrize(
    ("change", "limit"),
    [
        ({"hip_height": 0.65}, "the straight leg's 0.618 m"),
        ({"hip_height": 0.2}, "would need -?[0-9.]+°, outside its range"),
        ({"step_length": 0.31}, "a straight leg steps only 0.300 m"),
        ({"step_length": 0.28}, "the leg reaches 0.500 m"),
        ({"step_time": 0.5}, r"of its top speed. Raise 'step_time' to 1.13 s"),
        ({"foot_lift": 0.4}, "outside its range"),
    ],
)
def test_an_impossible_gait_is_refused_with_its_limit(legs, area, gait, change, limit):
    wrong = gait.model_copy(update=change)
    with pytest.raises(MotionFailed, match=limit):
        check_gait(legs, replace(area, stride=wrong.step_length), wrong)


def test_quick_joints_on_small_feet_are_limited_by_balance(legs, area, gait):
    left, right = (limits._replace(speed=(50.0,) * 6) for limits in (legs.left_limits, legs.right_limits))
    quick, hurried = (
        legs._replace(left_limits=left, right_limits=right),
        gait.model_copy(update={"step_time": 0.3}),
    )
    with pytest.raises(MotionFailed, match=r"the ZMP would come \d+ mm outside"):
        check_gait(quick, replace(area, foot_length=0.1, foot_width=0.05), hurried)
