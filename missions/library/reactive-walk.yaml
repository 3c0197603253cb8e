name: Walk to the goal by camera
description: Go to --goal in any world, round what stands and clear of what moves.
world: obstacle-ahead
parameters:
  planning: {default: true, description: "Plan routes on what has been seen. Without, only repulsion steers."}
tree:
  if:
    condition: $planning
    then: {walk_by_camera: {goal: $goal}}
    else: {walk_reactively: {goal: $goal}}
