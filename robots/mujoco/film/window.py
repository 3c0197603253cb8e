"""A replay in MuJoCo's own viewer."""

import threading
import time as clock

import mujoco
import mujoco.viewer

from feelway.formats.errors import InputError
from feelway.robots.mujoco.film.marks import Overlay, add_pieces
from feelway.robots.mujoco.film.replay import Replay
from feelway.robots.mujoco.film.shooting import aim

SPACE, RIGHT, LEFT = 32, 262, 263
#: In seconds: between two frames, what an arrow key skips, and the rest at the end before it starts again.
FRAME, SKIP, REST = 1 / 30, 5.0, 2.0
KEYS = "Space pauses. The arrows skip 5 s."


class Playhead:
    """The time being shown. It runs from `start` to `end`, rests, and starts again."""

    def __init__(self, start: float, end: float, speed: float) -> None:
        self._start, self._end, self._speed = start, end, speed
        self._time, self._paused = start, False

    def press(self, key: int) -> None:
        self._paused ^= key == SPACE
        skip = SKIP * ((key == RIGHT) - (key == LEFT))
        self._time = min(max(min(self._time, self._end) + skip, self._start), self._end)

    def after(self, seconds: float) -> float:
        self._time += 0.0 if self._paused else seconds * self._speed
        if self._time > self._end + REST * self._speed:
            self._time = self._start
        return min(self._time, self._end)


def show(
    replay: Replay, overlay: Overlay, start: float, end: float, speed: float, angle: float | None
) -> None:
    """Play it until the window is closed. The camera follows the robot, and the mouse turns it."""
    playhead, before = Playhead(start, end, speed), set(threading.enumerate())
    replay.pose(start)
    try:
        viewer = mujoco.viewer.launch_passive(
            replay.model, replay.state, key_callback=playhead.press, show_left_ui=False, show_right_ui=False
        )
    except RuntimeError as error:
        raise InputError(f"MuJoCo's viewer does not open: {error}") from error
    try:
        with viewer.lock():
            aim(viewer.cam, replay, (start, end), angle)
        last, focus = clock.monotonic(), replay.focus(start, 0.0)
        while viewer.is_running():
            now = clock.monotonic()
            time, last = playhead.after(now - last), now
            with viewer.lock():
                replay.pose(time)
                focus, earlier = replay.focus(time, 1.5), focus
                viewer.cam.lookat[:] += focus - earlier
                viewer.user_scn.ngeom = 0
                add_pieces(viewer.user_scn, overlay.pieces(time), replay.plane)
            caption = f"{time:.1f} s  {overlay.caption(time)[:80]}\n{KEYS}"
            viewer.set_texts((None, None, caption, overlay.charge(time)))
            viewer.sync()
            clock.sleep(FRAME)
    finally:
        viewer.close()
        # The process crashes if it exits while the viewer's thread is still drawing.
        for thread in set(threading.enumerate()) - before:
            thread.join(5.0)
