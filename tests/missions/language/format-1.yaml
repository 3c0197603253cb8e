# A mission in format 1, which every later release must read. Do not change it.
format: 1
name: Turn and stride
description: Turn 30° and walk, in two legs.
robot: bonten-maru-ii
world:
  walls:
    - [[2, -2], [2, 2]]
parameters:
  far: {default: 0.1 m, description: The length of a leg.}
behaviours:
  stride:
    parameters: [length]
    saves: reached
    do:
      - walk: {distance: $length}
      - set: {reached: $pose}
tree:
  sequence:
    - turn: {angle: 30 deg}
    - fallback:
        - check: $time < 0.001
        - retry: {attempts: 2, do: {stride: {length: $far}}}
    - name: second leg
      stride: {length: $far, save_as: end}
    - wait: 0.001
expect:
  - $truth.collisions == 0
