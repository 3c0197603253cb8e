description: >-
  Follow an obstacle that is in the way until the robot is back on its line to the goal, beyond it.
  If the obstacle leads all the way round first, the goal is walled off and this fails.
parameters:
  goal:
  side: {default: right, description: On which side to keep the obstacle.}
do:
  - set: {hit: $pose}
  - while:
      condition: {invert: {fallback: [is_at, back_on_line]}}
      do:
        - follow_wall: {distance: 5 cm, side: $side, hand_on: false}
        - if: {condition: loop_closed, then: {fail: "the goal is walled off: the wall has led all the way round"}}
