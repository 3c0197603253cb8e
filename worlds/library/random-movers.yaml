description: >-
  Six metres of open floor, with up to two posts and one to three things that move at up to the robot's speed.
  Each would meet a robot that walked straight to the goal.
generate: random-movers
