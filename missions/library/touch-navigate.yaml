name: Cross the building by touch
description: Go to --goal with no camera and no map, touching things only with a cane, the arms, or else a bumper.
world: random-rooms
parameters:
  map: {default: "", description: 'A floor plan that the robot knows: a ROS map, a world file, or "walls" for only the walls of the world that is run.'}
  max_doubt: {default: 0.5 m, description: With more $doubt than this at the end the run warns.}
tree:
  sequence:
    - if:
        condition: {check: $map != ""}
        then: [recall_floor_plan: $map, approach_by_floor_plan: {goal: $goal}]
    - if:
        condition: [has_part: bumper, invert: {has_part: arms}]
        then: {drive_by_bumper: {goal: $goal}}
        else:
          - if:
              condition: {has_part: cane}
              then: {walk_by_cane: {goal: $goal}}
              else: {walk_by_touch: {goal: $goal}}
          - lower_arms
    - estimate_doubt: {max_doubt: $max_doubt}
