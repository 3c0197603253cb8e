"""The robot and the world of a recording as a MuJoCo model, posed as they were at any time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import mujoco
import numpy as np
import shapely

from feelway.formats.errors import InputError
from feelway.formats.recording.events import Batch, Recording, Track
from feelway.formats.recording.header import Solid
from feelway.formats.recording.local_frame import LocalFrame
from feelway.motion.geometry import Array, Pose
from feelway.robots.controller.cane.model import JOINTS, MOUNT, Telescope, add_joints
from feelway.robots.controller.joints import model_of
from feelway.robots.controller.model import BASE_POSITIONS
from feelway.robots.controller.primitives import size_of
from feelway.robots.loading import load_robot
from feelway.robots.mujoco.chassis import Chassis
from feelway.robots.mujoco.film.studio import light
from feelway.robots.mujoco.haptic import build_arm
from feelway.robots.mujoco.scene import Scenery
from feelway.robots.parts.cane import TRACK
from feelway.worlds.loading import load_world
from feelway.worlds.shapes import Shape

#: In metres.
SPAN = 1.3
#: A cane whose track has its grip further than this (m) from the hand is put away.
IN_HAND = 0.08


class Replay:
    """Nothing is simulated again. A run with no `pelvis` track, as on `sim`, gets a robot of primitives.

    Attributes:
        recording: Its places are in its local frame, as the model's are.
        upright: Whether the robot stands on a floor. If not, it is an arm in the plane of x and y.
        size: The robot's greatest size, or its arm's length.
        span: How much of the scene to show round it. A low base is seen from further off.
        plane: The height of the floor, or of an arm's plane.
    """

    def __init__(self, recording: Recording, pixels: tuple[int, int]) -> None:
        frame = LocalFrame.of(recording.header.scene)
        header = replace(recording.header, scene=frame.scene(recording.header.scene))
        moved = frame.batch(Batch(recording.events, recording.tracks))
        tracks, recording = moved.tracks, replace(recording, header=header, **vars(moved))
        if not (isinstance(header.robot, dict) and isinstance(header.world, dict) and tracks):
            raise InputError("this recording has no tracks of the joints to show. Try: feelway view")
        description, world = load_robot(header.robot), load_world(header.world)
        world = replace(world, shapes=tuple(_moved(shape, frame) for shape in world.shapes))
        world = replace(world, drops=tuple(_moved(drop, frame) for drop in world.drops))
        self.recording, self.upright = recording, description.haptic_arm is None
        self._soles: list[int] = []
        if arm := description.haptic_arm:
            # From the side, only the slice in the arm's plane is wanted.
            slices = tuple(replace(shape, height=3 * arm.forearm.radius) for shape in world.shapes)
            world = replace(world, shapes=slices)
            spec, self.size = build_arm(description, world), arm.upper_arm.length + arm.forearm.length
        elif (description.body or description.arms) and tracks.keys() & {"body", "odometry"}:
            if "pelvis" not in tracks:
                description = description.model_copy(update={"physics": None})
            robot = model_of(description)
            spec, self.size = robot.spec.copy(), max(size_of(description))
            self._soles = [int(leg.sites[0]) for leg in robot.legs.values()]
            if description.cane:
                add_joints(spec)
            if not robot.legs:
                Chassis(spec, robot)
        else:
            raise InputError(f"the robot '{description.name}' has no body and no arm to show in 3D")
        self._scenery = Scenery(spec, world, lids=True)
        self.span = max(self.size, min(SPAN, 5 * self.size)) if description.base else self.size
        light(spec, pixels, self.span, see_through=self.upright)
        self.model = spec.compile()
        self.state = mujoco.MjData(self.model)
        self.plane = 0.0 if self.upright else float(self.model.body_pos[1, 2])
        addresses = {self.model.joint(i).name: int(at) for i, at in enumerate(self.model.jnt_qposadr)}
        self._joints = [
            (addresses[name], track.times, column)
            for channel, track in tracks.items()
            if channel.startswith("joints/")
            for name, column in zip(track.columns, track.continuous().T.copy(), strict=True)
            if name in addresses
        ]
        self._pelvis = _columns(tracks.get("pelvis"))
        self._body = _columns(tracks.get("body") or tracks.get("odometry"))
        self._cane = _columns(tracks.get("cane"))
        self._telescope = Telescope(self.model) if description.cane else None

    def paint(self, colour: Callable[[Solid], Sequence[float]]) -> None:
        """Give each of the world's shapes the RGB of a solid of its kind."""
        for geom, shape in self._scenery.shapes().items():
            material = "soft" * math.isfinite(shape.stiffness)
            solid = Solid((), shape.height, shape.velocity, material, shape.bottom)
            self.model.geom_rgba[geom, :3] = colour(solid)

    def pose(self, time: float) -> None:
        """Put everything where it was at this time."""
        state = self.state
        for address, times, angles in self._joints:
            state.qpos[address] = np.interp(time, times, angles)
        self._scenery.move(state, time)
        if self._pelvis:
            state.qpos[:BASE_POSITIONS] = _at(self._pelvis, time)
            # The quaternion may change its sign from one sample to the next.
            times = self._pelvis[0][0]
            state.qpos[3:BASE_POSITIONS] = _at(self._pelvis, times[np.abs(times - time).argmin()])[3:]
        elif self.upright:
            x, y, heading = _at(self._body, time)
            state.qpos[:BASE_POSITIONS] = x, y, 0, math.cos(heading / 2), 0, 0, math.sin(heading / 2)
            mujoco.mj_kinematics(self.model, state)
            state.qpos[2] = -state.site_xpos[self._soles, 2].min() if self._soles else 0.0
        if self._telescope:
            self._pose_cane(self._telescope, time)
        state.time = time
        mujoco.mj_kinematics(self.model, state)
        mujoco.mj_comPos(self.model, state)
        mujoco.mj_camlight(self.model, state)

    def _cane_ends(self, time: float) -> Array | None:
        """The grip and the tip (2, xyz), if they were recorded."""
        if len(self._cane) != len(TRACK):
            return None
        ends = np.reshape(_at(self._cane, time), (2, 3))
        return np.column_stack((Pose(*_at(self._body, time)).to_outer(ends[:, :2]), ends[:, 2]))

    def _pose_cane(self, telescope: Telescope, time: float) -> None:
        """From the hand to where the tip was."""
        mujoco.mj_kinematics(self.model, self.state)
        wrist, ends = self.state.body(MOUNT), self._cane_ends(time)
        x = y = z = 0.0
        if ends is not None and math.dist(ends[0], wrist.xpos) < IN_HAND:
            x, y, z = (ends[1] - wrist.xpos) @ wrist.xmat.reshape(3, 3)
        aim = math.atan2(y, x), math.atan2(z, math.hypot(x, y)), math.hypot(x, y, z)
        for name, value in zip(JOINTS, aim, strict=True):
            self.state.joint(name).qpos = value
        telescope.fit(aim[2])

    def focus(self, time: float, smoothing: float) -> Array:
        """What to look at (xyz): the robot, without the jerks of steps that are shorter than `smoothing`."""
        if not self.upright:
            return np.array((0.35 * self.size, -0.45 * self.size, self.plane))
        times = time + np.linspace(-smoothing, smoothing, 41)
        x, y = (np.interp(times, *column).mean() for column in self._body[:2])
        return np.array((x, y, 0.5 * self.size))

    def heading(self, time: float) -> float:
        return _at(self._body, time)[2]


def _moved(shape: Shape, frame: LocalFrame) -> Shape:
    return replace(shape, core=shapely.transform(shape.core, lambda points: points - (frame.x, frame.y)))


def _columns(track: Track | None) -> list[tuple[Array, Array]]:
    return [(track.times, column) for column in track.continuous().T.copy()] if track else []


def _at(columns: list[tuple[Array, Array]], time: float) -> list[float]:
    return [float(np.interp(time, *column)) for column in columns]
