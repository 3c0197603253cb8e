"""The 3D view, and what the camera and the lidar read."""

import base64
import io
import math
import zlib
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

from feelway.formats.recording.compare import first_difference
from feelway.formats.recording.depth_images import pack_depth
from feelway.formats.recording.events import Batch, DepthImage, Track
from feelway.formats.recording.local_frame import LocalFrame
from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.missions.running.header import header_to_draw
from feelway.motion.geometry import Side
from feelway.motion.kinematics import arm_points
from feelway.robots.loading import load_robot
from feelway.viewer.live import Live
from feelway.viewer.payload import Detail, describe, encode
from feelway.viewer.robot_model import UNKNOWN_HEIGHT, robot_model
from feelway.worlds import load_world

DRAWN = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
#: A wall 2 m ahead, and a camera that fails after 3 s.
DARKENING = {
    "world": {
        "start": [1, 1, "90 deg"],
        "obstacles": [{"box": {"at": [1, 3.5], "size": [9, 1]}}],
        "faults": [{"dropout": {"sensor": "camera", "at": 3}}],
    },
    "tree": {"force_success": {"walk_by_camera": {"goal": [1, 2]}}},
}


def recorded(folder, mission, **options):
    load(mission).run(record=folder / "run.mcap", **options)
    return read_recording(folder / "run.mcap")


def payload(recording):
    shell = describe(recording.header)
    nodes = {row["path"]: index for index, row in enumerate(shell["nodes"])}
    batch = encode(Batch(recording.events, recording.tracks), nodes, Detail(), LocalFrame())
    return {**shell, "ending": None, "batches": [batch]}


def metres(image):
    levels = np.frombuffer(zlib.decompress(base64.b64decode(image.levels)), np.uint8).astype(float)
    return np.where(levels > 0, image.nearest * image.ratio ** (levels - 1), 0).reshape(image.height, -1)


@pytest.fixture(scope="module")
def darkened(tmp_path_factory):
    return recorded(tmp_path_factory.mktemp("dark"), DARKENING)


def test_a_prism_with_a_hole_has_the_depths_that_marching_along_each_ray_finds(modules):
    rings = [[(-20, -15), (-20, 18), (0, 8), (22, 15), (18, -17)], [(-9, -9), (-9, 1), (8, 0), (7, -8)]]
    page, outline = modules("raster.js", body="."), shapely.Polygon(rings[0], rings[1:])
    for seed in range(4):
        axes = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
        frame = np.column_stack((axes, (32, 32, 0))).ravel().tolist()
        depths = page.evaluate(
            """([frame, rings]) => { const raster = new Raster(); raster.clear(64, 64);
               raster.prism(frame, rings.map((ring) => ring.flat()), -4, 9, [9, 9, 9]);
               return [...raster.depths]; }""",
            [frame, rings],
        )
        outs = np.arange(35, -35, -0.25)
        rows, columns, out = np.meshgrid(np.arange(64) - 31.5, np.arange(64) - 31.5, outs, indexing="ij")
        x, y, z = np.tensordot(axes.T, (columns, rows, out), 1)
        inside = (z > -4) & (z < 9)
        inside[inside] = shapely.contains_xy(outline, x[inside], y[inside])
        wanted = np.where(inside.any(axis=2), outs[inside.argmax(axis=2)], -1e9)
        # A ray that only grazes a corner may slip between two steps.
        assert inside.any(axis=2).sum() > 400
        assert (np.abs(np.reshape(depths, (64, 64)) - wanted) > 0.26).sum() < 12


def test_the_pointer_reads_each_height_and_a_drag_turns_the_view(replay, tmp_path):
    def box(x, y, **rest):
        return {"box": {"at": [x, y], "size": [0.5, 0.5]}, **rest}

    things = [box(0, 0.7, bottom=0.68, height=0.72), box(0, -0.7, height=0.3), box(1, 0)]
    page = replay(recorded(tmp_path, {"world": {"obstacles": things}, "tree": {"wait": 1}}))
    canvas = page.locator("#world").bounding_box()
    # Following the robot puts it in the middle, at a known scale.
    for key in ("v", "x", "x", "3", "x", *["Shift+w"] * 5):
        page.keyboard.press(key)
    scale = canvas["height"] / (2.6 * 1.25) / 1.5
    middle = np.array((canvas["x"] + canvas["width"] / 2, canvas["y"] + canvas["height"] / 2))

    def reading(x, y, z, yaw, pitch):
        ahead = y * math.cos(yaw) - x * math.sin(yaw)
        up = ahead * math.sin(pitch) + (z - 1.25 / 2) * math.cos(pitch)
        page.mouse.move(*(middle + scale * np.array((x * math.cos(yaw) + y * math.sin(yaw), -up))).tolist())
        page.evaluate(DRAWN)
        name = page.inner_text("#view-name")
        return float(name.split()[0]) if "high" in name else 0.0

    places = [(0, 0.7, 0.72), (0, -0.7, 0.3), (1, 0, 2.0), (0, 0, 1.25), (-1, 0, 0)]
    assert [reading(*place, 0.45, math.pi / 2) for place in places] == [z for _, _, z in places]
    page.mouse.down()
    page.mouse.move(*(middle + scale * np.array((-math.cos(0.45), -math.sin(0.45))) + (50, -150)).tolist())
    page.mouse.up()
    assert reading(0, -0.95, 0.15, 0.45 - 0.35, math.pi / 2 - 1.05) == pytest.approx(0.15, abs=0.02)


