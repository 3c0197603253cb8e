"""Taking a stride: the check before it, the way out if that fails, and the step itself."""

from functools import reduce

import numpy as np

from feelway.formats.errors import SkillFailed
from feelway.motion.distances import as_complex, from_box, inside_frame
from feelway.motion.footsteps import Footstep
from feelway.motion.geometry import Pose, Side, wrap
from feelway.motion.steering import next_step
from feelway.motion.vision.arcs import ArcPath
from feelway.motion.vision.evasion import MANOEUVRES, danger, foresee, stopped_short
from feelway.motion.walking_body import BALLS
from feelway.robots.parts.arm import Touch
from feelway.robots.robot import Robot
from feelway.skills.condition import as_condition
from feelway.skills.skill import skill
from feelway.skills.vision import build
from feelway.skills.vision.surroundings import Surroundings

#: No step brings the body, a knee or a foot nearer than this to a standing thing, in m.
SKIN = 0.025
_PHASES = np.array((0.0, 0.25, 0.5, 0.6, 0.7, 0.8, 1.0))


@as_condition
@skill(uses=("legs", "camera"))
async def stride_is_safe(robot: Robot, stride: Pose) -> None:
    """Succeed if this step touches nothing, and going on that way keeps clear of all that moves.

    Args:
        stride: From `limit_stride`.
    """
    if _grazes(robot, stride):
        raise SkillFailed(f"the step would come within {SKIN * 100:g} cm of an obstacle")
    surroundings, start, agility = robot.memory(Surroundings), build.next_pose(robot), build.agility(robot)
    if movers := surroundings.movers(build.next_step_in(robot)):
        ahead, left, turn = stride.relative_to(start)
        shares = np.clip((ahead / agility.forward / build.LEAD, left / agility.sideways / build.LEAD), -1, 1)
        places = foresee(start, np.array([(*shares, turn)]), agility)[0]
        if danger(places, movers, build.body_radius(robot), agility.step_time)[0] > 0:
            raise SkillFailed("going on would bring the robot too near to something that moves")


@skill(uses=("legs", "camera"), saves="stride")
async def evade(robot: Robot, path: ArcPath) -> Pose:
    """Choose the stride that keeps clearest, of those that turn, wait, side-step or back away.

    It side-steps and backs only onto floor that has lately been seen.

    Args:
        path: Of the strides that are safe, the one that gains most along this is chosen.
    """
    surroundings, start, agility = robot.memory(Surroundings), build.next_pose(robot), build.agility(robot)
    outline, least = surroundings.outline, build.berth(robot).least
    places, headings = foresee(start, MANOEUVRES, agility)
    places = stopped_short(places, complex(start.x, start.y), outline, least, MANOEUVRES[:, 0] <= 0)
    movers = surroundings.movers(build.next_step_in(robot))
    remaining = complex(*path.end[:2]) - places
    turning = np.abs(np.angle(remaining[:, -1] * np.exp(-1j * headings[:, -1]))) / agility.turn
    costs = (
        danger(places, movers, build.body_radius(robot), agility.step_time)
        + 20 * (least - outline.clearance(places[:, :3], least)).mean(axis=1)
        + 0.5 * np.abs(remaining).mean(axis=1)
        + 0.1 * agility.forward * turning
    )
    for best in np.argsort(costs, kind="stable"):
        move = build.LEAD * (places[best, 0] - complex(start.x, start.y))
        turn = build.LEAD * (headings[best, 0] - start.heading)
        stride = Pose(
            start.x + float(move.real), start.y + float(move.imag), wrap(start.heading + float(turn))
        )
        if not _grazes(robot, stride):
            return stride
    return start


@skill(uses=("legs", "camera"))
async def take_stride(robot: Robot, stride: Pose) -> None:
    """Take one step towards a pose, looking ahead and to the sides meanwhile.

    It ends as the step begins, so that the tree can have the next one ready and the walk does not pause.
    If the camera fails, the robot comes to rest, and this fails unless the camera is back within 3 s.

    Args:
        stride: From `limit_stride` or `evade`. If the feet are there already, it waits as long as a step.
    """
    legs, surroundings = robot.legs, robot.memory(Surroundings)
    if robot.camera.fault(robot.time):
        # By the time that the camera is back, the stride is out of date.
        await surroundings.look()
        return
    step = _step_to(robot, stride)
    if step is None:
        await surroundings.watch(robot.sleep(legs.gait.step_time))
        return
    stance = legs.committed.after(step)
    walk = legs.walk([step])
    while legs.committed != stance and not walk.done:
        await surroundings.watch(robot.first(walk, legs.footfall()))
    if walk.done and (met := walk.result()):
        part = f"{met.side} arm" if isinstance(met, Touch) else met.part
        raise SkillFailed(f"the {part} touched something that the camera had not seen")


def _step_to(robot: Robot, stride: Pose) -> Footstep | None:
    return next_step(robot.legs.committed, stride, robot.legs.area)


def _grazes(robot: Robot, stride: Pose) -> bool:
    """Whether the step towards this pose takes any part too near, and nearer than it is."""
    legs, body = robot.legs, robot.description.body
    assert body is not None
    start = build.next_pose(robot)
    points = robot.memory(Surroundings).outline.near(
        complex(start.x, start.y), build.berth(robot).least + 2 * legs.area.stride
    )
    if not len(points) or (step := _step_to(robot, stride)) is None:
        return False

    sizes = robot.memory(build.walking_body)
    poses, _, feet, balls = sizes.stepping(legs.committed, step, legs.gait, _PHASES)
    seen, foot = inside_frame(points, poses), inside_frame(points, feet[:, int(step.side is Side.RIGHT), :3])
    knees = as_complex(balls[:, :, BALLS - 1, :2])
    # Every walk sways, so that is part of the body's outline. The knees are where this step takes them.
    swaying = [each for each in robot.locomotion.extents(legs.area.stride) if each.top > legs.gait.hip_height]
    gaps = (
        reduce(
            np.minimum,
            (each.clearance(seen) for each in swaying),
            from_box(seen, body.depth / 2, body.width / 2),
        ),
        from_box(foot, legs.area.foot_length / 2, legs.area.foot_width / 2),
        np.abs(knees[..., None] - points).min(axis=1) - sizes.leg_radius,
    )
    return any(each.min() < min(SKIN, each[0].min() - 1e-3) for each in gaps)
