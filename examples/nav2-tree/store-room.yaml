# A room with one door, 1 m wide, in which someone has left a trolley.
walls:
  - [[2, 0.5], [2, 1.5], [-1, 1.5], [-1, -1.5], [2, -1.5], [2, -0.5]]
obstacles:
  - name: the trolley
    box: {at: [2, {uniform: [-0.9, 0.9]}], size: [0.3, 0.4]}
goal: [4, 0]
