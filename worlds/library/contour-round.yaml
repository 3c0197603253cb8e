description: For isora, a round bar lies between the hand and its goal.
plane: vertical
obstacles:
  - circle: {at: [0.42, -0.2], radius: 7 cm}
    name: the bar
start: [0.25, -0.45]
goal: [0.44, 0.08]
