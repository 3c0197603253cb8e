"""`feelway video`. MuJoCo chooses its OpenGL once in a process, so each picture is made in a new one."""

import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import mujoco
import numpy as np
import pytest
from PIL import Image, ImageColor, ImageGrab

from feelway.cli.main import main
from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.motion import Side
from feelway.robots.mujoco.film.cut import Cut
from feelway.robots.mujoco.film.encoding import MEDIA, encode
from feelway.robots.mujoco.film.marks import add_pieces
from feelway.robots.mujoco.film.replay import Replay
from feelway.robots.mujoco.film.window import LEFT, RIGHT, SPACE, Playhead
from feelway.viewer.overlay import Overlay
from feelway.viewer.theme import colour

COMMAND = (sys.executable, "-c", "from feelway.cli.main import main; main()", "video")
HEADLESS = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and key != "MUJOCO_GL"}
MP4, WEBM, GIF, PNG = MEDIA


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("film")
    for backend in ("sim", "mujoco"):
        world = {"obstacles": [{"polygon": [[1, 1], [2, 1], [1, 2]]}]}
        load("steer").run(backend=backend, world=world, goal=(0.1, 0, 0.3), record=folder / f"{backend}.mcap")
    load("contour-follow").run(max_time=1.0, record=folder / "arm.mcap")
    return folder


def hands(picture):
    """How many pixels have the hands' orange."""
    red, green, blue = np.asarray(picture.convert("RGB"), dtype=int).transpose(2, 0, 1)
    return np.count_nonzero((red > green + 40) & (green > blue + 30))


@pytest.mark.parametrize("backend", ["sim", "mujoco"])
def test_the_replayed_feet_are_where_the_run_put_them(recorded, backend):
    recording = read_recording(recorded / f"{backend}.mcap")
    replay = Replay(recording, (64, 64))
    for moment in np.linspace(0, recording.duration, 9):
        replay.pose(moment)
        for side in Side:
            x, y, _, lift = recording.tracks[f"foot/{side}"].at(np.array([moment]))[0]
            assert replay.state.site(f"{side} sole").xpos == pytest.approx((x, y, lift), abs=0.004)
    overlay = Overlay(recording, replay.span)
    assert [overlay.caption(moment) for moment in (1.0, recording.duration)] == ["walk_to", "success"]


def test_the_replayed_haptic_arm_has_its_elbow_where_it_was(recorded):
    recording = read_recording(recorded / "arm.mcap")
    replay = Replay(recording, (64, 64))
    replay.pose(1.0)
    elbow = recording.tracks["arm/right"].at(np.array([1.0]))[0, 2:4]
    assert replay.state.body("forearm").xpos[:2] == pytest.approx(elbow, abs=0.001)


@pytest.mark.parametrize("backend", ["sim", "mujoco"])
def test_a_base_is_shown_with_its_scan_its_bump_and_its_battery(backend, tmp_path):
    robot = {"extends": "turtlebot4", "name": "tired", "battery": {"charge": 0.42}}
    world = {
        "walls": [{"points": [[0.8, -3], [0.8, 3]], "thickness": 0}],
        "faults": [{"slip": {"chance": 1, "distance": 0.005, "angle": "4 deg"}}],
    }
    truth = (
        load("steer")
        .run(backend=backend, robot=robot, world=world, goal=(2, 0), record=tmp_path / "a.mcap")
        .truth
    )
    replay = Replay(recording := read_recording(tmp_path / "a.mcap"), (64, 64))
    overlay, scene = Overlay(recording, replay.span), mujoco.MjvScene(replay.model, 2000)
    replay.pose(recording.duration)
    add_pieces(scene, overlay.pieces(recording.duration), replay.plane)
    scan, bumps = (
        np.array([geom.pos for geom in scene.geoms[: scene.ngeom] if np.allclose(255 * geom.rgba[:3], rgb)])
        for rgb in (ImageColor.getrgb(colour(name)) for name in ("sensed", "touch"))
    )
    assert replay.state.body("chassis").xpos == pytest.approx((*truth.pose.position, 0), abs=0.002)
    assert np.abs(scan[:, 0] - 0.8).max() < 0.03
    # A scan is drawn with a point for each 5 cm square. Nearby, the beams leave none out.
    near = np.sort(scan[np.abs(scan[:, 1] - truth.pose.y) < 0.4, 1])
    assert (np.ptp(near) > 0.7, np.diff(near).max() < 0.1, np.ptp(scan[:, 1]) > 3) == (True, True, True)
    assert bumps[:, :2].tolist() == [pytest.approx((0.8, truth.pose.y), abs=0.02)]
    assert overlay.charge(1.0) == "battery 42 %"


