format: 1
description: A gait in which bonten-maru-ii keeps its balance.
step_length: 0.15 m
hip_height: 0.518 m
duty_ratio: 0.6
step_time: 1.09 s
foot_lift: 0.02 m
