name: Map the room
description: Go round a room once with a hand on the wall, and save what was felt as a ROS map.
world: small-room
parameters:
  file: {default: felt-map.yaml, description: Where to save the map.}
tree:
  sequence:
    - set: {far: "[$pose.x + 50 m * cos($pose.heading), $pose.y + 50 m * sin($pose.heading)]"}
    - name: find the room's own wall
      recovery:
        retries: 10
        do:
          - invert: {head_for: $far}
          - follow_wall: 10 cm
          - while: {condition: {invert: loop_closed}, do: {follow_wall: 10 cm}}
          - loop_closed
          - name: that was the room, and no obstacle in it
            check: $loop.inside
        recover: {walk_round: {goal: $far}}
    - save_map: {to: $file}
    - lower_arms
