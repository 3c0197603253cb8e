from math import pi

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import BSpline

from feelway.motion.distances import as_complex
from feelway.motion.haptic.bug import way_back
from feelway.motion.haptic.linkage import cross, direction
from feelway.motion.haptic.locating import locate
from feelway.motion.haptic.outline import Contacts, Outline, along_track, fit_outline
from feelway.motion.haptic.spline import b_spline

CENTRE = 0.32 - 0.2j


def located(linkage, poses, points, normals):
    """What `locate` makes of a push of 1 N at these places, with noise on the torques."""
    elbows = linkage.all_joints(poses)[0]
    torques = np.column_stack((cross(points, normals), cross(points - elbows, normals)))
    torques += np.random.default_rng(0).normal(0, 0.002, torques.shape)
    return list(locate(linkage, poses, torques, np.full(len(poses), 1e-6)))


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_spline_is_scipys(order):
    controls, t = as_complex(np.random.default_rng(0).normal(size=(6, 2))), np.linspace(0, 0.99, 7)
    expected = BSpline(np.arange(-3, 7), controls, 3)(np.arange(3)[:, None] + t, order)
    assert b_spline(controls, t, order) == approx(expected)


@pytest.mark.parametrize("radius", [0.0, 0.02])
def test_a_forearm_that_rolls_on_a_bar_finds_it_also_where_the_elbow_is_square(linkage, radius):
    pitches = np.linspace(0.8, 0.2, 200)
    to_bar = CENTRE - linkage.all_joints(np.column_stack((pitches, pitches)))[0]
    slopes = np.angle(1j * to_bar) + np.arcsin((radius + linkage.fore_radius) / np.abs(to_bar))
    poses, normals = np.column_stack((pitches, slopes - pitches)), np.exp(1j * slopes)
    on = np.abs(to_bar) < linkage.fore
    assert poses[on, 1].min() < pi / 2 < poses[on, 1].max()
    truth = CENTRE + radius * normals[on]
    found = np.concatenate([slide.points for slide in located(linkage, poses[on], truth, normals[on])])
    assert len(found) > 0.9 * len(truth)
    assert np.abs(np.abs(found - CENTRE) - radius).max() < 0.002


def test_a_hand_that_slides_on_a_wall_is_not_taken_for_the_forearm(linkage):
    hands = 0.4 + 1j * np.linspace(-0.3, 0.1, 250)
    poses = np.array([linkage.solve(hand) for hand in hands])
    (slide,) = located(linkage, poses, hands + linkage.fore_radius, np.full(len(hands), -1 + 0j))
    assert len(slide.points) > 240
    assert slide.points.real == approx(0.43, abs=0.0005)


def test_a_touch_on_the_upper_arm_is_given_no_place(linkage):
    poses = np.column_stack((np.full(100, 0.5), np.linspace(0.5, 1.1, 100)))
    along = np.full(100, direction(0.5))
    elbows = linkage.all_joints(poses)[0]
    torques = np.column_stack((cross(0.7 * elbows, -1j * along), np.zeros(100)))
    assert not list(locate(linkage, poses, torques, np.full(100, 3e-4)))


def test_no_contact_gives_an_empty_outline(linkage):
    assert fit_outline(locate(linkage, np.zeros((2, 2)), np.zeros((2, 2)), np.zeros(2))) == Outline()


def test_crossings_that_stay_are_corners_and_a_jump_is_the_edge_between_them():
    normals = np.exp(1j * np.linspace(pi / 2 + 0.6, pi / 2 - 0.6, 60))
    outline = fit_outline([Contacts(np.repeat((0j, 0.1), 30), normals)])
    assert outline.corners == ((0, 0), approx((0.1, 0)))
    assert outline.edges == (outline.corners,)
    assert np.array(outline.curves[0]) == approx(np.array(outline.corners))


def test_a_jump_across_a_gap_to_another_surface_is_not_joined():
    points = np.concatenate((np.linspace(0, 0.05, 30), np.linspace(0.1, 0.15, 30) + 0.05j))
    outline = fit_outline([Contacts(points, np.full(60, 1j))])
    assert [{round(point.y, 4) for point in curve} for curve in outline.curves] == [{0}, {0.05}]


@pytest.mark.parametrize("sense", [1, -1])
def test_a_noisy_track_round_a_post_gives_its_surface_with_no_corner_or_edge(sense):
    ways = np.exp(1j * sense * np.linspace(0, 2.5, 300))
    track = 0.1 * ways + as_complex(np.random.default_rng(0).normal(0, 0.001, (300, 2)))
    outline = fit_outline([along_track(track, 0.03, ways[0])], corner_turn=0.6)
    assert np.hypot(*np.transpose(outline.curves[0])) == approx(0.07, abs=0.001)
    assert outline.corners == outline.edges == ()


def test_the_way_back_leaves_out_a_blind_alley():
    trail = np.array(((0, 0), (1, 0), (1, 1), (1, 2), (1, 1.01), (1, 0.01), (2, 0)))
    assert way_back(trail, 0.05).tolist() == [[2, 0], [1, 0.01], [1, 0], [0, 0]]
