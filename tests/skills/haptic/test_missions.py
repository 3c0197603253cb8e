from math import dist

import pytest

from feelway.missions import load


@pytest.mark.parametrize("settings", [{}, {"robot": "bonten-maru-ii", "world": "contour-post"}])
def test_one_mission_follows_a_contour_on_either_robot(settings):
    result = load("contour-follow").run(**settings)
    assert result.status == "success"
    assert len(result.blackboard["outline"].curves[0]) > 10


@pytest.mark.parametrize(
    ("world", "verdict", "last", "place"),
    [("soft-block", "safe", "tactile_contour_follow", "goal"), ("hard-block", "hard", "reach", "start")],
)
def test_feel_stiffness_chooses_its_branch_by_the_verdict(witness, world, verdict, last, place):
    result = load("feel-stiffness").run(world=world, noise="realistic", journal=witness)
    assert (result.status, result.blackboard["material"].verdict) == ("success", verdict)
    assert result.skills[-1].skill == last
    assert dist(witness.hand(), result.blackboard[place][:2]) < 0.005


def test_lead_by_hand_repeats_the_move_that_it_was_shown(witness):
    result = load("lead-by-hand").run(noise="realistic", journal=witness)
    assert result.status == "success"
    assert dist(witness.hand(), result.blackboard["hand"]) < 0.002
    assert dist(witness.hand(), result.blackboard["start"][:2]) > 0.2


def test_the_reflex_lowers_the_peak_force_of_the_same_impact():
    reflex, fixed = (load("impact-reflex").run(parameters={"reflex": on}) for on in (True, False))
    assert reflex.status == fixed.status == "success"
    assert reflex.truth.peak_force < 0.7 * fixed.truth.peak_force
    assert (reflex.skills[-1].status, fixed.skills[-1].status) == ("success", "failure")
