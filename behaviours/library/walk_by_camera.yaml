description: >-
  Walk to the goal by camera, on a route round what stands, dodging what moves.
  If the camera fails, the robot comes to rest and this fails.
parameters:
  goal: {description: "Where to go: [x, y] or [x, y, heading]."}
  tolerance: {default: 0.25 m, description: How far off to stop if the body does not fit at the goal.}
do:
  - name: find a way
    retry:
      attempts: 3
      do: [look_around, plan_route: {tolerance: $tolerance}]
  - name: walk
    while:
      condition: {invert: {arrived: $route.end}}
      do:
        - check_progress
        - fallback:
            - route_is_open
            - plan_route: {tolerance: $tolerance}
            - name: see whether the way clears
              retry:
                attempts: 3
                do: [look_around, plan_route: {tolerance: $tolerance}]
        - plan_arcs: {route: $route}
        - reactive_step: {standing: false}
