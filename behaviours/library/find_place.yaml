description: Feel one wall of the floor plan after another, until the robot is sure of its place or no wall would tell it more.
do:
  while:
    condition: [invert: is_localised, choose_wall]
    do: probe_wall
