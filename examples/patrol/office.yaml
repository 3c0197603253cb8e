walls:
  - [[0, 0], [6, 0], [6, 4], [0, 4], [0, 0]]
obstacles:
  - {name: the desk, box: {at: [3, 2], size: [2, 0.8]}, height: 0.75}
start: [1, 1, 0]
