"""The outlines of a grid's solid cells."""

import numpy as np
import shapely

from feelway.motion.geometry import Mask


def trace_solids(solid: Mask) -> list[shapely.Polygon]:
    """Polygons in cells."""
    row, column = np.nonzero(np.diff(solid, axis=1, prepend=False, append=False))
    boxes = shapely.box(column[::2], row[::2], column[1::2], row[::2] + 1)
    return list(shapely.get_parts(shapely.union_all(boxes).simplify(0)))
