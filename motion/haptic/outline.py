"""The outline of what an arm has slid along: B-splines through its contacts, with corners and edges."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from feelway.motion.distances import Planar, as_complex, as_pairs
from feelway.motion.geometry import Point
from feelway.motion.haptic.spline import b_spline

#: Contacts within this distance (m) of their mean make one control point.
ONE_PLACE = 0.0035
CORNER_TURN = 0.3
#: Two corners within this distance (m) are the same one, felt twice.
SAME_CORNER = 0.008
#: An edge is at least this long (m), and its normals are within this angle (rad) of square to it.
SHORTEST_EDGE, FLAT = 0.025, 0.08
#: The contact may jump by this far (m) in any direction. A longer jump must run along the surface.
SHORT_JUMP = 0.012
#: A hand's track is averaged over this length (m), so that noise does not pass for corners.
TRACK_SPACING = 0.01


class Contacts(NamedTuple):
    """The places (N,) that one slide touched, in order, and the unit normals out of the surface there."""

    points: Planar
    normals: Planar


class Edge(NamedTuple):
    """A straight part of an outline."""

    start: Point
    end: Point


@dataclass(frozen=True)
class Outline:
    """The surface that an arm has felt. It is empty if nothing was in the way.

    Attributes:
        curves: A row of points for each stretch that was felt without a break.
        corners: The places on them about which the arm turned.
        edges: Their straight parts.
    """

    curves: tuple[tuple[Point, ...], ...] = ()
    corners: tuple[Point, ...] = ()
    edges: tuple[Edge, ...] = ()


def fit_outline(slides: Iterable[Contacts], corner_turn: float = CORNER_TURN) -> Outline:
    """A place at which the normal turns by more than `corner_turn` (rad) is a corner."""
    curves: list[tuple[Point, ...]] = []
    corners: list[complex] = []
    edges: list[Edge] = []
    for stretch in (stretch for slide in slides for stretch in _unbroken(slide)):
        places = list(_places(stretch))
        controls = np.array([place.points.mean() for place in places])
        sharp = np.array([np.ptp(np.angle(p.normals / p.normals[0])) > corner_turn for p in places])
        for corner in controls[sharp]:
            if all(abs(corner - other) > SAME_CORNER for other in corners):
                corners.append(corner)
        edges += _edges(controls, places)
        # A B-spline passes through a control point that is there three times.
        sharp[[0, -1]] = True
        sharp[1:] |= (jumps := np.abs(np.diff(controls)) > SHORT_JUMP)
        sharp[:-1] |= jumps
        repeats = np.where(sharp, 3, 1) if len(controls) > 1 else 4
        curve = b_spline(np.repeat(controls, repeats), (0.0, 0.5, 1.0)).ravel()
        kept = shapely.get_coordinates(shapely.LineString(as_pairs(curve)).simplify(5e-5))
        curves.append(tuple(map(_point, as_complex(kept))))
    return Outline(tuple(curves), tuple(map(_point, corners)), tuple(edges))


def along_track(centres: Planar, radius: float, outward: complex) -> Contacts:
    """The contacts of a round hand, from its measured track. `outward` is the normal where that began."""
    anchors = [0]
    for index, centre in enumerate(places := centres.tolist()):
        if abs(centre - places[anchors[-1]]) > TRACK_SPACING:
            anchors.append(index)
    means = np.add.reduceat(centres, anchors) / np.diff([*anchors, len(centres)])
    if len(means) < 4:
        return Contacts(means[:1] - radius * outward, np.array([outward]))
    # Mirrored ends let the spline run from the first mean to the last.
    means = np.pad(means[:-1], 1, "reflect", reflect_type="odd")
    track, tangents = (b_spline(means, np.arange(4) / 4, order).ravel() for order in (0, 1))
    normals = 1j * tangents / np.abs(tangents)
    normals *= np.sign((normals[:3].sum() / outward).real)
    return Contacts(track - radius * normals, normals)


def _unbroken(slide: Contacts) -> Iterator[Contacts]:
    """Cut a slide where its contact jumps to another surface."""
    jumps = np.diff(slide.points)
    rise = np.maximum(np.abs((jumps / slide.normals[1:]).real), np.abs((jumps / slide.normals[:-1]).real))
    cuts = 1 + np.flatnonzero((np.abs(jumps) > SHORT_JUMP) & (rise > 2 * FLAT * np.abs(jumps)))
    for first, last in pairwise((0, *cuts, len(slide.points))):
        yield Contacts(slide.points[first:last], slide.normals[first:last])


def _places(stretch: Contacts) -> Iterator[Contacts]:
    points, first, total = stretch.points.tolist(), 0, 0j
    for index, point in enumerate(points):
        if index > first and abs(point - total / (index - first)) > ONE_PLACE:
            yield Contacts(stretch.points[first:index], stretch.normals[first:index])
            first, total = index, 0j
        total += point
    yield Contacts(stretch.points[first:], stretch.normals[first:])


def _edges(controls: Planar, places: list[Contacts]) -> Iterator[Edge]:
    """The longest runs of places that all have a normal square to the line between the ends."""
    first = 0
    while first < len(places) - 1:
        last = first
        for end in range(first + 1, len(places)):
            line = controls[end] - controls[first]
            slants = [
                np.abs(np.angle((1j * line / p.normals) ** 2)).min() / 2 for p in places[first : end + 1]
            ]
            if max(slants) < FLAT:
                last = end
            elif abs(line) > SHORTEST_EDGE:
                break
        if abs(controls[last] - controls[first]) >= SHORTEST_EDGE:
            yield Edge(_point(controls[first]), _point(controls[last]))
            first = last
        else:
            first += 1


def _point(place: complex) -> Point:
    return Point(float(place.real), float(place.imag))
