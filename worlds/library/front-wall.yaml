description: A wall dead ahead, 0.35 m from the shoulders.
walls:
  - [[0.35, -3], [0.35, 6]]
