"""The standard deviations that docs/robots.md gives for realistic noise. The camera's are with the camera."""

import math

import numpy as np
import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.motion import Footstep, Side
from feelway.robots.noise import Noise


@pytest.mark.parametrize(("stride", "level"), [(0.0, 1), (0.15, 1), (0.15, 0.5)])
def test_a_step_slips_by_a_millimetre_and_a_hundredth_of_its_length(sim, monkeypatch, stride, level):
    landings = []
    monkeypatch.setattr(sim, "detailed", False)
    monkeypatch.setattr(sim, "footstep", lambda self, time, side, pose: landings.append(pose))
    scene = sim(noise=level)
    legs = scene.robot.legs
    steps = [
        Footstep(side, legs.stance.foot(side).moved(stride * n)) for n, side in enumerate([*Side] * 500, 1)
    ]
    scene.finish(legs.walk(steps))
    errors = np.array(
        [
            np.subtract(
                landings[n].relative_to(landings[n - 1]), steps[n].pose.relative_to(steps[n - 1].pose)
            )
            for n in range(1, len(steps))
        ]
    )
    slip = level * (0.001 + 0.01 * 2 * stride)
    assert errors.std(axis=0) == approx((slip, slip, level * math.radians(0.1)), rel=0.08)
    assert (np.abs(errors.mean(axis=0)) < 0.12 * errors.std(axis=0)).all()
    assert scene.robot.pose == approx((stride * 999.5, 0, 0))


def test_a_hands_position_reads_a_millimetre_off_and_its_force_a_fifth_of_a_newton(sim):
    exact, noisy = (
        scene.finish(scene.lifted().move((0.4, -0.3), speed=0.005))
        for scene in (sim(), sim(noise="realistic"))
    )
    assert (noisy.hands - exact.hands).std(axis=0) == approx((0.001, 0.001), rel=0.06)
    assert math.sqrt(np.mean(noisy.forces**2) / 2) == approx(0.2, rel=0.06)
    assert not exact.forces.any()


def test_the_seed_decides_the_noise_and_one_limb_does_not_shift_anothers(sim):
    def reach(seed, with_left):
        scene = sim(noise="realistic", seed=seed)
        if with_left:
            scene.robot.arm("left").lift()
        return scene.finish(scene.lifted().move((0.4, -0.3))).hands.tolist()

    assert reach(1, False) == reach(1, True) != reach(2, False)


@pytest.mark.parametrize(
    ("level", "message"),
    [("realstic", "Did you mean 'realistic'"), (-1, "0 to 10 times"), ("nan", "0 to 10")],
)
def test_a_wrong_level_is_refused(level, message):
    with pytest.raises(InputError, match=message):
        Noise.of(level)
