description: >-
  A wall 0.26–0.42 m from the right shoulder, at any angle from parallel on the right to dead ahead.
  Half of the rooms have a post or a box 0.5–0.9 m further along the way.
generate: random-wall
