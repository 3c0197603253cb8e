# feelway run mission.yaml                     on the simulator
# feelway serve --robot robot.yaml --world office.yaml, and beside it the next line: a rehearsal over ROS 2
# feelway run mission.yaml --backend ros2      on the robot
name: Go to the desk and back
robot: robot.yaml
world: office.yaml
tree:
  - battery_above: 20 %
  - drive_by_lidar: {goal: [1.6 m, 0.2 m]}
  - drive_by_lidar: {goal: $start}
expect:
  - distance($pose, $start) < 20 cm
