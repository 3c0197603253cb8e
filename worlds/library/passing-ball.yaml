description: For isora. A rubber ball comes down at 0.3 m/s, strikes the forearm, and pushes past it.
plane: vertical
start: [0.24, -0.31]
obstacles:
  - circle: {at: [0.2, 0.05], radius: 4 cm}
    velocity: [0, -0.3]
    material: rubber
    name: the ball
