description: For isora, a shelf with a round nose, two flat faces and a corner lies between the hand and its goal.
plane: vertical
obstacles:
  - circle: {at: [0.39, -0.21], radius: 5 cm}
    name: the shelf's nose
  - polygon: [[0.39, -0.26], [0.54, -0.26], [0.54, -0.09], [0.37, -0.11], [0.341, -0.2]]
    name: the shelf
start: [0.25, -0.45]
goal: [0.44, 0.08]
