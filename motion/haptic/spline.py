"""The uniform cubic B-spline that smooths a row of contact points."""

import numpy as np
from numpy.typing import ArrayLike

from feelway.motion.distances import Planar

#: The weight of each of four control points, as the coefficients of 1, t, t² and t³ down a column.
_BASIS = np.array(((1, 4, 1, 0), (-3, 0, 3, 0), (3, -6, 3, 0), (-1, 3, -3, 1))) / 6


def b_spline(controls: Planar, t: ArrayLike, derivative: int = 0) -> Planar:
    """The curve, or a derivative in t, at each t in [0, 1] of each span: (len(controls) − 3, len(t))."""
    weights = np.polynomial.polynomial.polyval(
        np.asarray(t), np.polynomial.polynomial.polyder(_BASIS, derivative)
    )
    curve: Planar = np.lib.stride_tricks.sliding_window_view(controls, 4) @ weights
    return curve
