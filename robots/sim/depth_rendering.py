"""Depth images of a world of upright prisms, on or above a level floor that may have drops in it."""

import cmath
import dataclasses
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from feelway.formats.limits import MAX_CORNER
from feelway.motion.distances import Planar, as_complex
from feelway.motion.geometry import Array
from feelway.motion.ray_fans import Fan
from feelway.motion.vision.frames import Image, Intrinsics, Viewpoint, pixel_rays
from feelway.worlds.edges import EdgeIndex, Edges
from feelway.worlds.shapes import DROP_DEPTH, Shape
from feelway.worlds.world import World

#: Round shapes become polygons that are this close to them, in m.
CHORD_ERROR = 0.001
#: Level rays for each pixel of the image's width. A pixel then looks at most an eighth of itself askew.
RAYS_A_PIXEL = 4
#: Moves a camera that is exactly under an edge to one side of it, in m.
_NUDGE = (1.3e-7, 0.7e-7)
#: The edges in sight are looked up once for each square of this size (m) and period of this length (s).
_SQUARE, _PERIOD = 2.0, 30.0
#: Sets one ray's elevations apart from the next one's, being more than π.
_RAY_APART = 4.0


class Crossings(NamedTuple):
    """Where level rays enter or leave shapes. The entries come first."""

    ray: NDArray[np.intp]
    distance: Array
    shape: NDArray[np.intp]
    enters: NDArray[np.bool_]


class Spans(NamedTuple):
    """Stretches of level rays that lie inside a shape."""

    ray: NDArray[np.intp]
    enter: Array
    leave: Array
    shape: NDArray[np.intp]


