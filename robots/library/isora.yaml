# Published figures: Tsetserukou, Kawakami and Tachi (2009). The rest are listed under `assumed`.
format: 1
name: isora
description: A human-sized arm on a fixed base, with a torque sensor in each of its four joints.
control_rate: 1700

# At zero the arm hangs down. Pitch and elbow swing it forwards, and roll swings it to the left.
joints:
  shoulder_pitch: {range: [-120 deg, 180 deg], speed: 120 deg/s}
  shoulder_roll: {range: [-90 deg, 90 deg], speed: 120 deg/s}
  shoulder_yaw: {range: [-90 deg, 90 deg], speed: 120 deg/s}
  elbow: {range: [0 deg, 150 deg], speed: 120 deg/s}

haptic_arm:
  joints: [shoulder_pitch, shoulder_roll, shoulder_yaw, elbow]
  upper_arm: {length: 0.308 m, radius: 0.04 m, mass: 1.5 kg, centre: 0.154 m}
  forearm: {length: 0.241 m, radius: 0.03 m, mass: 1.0 kg, centre: 0.12 m}
  home: [0 deg, 30 deg]
  torque_range: [12.5 N m, 10.5 N m, 4.5 N m, 4.5 N m]
  encoder_step: 0.047937 mrad # 17 bits
  servo_stiffness: [400, 400, 100, 100]
  servo_damping: [10, 10, 1.5, 1.5]
  stiffness: 3468.6 N/m
  admittance:
    stiffness: 10 N m/rad
    least_stiffness: 0.5 N m/rad
    inertia: 0.1 kg m^2
    follow_above: 0.6 N m
    impact_above: 2.6 N m/s
  touch_torque: 0.05 N m
  touch_speed: 3.5 cm/s
  max_force: 30 N

assumed:
  - joints
  - haptic_arm.upper_arm.mass
  - haptic_arm.upper_arm.centre
  - haptic_arm.forearm.mass
  - haptic_arm.forearm.centre
  - haptic_arm.home
  - haptic_arm.encoder_step
  - haptic_arm.servo_stiffness
  - haptic_arm.servo_damping
  - haptic_arm.admittance.least_stiffness
  - haptic_arm.touch_torque
  - haptic_arm.touch_speed
  - haptic_arm.max_force
