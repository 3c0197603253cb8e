description: Go near to the goal on a floor plan, turning aside to feel a wall whenever the doubt has grown too great.
parameters:
  goal:
do:
  while:
    condition: {fallback: [needs_position_fix, invert: is_at]}
    do:
      if:
        condition: [needs_position_fix, choose_wall: {towards: $goal}]
        then: probe_wall
        else: step_by_touch
