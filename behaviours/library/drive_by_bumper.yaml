description: Drive to the goal with no lidar and no map, backing off and planning again after every bump.
parameters:
  goal:
do:
  - while:
      condition: {invert: is_at}
      do:
        recovery:
          retries: 3
          do: [plan_felt_route, drive_along_route]
          recover: retrace
  - park_at
