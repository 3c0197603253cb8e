# From `ros2 topic list -t` and the maker's data sheet. Only names that are not the usual ones are given.
name: rover
control_rate: 30 Hz
body: {radius: 16 cm, height: 25 cm}
base: {drive: differential, speed: 0.3 m/s, turn_speed: 1.2 rad/s, acceleration: 0.6 m/s^2}
lidar: {beams: 360, range: [0.15 m, 8 m], rate: 10 Hz, position: [5 cm, 0, 22 cm]}
bumper: {zones: 1}
battery: {}
ros2:
  cmd_vel: diff_drive_controller/cmd_vel
  odom: diff_drive_controller/odom
  stamped: true
  bumper: {topic: bumper/pressed, type: std_msgs/msg/Bool}
  discovery_timeout: 20 s # it is slow to be found over Wi-Fi
