# Yussof, Yamano, Nasu and Ohka (2011). The foot lift is assumed.
format: 1
description: The gait of Bonten-Maru II before the published search, 30 mm/s.
step_length: 0.075 m
hip_height: 0.568 m
duty_ratio: 0.8
step_time: 2.5 s
foot_lift: 0.02 m
