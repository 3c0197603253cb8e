format: 1
description: The fastest gait found in which bonten-maru-ii balances, 101 mm/s.
step_length: 0.1 m
hip_height: 0.518 m
duty_ratio: 0.7
step_time: 0.99 s
foot_lift: 0.02 m
