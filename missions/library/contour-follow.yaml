name: Reach past an obstacle by touch
description: >-
  Move the hand to --goal, sliding round whatever is in the way, and save its outline. The worlds
  contour-round, contour-box and contour-mixed suit it, and so does contour-post with --robot bonten-maru-ii.
robot: isora
world: contour-round
tree:
  tactile_contour_follow: $goal
