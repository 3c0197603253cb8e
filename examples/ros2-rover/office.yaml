# A rehearsal's room. The real robot never sees it.
walls:
  - points: [[-1, -1], [2.5, -1], [2.5, 1.5], [-1, 1.5], [-1, -1]]
obstacles:
  - {box: {at: [0.8, 0], size: [0.3, 0.4]}, name: a bin}
