"""The time-dependent indices of a solver that knows their Laplace transforms."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np

from reliability._checks import Array
from reliability.accuracy import NEGLIGIBLE, Solution
from reliability.solvers.base import Curve
from reliability.solvers.inversion import invert_probability, join_methods

_COMPLEMENTS: dict[Curve, Curve] = {
    "reliability": "unreliability",
    "unreliability": "reliability",
    "availability": "unavailability",
    "unavailability": "availability",
}


def power_of_time(quantity: Curve | int) -> int:
    """In the quantity's dimension."""
    return (quantity in ("uptime", "downtime")) - (quantity == "failure_frequency")


class TransformSolver(ABC):
    """A quantity is a `Curve`, or the number of a state, for the probability of that state."""

    size: int

    @abstractmethod
    def _invert(self, quantity: Curve | int, times: Array, atol: float) -> Solution:
        """The quantity at positive times."""

    @abstractmethod
    def _exactly(self, quantity: Curve | int, times: Array) -> Array:
        """The quantity where it is known without inversion, as at t = 0; elsewhere NaN."""

    def curve(self, name: Curve, times: Array) -> Solution:
        if name not in _COMPLEMENTS:
            return self._find(name, times, NEGLIGIBLE)
        wanted: Callable[[Array, float], Solution] = partial(self._find, name)
        complement = partial(self._find, _COMPLEMENTS[name])
        return invert_probability(wanted, complement, times, starts_large=name[:2] != "un")

    def probabilities(self, times: Array) -> Solution:
        each = [self._find(state, times, NEGLIGIBLE) for state in range(self.size)]
        return Solution(
            np.column_stack([found.value for found in each]),
            np.column_stack([found.error for found in each]),
            join_methods(*each),
        )

    def _find(self, quantity: Curve | int, times: Array, atol: float) -> Solution:
        value, error = self._exactly(quantity, times), np.zeros(len(times))
        if not (unknown := np.isnan(value)).any():
            return Solution(value, error, "exact")
        found = self._invert(quantity, times[unknown], atol)
        value[unknown], error[unknown] = found.value, found.error
        if quantity in _COMPLEMENTS or isinstance(quantity, int):  # a probability has its range
            value = value.clip(0, 1)
            error = np.minimum(error, np.maximum(value, 1 - value))
        return Solution(value, error, found.method)
