"""The outlines of a grid's solid cells, with staircases made straight.

A slanted face passes close to the middle of each one-cell step of its staircase, so those middles stand in
for the steps' corners when straight pieces are fitted. A long run that is no part of a staircase stays exact.
"""

import numpy as np
import shapely

from feelway.motion.geometry import Mask
from feelway.worlds.staircases import Indices, Staircases, find_staircases
from feelway.worlds.straightening import Outlines, straighten

# In cells.
_SHORTEST_FACE = 8
_LONGEST_LONE_TREAD = 40
# Where two cells share only a corner, the free corners beside it are cut off by this much: a polygon may not
# touch itself.
_PINCH = 0.05


def trace_solids(solid: Mask) -> list[shapely.Polygon]:
    """Valid polygons in (column, row), none of whose faces is more than one cell from the cells' own."""
    runs = find_staircases(solid)
    points, ring = straighten(_outlines(runs))
    rings = np.asarray(shapely.linearrings(points, indices=ring))
    shell = _shells(runs)
    order = np.lexsort((shell != np.arange(len(shell)), shell))
    return list(
        np.asarray(shapely.polygons(rings[order], indices=np.unique(shell[order], return_inverse=True)[1]))
    )


def _faces(runs: Staircases) -> Mask:
    """Which runs are real level or upright faces, rather than the treads of a shallow slope."""
    length, riser = runs.length, runs.is_riser
    inner = riser[runs.before] & riser[runs.after] & ~runs.is_cap
    # Each side's next tread, across a riser.
    sides = [(riser[step], step[step]) for step in (runs.before, runs.after)]
    # The treads of a straight slope differ by one cell, and those of a scanned one by a little more.
    longest = 1.25 * length + 1
    regular = np.any(
        [
            stepped & inner[beyond] & (length[beyond] <= longest) & (length <= longest[beyond])
            for stepped, beyond in sides
        ],
        axis=0,
    )
    lone = (length <= _LONGEST_LONE_TREAD) & np.all(
        [length[beyond] <= longest for _, beyond in sides], axis=0
    )
    tread = inner & (regular | lone)
    last_tread = np.any(
        [
            stepped & (tread | inner & (length < _SHORTEST_FACE))[beyond] & (length <= longest[beyond])
            for stepped, beyond in sides
        ],
        axis=0,
    )
    faces: Mask = (length >= _SHORTEST_FACE) & ~tread & ~last_tread
    return faces


def _outlines(runs: Staircases) -> Outlines:
    """Each run offers three points: its start, its middle, and its end if that is pinched."""
    before, after, riser, cap = runs.before, runs.after, runs.is_riser, runs.is_cap
    face = _faces(runs)
    sharp = ~riser & ~riser[before] | face | face[before]
    end = runs.start[after]
    cut = _PINCH * runs.direction
    points = np.stack((runs.start + cut * runs.pinched[:, None], (runs.start + end) / 2, end - cut), axis=1)
    rounded = cap & ~(sharp & sharp[after])
    offered = np.column_stack(
        (sharp, riser & ~(sharp & sharp[after]) | rounded, (sharp & runs.pinched)[after])
    )
    # The two sides of a wall one cell thick must not meet in a point.
    tip = rounded & (runs.length == 1) & (cap[before] | cap[after])
    needed = np.column_stack((sharp, tip, sharp[after]))
    # Which of a point's coordinates a face fixes.
    across = face[:, None] & (runs.direction == 0)
    at_start = across | across[before]
    fixed = np.stack((at_start, across, at_start[after]), axis=1)
    return Outlines(
        points=points[offered],
        ring=np.repeat(runs.ring, offered.sum(axis=1)),
        needed=needed[offered],
        fixed=fixed[offered],
        corners=runs.start[~sharp],
        corner_follows=_last_offered(runs, offered)[~sharp],
    )


def _last_offered(runs: Staircases, offered: Mask) -> Indices:
    """For each run, the index of the last point that was offered before it on its ring."""
    counts = offered.sum(axis=1)
    earlier = np.cumsum(counts) - counts
    ends = np.cumsum(np.bincount(runs.ring, counts)).astype(np.intp)
    starts = np.append(0, ends[:-1])
    return np.where(earlier == starts[runs.ring], ends[runs.ring], earlier) - 1


def _shells(runs: Staircases) -> Indices:
    """For each ring, the outer ring of the solid that it bounds."""
    (x, y), (next_x, next_y) = runs.start.T, runs.start[runs.after].T
    area = np.bincount(runs.ring, x * next_y - y * next_x)
    shell = np.arange(len(area))
    holes = np.flatnonzero(area < 0)
    if len(holes):
        # A ring starts at its lowest, leftmost corner, so the cell to the left of a hole's is solid.
        inside = shapely.points(runs.start[np.searchsorted(runs.ring, holes)] + (-0.5, 0.5))
        outer = np.flatnonzero(area > 0)
        outer = outer[np.argsort(-area[outer], kind="stable")]
        areas = shapely.polygons(np.asarray(shapely.linearrings(runs.start, indices=runs.ring))[outer])
        holder, held = shapely.STRtree(np.asarray(inside)).query(areas, predicate="contains")
        smallest = np.zeros(len(holes), np.intp)
        np.maximum.at(smallest, held, holder)
        shell[holes] = outer[smallest]
    return shell
