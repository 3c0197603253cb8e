description: For isora, a block of wood lies between the hand and its goal.
plane: vertical
obstacles:
  - box: {at: [0.42, -0.24], size: [14 cm, 10 cm]}
    material: wood
    name: the block
start: [0.3, -0.4]
goal: [0.44, -0.02]
