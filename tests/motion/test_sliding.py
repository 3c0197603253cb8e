"""The reflex alone, against springs written out here."""

import math

import pytest
from pytest import approx

from feelway.motion import Point, Slide

PERIOD = 0.005


def follow(slide, push, hand, seconds=60):
    track = []
    while not slide.ending and len(track) < seconds / PERIOD:
        force = push(hand)
        hand += complex(*slide.update(force.real, force.imag, PERIOD))
        track.append((hand, abs(force)))
    return track


def wall(stiffness):
    """At x = 0, on the positive side."""
    return lambda hand: complex(-stiffness * max(hand.real, 0))


@pytest.mark.parametrize("stiffness", [240, 1500, 5000])
@pytest.mark.parametrize("way", [1, -1])
def test_it_slides_its_length_at_its_force_from_a_rough_first_guess(stiffness, way):
    slide = Slide(0.3, Point(0, 0.2 * way), press=3, speed=0.05, max_force=12)
    hand, force = follow(slide, wall(stiffness), complex(3 / stiffness))[-1]
    assert slide.ending == "done"
    assert (hand.imag, force) == approx((0.2 * way, 3), rel=0.01)


def test_it_rolls_round_a_post():
    slide = Slide(0, Point(0, math.pi * 0.1), press=3, speed=0.05, max_force=12)
    track = follow(slide, lambda hand: 1500 * max(0.102 - abs(hand), 0) * hand / abs(hand), -0.1 + 0j)
    assert track[-1][0] == approx(0.1, abs=0.003)
    assert min(force for _, force in track) > 1


def test_it_gives_up_when_nothing_pushes_back():
    slide = Slide(0, Point(0, 0.2), press=3, speed=0.05, max_force=12)
    hand, _ = follow(slide, lambda hand: 0j, 0j)[-1]
    assert slide.ending == "lost"
    assert hand.real == approx(0.03, abs=0.002)


@pytest.mark.parametrize("force", [8, 13])
def test_it_gives_up_when_it_is_wedged_or_pressed_too_hard(force):
    slide = Slide(0, Point(0, 0.2), press=3, speed=0.05, max_force=12)
    follow(slide, lambda hand: complex(-force), 0j)
    assert slide.ending == "touch"


def test_with_no_stroke_it_presses_in_one_place_for_ever():
    slide = Slide(0, None, press=5, speed=0, max_force=12)
    assert follow(slide, wall(1500), 0.002 + 0j, seconds=20)[-1] == approx((5 / 1500, 5))
    assert slide.ending is None
