name: Bug2
description: >-
  Go to --goal by Lumelsky and Stepanov's Bug2: straight on until something is in the way, and then round it
  until back on that line. It is the baseline for touch-navigate.
world: random-rooms
tree:
  sequence:
    # A lap also closes if the robot strays onto another obstacle, so the first one proves nothing.
    - retry:
        attempts: 2
        do:
          while:
            condition: {invert: is_at}
            do:
              fallback: [head_for, walk_round]
    - settle_at
    - lower_arms
