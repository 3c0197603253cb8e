# Yussof, Yamano, Nasu and Ohka (2011). The foot lift is assumed.
format: 1
description: The best published gait that Bonten-Maru II walked, 44 mm/s.
step_length: 0.2 m
hip_height: 0.518 m
duty_ratio: 0.7
step_time: 4.5 s
foot_lift: 0.02 m
