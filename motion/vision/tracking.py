"""Following things from frame to frame, in the odometry frame, to find those that move."""

import cmath
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from feelway.motion.distances import Planar
from feelway.motion.geometry import Array
from feelway.motion.vision.clusters import LARGEST_DISC, Obstacle, cluster
from feelway.motion.vision.glimpses import Glimpse, find_glimpses
from feelway.motion.vision.scans import Scan

#: A sighting this near to where a thing is expected is that thing, in m.
MATCHING = 0.3
#: Something this fast, in m/s, can still be recognised in a second frame.
FASTEST = 1.5
#: Something slower than this, in m/s, counts as standing.
SLOWEST = 0.008
#: A velocity is fitted to the sightings of this many seconds.
WINDOW = 10.0
#: A mover that has left the view is believed to keep its course for this many seconds.
REMEMBERED = 40.0
#: One that has only been glimpsed is believed for this many.
GLIMPSED = 12.0


class Sighting(NamedTuple):
    """The whole of a compact thing, in one scan."""

    scan: Scan
    points: Planar
    centre: complex
    radius: float


class Track:
    """The recent sightings of one thing."""

    def __init__(self, sighting: Sighting) -> None:
        self.sightings = [sighting]
        self.moving = False
        self._centre, self._velocity = sighting.centre, 0j

    @property
    def last_seen(self) -> float:
        return self.sightings[-1].scan.time

    def at(self, time: float) -> Obstacle:
        """Where it is expected."""
        centre = self._centre + self._velocity * (time - self.last_seen)
        radius = max(sighting.radius for sighting in self.sightings[-4:])
        return Obstacle(centre.real, centre.imag, radius, (self._velocity.real, self._velocity.imag))

    def misfit(self, sighting: Sighting) -> float:
        """How far the sighting is from where this thing is expected; infinite if it is something else."""
        last = self.sightings[-1]
        elapsed = sighting.scan.time - self.last_seen
        off = abs(sighting.centre - self._centre - self._velocity * elapsed)
        if abs(sighting.radius - last.radius) > 0.08 + 0.3 * last.radius:
            return math.inf
        if off <= MATCHING:
            return off
        leapt = (
            off <= FASTEST * min(elapsed, 2.0) and _left(last, sighting.scan) and _left(sighting, last.scan)
        )
        return off if leapt else math.inf

    def add(self, sighting: Sighting) -> None:
        now = sighting.scan.time
        recent = [each for each in self.sightings if each.scan.time > now - WINDOW] or self.sightings[-1:]
        first, self.sightings = recent[0], [*recent, sighting]
        self._centre, self._velocity = sighting.centre, 0j
        # A centre also shifts when the view changes. Only floor that was bared or covered is proof.
        if not self.moving and abs(sighting.centre - first.centre) > 0.04:
            self.moving = _left(first, sighting.scan) or _left(sighting, first.scan)
        if self.moving:
            times = np.array([each.scan.time - now for each in self.sightings])
            centre, velocity = fit_course(times, np.array([each.centre for each in self.sightings]))
            self.moving = abs(velocity) >= SLOWEST
            if self.moving:
                self._centre, self._velocity = centre, velocity


