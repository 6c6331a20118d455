r"""Transforms for units that fail independently in *operating* time, and stop one another.

If every failure stops the clock for a repair, then in operating time u the units fail as
independent renewal processes Nᵢ(u). With zᵢ = gᵢ*(s), the transform of the time spent running is

    A*(s) = ∫ e^{-su} Πᵢ φᵢ(u) du,   φᵢ(u) = E[zᵢ^Nᵢ(u)],

and that of the failure rate of unit i has ψᵢ(u) = Σₙ zᵢⁿ (density of failure n + 1) in place of φᵢ.

An exponential life has φ = e^{-λ(1-z)u}, which only shifts s. Both classes here take that shifted
argument p, and return A* followed by the failure transform of each of their units, together with
the sizes of the terms that were added (see `fourier.Transform`).
"""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

import numpy as np
from scipy import special

from reliability._checks import Array
from reliability.distributions import Distribution, Gamma, panels
from reliability.solvers.counts import Counts

_CIRCLE = 0.01 * np.exp(2j * np.pi * np.arange(8) / 8)  # interpolation errs by 0.01⁸
_BLOCK = 200  # nodes

#: g*(s) and 1 - g*(s) of a repair.
Repair = tuple[Array, Array]


def is_erlang(life: Distribution) -> bool:
    """Whether the life is a whole number of equal stages."""
    return isinstance(life, Gamma) and life._phase_count > 0


class ByStages:
    """Closed form when all the lives are Erlang, except perhaps the last.

    For k stages of rate λ, φ(u) = Σⱼ cⱼ e^{-λ(1-wⱼ)u} over the k roots wⱼ of wᵏ = z. So each such
    unit turns one argument p into k, and the last unit's integral is a renewal equation.
    """

    def __init__(self, lives: Sequence[Distribution]) -> None:
        self._lives = lives
        self.terms = math.prod(life._phase_count for life in lives[:-1])

    def __call__(self, s: Array, p: Array, repairs: Sequence[Repair]) -> tuple[Array, Array]:
        return self._guarded(s, p, list(repairs), 0)

    def _guarded(self, s: Array, p: Array, repairs: list[Repair], unit: int) -> tuple[Array, Array]:
        """The sum over roots, interpolated from a circle where a unit's z is small.

        The terms cancel as z goes to zero, although their sum is a power series in z.
        """
        if unit == len(self._lives) - 1 or self.terms * 8**unit > 100:
            return self._sum(s, p, repairs)
        z, count = repairs[unit][0], len(_CIRCLE)
        small = np.abs(z) < _CIRCLE[0].real / 2
        rows = np.r_[np.flatnonzero(~small), np.repeat(np.flatnonzero(small), count)]
        moved = [(transform[rows], complement[rows]) for transform, complement in repairs]
        plain, around = int((~small).sum()), np.tile(_CIRCLE, int(small.sum()))
        moved[unit] = np.r_[z[~small], around], np.r_[repairs[unit][1][~small], 1 - around]
        ratios = z[small, None] / _CIRCLE
        weights = (1 - ratios**count) / (1 - ratios) / count
        values, sizes = self._guarded(s[rows], p[rows], moved, unit + 1)
        results = []
        for found, shares in ((values, weights), (sizes, np.abs(weights))):
            results.append(np.empty((len(found), len(z)), dtype=found.dtype))
            results[-1][:, ~small] = found[:, :plain]
            results[-1][:, small] = (found[:, plain:].reshape(len(found), -1, count) * shares).sum(
                2
            )
        return results[0], results[1]

    def _sum(self, s: Array, p: Array, repairs: list[Repair]) -> tuple[Array, Array]:
        count = len(self._lives)
        arguments, weights = p[:, None], np.ones((count + 1, len(p), 1))
        for unit, life in enumerate(self._lives[:-1]):
            assert isinstance(life, Gamma)
            shifts, alive, failing = _roots(life, *repairs[unit])
            factors = np.stack([failing if row == unit + 1 else alive for row in range(count + 1)])
            arguments = (arguments[:, :, None] + shifts[:, None]).reshape(len(p), -1)
            weights = (weights[..., None] * factors[:, :, None]).reshape(count + 1, len(p), -1)
        parts = self._lives[-1]._transforms(arguments.ravel())
        ending, complement = (part.reshape(arguments.shape) for part in parts)
        renewal = 1 / (complement + ending * repairs[-1][1][:, None])
        terms = weights * (complement / arguments * renewal)
        terms[-1] = weights[-1] * ending * renewal
        return terms.sum(axis=2), np.abs(terms).sum(axis=2)


