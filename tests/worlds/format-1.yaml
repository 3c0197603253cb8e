# Every key of format 1. Later releases must go on reading this file: do not change it.
format: 1
name: Café
description: One of everything.
plane: horizontal
walls:
  - [[-1, -0.6], [4, -0.6], [4, 2]]
  - {points: [[-1, 2], [4, 2]], thickness: 10 cm, height: 1.5, material: wood, name: no}
obstacles:
  - circle: {at: [1, 0.4], radius: 1e-1}
    height: 1.2
    material: sponge
  - box: {at: [2, 1], size: [0.4, 0.6], heading: 30°}
    material: {stiffness: 700}
    chance: 1
  - polygon: [[3, 1], [3.4, 1], [3.2, 1.5]]
    holes: [[[3.1, 1.1], [3.3, 1.1], [3.2, 1.3]]]
    velocity: [0, -0.1]
extent: [[-9, -9], [9, -9], [9, 9], [-9, 9]]
start: [0, 0, 90 deg]
goal: [3, 0]
pushes:
  - {at: 1 s, duration: 2 s, force: [0, 5 N], link: forearm, along: 0.2, rise: 500ms, side: left}
faults:
  - dropout: {sensor: camera, at: 5 s, duration: 1 min}
  - drift: {sensor: odometry, rate: 1 mm/s}
  - false_touch: {chance: 1 %}
  - slip: {chance: 0.02, distance: 3 cm, angle: 2 deg}
  - skill_failure: {skill: Search-Wall, chance: 0.1}
