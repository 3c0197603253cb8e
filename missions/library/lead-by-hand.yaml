name: Learn a place by being led
description: Let a person lead the arm to a place, go back to the start, and then go to that place alone.
robot: isora
world: leading-hand
parameters:
  patience: {default: 1 min, description: How long the person may take.}
tree:
  - timeout: {after: $patience, do: comply}
  - {reach: $start, name: go back}
  - {reach: $hand, name: repeat the move}
