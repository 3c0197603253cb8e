description: >-
  Walk to the goal by repulsion alone, with no route. This suits open floor: a wall or a dead end stops it.
parameters:
  goal: {description: "Where to go: [x, y] or [x, y, heading]."}
do:
  - look_around
  - name: walk
    while:
      condition: {invert: arrived}
      do: [check_progress, plan_arcs, reactive_step]
