description: An L-shaped room of 4 × 3 m, with a cupboard against one wall.
walls:
  - [[-1.5, -1.5], [2.5, -1.5], [2.5, 0.5], [1, 0.5], [1, 1.5], [-1.5, 1.5], [-1.5, -1.5]]
obstacles:
  - box: {at: [-1.3, 0], size: [0.4, 0.9]}
    name: the cupboard
start: [0, -0.4, 0]
