"""Straight pieces fitted to rings of points, all rings at once. Lengths are in cells.

Douglas–Peucker finds where the pieces end. Its chords run between two noisy points, so each end then moves to
where the least-squares lines of its two pieces meet. Whatever strays or crosses is redone more cautiously.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from feelway.motion.distances import Planar, as_complex, as_pairs, from_segment
from feelway.motion.geometry import Array, Mask
from feelway.worlds.staircases import Indices, ring_neighbours

_FURTHEST_MOVE = 1.0
# The points of a straight staircase lie in a band up to √½ wide.
_BAND = 0.75
# No corner is further than half a cell from the points, so chords this close to them never stray.
_SAFE_BAND = 0.5
# A line through fewer points than this says no more than its chord.
_FEWEST_TO_FIT = 3
_ROUNDS_BEFORE_HALVING = 20
_TILE = 16


@dataclass(frozen=True)
class Outlines:
    """Points in order round each ring, and the corners of cells that they stand in for."""

    points: Array
    ring: Indices
    #: The points that end a piece in any case.
    needed: Mask
    #: Which of each point's two coordinates may not change.
    fixed: Mask
    corners: Array
    #: The index of the point that comes before each corner.
    corner_follows: Indices


def straighten(outlines: Outlines) -> tuple[Array, Indices]:
    """The vertices of the straightened rings, and the ring of each."""
    # With its first point repeated at its end, a ring is an ordinary polyline.
    first = np.flatnonzero(np.diff(outlines.ring, prepend=-1))
    source = np.insert(np.arange(len(outlines.ring)), np.append(first[1:], len(outlines.ring)), first)
    points, ring = as_complex(outlines.points)[source], outlines.ring[source]
    follows = outlines.corner_follows + outlines.ring[outlines.corner_follows]
    closing = np.diff(ring, append=-1) != 0
    needed = outlines.needed[source] | closing | np.roll(closing, 1)
    kept = _merge(points, _split(points, needed, np.flatnonzero(needed & ~closing), _BAND), needed)
    fixed = outlines.fixed[source]
    cautious = np.zeros(len(points), bool)
    # The ends of each piece that was sound in the last round, by its start. Two such need no second look.
    sound: Planar | None = None
    while True:
        starts = np.flatnonzero(kept & ~closing)
        ends = _ends(kept, starts)
        before, after = ring_neighbours(ring[starts])
        vertices = _meet(points, starts, ends, before, fixed[starts])
        piece = np.searchsorted(starts, follows, side="right") - 1
        spans = vertices[after] - vertices
        moves = np.abs(from_segment(as_complex(outlines.corners), vertices[piece], spans[piece])[0])
        changed = (ends - starts > 1) | (vertices != points[starts]) | (vertices != points[starts])[after]
        pieces = np.column_stack((vertices, vertices[after]))
        suspect = changed if sound is None else (sound[starts] != pieces).any(axis=1)
        wrong = _crossing(vertices, after, suspect) | (np.bincount(ring[starts]) < 3)[ring[starts]]
        wrong[piece[moves > _FURTHEST_MOVE]] = True
        if not (wrong := wrong & changed).any():
            return as_pairs(vertices), ring[starts]
        sound = np.full((len(points), 2), np.nan, complex)
        sound[starts[~wrong]] = pieces[~wrong]
        again = wrong & cautious[starts]
        kept[_inside(starts[again], ends[again])[0]] = True
        kept = _split(points, kept, starts[wrong & ~again], _SAFE_BAND)
        redone = np.concatenate((starts[wrong], _inside(starts[wrong], ends[wrong])[0]))
        cautious[redone] = fixed[redone] = fixed[starts[after[wrong]]] = True


def _ends(kept: Mask, starts: Indices) -> Indices:
    places = np.flatnonzero(kept)
    return places[np.searchsorted(places, starts) + 1]


def _inside(starts: Indices, ends: Indices) -> tuple[Indices, Indices]:
    """The points strictly inside these pieces, and the piece of each."""
    counts = ends - starts - 1
    piece = np.repeat(np.arange(len(starts)), counts)
    return np.arange(len(piece)) + (starts + 1 - np.cumsum(counts) + counts)[piece], piece


def _furthest(points: Planar, starts: Indices, ends: Indices) -> tuple[Indices, Array]:
    """The point of each piece that is furthest from its chord, and how far. Each piece has some inside."""
    inside, piece = _inside(starts, ends)
    gaps = np.abs(
        from_segment(points[inside], points[starts][piece], (points[ends] - points[starts])[piece])[0]
    )
    widest = np.maximum.reduceat(gaps, np.flatnonzero(np.diff(piece, prepend=-1)))
    furthest = np.empty(len(starts), np.intp)
    found = np.flatnonzero(gaps == widest[piece])
    furthest[piece[found]] = inside[found]
    return furthest, widest


def _split(points: Planar, kept: Mask, starts: Indices, band: float) -> Mask:
    """Douglas–Peucker on the pieces that begin at `starts`."""
    ends, kept, rounds = _ends(kept, starts), kept.copy(), 0
    while (long := ends - starts > 1).any():
        starts, ends, rounds = starts[long], ends[long], rounds + 1
        middles, gaps = _furthest(points, starts, ends)
        if rounds > _ROUNDS_BEFORE_HALVING:
            # A long zigzag loses one tooth a round, which would take quadratic time.
            middles = np.where(ends - starts > 64, (starts + ends) // 2, middles)
        starts, middles, ends = starts[gaps > band], middles[gaps > band], ends[gaps > band]
        kept[middles] = True
        starts, ends = np.concatenate((starts, middles)), np.concatenate((middles, ends))
    return kept


def _merge(points: Planar, kept: Mask, needed: Mask) -> Mask:
    """Undo splits in the middle of a face, which happen when it lies parallel to a chord."""
    for turn in range(4):
        places = np.flatnonzero(kept)
        tried = np.flatnonzero(~needed[places])
        tried = tried[tried % 2 == turn % 2]
        if len(tried):
            _, gaps = _furthest(points, places[tried - 1], places[tried + 1])
            kept[places[tried[gaps <= _BAND]]] = False
    return kept


def _meet(points: Planar, starts: Indices, ends: Indices, before: Indices, fixed: Mask) -> Planar:
    """Move each piece's start as close as may be to its own line and to that of the piece before."""
    inside, piece = _inside(starts, ends)
    counts = ends - starts - 1
    offsets = points[inside] - points[starts][piece]
    mean = _sums(offsets, piece, len(starts)) / np.maximum(counts, 1)
    # Squaring a complex offset doubles its angle, so the sum's angle is twice that of the principal axis.
    normal = 1j * np.exp(0.5j * np.angle(_sums((offsets - mean[piece]) ** 2, piece, len(starts))))
    weight = np.where(counts >= _FEWEST_TO_FIT, counts, 0.0)
    here = points[starts]
    # A slight pull to where the vertex was settles it between lines that are parallel.
    stiffness, pull = np.tile(0.1 * np.eye(2), (len(starts), 1, 1)), np.zeros((len(starts), 2))
    for line in (np.arange(len(starts)), before):
        across = as_pairs(normal[line]) * ~fixed
        gap = ((here[line] + mean[line] - here) * normal[line].conjugate()).real
        stiffness += weight[line, None, None] * across[:, :, None] * across[:, None, :]
        pull += (weight[line] * gap)[:, None] * across
    moving = np.flatnonzero(pull.any(axis=1))
    shift = as_complex(np.linalg.solve(stiffness[moving], pull[moving, :, None])[..., 0])
    here[moving] += shift * 0.99 * _FURTHEST_MOVE / np.maximum(np.abs(shift), 0.99 * _FURTHEST_MOVE)
    return here


