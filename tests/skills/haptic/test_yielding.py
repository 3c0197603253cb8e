from math import dist

import pytest

from feelway.skills import SkillFailed
from feelway.skills.haptic import comply, felt_impact, hold_still

START = (0.24, -0.4)


def push(force, at=0.2, duration=3, rise=1.5, **keys):
    return {"at": at, "duration": duration, "rise": rise, "force": force, **keys}


@pytest.mark.parametrize("leading", [push([0, 4]), push([9, 0], link="upper_arm", along=0.8)])
def test_the_arm_stays_where_it_is_led_by_any_link(isora, leading):
    bench = isora(START, pushes=[leading])
    hand = bench.run(comply, rest=1)
    assert dist(hand, START) > 0.1
    assert 4 < bench.robot.time < 4.4
    bench.wait(1)
    assert dist(bench.robot.haptic_arm.hand, hand) < 0.001
    with pytest.raises(SkillFailed, match="no blow"):
        bench.run(felt_impact, within=10)


def test_a_light_touch_does_not_lead(isora):
    bench = isora(START, pushes=[push([0, 1.5], duration=1)])
    bench.start(comply, rest=0.5)
    bench.wait(3)
    assert bench.running
    assert dist(bench.robot.haptic_arm.hand, START) < 0.001


def test_a_held_arm_gives_way_to_a_blow_and_springs_back(isora):
    bench = isora(START, pushes=[push([0, -6], duration=0.2, rise=0.02)])
    bench.start(hold_still)
    bench.wait(0.5)
    assert dist(bench.robot.haptic_arm.hand, START) > 0.02
    bench.halt()
    bench.run(felt_impact)
    bench.run(hold_still, duration=3)
    assert dist(bench.robot.haptic_arm.hand, START) < 0.001
    with pytest.raises(SkillFailed, match=r"the last blow was 3.\d s ago"):
        bench.run(felt_impact)


def test_holding_fails_when_a_sensor_saturates(isora):
    bench = isora(START, pushes=[push([0, -30], duration=0.2, rise=0.02)])
    with pytest.raises(SkillFailed, match="saturated"):
        bench.run(hold_still, duration=1)
