description: Someone crosses quickly from the right, and would meet a robot that walked straight on.
obstacles:
  - circle: {at: [2.5, -2.9], radius: 0.2}
    height: 1.7
    velocity: [0, 0.15]
    name: the crosser
goal: [5, 0, 0]
