format: 1
description: A gait in which bonten-maru-ii keeps its balance.
step_length: 0.15 m
hip_height: 0.54 m
duty_ratio: 0.625
step_time: 1.1 s
foot_lift: 0.02 m
