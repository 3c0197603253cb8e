from math import dist, inf

import pytest
from pytest import approx

from feelway.harness import SkillBench
from feelway.skills import SkillFailed
from feelway.skills.haptic import estimate_stiffness, feels_contact, reach
from feelway.worlds.shapes import MATERIALS

ON_THE_HAND = {"start": (0.33, -0.32), "at": (0.42, -0.2), "target": (0.42, -0.2)}
ON_THE_FOREARM = {"start": (0.4, -0.3), "at": (0.29, -0.4), "target": (0.35, -0.4)}


def pressed(material, start, at, target, seed=0, **arguments):
    bar = {"circle": {"at": at, "radius": 0.07}, "material": material}
    world = {"plane": "vertical", "start": start, "obstacles": [bar]}
    with SkillBench(robot="isora", world=world, noise="realistic", seed=seed) as bench:
        found = bench.run(estimate_stiffness, target=target, **arguments)
        assert bench.truth.peak_force < 3
    return found


@pytest.mark.parametrize("scene", [ON_THE_HAND, ON_THE_FOREARM], ids=["hand", "forearm"])
def test_the_five_published_materials_are_measured_ranked_and_classed(scene):
    names = ("sponge", "rubber-sponge", "rubber", "wood", "metal")
    found = [pressed(name, **scene, seed=seed) for seed, name in enumerate(names)]
    stiffnesses = [each.stiffness for each in found]
    assert stiffnesses == approx([MATERIALS[name] for name in names], rel=0.1)
    assert stiffnesses == sorted(stiffnesses)
    assert stiffnesses[-1] == inf
    assert [each.verdict for each in found] == ["safe", "safe", "hard", "hard", "hard"]
    assert dist(found[-1].point, scene["at"]) == approx(0.07, abs=0.002)


def test_the_boundary_of_the_verdict_can_be_moved():
    assert pressed({"stiffness": 700}, **ON_THE_HAND, hard_above="600 N/m").verdict == "hard"


def test_a_blocked_reach_rests_on_the_thing_which_can_then_be_pressed(isora):
    bench = isora(obstacles=[{"circle": {"at": [0.42, -0.2], "radius": 0.07}, "material": "rubber-sponge"}])
    with pytest.raises(
        SkillFailed, match=r"touched something.* with the hand \d+ mm short of \(0.42, -0.20\)"
    ):
        bench.run(reach, target=(0.42, -0.2))
    bench.wait(1)
    bench.run(feels_contact, force=0.3)
    with pytest.raises(SkillFailed, match="less than 2 N"):
        bench.run(feels_contact, force=2)
    assert bench.run(estimate_stiffness).stiffness == approx(1326, rel=0.1)


@pytest.mark.parametrize(("target", "reason"), [(None, "touches nothing"), ((0.3, -0.3), "met nothing")])
def test_there_must_be_something_to_press(isora, target, reason):
    with pytest.raises(SkillFailed, match=reason):
        isora().run(estimate_stiffness, target=target)


def test_a_touch_on_the_upper_arm_gives_no_verdict(isora):
    bench = isora(obstacles=[{"circle": {"at": [0.14, -0.16], "radius": 0.04}}])
    with pytest.raises(SkillFailed, match="not with the upper arm"):
        bench.run(estimate_stiffness, target=(0.44, -0.2))