@pytest.mark.parametrize(
    "name", ["bonten-maru-ii-cane", "unitree-g1", "wheeled-torso", "turtlebot4", "isora", "no-robot"]
)
def test_a_robot_s_model_fills_its_described_body(name, failed):
    robot = load_robot(name)
    model = robot_model(header_to_draw("", failed.header.tree, load_world({}), robot, 0))
    if not robot.body:
        assert (model.prisms, model.rods) == ((), ())
        return
    tops = [each.height for each in model.prisms] + [
        z + rod.radius for rod in model.rods for *_, z in rod.points
    ]
    assert max(tops) == pytest.approx(robot.body.height, abs=0.02)
    room = shapely.Polygon(robot.footprint).buffer(0.02)
    assert all(room.contains(shapely.Polygon(each.ring)) for each in model.prisms)
    assert (bool(model.legs), len(model.arms)) == (bool(robot.legs), len(robot.arms))


@pytest.mark.parametrize("robot", [None, "a robot", {"body": {"height": "tall"}}, {"arms": {"left": {}}}])
def test_a_robot_with_no_usable_description_is_a_block(failed, robot):
    assert [each.height for each in robot_model(replace(failed.header, robot=robot)).prisms] == [
        UNKNOWN_HEIGHT
    ]


def test_the_limbs_keep_their_lengths_and_the_hand_holds_the_cane(modules, tmp_path):
    mission = {
        "robot": "bonten-maru-ii-cane",
        "tree": ["hold_cane", {"turn": "40 deg"}, {"walk": {"distance": 0.4}}],
    }
    recording, robot = recorded(tmp_path, mission), load_robot("bonten-maru-ii-cane")
    times = np.linspace(0, recording.duration, 40)
    postures = modules("run.js", "posture.js", body=".").evaluate(
        """([payload, times]) => { const run = new Run(payload);
           return times.map((time) =>
             [...new Posture(run, time).pieces()].map(({ points }) => points ?? [])); }""",
        [payload(recording), times.tolist()],
    )
    angles = recording.tracks["joints/right_arm"].at(times)
    heights = arm_points(robot.arm_geometry(Side.RIGHT), angles)[..., 2] + robot.arms[Side.RIGHT].shoulder[2]
    for pieces, wanted in zip(postures, heights, strict=True):
        legs = np.array([points for points in pieces if len(points) == 4])
        assert np.linalg.norm(np.diff(legs[:, :3], axis=1), axis=2) == pytest.approx(0.25, abs=0.002)
        assert legs[:, 2, 2].min() == pytest.approx(robot.legs.ankle_height, abs=0.001)
        _, right = (np.array(points) for points in pieces if len(points) == 3)
        assert right[:, 2] == pytest.approx(wanted, abs=0.005)
    assert pieces[-2][0] == pytest.approx(right[2], abs=0.005)


def test_the_trunk_falls_with_the_pelvis_wherever_odometry_has_that(modules, darkened):
    # The robot is at (1, 1) facing north, and believes itself at (5, 0) facing east. It falls on its face.
    times, half = np.array([0.0, 1.0]), math.sqrt(0.5)
    rows = {"body": [(1, 1, math.pi / 2)] * 2, "odometry": [(5, 0, 0)] * 2}
    rows["pelvis"] = [(5, 0, 0.6, 1, 0, 0, 0), (5.5, 0, 0.1, half, 0, half, 0)]
    tracks = {
        name: Track(tuple("xyzwijk"[: len(each[0])]), times, np.array(each)) for name, each in rows.items()
    }
    crowns = modules("run.js", "posture.js", body=".").evaluate(
        "(payload) => [0, 1].map((time) => projected(new Posture(new Run(payload), time).trunk, 0, 0, 1.25))",
        payload(replace(darkened, events=[], tracks=tracks)),
    )
    assert np.array(crowns) == pytest.approx(np.array([(1, 1, 1.25), (1, 2.15, 0.1)]), abs=1e-3)


