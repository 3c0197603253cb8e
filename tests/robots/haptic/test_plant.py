"""The simulated arm looks at a shape only when it may have come near. It must miss no contact by that."""

import numpy as np
import pytest
import shapely

from feelway.motion.distances import as_pairs
from feelway.robots import Setup, load_robot
from feelway.robots.controller.haptic.drive import workspace_of
from feelway.robots.controller.haptic.hardware import Servo
from feelway.robots.sim.haptic_plant import Plant
from feelway.worlds import load_world

OBSTACLES = {
    "round": {"circle": {"at": [0.42, -0.2], "radius": 0.07}},
    "corners": {"polygon": [[0.3, -0.3], [0.5, -0.36], [0.6, -0.1], [0.36, -0.15]]},
    "face": {"box": {"at": [0.6, -0.3], "size": [0.4, 1.0]}},
    "by the upper arm": {"box": {"at": [0.17, -0.12], "size": [0.05, 0.05]}},
    "from afar": {"circle": {"at": [3.0, -0.535], "radius": 0.02}, "velocity": [-2.5, 0.0]},
}


@pytest.mark.parametrize("name", OBSTACLES)
def test_a_flailing_arm_feels_a_force_in_just_the_periods_in_which_it_overlaps_a_shape(name):
    description = load_robot("isora")
    world = load_world({"plane": "vertical", "obstacles": [OBSTACLES[name]]})
    plant, poses, forces = Plant(Setup(description, world, world.start)), [], []
    plant.ground_truth.note = lambda time, force, *_: forces.append(force)
    plant.connect([Servo(joint, 10.0, 1.0, 0.0) for joint in description.joints])
    times = np.arange(3000) / description.control_rate
    for time in times.tolist():
        poses.append(plant.angles[::3])
        plant.write((0.7 * np.sin(5 * time), 0.0, 0.0, 0.8 - 0.8 * np.cos(7 * time)))
        plant.wait()

    linkage, (shape,) = workspace_of(description).linkage, world.shapes
    elbows, hands = linkage.all_joints(np.array(poses))
    joints = as_pairs(np.column_stack((0 * elbows, elbows, hands))) - times[:, None, None] * shape.velocity
    upper, fore = (shapely.distance(shapely.linestrings(joints[:, i : i + 2]), shape.core) for i in (0, 1))
    overlaps = np.minimum(upper - linkage.upper_radius, fore - linkage.fore_radius) < shape.radius
    assert 0 < overlaps.mean() < 1
    assert plant.surroundings.crushed_by is None
    assert (np.array(forces) > 0).tolist() == overlaps.tolist()
