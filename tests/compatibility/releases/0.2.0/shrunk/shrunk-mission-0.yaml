format: 1
description: 'With seed 0 and noise 0: walk (mission.yaml:12): the left leg collided with obstacle 1 at (0.57, 0.04)'
name: world
start: [0.0, 0.0, 0.0]
walls:
  - [[-1.0, -0.5], [2.0, -0.5]]
obstacles:
  - circle: {at: [0.6, 0.0], radius: 0.05}