def _roots(life: Gamma, repair: Array, complement: Array) -> tuple[Array, Array, Array]:
    """λ(1 - wⱼ), and the coefficients of e^{-λ(1-wⱼ)u} in φ and in ψ."""
    stages = life._phase_count
    # The points of the guarding circle come again and again.
    _, first, again = np.unique(
        np.where(np.isin(repair, _CIRCLE), repair, 2 + np.arange(len(repair))), True, True
    )
    repair, complement = repair[first], complement[first]
    logarithm = np.where(np.abs(complement) < 0.5, special.log1p(-complement), np.log(repair + 0j))
    exponents = (logarithm[:, None] + 2j * np.pi * np.arange(stages)) / stages
    shortfall, inverse = -special.expm1(exponents), np.exp(-exponents)
    alive = np.ones_like(inverse)
    for _ in range(stages - 1):
        alive = alive * inverse + 1
    failing = life.rate / (inverse * repair[:, None])
    return (life.rate * shortfall)[again], (alive / stages)[again], (failing / stages)[again]


class ByCounts:
    """Quadrature over operating time, for any lives and calendar times from `first` to `last`.

    Operating time never exceeds calendar time, so the integral may stop a little past `last`.
    """

    def __init__(
        self, lives: Sequence[Distribution], first: float, last: float, delayed: bool
    ) -> None:
        end = 1.3 * last
        counts = [Counts(life, end) for life in lives]
        candidates = first * 2.0 ** -np.arange(24, 900)
        # Failures before `start` are moved to zero. That errs by the square of their chance, or
        # by the chance itself just after a fixed delay.
        early = sum(life._cdf(candidates) for life in lives)
        rare = np.flatnonzero(early < (1e-12 if delayed else 1e-7))
        start = candidates[rare[0] if rare.size else -1]
        edges = np.concatenate([_edges(lives, start, end), *(count.breaks for count in counts)])
        edges = np.unique(edges[(edges >= start) & (edges <= end)])
        edges = edges[np.r_[True, np.diff(edges) > 1e-11 * edges[1:]]]
        self._left, self._right = edges[:-1], edges[1:]
        nodes = panels.nodes(self._left, self._right).ravel()
        tables = [count.at(nodes) for count in counts]
        self._chances = [_Banded(table.chances) for table in tables]
        self._failures = [
            _Banded(count.masses if count.atoms.size else table.densities)
            for count, table in zip(counts, tables, strict=True)
        ]
        self._head = np.array([start, *(life.cdf(start) for life in lives)])
        self._counts = counts
        # Units whose lives end at the same instant are repaired in the order of their numbers.
        self._at_atoms = [
            [
                _Banded(other.at(count.atoms * (1 + (1e-11 if j < i else -1e-11))).chances)
                for j, other in enumerate(counts)
            ]
            if count.atoms.size
            else []
            for i, count in enumerate(counts)
        ]
        self.error = max(table.error for table in tables)
        # Longer series are allowed while they take no more than a few seconds.
        work = len(nodes) * sum(count.size + 150 for count in counts)
        self.top_level = int(np.clip(math.log2(2e7 / work), 1, 5))

    def __call__(self, s: Array, p: Array, repairs: Sequence[Repair]) -> tuple[Array, Array]:
        out = np.empty((len(self._head), len(p)), dtype=complex)
        sizes = np.empty(out.shape)
        order = np.argsort(s.real, kind="stable")
        for part in np.array_split(order, 1 + len(p) * len(self._left) // 3000):
            if part.size:
                chosen = [repair[0][part] for repair in repairs]
                out[:, part], sizes[:, part] = self._integrate(p[part], chosen)
        return out, sizes

    def _integrate(self, p: Array, repairs: list[Array]) -> tuple[Array, Array]:
        used = max(
            int(np.searchsorted(self._left * p.real.min(), 700 if self._steep(p) else 60)), 1
        )
        integrals = panels.legendre_integrals(p, self._left[:used], self._right[:used])
        weights = np.tensordot(integrals, panels.TO_LEGENDRE, axes=(0, 0)).reshape(len(p), -1).T
        powers = []
        for repair, count in zip(repairs, self._counts, strict=True):
            matrix = np.vander(repair.astype(complex), count.size, increasing=True).T.copy()
            matrix[np.abs(matrix) < 1e-150] = 0
            powers.append(matrix)

        alive = [table.at(powers[i], len(weights)) for i, table in enumerate(self._chances)]
        terms = [reduce(np.multiply, alive, weights)]
        for i, count in enumerate(self._counts):
            if count.atoms.size:
                others = [
                    table.at(powers[j]) for j, table in enumerate(self._at_atoms[i]) if j != i
                ]
                own = self._failures[i].at(powers[i]) * np.exp(-np.outer(count.atoms, p))
            else:
                others = alive[:i] + alive[i + 1 :]
                own = self._failures[i].at(powers[i], len(weights)) * weights
            terms.append(reduce(np.multiply, others, own))
        head = self._head[:, None]
        return head + [t.sum(axis=0) for t in terms], head + [np.abs(t).sum(axis=0) for t in terms]

    def _steep(self, p: Array) -> bool:
        """Whether failures are so rare by u = 60 / Re p that later ones could still dominate."""
        early = np.array([30 / p.real.min()])
        return any(count.life._cdf(early)[0] < 1e-3 for count in self._counts)


class _Banded:
    """A table by (time, count), in blocks of times. Only a band of counts is possible in each."""

    def __init__(self, table: Array) -> None:
        self._length, self._blocks = len(table), []
        for first in range(0, len(table), _BLOCK):
            block = np.abs(table[first : first + _BLOCK])
            possible = np.flatnonzero((block > 1e-16 * block.max(axis=1)[:, None]).any(axis=0))
            band = slice(possible[0], possible[-1] + 1) if possible.size else slice(0, 1)
            self._blocks.append((first, band, table[first : first + _BLOCK, band].copy()))

    def at(self, powers: Array, length: int | None = None) -> Array:
        """The generating function at the first `length` times, given zⁿ by (n, z)."""
        length = self._length if length is None else length
        out = np.empty((length, 2 * powers.shape[1]))
        for first, band, block in self._blocks[: -(-length // _BLOCK)]:
            np.matmul(
                block[: length - first], powers[band].view(float), out[first : first + _BLOCK]
            )
        return out.view(complex)


def _edges(lives: Sequence[Distribution], start: float, end: float) -> Array:
    """Panels that double in length, but never outgrow the spread of a failure time near them."""
    edges = [start]
    smooth = [life for life in lives if not life._pieces or not life._pieces[0].is_atom]
    spreads = [(life.mean, math.sqrt(life.variance)) for life in smooth]
    while (u := edges[-1]) < end:
        sharpness = sum(
            1 / (spread * spread * max(1, u / mean))
            for mean, spread in spreads
            if 2 * u > mean - 30 * spread
        )
        edges.append(min(u + min(u, 1.5 / math.sqrt(sharpness) if sharpness else u), end))
    # A steep rise from zero, or from a delay, needs shorter panels to keep its relative accuracy.
    finer = []
    for left, right in pairwise(edges):
        ends = np.array([left, right])
        rise = max(float(np.diff(np.log(life._cdf(ends) + 1e-110))[0]) for life in lives)
        finer.append(np.linspace(left, right, 2 + min(int(rise / 6), 8)))
    for life in lives:
        if life._pieces and life._pieces[0].law is not None:
            finer.append(life._support[0] * (1 + 2.0 ** -np.arange(30)))
    return np.concatenate(finer)