class Tracker:
    """Hears scans in order of time."""

    def __init__(self) -> None:
        self._tracks: list[Track] = []
        self._glimpses: list[Glimpse] = []
        self._recent: deque[Scan] = deque(maxlen=16)

    def movers(self, time: float) -> list[Obstacle]:
        """The things that move, where they are expected at this time, in view or not."""
        return [*self._tracked(time), *(glimpse.at(time) for glimpse in self._glimpses)]

    def update(self, scan: Scan) -> list[Obstacle]:
        """Take in a scan. Returns where things had been seen that are only now known to move."""
        trails = self._follow_sightings(scan)
        self._follow_glimpses(scan)
        return trails

    def unexplained(self, points: Planar, time: float) -> Planar:
        """Those of these points that are on nothing that moves."""
        points = self._off_tracks(points, time)
        for glimpse in self._glimpses:
            points = points[~glimpse.explains(points, time)]
        return points

    def _follow_sightings(self, scan: Scan) -> list[Obstacle]:
        fresh = sightings(scan)
        misfits = (
            (track.misfit(sighting), i, j)
            for i, track in enumerate(self._tracks)
            for j, sighting in enumerate(fresh)
        )
        unseen, unmatched = dict(enumerate(self._tracks)), dict(enumerate(fresh))
        trails = []
        for _, i, j in sorted(pair for pair in misfits if pair[0] < math.inf):
            if i in unseen and j in unmatched:
                track = unseen.pop(i)
                stood = not track.moving
                track.add(unmatched.pop(j))
                if stood and track.moving:
                    trails += [Obstacle(s.centre.real, s.centre.imag, s.radius) for s in track.sightings]
        lost = [track for track in unseen.values() if _is_lost(track, scan)]
        self._tracks = [track for track in self._tracks if track not in lost]
        self._tracks += [
            Track(each)
            for each in unmatched.values()
            if len(self._off_tracks(each.points, scan.time)) == len(each.points)
        ]
        return trails

    def _follow_glimpses(self, scan: Scan) -> None:
        now, recent = scan.time, [each for each in self._recent if each.time > scan.time - WINDOW]
        # The newest scans look every way that the neck does. Of the rest, each fourth looks this way.
        earlier = recent[:-4:-1] + recent[-4::-4]
        fresh = find_glimpses(self._off_tracks(scan.points, now), scan, earlier)

        def lives(glimpse: Glimpse) -> bool:
            if now - glimpse.time > GLIMPSED:
                return False
            points = glimpse.points_at(now)
            if any(each.explains(points, now).any() for each in fresh):
                return False
            still_there = self._off_tracks(points[~scan.sees_through(points)], now)
            return len(still_there) > len(points) / 2

        self._glimpses = [*filter(lives, self._glimpses), *fresh]
        self._recent.append(scan)

    def _tracked(self, time: float) -> list[Obstacle]:
        return [track.at(time) for track in self._tracks if track.moving]

    def _off_tracks(self, points: Planar, time: float) -> Planar:
        for mover in self._tracked(time) if len(points) else ():
            points = points[np.abs(points - mover.centre) >= mover.radius + 0.08]
        return points


def fit_course(times: Array, centres: Planar) -> tuple[complex, complex]:
    """The place at time 0 and the steady velocity that best fit these sightings, by least squares."""
    spread = times - times.mean()
    velocity = complex((spread * centres).sum() / (spread * spread).sum())
    return complex(centres.mean() - velocity * times.mean()), velocity


def sightings(scan: Scan) -> list[Sighting]:
    """The compact things with clear floor on both sides. A partly hidden one has a misleading centre."""
    compact = [each for points in cluster(scan.points) if (each := _silhouette(scan, points))]
    if not compact:
        return []
    whole = scan.sees_through(np.array([beside for _, beside in compact])).tolist()
    return [sighting for (sighting, _), sides in zip(compact, whole, strict=True) if all(sides)]


def _silhouette(scan: Scan, points: Planar) -> tuple[Sighting, tuple[complex, complex]] | None:
    """The disc that looks like these points, and a place just beside each end; None if it is large."""
    # Most things have so few points that plain numbers are quicker than arrays.
    offsets: list[complex] = (points - scan.origin).tolist()
    towards = offsets[len(offsets) // 2]
    angles = [cmath.phase(offset * towards.conjugate()) for offset in offsets]
    right, left = min(angles), max(angles)
    half_angle = (left - right + scan.resolution) / 2
    # The circle that has this silhouette stays put as the view goes round it. The points' mean does not.
    distance = sorted(map(abs, offsets))[len(offsets) // 8] / max(1 - math.sin(half_angle), 1e-6)
    if half_angle > 1 or distance * math.sin(half_angle) > LARGEST_DISC:
        return None
    centre = cmath.rect(distance, cmath.phase(towards) + (right + left) / 2)
    radius = max(distance * math.sin(half_angle), *[abs(offset - centre) for offset in offsets])
    if radius > LARGEST_DISC:
        return None
    aside = cmath.rect(1.0, 3 * scan.resolution)
    beside = (
        scan.origin + offsets[angles.index(right)] / aside,
        scan.origin + offsets[angles.index(left)] * aside,
    )
    return Sighting(scan, points, scan.origin + centre, radius), beside


def _left(sighting: Sighting, scan: Scan) -> bool:
    """Whether another scan shows clear floor where a good part of the sighting was."""
    offsets = sighting.points - scan.origin
    aside = 0.02j * offsets / np.maximum(np.abs(offsets), 1e-9)
    one_side, other_side = scan.sees_through(sighting.points + np.array((aside, -aside)))
    return bool(np.count_nonzero(one_side & other_side) / len(offsets) >= 0.15)


def _is_lost(track: Track, scan: Scan) -> bool:
    unseen_for = scan.time - track.last_seen
    if not track.moving:
        return unseen_for > WINDOW
    return unseen_for > REMEMBERED or bool(scan.sees_through(np.array([track.at(scan.time).centre]))[0])
