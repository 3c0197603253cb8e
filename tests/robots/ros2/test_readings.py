"""From messages to readings. Plain objects stand for the messages, so this needs no ROS 2."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from feelway.motion import Side
from feelway.motion.vision.frames import Intrinsics
from feelway.robots import load_robot
from feelway.robots.parts.camera import CameraDescription
from feelway.robots.parts.lidar import LidarDescription
from feelway.robots.ros2.arms import SKIN_FIELDS, contacts_in
from feelway.robots.ros2.battery import charge_of
from feelway.robots.ros2.camera import depth_of
from feelway.robots.ros2.clock import Stamps
from feelway.robots.ros2.frames import matrix_of
from feelway.robots.ros2.lidar import Mount, ranges_of
from feelway.robots.ros2.odometry import sample_of
from feelway.robots.ros2.switches import closed_in
from feelway.robots.ros2_description import Switches


class Message(SimpleNamespace):
    def get_fields_and_field_types(self):
        return vars(self)


def axes(values):
    return Message(**dict(zip("xyzw", values, strict=False)))


def scan_of(ranges, first, step, nearest=0.1, farthest=10.0):
    return Message(
        ranges=ranges, angle_min=first, angle_increment=step, range_min=nearest, range_max=farthest
    )


@pytest.mark.parametrize(
    "mount", [Mount(0, 0), Mount(0, 0, math.pi / 2), Mount(0, 0, -2.0, upside_down=True)]
)
@pytest.mark.parametrize(("first", "step"), [(-math.pi, math.tau / 1080), (0, math.tau / 720), (3, -0.01)])
def test_a_scan_is_read_along_the_descriptions_beams_however_the_scanner_is_fixed(mount, first, step):
    def room(bearings):
        return 3 + np.cos(bearings) + 0.5 * np.sin(bearings)

    own = first + step * np.arange(round(math.tau / abs(step)))
    fixing = Rotation.from_euler("xz", (math.pi * mount.upside_down, mount.heading))
    x, y, _ = fixing.apply(np.column_stack((np.cos(own), np.sin(own), 0 * own))).T
    lidar = LidarDescription()
    read = ranges_of(scan_of(room(np.arctan2(y, x)), first, step), mount, lidar)
    assert read == pytest.approx(room(lidar.angles), abs=0.01)


def test_what_a_scanner_does_not_see_is_unknown_and_not_free():
    lidar = LidarDescription(beams=8)
    read = ranges_of(scan_of([1.0, 2.0, 3.0], -math.pi / 4, math.pi / 4), Mount(0, 0), lidar)
    np.testing.assert_array_equal(read, [*[math.nan] * 3, 1, 2, 3, math.nan, math.nan])
    for broken in (scan_of([], 0, 0.1), scan_of([1.0], math.nan, 0.1)):
        assert np.isnan(ranges_of(broken, Mount(0, 0), lidar)).all()


def test_ranges_out_of_range_mean_what_rep_117_says():
    sent = [0.0, math.nan, 0.05, -math.inf, 10.0, 11.0, math.inf, 2.0]
    read = ranges_of(scan_of(sent, -math.pi, math.pi / 4), Mount(0, 0), LidarDescription(beams=8))
    np.testing.assert_array_equal(read, [math.nan] * 2 + [-math.inf] * 2 + [math.inf] * 3 + [2])


def test_headings_and_transforms_agree_with_scipy():
    for turn in Rotation.random(20, np.random.default_rng(0)):
        rotation, place = axes(turn.as_quat() * 1.01), axes((1.0, 2.0, 3.0))
        assert matrix_of(Message(rotation=rotation, translation=place))[:3, :3] == pytest.approx(
            turn.as_matrix()
        )
        assert sample_of(odometry(rotation), 0.0).pose.heading == pytest.approx(turn.as_euler("ZYX")[0])


def odometry(orientation, x=0.0, speed=0.0):
    pose = Message(position=axes((x, 0, 0)), orientation=orientation)
    twist = Message(linear=axes((speed, 0, 0)), angular=axes((0, 0, 0)))
    return Message(
        header=Message(stamp=Message(sec=0, nanosec=0)), pose=Message(pose=pose), twist=Message(twist=twist)
    )


def test_odometry_with_no_number_or_no_rotation_is_no_sample():
    level = axes((0, 0, 0, 1))
    assert sample_of(odometry(level), 7.0).stamp == 7.0
    for broken in (odometry(level, x=math.nan), odometry(level, speed=math.inf), odometry(axes([0] * 4))):
        assert sample_of(broken, 7.0) is None


def test_a_message_that_is_held_up_is_old_whatever_its_senders_clock_says():
    stamps = Stamps(simulated=False)
    for now in np.arange(0, 1, 0.05):
        stamps.hear(now + 7200, now)
    assert 7200.95 + stamps.offset == pytest.approx(0.95)
    stamps.hear(7201.0, 1.6)
    assert 1.6 - (7201.0 + stamps.offset) > 0.5


def hazards(*found):
    return Message(detections=[Message(type=kind, header=Message(frame_id=frame)) for kind, frame in found])


def test_a_turtlebot_4_tells_bumps_from_cliffs_and_from_its_other_hazards():
    block = load_robot("turtlebot4").ros2
    message = hazards(
        (0, "base_link"), (1, "robot1/bump_front_left"), (2, "cliff_side_right"), (5, "ir_left")
    )
    assert closed_in(message, block.bumper, 5) == [3]
    assert closed_in(message, block.cliff_sensors, 4) == [0]
    assert closed_in(hazards(), block.bumper, 5) == []
    assert closed_in(hazards((1, "a_new_name")), block.bumper, 5) == [2]


@pytest.mark.parametrize(
    ("message", "keys", "closed"),
    [
        (Message(data=True), {}, [1]),
        (Message(data=0), {}, []),
        (Message(data=[0, 0, 1]), {}, [2]),
        (Message(left=True, right=False), {"field": ["right", "left"]}, [2]),
        (Message(bumper=2, state=1), {"field": "bumper", "names": [2, 1, 0], "when": {"state": 1}}, [0]),
        (Message(bumper=2, state=0), {"field": "bumper", "names": [2, 1, 0], "when": {"state": 1}}, []),
    ],
)
def test_switches_are_read_from_flags_or_from_names(message, keys, closed):
    assert closed_in(message, Switches(topic="bumper", **keys), 3) == closed


def test_a_wrong_field_lists_the_right_ones():
    with pytest.raises(LookupError, match="has no field 'data', but left, right"):
        closed_in(Message(left=True, right=False), Switches(topic="bumper"), 2)
    with pytest.raises(LookupError, match="has no flags in 'data'"):
        closed_in(Message(data="left"), Switches(topic="bumper"), 2)


@pytest.mark.parametrize(
    ("percentage", "charge", "share"),
    [
        (0.4, math.nan, 0.4),
        (85.0, math.nan, 0.85),
        (1.02, 0, 1),
        (math.nan, 1.0, 0.5),
        (math.nan, math.nan, None),
    ],
)
def test_a_charge_is_a_share(percentage, charge, share):
    assert charge_of(Message(percentage=percentage, charge=charge, capacity=2.0)) == share


def image_of(depth, encoding, numbers, padding=0):
    rows = np.pad(depth, ((0, 0), (0, padding))).astype(numbers)
    height, width = depth.shape
    told = {"encoding": encoding, "is_bigendian": numbers[0] == ">", "step": rows.strides[0]}
    return Message(height=height, width=width, data=rows.tobytes(), **told)


def calibration(width, height, fx, fy, cx, cy):
    return Message(width=width, height=height, k=[fx, 0, cx, 0, fy, cy, 0, 0, 1])


@pytest.mark.parametrize(("encoding", "numbers", "unit"), [("16UC1", ">u2", 1000), ("32FC1", "<f4", 1)])
@pytest.mark.parametrize("binning", [1, 2])
def test_a_thinned_depth_image_still_shows_the_same_plane(encoding, numbers, unit, binning):
    def slanted_wall(lens):
        across, down = (
            (np.arange(lens.width) - lens.cx) / lens.fx,
            (np.arange(lens.height) - lens.cy) / lens.fy,
        )
        return 2 / (1 + 0.4 * across + 0.3 * down[:, None])

    sent = np.round(slanted_wall(Intrinsics.of(640, 480, 1.2)) * 1000) * unit / 1000
    info = calibration(*Intrinsics.of(640 * binning, 480 * binning, 1.2))
    depth, lens = depth_of(image_of(sent, encoding, numbers, padding=3), info, CameraDescription())
    assert depth.shape == (96, 128)
    assert depth == pytest.approx(slanted_wall(lens), abs=0.001)


def test_an_image_that_is_not_depth_says_so():
    depth, info = np.ones((40, 40)), calibration(40, 40, 30, 30, 20, 20)
    cut = image_of(depth, "32FC1", "<f4")
    cut.data = cut.data[:-1]
    for image, told, said in [
        (image_of(depth, "rgb8", "<u1"), info, "its encoding is 'rgb8'"),
        (cut, info, "too short"),
        (image_of(depth, "32FC1", "<f4"), calibration(40, 40, 0, 0, 0, 0), "no calibration"),
    ]:
        with pytest.raises(ValueError, match=said):
            depth_of(image, told, CameraDescription())


def skin(*rows, names=SKIN_FIELDS):
    fields = [Message(name=name, offset=4 * at, datatype=7) for at, name in enumerate(names)]
    return Message(fields=fields, point_step=32, is_bigendian=False, data=np.array(rows, "<f4").tobytes())


def test_a_skins_points_on_the_link_that_is_pressed_hardest_are_one_contact():
    assert contacts_in(skin()) == {}
    [(side, contact)] = contacts_in(
        skin((0, 0, 1, 3, 0, 0, 1, 1), (4, 0, 1, 1, 0, 0, 1, 1), (9, 9, 9, 2, 0, 0, 1, 0))
    ).items()
    assert (side, contact.link) == (Side.RIGHT, "forearm")
    assert (*contact.point, *contact.force) == (1, 0, 1, 4, 0, 0)
    with pytest.raises(ValueError, match="lack the fields force_x"):
        contacts_in(skin([0] * 8, names="xyz"))
    with pytest.raises(ValueError, match="'arm' is not 0 or 1"):
        contacts_in(skin((0, 0, 0, 1, 0, 0, 2, 0)))
