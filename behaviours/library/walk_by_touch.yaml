description: Walk to the goal with no camera and no map, feeling ahead and planning again after every touch.
parameters:
  goal:
do:
  - while:
      condition: {invert: is_at}
      do:
        - feel_ahead
        - plan_felt_route
        - fallback:
            - [narrow_gap_ahead, pass_doorway]
            - step_along_route
            - back_out
  - settle_at
