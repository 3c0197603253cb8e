description: A barrel dead ahead, halfway to the goal.
obstacles:
  - circle: {at: [2, 0], radius: 0.2}
    height: 0.9
    name: the barrel
goal: [4, 0, 0]
