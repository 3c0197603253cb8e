description: Go to a wall that choose_wall has chosen, as far as the way allows, and feel for it.
parameters:
  probe:
do:
  - force_success:
      while:
        condition: is_nearing_wall
        do: {step_by_touch: {goal: $probe.stand, squeeze: false}}    # Another wall will do, at less risk.
  - if:
      condition: [has_part: bumper, invert: {has_part: arms}]
      then: bump_wall
      else: touch_wall