def test_a_robot_with_no_true_pose_is_shown_where_it_believed_itself(tmp_path):
    load("steer").run(robot="turtlebot4", goal=(1, 0.5), record=tmp_path / "a.mcap")
    recording = read_recording(tmp_path / "a.mcap")
    tracks = {channel: track for channel, track in recording.tracks.items() if channel != "body"}
    replay = Replay(replace(recording, tracks=tracks), (64, 64))
    replay.pose(recording.duration)
    *_, (_, _, goal, _, _) = Overlay(replay.recording, replay.span).pieces(recording.duration)
    assert goal == pytest.approx((1, 0.5, 0), abs=0.01)
    assert replay.state.body("chassis").xpos == pytest.approx((1, 0.5, 0), abs=0.01)


def test_a_gif_is_made_with_no_screen_and_shows_the_robot_moving(recorded):
    arguments = (recorded / "mujoco.mcap", "--size", "160x120", "--speed", "10")
    done = subprocess.run((*COMMAND, *arguments), env=HEADLESS, capture_output=True, text=True, check=False)
    if "Install OpenGL" in done.stderr and not os.environ.get("CI"):
        pytest.skip(done.stderr)
    assert done.returncode == 0, done.stderr
    with Image.open(recorded / "mujoco.gif") as gif:
        assert (gif.size, hands(gif) > 4, gif.n_frames > 3) == ((160, 120), True, True)


@pytest.mark.parametrize("medium", [MP4, WEBM])
def test_a_video_holds_every_frame(medium, tmp_path):
    av = pytest.importorskip("av")
    frames = [Image.new("RGB", (64, 64), (40 * number, 0, 0)) for number in range(5)]
    (path := tmp_path / f"a.{medium.suffix}").write_bytes(encode(frames, medium))
    with av.open(path) as video:
        reds = [frame.to_image().getpixel((9, 9))[0] for frame in video.decode()]
    assert reds == pytest.approx([0, 40, 80, 120, 160], abs=6)


def test_a_long_run_is_sped_up_to_fit():
    cut = Cut.of(100.0, 10.0, None, None, MP4.length)
    times = cut.times(MP4, (640, 480))
    assert (cut.speed, len(times), times[0], times[-1]) == (3, 751, 10.0, 100.0)
    assert cut.times(PNG, (640, 480)) == [100.0]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["-o", "a.avi"], "must end in one of .mp4, .webm, .gif, .png"),
        (["--size", "big"], "--size: expected WIDTHxHEIGHT"),
        (["--speed", "0"], "--speed: must be greater than 0"),
        (["--speed", "0.001"], "Raise --speed"),
        (["--from", "1h"], "--from: the run lasts"),
        (["--from", "2", "--to", "1"], "before the start"),
        (["--angle", "90"], "90 deg"),
        (["--window", "-o", "a.gif"], "either"),
        (["--window"], "needs a screen"),
    ],
)
def test_bad_flags_are_refused_before_any_drawing(recorded, flags, complaint, capsys, monkeypatch):
    monkeypatch.setattr("feelway.robots.mujoco.film.opengl.has_screen", lambda: False)
    with pytest.raises(SystemExit) as leaving:
        main(["video", str(recorded / "sim.mcap"), *flags])
    assert leaving.value.code == 2
    assert complaint in capsys.readouterr().err


def test_the_keys_pause_and_skip_and_the_replay_loops():
    playhead = Playhead(1.0, 20.0, 2.0)
    assert playhead.after(1.0) == 3.0
    playhead.press(SPACE)
    playhead.press(RIGHT)
    assert playhead.after(1.0) == 8.0
    for key in (LEFT, LEFT, SPACE):
        playhead.press(key)
    assert [playhead.after(seconds) for seconds in (0.0, 10.0, 2.0)] == [1.0, 20.0, 1.0]


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb for a screen")
def test_the_window_shows_the_robot_and_closes_on_ctrl_c(recorded):
    # Without -noreset, the server restarts after each screenshot, and drops a viewer that connects just then.
    server = ("Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "640x480x24")
    with subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as screen:
        display = f":{screen.stdout.readline().strip()}"
        viewer = subprocess.Popen(
            (*COMMAND, recorded / "mujoco.mcap", "--window"),
            env={**HEADLESS, "DISPLAY": display},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        try:
            for _ in range(600):
                if viewer.poll() is not None or hands(ImageGrab.grab(xdisplay=display)):
                    break
                time.sleep(0.3)
            assert hands(ImageGrab.grab(xdisplay=display))
            viewer.send_signal(signal.SIGINT)
            assert viewer.wait(120) == 130
        finally:
            viewer.kill()
            screen.terminate()
