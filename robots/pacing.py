"""How much an arm that feels late slows down, so that a touch stays within its `max_force`."""

import math

import numpy as np

from feelway.motion.geometry import Array, Side
from feelway.motion.interpolation import interpolated, running_sum
from feelway.motion.kinematics import arm_points
from feelway.robots.description import Description
from feelway.robots.parts.arm_description import REACTION

#: The stiffness (N/m) of a hard contact. It is all that gives when a straight arm is pushed along itself.
HARD_CONTACT = 10_000.0
_NUDGE = 1e-6
_TURNS = np.linspace(0.0, math.tau, 24, endpoint=False)
#: The ways in which a hand may be pressing into something: all round it, up and down.
_NORMALS = np.vstack((np.column_stack((np.cos(_TURNS), np.sin(_TURNS), 0 * _TURNS)), (0, 0, 1), (0, 0, -1)))


def slowed(description: Description, side: Side, course: Array) -> Array:
    """A course of angles (N, 3) at the control rate, slowed for the arm's delay. Without one it is the same.

    At its `touch_speed`, an arm that feels at once uses up the room between its `touch_force` and its
    `max_force`. Each piece takes longer by the delay, times the share of that room which the piece would use.
    A piece that would use more than all of it, as in reaching out, is first slowed to that.
    """
    arm, rate = description.arms[side], description.control_rate
    if not arm.delay or len(course) < 2:
        return course
    shares = force_rises(description, side, course) / (arm.max_force - arm.touch_force)
    periods = np.maximum(1, shares * (REACTION * rate + 1)) + shares * arm.delay * rate
    marks = running_sum(periods)
    return interpolated(np.linspace(0.0, marks[-1], math.ceil(marks[-1]) + 1), marks, course)


def force_rises(description: Description, side: Side, course: Array) -> Array:
    """The most by which each piece (N − 1) of a course could raise the force on the hand or on the elbow.

    Servos give least where their lever is short, so reaching out strikes far harder than swinging does.
    """
    arm, geometry = description.arms[side], description.arm_geometry(side)
    nudged = course[:, None] + np.vstack((np.zeros(3), _NUDGE * np.eye(3)))
    points = arm_points(geometry, nudged.reshape(-1, 3)).reshape(len(course), 4, 3, 3)
    moves, jacobians = np.diff(points[:, 0], axis=0), (points[1:, 1:] - points[1:, :1]) / _NUDGE
    servo = description.arm_servo_stiffness(side)
    compliances = ((jacobians[:, :, 2] @ _NORMALS.T) ** 2).sum(axis=1) / servo + 1 / HARD_CONTACT
    # The forearm shields the back of the hand.
    exposed = (points[1:, 0, 2] - points[1:, 0, 1]) @ _NORMALS.T > -0.1 * arm.forearm
    on_hand = (exposed * (moves[:, 2] @ _NORMALS.T) / compliances).max(axis=1)
    _, elbow, hand = np.linalg.norm(moves, axis=2).T
    on_elbow = elbow / (arm.upper_arm**2 / servo + 1 / HARD_CONTACT)
    rises: Array = np.max((on_hand, on_elbow, hand * arm.stiffness), axis=0)
    return rises
