name: Patrol, and charge when the battery is low
robot: robot.yaml
world: office.yaml
plugins: [dock.py]
parameters:
  laps: 2
  posts: [[5, 1], [5, 3], [1, 3]]
behaviours:
  recharge:
    - drive_by_lidar: $start
    - name: charge
      timeout:
        after: 10 min
        do: {while: {condition: {invert: {battery_above: 95 %}}, do: {wait: 5 s}}}
tree:
  repeat:
    times: $laps
    do:
      for_each:
        in: $posts
        as: post
        do:
          recovery:                   # after charging, it goes on to the same post
            retries: 2
            do: {reactive_sequence: [battery_above: 40 %, drive_by_lidar: $post]}
            recover: recharge
expect:
  - $truth.collisions == 0
