name: Drive to the goal by lidar
description: Go to --goal with or without a floor plan, round what stands and clear of people.
robot: turtlebot4
world: random-rooms
parameters:
  map: {default: "", description: 'A floor plan that the robot knows: a ROS map, a world file, or "walls" for only the walls of the world that is run. It need not match the world.'}
  tolerance: {default: 0.25 m, description: How far off to stop if the body does not fit at the goal.}
  max_doubt: {default: 0.5 m, description: With more $doubt than this at the end the run warns.}
tree:
  sequence:
    - recall_lidar_floor_plan: $map
    - drive_by_lidar: {goal: $goal, tolerance: $tolerance}
    - estimate_lidar_doubt: {max_doubt: $max_doubt}
