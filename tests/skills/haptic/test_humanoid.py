"""The same skills on the humanoid, which has a force sensor in each hand."""

from math import dist

import pytest

from feelway.skills import Pose, SkillFailed
from feelway.skills.haptic import estimate_stiffness, feels_contact, reach, tactile_contour_follow


@pytest.fixture
def bench(skill_bench, witness):
    skill_bench.configure(noise="realistic", journal=witness)
    return skill_bench


@pytest.mark.parametrize(("side", "x", "y"), [("right", 1, 1), ("left", 1, -1), ("right", -1, 1)])
@pytest.mark.parametrize("body", [Pose(0, 0, 0), Pose(1, 2, 2)])
def test_either_hand_traces_a_post_in_front_or_behind(bench, witness, outline_error, side, x, y, body):
    post, target = body.to_outer(((0.32 * x, -0.22 * y), (0.32 * x, -0.42 * y))).tolist()
    bench.configure(start=body)
    bench.post(post, radius=0.07)
    outline = bench.run(tactile_contour_follow, target=target)
    bench.close()
    assert dist(body.to_outer(witness.hand(side)), target) < 0.005
    assert outline_error(outline, bench.world) < 0.002
    assert dist(outline.curves[0][0], outline.curves[0][-1]) > 0.05
    assert not outline.corners
    assert bench.truth.peak_force < 6


def test_it_taps_along_what_meets_its_forearm_and_then_slides(bench, witness, outline_error):
    bench.box((0.3, -0.24), (0.04, 0.12))
    for place in ((0.2, -0.45), (0.4, -0.39)):
        bench.run(reach, target=place, side="right")
    with pytest.raises(SkillFailed, match="the right forearm touched"):
        bench.run(reach, target=(0.3, 0), side="right")
    outline = bench.run(tactile_contour_follow, target=(0.3, 0), side="right")
    bench.close()
    assert dist(witness.hand(), (0.3, 0)) < 0.005
    assert outline_error(outline, bench.world) < 0.002
    assert any(dist(corner, (0.28, -0.3)) < 0.005 for corner in outline.corners)
    assert any(abs(start.x - 0.28) + abs(end.x - 0.28) < 0.005 for start, end in outline.edges)


def test_it_backs_out_when_a_wall_shuts_the_way(bench):
    bench.wall(distance=0.33)
    with pytest.raises(SkillFailed, match=r"dead end: the way is shut on both sides.*backed out"):
        bench.run(tactile_contour_follow, target=(0.42, -0.17))
    assert bench.robot.arm("right").touch is None


def test_it_stops_at_a_force_past_the_limit(bench):
    bench.wall(distance=0.33)
    with pytest.raises(SkillFailed, match="past the limit of 4 N"):
        bench.run(tactile_contour_follow, target=(0.42, -0.17), press=2, max_force=4, speed=0.3)


def test_reach_stops_on_a_wall_which_only_that_arm_then_feels(bench):
    bench.wall(distance=0.33)
    with pytest.raises(SkillFailed, match=r"the left hand touched something at \(0.33, .* mm short"):
        bench.run(reach, target=(0.42, 0.17))
    bench.run(feels_contact)
    with pytest.raises(SkillFailed, match="nothing touches"):
        bench.run(feels_contact, side="right")


@pytest.mark.parametrize(
    ("chosen", "arguments", "reason"),
    [
        (reach, {"target": (1, 0.17)}, "1.000 m from the left shoulder.* Walk or turn first"),
        (tactile_contour_follow, {"target": (0.3, 0.45), "side": "right"}, "out of the hand's reach"),
        (tactile_contour_follow, {"target": (0.3, 0), "press": 7}, "up to half of its limit"),
        (estimate_stiffness, {}, "has no joint torque sensing"),
    ],
)
def test_what_it_cannot_do_fails_with_a_reason(bench, chosen, arguments, reason):
    with pytest.raises(SkillFailed, match=reason):
        bench.run(chosen, **arguments)
