description: Walk to the goal with a long cane, which feels the floor and every height ahead, planning again after every touch.
parameters:
  goal:
do:
  - hold_cane
  - while:
      condition: {invert: is_at}
      do: step_by_cane
  - settle_by_cane
