import math

import pytest


@pytest.mark.parametrize(("side", "sign"), [("right", -1), ("left", 1)])
def test_align_with_wall_ends_parallel_to_it_at_the_clearance(run, side, sign):
    wall = {"walls": [[[-3, sign * 0.52], [3, sign * 0.52]]]}
    tree = f"[align_with_wall: {{side: {side}, clearance: 60 cm}}, check: $wall.side == {side}]"
    result = run(tree, world=wall, start=(0, 0, sign * math.radians(20)))
    assert result.status == "success", result.reason
    assert result.truth.pose.y == pytest.approx(-sign * 0.08, abs=0.01)
    assert result.truth.pose.heading == pytest.approx(0, abs=math.radians(1))


@pytest.mark.parametrize(("towards", "sign"), [("right", -1), ("left", 1)])
def test_avoid_obstacle_leaves_the_way_ahead_clear(run, towards, sign):
    post = {"obstacles": [{"circle": {"at": [0.42, 0], "radius": 0.08}}]}
    result = run(f"[avoid_obstacle: {towards}, lower_arms, walk: 1 m]", world=post)
    assert (result.status, result.truth.collisions) == ("success", 0), result.reason
    assert 0.3 < sign * result.truth.pose.y < 0.8
