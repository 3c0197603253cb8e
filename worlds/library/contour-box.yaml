description: For isora. A rectangular beam lies between the hand and its goal.
plane: vertical
obstacles:
  - box: {at: [0.43, -0.18], size: [16 cm, 10 cm]}
    name: the beam
start: [0.25, -0.45]
goal: [0.44, 0.08]
