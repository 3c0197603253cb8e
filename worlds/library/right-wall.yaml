description: A wall on the right, 0.35 m from the shoulder, that closes in at 10°.
walls:
  - [[-2, -0.878], [6, 0.533]]
