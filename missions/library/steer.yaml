name: Steer to the goal
description: Walk straight to the goal, and end on its heading if it has one. Nothing is felt or seen on the way.
tree:
  walk_to: $goal
