# format-1.mcap is this mission, recorded by the first release. Later ones must go on reading it.
name: Touch the wall, then walk into the post
world:
  walls: [[[-1, -0.5], [2, -0.5]]]
  obstacles: [{circle: {at: [0.6, 0], radius: 0.05}}]
tree:
  - search_wall
  - grope
  - log: the wall is found
  - lower_arms
  - fallback:
      - retry: {attempts: 2, do: {check: $wall.distance > 1 m}}
      - walk: {distance: 1 m}
