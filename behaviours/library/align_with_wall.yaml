description: Find a wall by touch, and stand parallel to it at a set distance.
parameters:
  side: {default: right, description: The side on which to look for the wall and to keep it.}
  clearance: {default: 0.5 m, description: From the wall to the body's centre.}
  advance: {default: 0 m, description: How far to walk on while there is nothing within reach.}
saves: wall
do:
  - search_wall: {side: $side, advance: $advance}
  - grope
  - correct_distance: {clearance: $clearance}
  - correct_angle
