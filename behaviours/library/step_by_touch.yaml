description: Plan a route over the felt map, and go its next stretch by cane, by arms or else by bumper.
parameters:
  goal:
  squeeze: {default: true, description: Whether a cane may be put away to edge through a narrow gap.}
do:
  if:
    condition: [has_part: bumper, invert: {has_part: arms}]
    then:
      recovery:
        retries: 3
        do: [plan_felt_route, drive_along_route]
        recover: retrace
    else:
      if:
        condition: {has_part: cane}
        then: [hold_cane, step_by_cane: {squeeze: $squeeze}]
        else:
          - feel_ahead: {again: false}
          - plan_felt_route
          - if:
              condition: narrow_gap_ahead
              then: {force_success: pass_doorway}
              else: {fallback: [step_along_route, back_out]}
