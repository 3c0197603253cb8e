description: The wall of right-wall, with a post 0.5 m further along and 0.5 m from it.
walls:
  - [[-2, -0.878], [6, 0.533]]
obstacles:
  - circle: {at: [0.49, 0.08], radius: 6 cm}
    name: the post
