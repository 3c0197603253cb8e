description: Three things too close together to walk between, in the way and to its right.
obstacles:
  - circle: {at: [2, -0.05], radius: 0.12}
    height: 0.9
    name: the barrel
  - box: {at: [2.25, -0.5], size: [0.25, 0.25], heading: 20 deg}
    height: 0.4
    name: the crate
  - circle: {at: [1.8, -0.7], radius: 0.08}
    name: the post
goal: [4, 0, 0]
