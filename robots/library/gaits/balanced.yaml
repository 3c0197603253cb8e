# Written by: feelway gait --output balanced.yaml
format: 1
description: The fastest gait found in which bonten-maru-ii balances, 133 mm/s.
step_length: 0.15 m
hip_height: 0.518 m
duty_ratio: 0.6
step_time: 1.13 s
foot_lift: 0.02 m
