name: Walk to the goal by camera
description: Go to --goal in any world, round what stands and clear of what moves.
world: obstacle-ahead
parameters:
  planning: {default: true, description: "Plan routes on what has been seen. Without, only repulsion steers."}
  tolerance: {default: 0.25 m, description: How far off to stop if the body does not fit at the goal.}
tree:
  name: walk to the goal
  if:
    condition: $planning
    then: {walk_by_camera: {goal: $goal, tolerance: $tolerance}}
    else: {walk_reactively: {goal: $goal}}
