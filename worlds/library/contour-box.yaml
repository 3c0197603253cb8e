description: For isora, a rectangular beam lies between the hand and its goal, and meets the forearm first.
plane: vertical
obstacles:
  - box: {at: [0.43, -0.18], size: [16 cm, 10 cm]}
    name: the beam
start: [0.4, -0.34]
goal: [0.52, -0.04]
