description: >-
  A furnished building of about 14 × 14 m, with doors down to 0.75 m and posts down to 3 cm across.
  The goal is at least two doors from the start, and can be reached.
generate: random-rooms
