"""`tactile_contour_follow` on the arm with torque sensors."""

from math import dist

import numpy as np
import pytest
from pytest import approx

from feelway.skills import SkillFailed
from feelway.skills.haptic import Outline, feels_contact, reach, tactile_contour_follow

BAR = {"circle": {"at": [0.42, -0.2], "radius": 0.07}}
ABOVE = (0.36, -0.08)


def test_with_nothing_in_the_way_the_outline_is_empty(isora):
    assert isora().run(tactile_contour_follow, target=(0.3, -0.28)) == Outline()


@pytest.mark.parametrize(("world", "corners", "edges"), [("round", 0, 0), ("box", 2, 2), ("mixed", 1, 1)])
def test_it_slides_past_each_bundled_obstacle_and_feels_its_shape(
    skill_bench, witness, outline_error, world, corners, edges
):
    skill_bench.configure(robot="isora", world=f"contour-{world}", noise="realistic", journal=witness)
    outline = skill_bench.run(tactile_contour_follow, target=skill_bench.world.goal)
    skill_bench.close()
    assert dist(witness.hand(), skill_bench.world.goal[:2]) < 0.002
    assert witness.forces[witness.forces > 0].mean() == approx(1, abs=0.15)
    assert skill_bench.truth.peak_force < 3
    assert outline_error(outline, skill_bench.world) < 0.001
    assert (len(outline.corners), len(outline.edges)) == (corners, edges)
    true_corners = np.array(skill_bench.world.shapes[-1].outline.exterior.coords)
    assert all(np.hypot(*(true_corners - corner).T).min() < 0.002 for corner in outline.corners)
    assert {drawing.name for drawing in witness.drawings} == {"contacts", "outline"}
    assert witness.drawings[-1].lines == outline.curves


@pytest.mark.parametrize(("material", "press", "error"), [("sponge", 1, 0.004), ("rigid", 8, 0.001)])
def test_it_holds_the_force_that_is_asked_on_soft_and_hard(
    isora, witness, outline_error, material, press, error
):
    bench = isora(obstacles=[BAR | {"material": material}])
    outline = bench.run(tactile_contour_follow, target=ABOVE, press=press)
    bench.close()
    assert np.median(witness.forces[witness.forces > 0]) == approx(press, rel=0.3)
    assert outline_error(outline, bench.world) < error


def test_it_finds_the_surface_again_after_a_knock_takes_it_off(isora, witness):
    bench = isora(obstacles=[BAR], pushes=[{"at": 4, "duration": 0.4, "force": [-6, 0]}])
    bench.run(tactile_contour_follow, target=ABOVE)
    bench.close()
    after = witness.forces[445:]
    assert after[0] == 0
    assert np.count_nonzero(after) > 50
    assert dist(witness.hand(), ABOVE) < 0.002


def test_a_false_touch_and_a_drifting_sensor_leave_no_mark_on_the_outline(isora, outline_error):
    faults = [{"false_touch": {"chance": 1}}, {"drift": {"sensor": "torque", "rate": 0.002}}]
    bench = isora((0.28, -0.38), obstacles=[BAR], faults=faults)
    assert outline_error(bench.run(tactile_contour_follow, target=ABOVE), bench.world) < 0.001


def test_it_turns_round_before_an_obstacle_reaches_the_elbow(isora, witness):
    wedge = {"polygon": [[0.29, -0.2], [0.39, -0.2], [0.38, -0.175], [0.305, -0.145]]}
    bench = isora((0.21, -0.19), obstacles=[wedge])
    bench.run(tactile_contour_follow, target=(0.43, -0.26))
    assert bench.truth.peak_force < 3


@pytest.mark.parametrize(
    ("obstacle", "target"),
    [(BAR, (0.42, -0.2)), ({"circle": {"at": [0.15, -0.15], "radius": 0.04}}, (0.44, 0.08))],
    ids=["target inside", "upper arm barred"],
)
def test_it_backs_out_of_a_dead_end_and_says_why(isora, witness, obstacle, target):
    bench = isora(obstacles=[obstacle])
    with pytest.raises(SkillFailed, match=r"dead end: the way is shut on both sides.* \d+ mm .*backed out"):
        bench.run(tactile_contour_follow, target=target)
    bench.wait(0.5)
    with pytest.raises(SkillFailed, match="nothing touches"):
        bench.run(feels_contact)
    bench.close()
    assert dist(witness.hand(), (0.3, -0.33)) < 0.003


@pytest.mark.parametrize("moving", [tactile_contour_follow, reach])
@pytest.mark.parametrize(
    ("target", "why"),
    [
        ((0.6, 0), "it is 0.600 m from the shoulder"),
        ((0, 0), "spans 0.156 to 0.549 m"),
        ((-0.3, 0.4), "joints' ranges"),
    ],
)
def test_a_target_out_of_reach_is_refused_before_the_arm_moves(isora, moving, target, why):
    bench = isora()
    with pytest.raises(SkillFailed, match=f"out of the hand's reach: .*{why}"):
        bench.run(moving, target=target)
    assert bench.robot.time == 0


@pytest.mark.parametrize("arguments", [{"press": 0.1}, {"press": 20}, {"max_force": 1.5}, {"speed": 1e-5}])
def test_a_press_or_a_speed_that_it_cannot_hold_is_refused(isora, arguments):
    with pytest.raises(SkillFailed, match=r"can press with 0.5 N or more|at least 0.001 m/s"):
        isora().run(tactile_contour_follow, target=ABOVE, **arguments)


@pytest.mark.parametrize(
    ("force", "limit", "reason"),
    [(6, 3, "past the limit of 3 N"), (25, None, "sensor of elbow is saturated, at 4.5 N m")],
)
def test_an_overload_stops_the_arm_with_a_reason_and_it_can_go_on_afterwards(isora, force, limit, reason):
    bench = isora(pushes=[{"at": 0.5, "duration": 0.3, "rise": 0.05, "force": [0, -force]}])
    with pytest.raises(SkillFailed, match=reason):
        bench.run(tactile_contour_follow, target=ABOVE, max_force=limit)
    assert bench.robot.time < 0.8
    bench.wait(4)
    rested = bench.robot.haptic_arm.hand
    bench.wait(0.5)
    assert dist(bench.robot.haptic_arm.hand, rested) < 0.0005
    bench.run(reach, target=(rested.x, rested.y + 0.02))


def test_a_halt_stops_the_slide_lets_go_and_shows_what_was_felt(isora, witness):
    bench = isora(obstacles=[BAR])
    bench.start(tactile_contour_follow, target=ABOVE)
    bench.wait(4.5)
    halted_at = bench.robot.haptic_arm.hand
    bench.halt()
    bench.wait(1.5)
    bench.close()
    assert dist(witness.hand(), halted_at) < 0.01
    assert witness.forces[440] > 0.5 > witness.forces[-1]
    assert witness.drawings[-1].lines