def test_a_depth_image_is_kept_small_and_to_within_one_and_a_half_per_cent():
    depth = np.random.default_rng(0).uniform(0.1, 30, (480, 640)).astype(np.float32)
    depth[0, :20:5] = 0, np.nan, np.inf, -1
    image = pack_depth(1.0, depth, (500, 500, 320, 240), (0, 0, 1, 0, 0, 0))
    assert (image.width, image.height, image.lens) == (128, 96, (100, 100, 64, 48))
    assert metres(image)[0, :4].tolist() == [0, 0, 0, 0]
    assert metres(image)[1:] == pytest.approx(depth[5::5, ::5], rel=0.0151)


def test_the_frames_that_were_read_are_recorded_up_to_a_blank_one_and_change_nothing(darkened, tmp_path):
    images = [event for event in darkened.events if isinstance(event, DepthImage)]
    assert min(np.diff([image.time for image in images[:-1]])) >= 0.5 - 1e-6
    assert [metres(image).any() for image in images] == [True] * (len(images) - 1) + [False]
    assert darkened.result["sim_time"] == load(DARKENING).run().sim_time
    earlier = replace(darkened, events=[event for event in darkened.events if type(event) is not DepthImage])
    assert first_difference(earlier, darkened) is None


def test_a_page_with_little_room_keeps_the_last_image(darkened):
    batch = encode(Batch(darkened.events, {}), {}, Detail(images=1), LocalFrame())
    assert [image["time"] >= 3 for image in batch["images"]] == [True]


def test_the_depth_image_s_points_lie_on_the_floor_and_the_wall(modules, darkened):
    time = [event.time for event in darkened.events if isinstance(event, DepthImage)][-2]
    points = modules("run.js", "depth.js", body=".").evaluate(
        """([payload, time]) => new Promise((done) => {
             const changed = () => done(images.points());
             const images = new DepthImages({ run: new Run(payload), time, changed });
             images.points(); })""",
        [payload(darkened), time],
    )
    _, y, z = np.transpose(points)
    on_floor, on_wall = np.abs(z) < 0.02, np.abs(y - 3) < 0.035
    assert (on_floor | on_wall).all()
    assert min(on_floor.sum(), on_wall.sum()) > 50


def test_the_page_shows_the_image_at_the_cursor(replay, darkened):
    first = next(event for event in darkened.events if isinstance(event, DepthImage))
    page = replay(darkened, f"#t={first.time + 0.01}")
    page.hover("#depth")
    page.wait_for_selector(f"#depth-note:has-text('{metres(first)[40, 64]:.1f}')")
    page.mouse.move(0, 0)
    page.keyboard.press("End")
    page.wait_for_selector("#depth-note:has-text('blank')")
    assert page.is_hidden("#scan")


def test_a_live_page_gets_the_images_and_turns_to_3d(visit, darkened):
    live = Live(darkened.header)
    try:
        page = visit(live.url)
        page.keyboard.press("v")
        live.depth(
            1.0, np.full((40, 60), 2.0, np.float32), (30, 30, 30, 20), (0, 0, 1, math.radians(30), 0, 0)
        )
        page.wait_for_selector("#depth-note:has-text('1.00 s · pan 30°')")
        page.wait_for_selector(".chip:has-text('depth')")
    finally:
        live.close({"status": "success", "sim_time": 1.0})
    page.wait_for_selector("#status[data-state=success]")


def test_the_scan_is_seen_from_the_robot_even_if_that_is_lost(replay, tmp_path):
    wall = {"box": {"at": [-1.5, 0], "size": [1, 1]}}
    world = {"start": [0, 0, "90 deg"], "obstacles": [wall], "faults": [{"lost": {}}]}
    page = replay(recorded(tmp_path, {"robot": "turtlebot4", "world": world, "tree": {"wait": 1}}))
    page.wait_for_selector("#scan-note:has-text('nearest 1.00 m')")
    picture = base64.b64decode(page.evaluate("scan.toDataURL()").partition(",")[2])
    pixels = np.asarray(Image.open(io.BytesIO(picture)).convert("RGBA"))
    rows, columns = np.nonzero((pixels[..., :3].max(axis=2) < 70) & (pixels[..., 3] > 200))
    assert columns.max() < pixels.shape[1] / 2 - 20
    assert rows.mean() == pytest.approx(pixels.shape[0] / 2, abs=4)