def _sums(values: Planar, group: Indices, groups: int) -> Planar:
    sums: Planar = np.bincount(group, values.real, groups) + 1j * np.bincount(group, values.imag, groups)
    return sums


def _crossing(vertices: Planar, after: Indices, suspect: Mask) -> Mask:
    """Which pieces meet, or all but meet, one that is not their neighbour, where either is suspect."""
    spans = vertices[after] - vertices
    pieces = as_pairs(np.column_stack((vertices, vertices[after])))
    near = np.flatnonzero(_near(pieces, suspect))
    lines = np.asarray(shapely.linestrings(pieces[near]))
    asking, found = shapely.STRtree(lines).query(lines[suspect[near]])
    one, other = near[suspect[near]][asking], near[found]
    apart = (one != other) & (after[one] != other) & (after[other] != one)
    one, other = one[apart], other[apart]
    meets = np.ones(len(one), bool)
    for line, crosser in ((one, other), (other, one)):
        first, second = (
            ((vertices[end] - vertices[line]) * spans[line].conjugate()).imag / np.abs(spans[line])
            for end in (crosser, after[crosser])
        )
        meets &= (np.minimum(first, second) < 0.01) & (np.maximum(first, second) > -0.01)
    crossing = np.zeros(len(vertices), bool)
    crossing[one[meets]] = crossing[other[meets]] = True
    return crossing


def _near(pieces: Array, suspect: Mask) -> Mask:
    """Which pieces (N, 2, 2) have a bounding box that shares a tile with a suspect's."""
    tiles = ((pieces - pieces.min(initial=0)) / _TILE).astype(np.intp)
    left, bottom = np.minimum(tiles[:, 0], tiles[:, 1]).T
    right, top = np.maximum(tiles[:, 0], tiles[:, 1]).T + 1
    corners = ((left, bottom, 1), (right, bottom, -1), (left, top, -1), (right, top, 1))
    # Running sums turn marks at the boxes' corners into filled boxes, and those into a summed-area table.
    marks = np.zeros((right.max(initial=0) + 1, top.max(initial=0) + 1), np.intp)
    for x, y, sign in corners:
        np.add.at(marks, (x[suspect], y[suspect]), sign)
    table = np.pad(marks.cumsum(0).cumsum(1) > 0, (1, 0)).cumsum(0).cumsum(1)
    return np.asarray(sum(sign * table[x, y] for x, y, sign in corners) > 0)
