description: For a humanoid, a post stands between its lifted right hand and the goal.
obstacles:
  - circle: {at: [0.32, -0.22], radius: 7 cm}
    name: the post
goal: [0.32, -0.42]