class View:
    """A camera's pixels, each on one of a fan of level rays, and what they show of the bare ground.

    Args:
        above_ground: The camera's height.
    """

    def __init__(self, intrinsics: Intrinsics, tilt: float, roll: float, above_ground: float) -> None:
        vectors, run, bearing = pixel_rays(intrinsics, tilt, roll)
        run = np.maximum(run.ravel(), 1e-9)
        slope = vectors[2].ravel() / run
        slope[slope == 0] = -1e-9
        self.longest_run, self.looks_down = float(run.max()), bool(slope.max() < 0)
        to_ground = np.where(slope < 0, -above_ground / slope, np.inf)
        self.ground: Image = (to_ground / run).astype(np.float32).reshape(intrinsics.height, intrinsics.width)

        count = math.ceil(math.tau * intrinsics.fx * RAYS_A_PIXEL)
        ray = np.rint(bearing.ravel() * (count / math.tau)).astype(np.intp)
        ray = (ray + count // 2) % count - count // 2
        self.fan = Fan(np.arange(ray.min(), ray.max() + 1) * (math.tau / count))
        right, left = self.fan.angles[[0, -1]]
        # Turned by either of these, what is beyond that side of the fan is below the real axis.
        self._sides = np.exp(-1j * np.array((right, left - math.pi)))[:, None, None] * (
            left - right < math.pi
        )

        # In order of ray and then of elevation, the pixels that see one span are side by side.
        keys = (ray - ray.min()) * _RAY_APART + np.arctan(slope, dtype=float)
        self._pixels = keys.argsort()
        self._keys, self._slope, self._run = keys[self._pixels], slope[self._pixels], run[self._pixels]

    def may_see(self, ends: Planar) -> NDArray[np.intp]:
        """Which of the segments with these ends (2, N) are not wholly to one side of the fan."""
        reaches = (ends * self._sides).imag >= 0
        inside = reaches[:, 0] | reaches[:, 1]
        return np.flatnonzero(inside[0] & inside[1])

    def paint(self, depth: Image, spans: Spans, levels: Array) -> None:
        """Bring each pixel forward to the spans that it sees.

        Args:
            levels: The heights (2, N) of their bottoms and tops above the camera.
        """
        at_entry, at_exit = np.arctan2(levels, spans.enter), np.arctan2(levels, spans.leave)
        ray = spans.ray * _RAY_APART
        first = self._keys.searchsorted(ray + np.minimum(at_entry[0], at_exit[0]))
        counts = self._keys.searchsorted(ray + np.maximum(at_entry[1], at_exit[1])) - first
        seeing = (first - counts.cumsum() + counts).repeat(counts)
        seeing += np.arange(len(seeing))
        # A pixel meets the face, or else comes down on the top or up to the underside.
        to_bottom, to_top = levels.astype(np.float32).repeat(counts, axis=1) / self._slope.take(seeing)
        distance = np.maximum(spans.enter.astype(np.float32).repeat(counts), np.minimum(to_bottom, to_top))
        np.minimum.at(depth.reshape(-1), self._pixels.take(seeing), distance / self._run.take(seeing))


_view = lru_cache(maxsize=4)(View)


class Renderer:
    """Casts one fan of level rays through the floor plan; each pixel then finds its height along one."""

    def __init__(self, world: World) -> None:
        self._shapes = shapes = [_as_polygon(shape) for shape in (*world.shapes, *_floor_round_drops(world))]
        self._index = EdgeIndex(shapes)
        self._levels = np.array(([shape.bottom for shape in shapes], [shape.height for shape in shapes]))
        self._ground = -DROP_DEPTH if world.drops else 0.0
        self._has_undersides = any(shape.bottom for shape in shapes)
        self._moving = [index for index, shape in enumerate(shapes) if shape.moves]
        self._tree = shapely.STRtree([shape.core for shape in shapes])
        self._nearby: tuple[object, Edges, Planar] | None = None

    def depth(self, intrinsics: Intrinsics, viewpoint: Viewpoint, time: float, reach: float) -> Image:
        """Each pixel's depth. It is infinite where nothing is, and may be where the depth exceeds `reach`."""
        view = _view(intrinsics, viewpoint.tilt, viewpoint.roll, viewpoint.z - self._ground)
        depth: Image = view.ground.copy()
        if spans := self._spans(view, viewpoint, time, reach * view.longest_run):
            if len(spans.ray) > len(view.fan.angles):
                spans = self._unhidden(spans, view, viewpoint.z)
            view.paint(depth, spans, self._levels.take(spans.shape, axis=1) - viewpoint.z)
        return depth

    def _spans(self, view: View, viewpoint: Viewpoint, time: float, reach: float) -> Spans | None:
        x, y, eye = viewpoint[:3]
        if self._has_undersides:
            x, y = x + _NUDGE[0], y + _NUDGE[1]
        edges, ends = self._edges_near(x, y, reach, time)
        ends = (ends - complex(x, y)) * cmath.exp(-1j * viewpoint.heading)
        seen, around = view.may_see(ends), self._over_or_under(x, y, time) if self._has_undersides else []
        if not len(seen) and not around:
            return None
        a, b = ends.take(seen, axis=1)
        turning = (a.conjugate() * b).imag
        # Outlines run counter-clockwise, so a face that is turned to the camera runs clockwise round it.
        # Nobody sees the top or the underside of what is level with the camera, so its end does not matter.
        off_level = (edges.height[seen] < eye) | (edges.bottom[seen] > eye)
        fronts, backs = turning < 0, (turning > 0) & off_level
        ray, crossed, distance = view.fan.segments(
            np.concatenate((b[fronts], a[backs])), np.concatenate((a[fronts], b[backs]))
        )
        shape = edges.shape[np.concatenate((seen[fronts], seen[backs]))][crossed]
        crossings = Crossings(ray, distance, shape, crossed < np.count_nonzero(fronts))
        for index in around:
            entries = np.broadcast_arrays(np.arange(len(view.fan.angles)), 0.0, index, True)
            crossings = Crossings._make(map(np.append, entries, crossings))
        return _pair(crossings, len(view.fan.angles))

    def _unhidden(self, spans: Spans, view: View, eye: float) -> Spans:
        """All but those behind a wall that the camera cannot see over, which would be painted in vain."""
        bottom, top = self._levels.take(spans.shape, axis=1)
        hides = (bottom == 0) & (top >= (eye if view.looks_down else max(eye, top.max())))
        hidden_from = np.full(len(view.fan.angles), np.inf)
        np.minimum.at(hidden_from, spans.ray[hides], spans.enter[hides])
        # From within a drop, the floor is seen under a wall that crosses it.
        (shown,) = ((spans.enter <= hidden_from[spans.ray]) | (bottom < 0)).nonzero()
        return Spans._make(column[shown] for column in spans)

    def _edges_near(self, x: float, y: float, reach: float, time: float) -> tuple[Edges, Planar]:
        """At least the edges within this reach, and their ends (2, N) at this time."""
        key = column, row, period, _ = x // _SQUARE, y // _SQUARE, time // _PERIOD, reach
        if self._nearby is None or self._nearby[0] != key:
            left, bottom = column * _SQUARE, row * _SQUARE
            box = left - reach, bottom - reach, left + _SQUARE + reach, bottom + _SQUARE + reach
            edges = self._index.within(box, period * _PERIOD, (period + 1) * _PERIOD)
            self._nearby = key, edges, as_complex((edges.a, edges.b))
        _, edges, ends = self._nearby
        return edges, ends + time * as_complex(edges.velocity) if self._moving else ends

    def _over_or_under(self, x: float, y: float, time: float) -> list[int]:
        """The shapes whose outlines hold this place. Every ray starts inside those."""
        near = {*self._tree.query(shapely.Point(x, y)).tolist(), *self._moving}
        return [
            index for index in sorted(near) if shapely.contains_xy(self._shapes[index].core_at(time), x, y)
        ]


def _pair(crossings: Crossings, rays: int) -> Spans:
    """Join each entry into a shape to the same ray's next crossing of that shape, if there is one."""
    ray, distance, shape, enters = crossings
    passage = shape * rays + ray
    # Complex numbers sort by their real parts first. Where a ray grazes a corner, the entry stays first.
    order = (passage + 1j * distance).argsort(kind="stable")
    passage, distance, leave = passage[order], distance[order], np.full(len(ray), np.inf)
    np.copyto(leave[:-1], distance[1:], where=passage[1:] == passage[:-1])
    enters = enters[order]
    entries = order[enters]
    return Spans(ray[entries], distance[enters], leave[enters], shape[entries])


def _floor_round_drops(world: World) -> list[Shape]:
    """A floor that has drops is a slab with holes in it."""
    if not world.drops:
        return []
    slabs = shapely.get_parts(shapely.box(*(2 * MAX_CORNER * np.array((-1, -1, 1, 1)))) - world.drop_area)
    return [Shape(slab, height=0.0, bottom=-DROP_DEPTH) for slab in slabs]


def _as_polygon(shape: Shape) -> Shape:
    outline = shape.outline
    if shape.radius:
        arc = 2 * math.acos(max(0.0, 1 - CHORD_ERROR / shape.radius))
        outline = shape.core.buffer(shape.radius, quad_segs=min(256, max(2, math.ceil(math.pi / 2 / arc))))
    return dataclasses.replace(shape, core=shapely.orient_polygons(outline), radius=0.0)
