import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.motion import Side
from feelway.motion.kinematics import arm_points
from feelway.robots import MotionFailed, load_robot

ROBOT = load_robot()


@pytest.fixture(params=[(side, behind) for side in Side for behind in (False, True)], ids=str)
def arm(request):
    side, behind = request.param
    return ROBOT.planar_arm(side).facing(behind)


def random_poses(arm, count):
    return np.random.default_rng(0).uniform(*np.transpose((arm.swing, arm.bend)), (count, 2))


def test_it_is_the_whole_arm_pitched_level(arm):
    poses = random_poses(arm, 200)
    pitch = np.full(200, np.pi / 2 if arm.behind else -np.pi / 2)
    points = arm_points(ROBOT.arm_geometry(arm.side), np.column_stack((pitch, poses)))
    assert arm.points(poses) == approx(points[..., :2] + arm.shoulder)


def test_solving_undoes_placing(arm):
    poses = random_poses(arm, 2000)
    hands = arm.hand(poses)
    solved, reached = arm.solve(hands)
    assert reached.all()
    assert np.abs(solved - poses).max() < 1e-9
    assert np.abs([arm.solve_one(*hand) for hand in hands] - poses).max() < 1e-9


def test_both_solvers_refuse_the_same_points(arm):
    hands = np.random.default_rng(0).uniform(-0.7, 0.7, (1000, 2))
    assert [arm.solve_one(*hand) is not None for hand in hands] == arm.reaches(hands).tolist()
    assert not arm.reaches((np.nan, 0))


def test_a_trajectory_is_straight_and_within_the_speeds(arm):
    planned = 0
    for start, end in random_poses(arm, 120).reshape(-1, 2, 2):
        line = arm.hand((start, end))
        try:
            angles = arm.trajectory(start, line[1], 0.3, 200)
        except MotionFailed:
            assert not arm.reaches(np.linspace(*line, 500)).all()
            continue
        planned += 1
        points = arm.points(angles)
        assert angles[[0, -1]] == approx(np.array((start, end)))
        assert shapely.distance(shapely.LineString(line), shapely.points(points[:, 2])).max() < 0.003
        assert np.linalg.norm(np.diff(points, axis=0), axis=-1).max() * 200 < 0.3 * 1.05
        assert np.abs(np.diff(angles, axis=0)).max() * 200 <= arm.joint_speed + 1e-9
    assert planned > 30


def test_an_arc_between_the_extremes_can_be_followed(arm):
    start, end = np.transpose((arm.swing, arm.bend))
    assert arm.trajectory(start, arm.arc(start, end), 0.3, 200)[-1] == approx(end, abs=1e-6)
