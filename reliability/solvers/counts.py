r"""How many times a unit has failed after u units of operating time.

With Sₙ the sum of n lives, the count N(u) has P(N(u) = n) = P(Sₙ ≤ u) - P(Sₙ₊₁ ≤ u), and failure
number n + 1 has the density of Sₙ₊₁. These are in closed form for gamma, uniform and fixed lives.
Otherwise their transforms, f*ⁿ (1 - f*) / p and f*ⁿ⁺¹, are inverted together.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from reliability._checks import Array
from reliability.distributions import Distribution, Gamma, Uniform
from reliability.distributions.bounded import Atomic
from reliability.distributions.gamma import standard_density
from reliability.solvers.fourier import DAMPING, PERIODS, TERMS, tapers_for
from reliability.solvers.piecewise import OutOfWork

_MOST_BREAKS = 3000


class CountTable(NamedTuple):
    """With shape (u, n): P(N(u) = n), and the density of failure n + 1."""

    chances: Array
    densities: Array
    error: float = 0.0


class Counts:
    """The failure counts of one unit, up to the operating time `end`.

    Attributes
    ----------
    size
        The counts from 0 to size - 1 are all that can occur.
    breaks
        Where the tables are not smooth.
    atoms, masses
        For a life with fixed values: the times at which failure n + 1 has positive probability,
        and those probabilities, with shape (atom, n).
    """

    def __init__(self, life: Distribution, end: float) -> None:
        self.life, self._end = life, end
        # Chernoff: P(Sₙ ≤ end) ≤ e^{p end} f*(p)ⁿ for every p.
        p = 2.0 ** np.arange(-2, 16, 0.5) / end
        with np.errstate(divide="ignore"):
            shrink = -np.log(life._transforms(p)[0].clip(1e-300, 1))
            self.size = int(((p * end + 36) / np.abs(shrink)).min()) + 2
        self.atoms, self.masses = np.zeros(0), np.zeros((0, self.size))
        self.breaks = np.zeros(0)
        if isinstance(life, Atomic):
            self._list_atoms(life)
        elif life._pieces:
            low, high = life._support
            # A sum of more than a dozen lives is smooth enough at its corners.
            corners = [n * low + j * (high - low) for n in range(13) for j in range(1, n + 1)]
            self.breaks = np.r_[low * np.arange(1, min(self.size, 30)), corners]

    def _list_atoms(self, life: Atomic) -> None:
        found, points = [], np.zeros(1)
        chances: Array = np.ones(1)
        unit = 2.0 ** (math.floor(math.log2(self._end)) - 40)
        for n in range(self.size):
            # Sums that differ only by rounding are the same instant.
            sums = np.add.outer(points, life._points).ravel()
            _, first, group = np.unique(np.round(sums / unit), True, True)
            points, chances = (
                sums[first],
                np.bincount(group, np.outer(chances, life._chances).ravel()),
            )
            chances, points = chances[points < self._end], points[points < self._end]
            found.append((points, np.full(len(points), n), chances))
            if len(points) > _MOST_BREAKS:
                break
        times, numbers, chances = map(np.concatenate, zip(*found, strict=True))
        _, first, group = np.unique(np.round(times / unit), True, True)
        if len(first) > _MOST_BREAKS:
            raise OutOfWork
        self.breaks = self.atoms = times[first]
        self.masses = np.zeros((len(first), self.size))
        np.add.at(self.masses, (group, numbers), chances)

    def at(self, u: Array) -> CountTable:
        """The tables at positive operating times."""
        life, n = self.life, np.arange(1, self.size + 1)
        if isinstance(life, Atomic):
            total = np.cumsum(np.vstack([np.zeros(self.size), self.masses]), axis=0)
            below = total[np.searchsorted(self.atoms, u, side="right")]
            densities = np.zeros_like(below)
        elif isinstance(life, Gamma):
            x = life.rate * u[:, None]
            below = special.gammainc(life.shape * n, x)
            densities = life.rate * standard_density(life.shape * n, x)
        elif isinstance(life, Uniform):
            below, densities = _uniform_sums(life, u, self.size)
        else:
            return self._by_inversion(u)
        chances = np.column_stack([life._survival(u), below[:, :-1] - below[:, 1:]])
        return CountTable(chances.clip(min=0), densities)

    def _by_inversion(self, u: Array) -> CountTable:
        life, tables, error = self.life, np.zeros((2, len(u), self.size)), 0.0
        tables[:, :, 0] = life._survival(u), life._density(u)
        band = np.floor(np.log2(u.max() / u) / 2)
        for index in np.unique(band):
            members = np.flatnonzero(band == index)
            period = PERIODS * u.max() / 4**index
            # At most P(X ≤ u)ⁿ, so that early times need only the first few counts.
            rarity = -math.log(min(max(life.cdf(u[members].max()), 1e-300), 1 - 1e-12))
            size = min(self.size, int(36 / rarity) + 3)
            for level in range(6):
                k = np.arange(TERMS << level)
                p = (DAMPING + 2j * np.pi * k) / period
                ending, complement = life._transforms(p)
                powers = np.vander(ending, size, increasing=True)[:, 1:]
                powers[np.abs(powers) < 1e-100] = 0
                waves = np.exp(np.outer(u[members], p)) * (2 / period)
                late, between = tapers_for(len(k))
                # The counts vary smoothly with n, so a dozen of them show the error.
                probe = powers[:, np.unique(np.geomspace(1, size - 1, 12).astype(int)) - 1]
                gap = 5 * np.abs((waves * (between * complement / p)) @ probe).max()
                if gap < 2e-11:
                    break
            error = max(error, gap)
            for table, factor in zip(tables, (complement / p, ending), strict=True):
                table[members, 1:size] = ((waves * (late * factor)) @ powers).real
        tables[:, :, 1:] *= np.abs(tables[:, :, 1:]) > 1e-14 * tables.max(
            axis=2, keepdims=True
        )  # noise
        return CountTable(tables[0], tables[1], error)


def _uniform_sums(life: Uniform, u: Array, size: int) -> tuple[Array, Array]:
    """The distribution and density of Sₙ, which are B-splines."""
    from scipy.interpolate import BSpline

    below, densities = np.zeros((2, len(u), size))
    width = life.high - life.low
    for n in range(1, size + 1):
        x = (u - n * life.low) / width
        inside = (x > 0) & (x < n) & (np.abs(x - n / 2) < 2.6 * math.sqrt(n))
        below[:, n - 1] = x >= n / 2
        if inside.any():
            spline = BSpline.basis_element(np.arange(n + 1.0), extrapolate=False)
            below[inside, n - 1] = spline.antiderivative()(x[inside])
            densities[inside, n - 1] = spline(x[inside]) / width
    return below, densities
