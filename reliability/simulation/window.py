r"""The weights of a long-run average over the second half of the horizon.

Equal weights would cut a periodic system off in the middle of a period, and the bias, about one
period over the length, does not shrink with more paths. Hann's window, 1 - cos 2πu for u from 0 to
1, fades in and out, and leaves a bias of the *cube* of that ratio. Two more windows, whose weights
add up to nothing, show what is left: one responds to a trend, and one to a slow oscillation.
"""

import numpy as np

from reliability._checks import Array

#: The three windows, as sums of cos(kπu) for k from 0 to 4.
_WINDOWS = np.array([[1, 0, -1, 0, 0], [0, 1, 0, -1, 0], [0, 0, 1, 0, -1]], dtype=float)
_K = np.pi * np.arange(5)[:, None]


def weights(times: Array, horizon: float) -> Array:
    """By (window, time), the weight of an event. Its integral over time is one, zero and zero."""
    return _WINDOWS @ np.cos(_K * _share(times, horizon)) * (2 / horizon)


def weights_until(times: Array, horizon: float) -> Array:
    """The integrals of `weights`, from zero."""
    u = _share(times, horizon)
    return _WINDOWS @ (u * np.sinc(_K / np.pi * u))


def _share(times: Array, horizon: float) -> Array:
    return np.clip(2 * times / horizon - 1, 0, 1)
