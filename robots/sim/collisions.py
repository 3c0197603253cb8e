"""The first moment at which the body or a foot hits something."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from feelway.motion.distances import Planar, as_complex, box_clearance, crosses_box, from_segment
from feelway.motion.geometry import Array
from feelway.robots.sim.stage import Samples, Stage, thinned

COARSE_STRIDE = 20


class Collision(NamedTuple):
    sample: int
    box: int
    point: complex
    shape: int


def first_collision(
    stage: Stage,
    last: int,
    poses: Callable[[Samples], Array],
    half_sizes: Array,
    centre: complex,
    reach: float,
) -> Collision | None:
    """The first collision from now to the sample `last`.

    Args:
        poses: The boxes' poses (N, boxes, 3) at some samples.
        half_sizes: Half of each box's length and width (boxes, 2).
        centre, reach: A circle that holds every box all the while.
    """
    edges = stage.edges_near(centre, reach, last)
    if not edges.start.size:
        return None
    half_length, half_width = half_sizes[:, :1], half_sizes[:, 1:]

    def edges_seen_from(boxes: Array, samples: Samples) -> tuple[Planar, Planar]:
        shift = (samples / stage.rate)[:, None, None] * edges.velocity - as_complex(boxes[..., :2])[..., None]
        start, unturn = edges.start + shift, np.exp(-1j * boxes[..., 2:])
        return start * unturn, (start + edges.span) * unturn

    coarse = thinned(stage.now, last, COARSE_STRIDE)
    boxes = poses(coarse)
    moves = np.abs(boxes[1:] - boxes[:-1])
    travel = (moves[..., 0] + moves[..., 1] + moves[..., 2] * reach).max(initial=0.0)
    slack = edges.radius + travel + stage.mover_speed * COARSE_STRIDE / stage.rate
    close = crosses_box(*edges_seen_from(boxes, coarse), half_length + slack, half_width + slack)
    suspects = coarse[close.any(axis=(1, 2))]
    if not suspects.size:
        return None
    edges = edges.only(np.asarray(close.any(axis=(0, 1))))
    samples = np.arange(suspects[0], min(last, suspects[-1] + COARSE_STRIDE) + 1)
    boxes = poses(samples)
    hits = np.argwhere(
        box_clearance(*edges_seen_from(boxes, samples), half_length, half_width) < edges.radius - 1e-9
    )
    if not hits.size:
        return None
    row, box, edge = hits[0]
    start = edges.start[edge] + edges.velocity[edge] * samples[row] / stage.rate
    point = _meeting_point(boxes[row, box], half_sizes[box], start, edges.span[edge])
    return Collision(int(samples[row]), int(box), point, int(edges.shape[edge]))


def _meeting_point(pose: Array, half_size: Array, start: Planar, span: Planar) -> complex:
    corners = as_complex(half_size * ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1)))
    rim = complex(*pose[:2]) + np.exp(1j * pose[2]) * np.linspace(corners[:-1], corners[1:], 50).ravel()
    return complex(rim[np.argmin(np.abs(from_segment(rim, start, span)[0]))])
