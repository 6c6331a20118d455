"""A derivative by differences, with a step that the function itself chooses.

No one step suits both an index that hardly moves and one that, after 500 periods, turns over
within a thousandth of its parameter. So the step shrinks until successive extrapolations agree.
"""

import math
from collections.abc import Callable

import numpy as np

_FIRST_STEP = 0.04  # of the parameter
_SHRINK = 3.3  # not a whole number, so that two steps do not both skip whole periods
_STEPS = 18
_AGREED = 1e-7


def slope(function: Callable[[float], float], x: float, scale: float) -> tuple[float, float]:
    """The derivative at x, and its error. `scale` is the size of x.

    The function may raise `ValueError` on one side. If it does on both, so does this.
    """
    centre = function(x)
    offsets: list[float] = []
    rises: list[float] = []
    best, previous, refusal = (math.nan, math.inf), math.nan, ValueError()
    for step in scale * _FIRST_STEP / _SHRINK ** np.arange(_STEPS):
        for moved in (x - step, x + step):
            try:
                if math.isfinite(rise := function(moved) - centre):
                    offsets, rises = [*offsets[-3:], moved - x], [*rises[-3:], rise]
            except ValueError as cause:
                refusal = cause
        if len(offsets) < 4:
            continue
        h, quotients = np.array(offsets) / step, np.array(rises) / offsets
        found = float(np.linalg.solve(np.vander(h), quotients)[-1])
        # Quotients from the left and from the right tend to different limits at a corner.
        corner = 0.0
        if np.sign(h).sum() == 0:
            corner = abs(np.linalg.solve(np.c_[np.vander(h, 3), np.sign(h)], quotients)[-1])
        rounding = 4e-16 * abs(centre) / step
        error, previous = 2 * (abs(found - previous) + corner) + rounding, found
        if error < best[1]:
            best = found, error
        if best[1] <= max(_AGREED * abs(best[0]), 30 * rounding):
            break
    if not offsets:
        raise refusal
    return best
