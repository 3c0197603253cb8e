name: Find the place by touch
description: Find the robot on a floor plan from anywhere, choosing which wall to feel next, and save its pose as $place, with its $doubt.
robot: bonten-maru-ii-cane
world: {name: random-homes, generate: random-homes, faults: [lost]}
parameters:
  map: {default: walls, description: 'A ROS map, a world file, or "walls" for only the walls of the world that is run.'}
tree:
  sequence:
    - recall_floor_plan: {map: $map, lost: true}
    - find_place
    - if:
        condition: {has_part: arms}
        then: lower_arms
    - estimate_place
    - estimate_doubt: {max_doubt: 1000 m}    # No warning: with much doubt, the next line fails and says why.
    - is_localised
