name: Grope the wall, then walk along it
description: Find a wall by touch, line up with it on the right, and walk along it, round what is in the way.
world: right-wall-obstacle
parameters:
  clearance: {default: 0.5 m, description: From the wall to the body's centre.}
tree:
  sequence:
    - search_wall
    - grope
    - correct_distance: {clearance: $clearance}
    - if:
        condition: check_left
        then: correct_angle
        else:
          - rotate_back_left
          - while: {condition: confirm_obstacle, do: side_step, limit: 12}
    - recovery:
        retries: 12
        do: {walk_along_wall: {distance: 1.2 m}}
        recover: side_step
    - lower_arms
