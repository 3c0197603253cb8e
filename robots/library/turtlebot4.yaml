# Sizes, mass, speeds, the lidar's greatest range and the battery's times: Clearpath Robotics' TurtleBot 4 user manual.
# The bumper's arc and zones: iRobot's simulator of the Create 3, which is its base. The rest are under `assumed`.
format: 1
name: turtlebot4
description: A round differential base, 34 cm across, with a bumper, cliff sensors, a lidar and a battery.
control_rate: 60
mass: 3.945 kg
body: {radius: 0.171 m, height: 0.351 m}
base:
  drive: differential
  speed: 0.31 m/s # in its safe mode
  turn_speed: 1.9 rad/s
  acceleration: 0.9 m/s^2
  turn_acceleration: 7.7 rad/s^2
bumper: {arc: 180 deg, zones: 5, safe_speed: 0.35 m/s}
cliff_sensors:
  positions: [[0.06, -0.145], [0.16, -0.045], [0.16, 0.045], [0.06, 0.145]]
lidar: {beams: 360, range: [0.15 m, 12 m], rate: 10 Hz, position: [-0.04 m, 0, 0.19 m]}
battery: {driving_time: 2.5 h, standing_time: 4 h, charging_time: 2.5 h}
# Topics and frames: iRobot's manual of the Create 3 and its irobot_create_msgs; Clearpath's turtlebot4_description.
ros2:
  bumper:
    topic: hazard_detection
    type: irobot_create_msgs/msg/HazardDetectionVector
    each: detections
    when: {type: 1} # BUMP
    field: header.frame_id
    names: [bump_right, bump_front_right, bump_front_center, bump_front_left, bump_left]
  cliff_sensors:
    topic: hazard_detection
    type: irobot_create_msgs/msg/HazardDetectionVector
    each: detections
    when: {type: 2} # CLIFF
    field: header.frame_id
    names: [cliff_side_right, cliff_front_right, cliff_front_left, cliff_side_left]
  frames: {lidar: rplidar_link}
  lidar_heading: 90 deg
assumed:
  - control_rate
  - base.acceleration
  - base.turn_acceleration
  - bumper.safe_speed
  - cliff_sensors
  - lidar.beams
  - lidar.range # its least
  - lidar.rate
  - lidar.position
