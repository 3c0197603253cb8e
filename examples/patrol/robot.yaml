extends: turtlebot4
name: patroller
battery: {driving_time: 2 min, standing_time: 10 min, charging_time: 2 min}   # small, so that it soon runs low
parts:
  dock: {}
