"""What a Fourier series cannot see, worked out from the laws.

A series judges its error by its own last terms. That fails for detail beyond them: a comb of pulses
closer than it resolves, or one pulse far narrower. So the model must say how much detail is left at
time t. An oscillation of frequency ω loses a factor |g*(iω)| in each activity that it passes
through, and so fades at a rate that the laws determine.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from reliability._checks import Array
from reliability.distributions import Distribution

#: An oscillation this small, beside the function itself, needs no resolving.
FADED = 1e-13
_PER_OCTAVE = 4
#: Up to this many exponential stages in a ring, the shortest series sees every cycle that lasts.
_FEW_STAGES = 25


class Ringing(NamedTuple):
    """Angular frequencies, and for given times the share of each that is left, by (time, ω)."""

    frequencies: Array
    left: Callable[[Array], Array]


QUIET = Ringing(np.zeros(0), lambda times: np.zeros((len(times), 0)))


def can_ring(laws: Sequence[Distribution], steps: int) -> bool:
    """Whether a cycle of so many steps, with these laws or exponential ones, could be regular."""
    stages = [math.inf if law._breaks else (law._extent / law._detail) ** 2 for law in laws]
    return max([1, *stages]) * steps > _FEW_STAGES


def frequencies_for(laws: Iterable[Distribution], longest: float, fastest: float) -> Array:
    """From half a turn in the `longest` cycle to two turns in the finest detail of the model."""
    laws = [law for law in laws if 0 < law.mean < math.inf]
    finest = min([1 / fastest, *(min(law._detail, law._typical) for law in laws)])
    low, high = np.pi / longest, 4 * np.pi / min(finest, longest)
    found = [np.geomspace(low, high, 2 + int(_PER_OCTAVE * math.log2(high / low)))]
    for peak in (peak for law in laws for peak in law._resonances):
        found.append(peak * 2.0 ** np.arange(max(math.log2(high / peak), 0) + 1))
    return np.unique(np.concatenate(found))


def fading(rate: Array, lead: Array | float, times: Array) -> Array:
    """What is left, by (time, ω), if nothing need be lost before `lead`."""
    return np.exp(-rate * (times[:, None] - lead).clip(min=0))


class Delay(NamedTuple):
    """For how long a step can hold up an oscillation: at most, on average, and its variance."""

    longest: Array
    mean: Array
    variance: Array

    @classmethod
    def of(cls, law: Distribution | None, stay: float, frequencies: Array) -> "Delay":
        """For a step whose mean length is `stay`. A broad law holds up only slow oscillations."""
        broad = np.minimum(stay, 2 / frequencies)
        if law is None or not law._extent:
            return cls(broad, broad, 0 * broad)
        longest = np.maximum(law._extent, broad)
        return cls(longest, np.minimum(law.mean, longest), np.minimum(law.variance, longest**2))

    def growth(self, rate: Array) -> Array:
        """log E[e^{rate × delay}], by Bennett's inequality."""
        room = np.maximum(self.longest - self.mean, 1e-9 * self.longest) + 1e-300
        excess = np.minimum(rate * room, 600)
        bound = rate * self.mean + self.variance / room / room * (np.expm1(excess) - excess)
        return np.minimum(rate * self.longest, bound)


def fading_rate(is_damped: Callable[[Array], Array], longest: Array) -> Array:
    """For each ω, the greatest rate θ at which an oscillation, raised by e^{θt}, still dies out."""
    low, high = np.full(len(longest), -45.0), np.full(len(longest), 8.0)  # log₂(θ × longest)
    for _ in range(9):
        middle = (low + high) / 2
        holds = is_damped(2**middle / longest)
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return 2**low / longest
