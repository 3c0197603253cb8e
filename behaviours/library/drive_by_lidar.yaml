description: >-
  Drive to the goal by lidar, mapping what stands and giving way to what moves.
  If the lidar fails, the robot comes to rest and this fails.
parameters:
  goal: {description: "Where to go: [x, y] or [x, y, heading]."}
  tolerance: {default: 0.25 m, description: How far off to stop if the body does not fit at the goal.}
do:
  while:
    condition: {invert: is_at_lidar_goal}
    do:
      - check_progress: {patience: 60 s}
      - name: find a way
        recovery:
          retries: 4
          do: {plan_lidar_route: {tolerance: $tolerance}}
          recover: stand_by    # Whatever is in the way may move.
      - name: drive
        fallback:
          - if: {condition: nobody_is_coming, then: drive_along_lidar_route, else: give_way}
          - back_away
