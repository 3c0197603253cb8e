description: Three rooms in a row, in which the light fails after 20 s.
walls:
  - points: [[-1.5, -2], [6.5, -2], [6.5, 2], [-1.5, 2], [-1.5, -2]]
    thickness: 10 cm
obstacles:
  - box: {at: [1.5, -0.8], size: [0.1, 2.4]}
  - box: {at: [1.5, 1.65], size: [0.1, 0.7]}
  - box: {at: [4, 0.75], size: [0.1, 2.5]}
  - box: {at: [4, -1.65], size: [0.1, 0.7]}
  - circle: {at: [5, -0.3], radius: 10 cm}
goal: [5.7, 1]
faults:
  - dropout: {sensor: camera, at: 20 s}
