import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.motion.distances import as_pairs, inside_frame, outside_frame
from feelway.motion.geometry import Pose, Side
from feelway.motion.touch.envelope import MARGIN, Envelope, lattice
from feelway.motion.touch.local_map import LIFE, FreshSpace
from feelway.motion.touch.swept_area import NEGLIGIBLE, SweptArea
from feelway.motion.walking_body import Extent

TUCKS = {side: np.array((0.2j, 0.15 + 0.25j, 0.2 + 0.05j)) for side in Side}
TUCKS[Side.RIGHT] = TUCKS[Side.LEFT].conjugate()
KNEES = [Extent(0.05, 0.22, 0.02, 0.12, 0.1, 0.5, 0.04), Extent(0.05, 0.22, -0.12, -0.02, 0.1, 0.5, 0.04)]
ENVELOPE = Envelope(0.12, 0.18, TUCKS, 0.03, extents=KNEES)
START = Pose(1.0, -2.0, 0.7)
POSES = [START.moved(0.06 * step, 0.01 * step, 0.05 * step) for step in range(1, 6)]


def places_in(step):
    """The middle and the end of a step."""
    before, after = [START, *POSES][step : step + 2]
    return Pose(*np.add(before, after) / 2), after


def needed_by(step):
    points = np.array([outside_frame(ENVELOPE.body_points, pose) for pose in places_in(step)])
    return points[ENVELOPE.outline_clearance(inside_frame(points, START)) > ENVELOPE.body_gaps + NEGLIGIBLE]


def test_the_envelope_is_as_far_from_a_point_as_shapely_says():
    points = np.random.default_rng(0).uniform(-0.6, 0.6, (20, 30, 2)) @ (1, 1j)
    knees = [shapely.box(k.back, k.right, k.front, k.left).buffer(-0.04).buffer(0.04, 64) for k in KNEES]
    body = shapely.union_all([shapely.box(-0.12, -0.18, 0.12, 0.18), *knees])
    places = shapely.points(as_pairs(points))
    assert np.maximum(ENVELOPE.body_clearance(points), 0) == approx(shapely.distance(body, places), abs=1e-5)
    for column, side in enumerate(Side):
        gaps = shapely.distance(shapely.LineString(as_pairs(TUCKS[side])), places) - 0.03
        assert ENVELOPE.arm_clearance(points)[..., column] == approx(gaps)


def test_what_is_unfelt_follows_each_sweep_and_comes_back_when_that_has_expired():
    fresh = FreshSpace()
    area, counts = SweptArea(ENVELOPE, fresh, START, POSES), []
    for reach in (0.1, 0.33, 0.45, 0.8, None):
        if reach:
            fresh.sweep(outside_frame(lattice(reach, 0.5), START))
        else:
            fresh.age(LIFE + 0.1)
        unfelt = [points[~fresh.free(points)] for points in map(needed_by, range(5))]
        for count in (1, 3, 5):
            assert area.unfelt(count) == approx(np.concatenate(unfelt[:count]))
        counts.append(area.felt_steps())
        assert counts[-1] == next((step for step, each in enumerate(unfelt) if each.size), 5)
    assert counts[0] == counts[-1] == 0 < counts[1] < counts[2] < counts[3] == 5


@pytest.mark.parametrize("as_bump", [False, True])
def test_steps_stop_short_of_each_new_touch(as_bump):
    fresh = FreshSpace()
    area = SweptArea(ENVELOPE, fresh, START, POSES)
    counts = [area.clear_steps()]
    for ahead in (0.5, 0.4, 0.3):
        point = outside_frame(np.array([complex(ahead, 0.1)]), START)
        if as_bump:
            fresh.bumps = point
        else:
            fresh.touch(point[0], 0j)
        gaps = [ENVELOPE.body_clearance(inside_frame(point, places_in(step))).min() for step in range(5)]
        counts.append(area.clear_steps(lifted=False))
        assert counts[-1] == np.argmax(np.less(gaps, MARGIN))
    assert 5 == counts[0] > counts[1] > counts[2] > counts[3]
