"""What has happened so far, laid over the scene: footprints, touches, the goal, and the running skills."""

import math
from bisect import bisect_right

import mujoco
import numpy as np

from feelway.formats.recording.events import Collision, Footfall, Touch, Transition
from feelway.robots.mujoco.film.replay import Replay

#: No more than this many of the latest marks are drawn.
MOST = 400
PRINT, TOUCH, CRASH, GOAL = (
    (0.3, 0.4, 0.55, 0.35),
    (0.95, 0.45, 0.05, 1),
    (0.85, 0.1, 0.1, 1),
    (0.1, 0.65, 0.3, 0.7),
)
_KINDS = mujoco.mjtGeom


class Marks:
    def __init__(self, replay: Replay) -> None:
        self._replay, self._header = replay, replay.recording.header
        events = replay.recording.events
        self._marks = sorted(
            (event for event in events if isinstance(event, Footfall | Touch | Collision)),
            key=lambda event: event.time,
        )
        labels = {node.path: node.label for node, _ in self._header.tree.walk() if node.kind == "skill"}
        running: dict[str, str] = {}
        self._captions = [(-math.inf, "")]
        for event in events:
            if isinstance(event, Transition) and event.node in labels:
                if event.state == "running":
                    running[event.node] = labels[event.node]
                else:
                    running.pop(event.node, None)
                self._captions.append((event.time, ", ".join(running.values())))
        self._heights = {
            f"{side} ": arm["shoulder"][2] for side, arm in self._header.robot.get("arms", {}).items()
        }

    def caption(self, time: float) -> str:
        """The skills that were running, or how the run ended."""
        recording = self._replay.recording
        if recording.result and time >= recording.duration:
            return str(recording.result["status"])
        return self._captions[bisect_right(self._captions, time, key=lambda caption: caption[0]) - 1][1]

    def add_to(self, scene: mujoco.MjvScene, time: float) -> None:
        def add(kind: object, size: object, at: object, colour: object, heading: float = 0.0) -> None:
            if scene.ngeom < scene.maxgeom:
                cos, sin = math.cos(heading), math.sin(heading)
                axes = np.array((cos, -sin, 0, sin, cos, 0, 0, 0, 1))
                geom = scene.geoms[scene.ngeom]
                mujoco.mjv_initGeom(geom, kind, np.array(size), np.array(at), axes, np.array(colour))
                geom.category = mujoco.mjtCatBit.mjCAT_DECOR
                scene.ngeom += 1

        replay, foot = self._replay, self._header.figure.foot or (0.0, 0.0)
        plane, ball = 0.0 if replay.upright else replay.model.body_pos[1, 2], 0.018 * replay.size
        if goal := self._header.scene.goal:
            add(_KINDS.mjGEOM_CYLINDER, (4 * ball, 0.002, 0), (*goal[:2], plane), GOAL)
        count = bisect_right(self._marks, time, key=lambda mark: mark.time)
        for mark in self._marks[max(0, count - MOST) : count]:
            if isinstance(mark, Footfall):
                size = (foot[0] / 2, foot[1] / 2, 0.001)
                add(_KINDS.mjGEOM_BOX, size, (*mark.pose[:2], 0.0), PRINT, mark.pose[2])
            else:
                height = next((z for side, z in self._heights.items() if mark.part.startswith(side)), plane)
                touched = isinstance(mark, Touch)
                at = (*mark.point, height if touched else plane + ball)
                add(_KINDS.mjGEOM_SPHERE, (ball, 0, 0), at, TOUCH if touched else CRASH)
