format: 1
description: A gait file as the first release wrote it.
step_length: 0.1 m
hip_height: 0.518 m
duty_ratio: 0.65
step_time: 0.85 s
foot_lift: 0.025 m
