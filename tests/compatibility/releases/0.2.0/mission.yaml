parameters: {distance: 0.5 m}
world:
  walls: [[[-1, -0.5], [2, -0.5]]]
  obstacles: [{circle: {at: [0.6, 0], radius: 0.05}, chance: 0.5}]
tree:
  - search_wall
  - grope
  - log: the wall is found
  - feel_ahead
  - save_map
  - lower_arms
  - walk: $distance
