description: Someone crosses slowly from the right, and would meet a robot that walked straight on.
obstacles:
  - circle: {at: [2.5, -1.05], radius: 0.2}
    height: 1.7
    velocity: [0, 0.035]
    name: the crosser
goal: [5, 0, 0]
