description: For isora, a padded ball comes down at 0.2 m/s, strikes the forearm, and pushes past it.
plane: vertical
start: [0.24, -0.31]
obstacles:
  - circle: {at: [0.215, -0.04], radius: 4 cm}
    velocity: [0, -0.2]
    material: rubber-sponge
    name: the ball
