from math import dist, pi

import pytest

from feelway.formats.errors import InputError
from feelway.missions import load


@pytest.mark.parametrize(("goal", "end"), [("2,-1,90 deg", (2, -1, pi / 2)), ("-1,1", (-1, 1, 3 * pi / 4))])
def test_steer_ends_at_the_goal_on_its_heading_or_along_the_route(goal, end):
    result = load("steer").run(goal=goal)
    assert result.status == "success"
    assert result.truth.pose == pytest.approx(end, abs=1e-3)


def test_with_slipping_feet_it_arrives_by_odometry():
    result = load("steer").run(goal=(2, 1, 0), noise="realistic", seed=1)
    assert result.status == "success"
    assert 1e-4 < dist(result.truth.pose[:2], (2, 1)) < 0.08


def test_steer_needs_a_goal():
    with pytest.raises(InputError, match="--goal"):
        load("steer").run()


def test_another_branch_of_the_tree_steers_the_walk(tmp_path):
    (tmp_path / "mission.yaml").write_text(
        """
        tree:
          - set: {target: [3, 0]}
          - parallel:
              - walk_to: $target
              - [wait: 6 s, set: {target: [0.5, 1, 90 deg]}]
        """
    )
    result = load(tmp_path / "mission.yaml").run()
    assert result.status == "success"
    assert result.truth.pose == pytest.approx((0.5, 1, pi / 2), abs=1e-3)
    assert 0.7 < max(pose[1] for pose in result.truth.path) < 1
