# A robot description of format 1, as released. Every later version must read it: never edit it.
format: 1
name: stubby
description: A short humanoid with unlike arms.
control_rate: 250 Hz
mass: 21 kg
body: {depth: 24 cm, width: 40 cm, height: 1.1 m}
joints:
  pitch: {range: [-170 deg, 100 deg], speed: 120 deg/s}
  roll: {range: [-130 deg, 30 deg], speed: 120 deg/s}
  elbow: {range: [0 deg, 135 deg], speed: 2.5}
  left_pitch: {range: [-170 deg, 100 deg], speed: 2}
  left_roll: {range: [-30 deg, 130 deg], speed: 2}
  left_elbow: {range: [-135 deg, 0 deg], speed: 2}
  l1: {range: [-60 deg, 90 deg], speed: 2}
  l2: {range: [-25 deg, 90 deg], speed: 2}
  l3: {range: [-130 deg, 45 deg], speed: 2}
  l4: {range: [0 deg, 150 deg], speed: 2}
  l5: {range: [-90 deg, 60 deg], speed: 2}
  l6: {range: [-90 deg, 25 deg], speed: 2}
  r1: {range: [-90 deg, 60 deg], speed: 2}
  r2: {range: [-90 deg, 25 deg], speed: 2}
  r3: {range: [-130 deg, 45 deg], speed: 2}
  r4: {range: [0 deg, 150 deg], speed: 2}
  r5: {range: [-90 deg, 60 deg], speed: 2}
  r6: {range: [-25 deg, 90 deg], speed: 2}
legs:
  joints:
    left: [l1, l2, l3, l4, l5, l6]
    right: [r1, r2, r3, r4, r5, r6]
  thigh: 0.24 m
  shin: 0.24 m
  ankle_height: 0.1 m
  hip_spacing: 0.15 m
  foot_length: 0.17 m
  foot_width: 0.09 m
  stance_width: 0.15 m
  min_width: 0.12 m
  max_width: 0.21 m
  toe_in: 5 deg
  toe_out: 20 deg
  gait: {step_length: 0.1 m, hip_height: 0.49 m, duty_ratio: 0.6, step_time: 1.2 s, foot_lift: 0.02 m}
arms:
  left:
    joints: [left_pitch, left_roll, left_elbow]
    shoulder: [0, 0.16 m, 0.9 m]
    upper_arm: 0.2 m
    forearm: 0.22 m
    radius: 0.03 m
    lift: [[-90 deg, 32 deg, -122 deg]]
  right:
    joints: [pitch, roll, elbow]
    shoulder: [0, -0.16 m, 0.9 m]
    upper_arm: 0.22 m
    forearm: 0.24 m
    radius: 25 mm
    stiffness: 1200 N/m
    touch_force: 2.5 N
    max_force: 10 N
    touch_speed: 0.25 m/s
    lift:
      - [-25 deg, -8 deg, 42 deg]
      - [-90 deg, -32 deg, 122 deg]
camera:
  position: [2 cm, 0, 1.05 m]
  tilt: 40 deg
  field_of_view: 80 deg
  resolution: [96, 64]
  range: [0.1 m, 5 m]
  pan_range: [-45 deg, 45 deg]
  tilt_range: [0 deg, 60 deg]
  neck_speed: 90 deg/s
physics:
  leg_servo: {stiffness: 1500, damping: 30}
assumed: [body, legs.gait]
