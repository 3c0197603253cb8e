# yaml-language-server: $schema=mission.schema.json
# Check it:  feelway check mission.yaml
# Run it:    feelway run mission.yaml --set clearance=60cm --html run.html
# Look up:   feelway list, feelway describe walk
format: 1
name: project
description: Feel the way to a wall, and stand back from it.
plugins: [project_skills.py]
world:
  walls:
    - [[1, -2], [1, 2]]
parameters:
  clearance: 50 cm
tree:
  - recovery:
      retries: 10
      do: measure_gap # saves $gap
      recover: {walk: 15 cm}
  - log: the wall is $gap m ahead
  - if:
      condition: too_close # reads $gap and $clearance
      then: {log: backing away}
  - walk: $gap - $clearance
expect:
  - abs(1 m - $truth.pose.x - $clearance) < 2 cm
  - $truth.collisions == 0
