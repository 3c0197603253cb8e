name: Give way to a blow
description: >-
  Hold the arm still. When something strikes it, it goes limp and then springs back. Compare the largest force
  with that of --set reflex=false.
robot: isora
world: passing-ball
parameters:
  reflex: {default: true, description: "Soften under a blow. Without, the admittance is fixed."}
tree:
  - hold_still: {duration: 4 s, reflex: $reflex}
  - if:
      condition: {felt_impact: {within: 4 s}}
      then: {log: The arm took a blow and gave way.}
      else: {log: The reflex did not fire.}
