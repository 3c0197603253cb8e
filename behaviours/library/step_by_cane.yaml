description: Plan a route over the felt map, and walk its next stretch with the cane in hand.
parameters:
  goal:
  squeeze: {default: true, description: Whether a cane may be put away to edge through a narrow gap.}
do:
  recovery:
    retries: 2
    do:
      - plan_felt_route
      - if:
          condition: [check: $squeeze, narrow_gap_ahead]
          then: [force_success: squeeze_through, hold_cane]
          else: step_along_route_by_cane
    recover: forget_close_touches
