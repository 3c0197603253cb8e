name: Feel what is in the way
description: >-
  Reach for --goal. Press on whatever is in the way: slide past it if it is soft, and withdraw if it is hard.
  The worlds soft-block and hard-block show the two branches.
robot: isora
world: soft-block
parameters:
  hard_above: {default: 3000 N/m, description: The stiffness above which a thing is hard.}
tree:
  fallback:
    - reach: $goal
    - sequence:
        - feels_contact
        - estimate_stiffness: {hard_above: $hard_above}
        - if:
            condition: {check: $material.verdict == "safe"}
            then: {tactile_contour_follow: $goal, name: slide past}
            else: {reach: $start, name: withdraw}
