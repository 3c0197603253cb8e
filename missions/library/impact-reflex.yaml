name: Give way to a blow
description: Hold the arm still. When something strikes it, go limp, and then spring back.
robot: isora
world: passing-ball
parameters:
  reflex: {default: true, description: "Soften under a blow. Without, the admittance is fixed."}
tree:
  reactive_fallback:
    - name: take the blow
      sequence:
        - felt_impact
        - hold_still: {duration: 6 s}
    - hold_still: {duration: 7 s, reflex: $reflex}
