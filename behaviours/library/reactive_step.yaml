description: One step along a path of arcs, pushed aside by the obstacles that the camera has seen.
parameters:
  path: {description: From `plan_arcs`.}
  standing: {default: true, description: Whether standing obstacles push too.}
do:
  - repel: {standing: $standing}
  - limit_stride: {push: $push}
  - fallback: [stride_is_safe, evade]
  - take_stride
