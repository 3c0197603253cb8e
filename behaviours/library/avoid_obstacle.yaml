description: >-
  Step sideways until the arms feel nothing ahead. It succeeds at once if the way is clear, and does not walk on.
parameters:
  towards: {default: left, description: Which way to step.}
  limit: {default: 12, description: The most side-steps.}
do:
  while:
    condition: confirm_obstacle
    do: {side_step: {towards: $towards}}
    limit: $limit
